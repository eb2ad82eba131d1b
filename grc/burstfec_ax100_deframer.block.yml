# Written by tools/generate.py; change it there.
id: burstfec_ax100_deframer
label: AX100 Deframer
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
  default: ax100
  options: [ax100]
  option_labels: [ax100]
  hide: all
- id: ax100_sync
  label: Sync
  dtype: hex
  default: '0x930b51de'
  hide: ${ 'none' if standard == 'ax100' else 'all' }
- id: ax100_scramble
  label: Scramble
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if standard == 'ax100' else 'all' }
- id: ax100_mode
  label: Mode
  dtype: enum
  default: golay
  options: [golay, rs]
  option_labels: [golay, rs]
  hide: ${ 'none' if standard == 'ax100' else 'all' }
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
  make: burstfec.deframer('ax100', ${type.soft}, ${drop_failed}, sync=${ax100_sync}, scramble=${ax100_scramble}, mode='${ax100_mode}')
documentation: |-
  Finds and decodes a standard's frames, from any starting point and after slips.
  Each goes out as a PDU, with pos and status in its metadata. The data of a frame
  whose status is failed cannot be trusted. Bytes hold one bit each. Soft values
  are floats of any scale: positive means 1, and 0 means erased.

  ax100: GomSpace AX100: a length and a Reed-Solomon block. sync: The 32-bit sync
  word. scramble: The mode's scrambler is on. mode: The radio's ASM+Golay or Reed-
  Solomon mode.
file_format: 1
