# Written by tools/generate.py; change it there.
id: burstfec_ramsey_decoder
label: Ramsey Deinterleaver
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
- id: n1
  label: n1
  dtype: int
  default: '16'
- id: n2
  label: n2
  dtype: int
  default: '64'
- id: unit
  label: Unit
  dtype: int
  default: '1'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'ramsey') }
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
  make: burstfec.decoder_${type}b("ramsey(n1={}, n2={}, unit={})".format(${n1}, ${n2}, ${unit}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("ramsey(n1={}, n2={}, unit={})", ${n1}, ${n2}, ${unit}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Convolutional interleaver that keeps close inputs a set distance apart.

  Units fewer than n1 apart at the input end up at least n2 apart on the channel,
  so a burst of n2 becomes single errors at least n1 apart. Choose it to put a
  code for scattered errors, with a memory under n1, on a channel with bursts up
  to n2.

  A frame grows by n1 * (n2 - 1) units of flush. The deinterleaver removes that
  delay.

  n1: Least distance between the errors of a burst after deinterleaving.

  n2: Longest burst. It must exceed n1 + 1 and share no factor with it.

  unit: Bits (or items) that move together; 8 keeps bytes whole.

  As it comes: rate 1, latency 1008 channel bits.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  Source: J. L. Ramsey, Realization of optimum interleavers, 1970.
file_format: 1
