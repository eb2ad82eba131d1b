# Written by tools/generate.py; change it there.
id: burstfec_forney_decoder
label: Forney Deinterleaver
category: '[Burst FEC]/Code families/Interleavers'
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
- id: branches
  label: Branches
  dtype: int
  default: '12'
- id: step
  label: Step
  dtype: int
  default: '17'
- id: unit
  label: Unit
  dtype: int
  default: '8'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'forney') }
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
  make: burstfec.decoder_${type}b("forney(branches={}, step={}, unit={})".format(${branches}, ${step}, ${unit}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("forney(branches={}, step={}, unit={})", ${branches}, ${step}, ${unit}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Convolutional interleaver, with half the delay of a matrix.

  Deals units in turn to branches delay lines, each step cells longer than the
  last. Any branches neighbours on the channel were at least branches * step - 1
  apart. Choose it for continuous streams. DVB uses 12 branches and step 17 on
  bytes.

  The lines start full of zeros and are flushed at the end, which lengthens a
  frame by (branches - 1) * branches * step units. The deinterleaver removes that
  delay.

  branches: Delay lines: how many ways a burst is split.

  step: Growth in length from one line to the next, in units.

  unit: Bits (or items) that move together; 8 keeps bytes whole.

  As it comes: rate 1, latency 17952 channel bits.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  Source: G. D. Forney, Burst-correcting codes for the classic bursty channel,
  1971.
file_format: 1
