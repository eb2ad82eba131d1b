# Written by tools/generate.py; change it there.
id: burstfec_gallager_encoder
label: Gallager Adaptive Encoder
category: '[Burst FEC]/Code families/Convolutional codes'
flags: [python, cpp]
parameters:
- id: span
  label: Span
  dtype: int
  default: '50'
- id: hold
  label: Hold
  dtype: int
  default: '20'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'gallager') }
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
  make: burstfec.encoder_bb("gallager(span={}, hold={})".format(${span}, ${hold}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("gallager(span={}, hold={})", ${span}, ${hold}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Corrects almost all long bursts, with a guard space of about one burst.

  Rate 1/2. It votes on scattered errors until a vote is split, and then repairs
  the burst from parity that is sent span + hold + 5 blocks later. Only bursts of
  6 bits are guaranteed, but almost all up to 2 * (span - 5) are corrected, with a
  third of the guard space that a guarantee would need. One error in that later
  parity spoils the repair. Choose it for dense bursts with clean gaps.

  Our source leaves the inner code and the switching test open; those are our own.

  Stream decoders tag each change of mode fec_burst_mode, and mode_changes counts
  them.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  span: The longest likely burst, in blocks.

  hold: Clean blocks that end burst mode. More are safer, and add latency.

  As it comes: rate 0.5, latency 150 channel bits, corrects bursts of 6 bits with
  a guard space of 152, fills 151 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: R. G. Gallager (1965), as described by Rezayat (1979).
file_format: 1
