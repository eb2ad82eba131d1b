# Written by tools/generate.py; change it there.
id: burstfec_ao40_deframer
label: AO-40 (FUNcube) Deframer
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
  default: ao40
  options: [ao40]
  option_labels: [ao40]
  hide: all
- id: ao40_short
  label: Short
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if standard == 'ao40' else 'all' }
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
  make: burstfec.deframer('ao40', ${type.soft}, ${drop_failed}, short=${ao40_short})
documentation: |-
  Finds and decodes a standard's frames, from any starting point and after slips.
  Each goes out as a PDU, with pos and status in its metadata. The data of a frame
  whose status is failed cannot be trusted. Bytes hold one bit each. Soft values
  are floats of any scale: positive means 1, and 0 means erased.

  ao40: AO-40 and FUNcube telemetry: Reed-Solomon (160,128), K=7 and a block
  interleaver. short: Frames of 128 bytes, as SMOG-P sends, in place of 256.
file_format: 1
