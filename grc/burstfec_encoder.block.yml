# Written by tools/generate.py; change it there.
id: burstfec_encoder
label: Burst Encoder
category: '[Burst FEC]/2 Protect a stream'
flags: [python, cpp]
parameters:
- id: type
  label: Output
  dtype: enum
  default: b
  options: [b, c]
  option_labels:
  - Bits
  - Symbols (spec ends in dqpsk)
  option_attributes:
    dtype: [byte, complex]
- id: spec
  label: Spec
  dtype: string
  default: fire(burst=8, k=512)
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars()) }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: byte
outputs:
- domain: stream
  dtype: ${type.dtype}
asserts:
- '${ (''dqpsk('' in spec.lower().replace('' '', '''')) == (type == ''c'') # Choose Symbols if, and only if, the spec ends in dqpsk() }'
templates:
  imports: from gnuradio import burstfec
  make: burstfec.encoder_b${type}(${spec}, ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  declarations: gr::burstfec::encoder_b${type}::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_b${type}::make(${spec}, ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Encodes a stream with any code or chain.

  Spec names the code, as in fire(burst=5, k=265) | matrix(rows=8, cols=279). The
  command burstfec codes lists the stages.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.
file_format: 1
