// SPDX-License-Identifier: GPL-3.0-or-later
#include "soft/sliding/window.h"

namespace gr::burstfec::sliding {

void window::load(const window_input& next)
{
    input = next;
    const size_t n = design.lanes(), length = input.length;
    const size_t before = n * input.opening, count = n * (length + design.max_skew());
    sent.resize(count + slack);
    const float* values =
        d_leveller.level(input.values + before, count - before, design.likely_burst);
    unit = d_weigher.weigh(values, count - before, &sent[before]);
    received.resize(n, length);
    beliefs.length = length;
    beliefs.weights.resize(n, length);
    uint16_t erased = 0;
    for (size_t lane = 0; lane < n; lane++) {
        weight* weights = beliefs.weights[lane];
        uint8_t* __restrict bits = received[lane];
        gather(&sent[design.position(lane, 0)], n, length, weights);
        std::fill_n(weights, input.opening, -certain);
        if (design.is_information(lane)) {
            std::fill_n(weights + length - input.closing, input.closing, -certain);
        }
        for (size_t i = 0; i < length; i++) {
            bits[i] = weights[i] > 0;
            erased |= weights[i] == 0;
            weights[i] = std::max(weights[i], static_cast<weight>(-weights[i]));
        }
    }
    has_erasures = erased;
    syndrome.resize(design.checks.size(), length);
    beliefs.syndrome.resize(design.checks.size(), length);
    for (size_t i = 0; i < design.checks.size(); i++) {
        const uint8_t* broken = syndrome[i];
        weight* __restrict signs = beliefs.syndrome[i];
        std::fill_n(syndrome[i], length, 0);
        sum_checks(received, design.checks[i], syndrome[i]);
        for (size_t at = 0; at < length; at++) {
            signs[at] = static_cast<weight>(-broken[at]);
        }
    }
}

//! Adds the taps of a check to \p sums, but for those on the lane that \p sums may itself be.
void window::sum_checks(const planes<uint8_t>& bits, const check& one, uint8_t* sums) const
{
    for (const tap& bit : one.taps) {
        if (bits[bit.lane] != sums) {
            add_bits(bits[bit.lane] + design.tail - bit.back,
                     input.length - design.tail,
                     sums + design.tail);
        }
    }
}

void window::take_hard_answer(flips& answer) const
{
    answer.resize(design.lanes(), input.length);
    const size_t k = design.information.size(), known = input.length - input.closing;
    for (size_t i = 0; i < k; i++) {
        uint8_t* lane = answer[design.information[i]];
        gather(input.hard_bits + i, k, known, lane);
        std::fill_n(lane + known, input.closing, 0);
        add_bits(received[design.information[i]], known, lane);
    }
}

void window::derive_parity(flips& answer) const
{
    const size_t length = input.length;
    for (size_t i = 0; i < design.checks.size(); i++) {
        const check& each = design.checks[i];
        uint8_t* parity = answer[each.parity_lane];
        std::copy_n(syndrome[i], length, parity);
        sum_checks(answer, each, parity);
        const size_t feedback = each.feedback();
        // The window does not hold the encoder's state, so each bit of it is put to a vote.
        for (size_t first = 0; first < feedback; first++) {
            size_t wrong = 0, all = 0;
            for (size_t at = first + feedback; at < length; at += feedback, all++) {
                wrong += parity[at] ^= parity[at - feedback];
            }
            for (size_t at = first; 2 * wrong > all && at < length; at += feedback) {
                parity[at] ^= 1;
            }
        }
    }
}

} // namespace gr::burstfec::sliding
