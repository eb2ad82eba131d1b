# Written by tools/generate.py; change it there.
id: burstfec_pdu_decoder
label: Burst PDU Decoder
category: '[Burst FEC]/More blocks'
flags: [python, cpp]
parameters:
- id: spec
  label: Spec
  dtype: string
  default: fire(burst=8, k=512)
- id: packed
  label: Packed
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: drop_failed
  label: Drop Failed
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars()) }
  default: '0'
  hide: all
inputs:
- domain: message
  id: in
outputs:
- domain: message
  id: out
- domain: message
  id: status
  optional: true
templates:
  imports: from gnuradio import burstfec
  make: burstfec.pdu_decoder(${spec}, ${packed}, ${drop_failed})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/pdu.h>'
  declarations: gr::burstfec::pdu_decoder::sptr ${id};
  make: this->${id} = gr::burstfec::pdu_decoder::make(${spec}, ${packed}, ${drop_failed});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Spec names the code, as in fire(burst=5, k=265) | matrix(rows=8, cols=279). The
  command burstfec codes lists the stages.

  Each PDU is one frame, and keeps its length and metadata. The decoder takes u8,
  f32 (soft) or c32 (symbol) vectors, and adds status, corrected_bits and
  failed_words. A bad PDU is logged, reported on the status port and skipped.
file_format: 1
