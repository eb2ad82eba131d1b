// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/replayed_frame.h"

namespace gr::burstfec::link {

replayed_frame::replayed_frame(const std::string& spec, mode which, uint16_t size)
    : d_format(frame_code(spec)),
      d_header{ which, size },
      d_plan(d_format.plan(d_header)),
      d_code(d_format.code(which, size)),
      d_decoder(d_code, {})
{
}

replayed_frame::~replayed_frame() = default;

std::vector<sample> replayed_frame::send(uint16_t sequence)
{
    sequence %= format2::sequences;
    d_body = format2::body(d_header.mode,
                           { 0, format2::content::pattern, sequence },
                           format2::test_content(sequence, d_header.size));
    const std::vector<uint8_t> coded = d_code.encode(d_body);
    std::vector<sample> symbols;
    d_plan.append_symbols(coded.data(), coded.size(), symbols);
    return symbols;
}

received_frame replayed_frame::receive(std::vector<double> delays, by_path arrived)
{
    const auto fits = [&](const std::vector<sample>& path) {
        return path.size() == d_plan.symbols();
    };
    if (d_body.empty() || arrived.empty() || arrived.size() != delays.size() ||
        !std::all_of(arrived.begin(), arrived.end(), fits)) {
        throw std::invalid_argument("each path needs a delay, and the symbols of the frame sent");
    }
    std::vector<heard_burst> burst{ { d_plan, {} } };
    burst[0].symbols.emplace(std::move(delays), std::move(arrived), d_plan);
    frame_task task{ burst, d_body.size(), format2::context(d_header) };
    task.recognise = [&](const bytes&) { return d_body; };
    received_frame frame;
    frame.mode = d_header.mode;
    frame.symbols = d_plan.symbols();
    d_decoder.decode(task, frame);
    return frame;
}

frame_shape
largest_frame(const std::string& spec, mode which, size_t most_size, size_t most_symbols)
{
    const format2 format{ frame_code(spec) };
    format.check_fits(which);
    const auto shape_of = [&](size_t size) {
        const format2::header header{ which, static_cast<uint16_t>(size) };
        const size_t body = format2::body_size(header);
        return frame_shape{ size,
                            8 * body,
                            format.code(which, size).coded_bits(body),
                            format.outline_of(header).steps + 1 };
    };
    size_t low = 1, high = std::min(most_size, format.capacity(which));
    while (low < high) {
        const size_t middle = (low + high + 1) / 2;
        if (shape_of(middle).symbols <= most_symbols) {
            low = middle;
        } else {
            high = middle - 1;
        }
    }
    return shape_of(low);
}

} // namespace gr::burstfec::link
