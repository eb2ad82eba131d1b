// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/burstfec/api.h>

#include <cstddef>
#include <cstdint>
#include <vector>

namespace gr::burstfec {

//! How data lies in memory.
enum class item_format {
    bits,    //!< uint8_t, 0 or 1
    bytes,   //!< uint8_t, eight bits, most significant first
    soft,    //!< float, one per bit: positive means 1; 0 and NaN mean erased; any scale
    symbols, //!< std::complex<float>
};

//! A decoder's verdict on a stretch of data.
enum class status {
    clean,     //!< nothing was erased, and every check held
    corrected, //!< errors or erasures were found and repaired
    failed,    //!< some data is known to be wrong, and was passed on as received
    unchecked, //!< the code cannot tell whether the data is right
};

//! "clean", "corrected", "failed" or "unchecked".
BURSTFEC_API const char* status_name(status verdict);

//! Something that happened at one place in a decoder's output.
struct event {
    enum class kind {
        corrected,  //!< the value is the number of bits changed
        failed,     //!< the value is the number of output items in the word
        burst_mode, //!< an adaptive decoder entered (1) or left (0) its burst mode
        lock,       //!< a self-aligning decoder found (1) or lost (0) the word boundary
        guessed,    //!< the value is the number of output items in a word that is a best guess
    };

    kind what;
    uint64_t position; //!< first output item concerned, from the start of the frame
    uint64_t value;
};

//! What a coder has found. It adds up until clear() is called.
struct BURSTFEC_API report {
    uint64_t corrected_bits = 0;
    uint64_t failed_words = 0;
    uint64_t inner_failures = 0; //!< failed words that an outer code went on to judge
    uint64_t mode_changes = 0;   //!< of an adaptive decoder, into burst mode or out of it
    uint64_t broken_checks = 0;  //!< syndrome weight, of the burst convolutional codes
    bool stray_values = false;   //!< a bit input held something other than 0 or 1
    bool checked = false;        //!< the code can detect failure

    //! Events are listed only on request, so that an endless stream needs no memory.
    bool list_corrections = false;
    bool list_failures = false;
    std::vector<event> events;

    uint64_t erased_bits = 0;   //!< channel bits that came as 0 or NaN
    uint64_t iterations = 0;    //!< passes of an iterative decoder, over all its words
    uint64_t guessed_words = 0; //!< best guesses that too few checks were left to confirm

    status verdict() const;
    void clear();
};

/*!
 * \brief A running encoder, decoder or interleaver.
 *
 * Call process() with pieces of a frame, finish() at its end, and read() whenever
 * output is available(). The output never depends on how the input is cut up. After
 * finish() the coder is ready for the next frame. One thread may use it at a time.
 */
class BURSTFEC_API coder
{
public:
    virtual ~coder() = default;

    virtual void process(const void* items, size_t count) = 0;

    //! Ends the frame. A decoder reports a frame that was cut short as a failed word.
    virtual void finish() = 0;

    //! Output items waiting to be read.
    virtual size_t available() const = 0;

    //! Moves up to \p limit output items to \p items, and returns their number.
    virtual size_t read(void* items, size_t limit) = 0;

    //! Forgets the frame in progress, unread output and the findings.
    void reset();

    //! Output items for a whole frame of \p count input items.
    virtual uint64_t output_length(uint64_t count) const = 0;

    //! The output item that matches input item \p position of the frame.
    virtual uint64_t output_position(uint64_t position) const = 0;

    virtual size_t input_item_size() const = 0;
    virtual size_t output_item_size() const = 0;

    report& findings() { return d_findings; }

private:
    report d_findings;
};

} // namespace gr::burstfec
