// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/chain_log.h"

#include <cmath>

namespace gr::burstfec {
namespace {

//! A convolutional code has no words, so what it loses is reported in pieces of this size.
constexpr uint64_t lost_piece_bits = 64;

} // namespace

chain_log::chain_log(
    const chain& stages, size_t index, chain_log* outer, size_t bits_per_item, report& findings)
    : d_chain(stages),
      d_stage(stages[index]),
      d_index(index),
      d_outer(outer),
      d_bits_per_item(bits_per_item),
      d_findings(findings),
      d_model(d_stage.erasures())
{
    for (size_t i = 0; i < index; i++) {
        d_has_last_word &= !stages[i].detects_failure();
        d_is_under_code |= !stages[i].passes_soft();
        d_outer_rate *= stages[i].rate();
    }
    for (size_t i = index + 1; i < stages.size() && stages[i].passes_soft(); i++) {
        d_share_sent /= stages[i].rate();
    }
    if (d_stage.shortened_block() > 0) {
        // The chain's latency counts channel bits, of which puncturing may leave fewer.
        const double thinning = std::max(1.0, stages.rate() / d_outer_rate);
        d_reorder_span = d_stage.shortened_block() +
                         std::llround(thinning * static_cast<double>(stages.latency(true)));
    }
}

void chain_log::corrected(uint64_t position, uint64_t bits)
{
    d_findings.corrected_bits += bits;
    if (d_findings.list_corrections) {
        const uint64_t item = d_chain.source_position(position, d_index) / d_bits_per_item;
        d_findings.events.push_back({ event::kind::corrected, item, bits });
    }
}

void chain_log::failed(uint64_t position, uint64_t length)
{
    d_frame.has_failed = true;
    d_has_reported_failure |= d_has_last_word;
    (d_has_last_word ? d_findings.failed_words : d_findings.inner_failures)++;
    list_word(event::kind::failed, position, length);
}

void chain_log::guessed(uint64_t position, uint64_t length)
{
    d_findings.guessed_words += d_has_last_word;
    list_word(event::kind::guessed, position, length);
}

void chain_log::list_word(event::kind what, uint64_t position, uint64_t length)
{
    if (d_has_last_word && d_findings.list_failures) {
        const uint64_t first = d_chain.source_position(position, d_index);
        const auto bits =
            static_cast<uint64_t>(std::ceil(static_cast<double>(length) * d_outer_rate));
        const uint64_t item = first / d_bits_per_item;
        d_findings.events.push_back({ what, item, ceil_div(first + bits, d_bits_per_item) - item });
    }
}

void chain_log::burst_mode(uint64_t position, bool entered)
{
    d_findings.mode_changes++;
    if (d_findings.list_corrections) {
        const uint64_t item = d_chain.source_position(position, d_index) / d_bits_per_item;
        d_findings.events.push_back({ event::kind::burst_mode, item, entered });
    }
}

void chain_log::mark(uint64_t position, bool erased)
{
    erased ? d_frame.erasures++ : d_frame.erasures--;
    const bool passes = d_model.handling == erasure_handling::passed_on;
    if (passes && !d_is_under_code) {
        return;
    }
    if (d_reorder_span > 0) {
        d_erased.forget_before(minus_or_zero(position, d_reorder_span));
    }
    if (!passes || d_reorder_span > 0) {
        erased ? d_erased.insert(position) : d_erased.remove(position);
    }
    if (passes) {
        pass_out(position, erased);
    }
}

void chain_log::pass_out(uint64_t position, bool erased)
{
    // An interleaver's fill carries no bit.
    const uint64_t source = d_stage.source_position_in(position, d_frame.length);
    if (d_stage.coded_position_in(source, d_frame.length) == position) {
        d_outer->mark(source, erased);
    }
}

void chain_log::ends_at(uint64_t items)
{
    const uint64_t last_block = items - items % d_stage.shortened_block();
    for (const bool erased : { false, true }) {
        d_frame.length = erased ? items : endless;
        for (uint64_t at = d_erased.next(last_block); at < items; at = d_erased.next(at + 1)) {
            pass_out(at, erased);
        }
    }
}

void chain_log::erase_output(uint64_t position)
{
    if (d_is_under_code) {
        d_outer->erase(position);
    }
}

bool chain_log::is_sent(uint64_t position) const
{
    for (size_t i = d_index + 1; i < d_chain.size() && d_chain[i].passes_soft(); i++) {
        const uint64_t sent = d_chain[i].coded_position(position);
        if (d_chain[i].rate() > 1 && d_chain[i].source_position(sent) != position) {
            return false;
        }
        position = sent;
    }
    return true;
}

bool chain_log::too_erased(uint64_t first, uint64_t count, uint64_t checks)
{
    const uint64_t end = first + count;
    uint64_t erased = 0;
    for (uint64_t at = d_erased.next(first); at < end; at = d_erased.next(at + 1)) {
        erased++;
    }
    for (uint64_t at = first; d_share_sent < 1 && erased > 0 && at < end; at++) {
        erased += !is_sent(at);
    }
    if (erased <= checks) {
        return false;
    }
    for (uint64_t at = d_erased.next(first); at < end && !d_has_last_word;
         at = d_erased.next(at + 1)) {
        const uint64_t source = d_stage.source_position(at);
        if (d_stage.coded_position(source) == at) {
            erase_output(source);
        }
    }
    return true;
}

void chain_log::produced(uint64_t bits, bool frame_ends)
{
    d_frame.produced += bits;
    if (d_model.handling == erasure_handling::sliding) {
        follow_sliding(frame_ends);
        report_lost(d_frame.produced);
    } else if (d_model.handling == erasure_handling::by_word) {
        d_erased.forget_before(d_frame.produced ? d_stage.encoded_length(d_frame.produced) : 0);
    } else if (frame_ends && d_frame.produced > 0 && !d_frame.has_failed) {
        const bool gaps_stay = d_stage.rate() > 1 && !d_is_under_code;
        if (gaps_stay ||
            (d_stage.detects_failure() && too_few_left(d_frame.produced, d_frame.erasures))) {
            failed(0, d_frame.produced);
        }
    }
    if (frame_ends) {
        d_frame = {};
        d_erased.clear();
        d_lost.clear();
    }
}

bool chain_log::too_few_left(uint64_t bits, uint64_t erasures) const
{
    if (erasures == 0 || bits == 0) {
        return false;
    }
    const double sent = d_share_sent * static_cast<double>(d_stage.encoded_length(bits));
    return static_cast<double>(erasures + bits) > std::ceil(sent);
}

// A code that restarts may hold less between restarts than its state could.
bool chain_log::empties_its_block(uint64_t bit)
{
    if (d_model.restart == 0) {
        return false;
    }
    const uint64_t block = bit / d_model.restart;
    d_frame.erasures_in_block = block == d_frame.block ? d_frame.erasures_in_block + 1 : 1;
    d_frame.block = block;
    return too_few_left(d_model.restart, d_frame.erasures_in_block);
}

uint64_t chain_log::oldest_bit_in_state(uint64_t bit) const
{
    const uint64_t since_restart = d_model.restart ? bit % d_model.restart : bit;
    return bit - std::min(since_restart, d_model.state_bits);
}

/*
 * Each value that arrives can settle one information bit, and the encoder's state can carry
 * `state_bits` unsettled ones forward to later values. A larger shortfall is never made good.
 * An erasure is taken up only when the output reaches it, so chunking changes nothing.
 */
void chain_log::follow_sliding(bool frame_ends)
{
    if (frame_ends && d_frame.produced > 0) {
        // What flushed a convolutional interleaver lies beyond the frame, and carried nothing.
        const uint64_t end = d_stage.encoded_length(d_frame.produced);
        for (uint64_t at = d_erased.next(end); at != position_set::none; at = d_erased.next(at)) {
            mark(at, false);
        }
    }
    const bool hopeless = frame_ends && too_few_left(d_frame.produced, d_frame.erasures);
    const double spare = d_share_sent - d_stage.rate();
    const auto state_bits = static_cast<double>(d_model.state_bits);
    uint64_t at = d_erased.next(d_frame.followed);
    for (; at != position_set::none; at = d_erased.next(at + 1)) {
        const uint64_t bit = d_stage.source_position(at);
        if (oldest_bit_in_state(bit) >= d_frame.produced && !frame_ends) {
            break;
        }
        const auto passed = static_cast<double>(at - d_frame.followed);
        d_frame.shortfall = std::max(0.0, d_frame.shortfall - spare * passed) + 1 - spare;
        d_frame.followed = at + 1;
        if (empties_its_block(bit) || hopeless || d_frame.shortfall > state_bits) {
            d_frame.shortfall = std::min(d_frame.shortfall, state_bits);
            d_lost.insert(oldest_bit_in_state(bit));
            d_lost.insert(bit);
        }
    }
    d_erased.forget_before(std::min(at, d_stage.coded_position(d_frame.produced)));
}

void chain_log::report_lost(uint64_t end)
{
    for (uint64_t bit = d_lost.next(0); bit < end; bit = d_lost.next(bit + 1)) {
        if (!d_has_last_word) {
            erase_output(bit);
        } else if (bit >= d_frame.reported) {
            d_frame.reported = round_up(bit + 1, lost_piece_bits);
            failed(bit, d_frame.reported - bit);
        }
    }
    d_lost.forget_before(end);
}

} // namespace gr::burstfec
