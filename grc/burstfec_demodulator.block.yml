# Written by tools/generate.py; change it there.
id: burstfec_demodulator
label: Demodulator (FSK, GMSK, PSK)
category: '[Burst FEC]/5 Receive a standard'
flags: [python, cpp]
parameters:
- id: modulation
  label: Modulation
  dtype: enum
  default: fsk
  options: [fsk, bpsk, dbpsk, qpsk, oqpsk, dqpsk, pi4dqpsk]
  option_labels: ['FSK, GFSK or GMSK', BPSK, DBPSK, QPSK, OQPSK, DQPSK, Pi/4-DQPSK or C4FM]
- id: sps
  label: Samples/Symbol
  dtype: real
  default: '4'
- id: signal
  label: Input
  dtype: enum
  default: iq
  options: [iq, audio, discriminator]
  option_labels: [IQ, Audio with a carrier, Discriminator audio]
  option_attributes:
    dtype: [complex, float, float]
- id: offset
  label: Offset (symbol rates)
  dtype: raw
  default: None
  hide: ${ 'all' if signal == 'discriminator' else 'part' }
- id: search
  label: Search (symbol rates)
  dtype: raw
  default: None
  hide: ${ 'all' if signal == 'discriminator' else 'part' }
- id: rolloff
  label: Roll-off
  dtype: raw
  default: '0.35'
  hide: ${ 'all' if signal == 'discriminator' or modulation == 'fsk' else 'part' }
inputs:
- domain: stream
  dtype: ${signal.dtype}
outputs:
- domain: stream
  dtype: float
asserts:
- ${ 2 <= sps <= 4096 }
- ${ signal != 'discriminator' or modulation in ('fsk', 'pi4dqpsk') }
- '${ offset is None or abs(offset) <= sps / 2 # The signal lies outside the band }'
- ${ search is None or search >= 0 }
- ${ rolloff is None or 0.05 <= rolloff <= 1 }
templates:
  imports: from gnuradio import burstfec
  make: burstfec.demodulator("${modulation}", ${sps}, "${signal}", ${offset}, ${search}, ${rolloff})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/demodulator.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::demodulator::sptr ${id};
  make: this->${id} = gr::burstfec::demodulator::make("${modulation}", ${sps}, "${signal}", ${ 'std::nullopt' if str(offset) == 'None' else offset }, ${ 'std::nullopt' if str(search) == 'None' else search }, ${ 'std::nullopt' if str(rolloff) == 'None' else rolloff });
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Turns samples into soft values: positive for 1, and 0 where a fade, an impulse
  or a gap hid the bit. It needs no filter, gain control or synchroniser in front,
  and Samples/Symbol need not be whole.

  Offset is where the carrier is expected, and Search is how far to look either
  side. Both are in Hz divided by the symbol rate. With None, IQ is searched to
  0.25 either side of its centre, and audio over its whole band.

  Roll-off is that of the transmitter's root-raised-cosine filter. None gives a
  flat filter, as P25 needs.

  It looks ahead, so the output lags by up to a few thousand symbols. A finite
  stream gives up its last symbol. Tags are not passed on.
file_format: 1
