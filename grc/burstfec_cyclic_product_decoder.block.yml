# Written by tools/generate.py; change it there.
id: burstfec_cyclic_product_decoder
label: Cyclic Product Decoder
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
- id: row_g
  label: Row G
  dtype: string
  default: 0o35
- id: row_n
  label: Row N
  dtype: raw
  default: '7'
  hide: ${ 'part' if row_n == 'auto' else 'none' }
- id: col_g
  label: Col G
  dtype: string
  default: 0o171
- id: col_n
  label: Col N
  dtype: raw
  default: '15'
  hide: ${ 'part' if col_n == 'auto' else 'none' }
- id: col_burst
  label: Col Burst
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if col_burst == 'auto' else 'none' }
- id: row_errors
  label: Row Errors
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if row_errors == 'auto' else 'none' }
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'cyclic_product') }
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
  make: burstfec.decoder_${type}b("cyclic_product(row_g={}, row_n={}, col_g={}, col_n={}, col_burst={}, row_errors={}, depth={}, invert_parity={}, soft={})".format(${row_g}, ${row_n}, ${col_g}, ${col_n}, ${col_burst}, ${row_errors}, ${depth}, ${invert_parity}, ${soft}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("cyclic_product(row_g={}, row_n={}, col_g={}, col_n={}, col_burst={}, row_errors={}, depth={}, invert_parity={}, soft={})", ${row_g}, ${row_n}, ${col_g}, ${col_n}, ${col_burst}, ${row_errors}, ${depth}, ${invert_parity}, ${soft}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  A product that is itself cyclic; rows correct scattered errors, columns a burst.

  Two cyclic codes whose lengths share no factor make one cyclic code, sent along
  the diagonals of their array. The decoder corrects up to row_errors wrong bits
  in each row and then a burst in each column. So it takes every burst of up to
  col_n times row_errors plus col_burst bits, and many scattered errors as well.
  Given soft values, it fills any n - k erasures in a row, which is the limit.

  If there are only bursts, give the generator that burstfec info shows to
  cyclic(), which often corrects longer ones: 37 bits against 18 for the first
  example.

  row_g: Generator of the row code.

  row_n: Bits in a row. Left out, the full length.

  col_g: Generator of the column code.

  col_n: Bits in a column. Left out, the full length.

  col_burst: Longest burst to correct in a column. Left out, all that its code
  can.

  row_errors: Most wrong bits to correct in a row. Left out, all that its code
  can.

  depth: Words interleaved bit by bit. It multiplies the burst length.

  invert_parity: Send the check bits inverted, as GSM does.

  soft: Use soft values, where they are given. If false, they are sliced, as in
  the papers.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.257, latency 105 channel bits, corrects bursts of 18 bits
  with a guard space of 104, fills 78 erasures in a row.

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
  20.3.4.
file_format: 1
