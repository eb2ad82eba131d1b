// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/frame_code.h"
#include "modem/samples.h"

/*
 * What goes on the air, in terms that fit every format. A burst is a reference symbol and then
 * steps: step s carries bits 2s and 2s + 1, as the turn from symbol s to symbol s + 1.
 */

namespace gr::burstfec::link {

using modem::sample;

constexpr double roll_off = 0.35;

//! A burst rises from silence for so many symbols before its first, and falls for as many after.
constexpr size_t ramp_symbols = 7;

//! Echoes are looked for up to this far before and after the strongest path.
constexpr int echo_reach = 13;

//! The most by which the two ends' clocks may differ.
constexpr double most_clock_error = 300e-6;

struct known_step {
    uint32_t step;
    uint8_t quarters; //!< of a turn
};

struct bit_run {
    size_t first;
    size_t count;
};

//! The steps of one burst, once its header is known.
struct air_plan {
    //! One for each bit: its value if it is known, and otherwise the whitening added to it.
    std::vector<uint8_t> mask;
    std::vector<known_step> known; //!< pilots and headers, in order
    std::vector<bit_run> data;     //!< where the coded bits go, followed by zeros

    size_t steps() const { return mask.size() / 2; }
    size_t symbols() const { return steps() + 1; }

    void add_known(uint8_t first_bit, uint8_t second_bit);

    //! \param whitening two bits for each step
    void add_data(const uint8_t* whitening, size_t steps);

    //! The bits of all steps, with \p count coded bits in their places.
    std::vector<uint8_t> bits_with(const uint8_t* coded, size_t count) const;

    //! Appends the symbols that carry \p count coded bits, one to a byte.
    void append_symbols(const uint8_t* coded, size_t count, std::vector<sample>& out) const;
};

//! How a format is recognised, and where its header lies.
struct signature {
    //! Half turns or none, so that they read the same when I and Q are swapped.
    std::vector<known_step> pilots;
    std::vector<uint32_t> header_steps;
    std::vector<uint8_t> header_whitening; //!< two bits for each of those steps
    frame_code header_code;
    size_t header_size; //!< in bytes

    //! Coded bit i of the header goes to place i times this, modulo the number of places.
    size_t header_stride;

    //! Noise alone scores this much at one place in e to that power.
    float threshold;

    //! Symbols after the last pilot that must have arrived when it is detected.
    size_t wait;

    size_t steps() const { return std::max<size_t>(pilots.back().step, header_steps.back()) + 1; }

    //! Both bits of each header step, as they are sent.
    std::vector<uint8_t> header_bits(const bytes& header) const;
};

//! Ones as far as the longest delay, and then the sum of the bits at those delays.
std::vector<uint8_t> recurrence(const std::vector<size_t>& delays, size_t count);

//! The pairs 00, 01, 11 and 10 turn the phase by 0, 1, 2 and 3 quarters.
inline uint8_t quarters_of(uint8_t first_bit, uint8_t second_bit)
{
    return 2 * first_bit + (first_bit ^ second_bit);
}

//! \p value rotated by so many quarters.
inline sample rotated(sample value, unsigned quarters)
{
    const sample half = quarters & 2 ? -value : value;
    return quarters & 1 ? sample(-half.imag(), half.real()) : half;
}

} // namespace gr::burstfec::link
