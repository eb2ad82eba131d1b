# Written by tools/generate.py; change it there.
id: burstfec_link_rx
label: Link Receiver
category: '[Burst FEC]/3 Send over a radio link'
flags: [python, cpp]
parameters:
- id: output
  label: Deliver
  dtype: enum
  default: pdu
  options: [pdu, stream]
  option_labels: [PDUs, Byte stream]
  option_attributes:
    stream: ['False', 'True']
- id: sps
  label: Samples/Symbol
  dtype: real
  default: '4'
- id: search
  label: Search (symbol rates)
  dtype: real
  default: '0.25'
- id: live
  label: Live Input
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if live else 'part' }
- id: spec
  label: Spec
  dtype: string
  default: rs(n=255, k=223, depth=4) | conv(polys=[79, 109]) | matrix(rows=1024, cols=16)
  hide: part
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
asserts: ['${ 2 <= sps <= 256 }', '${ 0 <= search <= 30 }']
templates:
  imports: from gnuradio import burstfec
  make: burstfec.link_rx(${spec}, ${sps}, ${output.stream}, ${search}, ${live})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/link.h>'
  declarations: gr::burstfec::link_rx::sptr ${id};
  make: this->${id} = gr::burstfec::link_rx::make(${spec}, ${sps}, ${output.stream}, ${search}, ${live});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Receives a Link Transmitter in any mode: at any gain and phase, up to Search off
  tune, through echoes, fades and carriers in the band, and with I and Q swapped.
  Connect it straight to the radio. Samples/Symbol need not be whole.

  Turn Live Input on behind a radio. If samples then pile up, it gives up on the
  weakest frames and says so, and the radio drops nothing.

  Only data whose checksum holds is delivered. In a byte stream, the first byte
  after a loss is tagged link_lost with the number of frames, and the log has a
  warning.

  Connect status to a Link Meter, and symbols to a QT GUI Constellation Sink of
  type Complex Message.

  Only the mode Custom and recordings in air format 1 use the Spec, which must be
  the sender's. With Live Input, format 1 is not looked for.
file_format: 1
