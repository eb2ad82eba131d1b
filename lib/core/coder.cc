// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/burstfec/coder.h>

#include <array>

namespace gr::burstfec {

const char* status_name(status verdict)
{
    constexpr std::array names{ "clean", "corrected", "failed", "unchecked" };
    return names.at(static_cast<size_t>(verdict));
}

status report::verdict() const
{
    if (failed_words > 0) {
        return status::failed;
    }
    if (guessed_words > 0) {
        return status::unchecked;
    }
    if (corrected_bits > 0 || inner_failures > 0 || (checked && erased_bits > 0)) {
        return status::corrected;
    }
    return checked ? status::clean : status::unchecked;
}

void report::clear()
{
    corrected_bits = failed_words = inner_failures = mode_changes = broken_checks = 0;
    erased_bits = iterations = guessed_words = 0;
    stray_values = false;
    events.clear();
}

void coder::reset()
{
    finish();
    std::vector<uint8_t> unread(available() * output_item_size());
    read(unread.data(), available());
    d_findings.clear();
}

} // namespace gr::burstfec
