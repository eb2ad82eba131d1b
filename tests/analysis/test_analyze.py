# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.analysis.bursts import by_density
from gnuradio.burstfec.analysis.description import analyze
from gnuradio.burstfec.analysis.fitting import capacity
from gnuradio.burstfec.analysis.synthesis import from_model
from gnuradio.burstfec.files.traces import Trace
from gnuradio.burstfec.sim.plots import render
from support.helpers import bits, cli, random_bits, vectors


def gilbert_elliott(length, to_bad, to_good, p_good, p_bad):
    """Made here, so that the fit is not judged by the product's own channel."""
    random = np.random.default_rng(1)
    spells = random.geometric([to_bad, to_good], (round(length * to_bad), 2))
    rates = np.repeat(np.tile(np.float32([p_good, p_bad]), len(spells)), spells.ravel())
    return Trace.from_errors(random.random(len(rates), np.float32) < rates)


def made(model, length):
    return Trace.from_errors(burstfec.channel(model, 1).apply(np.zeros(length, np.uint8)))


@pytest.mark.parametrize(
    "truth",
    [
        {"to_bad": 1e-3, "to_good": 0.05, "p_good": 1e-3, "p_bad": 0.3},
        {"to_bad": 2e-4, "to_good": 0.01, "p_good": 0, "p_bad": 0.5},
        {"to_bad": 2e-4, "to_good": 2e-3, "p_good": 5e-4, "p_bad": 0.04},
    ],
)
def test_a_fit_recovers_a_gilbert_elliott_channel(truth):
    best = analyze(gilbert_elliott(4e6, **truth)).models[0]
    assert best.name == "gilbert_elliott"
    assert best.parameters == pytest.approx(truth, rel=0.15)


def test_a_fit_recovers_a_fritchman_channel():
    random, weights, gaps = np.random.default_rng(1), [0.7, 0.25, 0.05], np.array([1, 40, 5000])
    positions = np.cumsum(random.geometric(1 / (1 + random.choice(gaps, 20_000, p=weights))))
    best = analyze(Trace(positions, positions[-1] + 1)).models[0]
    assert best.name == "fritchman"
    assert best.parameters["weights"] == pytest.approx(weights, rel=0.15)
    assert best.parameters["gaps"] == pytest.approx(gaps, rel=0.15)
    assert made(best.spec, 5_000_000).error_rate == pytest.approx(20_000 / positions[-1], rel=0.15)


@pytest.mark.parametrize("case", vectors("convolutional")["density"])
def test_the_density_rule_gives_the_known_clusters(case):
    found = by_density(Trace.from_errors(bits(case["errors"])), np.divide(*case["density"]))
    assert np.c_[found.starts, found.lengths, found.weights].tolist() == case["clusters"]


@pytest.mark.parametrize(
    ("model", "length", "note"),
    [
        ("bsc(p=0)", 1000, "too short to fit"),
        ("bsc(p=0.01)", 10**6, "no bursts"),
        ("dense(length=50, gap=1e4)", 10**5, "fits are rough"),
        ("bursts(length=50, guard=1000)", 10**6, "Neither model"),
    ],
)
def test_it_says_when_a_model_is_not_to_be_trusted(model, length, note):
    assert note in " ".join(analyze(made(model, length)).notes)


@pytest.mark.parametrize("positions", [[], [5], range(50)])
def test_a_trace_without_gaps_can_be_plotted(positions):
    assert render(analyze(Trace(np.array(positions), 100)).plot(), "png", 30).startswith(b"\x89PNG")


def test_the_command_measures_a_pair_of_files(tmp_path):
    sent = random_bits(200_000)
    received = burstfec.channel("bursts(length=30, guard=970, density=1)").apply(sent)
    sent.tofile(tmp_path / "sent")
    received[77:].tofile(tmp_path / "received")
    done = cli("analyze", "sent", "received", "--json", "--plot", "fit.svg", cwd=tmp_path)
    found = json.loads(done.stdout)
    assert "77 places early" in done.stderr
    assert (found["bursts"], found["errors"], found["lone_errors"]) == (200, 6000, 0)
    assert (found["length"]["median"], found["gap"]["histogram"]) == (30, [[512, 1023, 199]])
    assert "<svg" in (tmp_path / "fit.svg").read_text()


def test_capacity_lies_between_the_blind_and_the_informed_receiver():
    def of_bsc(p):
        return 1 + p * np.log2(p) + (1 - p) * np.log2(1 - p)

    def found(**model):
        spec = ", ".join(f"{key}={value}" for key, value in model.items())
        return capacity(from_model(f"gilbert_elliott({spec})", 300_000), **model)

    rates = {"p_good": 0.01, "p_bad": 0.3}
    # A state that is drawn afresh for each bit cannot be learnt, and a lasting one can.
    assert found(to_bad=0.2, to_good=0.8, **rates) == pytest.approx(of_bsc(0.068), abs=0.003)
    informed = 0.8 * of_bsc(0.01) + 0.2 * of_bsc(0.3)
    assert found(to_bad=0.0005, to_good=0.002, **rates) == pytest.approx(informed, abs=0.02)
