# Written by tools/generate.py; change it there.
id: burstfec_link_tx
label: Link Transmitter (own code)
category: '[Burst FEC]/More blocks'
flags: [python, cpp]
parameters:
- id: source
  label: Send
  dtype: enum
  default: pdu
  options: [pdu, stream, pattern]
  option_labels: [PDUs, Byte stream, Test pattern]
- id: spec
  label: Spec
  dtype: string
  default: rs(n=255, k=223, depth=4) | conv(polys=[79, 109]) | matrix(rows=1024, cols=16)
- id: sps
  label: Samples/Symbol
  dtype: int
  default: '4'
- id: level
  label: RMS Level
  dtype: real
  default: '0.5'
  hide: part
- id: tail
  label: Tail (samples)
  dtype: int
  default: '0'
  hide: part
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars()) }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: byte
  hide: ${ source != 'stream' }
- domain: message
  id: in
  optional: true
  hide: ${ source != 'pdu' }
outputs:
- domain: stream
  dtype: complex
asserts: ['${ 2 <= sps <= 256 }', '${ level > 0 }', '${ tail >= 0 }']
templates:
  imports: from gnuradio import burstfec
  make: burstfec.link_tx(${spec}, ${sps}, "${source}", ${level}, ${tail})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/link.h>'
  declarations: gr::burstfec::link_tx::sptr ${id};
  make: this->${id} = gr::burstfec::link_tx::make(${spec}, ${sps}, "${source}", ${level}, ${tail});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Sends with a code of your own: the mode Custom. Give the Link Receiver the same
  Spec. The plain Link Transmitter has codes that reach further, and need no Spec.

  Frames, codes and modulates data as DQPSK, 1.35 times as wide as the symbol
  rate. Peaks reach 1.6 times the RMS Level, and a radio clips at 1.

  A PDU goes out at once. A byte stream goes out a whole frame at a time, and the
  rest when it ends, or stalls for a tenth of a second. The test pattern lets a
  Link Meter count errors in frames that fail.

  With nothing to send there is no output. Each burst is tagged tx_sob and tx_eob,
  which UHD heeds and Soapy ignores. It ends in enough silence for the receiver,
  or in Tail samples if that is more. A HackRF sends only full buffers: give it a
  Tail of 131072 for PDUs, and of 2621440 for a stream that ends.
file_format: 1
