# Written by tools/generate.py; change it there.
id: burstfec_iwadare2_encoder
label: Iwadare Class 2 Encoder
category: '[Burst FEC]/Code families/Convolutional codes'
flags: [python, cpp]
parameters:
- id: n
  label: n
  dtype: int
  default: '3'
- id: depth
  label: Depth
  dtype: int
  default: '8'
- id: interleave
  label: Interleave
  dtype: enum
  default: block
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'iwadare2') }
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
  make: burstfec.encoder_bb("iwadare2(n={}, depth={}, interleave={})".format(${n}, ${depth}, "${interleave}"), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("iwadare2(n={}, depth={}, interleave={})", ${n}, ${depth}, "${interleave}"), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Two taps a lane; shorter than class 1 for small n.

  Rate (n-1)/n. It corrects bursts of n bits. Its delay is less than that of class
  1 up to n=3 and greater from n=5. Choose it to match existing equipment.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  n: Bits in a block, of which one is parity.

  depth: Copies of the code that take turns. It multiplies the burst, the guard
  space and the latency.

  interleave: What they take turns by. bit gains the full factor, but n must
  divide depth - 1.

  As it comes: rate 0.667, latency 168 channel bits, corrects bursts of 24 bits
  with a guard space of 170, fills 73 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: Y. Iwadare (1968), as described by M. Rezayat, Burst-error-correcting
  convolutional codes, 1979.
file_format: 1
