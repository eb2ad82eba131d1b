# Written by tools/generate.py; change it there.
id: variable_burstfec_spec
label: Code Spec
category: '[Burst FEC]/More blocks'
flags: [show_id, python]
parameters:
- id: spec
  label: Spec
  dtype: string
  default: fire(burst=8, k=512)
value: ${ str(burstfec.code(spec)) }
templates:
  imports: from gnuradio import burstfec
  var_make: self.${id} = ${id} = str(burstfec.code(${spec}))
documentation: A spec for several blocks to share. If it is wrong, this block's error says why.
file_format: 1
