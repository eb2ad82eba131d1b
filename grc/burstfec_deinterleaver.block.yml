# Written by tools/generate.py; change it there.
id: burstfec_deinterleaver
label: Item Deinterleaver
category: '[Burst FEC]/Code families/Interleavers'
flags: [python, cpp]
parameters:
- id: type
  label: Type
  dtype: enum
  default: byte
  options: [byte, short, int, float, complex]
  option_labels: [Byte, Short, Int, Float, Complex]
  option_attributes:
    size: ['1', '2', '4', '4', '8']
  hide: part
- id: spec
  label: Spec
  dtype: string
  default: forney(branches=12, step=17)
- id: vlen
  label: Vector Length
  dtype: int
  default: '1'
  hide: part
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
  dtype: ${type}
  vlen: ${vlen}
outputs:
- domain: stream
  dtype: ${type}
  vlen: ${vlen}
templates:
  imports: from gnuradio import burstfec
  make: burstfec.deinterleaver(${spec}, ${type.size} * ${vlen}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/interleaver.h>'
  declarations: gr::burstfec::deinterleaver::sptr ${id};
  make: this->${id} = gr::burstfec::deinterleaver::make(${spec}, ${type.size} * ${vlen}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Reorders items of any type: bytes, soft values or symbols. Spec holds matrix,
  forney or ramsey stages, whose unit counts items. Tags travel with their items,
  and the deinterleaver removes the delay.
file_format: 1
