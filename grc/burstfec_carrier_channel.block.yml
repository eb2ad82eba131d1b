# Written by tools/generate.py; change it there.
id: burstfec_carrier_channel
label: 'Channel: Interfering carrier'
category: '[Burst FEC]/Channels/Models'
flags: [python, cpp]
parameters:
- id: model
  label: Model
  dtype: string
  default: carrier(frequency=0.05, power_db=10)
- id: seed
  label: Seed
  dtype: int
  default: '0'
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_channel(vars(), True) }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: stream
  dtype: complex
templates:
  imports: from gnuradio import burstfec
  make: burstfec.burst_channel_cc(${model}, ${seed})
  callbacks: ['set_model(${model})']
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/burst_channel.h>'
  declarations: gr::burstfec::burst_channel_cc::sptr ${id};
  make: this->${id} = gr::burstfec::burst_channel_cc::make(${model}, ${seed});
  callbacks: ['set_model(${model})']
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  A seeded channel. Models may be joined with |.

  adc(bits=8, full_scale=3, dc=0.03, imbalance=0.03): A cheap radio's converter,
  which rounds and clips each rail; put it last.

  awgn(snr_db=12): White Gaussian noise.

  carrier(frequency=0.05, power_db=10): Adds someone else's carrier at a random
  phase, or a signal of some width.

  drift(offset=0.002, rate=1e-7, phase_noise_deg=1): The signal's own carrier is
  off tune, drifts, and has phase noise.

  echo(delays=[0, 6], gains_db=[0, -3]): Rays whose powers add up to 1, the later
  ones at random phases; put awgn after it.

  fades(length=40, guard=3000, jitter=1500): The signal drops for a while; put
  awgn after it.

  impulses(length=40, guard=3000, jitter=1500): Bursts of strong Gaussian noise.

  rayleigh(doppler=0.002): Flat fading of unit mean power, with Clarke's Doppler
  spectrum; put awgn after it.
file_format: 1
