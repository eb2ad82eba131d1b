// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel.h"

namespace gr::burstfec {

registry<channel_model>& channel_model::families()
{
    static registry<channel_model> all("channel model");
    return all;
}

std::vector<double>
read_reals(const arguments& values, const std::string& key, double min, double max)
{
    std::vector<double> numbers;
    for (const spec_value& item : values.value(key).items) {
        std::istringstream text(item.atom);
        text.imbue(std::locale::classic());
        double& number = numbers.emplace_back();
        if (!(text >> number) || !text.eof() || number < min || number > max) {
            values.refuse(
                key, key, " must hold numbers from ", min, " to ", max, ", not ", item.text());
        }
    }
    return numbers;
}

channel::channel(const std::string& spec, uint64_t seed)
{
    uint32_t stream = 0;
    for (const auto& each : channel_model::families().build(spec)) {
        const random_source random(seed, stream++);
        if (each.product->errors) {
            d_error_sources.push_back({ each.product->errors(random) });
        } else {
            d_sample_processes.push_back(each.product->samples(random));
        }
        if (takes_samples() && !d_error_sources.empty()) {
            refuse_spec(
                spec, each.offset, "models for bits and for complex samples cannot be mixed");
        }
        d_spec += (d_spec.empty() ? "" : " | ") + each.spec;
    }
}

void channel::require(bool samples) const
{
    if (samples != takes_samples()) {
        throw std::invalid_argument(d_spec + (samples ? " acts on bits, not on complex samples"
                                                      : " acts on complex samples, not on bits"));
    }
}

void channel::join_at_random()
{
    for (const error_source& source : d_error_sources) {
        source.process->join_at_random();
    }
    for (const auto& process : d_sample_processes) {
        process->join_at_random();
    }
}

void channel::flip(uint8_t* bytes, size_t count, bool packed)
{
    const uint64_t bits = uint64_t{ count } * (packed ? 8 : 1);
    for (auto& [process, step] : d_error_sources) {
        uint64_t at = step.clean;
        while (at < bits) {
            if (step.wrong) {
                bytes[packed ? at / 8 : at] ^= packed ? 0x80 >> at % 8 : 1;
                at++;
            }
            step = process->next();
            at += step.clean;
        }
        step.clean = at - bits;
    }
}

void channel::disturb(std::complex<float>* samples, size_t count)
{
    for (const auto& process : d_sample_processes) {
        process->apply(reinterpret_cast<float*>(samples), count, 2);
    }
}

size_t channel::send_bpsk(const uint8_t* bits, float* soft, size_t count)
{
    constexpr size_t cached = 2048;
    size_t wrong = 0;
    for (size_t start = 0; start < count; start += cached) {
        const size_t stop = std::min(count, start + cached);
        for (size_t i = start; i < stop; i++) {
            soft[i] = static_cast<float>(2 * bits[i] - 1);
        }
        for (const auto& process : d_sample_processes) {
            process->apply(soft + start, stop - start, 1);
        }
        uint16_t wrong_here = 0;
        for (size_t i = start; i < stop; i++) {
            wrong_here += static_cast<uint8_t>(soft[i] > 0) ^ bits[i];
        }
        wrong += wrong_here;
    }
    return wrong;
}

} // namespace gr::burstfec
