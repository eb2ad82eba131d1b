# Written by tools/generate.py; change it there.
id: burstfec_dqpsk_decoder
label: DQPSK Decoder
category: '[Burst FEC]/Code families/Modulation'
flags: [python, cpp]
parameters:
- id: pi4
  label: Pi4
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: detection
  label: Detection
  dtype: enum
  default: coherent
  options: [coherent, differential]
  option_labels: [coherent, differential]
  hide: part
- id: iterations
  label: Iterations
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if iterations == 'auto' else 'none' }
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'dqpsk') }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: stream
  dtype: byte
- domain: message
  id: status
  optional: true
templates:
  imports: from gnuradio import burstfec
  make: burstfec.decoder_cb("dqpsk(pi4={}, detection={}, iterations={})".format(${pi4}, "${detection}", ${iterations}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_cb::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_cb::make(fmt::format("dqpsk(pi4={}, detection={}, iterations={})", ${pi4}, "${detection}", ${iterations}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Differential QPSK: bits to unit-power symbols; last stage only.

  Each pair of bits turns the phase: 00 by 0, 01 by 90, 11 by 180 and 10 by 270
  degrees. A frame opens with a reference symbol at 45 degrees, and an odd length
  gains one zero bit. A wrong symbol spoils two pairs, so errors come as bursts of
  up to four bits.

  coherent detection needs a recovered carrier, but ignores any turn by a multiple
  of 90 degrees. differential detection works at any carrier phase, and costs
  about 2 dB. With pi4, each step turns 45 degrees more; coherent detection must
  then start on the reference, or an even number of symbols after it.

  In one spec with conv, perhaps puncture, and shuffle, the stages are decoded
  together and iteratively. That needs no recovered carrier, finds fades and
  impulses by itself, and works on a much weaker signal. detection and the decoder
  of conv then play no part.

  pi4: Send pi/4-DQPSK.

  detection: Slice each symbol, or multiply it by the one before.

  iterations: The most passes of iterative decoding for each block; 0 turns it
  off. Left out, 40 after conv and shuffle, and otherwise 0.

  A field that may be left out takes 'auto'.

  As it comes: rate 1, latency 2 channel bits.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  Source: C. L. Chen and R. A. Rutledge, Error correcting codes for satellite
  communication channels, 1975.
file_format: 1
