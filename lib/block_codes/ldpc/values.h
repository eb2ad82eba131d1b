// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bit_queue.h"

// A word's values as bytes. Each array has a multiple of widest_vector, and zeros at the end.

namespace gr::burstfec::ldpc {

//! The size of a typical value, which leaves room to see an impulse.
constexpr int usual_size = 32;

//! Scales, clips and rounds. Only 0 and NaN become 0. Writes exactly \p count values.
void quantise(const float* soft, size_t count, float scale, float limit, int8_t* values);

struct value_survey {
    size_t known = 0; //!< values that are not 0
    size_t total_size = 0;
    size_t largest = 0;
};

value_survey survey(const int8_t* values, size_t count);

//! Multiplies by \p gain, or by 4 if that is less, and clips at \p limit. Only 0 becomes 0.
void amplify(const int8_t* values, size_t count, float gain, int limit, int8_t* llrs);

//! Writes \p scale times \p a less \p b.
void subtract(const int8_t* a, const int8_t* b, size_t count, float scale, float* differences);

//! Takes \p old_terms out of \p sums and puts \p new_terms in. The terms are within +-63.
void replace_term(const int8_t* old_terms, const int8_t* new_terms, size_t count, int8_t* sums);

//! How many values are neither 0 nor of the same sign as their belief.
size_t count_opposed(const int8_t* values, const int8_t* beliefs, size_t count);

//! Appends a 1 for each positive value and a 0 for any other. It may read 63 values too many.
void append_signs(const int8_t* values, size_t count, bit_queue& out);

} // namespace gr::burstfec::ldpc
