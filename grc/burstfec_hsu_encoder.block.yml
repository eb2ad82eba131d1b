# Written by tools/generate.py; change it there.
id: burstfec_hsu_encoder
label: Hsu Encoder
category: '[Burst FEC]/Code families/Convolutional codes'
flags: [python, cpp]
parameters:
- id: n
  label: n
  dtype: int
  default: '4'
- id: depth
  label: Depth
  dtype: int
  default: '5'
- id: interleave
  label: Interleave
  dtype: enum
  default: bit
  options: [block, bit]
  option_labels: [block, bit]
  hide: part
- id: packed
  label: Packed
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if packed else 'part' }
- id: length_tag
  label: Length Tag Key
  dtype: string
  default: ''
  hide: ${ 'none' if length_tag else 'part' }
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'hsu') }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: byte
outputs:
- domain: stream
  dtype: byte
templates:
  imports: from gnuradio import burstfec
  make: burstfec.encoder_bb("hsu(n={}, depth={}, interleave={})".format(${n}, ${depth}, "${interleave}"), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("hsu(n={}, depth={}, interleave={})", ${n}, ${depth}, "${interleave}"), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  A recursive code with a short guard space at high rates.

  Rate (n-1)/n. It corrects bursts of n + 1 bits with a guard space of 3n^2 - 1.
  Choose it, with interleave=bit, for rates of 3/4 and above.

  The construction is reconstructed from the one example in our source, which it
  matches, as it does the stated memory and guard space. It may differ from Hsu's
  own.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  n: Bits in a block, of which one is parity.

  depth: Copies of the code that take turns. It multiplies the burst, the guard
  space and the latency.

  interleave: What they take turns by. bit gains the full factor, but n must
  divide depth - 1.

  As it comes: rate 0.75, latency 232 channel bits, corrects bursts of 25 bits
  with a guard space of 235, fills 70 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: H. T. Hsu (1971), as described by M. Rezayat, Burst-error-correcting
  convolutional codes, 1979.
file_format: 1
