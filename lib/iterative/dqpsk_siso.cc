// SPDX-License-Identifier: GPL-3.0-or-later
#include "iterative/dqpsk_siso.h"

#include "iterative/drift_search.h"
#include "soft/sizes.h"

#include <cmath>
#include <utility>
#include <vector>

namespace gr::burstfec::iterative {
namespace {

using symbol = std::complex<float>;

constexpr double cell = 360 * degree / phase_cells;

//! Below 7.5 dB, differential detection leaves errors in most frames of a short code.
constexpr double strong_snr = 5.6;

//! Learning adds half to the work of a pass, so on a steady channel it skips so many.
constexpr size_t steady_passes = 3;

//! A channel is steady with no more than this share of bursts, and this change of the carrier
//! model.
constexpr double steady_burst_share = 0.02;
constexpr double steady_carrier = 0.25 * degree;

//! The most that moves of two cells can follow.
constexpr double most_wander = 7 * degree;

//! The trellis locks on by itself within this drift.
constexpr double lock_range = 1.5 * degree;

//! Assuming less than this gains nothing, and would be slow to follow a change.
constexpr double least_wander = 0.7 * degree;

//! The assumed wander counts as so many well-measured moves.
constexpr double assumption_moves = 2;

//! The assumed drift counts as so many groups, which keeps a short frame from chasing its noise.
constexpr double assumption_groups = 16;

//! A drift that the wander absorbs at no cost is not worth turning the symbols for.
constexpr double least_drift = 0.05 * degree;

//! A given noise power counts as no less, so that 0 gives a finite weight.
constexpr float least_noise = 1e-3F;

//! The median size of a sample of the symbols that are not erased; 1 if there are none.
float usual_size(const symbol* symbols, size_t count)
{
    constexpr size_t sample = 128;
    std::vector<float> sizes;
    sizes.reserve(2 * sample);
    // The stride is odd, so that it falls out of step with most periodic interference.
    for (const size_t stride : { count / sample | 1, size_t{ 1 } }) {
        sizes.clear();
        for (size_t i = 0; i < count; i += stride) {
            const double power = std::norm(std::complex<double>(symbols[i]));
            if (power > 0 && std::isfinite(power)) {
                sizes.push_back(static_cast<float>(std::clamp(std::sqrt(power), 1e-37, 1e37)));
            }
        }
        if (sizes.size() >= sample / 4) {
            break;
        }
    }
    return sizes.empty() ? 1 : select_size(sizes.data(), sizes.size(), sizes.size() / 2);
}

double move_variance(double wander) { return group_symbols * std::pow(wander / cell, 2); }

//! A Gaussian shape over moves of up to two cells, with the variance that \p wander gives a group.
std::array<float, 3> move_chances(double wander)
{
    double ratio = 0.5;
    for (int halving = 2; halving < 16; halving++) {
        const double far = ratio * ratio * ratio * ratio;
        const double variance = (2 * ratio + 8 * far) / (1 + 2 * ratio + 2 * far);
        ratio += std::ldexp(variance < move_variance(wander) ? 1 : -1, -halving);
    }
    const auto near = static_cast<float>(ratio), far = near * near * near * near;
    const float total = 1 + 2 * near + 2 * far;
    return { 1 / total, near / total, far / total };
}

//! Turns value i by i times \p step. The planes are padded to whole batches.
void rotate(float* re, float* im, size_t count, double step)
{
    std::array<float, batch_symbols> cos{}, sin{};
    const std::complex<double> each = std::polar(1.0, step);
    std::complex<double> per_batch = 1;
    for (size_t i = 0; i < batch_symbols; i++, per_batch *= each) {
        cos[i] = per_batch.real();
        sin[i] = per_batch.imag();
    }
    std::complex<double> start = 1;
    for (size_t first = 0; first < count; first += batch_symbols, start *= per_batch) {
        const auto start_cos = static_cast<float>(start.real());
        const auto start_sin = static_cast<float>(start.imag());
        for (size_t i = 0; i < batch_symbols; i++) {
            const float c = start_cos * cos[i] - start_sin * sin[i];
            const float s = start_cos * sin[i] + start_sin * cos[i];
            const float x = re[first + i], y = im[first + i];
            re[first + i] = x * c - y * s;
            im[first + i] = x * s + y * c;
        }
    }
}

} // namespace

void dqpsk_siso::load(const symbol* symbols, size_t count, const channel_hints& hints)
{
    const size_t padded = padded_symbols(count);
    d_count = count;
    d_inverted = hints.inverted;
    d_has_noise = hints.noise != nullptr;
    d_removed_drift = 0;
    d_first_drift = hints.carrier.drift;
    d_planes.resize(work + std::max(phase_work, burst_states::work_planes), padded);
    for (const plane each : { re, im, weight }) {
        std::fill(d_planes[each] + count, d_planes[each] + padded, 0.0F);
    }
    const float size = hints.size > 0 ? hints.size : usual_size(symbols, count);
    d_bursts.reset(split_symbols(symbols, count, 1 / size, d_planes[re], d_planes[im]));
    for (size_t i = 0; i < count && d_has_noise; i++) {
        const float noise = hints.noise[i];
        const float own = noise >= 0 ? 2 * size / std::max(noise, least_noise) : 0;
        d_planes[given_weight][i] = std::min(own, 2 / least_noise);
    }
    assume(hints.carrier);
    is_strong() ? weigh() : learn_blindly();
}

void dqpsk_siso::assume(const carrier_model& carrier)
{
    d_carrier = { carrier.drift, std::clamp(carrier.wander, least_wander, most_wander) };
    d_moves = {};
    d_passes_to_skip = 0;
    remove_drift();
}

bool dqpsk_siso::find_drift()
{
    const std::optional<double> rest = search_drift(weighted());
    if (!rest || std::abs(*rest) <= lock_range) {
        return false;
    }
    const double offset = std::remainder(d_removed_drift + *rest - d_first_drift, 90 * degree);
    assume({ d_first_drift + offset });
    learn_blindly();
    return true;
}

bool dqpsk_siso::assume_otherwise()
{
    if (d_bursts.trust_loud()) {
        assume(d_carrier);
    } else if (d_carrier.wander < most_wander) {
        assume({ d_carrier.drift, most_wander });
    } else {
        return false;
    }
    learn_blindly();
    return true;
}

double dqpsk_siso::snr() const
{
    return std::pow(d_bursts.usual().gain, 2) / d_bursts.usual().noise;
}

bool dqpsk_siso::is_strong() const { return snr() >= strong_snr; }

void dqpsk_siso::learn_blindly()
{
    std::fill_n(d_planes[mean_re], padded_symbols(d_count), 0.0F);
    std::fill_n(d_planes[mean_im], padded_symbols(d_count), 0.0F);
    learn_bursts();
    if (burst_share() > steady_burst_share) {
        learn_bursts();
    }
    weigh();
}

void dqpsk_siso::learn_from_pass()
{
    learn_bursts();
    weigh();
    const carrier_model before = d_carrier;
    learn_carrier();
    const bool steady = burst_share() <= steady_burst_share &&
                        std::abs(d_carrier.drift - before.drift) <= steady_carrier &&
                        d_carrier.wander - before.wander <= steady_carrier;
    d_passes_to_skip = steady ? steady_passes : 0;
}

void dqpsk_siso::learn_bursts()
{
    d_bursts.learn({ d_planes[re], d_planes[im], d_planes[mean_re], d_planes[mean_im], d_count },
                   d_planes.from(work));
}

void dqpsk_siso::weigh()
{
    d_bursts.weigh(d_count, d_has_noise ? d_planes[given_weight] : nullptr, d_planes[weight]);
    d_is_detected = false;
}

/*
 * Each move is seen only dimly, so plain expectation-maximisation would take dozens of passes to
 * change the wander. MacKay's update (Neural Computation 4(3), 1992) has the same fixed point, but
 * divides by the number of moves that were in effect measured.
 */
void dqpsk_siso::learn_carrier()
{
    const double variance = move_variance(d_carrier.wander);
    const double measured = std::max(d_moves.groups - d_moves.variance / variance, 0.0);
    const double mean = d_moves.mean / (d_moves.groups + assumption_groups);
    const double about_mean = std::max(d_moves.squared_mean - mean * d_moves.mean, 0.0);
    const double learnt =
        (about_mean + assumption_moves * variance) / (measured + assumption_moves);
    d_carrier.wander =
        std::clamp(d_carrier.wander * std::sqrt(learnt / variance), least_wander, most_wander);
    d_carrier.drift = d_removed_drift + mean * cell / group_symbols;
    remove_drift();
}

void dqpsk_siso::remove_drift()
{
    if (std::abs(d_carrier.drift - d_removed_drift) >= least_drift) {
        rotate(d_planes[re], d_planes[im], d_count, d_removed_drift - d_carrier.drift);
        d_removed_drift = d_carrier.drift;
        d_is_detected = false;
    }
}

void dqpsk_siso::unscramble()
{
    if (d_inverted) {
        std::transform(d_planes[bits],
                       d_planes[bits] + size(),
                       d_inverted,
                       d_planes[bits],
                       [](float llr, uint8_t inverted) { return inverted ? -llr : llr; });
    }
}

weighted_symbols dqpsk_siso::weighted() const
{
    return { d_planes[re], d_planes[im], d_planes[weight], d_count };
}

phase_pass dqpsk_siso::pass_for(const float* prior)
{
    d_is_detected = false;
    std::copy_n(prior, size(), d_planes[bits]);
    std::fill(d_planes[bits] + size(), d_planes[bits] + 2 * padded_symbols(d_count), 0.0F);
    unscramble();
    return { weighted(),
             move_chances(d_carrier.wander),
             d_planes[bits],
             d_planes[mean_re],
             d_planes[mean_im] };
}

// Learning waits for the next pass, since often there is none.
void dqpsk_siso::update(const float* prior, float* extrinsic)
{
    if (d_moves.groups > 0) {
        learn_from_pass();
    } else if (!d_bursts.has_learnt()) {
        learn_blindly();
    }
    phase_pass pass = pass_for(prior);
    if (d_passes_to_skip > 0) {
        d_passes_to_skip--;
        pass.mean_re = pass.mean_im = nullptr;
    }
    run_phase_trellis(pass, d_planes[work]);
    d_moves = pass.moves;

    unscramble();
    std::copy_n(d_planes[bits], size(), extrinsic);
}

const float* dqpsk_siso::detect()
{
    if (!std::exchange(d_is_detected, true)) {
        detect_differentially(weighted(), d_planes[bits]);
        unscramble();
    }
    return d_planes[bits];
}

void dqpsk_siso::soft_symbols(const float* prior, bool includes_own, symbol* means)
{
    phase_pass pass = pass_for(prior);
    pass.mean_includes_own = includes_own;
    run_phase_trellis(pass, d_planes[work]);
    d_moves = {}; // The means are about to be of no use for learning.
    rotate(pass.mean_re, pass.mean_im, d_count, d_removed_drift);
    for (size_t i = 0; i < d_count; i++) {
        means[i] = { pass.mean_re[i], pass.mean_im[i] };
    }
}

} // namespace gr::burstfec::iterative
