# Written by tools/generate.py; change it there.
id: burstfec_bch_encoder
label: BCH Encoder
category: '[Burst FEC]/Code families/Block codes'
flags: [python, cpp]
parameters:
- id: n
  label: n
  dtype: int
  default: '255'
- id: k
  label: k
  dtype: int
  default: '223'
- id: field
  label: Field
  dtype: string
  default: auto
  hide: ${ 'part' if field == 'auto' else 'none' }
- id: extended
  label: Extended
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: errors
  label: Errors
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if errors == 'auto' else 'none' }
- id: depth
  label: Depth
  dtype: int
  default: '1'
- id: invert_parity
  label: Invert Parity
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'bch') }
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
  make: burstfec.encoder_bb("bch(n={}, k={}, field={}, extended={}, errors={}, depth={}, invert_parity={})".format(${n}, ${k}, ${field}, ${extended}, ${errors}, ${depth}, ${invert_parity}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("bch(n={}, k={}, field={}, extended={}, errors={}, depth={}, invert_parity={})", ${n}, ${k}, ${field}, ${extended}, ${errors}, ${depth}, ${invert_parity}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Corrects a few wrong bits anywhere in a word.

  The binary, narrow-sense BCH code of length 2^m - 1, or one shortened from it.
  Each wrong bit to correct costs up to m check bits; a k that fits no code is
  refused with the nearest that do. Choose it for scattered errors, or with depth
  for scattered errors and bursts together. Given soft values, it fills any n - k
  erasures in a row, which is the limit.

  extended adds an even parity bit, which detects one more error. bch(n=32, k=21,
  extended=true) is the word of POCSAG.

  n: Bits in a word.

  k: Information bits in a word.

  field: Primitive polynomial. Left out, the usual one of least degree.

  extended: The last of the n bits makes the parity even.

  errors: Most wrong bits to correct in a word; 0 only detects. Left out, all that
  the code can.

  depth: Words interleaved bit by bit. It multiplies the burst length.

  invert_parity: Send the check bits inverted, as GSM does.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.875, latency 255 channel bits, corrects bursts of 4 bits
  with a guard space of 254, fills 32 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source:
file_format: 1
