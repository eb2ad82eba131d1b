# Written by tools/generate.py; change it there.
id: burstfec_dqpsk_demapper
label: DQPSK Demapper
category: '[Burst FEC]/Code families/Modulation'
flags: [python, cpp]
parameters:
- id: type
  label: Output
  dtype: enum
  default: b
  options: [b, f]
  option_labels: [Hard bits, Soft values]
  option_attributes:
    dtype: [byte, float]
- id: detection
  label: Detection
  dtype: enum
  default: coherent
  options: [coherent, differential]
  option_labels: [Coherent, Differential]
- id: pi4
  label: Pi/4
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: length_tag
  label: Length Tag Key
  dtype: string
  default: ''
  hide: ${ 'none' if length_tag else 'part' }
inputs:
- domain: stream
  dtype: complex
outputs:
- domain: stream
  dtype: ${type.dtype}
templates:
  imports: from gnuradio import burstfec
  make: burstfec.dqpsk_demapper_c${type}("${detection}", ${pi4}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/dqpsk.h>'
  declarations: gr::burstfec::dqpsk_demapper_c${type}::sptr ${id};
  make: this->${id} = gr::burstfec::dqpsk_demapper_c${type}::make("${detection}", ${pi4}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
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

  Bits are one per byte. A soft value is positive for 1.
file_format: 1
