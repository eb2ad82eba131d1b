# Written by tools/generate.py; change it there.
id: burstfec_scramble_decoder
label: Scrambler Decoder
category: '[Burst FEC]/Code families/Helpers'
flags: [python, cpp]
parameters:
- id: type
  label: Input
  dtype: enum
  default: b
  options: [b, f]
  option_labels: [Hard bits, Soft values]
  option_attributes:
    dtype: [byte, float]
- id: name
  label: Name
  dtype: enum
  default: ccsds
  options: [auto, ccsds, dab, dvb, g3ruh, wifi]
  option_labels: [auto, ccsds, dab, dvb, g3ruh, wifi]
  hide: part
- id: poly
  label: Poly
  dtype: string
  default: auto
  hide: ${ 'part' if poly == 'auto' else 'none' }
- id: start
  label: Start
  dtype: string
  default: auto
  hide: ${ 'part' if start == 'auto' else 'none' }
- id: block
  label: Block
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if block == 'auto' else 'none' }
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'scramble') }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: ${type.dtype}
outputs:
- domain: stream
  dtype: byte
- domain: message
  id: status
  optional: true
templates:
  imports: from gnuradio import burstfec
  make: burstfec.decoder_${type}b("scramble(name={}, poly={}, start={}, block={})".format("${name}", ${poly}, ${start}, ${block}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("scramble(name={}, poly={}, start={}, block={})", "${name}", ${poly}, ${start}, ${block}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Adds a pseudo-random sequence, to break up runs.

  Long runs of one bit upset a receiver's clock and put lines in the spectrum.
  This additive scrambler prevents them. It does not spread errors and it passes
  soft values, so a code before it keeps its guarantee and its erasures. The
  sequence starts afresh with each frame.

  ccsds starts ff 48 0e c0, and dab 07 be. dvb is the energy dispersal of 188-byte
  packets, with its treatment of their sync bytes. wifi is the 127-bit sequence of
  802.11.

  g3ruh, of 9600 Bd packet radio, is the self-synchronising kind: it adds the bits
  that it sent 12 and 17 places before. A receiver may join anywhere, and is right
  after 17 bits. It passes soft values too, but each error or erasure comes out
  three times, so a code before it has no guarantee.

  For another additive one, give poly. Each term x^i adds the sequence's bit from
  i places back to make the next. Some standards, CCSDS among them, write the
  polynomial the other way round; burstfec info shows how the sequence starts, to
  compare with theirs.

  name: A well-known sequence. With auto it is ccsds, unless poly is given.

  poly: Feedback polynomial.

  start: The first bits of the sequence, as many as the degree of poly. Left out,
  all ones.

  block: Also start afresh after every so many bits.

  A field that may be left out takes 'auto'.

  As it comes: rate 1, latency 0 channel bits.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  Source:
file_format: 1
