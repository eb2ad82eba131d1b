# Written by tools/generate.py; change it there.
id: burstfec_dqpsk_dv_encoder
label: Chen-Rutledge DV Encoder
category: '[Burst FEC]/Code families/Codes for DQPSK'
flags: [python, cpp]
parameters:
- id: m
  label: m
  dtype: int
  default: '4'
- id: decoder
  label: Decoder
  dtype: enum
  default: auto
  options: [auto, syndrome]
  option_labels: [auto, syndrome]
  hide: part
- id: packed
  label: Packed
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if packed else 'part' }
- id: length_tag
  label: Length Tag Key
  dtype: string
  default: ''
  hide: ${ 'none' if length_tag else 'part' }
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'dqpsk_dv') }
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
  make: burstfec.encoder_bb("dqpsk_dv(m={}, decoder={})".format(${m}, "${decoder}"), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("dqpsk_dv(m={}, decoder={})", ${m}, "${decoder}"), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Rate 7/8 and up, made for the doubled errors of DQPSK.

  Rate (n-1)/n, with n = 2^(m-1). Put dqpsk() after it: on a plain bit channel it
  leaves two bits of each block unprotected. Choose it for Gaussian noise when
  little rate can be spared.

  Given symbols, it searches the trellis of code and differential encoder
  together, which gains about 1.8 dB and has no guarantee. decoder=syndrome
  corrects every 90-degree error that is m * n / 2 symbols from the next, but no
  180-degree error. A frame opens with one block of zeros.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  m: Blocks in the constraint length.

  decoder: auto searches the trellis when a coherent dqpsk() follows directly.

  As it comes: rate 0.875, latency 24 channel bits.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: C. L. Chen and R. A. Rutledge, Error correcting codes for satellite
  communication channels, 1975.
file_format: 1
