# Written by tools/generate.py; change it there.
id: burstfec_wyner_ash_decoder
label: Wyner-Ash Decoder
category: '[Burst FEC]/Code families/Codes for DQPSK'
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
- id: m
  label: m
  dtype: int
  default: '4'
- id: depth
  label: Depth
  dtype: int
  default: '1'
- id: placement
  label: Placement
  dtype: enum
  default: outside
  options: [outside, inside]
  option_labels: [outside, inside]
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'wyner_ash') }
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
  make: burstfec.decoder_${type}b("wyner_ash(m={}, depth={}, placement={}, soft={})".format(${m}, ${depth}, "${placement}", ${soft}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("wyner_ash(m={}, depth={}, placement={}, soft={})", ${m}, ${depth}, "${placement}", ${soft}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Corrects single errors at a high rate; by pairs, the doubled errors of DQPSK.

  Rate (n-1)/n, with n = 2^(m-1). It corrects single errors that are m blocks
  apart. Before dqpsk() it needs depth=2, which gives each half of a doubled error
  its own decoder; dqpsk_dv does the same with half the errors.

  With placement=inside and a coherent dqpsk() after it, the information is coded
  differentially first, so the decoder meets single errors instead of doubled
  ones. It finds the rotation from the syndrome, at the start and after each phase
  slip, at the cost of 256 blocks of latency and a few errors at the slip. That
  form has no guarantee.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  m: Blocks in the constraint length.

  depth: 2 interleaves two copies by pairs of bits.

  placement: Whether the code comes before the differential coding, or after it.

  soft: Use soft values, where they are given. If false, they are sliced, as in
  the papers.

  As it comes: rate 0.875, latency 24 channel bits, corrects bursts of 1 bits with
  a guard space of 31, fills 3 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  With Self-Align it finds the word boundary and the polarity by itself, at the
  start and after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock.

  Source: A. D. Wyner and R. B. Ash (1963), as used by C. L. Chen and R. A.
  Rutledge, Error correcting codes for satellite communication channels, 1975.
file_format: 1
