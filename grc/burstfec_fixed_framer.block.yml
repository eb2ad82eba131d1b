# Written by tools/generate.py; change it there.
id: burstfec_fixed_framer
label: Fixed-Size Framer
category: '[Burst FEC]/More blocks'
flags: [python]
parameters:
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
- id: length_tag
  label: Length Tag Key
  dtype: string
  default: ''
  hide: ${ 'none' if length_tag else 'part' }
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.standards.packet.packet_blocks.check_format(vars(), True) }
  default: '0'
  hide: all
inputs:
- domain: message
  id: in
outputs:
- domain: stream
  dtype: byte
templates:
  imports: from gnuradio import burstfec
  make: 'burstfec.framer(burstfec.Standard("fixed", "", lambda: burstfec.FrameFormat(${sync}, ${spec}, ${size})), ${length_tag})'
documentation: |-
  Turns each PDU into a frame, one bit per byte. A PDU of another size is logged
  and skipped. With a Length Tag Key, each frame is tagged with its number of
  bits.

  A frame is the Sync Word and then Size bytes coded by Spec, with nothing added.
  Use it to match an existing radio; for a link of your own, the Packet Encoder is
  far more robust. The word is zeros and ones, or hexadecimal digits after 0x. The
  code must be able to tell a frame from noise, so put crc() in front of one that
  cannot.
file_format: 1
