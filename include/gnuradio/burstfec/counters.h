// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/api.h>

#include <cstdint>

namespace gr::burstfec {

//! Totals since a block was made. Any thread may read them.
class BURSTFEC_API counters
{
public:
    virtual ~counters() = default;

    virtual uint64_t corrected_bits() const = 0;
    virtual uint64_t failed_words() const = 0;

    //! Best guesses that too few checks were left to confirm.
    virtual uint64_t guessed_words() const = 0;

    //! PDUs refused, length tags missing or wrong, and stretches of bits other than 0 or 1.
    virtual uint64_t bad_inputs() const = 0;
};

} // namespace gr::burstfec
