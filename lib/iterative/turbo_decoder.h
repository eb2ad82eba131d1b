// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "iterative/code_layout.h"
#include "iterative/dqpsk_siso.h"

namespace gr::burstfec::iterative {

//! Near the threshold a frame takes about 20. More than this rescue hardly any.
constexpr size_t usual_passes = 40;

//! A bit on the air that is none of the code's: a pilot, a header's, or fill.
struct other_bit {
    size_t position;
    float prior; //!< `certain` for a known 1, minus that for a known 0, and 0 if unknown
};

struct turbo_result {
    size_t passes = 0;
    double expected_errors = 0; //!< among the information bits, by the decoder's own odds
    bool converged = false;     //!< few errors are expected, if any
    bool accepted = false;      //!< the caller's test held
};

/*!
 * Decodes conv | [puncture] | [interleaver] | dqpsk from the symbols of one frame:
 *
 *     turbo_decoder decoder(*turbo_stages::at_end_of(stages));
 *     decoder.lay_out_frame(coded_bits, pilots);    // once for frames of one shape
 *     decoder.load(symbols, hints);
 *     decoder.run(passes, [&] { decoder.append_bits(bits); return checksum_holds(bits); });
 *
 * An equalizer then takes soft_symbols(), hands better symbols to reload(), and calls run() again.
 */
class BURSTFEC_API turbo_decoder
{
public:
    //! The stages must outlive it, and have no objection().
    explicit turbo_decoder(const turbo_stages& stages);

    /*!
     * Prepares for frames of \p coded_bits as they leave the interleaver. On the air they take the
     * positions that \p others, which are in rising order, leave free.
     */
    void lay_out_frame(size_t coded_bits, const std::vector<other_bit>& others = {});

    /*!
     * Prepares for part of a frame of any length, and forgets all priors.
     * \param air    the bits that leave the interleaver, from an even position
     * \param steps  the code's steps to take part
     * \param wanted those of them that are to be decided
     * \param frame  how many bits leave the interleaver in all, or `endless`
     */
    void lay_out_window(range air, range steps, range wanted, uint64_t frame);

    //! What load() takes: a reference symbol, and one for each pair of bits on the air.
    size_t symbol_count() const { return 1 + d_loop.wiring.size() / 2; }

    //! Starts on a new frame.
    void load(const symbol* symbols, const channel_hints& hints = {});

    //! Takes other symbols for the same frame, and keeps what the code has worked out.
    void reload(const symbol* symbols, const channel_hints& hints = {});

    /*!
     * Iterates until it is sure, or gets no further, or \p accepts the decisions, which is asked
     * only when they may be right. On a strong signal the first pass is by differential detection.
     */
    turbo_result run(size_t most_passes, const std::function<bool()>& accepts = {});

    //! Appends the decisions, for all wanted steps or for some.
    void append_bits(bit_queue& out) const { append_bits(d_wanted, out); }
    void append_bits(range steps, bit_queue& out) const;

    //! How many of these bits on the air differential detection gets wrong, going by the decisions.
    size_t corrected_bits(range positions);

    //! See dqpsk_siso::soft_symbols(). It costs about half a pass.
    void soft_symbols(bool includes_own, symbol* means);

    const dqpsk_siso& channel() const { return d_channel; }

    //! For a stream, which carries priors from one window to the next.
    loop& exchange() { return d_loop; }
    const code_layout& layout() const { return d_layout; }

private:
    void wire(range air, uint64_t frame);
    void forget_decisions();
    size_t changed_decisions();
    void judge(turbo_result& result, const std::function<bool()>& accepts);
    void iterate(size_t most_passes, const std::function<bool()>& accepts, turbo_result& result);

    turbo_stages d_stages;
    dqpsk_siso d_channel;
    conv_siso d_code;
    code_layout d_layout;
    loop d_loop;
    range d_wanted;
    std::vector<other_bit> d_others;

    bit_queue d_decisions, d_earlier_decisions;
    size_t d_passes_on_symbols = 0; //!< by the trellis, since they were loaded
};

} // namespace gr::burstfec::iterative
