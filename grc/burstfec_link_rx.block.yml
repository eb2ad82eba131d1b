# Written by tools/generate.py; change it there.
id: burstfec_link_rx
label: Link Receiver
category: '[Burst FEC]/Link'
flags: [python]
parameters:
- id: output
  label: Deliver
  dtype: enum
  default: pdu
  options: [pdu, stream]
  option_labels: [PDUs, Byte stream]
  option_attributes:
    stream: ['False', 'True']
- id: spec
  label: Spec
  dtype: string
  default: rs(n=255, k=223, depth=4) | conv(polys=[79, 109]) | matrix(rows=1024, cols=16)
- id: sps
  label: Samples/Symbol
  dtype: real
  default: '4'
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars()) }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: stream
  dtype: byte
  hide: ${ output != 'stream' }
- domain: message
  id: out
  optional: true
  hide: ${ output != 'pdu' }
- domain: message
  id: status
  optional: true
- domain: message
  id: symbols
  optional: true
asserts: ['${ 2 <= sps <= 256 }']
templates:
  imports: from gnuradio import burstfec
  make: burstfec.link_rx(${spec}, ${sps}, ${output.stream})
documentation: |-
  Receives a Link Transmitter at any gain and phase, off tune, with a DC spike or
  with I and Q swapped. Connect it straight to the radio. Samples/Symbol need not
  be whole.

  Only data whose checksum holds is delivered. In a byte stream, the first byte
  after a loss is tagged link_lost with the number of frames.

  Connect status to a Link Meter, and symbols to a QT GUI Constellation Sink of
  type Complex Message.

  Give both ends the same Spec. The default is for weak signals and long fades.
  For a strong signal with short bursts, rs(n=255, k=223, depth=8) is twice as
  fast.
file_format: 1
