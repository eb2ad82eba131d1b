# Written by tools/generate.py; change it there.
id: burstfec_golden_decoder
label: Golden Deinterleaver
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
- id: size
  label: Size
  dtype: int
  default: '1024'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'golden') }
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
  make: burstfec.decoder_${type}b("golden(size={})".format(${size}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("golden(size={})", ${size}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Spreads a burst evenly over a packet of any length, with no fill and no table.

  Choose it for packets under conv. A burst that covers a fifth of the packet then
  takes about one coded bit in five, wherever it falls.

  In a block of n bits, bit i (from 0) is sent at place i * P mod n. The stride P
  starts as 610 * n / 1597, rounded down, and grows by one until it has no factor
  in common with n.

  A frame shorter than size is one block of its own length, so by default a whole
  packet is one block. An endless stream needs a smaller size. The chain has no
  guarantee; matrix gives one.

  size: Most bits (or items) in a block.

  As it comes: rate 1, latency 2048 channel bits.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  Source: S. Crozier, J. Lodge, P. Guinand and A. Hunt, Performance of turbo codes
  with relative prime and golden interleaving strategies, Int. Mobile Satellite
  Conf., 1999.
file_format: 1
