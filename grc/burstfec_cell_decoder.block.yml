# Written by tools/generate.py; change it there.
id: burstfec_cell_decoder
label: Cell Decoder (packet erasures)
category: '[Burst FEC]/Code families/Convolutional codes'
flags: [python]
parameters:
- id: spec
  label: Spec
  dtype: string
  default: conv(polys=[79, 109])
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
asserts:
- '${ ''conv'' in spec.lower() and ''|'' not in spec # It takes conv() alone }'
templates:
  imports: from gnuradio import burstfec
  make: burstfec.cell_decoder(${spec})
documentation: |-
  Gives back the packets of a Cell Encoder, also those whose cells were lost or
  damaged. Each goes out as soon as it is known, with sequence and rebuilt in its
  metadata. The status port tells of bad cells, and of packets that are lost for
  good.

  Spec is one conv code, the same at both ends. With length=7 at rate 1/2, any run
  of up to six lost cells is rebuilt once six more have come. Packets have 1 to
  65535 bytes. While 64 MiB of PDUs wait at the input, the oldest are skipped and
  reported on the status port.
file_format: 1
