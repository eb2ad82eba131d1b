# Written by tools/generate.py; change it there.
id: burstfec_gallager_decoder
label: Gallager Adaptive Decoder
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
- id: span
  label: Span
  dtype: int
  default: '50'
- id: hold
  label: Hold
  dtype: int
  default: '20'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'gallager') }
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
  make: burstfec.decoder_${type}b("gallager(span={}, hold={}, soft={})".format(${span}, ${hold}, ${soft}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("gallager(span={}, hold={}, soft={})", ${span}, ${hold}, ${soft}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Corrects almost all long bursts, with a guard space of about one burst.

  Rate 1/2. It votes on scattered errors until a vote is split, and then repairs
  the burst from parity that is sent span + hold + 5 blocks later. Only bursts of
  6 bits are guaranteed, but almost all up to 2 * (span - 5) are corrected, with a
  third of the guard space that a guarantee would need. One error in that later
  parity spoils the repair. Choose it for dense bursts with clean gaps.

  Our source leaves the inner code and the switching test open; those are our own.

  Stream decoders tag each change of mode fec_burst_mode, and mode_changes counts
  them.

  The decoder cannot detect failure. corrected means that it changed bits, and
  unchecked that it did not or had to guess; beyond the guarantee, either may hide
  errors.

  span: The longest likely burst, in blocks.

  hold: Clean blocks that end burst mode. More are safer, and add latency.

  soft: Use soft values, where they are given. If false, they are sliced, as in
  the papers.

  As it comes: rate 0.5, latency 150 channel bits, corrects bursts of 6 bits with
  a guard space of 152, fills 151 erasures in a row.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  With Self-Align it finds the word boundary and the polarity by itself, at the
  start and after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock.

  Source: R. G. Gallager (1965), as described by Rezayat (1979).
file_format: 1
