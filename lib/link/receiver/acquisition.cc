// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/acquisition.h"

#include "modem/kernels.h"

#include <utility>

namespace gr::burstfec::link {
namespace {

//! This far off tune, the matched filter loses about 1.5 dB.
constexpr double channel_reach = 0.25;

constexpr int64_t batch_symbols = places_at_once / 2;

//! The matched filter's look-ahead.
constexpr int64_t lag_symbols = 6;

//! A detection stands once no better one has come within this many symbols.
constexpr double peak_width = 2;

} // namespace

acquisition::acquisition(const std::vector<const signature*>& formats, double search, int sps)
    : d_sps(sps), d_matched(modem::root_raised_cosine(roll_off), sps)
{
    for (const signature* marks : formats) {
        pattern made{ marks, {}, 2 * static_cast<int64_t>(marks->steps() + marks->wait) };
        for (const known_step& pilot : marks->pilots) {
            (pilot.quarters ? made.offsets.minus : made.offsets.plus)
                .push_back(2 * (pilot.step + 1));
        }
        d_longest_span = std::max(d_longest_span, made.span);
        d_patterns.push_back(std::move(made));
    }
    const int count = std::max(1, static_cast<int>(std::ceil(search / channel_reach - 1e-9)));
    for (int i = 0; i < count; i++) {
        d_channels.push_back({ search * (2 * i + 1 - count) / count,
                               modem::history<sample>(4 * lag_symbols * sps),
                               modem::history<sample>(2),
                               modem::history<int8_t>(2 * d_longest_span),
                               std::vector<std::optional<detection>>(formats.size()) });
    }
}

const double acquisition::latency = batch_symbols + lag_symbols + peak_width + 1;

std::vector<detection> acquisition::advance(const front_end& samples)
{
    std::vector<detection> found;
    if (samples.end() < d_tuned + batch_symbols) {
        return found;
    }
    for (channel& own : d_channels) {
        extend_products(own, samples);
        for (size_t index = 0; index < d_patterns.size(); index++) {
            search(own, index, found);
        }
    }
    d_tuned += batch_symbols;
    d_multiplied += places_at_once;
    std::stable_sort(found.begin(), found.end(), [](const detection& a, const detection& b) {
        return a.score > b.score;
    });
    return found;
}

// Product i ends at the time i / 2 - lag_symbols.
void acquisition::extend_products(channel& own, const front_end& samples)
{
    const int64_t count = batch_symbols * d_sps;
    const auto now = static_cast<double>(d_tuned);
    if (own.frequency == 0) {
        std::copy_n(samples.at(d_tuned), count, own.tuned.extend(count));
    } else {
        modem::rotate(samples.at(d_tuned),
                      count,
                      -own.frequency * now,
                      -own.frequency / d_sps,
                      own.tuned.extend(count));
    }
    sample* limited = own.limited.extend(places_at_once);
    d_matched.read(own.tuned, now - lag_symbols, 2, places_at_once, limited);
    hard_limit(limited, places_at_once);
    std::array<sample, places_at_once> products;
    differential_products(limited, places_at_once, 2, products.data());
    const auto* rails = reinterpret_cast<const float*>(products.data());
    std::transform(
        rails, rails + 2 * places_at_once, own.products.extend(2 * places_at_once), [](float rail) {
            return static_cast<int8_t>(static_cast<int>(rail * product_scale + 8.5F) - 8);
        });
    own.tuned.forget_before((d_tuned - 2 * lag_symbols) * d_sps);
    own.limited.forget_before(d_multiplied);
    own.products.forget_before(2 * (d_multiplied - d_longest_span));
}

void acquisition::search(channel& own, size_t index, std::vector<detection>& found)
{
    const pattern& sought = d_patterns[index];
    const int64_t first = d_multiplied - sought.span;
    std::array<int16_t, 2 * places_at_once> sums;
    std::array<float, places_at_once> powers;
    score_places(own.products.at(2 * first), sought.offsets, sums.data(), powers.data());

    const float usual =
        product_scale * product_scale * static_cast<float>(sought.marks->pilots.size());
    const float least = sought.marks->threshold * usual;
    std::optional<detection>& best = own.best[index];
    if (!best && std::count_if(powers.begin(), powers.end(), [&](float power) {
                     return power > least;
                 }) == 0) {
        return;
    }
    for (size_t i = 0; i < places_at_once; i++) {
        const double start = static_cast<double>(first + static_cast<int64_t>(i)) / 2 - lag_symbols;
        if (best && start > best->start + peak_width) {
            found.push_back(*std::exchange(best, std::nullopt));
        }
        if (powers[i] > (best ? best->score * usual : least)) {
            const sample sum(sums[2 * i], sums[2 * i + 1]);
            best = detection{
                sought.marks, start, own.frequency + modem::phase_of(sum), powers[i] / usual
            };
        }
    }
}

} // namespace gr::burstfec::link
