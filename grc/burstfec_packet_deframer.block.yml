# Written by tools/generate.py; change it there.
id: burstfec_packet_deframer
label: Packet Deframer
category: '[Burst FEC]/Standards'
flags: [python]
parameters:
- id: type
  label: Input
  dtype: enum
  default: b
  options: [b, f]
  option_labels: [Hard bits, Soft values]
  option_attributes:
    dtype: [byte, float]
    soft: ['False', 'True']
- id: standard
  label: Standard
  dtype: enum
  default: packet
  options: [packet]
  option_labels: [packet]
  hide: all
- id: packet_spec
  label: Spec
  dtype: string
  default: conv(octal=[561, 753]) | golden()
  hide: ${ 'none' if standard == 'packet' else 'all' }
- id: packet_sync
  label: Sync
  dtype: string
  default: '0xf4264b8e'
  hide: ${ 'none' if standard == 'packet' else 'all' }
- id: drop_failed
  label: Drop Failed
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.standards.catalog.check_fields(vars()) }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: ${type.dtype}
outputs:
- domain: message
  id: out
templates:
  imports: from gnuradio import burstfec
  make: burstfec.deframer('packet', ${type.soft}, ${drop_failed}, spec=${packet_spec}, sync=${packet_sync})
documentation: |-
  Finds and decodes a standard's frames, from any starting point and after slips.
  Each goes out as a PDU, with pos and status in its metadata. The data of a frame
  whose status is failed cannot be trusted. Bytes hold one bit each. Soft values
  are floats of any scale: positive means 1, and 0 means erased.

  packet: Packets of 1 to 65,535 bytes under any code, for any modulator. spec:
  The code. Both ends need the same. sync: 16 to 64 zeros and ones, or hexadecimal
  digits after 0x.
file_format: 1
