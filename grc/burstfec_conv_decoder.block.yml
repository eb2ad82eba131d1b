# Written by tools/generate.py; change it there.
id: burstfec_conv_decoder
label: Convolutional Decoder (Viterbi)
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
- id: polys
  label: Polys
  dtype: raw
  default: '[79, 109]'
  hide: ${ 'part' if polys == 'auto' else 'none' }
- id: octal
  label: Octal
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if octal == 'auto' else 'none' }
- id: length
  label: Length
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if length == 'auto' else 'none' }
- id: k
  label: k
  dtype: int
  default: '1'
- id: termination
  label: Termination
  dtype: enum
  default: tail
  options: [tail, tailbiting, truncated]
  option_labels: [tail, tailbiting, truncated]
  hide: part
- id: frame
  label: Frame
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if frame == 'auto' else 'none' }
- id: decoder
  label: Decoder
  dtype: enum
  default: auto
  options: [auto, viterbi, hybrid, full, full_feedback, second_lookup, fractional, leading_one, soft_table]
  option_labels: [auto, viterbi, hybrid, full, full_feedback, second_lookup, fractional, leading_one, soft_table]
  hide: part
- id: symbols
  label: Symbols
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if symbols == 'auto' else 'none' }
- id: errors
  label: Errors
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if errors == 'auto' else 'none' }
- id: candidates
  label: Candidates
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if candidates == 'auto' else 'none' }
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'conv') }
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
  make: burstfec.decoder_${type}b("conv(polys={}, octal={}, length={}, k={}, termination={}, frame={}, decoder={}, symbols={}, errors={}, candidates={})".format(${polys}, ${octal}, ${length}, ${k}, "${termination}", ${frame}, "${decoder}", ${symbols}, ${errors}, ${candidates}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("conv(polys={}, octal={}, length={}, k={}, termination={}, frame={}, decoder={}, symbols={}, errors={}, candidates={})", "${str(polys).strip(chr(39))}", "${str(octal).strip(chr(39))}", ${length}, ${k}, "${termination}", ${frame}, "${decoder}", ${symbols}, ${errors}, ${candidates}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Any rate k/n, with soft Viterbi decoding or look-up tables.

  The usual code against noise. It corrects scattered errors, and gains about 2 dB
  from soft values. Put an interleaver after it where errors come in bursts, and
  puncture for a higher rate. It cannot tell when it fails, so put crc or rs
  before it.

  It is on the wire what gr-fec's CC Encoder sends. For CC_TERMINATED,
  CC_TAILBITING and CC_TRUNCATED, give the same termination and frame. For
  CC_STREAMING, give termination=truncated and no frame.

  auto decodes as well as Viterbi's algorithm does, and much faster on a good
  channel. The table decoders are about 3 dB behind it.

  polys: One polynomial for each output, as gr-fec's integers: the lowest bit taps
  the newest bit, and a minus inverts the output. Left out, [79, 109].

  octal: In place of polys, the textbook's octal form, as in [171, 133].

  length: Bits in the register: the constraint length K. Left out, the width of
  the widest polynomial.

  k: Information bits in each step.

  termination: How a frame ends: with zeros that empty the register, in the state
  in which it began, or abruptly.

  frame: End the code and start again after this many information bits. Left out,
  it ends with the packet or stream; tailbiting takes the most.

  decoder: viterbi always runs the full trellis. hybrid runs it only where the
  syndrome shows more than lone errors. auto picks between them as the channel
  changes. The others use only a table.

  symbols: For a table decoder, the steps of syndrome in an address. Left out,
  three constraint lengths, up to 20 bits.

  errors: For a table decoder, the most errors in the patterns that fill the
  table. Left out, enough to fill most of it.

  candidates: For soft_table, the patterns that each address weighs. Left out, 16.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.5, latency 2304 channel bits.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  With Self-Align it finds the word boundary and the polarity by itself, at the
  start and after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock.

  Source: A. J. Viterbi, IEEE Trans. Inf. Theory 13(2), 1967; D. L. Bitzer and
  others, US patent 5,381,425, 1995.
file_format: 1
