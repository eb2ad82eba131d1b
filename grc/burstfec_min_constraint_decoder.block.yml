# Written by tools/generate.py; change it there.
id: burstfec_min_constraint_decoder
label: Minimum Constraint Length Decoder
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
  default: '4'
- id: taps
  label: Taps
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if taps == 'auto' else 'none' }
- id: window
  label: Window
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if window == 'auto' else 'none' }
- id: burst
  label: Burst
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if burst == 'auto' else 'none' }
- id: allow_propagation
  label: Allow Propagation
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: depth
  label: Depth
  dtype: int
  default: '4'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'min_constraint') }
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
  make: burstfec.decoder_${type}b("min_constraint(n={}, taps={}, window={}, burst={}, allow_propagation={}, depth={}, interleave={}, soft={})".format(${n}, ${taps}, ${window}, ${burst}, ${allow_propagation}, ${depth}, "${interleave}", ${soft}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("min_constraint(n={}, taps={}, window={}, burst={}, allow_propagation={}, depth={}, interleave={}, soft={})", ${n}, "${str(taps).strip(chr(39))}", ${window}, ${burst}, ${allow_propagation}, ${depth}, "${interleave}", ${soft}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  The shortest window that corrects a burst of n bits; or your own taps.

  Rate (n-1)/n. It corrects bursts of n bits, wherever they lie, with a window of
  2n blocks and a guard space of 2n^2 - 1. Choose it for the least latency at
  rates 2/3 and 3/4. burstfec search lists all such codes. The default for n=3
  comes from that search, because the published matrices are lost; the one for n=4
  is Mandelbaum's.

  Any other taps work too, and get the longest burst that passes Wyner and Ash's
  criterion. Taps with which one overload can cause errors for ever are refused.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  n: Bits in a block, of which one is parity.

  taps: For each information lane, the delays that enter the parity.

  window: Syndrome bits that the decoder looks at.

  burst: Longest burst to correct.

  allow_propagation: Accept taps that can cause errors for ever.

  depth: Copies of the code that take turns. It multiplies the burst, the guard
  space and the latency.

  interleave: What they take turns by. bit gains the full factor, but n must
  divide depth - 1.

  soft: Use soft values, where they are given. If false, they are sliced, as in
  the papers.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.75, latency 112 channel bits, corrects bursts of 16 bits
  with a guard space of 115, fills 33 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  With Self-Align it finds the word boundary and the polarity by itself, at the
  start and after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock.

  Source: A. D. Wyner and R. B. Ash (1963) and D. Mandelbaum (1972), as described
  by Rezayat (1979).
file_format: 1
