// SPDX-License-Identifier: GPL-3.0-or-later
#include "gr/end_of_stream.h"
#include "modem/demodulation.h"

#include <gnuradio/burstfec/demodulator.h>
#include <gnuradio/io_signature.h>

namespace gr::burstfec {
namespace {

class demodulator_impl : public demodulator
{
public:
    explicit demodulator_impl(const modem::demodulation_settings& settings)
        : gr::block("demodulator",
                    io_signature::make(
                        1, 1, settings.signal == "iq" ? sizeof(gr_complex) : sizeof(float)),
                    io_signature::make(1, 1, sizeof(float))),
          d_modem(settings)
    {
        set_relative_rate(d_modem.bits_per_symbol() / settings.sps);
        set_tag_propagation_policy(TPP_DONT);
    }

    void forecast(int, gr_vector_int& ninput_items_required) override
    {
        ninput_items_required[0] = d_sent < d_soft.size() || upstream_finished(*this) ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        if (d_sent == d_soft.size()) {
            d_soft.clear();
            d_sent = 0;
            const int offered = ninput_items[0];
            if (offered > 0) {
                d_modem.process(static_cast<const float*>(input_items[0]), offered, d_soft);
                consume(0, offered);
            } else if (input_ends_with(*this, 0)) {
                d_modem.finish(d_soft);
                if (d_soft.empty()) {
                    return WORK_DONE;
                }
            }
        }
        const size_t count = std::min<size_t>(noutput_items, d_soft.size() - d_sent);
        std::copy_n(d_soft.data() + d_sent, count, static_cast<float*>(output_items[0]));
        d_sent += count;
        return static_cast<int>(count);
    }

private:
    modem::demodulation d_modem;
    std::vector<float> d_soft;
    size_t d_sent = 0;
};

} // namespace

demodulator::sptr demodulator::make(const std::string& modulation,
                                    double sps,
                                    const std::string& signal,
                                    std::optional<double> offset,
                                    std::optional<double> search,
                                    std::optional<double> rolloff)
{
    return gnuradio::make_block_sptr<demodulator_impl>(
        modem::demodulation_settings{ modulation, sps, signal, offset, search, rolloff });
}

} // namespace gr::burstfec
