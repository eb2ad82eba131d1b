# Written by tools/generate.py; change it there.
id: burstfec_ldpc_decoder
label: LDPC Decoder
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
  dtype: raw
  default: '512'
  hide: ${ 'part' if n == 'auto' else 'none' }
- id: k
  label: k
  dtype: raw
  default: '256'
  hide: ${ 'part' if k == 'auto' else 'none' }
- id: circulants
  label: Circulants
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if circulants == 'auto' else 'none' }
- id: lift
  label: Lift
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if lift == 'auto' else 'none' }
- id: punctured
  label: Punctured
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if punctured == 'auto' else 'none' }
- id: bursts
  label: Bursts
  dtype: enum
  default: auto
  options: [auto, 'false']
  option_labels: [auto, 'false']
  hide: part
- id: iterations
  label: Iterations
  dtype: int
  default: '200'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'ldpc') }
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
  make: burstfec.decoder_${type}b("ldpc(n={}, k={}, circulants={}, lift={}, punctured={}, bursts={}, iterations={})".format(${n}, ${k}, ${circulants}, ${lift}, ${punctured}, "${bursts}", ${iterations}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("ldpc(n={}, k={}, circulants={}, lift={}, punctured={}, bursts={}, iterations={})", ${n}, ${k}, "${str(circulants).strip(chr(39))}", ${lift}, ${punctured}, "${bursts}", ${iterations}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Comes close to the channel's capacity, and locates bursts while it decodes.

  A low-density parity-check code, decoded by iteration. n and k name one of the
  nine CCSDS codes: (128, 64), (256, 128) and (512, 256) for telecommand; (1280,
  1024), (1536, 1024), (2048, 1024), (5120, 4096), (6144, 4096) and (8192, 4096)
  for telemetry. Any other quasi-cyclic code is given by circulants and lift.
  Choose it where the signal is weak or errors are many, and put shuffle() after
  it if they come in bursts.

  It takes hard bits, or soft values of any scale. When a word is slow to decode,
  the decoder works out where the bursts lie, through any interleaver, and trusts
  those bits less. It needs no description of the channel.

  No pattern of errors is guaranteed to be corrected. A word whose checks do not
  all hold in the end is passed on untouched, and reported as failed. The three
  short codes can, rarely, settle on a wrong word, so put crc() in front of them.
  burstfec verify proves the longest burst of erasures that is always filled.

  n: Bits sent in a word.

  k: Information bits in a word.

  circulants: The matrix of a code of your own, as a list of [row, column, shift].
  The information comes first, and the last columns are the parity.

  lift: With circulants: the size of each, in bits.

  punctured: With circulants: bits at the end of a word that are not sent.

  bursts: Whether to locate bursts. With false, errors count as independent.

  iterations: Most passes over a word.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.5, latency 512 channel bits.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  With Self-Align it finds the word boundary and the polarity by itself, at the
  start and after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock.

  Source: CCSDS 131.0-B, TM Synchronization and Channel Coding, and CCSDS 231.0-B,
  its counterpart for telecommand. A. W. Eckford, F. R. Kschischang and S.
  Pasupathy, Analysis of low-density parity-check codes for the Gilbert-Elliott
  channel, IEEE Trans. Inf. Theory, 2005.
file_format: 1
