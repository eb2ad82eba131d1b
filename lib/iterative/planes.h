// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/bits.h"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <new>

namespace gr::burstfec::iterative {

/*!
 * The kernels work on rows of so many floats, with as many vectors as that takes. Each place in a
 * row keeps its own sums, so every instruction set adds in the same order and gets the same bits.
 */
constexpr size_t row_size = 8;

inline float sum_of_row(const float* row)
{
    return ((row[0] + row[1]) + (row[2] + row[3])) + ((row[4] + row[5]) + (row[6] + row[7]));
}

//! Some neighbouring planes, which may also serve as one long one.
struct plane_view {
    float* first = nullptr;
    size_t stride = 0;

    float* operator[](size_t index) const { return first + index * stride; }
};

//! Work space for a kernel: a few aligned arrays of one length. It only ever grows.
class planes
{
public:
    //! The contents are undefined afterwards.
    void resize(size_t count, size_t length)
    {
        // An odd number of cache lines keeps the planes out of each other's cache sets.
        constexpr size_t line = 16;
        d_stride = (ceil_div(length, line) | 1) * line;
        if (count * d_stride > d_capacity) {
            d_values = hwy::AllocateAligned<float>(count * d_stride);
            d_capacity = d_values ? count * d_stride : 0;
            if (!d_values) {
                throw std::bad_alloc();
            }
        }
    }

    float* operator[](size_t index) { return d_values.get() + index * d_stride; }
    const float* operator[](size_t index) const { return d_values.get() + index * d_stride; }

    plane_view from(size_t index) { return { (*this)[index], d_stride }; }

private:
    hwy::AlignedFreeUniquePtr<float[]> d_values;
    size_t d_capacity = 0;
    size_t d_stride = 0;
};

} // namespace gr::burstfec::iterative
