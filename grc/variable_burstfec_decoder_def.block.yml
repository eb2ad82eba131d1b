# Written by tools/generate.py; change it there.
id: variable_burstfec_decoder_def
label: Burst Decoder Definition
category: '[Burst FEC]/More blocks/FEC API'
flags: [show_id, python]
parameters:
- id: spec
  label: Spec
  dtype: string
  default: fire(burst=8, k=512)
- id: framebits
  label: Frame Bits
  dtype: int
  default: '2048'
- id: pad
  label: Pad to Bytes
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: ndim
  label: Parallelism
  dtype: enum
  default: '0'
  options: ['0', '1', '2']
  option_labels: ['0', '1', '2']
- id: dim1
  label: Dimension 1
  dtype: int
  default: '1'
  hide: ${ 'none' if int(ndim) >= 1 else 'all' }
- id: dim2
  label: Dimension 2
  dtype: int
  default: '1'
  hide: ${ 'none' if int(ndim) >= 2 else 'all' }
value: ${ burstfec.fec_decoder(spec, framebits, pad) }
templates:
  imports: from gnuradio import burstfec
  var_make: |-
    % if int(ndim) == 0:
    self.${id} = ${id} = burstfec.fec_decoder(${spec}, ${framebits}, ${pad})
    % elif int(ndim) == 1:
    self.${id} = ${id} = [burstfec.fec_decoder(${spec}, ${framebits}, ${pad}) for _ in range(${dim1})]
    % else:
    self.${id} = ${id} = [[burstfec.fec_decoder(${spec}, ${framebits}, ${pad}) for _ in range(${dim2})] for _ in range(${dim1})]
    % endif
documentation: |-
  Give this variable's id to gr-fec's FEC Extended, Tagged or Async blocks, or to
  its BER Curve Gen. with a Parallelism of 1 and one object for each Es/N0.

  Every frame has exactly Frame Bits. The packed Async blocks also need Pad to
  Bytes. Leave their Puncture Pattern at 11, and put a puncture stage in the spec
  instead.
file_format: 1
