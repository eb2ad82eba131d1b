# Written by tools/generate.py; change it there.
id: burstfec_puncture_decoder
label: Puncture Decoder
category: '[Burst FEC]/Code families/Helpers'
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
- id: pattern
  label: Pattern
  dtype: string
  default: 3/4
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'puncture') }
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
  make: burstfec.decoder_${type}b("puncture(pattern={})".format(${pattern}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("puncture(pattern={})", ${pattern}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Raises the rate of a convolutional code by leaving bits out.

  Goes right after conv, in the same spec. The pattern runs over the coded bits in
  the order in which they are sent, from the start of each frame, and repeats: 1
  sends a bit and 0 leaves it out. The decoder puts erasures in the gaps, also for
  hard input. A pattern that the code could not undo on a perfect channel is
  refused. With no code before it, the decoder has nothing to fill the gaps with,
  and reports failure.

  The named rates are for a code of rate 1/2. With conv(octal=[171, 133]), 2/3,
  3/4, 5/6 and 7/8 are those of CCSDS and DVB. In a long pattern, ^ repeats and +
  joins: 1110^2+10 is 1110111010.

  pattern: A rate from 2/3 to 7/8, or ones and zeros such as 110110.

  As it comes: rate 0.75, latency 1536 channel bits.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  With Self-Align it finds the word boundary and the polarity by itself, at the
  start and after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock.

  Source: Y. Yasuda, K. Kashiki and Y. Hirata, IEEE Trans. Commun. 32(3), 1984;
  CCSDS 131.0-B.
file_format: 1
