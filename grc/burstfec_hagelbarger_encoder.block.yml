# Written by tools/generate.py; change it there.
id: burstfec_hagelbarger_encoder
label: Hagelbarger Encoder
category: '[Burst FEC]/Code families/Convolutional codes'
flags: [python, cpp]
parameters:
- id: n
  label: n
  dtype: int
  default: '2'
- id: spread
  label: Spread
  dtype: int
  default: '8'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'hagelbarger') }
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
  make: burstfec.encoder_bb("hagelbarger(n={}, spread={}, depth={}, interleave={})".format(${n}, ${spread}, ${depth}, "${interleave}"), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("hagelbarger(n={}, spread={}, depth={}, interleave={})", ${n}, ${spread}, ${depth}, "${interleave}"), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  The first burst-correcting convolutional code.

  Rate (n-1)/n. It corrects bursts of n * spread bits. At n=2 the guard space is
  three bursts and one bit, next to the least that any code of rate 1/2 can have.
  At higher rates rodgers and hsu need less.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  n: Bits in a block, of which one is parity.

  spread: The burst length, in blocks.

  depth: Copies of the code that take turns. It multiplies the burst, the guard
  space and the latency.

  interleave: What they take turns by. bit gains the full factor, but n must
  divide depth - 1.

  As it comes: rate 0.5, latency 50 channel bits, corrects bursts of 16 bits with
  a guard space of 49, fills 33 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: D. W. Hagelbarger (1959), as described by M. Rezayat, Burst-error-
  correcting convolutional codes, 1979.
file_format: 1
