// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/receiver/acquisition.h"
#include "link/receiver/burst_buffer.h"

namespace gr::burstfec::link {

//! Makes frames of one air format from the places where its pilots were detected.
class assembler
{
public:
    virtual ~assembler() = default;

    virtual const signature& marks() const = 0;
    virtual void take(const detection& hit, std::vector<received_frame>& out) = 0;

    //! The samples have come as far as \p time, which is infinite when they have ended.
    virtual void wait_until(double time, std::vector<received_frame>& out) = 0;

    //! The end of the last frame whose header was clear, which may lie ahead; or 0.
    virtual double heard_until() const = 0;
};

//! After a transmitter's underrun, the rest of a frame is awaited for so many symbols.
constexpr double longest_underrun = 26'000;

} // namespace gr::burstfec::link
