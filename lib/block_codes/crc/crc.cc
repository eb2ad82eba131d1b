// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/crc/crc_stage.h"
#include "core/presets.h"

namespace gr::burstfec {
namespace {

constexpr int64_t longest_block = int64_t{ 1 } << 24;

const presets<crc_design> known{
    { "crc32", crc32_design },
    { "crc32c", { 32, 0x1edc6f41, 0xffffffff, 0xffffffff, true } },
    { "crc32_mpeg2", { 32, 0x04c11db7, 0xffffffff, 0, false } },
    { "crc8", { 8, 0x07, 0, 0, false } },
    { "crc16_ccsds", { 16, 0x1021, 0xffff, 0, false } },
    { "crc16_dab", { 16, 0x1021, 0xffff, 0xffff, false } },
    { "crc16_x25", { 16, 0x1021, 0xffff, 0xffff, true } },
    { "crc16_xmodem", { 16, 0x1021, 0, 0, false } },
    { "crc16_kermit", { 16, 0x1021, 0, 0, true } },
    { "crc16_arc", { 16, 0x8005, 0, 0, true } },
    { "crc16_modbus", { 16, 0x8005, 0xffff, 0, true } },
    { "crc24_lte", { 24, 0x864cfb, 0, 0, false } },
    { "crc64_xz", { 64, 0x42f0e1eba9ea3693, UINT64_MAX, UINT64_MAX, true } },
};

// Catalogues leave out the highest term, so 0x1021 alone would be misread as 12 bits wide.
size_t read_width(arguments& values, const gf2_poly& poly)
{
    if (!values.has("width")) {
        if (poly.degree() % 8 != 0) {
            values.refuse(
                "poly",
                concat(
                    "give width as well: ", poly.degree(), " if poly includes its highest term, "),
                concat("or perhaps ", round_up(poly.degree(), 8), " if it is from a catalogue"));
        }
        values.settle("width", poly.degree());
        values.check_range("width");
    }
    if (poly.degree() > values.size("width")) {
        values.refuse("width", "poly has degree ", poly.degree(), ", which is more than width");
    }
    return values.size("width");
}

crc_design read_own_design(arguments& values)
{
    const gf2_poly poly = values.polynomial("poly");
    if (!poly.coefficient(0)) {
        values.refuse("poly",
                      "poly must end in +1; write it highest power first, even if bit_order=lsb");
    }
    const size_t width = read_width(values, poly);
    const uint64_t low_terms = poly.word(0) & low_mask(width);
    values.settle("poly", (gf2_poly::monomial(width) + gf2_poly(low_terms)).octal());
    if (!values.has("bit_order")) {
        values.settle("bit_order", "msb");
    }
    return { width,
             low_terms,
             read_register(values, "start", width, 0),
             read_register(values, "final_xor", width, 0),
             values.word("bit_order") == "lsb" };
}

std::shared_ptr<const stage> build(arguments& values)
{
    if (values.word("bit_order") == "auto") {
        values.forget("bit_order");
    }
    const auto preset =
        read_preset(values, known, { "poly", "width", "start", "final_xor", "bit_order" });
    crc_design design = preset ? *preset : read_own_design(values);
    const bool whole_bytes = design.width % 8 == 0;
    if (values.word("byte_order") == "auto") {
        values.settle("byte_order", design.reflected && whole_bytes ? "little" : "big");
    }
    design.little_endian = values.word("byte_order") == "little";
    if (design.little_endian && !whole_bytes) {
        values.refuse("byte_order", "byte_order=little needs a width of whole bytes");
    }
    return make_crc_stage(design,
                          values.has("block") ? std::optional(values.size("block")) : std::nullopt);
}

const registration<stage> crc(
    { "crc",
      "CRC",
      "Helpers",
      "Adds a check, so that any chain can report failure",
      "Put it first in a chain. It corrects nothing, but it has the last word: data that the "
      "later stages got wrong is reported as failed, unless by a chance of one in 2^width. "
      "crc() is the CRC-32 of Ethernet and zip.\n\n"
      "Without `block` there is one check, at the end of each frame or PDU. An endless stream "
      "has no end, so give it `block`: a check then follows every so many bits, and each "
      "failed block is flagged by itself.\n\n"
      "For a check that has no name here, copy width, poly, init (`start`) and xorout "
      "(`final_xor`) from a catalogue, and give bit_order=lsb if it is reflected. crc16_ccsds "
      "is also known as CCITT-FALSE, and crc16_x25 is that of HDLC and AX.25.",
      "R. N. Williams, A painless guide to CRC error detection algorithms, 1993.",
      { "crc(name=crc32, block=1024)",
        "crc()",
        "crc(name=crc16_dab, block=240)",
        "crc(poly=0x05, width=5, start=0x1f, final_xor=0x1f, bit_order=lsb)" },
      { name_parameter(known, "A well-known check. With auto it is crc32, unless poly is given."),
        parameter::polynomial("poly", "Generator. Given width, its highest term may be left out.")
            .or_automatic(),
        parameter::integer(
            "width", 1, 64, "Check bits. Left out, the degree of poly, if that is whole bytes.")
            .or_automatic(),
        parameter::text("start", "The register before the first bit. Left out, 0.").or_automatic(),
        parameter::text("final_xor", "Added to the check before it is sent. Left out, 0.")
            .or_automatic(),
        parameter::choice("bit_order",
                          { "auto", "msb", "lsb" },
                          "Which bit of each byte is divided first. With poly, auto is msb."),
        parameter::choice(
            "byte_order",
            { "auto", "big", "little" },
            "How the check is sent. With auto, little for a reflected check and otherwise big."),
        parameter::integer("block",
                           1,
                           longest_block,
                           "Information bits for each check. Left out, the whole frame.")
            .or_automatic() } },
    build);

} // namespace
} // namespace gr::burstfec
