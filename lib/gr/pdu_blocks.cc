// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/chain.h"
#include "core/formats.h"
#include "gr/reporting_block.h"

#include <gnuradio/burstfec/pdu.h>
#include <gnuradio/io_signature.h>

namespace gr::burstfec {
namespace {

//! What both PDU blocks share: the ports, the refusals, and the coded length field.
class pdu_block : public reporting_block
{
protected:
    pdu_block(const std::string& spec, bool packed)
        : d_chain(std::make_shared<chain>(spec)),
          d_data(packed ? item_format::bytes : item_format::bits),
          d_unit(units_per_item(d_data)),
          d_field_items(d_chain->keeps_length(d_data) ? 0 : 32 / d_unit)
    {
        const pmt::pmt_t in_port = pmt::intern("in");
        message_port_register_in(in_port);
        message_port_register_out(d_out_port);
        set_msg_handler(in_port, [this](const pmt::pmt_t& message) { receive(message); });
    }

    //! \throws std::exception with the reason, for a PDU that cannot be used
    virtual void handle(const pmt::pmt_t& metadata, const pmt::pmt_t& vector) = 0;

    void send(const pmt::pmt_t& metadata, const pmt::pmt_t& vector)
    {
        message_port_pub(d_out_port, pmt::cons(metadata, vector));
    }

    static void code_frame(coder& engine, const pmt::pmt_t& vector)
    {
        size_t bytes = 0;
        engine.process(pmt::uniform_vector_elements(vector, bytes), pmt::length(vector));
        engine.finish();
        if (engine.findings().stray_values) {
            throw std::invalid_argument(stray_values_cause);
        }
    }

    const std::shared_ptr<const chain> d_chain;
    const item_format d_data;
    const size_t d_unit;
    const size_t d_field_items;

private:
    void receive(const pmt::pmt_t& message)
    {
        try {
            if (!pmt::is_pair(message) || !pmt::is_dict(pmt::car(message)) ||
                !pmt::is_uniform_vector(pmt::cdr(message))) {
                throw std::invalid_argument(
                    "the message is not a PDU: a pair of a dictionary and a vector");
            }
            if (pmt::length(pmt::cdr(message)) == 0) {
                throw std::invalid_argument("the PDU is empty");
            }
            handle(pmt::car(message), pmt::cdr(message));
        } catch (const std::exception& error) {
            complain(error.what());
        }
    }

    const pmt::pmt_t d_out_port = pmt::intern("out");
};

io_signature::sptr no_ports() { return io_signature::make(0, 0, 0); }

class pdu_encoder_impl : public pdu_encoder, public pdu_block
{
public:
    pdu_encoder_impl(const std::string& spec, bool packed)
        : gr::block("pdu_encoder", no_ports(), no_ports()),
          pdu_block(spec, packed),
          d_encoder(
              d_chain->encoder(d_data, d_chain->sends_symbols() ? item_format::symbols : d_data))
    {
    }

private:
    void handle(const pmt::pmt_t& metadata, const pmt::pmt_t& vector) override
    {
        const size_t length = pmt::length(vector);
        if (!pmt::is_u8vector(vector)) {
            throw std::invalid_argument("the PDU must hold a u8 vector");
        }
        if (length > max_pdu_items) {
            throw std::invalid_argument(
                concat("the PDU is over the limit of ", max_pdu_items, " items"));
        }
        d_encoder->reset();
        for (size_t i = d_field_items; i-- > 0;) {
            const auto digit = static_cast<uint8_t>(length >> i * d_unit & low_mask(d_unit));
            d_encoder->process(&digit, 1);
        }
        code_frame(*d_encoder, vector);
        const size_t count = d_encoder->available();
        const pmt::pmt_t coded =
            d_chain->sends_symbols() ? pmt::make_c32vector(count, 0) : pmt::make_u8vector(count, 0);
        size_t bytes = 0;
        d_encoder->read(pmt::uniform_vector_writable_elements(coded, bytes), count);
        send(metadata, coded);
    }

    std::unique_ptr<coder> d_encoder;
};

class pdu_decoder_impl : public pdu_decoder, public pdu_block
{
public:
    pdu_decoder_impl(const std::string& spec, bool packed, bool drop_failed)
        : gr::block("pdu_decoder", no_ports(), no_ports()),
          pdu_block(spec, packed),
          d_drop_failed(drop_failed)
    {
    }

private:
    void handle(const pmt::pmt_t& metadata, const pmt::pmt_t& vector) override
    {
        const item_format wire = format_of(vector);
        std::unique_ptr<coder>& decoder = d_decoders[wire];
        if (!decoder) {
            decoder = d_chain->decoder(wire, d_data);
        }
        const size_t count = decoder->output_length(pmt::length(vector));
        check_length(pmt::length(vector) * units_per_item(wire), count);
        decoder->reset();
        code_frame(*decoder, vector);
        d_decoded.resize(count);
        decoder->read(d_decoded.data(), count);

        report& findings = decoder->findings();
        const std::optional<size_t> length = payload_length(wire);
        findings.failed_words += !length && findings.failed_words == 0;
        const pmt::pmt_t details = publish(findings, metadata);
        // Behind a code that detects failure, whatever is not dropped passes for confirmed.
        const bool is_doubtful =
            findings.failed_words > 0 || (findings.checked && findings.guessed_words > 0);
        if (!is_doubtful || !d_drop_failed) {
            send(details,
                 pmt::init_u8vector(length.value_or(count - d_field_items),
                                    d_decoded.data() + d_field_items));
        }
    }

    item_format format_of(const pmt::pmt_t& vector) const
    {
        if (pmt::is_u8vector(vector)) {
            return d_data;
        }
        if (!pmt::is_f32vector(vector) && !pmt::is_c32vector(vector)) {
            throw std::invalid_argument("the PDU must hold a u8, f32 or c32 vector");
        }
        return pmt::is_f32vector(vector) ? item_format::soft : item_format::symbols;
    }

    void check_length(uint64_t received, uint64_t decoded_items) const
    {
        const uint64_t longest = d_chain->encoded_length((max_pdu_items + d_field_items) * d_unit);
        if (received >= longest + d_unit) {
            throw std::invalid_argument(
                concat("the PDU is over the limit of ", max_pdu_items, " decoded items"));
        }
        const uint64_t whole = d_chain->encoded_length(decoded_items * d_unit);
        if (decoded_items <= d_field_items || received < whole || received >= whole + d_unit) {
            throw std::invalid_argument(
                "the PDU is too short, or has a length that this code never sends");
        }
    }

    //! Nothing if the length field does not fit the frame that it came in.
    std::optional<size_t> payload_length(item_format wire) const
    {
        if (d_field_items == 0) {
            return d_decoded.size();
        }
        uint64_t length = 0;
        for (size_t i = 0; i < d_field_items; i++) {
            length = length << d_unit | d_decoded[i];
        }
        const uint64_t items = length + d_field_items;
        const uint64_t sent = round_up(d_chain->encoded_length(items * d_unit),
                                       wire == item_format::symbols ? 1 : d_unit);
        const bool fits = length > 0 && items <= d_decoded.size() &&
                          sent >= d_chain->encoded_length(d_decoded.size() * d_unit);
        return fits ? std::optional<size_t>(length) : std::nullopt;
    }

    bool d_drop_failed;
    std::map<item_format, std::unique_ptr<coder>> d_decoders;
    std::vector<uint8_t> d_decoded;
};

} // namespace

pdu_encoder::sptr pdu_encoder::make(const std::string& spec, bool packed)
{
    return gnuradio::make_block_sptr<pdu_encoder_impl>(spec, packed);
}

pdu_decoder::sptr pdu_decoder::make(const std::string& spec, bool packed, bool drop_failed)
{
    return gnuradio::make_block_sptr<pdu_decoder_impl>(spec, packed, drop_failed);
}

} // namespace gr::burstfec
