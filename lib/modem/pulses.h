// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <functional>

namespace gr::burstfec::modem {

//! A symmetric impulse response in continuous time, at any scale.
struct pulse {
    double reach; //!< it is zero further than this from its middle
    std::function<double(double)> at;
};

pulse root_raised_cosine(double rolloff);

//! Flat to about 0.7 of \p cutoff, 6 dB down there, and 40 dB down from 1.5 times it.
pulse low_pass(double cutoff);

//! The mean over one symbol, of what low_pass() lets through.
pulse integrate_and_dump(double cutoff);

} // namespace gr::burstfec::modem
