# Written by tools/generate.py; change it there.
id: burstfec_meteor_deframer
label: Meteor-M LRPT Deframer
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
  default: meteor
  options: [meteor]
  option_labels: [meteor]
  hide: all
- id: meteor_interleaved
  label: Interleaved
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if standard == 'meteor' else 'all' }
- id: meteor_differential
  label: Differential
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if standard == 'meteor' else 'all' }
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
  make: burstfec.deframer('meteor', ${type.soft}, ${drop_failed}, interleaved=${meteor_interleaved}, differential=${meteor_differential})
documentation: |-
  Finds and decodes a standard's frames, from any starting point and after slips.
  Each goes out as a PDU, with pos and status in its metadata. The data of a frame
  whose status is failed cannot be trusted. Bytes hold one bit each. Soft values
  are floats of any scale: positive means 1, and 0 means erased.

  meteor: Meteor-M LRPT: 892-byte CCSDS frames, from soft values that alternate I
  and Q. interleaved: The 80k mode, with its convolutional interleaver.
  differential: On each rail a 1 is a change, as from Meteor-M N2-2.
file_format: 1
