// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>
#include <gnuradio/burstfec/coder.h>
#include <gnuradio/burstfec/counters.h>

#include <atomic>

namespace gr::burstfec {

//! The counters and the `status` port, for every block that runs a coder.
class reporting_block : virtual public gr::block, virtual public counters
{
public:
    reporting_block();

    uint64_t corrected_bits() const override { return d_corrected_bits; }
    uint64_t failed_words() const override { return d_failed_words; }
    uint64_t guessed_words() const override { return d_guessed_words; }
    uint64_t bad_inputs() const override { return d_bad_inputs; }

protected:
    //! Counts the findings, and sends and returns \p details with the verdict added.
    pmt::pmt_t publish(const report& findings, pmt::pmt_t details);

    void complain(const std::string& cause);

    //! Sends a status that is no verdict on data.
    void announce(const char* state, const pmt::pmt_t& details);

    static constexpr const char* stray_values_cause =
        "the input holds values other than 0 and 1; if these are packed bytes, set packed";

private:
    std::atomic<uint64_t> d_corrected_bits = 0;
    std::atomic<uint64_t> d_failed_words = 0;
    std::atomic<uint64_t> d_guessed_words = 0;
    std::atomic<uint64_t> d_bad_inputs = 0;
};

} // namespace gr::burstfec
