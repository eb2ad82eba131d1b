// SPDX-License-Identifier: GPL-3.0-or-later
#include "core/text.h"

#include <algorithm>

namespace gr::burstfec {
namespace {

// Swapped neighbours count as one edit, being the commonest slip of the fingers.
size_t edit_distance(const std::string& a, const std::string& b)
{
    std::vector<std::vector<size_t>> cost(a.size() + 1, std::vector<size_t>(b.size() + 1));
    for (size_t i = 0; i <= a.size(); i++) {
        for (size_t j = 0; j <= b.size(); j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = std::min({ cost[i - 1][j] + 1,
                                    cost[i][j - 1] + 1,
                                    cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]) });
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[a.size()][b.size()];
}

} // namespace

std::string join(const std::vector<std::string>& parts, const std::string& separator)
{
    std::string text;
    for (size_t i = 0; i < parts.size(); i++) {
        text += i ? separator : "";
        text += parts[i];
    }
    return text;
}

std::string suggest(const std::string& wrong, const std::vector<std::string>& choices)
{
    if (choices.empty()) {
        return "there are none";
    }
    const auto& nearest =
        *std::min_element(choices.begin(), choices.end(), [&](const auto& a, const auto& b) {
            return edit_distance(wrong, a) < edit_distance(wrong, b);
        });
    // One slip in three letters is a misspelling; more makes another word.
    const size_t slips = std::max<size_t>(1, wrong.size() / 3);
    const bool cut_short = wrong.size() >= 3 && nearest.rfind(wrong, 0) == 0;
    if (cut_short || (wrong.size() > 1 && edit_distance(wrong, nearest) <= slips)) {
        return concat("did you mean '", nearest, "'?");
    }
    return "choose from " + join(choices, ", ");
}

} // namespace gr::burstfec
