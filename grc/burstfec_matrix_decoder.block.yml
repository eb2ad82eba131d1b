# Written by tools/generate.py; change it there.
id: burstfec_matrix_decoder
label: Matrix Deinterleaver
category: '[Burst FEC]/Code families/Interleavers'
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
- id: rows
  label: Rows
  dtype: int
  default: '8'
- id: cols
  label: Cols
  dtype: int
  default: '279'
- id: unit
  label: Unit
  dtype: int
  default: '1'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'matrix') }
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
  make: burstfec.decoder_${type}b("matrix(rows={}, cols={}, unit={})".format(${rows}, ${cols}, ${unit}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("matrix(rows={}, cols={}, unit={})", ${rows}, ${cols}, ${unit}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Block interleaver, written by rows and read by columns.

  Spreads a burst over rows rows. With one code word in each row, the burst that
  the code survives grows rows times. Choose it for packets, where a frame is one
  block.

  A frame is filled with zeros to a whole block. The fill comes back as trailing
  zeros unless the decoder is told the length.

  rows: Rows: how many ways a burst is split.

  cols: Columns: best the length of a code word, in units.

  unit: Bits (or items) that move together; 8 keeps bytes whole.

  As it comes: rate 1, latency 4464 channel bits.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  Source: S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, chapter
  20.
file_format: 1
