# Written by tools/generate.py; change it there.
id: burstfec_turbo_decoder
label: Turbo DQPSK Decoder
category: '[Burst FEC]/Code families/Codes for DQPSK'
flags: [python, cpp]
parameters:
- id: spec
  label: Spec
  dtype: string
  default: conv(octal=[7, 5]) | shuffle(size=16384) | dqpsk()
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
  dtype: complex
outputs:
- domain: stream
  dtype: byte
- domain: message
  id: status
  optional: true
asserts:
- '${ ''dqpsk'' in spec.lower() # The spec must end in dqpsk() }'
templates:
  imports: from gnuradio import burstfec
  make: burstfec.decoder_cb(${spec}, ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  declarations: gr::burstfec::decoder_cb::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_cb::make(${spec}, ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  A convolutional code, a shuffle and DQPSK, which are decoded together and
  iteratively. That needs no recovered carrier, finds fades and impulses by
  itself, and works on a weak signal. A larger shuffle bridges longer fades.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.
file_format: 1
