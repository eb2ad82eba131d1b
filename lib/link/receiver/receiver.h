// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/reports.h"

#include <functional>
#include <memory>

namespace gr::burstfec::link {

class assembler;
class burst_buffer;
class frame_code;
struct trial;

struct receiver_settings {
    std::string spec; //!< of mode::custom, and of the older format
    double sps = 4;

    //! How far off tune to look, in symbol rates. The sample rate may allow less.
    double search = 0.25;

    //! Makes a receiver live. While it says yes, only the cheapest way of decoding is tried.
    std::function<bool()> is_overloaded = {};

    //! The reader of a format that only recordings hold. A live receiver does without it.
    std::unique_ptr<assembler> (*older_format)(const frame_code&,
                                               burst_buffer&,
                                               receiver_counts&) = nullptr;

    //! Without it, the frames of a trial are only counted.
    std::shared_ptr<const link::trial> trial = {};
};

//! The widest search. Its cost grows in proportion, from a quarter of the symbol rate on.
constexpr double widest_search = 30;

//! Samples to packets. The frames never depend on how the input is cut up.
class BURSTFEC_API receiver
{
public:
    //! \throws std::invalid_argument
    explicit receiver(receiver_settings settings);
    ~receiver();

    //! Returns the frames that end within these samples.
    std::vector<received_frame> process(const modem::sample* samples, size_t count);

    //! Ends the stream. A frame that was cut short is completed with erasures. Another may follow.
    std::vector<received_frame> finish();

    //! Over all streams.
    const receiver_counts& counts() const { return d_counts; }

    //! Symbols since the end of the last frame that was heard, or 0 if there was none.
    double quiet_symbols() const;

private:
    struct stream;

    void restart();
    std::vector<received_frame> counted(std::vector<received_frame> frames);

    receiver_settings d_settings;
    receiver_counts d_counts;
    std::unique_ptr<stream> d_stream;
};

} // namespace gr::burstfec::link
