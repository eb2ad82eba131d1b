// SPDX-License-Identifier: GPL-3.0-or-later
#include "bindings.h"
#include "core/chain.h"
#include "iterative/turbo_decoder.h"
#include "soft/sizes.h"

#include <pybind11/functional.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

// Private: the soft-output decoder for the standards, and one turbo frame as a receiver drives it.

namespace gr::burstfec::iterative {
namespace {

template <class Item>
using contiguous = py::array_t<Item, py::array::c_style | py::array::forcecast>;

template <class Item>
void require_size(const contiguous<Item>& items, size_t size, const char* name)
{
    if (static_cast<size_t>(items.size()) != size) {
        throw std::invalid_argument(concat(name, " must hold ", size, " values"));
    }
}

turbo_stages stages_of(const chain& whole)
{
    std::vector<const stage*> all;
    for (const chain::link& each : whole.links()) {
        all.push_back(each.product.get());
    }
    const auto stages = turbo_stages::at_end_of(all);
    if (!stages || stages->count() != all.size() || !stages->objection().empty()) {
        throw std::invalid_argument(whole.spec() + " has no soft-output decoder");
    }
    return *stages;
}

contiguous<float> input_posterior(const std::string& spec,
                                  const contiguous<float>& outputs,
                                  const contiguous<float>& inputs,
                                  bool differential)
{
    const chain whole(spec);
    const turbo_stages stages = stages_of(whole);
    const conv::conv_code& code = stages.code->code();
    conv_siso decoder(code, stages.rate(), differential);
    decoder.reset(outputs.size() / code.n());
    require_size(outputs, decoder.size(), "outputs");
    require_size(inputs, decoder.input_prior.size(), "inputs");
    std::copy_n(inputs.data(), inputs.size(), decoder.input_prior.begin());
    {
        const py::gil_scoped_release released;
        std::vector<float> extrinsic(decoder.size());
        decoder.update(outputs.data(), extrinsic.data());
    }
    return contiguous<float>(inputs.size(), decoder.input_posterior().data());
}

contiguous<float> calibrated(const contiguous<float>& soft, const contiguous<uint8_t>& sent)
{
    require_size(sent, soft.size(), "sent");
    contiguous<float> ratios(soft.size());
    calibrate(soft.data(), sent.data(), soft.size(), certain, ratios.mutable_data());
    return ratios;
}

class frame_decoder
{
public:
    frame_decoder(const std::string& spec, size_t coded_bits, const std::map<size_t, float>& priors)
        : d_chain(spec), d_decoder(stages_of(d_chain))
    {
        std::vector<other_bit> others;
        others.reserve(priors.size());
        for (const auto& [position, prior] : priors) {
            others.push_back({ position, prior });
        }
        d_decoder.lay_out_frame(coded_bits, others);
        d_decoder.load(std::vector<symbol>(d_decoder.symbol_count()).data());
    }

    void load(const contiguous<symbol>& symbols,
              const std::optional<contiguous<float>>& noise,
              std::optional<contiguous<uint8_t>> inverted,
              bool keeps_priors)
    {
        channel_hints hints;
        require_size(symbols, d_decoder.symbol_count(), "symbols");
        if (noise) {
            require_size(*noise, symbols.size(), "noise");
            hints.noise = noise->data();
        }
        if (inverted) {
            require_size(*inverted, 2 * (symbols.size() - 1), "inverted");
            hints.inverted = inverted->data();
        }
        d_inverted = std::move(inverted);
        keeps_priors ? d_decoder.reload(symbols.data(), hints)
                     : d_decoder.load(symbols.data(), hints);
    }

    py::dict run(size_t most_passes, const std::function<bool()>& accepts)
    {
        const turbo_result result = d_decoder.run(most_passes, accepts);
        const dqpsk_siso& channel = d_decoder.channel();
        return py::dict(py::arg("passes") = result.passes,
                        py::arg("converged") = result.converged,
                        py::arg("accepted") = result.accepted,
                        py::arg("snr") = channel.snr(),
                        py::arg("burst_share") = channel.burst_share(),
                        py::arg("drift") = channel.carrier().drift,
                        py::arg("wander") = channel.carrier().wander);
    }

    contiguous<uint8_t> bits() const
    {
        bit_queue packed;
        d_decoder.append_bits(packed);
        contiguous<uint8_t> out(packed.size());
        for (size_t i = 0; i < packed.size(); i++) {
            out.mutable_at(i) = packed.view().bit(i);
        }
        return out;
    }

    contiguous<symbol> soft_symbols(bool includes_own)
    {
        contiguous<symbol> means(d_decoder.symbol_count());
        d_decoder.soft_symbols(includes_own, means.mutable_data());
        return means;
    }

private:
    chain d_chain;
    turbo_decoder d_decoder;
    std::optional<contiguous<uint8_t>> d_inverted;
};

void bind(py::module_& module)
{
    module.attr("CERTAIN") = certain;
    module.attr("FORCED") = forced;
    module.def("calibrated", &calibrated);
    module.def("input_posterior", &input_posterior);
    py::class_<frame_decoder>(module, "TurboFrame")
        .def(py::init<const std::string&, size_t, const std::map<size_t, float>&>())
        .def("load",
             &frame_decoder::load,
             py::arg("symbols"),
             py::kw_only(),
             py::arg("noise") = py::none(),
             py::arg("inverted") = py::none(),
             py::arg("keeps_priors") = false)
        .def("run", &frame_decoder::run, py::arg("most_passes"), py::arg("accepts") = py::none())
        .def("bits", &frame_decoder::bits)
        .def("soft_symbols", &frame_decoder::soft_symbols, py::arg("includes_own"));
}

const submodule registered("iterative", &bind);

} // namespace
} // namespace gr::burstfec::iterative
