# Written by tools/generate.py; change it there.
id: burstfec_sullivan_encoder
label: Sullivan-Style Adaptive Encoder
category: '[Burst FEC]/Code families/Convolutional codes'
flags: [python, cpp]
parameters:
- id: span
  label: Span
  dtype: int
  default: '40'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'sullivan') }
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
  make: burstfec.encoder_bb("sullivan(span={}, hold={})".format(${span}, ${hold}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("sullivan(span={}, hold={})", ${span}, ${hold}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  An adaptive code that survives errors in the guard space.

  Rate 1/3. As gallager, but each bit of a burst is repaired by a vote of three,
  so a stray error after the burst does no harm. Bursts of 7 bits are guaranteed,
  and almost all up to 3 * (span - 6) are corrected. Choose it for dense bursts
  over a noisy background.

  This is our own construction with the property that Sullivan's has, not his
  code.

  Stream decoders tag each change of mode fec_burst_mode, and mode_changes counts
  them.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  span: The longest likely burst, in blocks.

  hold: Clean blocks that end burst mode. More are safer, and add latency.

  As it comes: rate 0.333, latency 201 channel bits, corrects bursts of 7 bits
  with a guard space of 202, fills 203 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: After D. D. Sullivan (1971), as described by Rezayat (1979).
file_format: 1
