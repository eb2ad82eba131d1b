// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/puncturing_map.h"

#include <charconv>

namespace gr::burstfec {
namespace {

constexpr size_t max_pattern_bits = size_t{ 1 } << 20;
constexpr size_t max_thinning = 8;

//! Which bits of each period are sent.
struct puncturing {
    size_t period;
    std::vector<uint32_t> kept; //!< their places, rising

    uint64_t sent_before(uint64_t position) const
    {
        const auto next = std::lower_bound(kept.begin(), kept.end(), position % period);
        return position / period * kept.size() + (next - kept.begin());
    }

    uint64_t place_of(uint64_t sent) const
    {
        return sent / kept.size() * period + kept[sent % kept.size()];
    }
};

//! Walks along the bits that are sent.
class pattern_coder : public stage_coder
{
public:
    explicit pattern_coder(std::shared_ptr<const puncturing> pattern)
        : d_pattern(std::move(pattern))
    {
    }

    void finish(bit_queue& /*rest*/, pipe& /*out*/) override { d_sent = d_whole = 0; }

protected:
    //! Calls visit(i, place) for the next \p count of them; places count from d_whole.
    template <class Visit>
    void walk(size_t count, const Visit& visit)
    {
        const std::vector<uint32_t>& kept = d_pattern->kept;
        size_t index = d_sent % kept.size();
        uint64_t start = d_sent / kept.size() * d_pattern->period - d_whole;
        for (size_t done = 0; done < count; index = 0, start += d_pattern->period) {
            const size_t now = std::min(count - done, kept.size() - index);
            for (size_t i = 0; i < now; i++) {
                visit(done + i, start + kept[index + i]);
            }
            done += now;
        }
        d_sent += count;
    }

    const std::shared_ptr<const puncturing> d_pattern;
    uint64_t d_sent = 0;
    uint64_t d_whole = 0; //!< bits so far, sent or not
};

class puncturer : public pattern_coder
{
public:
    using pattern_coder::pattern_coder;

    void process(feed& in, pipe& out) override
    {
        const size_t size = in.bits.size();
        const size_t count = d_pattern->sent_before(d_whole + size) - d_sent;
        const bit_view bits = in.bits.view();
        bit_writer writer(out.bits, count);
        walk(count, [&](size_t, size_t place) { writer.put_number(bits.bit(place), 1); });
        d_whole += size;
        in.bits.drop(size);
    }
};

class depuncturer : public pattern_coder
{
public:
    depuncturer(std::shared_ptr<const puncturing> pattern, carrier out)
        : pattern_coder(std::move(pattern)), d_out(out)
    {
    }

    void process(feed& in, pipe& out) override
    {
        const size_t count = in.count + in.bits.size();
        if (count == 0) {
            return;
        }
        // The gap after the last value is filled at once, since the frame may end there.
        const size_t size = d_pattern->place_of(d_sent + count) - d_whole;
        const bit_view bits = in.bits.view();
        if (d_out == carrier::bits) {
            const size_t start = out.bits.size();
            out.bits.append_zeros(size);
            walk(count, [&](size_t i, size_t place) {
                if (in.count > 0 ? in.soft[i] > 0 : bits.bit(i)) {
                    out.bits.flip(start + place);
                }
            });
        } else {
            float* soft = out.soft.extend(size);
            std::fill_n(soft, size, 0.0F);
            if (in.count > 0) {
                walk(count, [&](size_t i, size_t place) { soft[place] = in.soft[i]; });
            } else {
                walk(count, [&](size_t i, size_t place) {
                    soft[place] = static_cast<float>(2 * bits.bit(i) - 1);
                });
            }
        }
        d_whole += size;
        in.bits.clear();
    }

private:
    const carrier d_out;
};

class puncture_stage : public stage
{
public:
    explicit puncture_stage(puncturing pattern)
        : d_pattern(std::make_shared<puncturing>(std::move(pattern)))
    {
    }

    double rate() const override
    {
        return static_cast<double>(d_pattern->period) / static_cast<double>(d_pattern->kept.size());
    }

    uint64_t latency() const override { return 0; }
    uint64_t cycle() const override { return d_pattern->period; }
    uint64_t encoded_length(uint64_t bits) const override { return d_pattern->sent_before(bits); }
    uint64_t coded_position(uint64_t at) const override { return d_pattern->sent_before(at); }
    uint64_t source_position(uint64_t at) const override { return d_pattern->place_of(at); }
    bool passes_soft() const override { return true; }
    bool makes_soft() const override { return true; }

    std::optional<protection> protect(const std::optional<protection>& /*outer*/) const override
    {
        return std::nullopt;
    }

    std::string objection(const std::vector<const stage*>& outer) const override
    {
        const auto code = std::find_if(
            outer.rbegin(), outer.rend(), [](const stage* each) { return !each->passes_soft(); });
        if (code == outer.rend() || rate() == 1) {
            return {};
        }
        std::vector<const stage*> between(code.base(), outer.end());
        for (const stage* each : between) {
            if (each->shortened_block() > 0) {
                return "this interleaver gives a short last block an order of its own, so any of "
                       "the "
                       "code's bits could be left out; put puncture before the interleaver";
            }
            if (each->erasures().state_bits > 0) {
                return "this scrambler would spread each bit that is left out; put puncture before "
                       "it";
            }
        }
        between.push_back(this);
        return (*code)->objection_to(puncturing_map(between));
    }

    std::unique_ptr<stage_coder> encoder() const override
    {
        return std::make_unique<puncturer>(d_pattern);
    }

    std::unique_ptr<stage_coder> decoder(carrier /*in*/, carrier out, stage_log&) const override
    {
        return std::make_unique<depuncturer>(d_pattern, out);
    }

private:
    std::shared_ptr<const puncturing> d_pattern;
};

//! Appends one term: zeros and ones, perhaps with ^ and a number of repeats.
void read_term(const arguments& values, std::string_view term, std::string& pattern)
{
    const std::string_view bits = term.substr(0, term.find('^'));
    size_t repeats = 1;
    bool sound = !bits.empty() && bits.find_first_not_of("01") == std::string_view::npos;
    if (bits.size() < term.size()) {
        const char* end = term.data() + term.size();
        const auto [stop, error] = std::from_chars(term.data() + bits.size() + 1, end, repeats);
        sound &= stop == end && error == std::errc();
    }
    if (!sound) {
        values.refuse("pattern",
                      "pattern must be a rate (2/3, 3/4, 4/5, 5/6, 6/7 or 7/8), or ones and zeros "
                      "such as 110110 or 1110^20+1100^6, not '",
                      term,
                      "'");
    }
    if (repeats > (max_pattern_bits - pattern.size()) / bits.size()) {
        values.refuse("pattern", "a pattern may have at most ", max_pattern_bits, " bits");
    }
    for (size_t i = 0; i < repeats; i++) {
        pattern += bits;
    }
}

std::shared_ptr<const stage> build(arguments& values)
{
    static const std::map<std::string, std::string> named{
        { "2/3", "1101" },       { "3/4", "110110" },       { "4/5", "11010101" },
        { "5/6", "1101100110" }, { "6/7", "110101100110" }, { "7/8", "11010101100110" }
    };
    const auto found = named.find(values.word("pattern"));
    std::istringstream terms((found == named.end() ? values.word("pattern") : found->second) + "+");
    std::string pattern;
    for (std::string term; std::getline(terms, term, '+');) {
        read_term(values, term, pattern);
    }
    puncturing places{ pattern.size(), {} };
    for (size_t place = 0; place < pattern.size(); place++) {
        if (pattern[place] == '1') {
            places.kept.push_back(place);
        }
    }
    // A decoder fills in what was left out, so this also bounds its memory.
    if (places.kept.empty() || places.kept.size() * max_thinning < pattern.size()) {
        values.refuse("pattern", "a pattern must send at least one bit in ", max_thinning);
    }
    return std::make_shared<puncture_stage>(std::move(places));
}

const registration<stage> puncture(
    { "puncture",
      "Puncture",
      "Helpers",
      "Raises the rate of a convolutional code by leaving bits out",
      "Goes right after `conv`, in the same spec. The pattern runs over the coded bits in the "
      "order in which they are sent, from the start of each frame, and repeats: 1 sends a bit and "
      "0 leaves it out. The decoder puts erasures in the gaps, also for hard input. A pattern "
      "that the code could not undo on a perfect channel is refused. With no code before it, the "
      "decoder has nothing to fill the gaps with, and reports failure.\n\n"
      "The named rates are for a code of rate 1/2. With `conv(octal=[171, 133])`, 2/3, 3/4, 5/6 "
      "and 7/8 are those of CCSDS and DVB. In a long pattern, `^` repeats and `+` joins: "
      "`1110^2+10` is `1110111010`.",
      "Y. Yasuda, K. Kashiki and Y. Hirata, IEEE Trans. Commun. 32(3), 1984; CCSDS 131.0-B.",
      { "conv(octal=[171, 133]) | puncture(pattern=3/4)",
        "conv(octal=[171, 133]) | puncture(pattern=7/8)",
        "conv(octal=[133, 171, 145, 133]) | puncture(pattern=1110^20+1100^6)" },
      { parameter::text("pattern", "A rate from 2/3 to 7/8, or ones and zeros such as 110110.")
            .defaults_to("3/4") } },
    build);

} // namespace
} // namespace gr::burstfec
