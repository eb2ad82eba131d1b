# Written by tools/generate.py; change it there.
id: burstfec_product_encoder
label: Product Encoder
category: '[Burst FEC]/Code families/Block codes'
flags: [python, cpp]
parameters:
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'product') }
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
  make: burstfec.encoder_bb("product(row_g={}, row_n={}, col_g={}, col_n={}, col_burst={})".format(${row_g}, ${row_n}, ${col_g}, ${col_n}, ${col_burst}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("product(row_g={}, row_n={}, col_g={}, col_n={}, col_burst={})", ${row_g}, ${row_n}, ${col_g}, ${col_n}, ${col_burst}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Codes an array by rows and by columns; the columns correct and the rows check.

  The information fills an array row by row. Each row gets the checks of row_g,
  each column then those of col_g, and the array is sent by rows. Every burst of
  up to row_n times col_burst bits is corrected. A word fails unless all its rows
  are then codewords, so a wrong correction seldom passes. Choose it when that
  matters more than the rate. Given soft values, it fills a run of erasures as
  long as the rows of column checks. With up to 512 checks in all, it fills one
  row's checks more, which is the limit.

  Exchanging the two codes may give a longer burst. A frame is filled with zeros
  to a whole array, and the fill comes back unless the decoder is told the length.

  row_g: Generator of the row code.

  row_n: Bits in a row. Left out, the full length.

  col_g: Generator of the column code.

  col_n: Bits in a column. Left out, the full length.

  col_burst: Longest burst to correct in a column. Left out, all that its code
  can.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.257, latency 105 channel bits, corrects bursts of 21 bits
  with a guard space of 98, fills 46 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section
  20.3.4.
file_format: 1
