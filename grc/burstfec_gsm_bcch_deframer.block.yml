# Written by tools/generate.py; change it there.
id: burstfec_gsm_bcch_deframer
label: GSM BCCH Deframer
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
  default: gsm_bcch
  options: [gsm_bcch]
  option_labels: [gsm_bcch]
  hide: all
- id: gsm_bcch_burst
  label: Burst
  dtype: int
  default: '12'
  hide: ${ 'none' if standard == 'gsm_bcch' else 'all' }
- id: gsm_bcch_training
  label: Training
  dtype: int
  default: '0'
  hide: ${ 'none' if standard == 'gsm_bcch' else 'all' }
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
  make: burstfec.deframer('gsm_bcch', ${type.soft}, ${drop_failed}, burst=${gsm_bcch_burst}, training=${gsm_bcch_training})
documentation: |-
  Finds and decodes a standard's frames, from any starting point and after slips.
  Each goes out as a PDU, with pos and status in its metadata. The data of a frame
  whose status is failed cannot be trusted. Bytes hold one bit each. Soft values
  are floats of any scale: positive means 1, and 0 means erased.

  gsm_bcch: GSM broadcast control channel, from aligned groups of four 148-bit
  bursts. burst: Longest burst that the Fire code corrects. training: The training
  sequence that the framer sends.
file_format: 1
