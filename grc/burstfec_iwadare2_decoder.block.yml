# Written by tools/generate.py; change it there.
id: burstfec_iwadare2_decoder
label: Iwadare Class 2 Decoder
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
- id: n
  label: n
  dtype: int
  default: '3'
- id: depth
  label: Depth
  dtype: int
  default: '8'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'iwadare2') }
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
  make: burstfec.decoder_${type}b("iwadare2(n={}, depth={}, interleave={}, soft={})".format(${n}, ${depth}, "${interleave}", ${soft}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("iwadare2(n={}, depth={}, interleave={}, soft={})", ${n}, ${depth}, "${interleave}", ${soft}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Two taps a lane; shorter than class 1 for small n.

  Rate (n-1)/n. It corrects bursts of n bits. Its delay is less than that of class
  1 up to n=3 and greater from n=5. Choose it to match existing equipment.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  n: Bits in a block, of which one is parity.

  depth: Copies of the code that take turns. It multiplies the burst, the guard
  space and the latency.

  interleave: What they take turns by. bit gains the full factor, but n must
  divide depth - 1.

  soft: Use soft values, where they are given. If false, they are sliced, as in
  the papers.

  As it comes: rate 0.667, latency 168 channel bits, corrects bursts of 24 bits
  with a guard space of 170, fills 73 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  With Self-Align it finds the word boundary and the polarity by itself, at the
  start and after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock.

  Source: Y. Iwadare (1968), as described by M. Rezayat, Burst-error-correcting
  convolutional codes, 1979.
file_format: 1
