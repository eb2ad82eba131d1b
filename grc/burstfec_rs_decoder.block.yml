# Written by tools/generate.py; change it there.
id: burstfec_rs_decoder
label: Reed-Solomon Decoder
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
- id: root_step
  label: Root Step
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if root_step == 'auto' else 'none' }
- id: basis
  label: Basis
  dtype: enum
  default: conventional
  options: [conventional, dual]
  option_labels: [conventional, dual]
  hide: part
- id: depth
  label: Depth
  dtype: int
  default: '1'
- id: errors
  label: Errors
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if errors == 'auto' else 'none' }
- id: erasures
  label: Erasures
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if erasures == 'auto' else 'none' }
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'rs') }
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
  make: burstfec.decoder_${type}b("rs(n={}, k={}, field={}, first_root={}, root_step={}, basis={}, depth={}, errors={}, erasures={})".format(${n}, ${k}, ${field}, ${first_root}, ${root_step}, "${basis}", ${depth}, ${errors}, ${erasures}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("rs(n={}, k={}, field={}, first_root={}, root_step={}, basis={}, depth={}, errors={}, erasures={})", ${n}, ${k}, ${field}, ${first_root}, ${root_step}, "${basis}", ${depth}, ${errors}, ${erasures}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Corrects wrong symbols anywhere in a word, and twice as many erased ones.

  A word is n symbols of 3 to 16 bits, of which k are information. Any (n - k) / 2
  wrong symbols are corrected, so one code takes a long burst or several short
  ones. Choose it first for packets and files. rs(n=204, k=188) is DVB's code, and
  rs(n=255, k=223, basis=dual) that of CCSDS. An interleaver after it should keep
  symbols whole: give it unit=8 for bytes, or use depth.

  Given soft values it erases symbols, and e erasures with v errors are corrected
  if e + 2v <= n - k. A symbol whose values are all 0 is always erased. If that
  does not settle the word, the decoder also tries erasing the symbols that have
  faded to under half the usual size, so it survives a fade twice as long as a
  burst.

  Each erasure uses up a check that could have revealed a wrong answer, and with n
  - k erasures none is left. So the last 16 check bits are spent only when no
  other value in the word is in doubt. To keep more in hand, lower erasures or put
  crc() in front. The chance of accepting a random word, which burstfec info
  gives, is for hard bits.

  n: Symbols in a word.

  k: Information symbols in a word.

  field: Primitive polynomial, whose degree m is the bits in a symbol. Left out,
  the usual one for bytes, unless n is 2^m - 1 or over 255.

  first_root: Number of the generator's first root: libfec's fcr. Left out, 0, or
  that of CCSDS in its dual basis.

  root_step: Spacing of the roots, as a power of alpha. Left out, 1; 11 in the
  dual basis.

  basis: How a symbol is written in bits. The dual basis is that of CCSDS.

  depth: Words interleaved symbol by symbol. It multiplies the burst length.

  errors: Most wrong symbols to correct in a word. Left out, (n - k) / 2.

  erasures: Most symbols to erase in a word; 0 slices soft values. Left out, n -
  k.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.875, latency 2040 channel bits, corrects bursts of 121 bits
  with a guard space of 2039, fills 249 erasures in a row.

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
  20.5.1.
file_format: 1
