# Written by tools/generate.py; change it there.
id: burstfec_dqpsk_threshold_encoder
label: Chen-Rutledge (40,24) Encoder
category: '[Burst FEC]/Code families/Codes for DQPSK'
flags: [python, cpp]
parameters:
- id: placement
  label: Placement
  dtype: enum
  default: outside
  options: [outside, inside]
  option_labels: [outside, inside]
  hide: part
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'dqpsk_threshold') }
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
  make: burstfec.encoder_bb("dqpsk_threshold(placement={}, decoder={})".format("${placement}", "${decoder}"), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("dqpsk_threshold(placement={}, decoder={})", "${placement}", "${decoder}"), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Rate 3/5 for DQPSK; strong with trellis decoding.

  Put dqpsk() after it. Given symbols, it searches the trellis of code and
  differential encoder together, keeping at most 1,024 paths. That gains about 5
  dB over the paper's decoder, and has no guarantee. decoder=syndrome is far
  faster, and corrects symbol errors of any angle that are 20 symbols apart.

  With placement=inside and a coherent dqpsk() after it, the information is coded
  differentially first, so the decoder meets single errors instead of doubled
  ones. It finds the rotation from the syndrome, at the start and after each phase
  slip, at the cost of 256 blocks of latency and a few errors at the slip. That
  form has no guarantee.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  placement: Whether the code comes before the differential coding, or after it.

  decoder: auto searches the trellis when a coherent dqpsk() follows directly.

  As it comes: rate 0.6, latency 35 channel bits, corrects bursts of 2 bits with a
  guard space of 39, fills 2 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: C. L. Chen and R. A. Rutledge, Error correcting codes for satellite
  communication channels, 1975.
file_format: 1
