// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/random.h"
#include "core/registry.h"

#include <complex>

namespace gr::burstfec {

//! Some clean bits, perhaps `forever`, and then perhaps a wrong one.
struct error_step {
    uint64_t clean;
    bool wrong;
};

//! The positions of wrong bits on an endless stream.
class error_process
{
public:
    virtual ~error_process() = default;
    virtual error_step next() = 0;
    virtual void join_at_random() {}
};

//! Damage to complex samples. The result never depends on how they are cut up.
class sample_process
{
public:
    virtual ~sample_process() = default;

    //! Each sample has two \p rails, or one if only the real part of a real signal is wanted.
    virtual void apply(float* values, size_t count, size_t rails) = 0;
    virtual void join_at_random() {}
};

inline float amplitude(double decibels) { return static_cast<float>(std::pow(10, decibels / 20)); }

//! The numbers in the list given for \p key.
std::vector<double>
read_reals(const arguments& values, const std::string& key, double min, double max);

//! One stage of a channel spec. It has just one of the two factories.
struct BURSTFEC_API channel_model {
    static registry<channel_model>& families();

    std::function<std::unique_ptr<error_process>(const random_source&)> errors;
    std::function<std::unique_ptr<sample_process>(const random_source&)> samples;
};

//! The models of a channel spec, running from a seed. It works in place.
class BURSTFEC_API channel
{
public:
    //! \throws spec_error
    channel(const std::string& spec, uint64_t seed);

    const std::string& spec() const { return d_spec; }
    bool takes_samples() const { return !d_sample_processes.empty(); }

    //! \throws std::invalid_argument if the models are for the other kind of item
    void require(bool samples) const;

    //! Before first use, moves scheduled bursts to a random phase, so that short runs are typical.
    void join_at_random();

    //! \p count bytes, each holding one bit or, if \p packed, eight.
    void flip(uint8_t* bytes, size_t count, bool packed);

    void disturb(std::complex<float>* samples, size_t count);

    //! Sends bits as -1 and 1, and keeps the real parts. Returns how many have the wrong sign.
    size_t send_bpsk(const uint8_t* bits, float* soft, size_t count);

private:
    struct error_source {
        std::unique_ptr<error_process> process;
        error_step step{};
    };

    std::string d_spec;
    std::vector<error_source> d_error_sources;
    std::vector<std::unique_ptr<sample_process>> d_sample_processes;
};

} // namespace gr::burstfec
