// SPDX-License-Identifier: GPL-3.0-or-later
#include "link/receiver/margin.h"

#include "link/receiver/statistics.h"

/*
 * Exponential effective SNR mapping (Brueninghaus and others, 2005). Behind an interleaver, a code
 * decodes while the mean of exp(-Es/N0 / beta) stays below what it is at the threshold in noise.
 */

namespace gr::burstfec::link {
namespace {

struct mode_needs {
    double erasures; //!< the largest share of a frame that may be lost; this sets beta
    double echo_db;  //!< the cost of echoes, for each share of the power that lies in them

    //! Where fades and impulses cost more, the fate of a frame turns on where they fall and on how
    //! fast the phase swings, which the mapping does not know.
    double most_burst_db;
};

//! Fitted to the levels at which half of the frames are lost, on the paths of the benchmark.
constexpr std::array<mode_needs, 3> needs{ { { 0.6, 4, 3 }, { 0.33, 1, 3 }, { 0.08, 0, 1.5 } } };

const mode_needs& needs_of(mode which) { return needs.at(static_cast<size_t>(which)); }

//! A frame that decodes this far below the threshold was lucky. Any further, the figure is wrong.
constexpr double luck_db = 1.5;

constexpr double widest_db = 60;

struct snr_class {
    double share = 0, snr = 0;
};

//! Classes 1.5 dB wide save an exponential for each stretch in each step of the search.
std::vector<snr_class> classes_of(const std::vector<float>& snrs)
{
    constexpr int lowest = -10, highest = 40;
    std::vector<snr_class> all(highest - lowest + 1);
    for (const float snr : snrs) {
        snr_class& own =
            all[std::clamp(snr > 0 ? std::ilogb(snr * snr) : lowest, lowest, highest) - lowest];
        own.share++;
        own.snr += snr;
    }
    all.erase(std::remove_if(all.begin(), all.end(), [](snr_class each) { return !each.share; }),
              all.end());
    for (snr_class& each : all) {
        each = { each.share / static_cast<double>(snrs.size()), each.snr / each.share };
    }
    return all;
}

//! By bisection, the loss in dB that brings the mean to its value at the threshold.
double bearable_loss_db(const std::vector<snr_class>& classes, double needed_db, double erasures)
{
    const double inverse_beta = -std::log(erasures) / std::pow(10, needed_db / 10);
    double low = -widest_db, high = widest_db;
    while (high - low > 0.05) {
        const double middle = (low + high) / 2, slope = inverse_beta / std::pow(10, middle / 10);
        double mean = 0;
        for (const snr_class& each : classes) {
            mean += each.share * std::exp(-slope * std::max(each.snr, 0.0));
        }
        (mean < erasures ? low : high) = middle;
    }
    return low;
}

double echo_share(const std::vector<echo>& echoes)
{
    double power = 1;
    for (const echo& each : echoes) {
        power += std::pow(10, each.level_db / 10);
    }
    return 1 - 1 / power;
}

} // namespace

void measure_margin(const std::vector<float>& snrs, received_frame& frame)
{
    channel_report& report = frame.channel;
    const std::vector<snr_class> classes = classes_of(snrs);
    const auto needed_db = [&](mode which) {
        return info_of(which).threshold_db + needs_of(which).echo_db * echo_share(report.echoes);
    };
    const auto margin_in = [&](mode which) {
        return bearable_loss_db(classes, needed_db(which), needs_of(which).erasures);
    };
    if (const double margin = margin_in(mode::standard); margin > -widest_db) {
        report.effective_snr_db = margin + info_of(mode::standard).threshold_db;
    }
    const mode own = frame.mode.value_or(mode::custom);
    if (own == mode::custom) {
        return;
    }
    const double margin = margin_in(own);
    const bool is_borne_out = frame.intact ? margin > -luck_db : margin < 0;
    if (is_borne_out && *report.snr_db - needed_db(own) - margin <= needs_of(own).most_burst_db) {
        report.margin_db = frame.intact ? std::max(margin, 0.0) : margin;
    }
}

} // namespace gr::burstfec::link
