// SPDX-License-Identifier: GPL-3.0-or-later
#include "channel/channel.h"
#include "channel/gaussian.h"

#include <algorithm>
#include <numeric>

// What paths and radios do to a signal besides adding noise.

namespace gr::burstfec {
namespace {

using sample = std::complex<float>;

constexpr double pi = 3.141592653589793;

//! The operator checks each product for infinities, which takes longer than the product.
template <class Complex>
Complex times(Complex a, Complex b)
{
    return { a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real() };
}

//! Makes a model of a function object that is built from a random source and maps each sample.
template <class Make>
std::shared_ptr<const channel_model> model_of(const Make& make)
{
    struct process : sample_process {
        process(const Make& make, random_source random) : next(make(random)) {}

        void apply(float* values, size_t count, size_t rails) override
        {
            for (float* at = values; at < values + count * rails; at += rails) {
                const sample heard = next(sample(at[0], rails == 1 ? 0 : at[1]));
                at[rails - 1] = heard.imag();
                at[0] = heard.real();
            }
        }

        std::invoke_result_t<Make, random_source&> next;
    };
    return std::make_shared<channel_model>(
        channel_model{ nullptr, [=](const random_source& random) {
                          return std::make_unique<process>(make, random);
                      } });
}

enum class spectrum { clarke, gaussian, flat };

//! A nearly Gaussian process of mean power 1, as a sum of sinusoids within \p highest of zero.
class scatterer
{
public:
    //! Where the Gaussian spectrum is cut off, in standard deviations.
    static constexpr double deviations = 3.5;

    scatterer(spectrum shape, double highest, random_source& random)
        : d_step(static_cast<uint64_t>(std::clamp(0.02 / highest, 1.0, 1e12)))
    {
        double power = 0;
        for (size_t i = 0; i < sinusoids; i++) {
            const double angle = pi * (static_cast<double>(i) + random.uniform()) / sinusoids;
            const double place = shape == spectrum::clarke ? std::cos(angle) : 2 * angle / pi - 1;
            const double size =
                shape == spectrum::gaussian ? std::exp(-std::pow(deviations * place / 2, 2)) : 1;
            d_steps[i] = std::polar(1.0, 2 * pi * (highest * place) * static_cast<double>(d_step));
            d_phasors[i] = std::polar(size, 2 * pi * random.uniform());
            power += size * size;
        }
        for (auto& phasor : d_phasors) {
            phasor /= std::sqrt(power);
        }
        d_from = advance();
        d_to = advance();
    }

    //! The sum is taken fifty times in the shortest cycle, with straight lines between.
    sample next()
    {
        if (d_at == d_step) {
            d_from = std::exchange(d_to, advance());
            d_at = 0;
        }
        return d_from + static_cast<float>(d_at++) / static_cast<float>(d_step) * (d_to - d_from);
    }

private:
    static constexpr size_t sinusoids = 64;

    sample advance()
    {
        std::complex<double> sum;
        for (size_t i = 0; i < sinusoids; i++) {
            sum += d_phasors[i];
            d_phasors[i] = times(d_phasors[i], d_steps[i]);
        }
        return sample(sum);
    }

    uint64_t d_step;
    uint64_t d_at = 0;
    std::array<std::complex<double>, sinusoids> d_phasors;
    std::array<std::complex<double>, sinusoids> d_steps;
    sample d_from;
    sample d_to;
};

//! A phasor that starts at 1.
class oscillator
{
public:
    sample next(double cycles)
    {
        const sample phasor = std::polar(1.0F, static_cast<float>(2 * pi * d_cycles));
        d_cycles += cycles - std::rint(d_cycles);
        return phasor;
    }

private:
    double d_cycles = 0;
};

const registration<channel_model> rayleigh(
    { "rayleigh",
      "Rayleigh fading",
      "Complex samples",
      "Flat fading of unit mean power, with Clarke's Doppler spectrum; put awgn after it",
      "",
      "",
      { "rayleigh(doppler=0.002)" },
      { parameter::real("doppler", 1e-9, 0.5, "Greatest Doppler shift, in cycles per sample."),
        parameter::choice("carrier",
                          { "tracked", "drifting" },
                          "Whether the phase is taken out, as by a perfect carrier loop.") } },
    [](arguments& values) {
        const double doppler = values.real("doppler");
        const bool tracked = values.word("carrier") == "tracked";
        return model_of([=](random_source& random) {
            return [=, fading = scatterer(spectrum::clarke, doppler, random)](sample sent) mutable {
                const sample gain = fading.next();
                return tracked ? sent * std::sqrt(std::norm(gain)) : times(sent, gain);
            };
        });
    });

//! A tapped delay line.
class multipath
{
public:
    void add_ray(double delay, sample gain, const std::optional<scatterer>& fading)
    {
        // Lagrange's interpolation, through as many samples on each side as have already come.
        constexpr int longest_side = 8;
        const auto whole = static_cast<int>(delay);
        const int side = std::min(whole + 1, longest_side);
        const int first = delay == whole ? whole : whole + 1 - side;
        const int last = delay == whole ? whole : whole + side;
        std::vector<float> taps;
        for (int tap = first; tap <= last; tap++) {
            double weight = 1;
            for (int other = first; other <= last; other++) {
                weight *= other == tap ? 1 : (delay - other) / (tap - other);
            }
            taps.push_back(static_cast<float>(weight));
        }
        d_rays.push_back({ static_cast<uint16_t>(first), taps, gain, fading });
    }

    sample operator()(sample sent)
    {
        d_past[++d_newest] = sent;
        sample heard;
        for (auto& [first, taps, gain, fading] : d_rays) {
            sample delayed;
            uint16_t at = d_newest - first;
            for (const float tap : taps) {
                delayed += tap * d_past[at--];
            }
            heard += delayed * (fading ? gain * fading->next() : gain);
        }
        return heard;
    }

private:
    struct ray {
        uint16_t first;
        std::vector<float> taps;
        sample gain;
        std::optional<scatterer> fading;
    };

    std::vector<ray> d_rays;
    std::vector<sample> d_past = std::vector<sample>(UINT16_MAX + 1);
    uint16_t d_newest = 0;
};

const registration<channel_model> echo(
    { "echo",
      "Echoes",
      "Complex samples",
      "Rays whose powers add up to 1, the later ones at random phases; put awgn after it",
      "",
      "C. C. Watterson and others, Experimental confirmation of an HF channel model, 1970.",
      { "echo(delays=[0, 6], gains_db=[0, -3])" },
      { parameter::list("delays", "Of each ray, in samples, up to 60000. Parts are interpolated."),
        parameter::list("gains_db", "Of each ray, against the others."),
        parameter::real("spread",
                        0,
                        0.25,
                        "Above 0, each ray fades by itself, as in Watterson's model of HF. It is "
                        "two deviations of the Gaussian Doppler spectrum, in cycles per sample.")
            .defaults_to("0") } },
    [](arguments& values) {
        const std::vector<double> delays = read_reals(values, "delays", 0, 60'000);
        const std::vector<double> gains = read_reals(values, "gains_db", -100, 100);
        if (delays.empty() || gains.size() != delays.size()) {
            values.refuse("gains_db", "give one or more delays, and a gain for each");
        }
        const double highest = values.real("spread") / 2 * scatterer::deviations;
        const float total =
            std::accumulate(gains.begin(), gains.end(), 0.0F, [](float sum, double db) {
                return std::hypot(sum, amplitude(db));
            });
        return model_of([=](random_source& random) {
            multipath rays;
            for (size_t i = 0; i < delays.size(); i++) {
                const auto phase = static_cast<float>(i == 0 ? 0 : 2 * pi * random.uniform());
                std::optional<scatterer> fading;
                if (highest > 0) {
                    fading.emplace(spectrum::gaussian, highest, random);
                }
                rays.add_ray(delays[i], std::polar(amplitude(gains[i]) / total, phase), fading);
            }
            return rays;
        });
    });

parameter frequency(const std::string& name, const std::string& help, double least = -0.5)
{
    return parameter::real(name, least, 0.5, help + ", in cycles per sample.");
}

const registration<channel_model>
    carrier({ "carrier",
              "Interfering carrier",
              "Complex samples",
              "Adds someone else's carrier at a random phase, or a signal of some width",
              "",
              "",
              { "carrier(frequency=0.05, power_db=10)" },
              { frequency("frequency", "Of its middle"),
                parameter::real("power_db", -100, 100, "Its power above 1, in dB."),
                frequency("bandwidth", "Above 0, it is 64 equal tones across this band", 0)
                    .defaults_to("0") } },
            [](arguments& values) {
                const double middle = values.real("frequency");
                const double width = values.real("bandwidth");
                const float size = amplitude(values.real("power_db"));
                return model_of([=](random_source& random) {
                    const sample start =
                        std::polar(size, static_cast<float>(2 * pi * random.uniform()));
                    const scatterer tones(spectrum::flat, width / 2, random);
                    return [=, band = tones, tone = oscillator()](sample sent) mutable {
                        return sent + (width > 0 ? start * band.next() : start) * tone.next(middle);
                    };
                });
            });

const registration<channel_model> drift(
    { "drift",
      "Carrier drift",
      "Complex samples",
      "The signal's own carrier is off tune, drifts, and has phase noise",
      "",
      "",
      { "drift(offset=0.002, rate=1e-7, phase_noise_deg=1)" },
      { frequency("offset", "Where the carrier starts").defaults_to("0"),
        frequency("rate", "What it gains with each sample").defaults_to("0"),
        frequency("swing", "It turns back this far on each side of the offset", 1e-9)
            .defaults_to("0.5"),
        parameter::real("phase_noise_deg", 0, 180, "RMS step of a random walk, for each sample.")
            .defaults_to("0") } },
    [](arguments& values) {
        const double offset = values.real("offset");
        const double rate = values.real("rate");
        const double swing = values.real("swing");
        const auto walk = static_cast<float>(values.real("phase_noise_deg") / 360);
        return model_of([=](random_source& random) {
            const gaussian_source steps(random);
            return [=, noise = steps, phase = oscillator(), time = 0.0](sample sent) mutable {
                const double swept = rate * (time++ + 0.5);
                const double triangle = std::abs(std::remainder(swept + swing, 4 * swing)) - swing;
                float step = 0;
                noise.add_to(&step, 1, walk);
                return sent * phase.next(offset + triangle + step);
            };
        });
    });

const registration<channel_model>
    adc({ "adc",
          "Converter",
          "Complex samples",
          "A cheap radio's converter, which rounds and clips each rail; put it last",
          "",
          "",
          { "adc(bits=8, full_scale=3, dc=0.03, imbalance=0.03)" },
          { parameter::integer("bits", 2, 24, "For each rail."),
            parameter::real("full_scale", 1e-9, 1e9, "The value that clips. It comes out as 1."),
            parameter::real("dc", -1, 1, "Added to each rail, in full scales.").defaults_to("0"),
            parameter::real("imbalance", -1, 1, "This share of I and of Q is added to I.")
                .defaults_to("0") } },
        [](arguments& values) {
            const double steps = std::ldexp(0.5, static_cast<int>(values.integer("bits")));
            const auto convert = [steps, full = values.real("full_scale"), dc = values.real("dc")](
                                     double rail) {
                return static_cast<float>(
                    std::clamp(std::rint((rail / full + dc) * steps), -steps, steps - 1) / steps);
            };
            const double imbalance = values.real("imbalance");
            return model_of([=](random_source&) {
                return [=](sample sent) {
                    return sample(convert(sent.real() + imbalance * (sent.real() + sent.imag())),
                                  convert(sent.imag()));
                };
            });
        });

} // namespace
} // namespace gr::burstfec
