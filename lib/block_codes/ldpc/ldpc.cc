// SPDX-License-Identifier: GPL-3.0-or-later
#include "block_codes/ldpc/ldpc_stage.h"

#include <set>

namespace gr::burstfec::ldpc {
namespace {

// These keep the elimination, which runs when a matrix is named, to a fraction of a second.
constexpr int64_t max_lift = 2048;
constexpr int64_t max_columns = 256;
constexpr int64_t max_word_bits = 65536;

//! About as many as fit a spec that is written out in full.
constexpr size_t max_circulants = 256;

constexpr int64_t max_iterations = 1000;

check_matrix read_ccsds(const arguments& values)
{
    for (const std::string key : { "lift", "punctured" }) {
        if (values.has(key)) {
            values.refuse(key, key, " needs circulants; n and k alone name a CCSDS code");
        }
    }
    std::vector<std::string> known;
    for (const check_matrix& each : ccsds_matrices()) {
        if (values.has("n") && values.has("k") && values.size("n") == each.n() &&
            values.size("k") == each.k()) {
            return each;
        }
        known.push_back(concat("(", each.n(), ", ", each.k(), ")"));
    }
    values.refuse("n", "give circulants and lift, or one of these (n, k): ", join(known, ", "));
}

check_matrix read_circulants(const arguments& values)
{
    check_matrix matrix{ values.size("lift"), 0, 0, values.size("punctured"), {} };
    const std::vector<spec_value>& items = values.value("circulants").items;
    if (items.empty() || items.size() > max_circulants) {
        values.refuse(
            "circulants", "give 1 to ", max_circulants, " circulants, not ", items.size());
    }
    std::set<std::vector<int64_t>> seen;
    for (const spec_value& item : items) {
        const std::vector<int64_t> numbers = values.integers(item, "circulants", 0, max_word_bits);
        const auto refuse = [&](const auto&... cause) {
            values.refuse("circulants", "the circulant ", item.text(), cause...);
        };
        if (numbers.size() != 3) {
            refuse(" must be [row, column, shift]");
        }
        if (std::max(numbers[0], numbers[1]) >= max_columns) {
            refuse(" lies outside the largest matrix, which has ", max_columns, " columns");
        }
        if (numbers[2] >= values.integer("lift")) {
            refuse(" must have a shift below the lift of ", matrix.lift);
        }
        if (!seen.insert(numbers).second) {
            refuse(" is given twice");
        }
    }
    for (const std::vector<int64_t>& numbers : seen) {
        const circulant each{ static_cast<uint16_t>(numbers[0]),
                              static_cast<uint16_t>(numbers[1]),
                              static_cast<uint16_t>(numbers[2]) };
        matrix.rows = std::max<size_t>(matrix.rows, each.row + 1);
        matrix.columns = std::max<size_t>(matrix.columns, each.column + 1);
        matrix.circulants.push_back(each);
    }
    return matrix;
}

void check_shape(const arguments& values, const check_matrix& matrix)
{
    if (matrix.columns <= matrix.rows) {
        values.refuse("circulants", "the matrix needs more columns than rows, for information");
    }
    if (matrix.bits() > max_word_bits) {
        values.refuse(
            "lift", "a word would have ", matrix.bits(), " bits, and the limit is ", max_word_bits);
    }
    if (const size_t parity = matrix.rows * matrix.lift; matrix.punctured >= parity) {
        values.refuse("punctured", "punctured must be less than the ", parity, " parity bits");
    }
    std::vector<size_t> in_row(matrix.rows);
    std::vector<size_t> in_column(matrix.columns);
    for (const circulant& each : matrix.circulants) {
        in_row[each.row]++;
        in_column[each.column]++;
    }
    for (size_t row = 0; row < matrix.rows; row++) {
        if (in_row[row] < 2 || in_row[row] > max_row_weight) {
            values.refuse("circulants",
                          concat("row ", row, " has ", in_row[row], " circulants"),
                          ", and a row needs 2 to ",
                          max_row_weight);
        }
    }
    if (const auto empty = std::find(in_column.begin(), in_column.end(), 0);
        empty != in_column.end()) {
        values.refuse("circulants",
                      "column ",
                      empty - in_column.begin(),
                      " has no circulant, so nothing would check its bits");
    }
}

//! Whether the punctured bits of a word without errors can be worked out.
bool restores_punctured(const ldpc_stage& code)
{
    std::vector<int8_t> zeros(code.n(), -1);
    zeros.resize(code.matrix().bits());
    layered_word word(code.plan());
    word.write(zeros.data());
    return word.fill_erasures() == layered_word::filling::complete;
}

void check_code(arguments& values, const ldpc_stage& code)
{
    for (const auto& [key, size] : { std::pair("n", code.n()), std::pair("k", code.k()) }) {
        if (values.has(key) && values.size(key) != size) {
            values.refuse(key, "these circulants give ", key, "=", size, "; leave ", key, " out");
        }
        values.settle(key, size);
    }
    // Files and blocks name a code by its canonical spec, which must be one that can be read.
    if (const size_t length = values.canonical().size(); length > max_spec_length) {
        values.refuse("circulants",
                      "written out in full, this spec would have ",
                      length,
                      " characters, and the limit is ",
                      max_spec_length);
    }
    if (!code.steps()) {
        values.refuse("circulants",
                      "this matrix cannot be encoded: its last ",
                      code.matrix().rows,
                      " columns, which hold the parity, are singular. Put independent columns "
                      "last, and leave out any row that is a sum of others");
    }
    if (!restores_punctured(code)) {
        values.refuse("punctured",
                      "the decoder could never work out so many punctured bits: each check on one "
                      "of them would hold another");
    }
}

std::shared_ptr<const stage> build(arguments& values)
{
    const decoder_settings settings{ values.size("iterations"), values.word("bursts") == "auto" };
    if (!values.has("circulants")) {
        return std::make_shared<ldpc_stage>(read_ccsds(values), settings);
    }
    if (!values.has("punctured")) {
        values.settle("punctured", 0);
    }
    const check_matrix matrix = read_circulants(values);
    check_shape(values, matrix);
    std::vector<std::string> sorted;
    sorted.reserve(matrix.circulants.size());
    for (const auto [row, column, shift] : matrix.circulants) {
        sorted.push_back(concat("[", row, ",", column, ",", shift, "]"));
    }
    values.settle("circulants", "[" + join(sorted, ",") + "]");
    const auto code = std::make_shared<ldpc_stage>(matrix, settings);
    check_code(values, *code);
    return code;
}

const registration<stage> ldpc(
    { "ldpc",
      "LDPC",
      "Block codes",
      "Comes close to the channel's capacity, and locates bursts while it decodes",
      "A low-density parity-check code, decoded by iteration. n and k name one of the nine CCSDS "
      "codes: (128, 64), (256, 128) and (512, 256) for telecommand; (1280, 1024), (1536, 1024), "
      "(2048, 1024), (5120, 4096), (6144, 4096) and (8192, 4096) for telemetry. Any other "
      "quasi-cyclic code is given by `circulants` and `lift`. Choose it where the signal is weak "
      "or errors are many, and put shuffle() after it if they come in bursts.\n\n"
      "It takes hard bits, or soft values of any scale. When a word is slow to decode, the decoder "
      "works out where the bursts lie, through any interleaver, and trusts those bits less. It "
      "needs no description of the channel.\n\n"
      "No pattern of errors is guaranteed to be corrected. A word whose checks do not all hold in "
      "the end is passed on untouched, and reported as failed. The three short codes can, rarely, "
      "settle on a wrong word, so put crc() in front of them. `burstfec verify` proves the longest "
      "burst of erasures that is always filled.",
      "CCSDS 131.0-B, TM Synchronization and Channel Coding, and CCSDS 231.0-B, its counterpart "
      "for telecommand. A. W. Eckford, F. R. Kschischang and S. Pasupathy, Analysis of low-density "
      "parity-check codes for the Gilbert-Elliott channel, IEEE Trans. Inf. Theory, 2005.",
      { "ldpc(n=512, k=256)",
        "ldpc(n=2048, k=1024) | shuffle(size=4096)",
        "ldpc(n=1280, k=1024, bursts=false)",
        "ldpc(circulants=[[0,0,1], [0,1,5], [0,2,0], [0,3,0], [1,0,9], [1,1,2], [1,2,7], [1,3,0], "
        "[1,4,0], [2,0,4], [2,1,17], [2,2,0], [2,4,0]], lift=21)" },
      { parameter::integer("n", 2, max_word_bits, "Bits sent in a word.").or_automatic(),
        parameter::integer("k", 1, max_word_bits, "Information bits in a word.").or_automatic(),
        parameter::list("circulants",
                        "The matrix of a code of your own, as a list of [row, column, shift]. The "
                        "information comes first, and the last columns are the parity.")
            .or_automatic(),
        parameter::integer("lift", 1, max_lift, "With circulants: the size of each, in bits.")
            .or_automatic(),
        parameter::integer("punctured",
                           0,
                           max_word_bits,
                           "With circulants: bits at the end of a word that are not sent.")
            .or_automatic(),
        parameter::choice("bursts",
                          { "auto", "false" },
                          "Whether to locate bursts. With false, errors count as independent.")
            .decoder_only(),
        parameter::integer("iterations", 1, max_iterations, "Most passes over a word.")
            .defaults_to("200")
            .decoder_only() } },
    build);

} // namespace
} // namespace gr::burstfec::ldpc
