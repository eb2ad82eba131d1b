// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "block_codes/ldpc/ldpc_stage.h"

namespace gr::burstfec::ldpc {

//! One word, from its values to its verdict.
class word_decoding
{
public:
    explicit word_decoding(const ldpc_stage& code);

    //! Starts on a word. It is settled at once if it has no errors, or too many erasures.
    void start(bit_view hard, size_t info_bits);
    void start(const float* soft, float scale, size_t info_bits);

    bool is_open() const { return d_verdict == verdict::open; }

    //! One pass of belief propagation. Returns how many checks were broken.
    size_t iterate();

    //! What was sent of the word, with the usual size that values.h gives.
    const int8_t* values() const { return d_values.data() + d_fill; }
    size_t length() const { return d_code.n() - d_fill; }

    //! Once it is open: the LLR that its values' mean size was given.
    float usual_llr() const { return d_usual_llr; }

    //! Gives the code's own opinion of each value i, as the LLR at `places[i]`.
    void give_opinions(const uint32_t* places, float* llrs);

    //! Must follow give_opinions(). Replaces the channel's LLRs, and keeps the code's work.
    void change_channel(const uint32_t* places, const float* llrs);

    //! Starts again, from these LLRs or from the values alone.
    void restart(const uint32_t* places, const float* llrs);
    void restart();

    //! Appends the information, untouched if the word failed or is still open, and reports.
    void finish(uint64_t position, stage_log& log, bit_queue& out);

private:
    enum class verdict { open, as_received, corrected, failed };

    void shorten(size_t info_bits);
    void try_without_errors();
    void guess_llrs();
    void read_channel(const uint32_t* places, const float* llrs);
    void believe(std::vector<int8_t>& llrs);

    const ldpc_stage& d_code;
    layered_word d_word;
    size_t d_fill = 0; //!< zeros that a shortened word starts with, and does not send
    verdict d_verdict = verdict::open;
    size_t d_iterations = 0;
    float d_usual_llr = 0;

    // One entry for each of the matrix's bits.
    std::vector<int8_t> d_values;
    std::vector<int8_t> d_channel;
    std::vector<int8_t> d_beliefs;
    std::vector<int8_t> d_old_channel;
    std::vector<float> d_floats;
};

} // namespace gr::burstfec::ldpc
