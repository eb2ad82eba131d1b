// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "soft/ordered_statistics.h"

#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <cmath>

namespace gr::burstfec {
namespace {

std::shared_ptr<parity_checks> checks_of_columns(const std::vector<uint64_t>& columns)
{
    const uint64_t top = columns.empty() ? 0 : *std::max_element(columns.begin(), columns.end());
    std::vector<uint32_t> places;
    for (uint64_t alone = 1; alone == 1 || (alone && alone <= top); alone <<= 1) {
        const auto found = std::find(columns.begin(), columns.end(), alone);
        if (found == columns.end()) {
            throw std::invalid_argument(concat("the code is not systematic: no column is ", alone));
        }
        places.push_back(found - columns.begin());
    }
    return std::make_shared<parity_checks>(columns, places);
}

std::pair<py::array_t<bool>, py::array_t<float>>
search_words(const std::shared_ptr<parity_checks>& checks,
             const py::array_t<float, py::array::c_style | py::array::forcecast>& words,
             size_t kept,
             std::optional<uint64_t> most_guesses)
{
    // Sums of such sizes stay finite.
    constexpr float largest = 1e30F;
    const size_t n = checks->n();
    if (words.ndim() != 2 || static_cast<size_t>(words.shape(1)) != n) {
        throw std::invalid_argument(concat("the words must be rows of ", n, " values"));
    }
    const size_t count = words.shape(0);
    ordered_statistics search(checks, kept);
    py::array_t<bool> all_flips({ count, n });
    py::array_t<float> all_costs({ count, kept });
    const float* values = words.data();
    bool* flips = all_flips.mutable_data();
    float* costs = all_costs.mutable_data();
    {
        const py::gil_scoped_release unlocked;
        std::fill_n(flips, count * n, false);
        std::fill_n(costs, count * kept, INFINITY);
        std::vector<float> sizes(n);
        place_list places;
        for (size_t word = 0; word < count; word++, values += n) {
            uint64_t syndrome = 0;
            for (size_t i = 0; i < n; i++) {
                sizes[i] = std::isnan(values[i]) ? 0 : std::min(std::abs(values[i]), largest);
                syndrome ^= values[i] > 0 ? *checks->column(i, n) : 0;
            }
            const auto& found = search.search(
                sizes.data(), n, &syndrome, most_guesses.value_or(ordered_statistics::unbounded));
            for (size_t rank = 0; rank < found.size(); rank++) {
                costs[word * kept + rank] = found[rank].cost;
            }
            if (!found.empty()) {
                search.flips(found[0], places);
                for (const uint32_t place : places) {
                    flips[word * n + place] = true;
                }
            }
        }
    }
    return { all_flips, all_costs };
}

void bind_word_search(py::module_& module)
{
    py::class_<parity_checks, std::shared_ptr<parity_checks>>(module, "ParityChecks")
        .def(py::init(&checks_of_columns))
        .def("search",
             &search_words,
             py::arg("words"),
             py::arg("kept") = 1,
             py::arg("most_guesses") = py::none());
}

const submodule word_search_module("word_search", &bind_word_search);

} // namespace
} // namespace gr::burstfec
