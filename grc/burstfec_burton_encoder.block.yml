# Written by tools/generate.py; change it there.
id: burstfec_burton_encoder
label: Burton Encoder
category: '[Burst FEC]/Code families/Block codes'
flags: [python, cpp]
parameters:
- id: p
  label: p
  dtype: string
  default: 0o45
- id: n
  label: n
  dtype: raw
  default: '155'
  hide: ${ 'part' if n == 'auto' else 'none' }
- id: depth
  label: Depth
  dtype: int
  default: '6'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'burton') }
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
  make: burstfec.encoder_bb("burton(p={}, n={}, depth={})".format(${p}, ${n}, ${depth}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("burton(p={}, n={}, depth={})", ${p}, ${n}, ${depth}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Corrects one wrong subblock in a word; interleaved, a long burst.

  The generator is (x^m + 1) p(x), where p is irreducible and m is its degree. A
  word is subblocks of m bits, of which two are checks, and any errors within one
  subblock are corrected. depth interleaves whole subblocks, and then every burst
  of up to (depth - 1) m + 1 bits is corrected. That comes close to two check bits
  per bit of burst, where a Fire code needs three. Choose it for rare, long
  bursts. Given soft values, it fills 2 m depth erasures in a row, which is the
  limit.

  At full length, most words of hard bits that it cannot repair pass for
  corrected. Shorten it, or put crc() in front, if failures must be noticed.

  p: The irreducible factor. Its degree is the bits in a subblock.

  n: Bits in a word, in whole subblocks. Left out, the full length.

  depth: Words interleaved subblock by subblock.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.935, latency 930 channel bits, corrects bursts of 26 bits
  with a guard space of 904, fills 60 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section
  20.4.1; after Burton (1969).
file_format: 1
