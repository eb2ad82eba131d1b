# Written by tools/generate.py; change it there.
id: burstfec_min_constraint_encoder
label: Minimum Constraint Length Encoder
category: '[Burst FEC]/Code families/Convolutional codes'
flags: [python, cpp]
parameters:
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'min_constraint') }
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
  make: burstfec.encoder_bb("min_constraint(n={}, taps={}, window={}, burst={}, allow_propagation={}, depth={}, interleave={})".format(${n}, ${taps}, ${window}, ${burst}, ${allow_propagation}, ${depth}, "${interleave}"), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("min_constraint(n={}, taps={}, window={}, burst={}, allow_propagation={}, depth={}, interleave={})", ${n}, "${str(taps).strip(chr(39))}", ${window}, ${burst}, ${allow_propagation}, ${depth}, "${interleave}"), ${packed}, ${length_tag});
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

  A field that may be left out takes 'auto'.

  As it comes: rate 0.75, latency 112 channel bits, corrects bursts of 16 bits
  with a guard space of 115, fills 33 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: A. D. Wyner and R. B. Ash (1963) and D. Mandelbaum (1972), as described
  by Rezayat (1979).
file_format: 1
