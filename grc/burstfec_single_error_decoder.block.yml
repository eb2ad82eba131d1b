# Written by tools/generate.py; change it there.
id: burstfec_single_error_decoder
label: Single-Error Decoder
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
- id: depth
  label: Depth
  dtype: int
  default: '15'
- id: interleave
  label: Interleave
  dtype: enum
  default: bit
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'single_error') }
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
  make: burstfec.decoder_${type}b("single_error(depth={}, interleave={}, soft={})".format(${depth}, "${interleave}", ${soft}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("single_error(depth={}, interleave={}, soft={})", ${depth}, "${interleave}", ${soft}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  The smallest convolutional code, made useful by interleaving.

  Rate 1/2. It corrects one error in every four bits. With interleave=bit and an
  odd depth it corrects bursts of depth bits, three bursts apart, which meets
  Gallager's bound. Interleaving by the block gains nothing.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  depth: Copies of the code that take turns. It multiplies the burst, the guard
  space and the latency.

  interleave: What they take turns by. bit gains the full factor, but n must
  divide depth - 1.

  soft: Use soft values, where they are given. If false, they are sliced, as in
  the papers.

  As it comes: rate 0.5, latency 44 channel bits, corrects bursts of 15 bits with
  a guard space of 45, fills 45 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  With Self-Align it finds the word boundary and the polarity by itself, at the
  start and after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock.

  Source: The (4,2) interleaving example, as described by M. Rezayat, Burst-error-
  correcting convolutional codes, 1979.
file_format: 1
