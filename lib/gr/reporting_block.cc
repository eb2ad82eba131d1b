// SPDX-License-Identifier: GPL-3.0-or-later
#include "gr/reporting_block.h"

#include "core/bits.h"

#include <mutex>

namespace gr::burstfec {
namespace {

const pmt::pmt_t& status_key()
{
    static const pmt::pmt_t key = pmt::intern("status");
    return key;
}

//! pmt::intern searches without a lock, so two blocks must not bring the same new word at once.
pmt::pmt_t intern_in_turn(const std::string& word)
{
    static std::mutex mutex;
    const std::lock_guard<std::mutex> lock(mutex);
    return pmt::intern(word);
}

} // namespace

reporting_block::reporting_block() { message_port_register_out(status_key()); }

pmt::pmt_t reporting_block::publish(const report& findings, pmt::pmt_t details)
{
    static const pmt::pmt_t corrected_key = pmt::intern("corrected_bits");
    static const pmt::pmt_t failed_key = pmt::intern("failed_words");
    d_corrected_bits += findings.corrected_bits;
    d_failed_words += findings.failed_words;
    d_guessed_words += findings.guessed_words;
    details = pmt::dict_add(details, status_key(), intern_in_turn(status_name(findings.verdict())));
    details = pmt::dict_add(details, corrected_key, pmt::from_uint64(findings.corrected_bits));
    details = pmt::dict_add(details, failed_key, pmt::from_uint64(findings.failed_words));
    if (findings.guessed_words > 0) {
        static const pmt::pmt_t guessed_key = intern_in_turn("guessed_words");
        details = pmt::dict_add(details, guessed_key, pmt::from_uint64(findings.guessed_words));
    }
    if (findings.iterations > 0) {
        static const pmt::pmt_t iterations_key = intern_in_turn("iterations");
        details = pmt::dict_add(details, iterations_key, pmt::from_uint64(findings.iterations));
    }
    message_port_pub(status_key(), details);
    return details;
}

void reporting_block::complain(const std::string& cause)
{
    // An endless supply of bad input must not bury the log.
    constexpr uint64_t logged_in_full = 32;
    const uint64_t count = ++d_bad_inputs;
    if (count <= logged_in_full || count_ones(count) == 1) {
        d_logger->error("{} (bad input {})", cause, count);
    }
    announce("bad_input",
             pmt::dict_add(pmt::make_dict(), intern_in_turn("cause"), intern_in_turn(cause)));
}

void reporting_block::announce(const char* state, const pmt::pmt_t& details)
{
    message_port_pub(status_key(), pmt::dict_add(details, status_key(), intern_in_turn(state)));
}

} // namespace gr::burstfec
