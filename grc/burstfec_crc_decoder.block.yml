# Written by tools/generate.py; change it there.
id: burstfec_crc_decoder
label: CRC Decoder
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
- id: name
  label: Name
  dtype: enum
  default: crc32
  options: [auto, crc32, crc32c, crc32_mpeg2, crc8, crc16_ccsds, crc16_dab, crc16_x25, crc16_xmodem, crc16_kermit, crc16_arc, crc16_modbus, crc24_lte, crc64_xz]
  option_labels: [auto, crc32, crc32c, crc32_mpeg2, crc8, crc16_ccsds, crc16_dab, crc16_x25, crc16_xmodem, crc16_kermit, crc16_arc, crc16_modbus, crc24_lte, crc64_xz]
  hide: part
- id: poly
  label: Poly
  dtype: string
  default: auto
  hide: ${ 'part' if poly == 'auto' else 'none' }
- id: width
  label: Width
  dtype: raw
  default: '''auto'''
  hide: ${ 'part' if width == 'auto' else 'none' }
- id: start
  label: Start
  dtype: string
  default: auto
  hide: ${ 'part' if start == 'auto' else 'none' }
- id: final_xor
  label: Final Xor
  dtype: string
  default: auto
  hide: ${ 'part' if final_xor == 'auto' else 'none' }
- id: bit_order
  label: Bit Order
  dtype: enum
  default: auto
  options: [auto, msb, lsb]
  option_labels: [auto, msb, lsb]
  hide: part
- id: byte_order
  label: Byte Order
  dtype: enum
  default: auto
  options: [auto, big, little]
  option_labels: [auto, big, little]
  hide: part
- id: block
  label: Block
  dtype: raw
  default: '1024'
  hide: ${ 'part' if block == 'auto' else 'none' }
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
  dtype: ${ __import__('gnuradio.burstfec').burstfec.runtime.check_code(vars(), 'crc') }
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
  make: burstfec.decoder_${type}b("crc(name={}, poly={}, width={}, start={}, final_xor={}, bit_order={}, byte_order={}, block={})".format("${name}", ${poly}, ${width}, ${start}, ${final_xor}, "${bit_order}", "${byte_order}", ${block}), ${packed}, ${length_tag}, ${align})
cpp_templates:
  includes:
  - '#include <gnuradio/burstfec/decoder.h>'
  - '#include <spdlog/fmt/fmt.h>'
  declarations: gr::burstfec::decoder_${type}b::sptr ${id};
  make: this->${id} = gr::burstfec::decoder_${type}b::make(fmt::format("crc(name={}, poly={}, width={}, start={}, final_xor={}, bit_order={}, byte_order={}, block={})", "${name}", ${poly}, ${width}, ${start}, ${final_xor}, "${bit_order}", "${byte_order}", ${block}), ${packed}, ${length_tag}, ${align});
  link:
  - gnuradio::gnuradio-burstfec
  packages: [gnuradio-burstfec]
  translations:
    '''': '"'
    'True': 'true'
    'False': 'false'
documentation: |-
  Adds a check, so that any chain can report failure.

  Put it first in a chain. It corrects nothing, but it has the last word: data
  that the later stages got wrong is reported as failed, unless by a chance of one
  in 2^width. crc() is the CRC-32 of Ethernet and zip.

  Without block there is one check, at the end of each frame or PDU. An endless
  stream has no end, so give it block: a check then follows every so many bits,
  and each failed block is flagged by itself.

  For a check that has no name here, copy width, poly, init (start) and xorout
  (final_xor) from a catalogue, and give bit_order=lsb if it is reflected.
  crc16_ccsds is also known as CCITT-FALSE, and crc16_x25 is that of HDLC and
  AX.25.

  name: A well-known check. With auto it is crc32, unless poly is given.

  poly: Generator. Given width, its highest term may be left out.

  width: Check bits. Left out, the degree of poly, if that is whole bytes.

  start: The register before the first bit. Left out, 0.

  final_xor: Added to the check before it is sent. Left out, 0.

  bit_order: Which bit of each byte is divided first. With poly, auto is msb.

  byte_order: How the check is sent. With auto, little for a reflected check and
  otherwise big.

  block: Information bits for each check. Left out, the whole frame.

  A field that may be left out takes 'auto'.

  As it comes: rate 0.97, latency 1056 channel bits, detects bursts of 18 bits.

  Bytes hold one bit each, or eight (most significant first) when Packed. Soft
  values are floats of any scale: positive means 1, and 0 means erased. With a
  Length Tag Key, each tagged frame is coded on its own; without one, the whole
  stream is one frame, whose tail goes out when the input ends.

  Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it
  came, tagged fec_failed. A best guess from soft values is tagged fec_unchecked.
  The status port reports all three.

  With Self-Align it finds the word boundary and the polarity by itself, at the
  start and after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock.

  Source: R. N. Williams, A painless guide to CRC error detection algorithms,
  1993.
file_format: 1
