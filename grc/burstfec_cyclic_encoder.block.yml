# Written by tools/generate.py; change it there.
id: burstfec_cyclic_encoder
label: Cyclic Encoder
category: '[Burst FEC]/Code families/Block codes'
flags: [python, cpp]
parameters:
- id: g
  label: g
  dtype: string
  default: auto
  hide: ${ 'part' if g == 'auto' else 'none' }
- id: n
  label: n
  dtype: raw
  default: '63'
  hide: ${ 'part' if n == 'auto' else 'none' }
- id: k
  label: k
  dtype: raw
  default: '51'
  hide: ${ 'part' if k == 'auto' else 'none' }
- id: burst
  label: Burst
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if burst == 'auto' else 'none' }
- id: wrap
  label: Wrap
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: part
- id: decoder
  label: Decoder
  dtype: enum
  default: trap
  options: [trap, shortest]
  option_labels: [trap, shortest]
  hide: part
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'cyclic') }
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
  make: burstfec.encoder_bb("cyclic(g={}, n={}, k={}, burst={}, wrap={}, decoder={}, depth={}, invert_parity={})".format(${g}, ${n}, ${k}, ${burst}, ${wrap}, "${decoder}", ${depth}, ${invert_parity}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("cyclic(g={}, n={}, k={}, burst={}, wrap={}, decoder={}, depth={}, invert_parity={})", ${g}, ${n}, ${k}, ${burst}, ${wrap}, "${decoder}", ${depth}, ${invert_parity}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Any cyclic or shortened cyclic code, decoded by error trapping.

  Corrects one burst in each word. Give a generator g, or only n and k to pick one
  of 77 short codes that come close to the Reiger bound of two check bits per bit
  of burst. Choose it for short words, or to match a standard such as RDS, POCSAG
  or GSM. Given soft values, it fills any n - k erasures in a row, which is the
  limit.

  Each step up in burst about doubles the chance that a ruined word is accepted as
  corrected, so set it no higher than the channel needs. Above the code's
  capability, ambiguous words fail. decoder=shortest is Gallager's decoder: it
  also corrects many longer bursts, but rarely notices a word that it cannot
  repair.

  g: Generator polynomial. Left out, n and k pick one from the table.

  n: Bits in a word. Left out, it follows from k, or is the full length.

  k: Information bits in a word.

  burst: Longest burst to correct in a word; 0 only detects. Left out, all that
  the code can.

  wrap: Also correct bursts that run round the end of a full-length word.

  decoder: Error trapping, or the shortest burst that fits.

  depth: Words interleaved bit by bit. It multiplies the burst length.

  invert_parity: Send the check bits inverted, as GSM does.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.81, latency 63 channel bits, corrects bursts of 5 bits with
  a guard space of 62, fills 12 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, chapter
  20 and Table 20.3.
file_format: 1
