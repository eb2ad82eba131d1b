# Written by tools/generate.py; change it there.
id: burstfec_fire_encoder
label: Fire Encoder
category: '[Burst FEC]/Code families/Block codes'
flags: [python, cpp]
parameters:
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'fire') }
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
  make: burstfec.encoder_bb("fire(c={}, p={}, n={}, k={}, burst={}, detect={}, wrap={}, depth={}, invert_parity={})".format(${c}, ${p}, ${n}, ${k}, ${burst}, ${detect}, ${wrap}, ${depth}, ${invert_parity}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("fire(c={}, p={}, n={}, k={}, burst={}, detect={}, wrap={}, depth={}, invert_parity={})", ${c}, ${p}, ${n}, ${k}, ${burst}, ${detect}, ${wrap}, ${depth}, ${invert_parity}), ${packed}, ${length_tag});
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

  A field that may be left out takes 'auto'.

  As it comes: rate 0.955, latency 536 channel bits, corrects bursts of 8 bits
  with a guard space of 535, fills 24 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section
  20.3; after Fire (1959), with the decoder of Peterson (1961) and Chien (1969).
file_format: 1
