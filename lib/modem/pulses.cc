// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/pulses.h"

#include "modem/samples.h"

namespace gr::burstfec::modem {
namespace {

double sinc(double x) { return std::abs(x) < 1e-9 ? 1 : std::sin(pi * x) / (pi * x); }

} // namespace

pulse root_raised_cosine(double rolloff)
{
    // The tails last about 1 / rolloff. Cut here, they leave interference 35 dB down.
    const double reach = std::clamp(1.6 / rolloff, 3.0, 16.0);
    // The form in three sincs has no singular points.
    return { reach, [rolloff](double t) {
                return (1 - rolloff) * sinc((1 - rolloff) * t) +
                       rolloff * (sinc(rolloff * t + 0.25) * std::cos(pi * (t + 0.25)) +
                                  sinc(rolloff * t - 0.25) * std::cos(pi * (t - 0.25)));
            } };
}

pulse low_pass(double cutoff)
{
    const double reach = 1.75 / cutoff;
    return { reach, [=](double t) {
                const double hann = std::abs(t) < reach ? 1 + std::cos(pi * t / reach) : 0;
                return sinc(2 * cutoff * t) * hann;
            } };
}

pulse integrate_and_dump(double cutoff)
{
    constexpr int points = 16;
    const pulse smooth = low_pass(cutoff);
    return { smooth.reach + 0.5, [smooth](double t) {
                double sum = 0;
                for (int i = 0; i < points; i++) {
                    sum += smooth.at(t + (i + 0.5) / points - 0.5);
                }
                return sum;
            } };
}

} // namespace gr::burstfec::modem
