// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>

namespace gr::burstfec {

struct syndrome_design;

//! Where a code for DQPSK stands in relation to the differential coding.
enum class dqpsk_placement {
    outside,  //!< ahead of it, like any other code
    by_pairs, //!< ahead of it, as two codes that take the bits of each symbol in turn
    inside,   //!< between it and the phases
};

//! What a stage is made of, for `burstfec info` and the proofs. It sets what applies to it.
struct description {
    //! Bits in a word or a step, and its information. Symbols, for Reed-Solomon codes.
    std::optional<uint64_t> n, k;
    std::optional<uint64_t> symbol_bits;
    std::optional<uint64_t> depth;   //!< words interleaved
    std::optional<uint64_t> errors;  //!< wrong symbols that a word survives, wherever they lie
    std::optional<uint64_t> inner_n; //!< bits in a word of the inner code
    std::optional<uint64_t> check_bits;
    std::optional<std::string> generator; //!< in octal, with its prefix

    //! The chance that noise passes for a word, or else the outcome of a trial of that.
    std::optional<double> random_word_accepted;
    std::optional<std::string> random_word_trial;

    std::optional<uint64_t> states, free_distance, table_entries, table_bytes;
    std::optional<uint64_t> unit; //!< bits that an interleaver keeps together
    std::optional<std::string> sequence_starts;

    bool keeps_errors = false; //!< each error comes through where it was

    //! Of a code that the syndrome engine decodes.
    std::shared_ptr<const syndrome_design> syndrome;
    dqpsk_placement placement = dqpsk_placement::outside;
};

} // namespace gr::burstfec
