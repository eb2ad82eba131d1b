// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/stage.h"

namespace gr::burstfec {

/*!
 * One decoder that takes the place of those of several neighbouring stages. It searches for
 * the likeliest message, which is better on average, so the chain then promises nothing.
 */
class joint_decoding
{
public:
    virtual ~joint_decoding() = default;

    //! How many stages it takes. All but the first must pass soft values.
    virtual size_t stages() const = 0;

    //! In place of the first stage's latency(). The others' latencies still count.
    virtual uint64_t latency() const = 0;

    //! Its output is bits, and \p log is the first stage's.
    virtual std::unique_ptr<stage_coder> decoder(carrier in, stage_log& log) const = 0;
};

//! Adds itself to all() when the library is loaded. No two rules may take the same stage.
struct joint_rule {
    using stages = std::vector<const stage*>;
    static std::vector<const joint_rule*>& all();

    //! Looks at a chain from one stage on, and returns null unless it can take that stage.
    std::shared_ptr<const joint_decoding> (*match)(const stages&);

    //! Why a whole chain, whose last stage asks for this decoder, cannot have it; or empty.
    std::string (*objection)(const stages&);

    explicit joint_rule(decltype(match) matcher, decltype(objection) objector = nullptr)
        : match(matcher), objection(objector)
    {
        all().push_back(this);
    }
};

} // namespace gr::burstfec
