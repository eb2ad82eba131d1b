// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/format2.h"
#include "link/receiver/frame_decoder.h"

namespace gr::burstfec::link {

//! The link between its two matched filters, for frames of one kind on a recorded channel.
class BURSTFEC_API replayed_frame
{
public:
    //! \param spec of mode::custom
    //! \param size bytes of content, which the mode must have room for
    replayed_frame(const std::string& spec, mode which, uint16_t size);
    ~replayed_frame();

    //! The symbols of the test frame with this number.
    std::vector<sample> send(uint16_t sequence);

    //! Decodes the frame last sent, from the matched filter's output at each path's delay.
    received_frame receive(std::vector<double> delays, by_path arrived);

private:
    format2 d_format;
    format2::header d_header;
    air_plan d_plan;
    frame_code d_code;
    frame_decoder d_decoder;
    bytes d_body;
};

//! What a frame holds, and how long it is.
struct frame_shape {
    size_t size; //!< bytes of content
    size_t data_bits, coded_bits, symbols;
};

/*!
 * The largest frame that has at most \p most_size bytes and \p most_symbols; or else the smallest.
 * \throws std::invalid_argument if the code fits no frame
 */
BURSTFEC_API frame_shape largest_frame(const std::string& spec,
                                       mode which,
                                       size_t most_size,
                                       size_t most_symbols);

} // namespace gr::burstfec::link
