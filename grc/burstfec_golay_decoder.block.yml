# Written by tools/generate.py; change it there.
id: burstfec_golay_decoder
label: Golay Decoder
category: '[Burst FEC]/Code families/Block codes'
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
  default: '24'
- id: form
  label: Form
  dtype: enum
  default: cyclic
  options: [cyclic, matrix]
  option_labels: [cyclic, matrix]
  hide: part
- id: g
  label: g
  dtype: string
  default: auto
  hide: ${ 'part' if g == 'auto' else 'none' }
- id: errors
  label: Errors
  dtype: int
  default: '3'
- id: invert_parity
  label: Invert Parity
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'golay') }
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
  make: burstfec.decoder_${type}b("golay(n={}, form={}, g={}, errors={}, invert_parity={}, soft={})".format(${n}, "${form}", ${g}, ${errors}, ${invert_parity}, ${soft}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("golay(n={}, form={}, g={}, errors={}, invert_parity={}, soft={})", ${n}, "${form}", ${g}, ${errors}, ${invert_parity}, ${soft}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Corrects any three wrong bits in a word with 12 of information.

  Choose it for short headers. With n=24 it also detects any four wrong bits. With
  n=23 every word is within three bits of a codeword, so hard bits never fail
  unless errors is lowered. For longer bursts, follow it with a matrix that has
  one word in each row. Given soft values, it fills n - 12 erasures in a row, or 9
  in the matrix form, which is the limit.

  The cyclic form sends the information, the 11 checks of g and, with n=24, an
  even parity bit. The matrix form sends 12 checks from a fixed matrix and then
  the information, as the GomSpace AX100 radio and liquid-dsp do.

  n: Bits in a word.

  form: Which checks are sent, and where.

  g: Generator of the cyclic form: 0o6165, if left out, or 0o5343.

  errors: Most wrong bits to correct in a word; 0 only detects.

  invert_parity: Send the check bits inverted.

  soft: Use soft values, where they are given. If false, they are sliced, as in
  the papers.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.5, latency 24 channel bits, corrects bursts of 3 bits with a
  guard space of 23, fills 12 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  With Self-Align it finds the word boundary and the polarity by itself, at the
  start and after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock.

  Source:
file_format: 1
