// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "core/gf2_poly.h"

#include <memory>

namespace gr::burstfec {

//! Wrong bits that lie close together: pattern(x) * x^power, where x^0 is the last bit sent.
struct error_piece {
    uint32_t pattern;
    uint32_t power;
};

using error_pieces = std::vector<error_piece>;

//! Adds one wrong bit, within the last piece if it fits there.
inline void append_error(size_t power, error_pieces& errors)
{
    if (!errors.empty() && power - errors.back().power < 32) {
        errors.back().pattern |= uint32_t{ 1 } << (power - errors.back().power);
    } else {
        errors.push_back({ 1, static_cast<uint32_t>(power) });
    }
}

//! Turns the syndrome of a polynomial code into an error pattern. It is immutable.
class error_locator
{
public:
    virtual ~error_locator() = default;

    /*!
     * \param syndrome the word modulo g, not zero, in with_register_for(deg g) words
     * \param length bits in the word, which may be shortened
     * \param errors gets the pattern appended
     * \return false if no pattern fits, or several do
     */
    virtual bool locate(const uint64_t* syndrome, size_t length, error_pieces& errors) const = 0;
};

//! Which bursts a search accepts.
struct burst_search {
    size_t n;     //!< full word length
    size_t limit; //!< longest burst
    bool wrap;    //!< in a full word, bursts may run round the end
};

enum class trap_rule {
    first,    //!< the limit is within the capability, so no second pattern exists
    unique,   //!< fail if two patterns fit
    shortest, //!< Gallager's: fail only if the two shortest tie
};

//! Error trapping: divides the syndrome by x until it shows the burst itself.
std::shared_ptr<const error_locator>
make_trap_locator(const gf2_poly& g, const burst_search& search, trap_rule rule);

//! The two-register decoder for g = (x^c + 1) p.
std::shared_ptr<const error_locator>
make_fire_locator(size_t c, const gf2_poly& p, const burst_search& search);

//! Answers for full words from a table, where the syndromes are few enough; else \p search.
std::shared_ptr<const error_locator>
tabulated(std::shared_ptr<const error_locator> search, size_t checks, size_t n);

} // namespace gr::burstfec
