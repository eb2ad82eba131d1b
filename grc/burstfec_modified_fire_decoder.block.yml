# Written by tools/generate.py; change it there.
id: burstfec_modified_fire_decoder
label: Modified Fire Decoder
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
- id: g
  label: g
  dtype: string
  default: 0o12463471
- id: n
  label: n
  dtype: raw
  default: '63'
  hide: ${ 'part' if n == 'auto' else 'none' }
- id: burst
  label: Burst
  dtype: raw
  default: '9'
  hide: ${ 'part' if burst == 'auto' else 'none' }
- id: errors
  label: Errors
  dtype: raw
  default: '2'
  hide: ${ 'part' if errors == 'auto' else 'none' }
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'modified_fire') }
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
  make: burstfec.decoder_${type}b("modified_fire(g={}, n={}, burst={}, errors={}, depth={}, invert_parity={}, soft={})".format(${g}, ${n}, ${burst}, ${errors}, ${depth}, ${invert_parity}, ${soft}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("modified_fire(g={}, n={}, burst={}, errors={}, depth={}, invert_parity={}, soft={})", ${g}, ${n}, ${burst}, ${errors}, ${depth}, ${invert_parity}, ${soft}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Corrects one burst in a word, or a few wrong bits anywhere in it.

  The generator is the least common multiple of a Fire code's and a BCH code's.
  Each word survives one burst of up to burst bits, which may run round its end,
  or any errors wrong bits, but not both at once. Choose it for short words on a
  channel with both bursts and background noise. Given soft values, it fills any n
  - k erasures in a row, which is the limit.

  Any cyclic generator of degree up to 64 will do: the two limits are checked
  against it. At n=63, 0o2504671 takes 2 errors or a burst of 6, 0o12463471 takes
  2 or 9, and 0o1700416317 takes 3 or 12, or else 4 or 9.

  g: Generator polynomial.

  n: Bits in a word. Left out, the full length.

  burst: Longest burst to correct. Left out, all that errors allows.

  errors: Most wrong bits to correct. Left out, all that the code can.

  depth: Words interleaved bit by bit. It multiplies the burst length.

  invert_parity: Send the check bits inverted, as GSM does.

  soft: Use soft values, where they are given. If false, they are sliced, as in
  the papers.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.667, latency 63 channel bits, corrects bursts of 9 bits with
  a guard space of 62, fills 21 erasures in a row.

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
  20.5.3.
file_format: 1
