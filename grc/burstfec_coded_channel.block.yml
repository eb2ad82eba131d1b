# Written by tools/generate.py; change it there.
id: burstfec_coded_channel
label: Coded Channel
category: '[Burst FEC]/1 Compare codes'
flags: [python]
parameters:
- id: spec
  label: Spec
  dtype: string
  default: fire(burst=8, k=512)
- id: model
  label: Model
  dtype: string
  default: bursts(length=8, guard=2000, jitter=1000)
- id: seed
  label: Seed
  dtype: int
  default: '0'
  hide: ${ 'none' if seed else 'part' }
- id: frame_bits
  label: Frame (bits)
  dtype: int
  default: '32768'
  hide: part
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars()) }
  default: '0'
  hide: all
- id: check1
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_channel(vars()) }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: byte
outputs:
- domain: stream
  dtype: byte
asserts:
- ${ seed >= 0 }
- ${ 1 <= frame_bits <= 16777216 }
templates:
  imports: from gnuradio import burstfec
  make: burstfec.coded_channel(${spec}, ${model}, ${seed}, ${frame_bits})
  callbacks: ['set_model(${model})']
documentation: |-
  An encoder, a channel and a decoder in one block: bits in, decoded bits out, one
  to a byte. Connect it to a BER Meter, which then maps the errors at each step.

  Spec names any code. Model names any channel, as in bursts(length=8,
  guard=2000), or fades(length=40, guard=3000) | awgn(snr_db=12). On a model for
  samples, a spec that does not end in dqpsk() is sent as BPSK.

  Each frame is coded on its own. Blocks with the same Model, Seed and Frame meet
  the very same bursts and noise.
file_format: 1
