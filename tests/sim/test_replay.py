# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes replayed on the symbols of a trace, against their runs over the same path."""

import json
import secrets

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.air import PATHS, over_the_air
from support.helpers import ROOT
from support.link import frames_of, random_bytes, traced
from support.recordings import command_runner

SAMPLES = ROOT / "tests" / "samples"
ENTRIES = "uncoded", "hagelbarger(n=2, spread=48)", "rs(n=255, k=223, depth=8)", "fast", "standard"


@pytest.fixture(autouse=True)
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(secrets, "randbits", lambda _: 5)
    return command_runner(capsys)


def agree(real, interval, point, key):
    ours = point[key]
    overlap = max(interval[0], point[f"{key}_low"]) <= min(interval[1], point[f"{key}_high"])
    return overlap or max(real, ours) <= 2 * min(real, ours)


@pytest.mark.parametrize(
    ("path", "snr_db"), [("long fades", 3), ("slow fading", 16), ("long echoes", 9)]
)
def test_the_trace_of_one_entry_foretells_the_others(run, path, snr_db):
    def trial(entries, *flags):
        run("trial", "send", *entries, "--to", "sent.cf32", "--rounds", 5, "--force")
        over_the_air(np.fromfile("sent.cf32", np.complex64), snr_db, PATHS[path]).tofile("air.cf32")
        said = run("trial", "receive", "--from", "air.cf32", "--json", *flags).out
        return json.loads(said)["entries"]

    trial(["uncoded"], "--trace", "trace")
    real = trial(ENTRIES)
    said = run("simulate", *ENTRIES, "--trace", "trace", "--json", "--workers", 1).out
    for entry, point in zip(real, json.loads(said)["points"], strict=True):
        assert point["frames"] == entry["frames"] == 5
        assert agree(entry["frame_loss"], entry["frame_loss_interval"], point, "fer")
        assert agree(entry["error_rate_after"], entry["error_rate_after_interval"], point, "ber")
        assert point["channel_ber"] == pytest.approx(entry["error_rate_before"], rel=0.3)
    assert (real[0]["frame_loss"], real[-1]["frame_loss"]) == (1, 0)


@pytest.mark.parametrize("path", ["noise", "echo"])
def test_seams_add_no_errors(path):
    """Each frame has a phase and a scale of its own, and a long one crosses many of them."""
    sent = frames_of([random_bytes(100, seed) for seed in range(30)], "fast")
    trace, _ = traced(over_the_air(np.concatenate(sent), 25, PATHS[path]), "trace")
    code = "uncoded" if path == "noise" else "fast"
    (point,) = burstfec.simulate(code, trace, frame_bits=20_000, workers=1).points
    assert len(trace.frames) == 30 and point.frames > 1 and point.fer.count == 0


def test_frames_that_were_never_heard_are_lost_to_every_code(run):
    sent = frames_of([random_bytes(300)] * 5, numbers=[0, 1, 2, 103, 104])
    trace, _ = traced(over_the_air(np.concatenate(sent), 20), "trace")
    results = burstfec.simulate(["standard", "uncoded"], trace, workers=1)
    for point in results.points:
        assert (point.frames, point.fer.count, point.ber.count) == (105, 100, 0)
    results.save("results")
    assert burstfec.read_results("results").points == results.points
    assert "100 of 105 frames were never heard" in run("analyze trace").err


def test_a_long_frame_bridges_a_short_one_that_was_never_heard():
    sent = frames_of([random_bytes(100)] * 24, numbers=[*range(12), *range(13, 25)])
    trace, _ = traced(over_the_air(np.concatenate(sent), 20), "trace")
    plain, coded = burstfec.simulate(
        ["uncoded", "standard"], trace, frame_bits=30_000, workers=1
    ).points
    assert (plain.fer.count, plain.tally.unheard, coded.fer.count) == (1, 0, 0)


def test_workers_and_resuming_change_nothing():
    trace, codes = burstfec.read_trace(SAMPLES / "trace-v2.trace"), ["fast", "golay()"]
    whole = burstfec.simulate(codes, trace, workers=2)
    burstfec.simulate(codes, trace, workers=1, max_bits=2000, resume="results")
    assert burstfec.read_results("results").points[0].frames < whole.points[0].frames
    assert burstfec.simulate(codes, trace, workers=1, resume="results").points == whole.points


def test_what_the_link_cannot_carry_meets_the_errors(run):
    deep = "golay() | matrix(rows=600, cols=600)"
    said = run("simulate", deep, "fast", "--trace", SAMPLES / "trace-v2.trace", "--workers", 1)
    assert said.err.count("hard decisions") == 1 and f"{deep} does not fit" in said.err


@pytest.mark.parametrize("source", [("--channel", "awgn"), ("--trace", SAMPLES / "trace-v1.txt")])
def test_a_mode_needs_symbols(run, source):
    assert "needs a trace with symbols" in run("simulate", "standard", *source, expect=2).err
