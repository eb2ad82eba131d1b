# Written by tools/generate.py; change it there.
id: burstfec_concatenated_decoder
label: Concatenated Decoder
category: '[Burst FEC]/Code families/Block codes'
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
- id: n
  label: n
  dtype: int
  default: '255'
- id: k
  label: k
  dtype: int
  default: '223'
- id: field
  label: Field
  dtype: string
  default: auto
  hide: ${ 'part' if field == 'auto' else 'none' }
- id: first_root
  label: First Root
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if first_root == 'auto' else 'none' }
- id: inner_g
  label: Inner G
  dtype: string
  default: 0o171
- id: inner_burst
  label: Inner Burst
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if inner_burst == 'auto' else 'none' }
- id: soft
  label: Soft
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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
- id: align
  label: Self-Align
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if align else 'part' }
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'concatenated') }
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
  make: burstfec.decoder_${type}b("concatenated(n={}, k={}, field={}, first_root={}, inner_g={}, inner_burst={}, soft={})".format(${n}, ${k}, ${field}, ${first_root}, ${inner_g}, ${inner_burst}, ${soft}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("concatenated(n={}, k={}, field={}, first_root={}, inner_g={}, inner_burst={}, soft={})", ${n}, ${k}, ${field}, ${first_root}, ${inner_g}, ${inner_burst}, ${soft}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Reed-Solomon, with each symbol in a short burst-correcting word.

  Each Reed-Solomon symbol is the information of one inner word. The inner code
  corrects a burst of up to inner_burst bits in every such word, and at the same
  time the outer code repairs (n - k) / 2 that are ruined. Choose it when short
  bursts are frequent and long ones happen too. The outer code decides whether a
  word has failed. Given soft values, faded inner words are erased for it, so it
  fills a run of erasures longer than n - k - 1 inner words. The limit is under n
  - k + 1 of them.

  A frame is filled with zeros to a whole symbol. For a convolutional inner code,
  write a chain instead, such as rs(n=255, k=223, depth=4) | conv(polys=[79,
  109]).

  n: Symbols in a word.

  k: Information symbols in a word.

  field: Primitive polynomial, whose degree m is the bits in a symbol. Left out,
  the usual one for bytes, unless n is 2^m - 1 or over 255.

  first_root: Number of the generator's first root: libfec's fcr. Left out, 0, or
  that of CCSDS in its dual basis.

  inner_g: Generator of the inner code.

  inner_burst: Longest burst to correct in an inner word. Left out, all that its
  code can.

  soft: Use soft values, where they are given. If false, they are sliced, as in
  the papers.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.5, latency 3570 channel bits, corrects bursts of 217 bits
  with a guard space of 3569, fills 447 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  With Self-Align it finds the word boundary and the polarity by itself, at the
  start and after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock.

  Source: S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section
  20.5.2.
file_format: 1
