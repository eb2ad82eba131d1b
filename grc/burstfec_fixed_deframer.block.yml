# Written by tools/generate.py; change it there.
id: burstfec_fixed_deframer
label: Fixed-Size Deframer
category: '[Burst FEC]/More blocks'
flags: [python]
parameters:
- id: type
  label: Input
  dtype: enum
  default: b
  options: [b, f]
  option_labels: [One bit per byte, Soft values]
  option_attributes:
    dtype: [byte, float]
    soft: ['False', 'True']
- id: sync
  label: Sync Word
  dtype: string
  default: '0x1acffc1d'
- id: spec
  label: Spec
  dtype: string
  default: rs(n=255, k=223) | scramble(name=ccsds)
- id: size
  label: Size (bytes)
  dtype: int
  default: '223'
- id: drop_failed
  label: Drop Failed
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.standards.packet.packet_blocks.check_format(vars(), True) }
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
  make: 'burstfec.deframer(burstfec.Standard("fixed", "", lambda: burstfec.FrameFormat(${sync}, ${spec}, ${size})), ${type.soft}, ${drop_failed})'
documentation: |-
  Finds and decodes frames in either polarity and from any starting point. Each
  goes out as a PDU, with pos and status in its metadata. Without Drop Failed,
  frames whose status is failed go out too, and their data cannot be trusted.

  A frame is the Sync Word and then Size bytes coded by Spec, with nothing added.
  Use it to match an existing radio; for a link of your own, the Packet Encoder is
  far more robust. The word is zeros and ones, or hexadecimal digits after 0x. The
  code must be able to tell a frame from noise, so put crc() in front of one that
  cannot.
file_format: 1
