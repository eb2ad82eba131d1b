// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/header_reader.h"

#include "link/receiver/statistics.h"
#include "link/receiver/synchronisation.h"

namespace gr::burstfec::link {
namespace {

//! A weak marker leaves its frequency this uncertain, in symbol rates, so neighbours are tried.
constexpr std::array frequency_trials{ 0.0, -0.025, 0.025, -0.05, 0.05 };

//! The symbols on either side of a header step by which an impulse is noticed.
constexpr size_t neighbours = 4;

//! Noise seldom scores so far above the threshold, so such a detection is worth more guesses.
constexpr float clear_over_threshold = 1.3F;

//! Two close paths in phase show as one between them. They then lie about so many symbols from it.
constexpr double merged_path_delay = 0.75;

} // namespace

header_reader::header_reader(const signature& marks, std::function<bool(const bytes&)> is_sound)
    : d_marks(marks),
      d_is_sound(std::move(is_sound)),
      d_decoder(marks.header_code.stages().decoder(item_format::soft, item_format::bytes)),
      d_pilot_signs(marks.steps() + 1)
{
    for (const known_step& pilot : marks.pilots) {
        d_pilot_signs[pilot.step] = pilot.quarters ? -1 : 1;
    }
}

std::optional<heard_header> header_reader::read(burst_buffer& buffer, const detection& hit)
{
    sync_estimate sync(hit.start, d_marks.steps() + 1, hit.frequency);
    const correlation_peaks found =
        synchronise(buffer, d_marks.pilots, static_cast<double>(sync.symbols) / 2, sync);
    buffer.load(sync);
    std::vector<std::vector<double>> guesses{ found.delays };
    if (hit.score > clear_over_threshold * d_marks.threshold) {
        constexpr double early = -merged_path_delay, late = merged_path_delay;
        guesses.insert(guesses.end(), { { early, late }, { early }, { late } });
    }
    for (const std::vector<double>& delays : guesses) {
        if (std::optional<heard_header> heard = try_paths(buffer, delays, sync)) {
            return heard;
        }
    }
    return std::nullopt;
}

std::optional<heard_header> header_reader::try_paths(const burst_buffer& buffer,
                                                     const std::vector<double>& delays,
                                                     sync_estimate sync)
{
    std::vector<std::vector<sample>> paths;
    for (const double delay : delays) {
        std::vector<sample>& path = paths.emplace_back(sync.symbols + 2 * neighbours);
        buffer.read(delay - neighbours, 1, path.size(), path.data());
    }
    for (const double offset : frequency_trials) {
        std::vector<sample> products(d_marks.header_steps.size());
        for (const std::vector<sample>& path : paths) {
            add_products(path, offset, products);
        }
        if (bytes fields = decode(products, false); d_is_sound(fields)) {
            return heard_header{ std::move(fields), std::move(sync) };
        }
        if (bytes fields = decode(products, true); d_is_sound(fields)) {
            sync.swap_iq();
            return heard_header{ std::move(fields), std::move(sync) };
        }
    }
    return std::nullopt;
}

/*
 * Adds one path's differential product for each header step, less a carrier \p offset. Each of its
 * two symbols is first summed with the pilots that adjoin it, with their signs taken out.
 */
void header_reader::add_products(const std::vector<sample>& path,
                                 double offset,
                                 std::vector<sample>& sums) const
{
    const sample* symbols = path.data() + neighbours;
    const sample back = modem::phasor(-offset);
    std::vector<sample> products;
    std::vector<float> powers;
    for (const size_t step : d_marks.header_steps) {
        sample before = symbols[step], after = symbols[step + 1], by = 1;
        for (size_t at = step; at > 0 && d_pilot_signs[at - 1]; at--) {
            by = modem::times(by, std::conj(back)) * static_cast<float>(d_pilot_signs[at - 1]);
            before += modem::times(symbols[at - 1], by);
        }
        by = 1;
        for (size_t at = step + 1; d_pilot_signs[at]; at++) {
            by = modem::times(by, back) * static_cast<float>(d_pilot_signs[at]);
            after += modem::times(symbols[at + 1], by);
        }
        products.push_back(modem::times(modem::times(after, std::conj(before)), back));
        powers.push_back(mean_power(symbols + step + 1 - neighbours, 2 * neighbours));
    }
    // A product's own size tells of a fade. But noise must not count for more by being loud.
    const float loud = 2 * quantile(powers, 0.5) + modem::least_power;
    for (size_t i = 0; i < products.size(); i++) {
        const float excess = std::max(powers[i] / loud, 1.0F);
        sums[i] += products[i] / (excess * excess);
    }
}

bytes header_reader::decode(const std::vector<sample>& products, bool swapped)
{
    std::vector<float> soft(d_marks.header_code.coded_bits(d_marks.header_size));
    for (size_t i = 0; i < soft.size(); i++) {
        const size_t place = i * d_marks.header_stride % (2 * products.size());
        const sample product = swapped ? std::conj(products[place / 2]) : products[place / 2];
        const float value = (place % 2 ? product.imag() : -product.imag()) - product.real();
        soft[i] = d_marks.header_whitening[place] ? -value : value;
    }
    return decode_bytes(*d_decoder, soft.data(), soft.size(), d_marks.header_size);
}

} // namespace gr::burstfec::link
