// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/joint_decoding.h"

namespace gr::burstfec {

constexpr uint64_t max_expansion = 4096;
constexpr uint64_t max_frame_bits = uint64_t{ 1 } << 50;

/*!
 * The stages of a spec, in transmit order.
 *
 * Where a stage needs fill, the encoder adds it as zeros to the information, ahead of
 * every code. So the fill is protected like data, and the coded length alone tells each
 * decoder where its last word ends.
 */
class BURSTFEC_API chain : public std::enable_shared_from_this<chain>
{
public:
    using link = registry<stage>::built;

    //! \throws spec_error
    explicit chain(const std::string& spec);

    const std::vector<link>& links() const { return d_links; }
    size_t size() const { return d_links.size(); }
    const stage& operator[](size_t index) const { return *d_links[index].product; }

    std::string spec() const;

    //! Equal for two chains that differ only in how they decode.
    std::string wire_spec() const;

    double rate() const;
    uint64_t latency() const { return latency(sends_symbols()); }
    uint64_t latency(bool from_soft) const;
    std::optional<burstfec::guarantee> guarantee() const;
    bool sends_symbols() const { return d_links.back().product->sends_symbols(); }
    bool detects_failure() const;

    //! Whether soft values reach a decoder that uses them.
    bool uses_soft() const { return wants_soft(size()); }

    //! The decoder that takes stage \p index together with those after it, or null.
    const joint_decoding* joint(size_t index) const { return d_joints[index].get(); }

    //! Whether a decoder that gets soft values for the first \p stages stages makes use of them.
    //! Where the wire is hard, they would only mark gaps.
    bool wants_soft(size_t stages, bool only_gaps = false) const;

    uint64_t encoded_length(uint64_t bits) const;
    uint64_t decoded_length(uint64_t items) const;

    //! The most whole bytes of information that fit in \p items, counted in bits.
    uint64_t decoded_whole_bytes(uint64_t items) const { return decoded_length(items) / 8 * 8; }

    //! Whether the coded length always gives back the length of a frame of bits, or bytes.
    bool keeps_length(item_format data) const;

    //! The item after the first \p stages stages that carries a bit, if the frame has \p sent
    //! items.
    uint64_t coded_position(uint64_t bit, size_t stages, uint64_t sent = endless) const;

    //! The information bit that matches item \p position after the first \p stages stages.
    uint64_t source_position(uint64_t position, size_t stages, uint64_t sent = endless) const;

    //! The bits that go into stage \p index, fill included, in a frame of \p sent items.
    uint64_t room(size_t index, uint64_t sent) const;

    std::unique_ptr<coder> encoder(item_format data, item_format wire) const;
    //! \param slices whether the classic codes slice soft values, as with soft=false
    std::unique_ptr<coder> decoder(item_format wire, item_format data, bool slices = false) const;

private:
    uint64_t frame_at(size_t index, uint64_t sent) const;
    void join_stages(const std::vector<const stage*>& all);
    void check_formats(item_format data, item_format wire) const;

    std::vector<link> d_links;
    std::vector<std::shared_ptr<const joint_decoding>> d_joints;
};

} // namespace gr::burstfec
