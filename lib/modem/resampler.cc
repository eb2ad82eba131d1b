// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/resampler.h"

#include "modem/kernels.h"

namespace gr::burstfec::modem {
namespace {

//! Times are rounded to this many steps a symbol, which adds noise 45 dB down.
constexpr double time_steps = 128;

} // namespace

template <class Item>
resampler<Item>::resampler(const pulse& shape, double sps)
    : d_sps(sps), d_phases(static_cast<int>(std::ceil(time_steps / sps)))
{
    constexpr int multiple = partial_sums / rails;
    d_taps = static_cast<int>(std::ceil(2 * shape.reach * sps / multiple)) * multiple;
    const int before = d_taps / 2 - 1;
    std::vector<double> row(d_taps);
    for (int phase = 0; phase <= d_phases; phase++) {
        double sum = 0;
        for (int tap = 0; tap < d_taps; tap++) {
            sum += row[tap] =
                shape.at((tap - before - static_cast<double>(phase) / d_phases) / sps);
        }
        for (const double tap : row) {
            d_rows.insert(d_rows.end(), rails, static_cast<float>(tap / sum));
        }
    }
}

template <class Item>
void resampler<Item>::read(
    const history<Item>& in, double first, int rate, size_t count, Item* out) const
{
    const double whole = std::floor(first * d_sps);
    const Item* start = in.at(static_cast<int64_t>(whole) - (d_taps / 2 - 1));
    apply_polyphase({ d_rows.data(), d_phases, d_taps * rails, rails },
                    reinterpret_cast<const float*>(start),
                    first * d_sps - whole,
                    d_sps / rate,
                    count,
                    reinterpret_cast<float*>(out));
}

template class resampler<float>;
template class resampler<sample>;

} // namespace gr::burstfec::modem
