# Written by tools/generate.py; change it there.
id: burstfec_fire_decoder
label: Fire Decoder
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
- id: c
  label: c
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if c == 'auto' else 'none' }
- id: p
  label: p
  dtype: string
  default: auto
  hide: ${ 'part' if p == 'auto' else 'none' }
- id: n
  label: n
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if n == 'auto' else 'none' }
- id: k
  label: k
  dtype: raw
  default: '512'
  hide: ${ 'part' if k == 'auto' else 'none' }
- id: burst
  label: Burst
  dtype: raw
  default: '8'
  hide: ${ 'part' if burst == 'auto' else 'none' }
- id: detect
  label: Detect
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if detect == 'auto' else 'none' }
- id: wrap
  label: Wrap
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: depth
  label: Depth
  dtype: int
  default: '1'
- id: invert_parity
  label: Invert Parity
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'fire') }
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
  make: burstfec.decoder_${type}b("fire(c={}, p={}, n={}, k={}, burst={}, detect={}, wrap={}, depth={}, invert_parity={}, soft={})".format(${c}, ${p}, ${n}, ${k}, ${burst}, ${detect}, ${wrap}, ${depth}, ${invert_parity}, ${soft}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("fire(c={}, p={}, n={}, k={}, burst={}, detect={}, wrap={}, depth={}, invert_parity={}, soft={})", ${c}, ${p}, ${n}, ${k}, ${burst}, ${detect}, ${wrap}, ${depth}, ${invert_parity}, ${soft}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Corrects one burst in a long word, at a high rate.

  The generator is (x^c + 1) p(x), with p irreducible. The code corrects a burst
  of up to burst bits in each word, and at the same time detects one of up to c +
  1 - burst. It costs about three check bits per bit of burst, however long the
  word. Choose it when bursts are rare and the rate must stay high. Given soft
  values, it fills any n - k erasures in a row, which is the limit and about three
  times burst.

  Give burst and k, and optionally detect, to get the Fire code with the fewest
  check bits. For bursts of hundreds of bits, a short burst with depth is faster
  and also survives scattered errors.

  c: Degree of the factor x^c + 1. Leave out c and p to design a code.

  p: The irreducible factor.

  n: Bits in a word. Left out, it follows from k, or is the full length.

  k: Information bits in a word.

  burst: Longest burst to correct in a word; 0 only detects. Left out, all that c
  and p guarantee.

  detect: Bursts up to this long must never be miscorrected.

  wrap: Also correct bursts that run round the end of a full-length word.

  depth: Words interleaved bit by bit. It multiplies the burst length.

  invert_parity: Send the check bits inverted, as GSM does.

  soft: Use soft values, where they are given. If false, they are sliced, as in
  the papers.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.955, latency 536 channel bits, corrects bursts of 8 bits
  with a guard space of 535, fills 24 erasures in a row.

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
  20.3; after Fire (1959), with the decoder of Peterson (1961) and Chien (1969).
file_format: 1
