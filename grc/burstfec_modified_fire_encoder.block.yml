# Written by tools/generate.py; change it there.
id: burstfec_modified_fire_encoder
label: Modified Fire Encoder
category: '[Burst FEC]/Code families/Block codes'
flags: [python, cpp]
parameters:
- id: g
  label: g
  dtype: string
  default: 0o12463471
- id: n
  label: n
  dtype: raw
  default: '63'
  hide: ${ 'part' if n == 'auto' else 'none' }
- id: burst
  label: Burst
  dtype: raw
  default: '9'
  hide: ${ 'part' if burst == 'auto' else 'none' }
- id: errors
  label: Errors
  dtype: raw
  default: '2'
  hide: ${ 'part' if errors == 'auto' else 'none' }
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'modified_fire') }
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
  make: burstfec.encoder_bb("modified_fire(g={}, n={}, burst={}, errors={}, depth={}, invert_parity={})".format(${g}, ${n}, ${burst}, ${errors}, ${depth}, ${invert_parity}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/encoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::encoder_bb::sptr ${id};
  make: this->${id} = gr::burstfec::encoder_bb::make(fmt::format("modified_fire(g={}, n={}, burst={}, errors={}, depth={}, invert_parity={})", ${g}, ${n}, ${burst}, ${errors}, ${depth}, ${invert_parity}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Corrects one burst in a word, or a few wrong bits anywhere in it.

  The generator is the least common multiple of a Fire code's and a BCH code's.
  Each word survives one burst of up to burst bits, which may run round its end,
  or any errors wrong bits, but not both at once. Choose it for short words on a
  channel with both bursts and background noise. Given soft values, it fills any n
  - k erasures in a row, which is the limit.

  Any cyclic generator of degree up to 64 will do: the two limits are checked
  against it. At n=63, 0o2504671 takes 2 errors or a burst of 6, 0o12463471 takes
  2 or 9, and 0o1700416317 takes 3 or 12, or else 4 or 9.

  g: Generator polynomial.

  n: Bits in a word. Left out, the full length.

  burst: Longest burst to correct. Left out, all that errors allows.

  errors: Most wrong bits to correct. Left out, all that the code can.

  depth: Words interleaved bit by bit. It multiplies the burst length.

  invert_parity: Send the check bits inverted, as GSM does.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.667, latency 63 channel bits, corrects bursts of 9 bits with
  a guard space of 62, fills 21 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Source: S. Lin and D. J. Costello, Error Control Coding, 2nd ed., 2004, section
  20.5.3.
file_format: 1
