# Written by tools/generate.py; change it there.
id: burstfec_diffuse_channel
label: 'Channel: Diffuse bursts'
category: '[Burst FEC]/Channels/Models'
flags: [python, cpp]
parameters:
- id: model
  label: Model
  dtype: string
  default: diffuse(length=500, gap=10000)
- id: seed
  label: Seed
  dtype: int
  default: '0'
- id: packed
  label: Packed
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_channel(vars(), False) }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: byte
outputs:
- domain: stream
  dtype: byte
templates:
  imports: from gnuradio import burstfec
  make: burstfec.burst_channel_bb(${model}, ${seed}, ${packed})
  callbacks: ['set_model(${model})']
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/burst_channel.h>'
  declarations: gr::burstfec::burst_channel_bb::sptr ${id};
  make: this->${id} = gr::burstfec::burst_channel_bb::make(${model}, ${seed}, ${packed});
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

  bsc(p=0.001): Each bit is wrong with probability p.

  bursts(length=5, guard=300): Bursts of one length, with both end bits wrong, and
  a guard space.

  dense(length=50, gap=10000): The error rate jumps between almost 0 and 1/2, as
  on an FM troposcatter link.

  diffuse(length=500, gap=10000): The error rate drifts between a low and a high
  level, as on HF.

  fritchman(weights=[0.8, 0.15, 0.05], gaps=[1, 30, 5000]): One error state and
  several clean ones, as burstfec analyze fits to a trace.

  gilbert_elliott(to_bad=0.001, to_good=0.05): A good and a bad state, each with
  its own error rate.
file_format: 1
