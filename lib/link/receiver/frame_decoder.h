// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "iterative/turbo_decoder.h"
#include "link/receiver/equalizer.h"

namespace gr::burstfec::link {

//! A frame is one burst, or several in a row.
struct heard_burst {
    air_plan plan;
    std::optional<equalizer> symbols; //!< unless it was missed
    size_t first = 0;                 //!< the place of its first symbol in the frame
};

struct frame_task {
    std::vector<heard_burst>& bursts;
    size_t size;   //!< bytes that were coded, with their checksum
    bytes context; //!< what that also covers

    //! From the best guess at a failed frame to what was sent, if that is a test frame.
    std::function<std::optional<bytes>(const bytes&)> recognise = {};
};

/*!
 * Decodes frames of one code. It tries differential detection first. Only if the checksum fails
 * does it iterate between the code, the carrier's phase, the bursts and the equalizer.
 */
class frame_decoder
{
public:
    frame_decoder(frame_code code, std::function<bool()> is_overloaded);

    //! Fills in the verdict, the errors and the channel, and returns the body if it is intact.
    std::optional<bytes> decode(const frame_task& task, received_frame& report);

private:
    void lay_out(const frame_task& task);
    iterative::channel_hints gather(const frame_task& task);
    void decide_symbols();
    void refine(const frame_task& task);
    std::vector<float> coded_values(const float* llrs) const;
    bool try_values(const frame_task& task, const std::vector<float>& soft);
    bool try_turbo(const frame_task& task, bool has_echoes, received_frame& report);
    iterative::turbo_result
    run_turbo(size_t passes, const frame_task& task, received_frame& report);
    bool try_decisions(const frame_task& task);
    iterative::carrier_model reestimate_channel(const frame_task& task, bool from_decisions);
    void finish_on_steady_path(const frame_task& task, double wander, received_frame& report);
    bool try_trellis(const frame_task& task, bool has_echoes, received_frame& report);
    double most_errors(const float* llrs) const;
    bool must_give_up(received_frame& report) const;
    std::vector<uint8_t> count_errors(const bytes& sent,
                                      const std::vector<float>& detected,
                                      received_frame& report) const;

    frame_code d_code;
    std::function<bool()> d_is_overloaded;
    std::unique_ptr<coder> d_whole;
    std::optional<iterative::turbo_decoder> d_turbo;
    std::unique_ptr<coder> d_outer; //!< of the stages ahead of the turbo code
    iterative::dqpsk_siso d_channel;

    // The frame in hand, with its bursts end to end.
    size_t d_coded_bits = 0;
    size_t d_laid_out_bits = 0; //!< in the turbo decoder
    std::vector<uint8_t> d_mask;
    std::vector<bit_run> d_data;
    std::vector<iterative::other_bit> d_others;
    std::vector<sample> d_symbols, d_means;
    std::vector<float> d_noise;
    bytes d_body;
};

} // namespace gr::burstfec::link
