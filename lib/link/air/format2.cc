// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/air/format2.h"

#include "core/lazy.h"

#include <array>

namespace gr::burstfec::link {
namespace {

//! Known steps come in runs, each long enough to show the echoes by itself.
constexpr size_t run_steps = 16;

//! A marker is so many runs, with data between them so that a short burst cannot cover it.
constexpr size_t marker_runs = 8;
constexpr size_t marker_gap = 32;
constexpr size_t marker_data = (marker_runs - 1) * marker_gap;

//! Which steps of a marker's run, from the lowest bit up, carry the header. The rest are pilots.
constexpr unsigned header_places = 0b0101001010010100;

//! The data that follows a lone marker gives a receiver time to act on it before the burst ends.
constexpr size_t fewest_data_steps = marker_data + 48;

//! From so many data steps on, a burst that the code repairs could hide one marker.
constexpr size_t second_marker_from = 600;

//! Data steps from one marker to the next, and between training runs. They take 10% of a frame.
constexpr size_t marker_spacing = 3600;
constexpr size_t training_spacing = 200;

constexpr size_t most_markers = 32;
constexpr size_t most_content = 4095;
static_assert(format2::most_coded_bits == 2 * (marker_data + (most_markers - 1) * marker_spacing));

constexpr uint32_t trial_mode = 4;

constexpr size_t period = 255;

//! Where the markers' pilots begin in the sequence. From here they are least like their own shifts.
constexpr size_t first_pilot = 44;

//! Bits from \p first on of the sequence that gives pilots and whitening: enough for any gap.
const uint8_t* sequence_from(size_t first)
{
    static const std::vector<uint8_t> bits =
        recurrence({ 4, 5, 6, 8 }, period + 2 * second_marker_from);
    return &bits[first % period];
}

bool carries_header(size_t step_of_run) { return header_places >> step_of_run & 1; }

signature make_marks()
{
    // The header's checksum stops false alarms, and this many cost 2% of the time spent searching.
    constexpr float threshold = 10.5;
    signature marks{
        {},        {},
        {},        frame_code("conv(octal=[133, 171, 165], termination=tailbiting, frame=32)"),
        4,         37,
        threshold, 0
    };
    const uint8_t* pilot = sequence_from(first_pilot);
    for (uint32_t i = 0; i < marker_runs * run_steps; i++) {
        const uint32_t step = i + i / run_steps * marker_gap;
        if (carries_header(i % run_steps)) {
            marks.header_steps.push_back(step);
        } else {
            marks.pilots.push_back({ step, static_cast<uint8_t>(2 * *pilot++) });
        }
    }
    marks.header_whitening.assign(sequence_from(0),
                                  sequence_from(0) + 2 * marks.header_steps.size());
    return marks;
}

size_t count_markers(size_t data_steps)
{
    return data_steps < second_marker_from ? 1
                                           : 1 + ceil_div(data_steps - marker_data, marker_spacing);
}

//! Calls marker(index), training(index) and data(steps), in the order of the air.
template <class Marker, class Training, class Data>
void walk(size_t data_steps, const Marker& marker, const Training& training, const Data& data)
{
    const size_t markers = count_markers(data_steps);
    const size_t outside = data_steps - markers * marker_data;
    marker(0);
    if (markers == 1) {
        data(outside);
        return;
    }
    const size_t gaps_per_marker = ceil_div(outside, (markers - 1) * training_spacing);
    const size_t gaps = (markers - 1) * gaps_per_marker;
    for (size_t gap = 1; gap <= gaps; gap++) {
        data(gap * outside / gaps - (gap - 1) * outside / gaps);
        gap % gaps_per_marker ? training(gap) : marker(gap / gaps_per_marker);
    }
}

uint32_t header_check(uint32_t fields)
{
    bytes covered;
    append_number(covered, fields, 3);
    return crc32(covered.data(), covered.size()) & low_mask(12);
}

bytes sealed_body(const format2::header& frame, const format2::label& about, const bytes& content)
{
    bytes all{ about.sender };
    append_number(all, static_cast<uint32_t>(about.kind) * format2::sequences + about.sequence, 2);
    all.insert(all.end(), content.begin(), content.end());
    return sealed(std::move(all), format2::context(frame));
}

} // namespace

bytes format2::header::packed() const
{
    const uint32_t fields =
        (turn ? trial_mode : static_cast<uint32_t>(mode)) << 17 | turn.value_or(size) << 5 | marker;
    bytes all;
    append_number(all, fields << 12 | header_check(fields), 4);
    return all;
}

std::optional<format2::header> format2::header::unpacked(const bytes& all)
{
    const uint32_t number = read_number(all.data(), 4);
    const uint32_t fields = number >> 12;
    const header read{ static_cast<link::mode>(fields >> 17),
                       static_cast<uint16_t>(fields >> 5 & most_content),
                       static_cast<uint8_t>(fields % most_markers) };
    const bool sound = (number & low_mask(12)) == header_check(fields);
    if (sound && fields >> 17 == trial_mode) {
        return header{ mode::custom, 0, read.marker, read.size };
    }
    return sound && read.mode <= mode::custom && read.size > 0 ? std::optional(read) : std::nullopt;
}

format2::label format2::label::of(const bytes& body)
{
    const uint32_t number = read_number(&body[1], 2);
    return { body[0],
             static_cast<content>(number / sequences),
             static_cast<uint16_t>(number % sequences) };
}

const signature& format2::marks()
{
    static const signature made = make_marks();
    return made;
}

/*
 * A code of four states leaves a few errors wherever fades hide five related bits. A BCH code
 * clears those up, but for the shortest frames, where they are rare and its checks are dear.
 */
const frame_code& format2::code(mode which, size_t size) const
{
    if (which == mode::custom) {
        return d_custom;
    }
    const mode_info& own = info_of(which);
    constexpr std::array<size_t, 3> least_sizes{ 64, 256, 1024 };
    constexpr size_t tiers = least_sizes.size() + 1;
    // The short frames' codes correct 4 and 12 bits a word.
    const std::array<const char*, tiers> outer{
        "", "bch(n=2144, k=2096)", "bch(n=8408, k=8240)", own.outer_code
    };
    const size_t tier =
        std::upper_bound(least_sizes.begin(), least_sizes.end(), size) - least_sizes.begin();
    static std::array<lazy<frame_code>, modes.size() * tiers> made;
    return *made.at(static_cast<size_t>(which) * tiers + tier).get([&] {
        // The shuffle is larger than any frame, so each frame is one block of it.
        return std::make_shared<frame_code>(
            concat(outer.at(tier), tier ? " | " : "", own.inner_code, " | shuffle(size=131072)"));
    });
}

const frame_code& format2::code(const header& frame) const
{
    return frame.turn && frame.mode == mode::custom
               ? d_trial->entries[*frame.turn / trial::rounds].custom
               : code(frame.mode, frame.size);
}

std::optional<format2::header> format2::completed(header heard) const
{
    if (!heard.turn) {
        return heard.size <= capacity(heard.mode) ? std::optional(heard) : std::nullopt;
    }
    const size_t entry = *heard.turn / trial::rounds;
    if (!d_trial || entry >= d_trial->entries.size()) {
        return std::nullopt;
    }
    heard.mode = d_trial->entries[entry].mode;
    heard.size = d_trial->entries[entry].size;
    return heard;
}

size_t format2::capacity(mode which) const
{
    const size_t most = info_of(which).capacity;
    if (which != mode::custom) {
        return most;
    }
    const size_t fits = d_custom.stages().decoded_length(most_coded_bits) / 8;
    return std::min<size_t>(minus_or_zero(fits, label::size + seal_size), most);
}

void format2::check_fits(mode which) const
{
    // A frame must have room for a record's head and a byte.
    constexpr size_t least_capacity = 3;
    if (capacity(which) < least_capacity) {
        throw std::invalid_argument("this code's blocks or delay do not fit the link's longest "
                                    "frame, 223,648 channel bits; choose a smaller interleaver");
    }
}

size_t format2::most_symbols() const
{
    size_t steps = 0;
    for (const mode each : { mode::robust, mode::standard, mode::fast, mode::custom }) {
        if (const auto size = static_cast<uint16_t>(capacity(each))) {
            steps = std::max(steps, outline_of({ each, size }).steps);
        }
    }
    for (size_t i = 0; d_trial && i < d_trial->entries.size(); i++) {
        steps = std::max(steps, d_trial->entries[i].symbols());
    }
    return steps + 1;
}

size_t format2::data_steps(const header& frame) const
{
    const size_t coded = code(frame).coded_bits(body_size(frame));
    return std::max<size_t>(ceil_div(coded, 2), fewest_data_steps);
}

format2::outline format2::outline_of(const header& frame) const
{
    outline found{ 0, {} };
    const auto marker = [&](size_t) {
        found.markers.push_back(found.steps);
        found.steps += marker_runs * run_steps + marker_data;
    };
    walk(
        data_steps(frame),
        marker,
        [&](size_t) { found.steps += run_steps; },
        [&](size_t steps) { found.steps += steps; });
    return found;
}

air_plan format2::plan(const header& frame) const
{
    air_plan plan;
    size_t data_bits = 0;
    const auto data = [&](size_t steps) {
        plan.add_data(frame.turn ? d_trial->whitening.data() + data_bits : sequence_from(data_bits),
                      steps);
        data_bits += 2 * steps;
    };
    // All four turns, since with half turns alone an echo would pass for an offset of the carrier.
    const auto training = [&](size_t gap) {
        const uint8_t* pairs = sequence_from(2 * gap * run_steps);
        for (size_t i = 0; i < run_steps; i++) {
            plan.add_known(pairs[2 * i], pairs[2 * i + 1]);
        }
    };
    const auto marker = [&](size_t index) {
        const header own{ frame.mode, frame.size, static_cast<uint8_t>(index), frame.turn };
        const std::vector<uint8_t> header_bits = marks().header_bits(own.packed());
        const uint8_t* pair = header_bits.data();
        const uint8_t* pilot = sequence_from(first_pilot);
        for (size_t i = 0; i < marker_runs * run_steps; i++) {
            if (i > 0 && i % run_steps == 0) {
                data(marker_gap);
            }
            if (carries_header(i % run_steps)) {
                plan.add_known(pair[0], pair[1]);
                pair += 2;
            } else {
                plan.add_known(*pilot, *pilot);
                pilot++;
            }
        }
    };
    walk(data_steps(frame), marker, training, data);
    return plan;
}

bytes format2::context(const header& frame)
{
    return header{ frame.mode, frame.size, 0, frame.turn }.packed();
}

bytes format2::body(mode which, const label& about, const bytes& content)
{
    return sealed_body({ which, static_cast<uint16_t>(content.size()) }, about, content);
}

bytes format2::trial_body(const header& frame)
{
    const uint16_t turn = frame.turn.value();
    return sealed_body(frame, { 0, content::pattern, turn }, test_content(turn, frame.size));
}

bytes format2::test_content(uint16_t sequence, size_t size)
{
    bytes number;
    append_number(number, sequence, 4);
    return shake128(number, size);
}

} // namespace gr::burstfec::link
