# Written by tools/generate.py; change it there.
id: burstfec_packet_encoder
label: Packet Encoder
category: '[Burst FEC]/4 Send over your own modulator'
flags: [python]
parameters:
- id: data
  label: Input
  dtype: enum
  default: stream
  options: [stream, pdu]
  option_labels: [Byte stream, PDUs]
  option_attributes:
    stream: ['True', 'False']
- id: output
  label: Output
  dtype: enum
  default: packed
  options: [packed, bits]
  option_labels: [Packed bytes, One bit per byte]
  option_attributes:
    packed: ['True', 'False']
- id: spec
  label: Spec
  dtype: string
  default: conv(octal=[561, 753]) | golden()
- id: sync
  label: Sync Word
  dtype: string
  default: '0xf4264b8e'
- id: size
  label: Packet Size (bytes)
  dtype: int
  default: '256'
  hide: ${ 'none' if data == 'stream' else 'all' }
- id: run_in
  label: Run-in (bytes)
  dtype: int
  default: '4'
  hide: part
- id: run_out
  label: Run-out (bytes)
  dtype: int
  default: '1'
  hide: part
- id: length_tag
  label: Length Tag Key
  dtype: string
  default: packet_len
  hide: part
- id: burst_tags
  label: Burst Tags
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.standards.packet.packet_blocks.check_format(vars(), False) }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: byte
  hide: ${ data != 'stream' }
- domain: message
  id: in
  optional: true
  hide: ${ data != 'pdu' }
outputs:
- domain: stream
  dtype: byte
asserts:
- ${ 1 <= size <= 65535 }
- ${ 0 <= run_in <= 65535 }
- ${ 0 <= run_out <= 65535 }
templates:
  imports: from gnuradio import burstfec
  make: burstfec.packet_encoder(${spec}, ${sync}, stream=${data.stream}, size=${size}, packed=${output.packed}, length_tag=${length_tag}, burst_tags=${burst_tags}, run_in=${run_in}, run_out=${run_out})
documentation: |-
  Codes data into packets that survive fades and slips. Connect it to any
  modulator that takes bits. GMSK Mod, GFSK Mod and Constellation Modulator take
  Packed bytes.

  A PDU of 1 to 65,535 bytes goes out at once; any other message is logged and
  skipped. A byte stream goes out in whole, numbered packets, and the rest when it
  ends.

  The Run-in lets a receiver's loops lock, and the Run-out empties the filters.
  Each packet is tagged with its length in output items, and with Burst Tags also
  tx_sob and tx_eob. For a USRP, put Tagged Stream Multiply Length Tag behind the
  modulator, and give the key to the USRP Sink as its TSB tag name.

  Give both ends the same Spec and Sync Word. The word is 16 to 64 zeros and ones,
  or hexadecimal digits after 0x. The manual's chapter With your own modulator
  says which code suits which demodulator.
file_format: 1
