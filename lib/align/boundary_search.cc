// SPDX-License-Identifier: GPL-3.0-or-later
#include "align/boundary_search.h"

#include "core/formats.h"

#include <cmath>
#include <numeric>
#include <random>

namespace gr::burstfec {
namespace {

constexpr size_t shortest_segment = 128;
constexpr size_t fewest_segments = 32;
constexpr uint64_t most_items_per_search = uint64_t{ 1 } << 33;

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts)
{
    throw std::invalid_argument(concat("this spec cannot align itself: ", parts...));
}

//! Full-strength values, which are what a decoder sees at a wrong boundary.
std::vector<uint8_t> random_items(item_format wire, size_t count)
{
    std::mt19937 source(1); // NOLINT(cert-msc*): the same limits on every run
    std::vector<uint8_t> items(count * item_size(wire));
    if (wire == item_format::bits) {
        std::generate(items.begin(), items.end(), [&] { return source() & 1; });
        return items;
    }
    const auto sign = [&] { return source() & 1 ? 1.0F : -1.0F; };
    for (size_t i = 0; i < count; i++) {
        // A soft value is the real part alone.
        const symbol value = dithered({ sign(), sign() }, i);
        std::memcpy(&items[i * item_size(wire)], &value, item_size(wire));
    }
    return items;
}

//! A sign test. Bursts hurt both guesses alike, so they add as many losses as wins.
bool clearly_ahead(const std::vector<uint64_t>& rival, const std::vector<uint64_t>& present)
{
    double wins = 0;
    double losses = 0;
    for (size_t i = 0; i < rival.size(); i++) {
        wins += rival[i] < present[i];
        losses += rival[i] > present[i];
    }
    return wins - losses > 3 * std::sqrt(wins + losses);
}

} // namespace

size_t alignment_cycle(const chain& stages)
{
    uint64_t bits = 1;
    for (const chain::link& each : stages.links()) {
        const uint64_t own = each.product->cycle();
        if (own == 0) {
            refuse(each.family->name, " covers the whole frame; give it a block length");
        }
        const uint64_t limit = 64 * max_alignment_cycle;
        const auto together = static_cast<double>(std::lcm(std::min(bits, limit), own));
        bits = std::llround(together / each.product->rate());
    }
    const uint64_t items = stages.sends_symbols() ? bits / 2 : bits;
    if (items > max_alignment_cycle) {
        refuse("its stages line up again only after more than ",
               max_alignment_cycle,
               " channel items. Make an interleaver's row one word long, or use link_rx");
    }
    return items;
}

boundary_search::boundary_search(const chain& stages, item_format wire)
    : d_wire(wire),
      d_item_size(item_size(wire)),
      d_cycle(alignment_cycle(stages)),
      d_segment(round_up(shortest_segment, d_cycle)),
      d_warm_up(round_up(stages.latency(false) / (stages.sends_symbols() ? 2 : 1) + 1, d_cycle))
{
    if (2 * d_cycle * (d_warm_up + 3 * d_segment) > most_items_per_search) {
        refuse("its latency of ", stages.latency(false), " bits would make the search too slow");
    }
    d_decoder = stages.decoder(wire, item_format::bits, true);
    d_soft_decoder = stages.decoder(wire, item_format::bits);
    measure_noise(stages.rate());
    d_has_polarity = notices_inversion(stages);
}

std::vector<report> boundary_search::findings_by_segment(const uint8_t* items, size_t segments)
{
    d_decoder->reset();
    d_decoder->process(items, d_warm_up);
    std::vector<report> found;
    for (size_t i = 0; i < segments; i++) {
        d_decoder->findings().clear();
        d_decoder->process(items + (d_warm_up + i * d_segment) * d_item_size, d_segment);
        found.push_back(d_decoder->findings());
    }
    return found;
}

void boundary_search::measure_noise(double rate)
{
    const size_t segments = std::clamp<size_t>((1 << 18) / d_segment, 32, 512);
    const std::vector<uint8_t> noise = random_items(d_wire, d_warm_up + segments * d_segment);
    const std::vector<report> found = findings_by_segment(noise.data(), segments);
    double failed = 0;
    for (const report& each : found) {
        failed += static_cast<double>(failures(each)) / static_cast<double>(segments);
    }

    // A failure weighs as much as the word's check bits, which is more than any repair. Where
    // failures are rare, that would make the score so erratic that a window had to be long.
    const double checks =
        static_cast<double>(d_segment) * (1 - rate) * (d_wire == item_format::symbols ? 2 : 1);
    d_failure_weight = std::llround(std::max(1.0, checks / std::max(1.0, failed)));
    fit_noise(found);
    while (d_window_segments > 2 * fewest_segments && d_failure_weight > 1) {
        d_failure_weight /= 2;
        fit_noise(found);
    }
}

// Some decoders report in batches, so the spread is that of sums over several segments.
void boundary_search::fit_noise(const std::vector<report>& found)
{
    constexpr size_t groups = 32;
    const size_t group = found.size() / groups;
    double mean = 0;
    double squares = 0;
    for (size_t first = 0; first < groups * group; first += group) {
        double sum = 0;
        for (size_t i = first; i < first + group; i++) {
            sum += static_cast<double>(score(found[i]));
        }
        mean += sum / groups;
        squares += sum * sum / groups;
    }
    if (mean == 0) {
        refuse("it has no checks that could show a wrong boundary");
    }
    d_noise_mean = mean / static_cast<double>(group);
    d_noise_deviation =
        std::sqrt(std::max(0.0, squares - mean * mean) / static_cast<double>(group));
    const double needed = std::pow(12 * d_noise_deviation / d_noise_mean, 2);
    d_window_segments = std::max(fewest_segments, static_cast<size_t>(needed));
}

bool boundary_search::notices_inversion(const chain& stages)
{
    if (d_wire == item_format::symbols) {
        return false;
    }
    const size_t segments = 2 * d_window_segments;
    const size_t count = d_warm_up + segments * d_segment;
    const auto data = random_items(item_format::bits, stages.decoded_length(2 * count));
    const auto encoder = stages.encoder(item_format::bits, item_format::bits);
    encoder->process(data.data(), data.size());
    encoder->finish();
    std::vector<uint8_t> sent(count * d_item_size);
    encoder->read(sent.data(), count);
    if (d_wire == item_format::soft) {
        for (size_t i = count; i-- > 0;) {
            const float value = sent[i] ? 1.0F : -1.0F;
            std::memcpy(&sent[i * sizeof value], &value, sizeof value);
        }
    }
    invert(sent.data(), count);
    const std::vector<report> found = findings_by_segment(sent.data(), segments);
    return std::any_of(found.begin() + static_cast<ptrdiff_t>(segments / 2),
                       found.end(),
                       [&](const report& each) { return score(each) > 0; });
}

uint64_t boundary_search::score(const report& findings) const
{
    return findings.corrected_bits + findings.broken_checks + findings.guessed_words +
           d_failure_weight * failures(findings);
}

double boundary_search::signal_limit(size_t segments) const
{
    const auto count = static_cast<double>(segments);
    const double mean = d_noise_mean * count;
    return std::max(0.0, std::min(0.8 * mean, mean - 7 * d_noise_deviation * std::sqrt(count)));
}

double boundary_search::noise_floor(size_t segments) const
{
    return (signal_limit(segments) + d_noise_mean * static_cast<double>(segments)) / 2;
}

void boundary_search::invert(uint8_t* items, size_t count) const
{
    if (d_wire == item_format::bits) {
        std::transform(items, items + count, items, [](uint8_t bit) { return bit ^ 1; });
    } else {
        auto* values = reinterpret_cast<float*>(items);
        std::transform(values, values + count, values, std::negate<>());
    }
}

std::optional<uint64_t>
boundary_search::trial(coder& decoder, const uint8_t* items, double bound, scores& each)
{
    decoder.reset();
    decoder.process(items, d_warm_up);
    d_items_tried += d_warm_up;
    uint64_t total = 0;
    for (size_t i = 0; i < each.size(); i++) {
        decoder.findings().clear();
        decoder.process(items + (d_warm_up + i * d_segment) * d_item_size, d_segment);
        d_items_tried += d_segment;
        each[i] = score(decoder.findings());
        total += each[i];
        const auto so_far = static_cast<double>(total);
        const bool like_noise = so_far > d_noise_mean * (0.8 * static_cast<double>(i + 1) + 0.5) &&
                                (i + 1) * d_segment >= 2048 && i > 0;
        if (so_far >= bound || (like_noise && std::isfinite(bound))) {
            return std::nullopt;
        }
    }
    return total;
}

boundary_search::outcome boundary_search::run(
    const uint8_t* items, size_t segments, bool inverted, size_t reach, bool softly)
{
    coder& decoder = softly ? *d_soft_decoder : *d_decoder;
    const size_t margin = d_cycle / 2;
    const size_t count = d_warm_up + segments * d_segment + 2 * margin;
    std::array<const uint8_t*, 2> by_polarity{ items, items };
    if (d_has_polarity) {
        const uint8_t* first = items - margin * d_item_size;
        d_opposite.assign(first, first + count * d_item_size);
        invert(d_opposite.data(), count);
        by_polarity[1] = d_opposite.data() + margin * d_item_size;
    }

    d_items_tried = 0;
    scores present(segments);
    scores rival(segments);
    outcome found{ { 0, inverted } };
    found.best_score = found.present_score =
        trial(decoder, by_polarity.at(inverted), INFINITY, present).value_or(0);

    // Nearest first: a slip is small, and a good score cuts every later trial short.
    const size_t shifts = std::min(d_cycle, 2 * reach + 1);
    for (size_t step = 0; step < shifts && found.best_score > 0; step++) {
        const auto distance = static_cast<int64_t>((step + 1) / 2);
        const int64_t shift = step % 2 ? -distance : distance;
        for (const bool flipped : { false, true }) {
            if (flipped ? !d_has_polarity : step == 0) {
                continue;
            }
            const bool polarity = inverted != flipped;
            const double bound =
                std::min(static_cast<double>(found.best_score), signal_limit(segments) + 1);
            const uint8_t* start =
                by_polarity.at(polarity) + shift * static_cast<int64_t>(d_item_size);
            if (const auto total = trial(decoder, start, bound, rival)) {
                found.best = { shift, polarity };
                found.best_score = *total;
                // Decoders that report in batches leave too few segments to compare.
                const bool far_ahead =
                    4 * *total < found.present_score &&
                    2 * static_cast<double>(found.present_score) > signal_limit(segments);
                found.decisive = far_ahead || clearly_ahead(rival, present);
            }
        }
    }
    found.items_tried = d_items_tried;
    return found;
}

} // namespace gr::burstfec
