// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/air/air_plan.h"
#include "link/air/trial.h"

#include <optional>

namespace gr::burstfec::link {

/*!
 * Air format 2: a frame is one burst, as long as its content. Markers along it each hold the
 * header, so any one of them finds the frame. docs/air-formats.md states it.
 */
class format2
{
public:
    static constexpr uint32_t sequences = 1 << 14;
    static constexpr size_t most_coded_bits = 223'648;

    struct header {
        link::mode mode;
        uint16_t size;      //!< bytes of content
        uint8_t marker = 0; //!< its place among the frame's

        //! Sent in place of mode and size in a trial, whose plan gives those. See trial::rounds.
        std::optional<uint16_t> turn = {};

        bytes packed() const;
        static std::optional<header> unpacked(const bytes& fields);
    };

    enum class content : uint8_t { records, one_packet, pattern };

    //! What a frame's body says of itself, ahead of the content.
    struct label {
        static constexpr size_t size = 3;

        uint8_t sender;
        content kind;
        uint16_t sequence;

        static label of(const bytes& body);
    };

    static const signature& marks();

    //! \param custom the code of mode::custom
    explicit format2(frame_code custom, std::shared_ptr<const link::trial> trial = {})
        : d_custom(std::move(custom)), d_trial(std::move(trial))
    {
    }

    //! With the mode and size of a trial's frame filled in. Nothing if there is no such frame.
    std::optional<header> completed(header heard) const;

    //! For a frame of \p size bytes of content. The same code is always the same object.
    const frame_code& code(mode which, size_t size) const;
    const frame_code& code(const header& frame) const;

    //! The most bytes of content in a frame; 0 if the code's delay leaves room for none.
    size_t capacity(mode which) const;

    //! \throws std::invalid_argument if the mode's frames hold too little
    void check_fits(mode which) const;

    //! In any mode, with its reference symbol.
    size_t most_symbols() const;

    //! The steps of a frame, and those at which its markers begin.
    struct outline {
        size_t steps;
        std::vector<size_t> markers;
    };
    outline outline_of(const header& frame) const;
    air_plan plan(const header& frame) const;

    //! What a frame's checksum covers besides its body.
    static bytes context(const header& frame);

    //! Label, content and checksum.
    static bytes body(mode which, const label& about, const bytes& content);
    static size_t body_size(const header& frame) { return label::size + frame.size + seal_size; }
    static bytes test_content(uint16_t sequence, size_t size);
    static bytes trial_body(const header& frame);

private:
    size_t data_steps(const header& frame) const;

    frame_code d_custom;
    std::shared_ptr<const link::trial> d_trial;
};

} // namespace gr::burstfec::link
