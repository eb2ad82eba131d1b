# Written by tools/generate.py; change it there.
id: burstfec_shuffle_decoder
label: Shuffle Deinterleaver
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
- id: seed
  label: Seed
  dtype: int
  default: '0'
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'shuffle') }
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
  make: burstfec.decoder_${type}b("shuffle(size={}, seed={})".format(${size}, ${seed}), ${packed}, ${length_tag})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("shuffle(size={}, seed={})", ${size}, ${seed}), ${packed}, ${length_tag});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Pseudo-random interleaver that keeps neighbours apart, and needs no fill.

  Sends each block of size bits in a fixed pseudo-random order. Choose it for the
  iterative decoders: between conv and dqpsk, or after ldpc. In a block of 4,096
  bits or more, any 32 neighbours on the air come from at least 32 bits apart, and
  a burst of 30% of the block never takes two bits in a row.

  A short last block gets an order of its own, so a frame keeps its length. Such a
  block may be too short to spread a burst, so the chain has no guarantee; matrix
  gives one.

  size: Bits (or items) in a block.

  seed: Picks the order. Both ends need the same.

  As it comes: rate 1, latency 2048 channel bits.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  Source: S. Dolinar and D. Divsalar, Weight distributions for turbo codes using
  random and nonrandom permutations, JPL TDA Progress Report 42-122, 1995.
file_format: 1
