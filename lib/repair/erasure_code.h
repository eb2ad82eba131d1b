// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::burstfec::repair {

/*!
 * A Reed-Solomon code over GF(2^16) for lost pieces. The source pieces have the first numbers,
 * and repair pieces the rest. Any as many as there are sources rebuild those.
 * docs/long-outages.md states it.
 */
class BURSTFEC_API erasure_code
{
public:
    //! \throws std::invalid_argument
    erasure_code(size_t sources, size_t piece_size);

    size_t sources() const { return d_sources; }
    size_t piece_size() const { return d_piece_size; }

    //! How many different pieces there are.
    size_t pieces() const;

    //! Repair pieces are made in batches of so many.
    size_t batch_size() const { return d_span; }

    //! Makes the first \p count pieces of a batch. \throws std::invalid_argument
    void repair(const uint8_t* source, size_t batch, size_t count, uint8_t* made) const;

    //! \param numbers of the pieces in \p known: one for each source, and all different
    //! \throws std::invalid_argument
    void rebuild(const std::vector<size_t>& numbers, const uint8_t* known, uint8_t* source) const;

private:
    size_t place_of(size_t number) const;

    size_t d_sources;
    size_t d_piece_size;
    size_t d_span = 1; //!< the sources, and the zero pieces that fill them up to a power of two
};

} // namespace gr::burstfec::repair
