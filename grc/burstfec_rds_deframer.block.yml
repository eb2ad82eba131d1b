# Written by tools/generate.py; change it there.
id: burstfec_rds_deframer
label: RDS Deframer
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
  default: rds
  options: [rds]
  option_labels: [rds]
  hide: all
- id: rds_burst
  label: Burst
  dtype: raw
  default: '''auto'''
  hide: ${ 'none' if standard == 'rds' else 'all' }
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
  make: burstfec.deframer('rds', ${type.soft}, ${drop_failed}, burst=${rds_burst})
documentation: |-
  Finds and decodes a standard's frames, from any starting point and after slips.
  Each goes out as a PDU, with pos and status in its metadata. The data of a frame
  whose status is failed cannot be trusted. Bytes hold one bit each. Soft values
  are floats of any scale: positive means 1, and 0 means erased.

  rds: FM Radio Data System: (26,16) blocks of 2 bytes. burst: Longest burst to
  correct always; auto goes by the odds.
file_format: 1
