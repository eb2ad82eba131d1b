# Written by tools/generate.py; change it there.
id: burstfec_dabplus_deframer
label: DAB+ Deframer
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
  default: dabplus
  options: [dabplus]
  option_labels: [dabplus]
  hide: all
- id: dabplus_s
  label: S
  dtype: raw
  default: '''auto'''
  hide: ${ 'none' if standard == 'dabplus' else 'all' }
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
  make: burstfec.deframer('dabplus', ${type.soft}, ${drop_failed}, s=${dabplus_s})
documentation: |-
  Finds and decodes a standard's frames, from any starting point and after slips.
  Each goes out as a PDU, with pos and status in its metadata. The data of a frame
  whose status is failed cannot be trusted. Bytes hold one bit each. Soft values
  are floats of any scale: positive means 1, and 0 means erased.

  dabplus: DAB+ audio superframes, from a sub-channel after Viterbi decoding and
  descrambling. s: The bit rate over 8 kbit/s. Left out, it is found by trial.
file_format: 1
