# Written by tools/generate.py; change it there.
id: burstfec_diffuse_decoder
label: Diffuse Decoder
category: '[Burst FEC]/Code families/Convolutional codes'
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
- id: spread
  label: Spread
  dtype: int
  default: '16'
- id: depth
  label: Depth
  dtype: int
  default: '1'
- id: interleave
  label: Interleave
  dtype: enum
  default: block
  options: [block, bit]
  option_labels: [block, bit]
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'diffuse') }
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
  make: burstfec.decoder_${type}b("diffuse(spread={}, depth={}, interleave={}, soft={})".format(${spread}, ${depth}, "${interleave}", ${soft}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("diffuse(spread={}, depth={}, interleave={}, soft={})", ${spread}, ${depth}, "${interleave}", ${soft}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Corrects a burst, or two scattered errors, by majority vote.

  Rate 1/2. It corrects bursts of 2 * spread bits with a guard space of three
  bursts and two bits, or else any two errors in that distance. Choose it when the
  gaps between bursts are not quite clean.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  spread: The burst length, in blocks.

  depth: Copies of the code that take turns. It multiplies the burst, the guard
  space and the latency.

  interleave: What they take turns by. bit gains the full factor, but n must
  divide depth - 1.

  soft: Use soft values, where they are given. If false, they are sliced, as in
  the papers.

  As it comes: rate 0.5, latency 98 channel bits, corrects bursts of 32 bits with
  a guard space of 98, fills 99 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  With Self-Align it finds the word boundary and the polarity by itself, at the
  start and after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock.

  Source: J. L. Massey and A. Kohlenberg (1964), as described by Rezayat (1979).
file_format: 1
