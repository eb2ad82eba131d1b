# Written by tools/generate.py; change it there.
id: burstfec_packet_decoder
label: Packet Decoder
category: '[Burst FEC]/4 Send over your own modulator'
flags: [python]
parameters:
- id: received
  label: Input
  dtype: enum
  default: bits
  options: [bits, packed, soft]
  option_labels: [One bit per byte, Packed bytes, Soft values]
  option_attributes:
    dtype: [byte, byte, float]
- id: data
  label: Output
  dtype: enum
  default: stream
  options: [stream, pdu]
  option_labels: [Byte stream, PDUs]
  option_attributes:
    stream: ['True', 'False']
- id: spec
  label: Spec
  dtype: string
  default: conv(octal=[561, 753]) | golden()
- id: sync
  label: Sync Word
  dtype: string
  default: '0xf4264b8e'
- id: length_tag
  label: Length Tag Key
  dtype: string
  default: packet_len
  hide: ${ 'part' if data == 'stream' else 'all' }
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.standards.packet.packet_blocks.check_format(vars(), False) }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: ${received.dtype}
outputs:
- domain: stream
  dtype: byte
  hide: ${ data != 'stream' }
- domain: message
  id: out
  optional: true
  hide: ${ data != 'pdu' }
- domain: message
  id: status
  optional: true
templates:
  imports: from gnuradio import burstfec
  make: burstfec.packet_decoder(${spec}, ${sync}, received="${received}", stream=${data.stream}, length_tag=${length_tag})
documentation: |-
  Finds and decodes a Packet Encoder's packets behind any demodulator, from any
  start, in either polarity, and with any labelling of BPSK or QPSK. GMSK Demod
  and GFSK Demod give One bit per byte. Soft values are floats of any scale, with
  0 for erased.

  Only data whose checksum holds is delivered. The status port reports every
  packet that is heard, also those that failed. Each gap in a byte stream is
  logged, and the first byte after it is tagged packet_lost with the number of
  packets.

  Give both ends the same Spec and Sync Word. The word is 16 to 64 zeros and ones,
  or hexadecimal digits after 0x. The manual's chapter With your own modulator
  says which code suits which demodulator.
file_format: 1
