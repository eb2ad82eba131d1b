// SPDX-License-Identifier: GPL-3.0-or-later
#include "repair/erasure_code.h"

#include "repair/additive_fft.h"

#include <algorithm>
#include <map>
#include <stdexcept>

namespace gr::burstfec::repair {
namespace {

constexpr uint32_t order = points - 1;

//! Modulo the order of the field, so that it serves for logarithms.
void walsh_transform(std::vector<uint32_t>& values)
{
    for (size_t half = 1; half < values.size(); half *= 2) {
        for (size_t start = 0; start < values.size(); start += 2 * half) {
            for (size_t i = start; i < start + half; i++) {
                const uint32_t first = values[i];
                const uint32_t second = values[i + half];
                values[i] = (first + second) % order;
                values[i + half] = (first + order - second) % order;
            }
        }
    }
}

/*!
 * At each point, the logarithm of the product of its distances to all other known points. The
 * distance from point a to b is point(a ^ b), which makes this a dyadic convolution.
 */
std::vector<uint32_t> locator_logs(std::vector<uint32_t> is_known)
{
    std::vector<uint32_t> logs(is_known.size());
    for (size_t place = 1; place < logs.size(); place++) {
        logs[place] = field().log(point(place));
    }
    walsh_transform(logs);
    walsh_transform(is_known);
    const uint64_t inverse_size = points / logs.size();
    for (size_t i = 0; i < logs.size(); i++) {
        logs[i] = inverse_size * logs[i] * is_known[i] % order;
    }
    walsh_transform(logs);
    return logs;
}

} // namespace

erasure_code::erasure_code(size_t sources, size_t piece_size)
    : d_sources(sources), d_piece_size(piece_size)
{
    if (sources == 0 || sources > points / 2 || piece_size == 0 || piece_size % 2) {
        throw std::invalid_argument("the erasure code takes 1 to 32768 pieces of an even size");
    }
    while (d_span < sources) {
        d_span *= 2;
    }
}

size_t erasure_code::pieces() const { return points - d_span + d_sources; }

size_t erasure_code::place_of(size_t number) const
{
    return number < d_sources ? number : number - d_sources + d_span;
}

void erasure_code::repair(const uint8_t* source, size_t batch, size_t count, uint8_t* made) const
{
    if (batch >= points / d_span - 1 || count > d_span) {
        throw std::invalid_argument("there are no such repair pieces");
    }
    polynomials work(d_span, d_piece_size / 2);
    for (size_t i = 0; i < d_sources; i++) {
        work.write_row(i, source + i * d_piece_size);
    }
    work.interpolate(0, d_sources);
    work.evaluate((batch + 1) * d_span, count);
    for (size_t i = 0; i < count; i++) {
        work.read_row(i, made + i * d_piece_size);
    }
}

/*
 * By Lagrange, f(x) = L(x) * sum of a_j / (x - x_j), where L vanishes on the known points and
 * a_j = f(x_j) / L'(x_j). Over one coset of the span, that sum is g(x) / s(x), where g takes the
 * values a_j and s vanishes on the coset. At the sources' points, the s of coset c is the constant
 * point(c). For their own coset it is 0, as is g at a missing point, and the quotient is g'(x).
 */
void erasure_code::rebuild(const std::vector<size_t>& numbers,
                           const uint8_t* known,
                           uint8_t* source) const
{
    std::vector<uint32_t> is_known(points);
    std::fill(is_known.begin() + d_sources, is_known.begin() + d_span, 1);
    std::map<size_t, std::vector<size_t>> cosets;
    for (size_t i = 0; i < numbers.size(); i++) {
        if (numbers[i] >= pieces() || is_known[place_of(numbers[i])]++) {
            throw std::invalid_argument("a piece's number is too high, or is given twice");
        }
        cosets[place_of(numbers[i]) / d_span].push_back(i);
    }
    if (numbers.size() != d_sources) {
        throw std::invalid_argument("rebuilding takes as many pieces as there are sources");
    }
    for (const size_t i : cosets[0]) {
        std::copy_n(known + i * d_piece_size, d_piece_size, source + numbers[i] * d_piece_size);
    }
    if (cosets.size() == 1) {
        return;
    }

    const std::vector<uint32_t> logs = locator_logs(is_known);
    polynomials sum(d_span, d_piece_size / 2);
    polynomials work = sum;
    for (const auto& [coset, members] : cosets) {
        size_t used = 0;
        work.clear();
        for (const size_t i : members) {
            const size_t place = place_of(numbers[i]);
            const element divisor =
                field().times(field().exp(logs[place]), coset ? point(coset) : 1);
            work.write_row(place % d_span, known + i * d_piece_size, field().over(1, divisor));
            used = std::max(used, place % d_span + 1);
        }
        work.interpolate(coset * d_span, used);
        if (coset == 0) {
            work.differentiate();
        }
        sum.add(work);
    }
    sum.evaluate(0, d_sources);
    for (size_t place = 0; place < d_sources; place++) {
        if (!is_known[place]) {
            sum.read_row(place, source + place * d_piece_size, field().exp(logs[place]));
        }
    }
}

} // namespace gr::burstfec::repair
