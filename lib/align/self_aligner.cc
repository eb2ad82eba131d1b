// SPDX-License-Identifier: GPL-3.0-or-later
#include "align/self_aligner.h"

#include "align/boundary_search.h"
#include "core/bit_places.h"
#include "core/formats.h"
#include "soft/sizes.h"

#include <cmath>

namespace gr::burstfec {
namespace {

/*
 * The input is decoded a window at a time, and the output is held until the window has been
 * judged. If another boundary is better, the window is decoded again from there. So every
 * decision falls on a window's end, whatever the chunking.
 */
class self_aligner : public follows_bits
{
public:
    self_aligner(std::shared_ptr<const chain> stages, item_format wire, item_format data)
        : d_chain(std::move(stages)),
          d_wire(wire),
          d_held_format(wire == item_format::bytes ? item_format::bits : wire),
          d_size(item_size(d_held_format)),
          d_decoder(d_chain->decoder(d_held_format, data, true)),
          d_search(*d_chain, d_held_format),
          d_overlap(d_search.warm_up() + 2 * d_search.cycle()),
          d_span(d_overlap + d_search.window_segments() * d_search.segment())
    {
        findings().checked = d_chain->detects_failure();
        if (d_held_format != item_format::bits && d_chain->uses_soft() &&
            !d_chain->wants_soft(d_chain->size(), true)) {
            d_soft_decoder = d_chain->decoder(d_held_format, data);
        }
    }

    void process(const void* items, size_t count) override
    {
        const auto* bytes = static_cast<const uint8_t*>(items);
        const uint64_t units = uint64_t{ count } * units_per_item(d_wire);
        for (uint64_t done = 0; done < units;) {
            const size_t now = std::min<uint64_t>(units - done, d_span - held());
            hold(bytes, done, now);
            done += now;
            if (held() == d_span) {
                end_window(false);
                d_held.erase(d_held.begin(),
                             d_held.end() - static_cast<ptrdiff_t>(d_overlap * d_size));
                d_state.first += d_span - d_overlap;
                d_state.decoded = d_overlap;
            }
        }
    }

    void finish() override
    {
        end_window(true);
        d_held.clear();
        d_state = {};
    }

    size_t available() const override { return d_output.size(); }

    size_t read(void* items, size_t limit) override
    {
        const size_t count = std::min(limit, d_output.size());
        d_output.take(static_cast<uint8_t*>(items), count);
        return count;
    }

    uint64_t output_length(uint64_t count) const override
    {
        return d_decoder->output_length(count * units_per_item(d_wire));
    }

    bit_place output_place(bit_place input, uint64_t /*frame*/) const override
    {
        const uint64_t unit = minus_or_zero(input.item * units_per_item(d_wire), d_state.start);
        const bit_place place = dynamic_cast<const follows_bits&>(*d_decoder)
                                    .output_place({ unit, input.bit }, endless);
        return { in_output(place.item), place.bit };
    }

    bool places_stay_valid() const override { return false; }
    size_t input_item_size() const override { return item_size(d_wire); }
    size_t output_item_size() const override { return 1; }

private:
    //! Searching may read this many items for each that arrives, so noise cannot stall a stream.
    static constexpr int64_t search_allowance = 64;
    static constexpr int64_t most_credit = int64_t{ 1 } << 28;
    static constexpr size_t usual_slip = 16;
    static constexpr size_t everywhere = max_alignment_cycle;
    static constexpr size_t cheap_cycle = 1024;
    static constexpr size_t fewest_segments = 4;

    coder& deliverer() { return d_soft_decoder ? *d_soft_decoder : *d_decoder; }

    template <class Act>
    void for_each_decoder(const Act& act)
    {
        act(*d_decoder);
        if (d_soft_decoder) {
            act(*d_soft_decoder);
        }
    }

    size_t held() const { return d_held.size() / d_size; }

    void hold(const uint8_t* items, uint64_t first, size_t count)
    {
        if (d_wire == item_format::bytes) {
            for (uint64_t bit = first; bit < first + count; bit++) {
                d_held.push_back(bit_view{ items, 0 }.bit(bit));
            }
            return;
        }
        d_held.insert(d_held.end(), items + first * d_size, items + (first + count) * d_size);
        if (d_wire == item_format::symbols) {
            auto* symbols = reinterpret_cast<symbol*>(d_held.data());
            for (size_t i = held() - count; i < held(); i++) {
                symbols[i] = dithered(symbols[i], d_state.first + i);
            }
        }
    }

    //! Erased values break no check, but are no sign of a signal either.
    bool mostly_erased() const
    {
        if (d_held_format == item_format::bits) {
            return false;
        }
        const auto* values = reinterpret_cast<const float*>(d_held.data());
        const auto count = static_cast<ptrdiff_t>(d_held.size() / sizeof(float));
        const auto known = [](float value) { return std::abs(value) > 0; };
        return 4 * std::count_if(values, values + count, known) < count;
    }

    //! The soft decoder saves most words that the hard one fails, so the boundary is at least near.
    bool fades_blind_hard_decoder()
    {
        return d_soft_decoder &&
               2 * failures(d_soft_decoder->findings()) < failures(d_decoder->findings());
    }

    //! Whether faint values account for the score of a rival, but not for the present repairs.
    bool fades_explain(uint64_t rival_score)
    {
        if (!d_soft_decoder) {
            return false;
        }
        const size_t count = d_held.size() / sizeof(float);
        std::vector<float> sizes(count + sizes_slack);
        std::copy_n(reinterpret_cast<const float*>(d_held.data()), count, sizes.begin());
        take_sizes(sizes.data(), count);
        sizes.resize(count);
        const float usual = select_size(sizes.data(), sizes.size(), sizes.size() / 2);
        const auto faint = static_cast<uint64_t>(std::count_if(
            sizes.begin(), sizes.end(), [&](float size) { return size < usual / 2; }));
        // Every other one is wrong, which costs a repair and up to five checks.
        return rival_score <= 3 * faint && d_soft_decoder->findings().corrected_bits > faint;
    }

    void decode(size_t first, size_t end)
    {
        const uint8_t* items = d_held.data() + first * d_size;
        if (d_state.inverted) {
            d_scratch.assign(items, items + (end - first) * d_size);
            d_search.invert(d_scratch.data(), end - first);
            items = d_scratch.data();
        }
        deliverer().findings().list_corrections = findings().list_corrections;
        deliverer().findings().list_failures = findings().list_failures;
        for_each_decoder([&](coder& each) { each.process(items, end - first); });
    }

    void end_window(bool last)
    {
        decode(d_state.decoded, held());
        const size_t segments = minus_or_zero(held(), d_overlap) / d_search.segment();
        if (segments >= fewest_segments) {
            judge(segments, last);
        }
        if (last) {
            for_each_decoder([](coder& each) { each.finish(); });
        }
        release();
    }

    void judge(size_t segments, bool last)
    {
        if (mostly_erased()) {
            set_locked(false);
            return;
        }
        const report& found = (fades_blind_hard_decoder() ? deliverer() : *d_decoder).findings();
        const uint64_t score = d_search.score(found);
        // Without a failed word, what looks like noise may be bursts within the guarantee.
        const bool beyond_guarantee = failures(found) > 0 || !d_chain->guarantee();
        if (beyond_guarantee && static_cast<double>(score) > d_search.noise_floor(segments)) {
            set_locked(false);
        }
        const size_t reach = choose_reach(score, last);
        const uint64_t start = d_state.start;
        uint64_t kept = reach > 0 ? search(segments, reach) : score;
        // In such fades, the hard decoder leads only to the neighbourhood of the boundary.
        if (d_state.start != start && fades_blind_hard_decoder()) {
            kept = search(segments, usual_slip);
        }
        if (static_cast<double>(kept) <= d_search.signal_limit(segments)) {
            set_locked(true);
        }
        // A rise stays suspect until a full search has found nothing better.
        if (d_state.risen_windows == 0 || reach == everywhere) {
            d_state.usual_score += (static_cast<double>(kept) - d_state.usual_score) / 8;
        }
    }

    // A cyclic code is nearly clean beside its boundary, so even a low score may be a slip.
    // A rise gets a full search, and a steady score gets one now and then.
    size_t choose_reach(uint64_t score, bool last)
    {
        state& now = d_state;
        const auto window = static_cast<int64_t>(d_span - d_overlap);
        now.credit = std::min(most_credit, now.credit + search_allowance * window);
        const bool rose = static_cast<double>(score) > 2 * now.usual_score;
        now.risen_windows = rose ? now.risen_windows + 1 : 0;
        if (score == 0) {
            return 0;
        }
        // No boundary fits the window that holds the slip, so a dear search waits for the next.
        const bool dear = d_search.cycle() > cheap_cycle && !last;
        const bool suspect = !now.locked || now.risen_windows > (dear ? 1 : 0);
        const bool due = now.first >= now.next_routine_search && !rose;
        if ((suspect || due) && (now.credit > 0 || last)) {
            return everywhere;
        }
        return rose || !now.locked || ++now.windows_with_errors % 8 == 0 ? usual_slip : 0;
    }

    //! Returns the score of the boundary that holds afterwards.
    uint64_t search(size_t segments, size_t reach)
    {
        const size_t cycle = d_search.cycle();
        const size_t phase = (d_state.start % cycle + cycle - d_state.first % cycle) % cycle;
        const size_t present = phase < cycle / 2 ? phase + cycle : phase;
        const auto run = [&](bool softly) {
            const size_t most = softly ? std::min(reach, usual_slip) : reach;
            return d_search.run(
                &d_held[present * d_size], segments, d_state.inverted, most, softly);
        };
        const bool softly = fades_blind_hard_decoder();
        auto found = run(softly);
        if (reach == everywhere) {
            d_state.next_routine_search = d_state.first + 8 * found.items_tried;
        }
        const bool lost = !d_state.locked &&
                          static_cast<double>(found.present_score) > d_search.noise_floor(segments);
        // Words that fail at every boundary blur the contest, and the soft decoder may settle it.
        if (d_soft_decoder && !softly && !lost && !found.decisive &&
            found.best_score < found.present_score && failures(d_decoder->findings()) > 0) {
            const uint64_t tried = found.items_tried;
            found = run(true);
            found.items_tried += tried;
        }
        // Solid bursts, back to back, can look like inverted bits; on idle data, like a slip.
        const bool wary = d_state.locked && d_chain->guarantee() && !d_chain->detects_failure();
        const uint64_t margin = !wary ? 1 : found.best.shift == 0 ? 16 : 4;
        const bool better =
            margin * found.best_score < found.present_score ||
            (found.best_score < found.present_score && fades_explain(found.best_score));
        if (!better || !(found.decisive || lost)) {
            // Only a full search that finds nothing is charged for.
            d_state.credit -= reach == everywhere ? static_cast<int64_t>(found.items_tried) : 0;
            return found.present_score;
        }
        set_locked(false);
        move_to(static_cast<size_t>(static_cast<int64_t>(present) + found.best.shift) % cycle,
                found.best.inverted);
        if (reach == everywhere) {
            d_state.usual_score = static_cast<double>(found.best_score);
        }
        d_state.risen_windows = 0;
        return found.best_score;
    }

    //! Decodes the window again. What precedes it was released before, and only warms up.
    void move_to(size_t first, bool inverted)
    {
        if (d_state.owed > 0) {
            d_soft_decoder->finish();
            deliver();
        }
        for_each_decoder([](coder& each) { each.reset(); });
        d_state.start = d_state.first + first;
        d_state.inverted = inverted;
        const size_t resume = std::max(first, d_state.decoded);
        decode(first, resume);
        d_state.skipped = discard(*d_decoder, SIZE_MAX);
        d_state.to_skip = d_soft_decoder ? d_state.skipped : 0;
        d_state.released_at_start = d_state.released;
        for_each_decoder([](coder& each) { each.findings().clear(); });
        decode(resume, held());
    }

    uint64_t in_output(uint64_t position) const
    {
        const uint64_t at = d_state.released_at_start + minus_or_zero(position, d_state.skipped);
        return std::max(at, d_state.released);
    }

    void set_locked(bool locked)
    {
        if (locked != d_state.locked) {
            d_state.locked = locked;
            findings().events.push_back({ event::kind::lock, d_state.released, locked });
        }
    }

    void release()
    {
        report& from = deliverer().findings();
        report& to = findings();
        to.corrected_bits += from.corrected_bits;
        to.failed_words += from.failed_words;
        to.guessed_words += from.guessed_words;
        to.inner_failures += from.inner_failures;
        to.mode_changes += from.mode_changes;
        to.erased_bits += from.erased_bits;
        to.iterations += from.iterations;
        to.stray_values |= from.stray_values;
        for (const event& each : from.events) {
            to.events.push_back({ each.what, in_output(each.position), each.value });
        }
        for_each_decoder([](coder& each) { each.findings().clear(); });
        d_state.owed += d_soft_decoder ? discard(*d_decoder, SIZE_MAX) : d_decoder->available();
        deliver();
    }

    void deliver()
    {
        d_state.to_skip -= discard(deliverer(), d_state.to_skip);
        const size_t count = std::min(d_state.owed, deliverer().available());
        d_state.released += deliverer().read(d_output.extend(count), count);
        d_state.owed -= count;
    }

    size_t discard(coder& from, size_t most)
    {
        d_scratch.resize(std::min(most, from.available()));
        return from.read(d_scratch.data(), d_scratch.size());
    }

    //! Input positions count bits, soft values or symbols from the start of the stream.
    struct state {
        uint64_t first = 0; //!< of the held items
        size_t owed = 0;    //!< output that is judged good, but that the soft decoder still holds
        size_t to_skip = 0; //!< output of the soft decoder that was released before a move
        size_t decoded = 0; //!< held items that belong to the last window
        uint64_t start = 0; //!< where the decoder began
        bool inverted = false;
        bool locked = false;
        uint64_t released = 0; //!< output items
        uint64_t released_at_start = 0;
        uint64_t skipped = 0; //!< output items of the decoder's warm-up
        double usual_score = 0;
        int64_t credit = most_credit;
        uint64_t next_routine_search = 0;
        uint64_t risen_windows = 0;
        uint64_t windows_with_errors = 0;
    };

    std::shared_ptr<const chain> d_chain;
    item_format d_wire;
    item_format d_held_format;
    size_t d_size;
    std::unique_ptr<coder> d_decoder;
    std::unique_ptr<coder> d_soft_decoder; //!< if set, it gives the data, and the other only judges
    boundary_search d_search;
    size_t d_overlap;
    size_t d_span;
    std::vector<uint8_t> d_held;
    std::vector<uint8_t> d_scratch;
    item_queue<uint8_t> d_output;
    state d_state;
};

} // namespace

void check_alignment(const chain& stages, item_format data, bool has_length_tags)
{
    if (has_length_tags) {
        throw std::invalid_argument("length tags already mark the boundaries, so leave align off");
    }
    const auto channel_bits =
        static_cast<double>(alignment_cycle(stages) * (stages.sends_symbols() ? 2 : 1));
    const int64_t bits = std::llround(channel_bits * stages.rate());
    if (data == item_format::bytes && bits % 8 != 0) {
        throw std::invalid_argument(
            concat("this spec cannot align itself to packed bytes: its pattern repeats every ",
                   bits,
                   " information bits, so nothing shows where a byte starts. Leave packed off, or "
                   "put a code of whole bytes first, such as crc(block=512)"));
    }
}

std::unique_ptr<coder>
make_self_aligner(std::shared_ptr<const chain> stages, item_format wire, item_format data)
{
    return std::make_unique<self_aligner>(std::move(stages), wire, data);
}

} // namespace gr::burstfec
