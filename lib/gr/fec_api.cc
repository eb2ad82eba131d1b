// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/bits.h"
#include "core/text.h"

#include <gnuradio/burstfec/code.h>
#include <gnuradio/burstfec/fec_api.h>

#include <atomic>
#include <cmath>
#include <mutex>

namespace gr::burstfec {
namespace {

constexpr int64_t longest_coded_frame = int64_t{ 1 } << 24;

// The input of generic_work is const in some releases of gr-fec.
template <class Base, class Input>
Input input_of(void (Base::*)(Input, void*));

/*
 * gr-fec's decoder blocks guess a frame's size from the rate, which cannot be exact with tails
 * and shortened words. So the size is fixed, as it is for gr-fec's own block codes.
 */
template <class Base>
class fixed_frames : public Base
{
public:
    fixed_frames(const char* name, const code& named, int64_t frame_bits, bool pad) : Base(name)
    {
        if (named.sends_symbols()) {
            throw std::invalid_argument("gr-fec's blocks carry bits, so leave dqpsk() out");
        }
        if (frame_bits < 1 || frame_bits > longest_coded_frame ||
            named.encoded_length(frame_bits) > longest_coded_frame) {
            throw std::invalid_argument(concat(
                "a frame must have at least 1 bit, and at most ", longest_coded_frame, " coded"));
        }
        d_frame = static_cast<int>(frame_bits);
        d_coded = static_cast<int>(named.encoded_length(frame_bits));
        d_padded = static_cast<int>(round_up(d_coded, pad ? 8 : 1));
    }

    bool set_frame_size(unsigned bits) override
    {
        const std::lock_guard<std::mutex> lock(d_mutex);
        if (d_served > 0 && d_served < d_asked) {
            complain();
        }
        d_asked = bits;
        d_served = 0;
        return bits == static_cast<unsigned>(d_frame);
    }

protected:
    //! Returns the bits corrected, -1 after a failure, or -2 after a best guess.
    float run(coder& engine, const void* in, int in_count, void* out, int out_count)
    {
        // No state outlives a frame, so blocks may share an object.
        const std::lock_guard<std::mutex> lock(d_mutex);
        d_served += d_frame;
        if (d_asked % d_frame != 0) {
            complain();
        }
        engine.reset();
        engine.process(in, in_count);
        engine.finish();
        engine.read(out, out_count);
        const report& found = engine.findings();
        if (found.stray_values && !std::exchange(d_told_of_strays, true)) {
            this->d_logger->error("the input holds values other than 0 and 1; is it packed?");
        }
        if (found.failed_words > 0) {
            return -1;
        }
        return found.guessed_words > 0 ? -2 : static_cast<float>(found.corrected_bits);
    }

    int d_frame = 0;
    int d_coded = 0;
    int d_padded = 0;

private:
    // The tagged and packed blocks carry on after a refusal.
    void complain()
    {
        if (!std::exchange(d_told_of_size, true)) {
            this->d_logger->error("a packet of {} bits is not one frame of {}; for packets of any "
                                  "length use burstfec's own encoder and decoder blocks",
                                  d_asked,
                                  d_frame);
        }
    }

    std::mutex d_mutex;
    uint64_t d_asked = 0;
    uint64_t d_served = 0;
    bool d_told_of_size = false;
    bool d_told_of_strays = false;
};

class encoder_object : public fixed_frames<fec::generic_encoder>
{
public:
    encoder_object(const code& named, int64_t frame_bits, bool pad)
        : fixed_frames("burstfec_encoder", named, frame_bits, pad),
          d_encoder(named.encoder(item_format::bits, item_format::bits))
    {
    }

    double rate() override { return static_cast<double>(d_padded) / d_frame; }
    int get_input_size() override { return d_frame; }
    int get_output_size() override { return d_padded; }

    void generic_work(decltype(input_of(&generic_encoder::generic_work)) in, void* out) override
    {
        run(*d_encoder, in, d_frame, out, d_coded);
        std::fill_n(static_cast<uint8_t*>(out) + d_coded, d_padded - d_coded, 0);
    }

private:
    std::unique_ptr<coder> d_encoder;
};

class decoder_object : public fixed_frames<fec::generic_decoder>
{
public:
    decoder_object(const code& named, int64_t frame_bits, bool pad)
        : fixed_frames("burstfec_decoder", named, frame_bits, pad),
          d_decoder(named.decoder(item_format::soft, item_format::bits))
    {
    }

    // Rounded up, because the PDU block multiplies it by the length and truncates.
    double rate() override { return std::nextafter(static_cast<double>(d_frame) / d_padded, 2.0); }
    int get_input_size() override { return d_padded; }
    int get_output_size() override { return d_frame; }
    float get_iterations() override { return d_corrected; }

    void generic_work(decltype(input_of(&generic_decoder::generic_work)) in, void* out) override
    {
        d_corrected = run(*d_decoder, in, d_coded, out, d_frame);
    }

private:
    std::unique_ptr<coder> d_decoder;
    std::atomic<float> d_corrected = 0;
};

} // namespace

fec::generic_encoder::sptr fec_encoder(const std::string& spec, int64_t frame_bits, bool pad)
{
    return std::make_shared<encoder_object>(code(spec), frame_bits, pad);
}

fec::generic_decoder::sptr fec_decoder(const std::string& spec, int64_t frame_bits, bool pad)
{
    return std::make_shared<decoder_object>(code(spec), frame_bits, pad);
}

} // namespace gr::burstfec
