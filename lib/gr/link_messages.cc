// SPDX-License-Identifier: GPL-3.0-or-later
#include "gr/link_messages.h"

#include "link/receiver/seen_symbols.h"

#include <mutex>

namespace gr::burstfec {
namespace {

class dictionary
{
public:
    explicit dictionary(pmt::pmt_t entries = pmt::make_dict()) : d_entries(std::move(entries)) {}

    void add(const char* key, const pmt::pmt_t& value)
    {
        d_entries = pmt::dict_add(d_entries, symbol(key), value);
    }
    void word(const char* key, const std::string& value) { add(key, symbol(value)); }
    void count(const char* key, int64_t value) { add(key, pmt::from_long(value)); }
    void real(const char* key, std::optional<double> value)
    {
        add(key, value ? pmt::from_double(*value) : pmt::PMT_NIL);
    }
    void flag(const char* key, bool value) { add(key, pmt::from_bool(value)); }

    //! A vector of tuples: where each item lies, and its level.
    template <class Item>
    void levels(const char* key, const std::vector<Item>& items, double Item::*place)
    {
        const pmt::pmt_t all = pmt::make_vector(items.size(), pmt::PMT_NIL);
        for (size_t i = 0; i < items.size(); i++) {
            const pmt::pmt_t level = pmt::from_double(items[i].level_db);
            pmt::vector_set(all, i, pmt::make_tuple(pmt::from_double(items[i].*place), level));
        }
        add(key, all);
    }

    const pmt::pmt_t& entries() const { return d_entries; }

private:
    //! pmt::intern searches without a lock, so two receivers must not bring a new word at once.
    static pmt::pmt_t symbol(const std::string& name)
    {
        static std::mutex mutex;
        const std::lock_guard<std::mutex> lock(mutex);
        return pmt::intern(name);
    }

    pmt::pmt_t d_entries;
};

} // namespace

pmt::pmt_t frame_metadata(const link::received_frame& frame)
{
    const size_t corrected = frame.intact ? frame.errors->size() : 0;
    dictionary about;
    if (frame.mode) {
        about.word("mode", info_of(*frame.mode).name);
    }
    if (frame.sender) {
        about.count("sender", *frame.sender);
    }
    if (frame.sequence) {
        about.count("sequence", *frame.sequence);
    }
    about.word("status", !frame.intact ? "failed" : corrected > 0 ? "corrected" : "clean");
    about.count("corrected_bits", corrected);
    about.count("missed_frames", frame.missed);
    about.real("snr_db", frame.channel.snr_db);
    about.real("margin_db", frame.cut ? std::nullopt : frame.channel.margin_db);
    about.real("effective_snr_db", frame.cut ? std::nullopt : frame.channel.effective_snr_db);
    about.real("carrier_offset", frame.channel.offset);
    about.real("clock_ppm", frame.channel.clock_ppm);
    about.flag("swapped", frame.channel.swapped);
    return about.entries();
}

pmt::pmt_t frame_report(const link::received_frame& frame, bool for_trace)
{
    dictionary report(frame_metadata(frame));
    report.count("coded_bits", frame.coded_bits);
    report.count("data_bits", frame.data_bits);
    report.count("iterations", frame.iterations);
    report.flag("given_up", frame.given_up);
    report.real("burst_share", frame.cut ? std::nullopt : std::optional(frame.channel.burst_share));
    report.levels("echoes", frame.channel.echoes, &link::echo::delay);
    report.levels("carriers", frame.channel.carriers, &link::interfering_carrier::offset);
    report.add("spectrum",
               pmt::init_f32vector(frame.channel.spectrum.size(), frame.channel.spectrum));
    report.real("spectrum_span", frame.channel.spectrum_span);
    report.flag("cut", frame.cut);
    if (frame.errors) {
        report.add("errors", pmt::init_u32vector(frame.errors->size(), *frame.errors));
        report.count("data_errors", frame.data_errors);
    }
    if (for_trace && frame.burst) {
        const link::seen_symbols seen = link::take_off_modulation(frame);
        report.add("seen", pmt::init_c32vector(seen.symbols.size(), seen.symbols));
        report.add("seen_delays", pmt::init_f64vector(seen.echo_delays.size(), seen.echo_delays));
        report.add("seen_gains", pmt::init_c32vector(seen.echo_gains.size(), seen.echo_gains));
        if (seen.noise) {
            report.real("seen_noise", seen.noise);
        }
    }
    return report.entries();
}

pmt::pmt_t no_signal_report(const pmt::pmt_t& last_metadata)
{
    dictionary report(last_metadata);
    report.word("status", "no_signal");
    for (const char* key : { "corrected_bits", "missed_frames", "coded_bits", "data_bits" }) {
        report.count(key, 0);
    }
    return report.entries();
}

} // namespace gr::burstfec
