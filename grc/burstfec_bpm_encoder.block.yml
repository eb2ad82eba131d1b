# Written by tools/generate.py; change it there.
id: burstfec_bpm_encoder
label: Berlekamp-Preparata-Massey Encoder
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'bpm') }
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
  make: burstfec.encoder_bb("bpm(n={}, depth={}, interleave={})".format(${n}, ${depth}, "${interleave}"), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("bpm(n={}, depth={}, interleave={})", ${n}, ${depth}, "${interleave}"), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  The least guard space possible, for bursts in whole blocks.

  Rate (n-1)/n. It corrects depth wrong blocks, with (2n - 1) * depth clean blocks
  between, which meets the bounds of Wyner and Ash and of Gallager. A burst that
  lies anywhere is safe up to n * (depth - 1) + 1 bits. Choose it, with a depth of
  8 or more, when the guard space matters most. n=3 is Choi and Kang's (18,12)
  code.

  interleave=bit suits it badly, since it then corrects only 2 bits per unit of
  depth.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  n: Bits in a block, of which one is parity.

  depth: Copies of the code that take turns. It multiplies the burst, the guard
  space and the latency.

  interleave: What they take turns by. bit gains the full factor, but n must
  divide depth - 1.

  As it comes: rate 0.75, latency 224 channel bits, corrects bursts of 32 bits
  with a guard space of 224, fills 65 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: E. R. Berlekamp (1964), F. P. Preparata (1964) and J. L. Massey (1965),
  as described by Rezayat (1979) and by Choi and Kang (1983).
file_format: 1
