# Written by tools/generate.py; change it there.
id: burstfec_ccsds_deframer
label: CCSDS Deframer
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
  default: ccsds
  options: [ccsds]
  option_labels: [ccsds]
  hide: all
- id: ccsds_frame_size
  label: Frame Size
  dtype: raw
  default: '''auto'''
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_dual
  label: Dual
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_differential
  label: Differential
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_polys
  label: Polys
  dtype: enum
  default: 79,-109
  options: ['79,-109', '-109,79', '79,109', '109,79', '109,-79', '-79,109']
  option_labels: ['79,-109', '-109,79', '79,109', '109,79', '109,-79', '-79,109']
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_depth
  label: Depth
  dtype: int
  default: '1'
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_conv
  label: Conv. Rate
  dtype: enum
  default: 1/2
  options: [1/2, 2/3, 3/4, 5/6, 7/8, none]
  option_labels: [1/2, 2/3, 3/4, 5/6, 7/8, none]
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_rs
  label: Reed-Solomon
  dtype: enum
  default: '223'
  options: ['223', '239', none]
  option_labels: ['223', '239', none]
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_scramble
  label: Scramble
  dtype: enum
  default: '8'
  options: ['8', '17', none]
  option_labels: ['8', '17', none]
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_ldpc
  label: LDPC Rate
  dtype: enum
  default: none
  options: [none, 1/2, 2/3, 4/5]
  option_labels: [none, 1/2, 2/3, 4/5]
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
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
  make: burstfec.deframer('ccsds', ${type.soft}, ${drop_failed}, frame_size=${ccsds_frame_size}, dual=${ccsds_dual}, differential=${ccsds_differential}, polys='${ccsds_polys}', depth=${ccsds_depth}, conv='${ccsds_conv}', rs='${ccsds_rs}', scramble='${ccsds_scramble}', ldpc='${ccsds_ldpc}')
documentation: |-
  Finds and decodes a standard's frames, from any starting point and after slips.
  Each goes out as a PDU, with pos and status in its metadata. The data of a frame
  whose status is failed cannot be trusted. Bytes hold one bit each. Soft values
  are floats of any scale: positive means 1, and 0 means erased.

  ccsds: CCSDS telemetry: Reed-Solomon (255,223) inside the K=7 convolutional
  code, or its variants. frame_size: Data bytes in a frame. Left out, as many as
  the code holds. dual: Reed-Solomon symbols are in the dual basis. differential:
  A 1 is a change, ahead of the convolutional code. polys: Order and inversion of
  the two coded bits. Punctured rates invert neither. depth: Interleaved Reed-
  Solomon words. conv: The rate of the convolutional code. rs: Data bytes in a
  Reed-Solomon word: 223 is E=16, and 239 is E=8. scramble: Bits in the
  scrambler's register. ldpc: The rate of an LDPC code in place of the other two,
  for frames of 128 or 512 bytes.
file_format: 1
