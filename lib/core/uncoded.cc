// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/stage.h"

namespace gr::burstfec {
namespace {

class copying_coder : public stage_coder
{
public:
    void process(feed& in, pipe& out) override
    {
        std::copy_n(in.soft, in.count, out.soft.extend(in.count));
        out.bits.append(in.bits.view(), in.bits.size());
        in.bits.clear();
    }

    void finish(bit_queue&, pipe&) override {}
};

class uncoded_stage : public stage
{
public:
    uint64_t latency() const override { return 0; }
    uint64_t cycle() const override { return 1; }
    uint64_t encoded_length(uint64_t bits) const override { return bits; }
    uint64_t coded_position(uint64_t position) const override { return position; }
    uint64_t source_position(uint64_t position) const override { return position; }
    bool passes_soft() const override { return true; }

    description describe() const override
    {
        description own;
        own.keeps_errors = true;
        return own;
    }

    // No decoder can work jointly with dqpsk() across another stage, even this one.
    std::optional<protection> protect(const std::optional<protection>& outer) const override
    {
        std::optional<protection> same = outer;
        if (same) {
            same->after_dqpsk.reset();
        }
        return same;
    }

    std::unique_ptr<stage_coder> encoder() const override
    {
        return std::make_unique<copying_coder>();
    }

    std::unique_ptr<stage_coder> decoder(carrier, carrier, stage_log&) const override
    {
        return encoder();
    }
};

const registration<stage> uncoded(
    { "uncoded",
      "Uncoded",
      "Helpers",
      "Sends the bits as they are",
      "It adds nothing, corrects nothing and delays nothing. Use it where a spec is asked for and "
      "you want to see what the link does without a code.",
      "",
      { "uncoded()" },
      {} },
    [](arguments&) { return std::make_shared<uncoded_stage>(); });

} // namespace
} // namespace gr::burstfec
