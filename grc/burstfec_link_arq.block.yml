# Written by tools/generate.py; change it there.
id: burstfec_link_arq
label: Link ARQ (retransmission)
category: '[Burst FEC]/3 Send over a radio link'
flags: [python]
parameters:
- id: half_duplex
  label: Take Turns
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: adapt
  label: Choose Mode
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: timeout
  label: Timeout (s)
  dtype: real
  default: '10'
- id: link_name
  label: Link Name
  dtype: string
  default: ''
  hide: part
inputs:
- domain: message
  id: in
  optional: true
- domain: message
  id: from_link
outputs:
- domain: message
  id: out
  optional: true
- domain: message
  id: to_link
- domain: message
  id: status
  optional: true
asserts: ['${ timeout > 0 }']
templates:
  imports: from gnuradio import burstfec
  make: burstfec.link_arq(${half_duplex}, ${adapt}, ${timeout}, ${link_name})
documentation: |-
  Delivers the PDUs on in to the out of a Link ARQ at the far end, once and in
  order, by sending again what was lost. Connect to_link to a Link Transmitter or
  a Packet Encoder, and from_link to a Link Receiver or a Packet Decoder. Packets
  have 1 to 65000 bytes, and go without their metadata.

  Set Take Turns if both stations use one frequency. With Choose Mode, it moves
  the Link Transmitter between robust, standard and fast as the signal allows.
  Only stations with the same Link Name pair up.

  The status port says connected, gone (after Timeout seconds of silence), back
  and restarted. It says bad_input for each PDU that is refused, as when 64 MiB
  already wait. The block runs until the flowgraph is stopped.
file_format: 1
