# SPDX-License-Identifier: GPL-3.0-or-later
"""advise on a trace that holds the link's symbols."""

import json
import re
from pathlib import Path

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.advice import advisor, designs, link_race
from gnuradio.burstfec.bench.air import PATHS, over_the_air
from support.grc import run_example
from support.helpers import ROOT
from support.link import frames_of, random_bytes, traced
from support.recordings import command_runner


@pytest.fixture(autouse=True)
def run(tmp_path, monkeypatch, capsys):
    """With a few families, among them the one that wins on hard errors."""
    few = [family for family in burstfec.families() if family.name in ("ldpc", "fire")]
    monkeypatch.setattr(designs.registry, "families", lambda: few)
    monkeypatch.setattr(advisor, "OTHER_RATES", (7 / 8,))
    monkeypatch.setattr(advisor, "SHORTER_BY", ())
    monkeypatch.chdir(tmp_path)
    return command_runner(capsys)


def trace_at(snr_db):
    sent = frames_of([random_bytes(500, seed) for seed in range(8)], "robust")
    return traced(over_the_air(np.concatenate(sent), snr_db), "trace")[0]


@pytest.mark.parametrize("mode", ["standard", "fast"])
def test_on_fades_at_3_db_the_advice_delivers_no_less_than_standard(run, mode):
    """In fast every frame fails, so that nothing is known of its content."""
    Path("file").write_bytes(random_bytes(16_000))

    def send(mode, *flags, expect=0):
        run("tx", "file", "--to", "sent.cf32", "--mode", mode, "--force")
        sent = np.fromfile("sent.cf32", np.complex64)
        over_the_air(sent, 3, PATHS["long fades"]).tofile("air.cf32")
        run("rx", "got", "--from", "air.cf32", "--force", *flags, expect=expect)

    send(mode, "--trace", "trace", expect=int(mode == "fast"))
    advice = json.loads(run("advise trace --json --workers 1").out)
    best = advice["candidates"][0]
    assert (best["spec"], best["fer"], advice["helps"]) == ("standard", 0, True)
    assert advice["use"].startswith("tx --mode standard")
    assert advice["snr_db"] == pytest.approx(3, abs=1)
    send(best["spec"])


def test_robust_is_the_way_out_unless_the_rate_forbids_it(run, tmp_path):
    trace = trace_at(0)
    said = run("advise trace --workers 1 --grc advised_link.grc --report page.html").out
    assert "Use: tx --mode robust" in said and "frames lost" in Path("page.html").read_text()
    printed = run_example(tmp_path / "advised_link.grc", tmp_path)
    assert re.search(r"Es/N0 -?0\.\d dB; .* in robust mode", printed)
    advice = burstfec.advise(trace, min_rate=1 / 2, workers=1)
    assert not advice.helps and advice.reasons[0].startswith("No code within the limits gets")


def test_limits_hold_for_modes_and_specs():
    trace = trace_at(12)
    advice = burstfec.advise(trace, min_rate=0.6, max_latency=4000, workers=1)
    assert all(each.rate >= 0.6 and each.latency <= 4000 for each in advice.candidates)
    assert advice.use.startswith(f'tx --code "{advice.candidates[0].spec}"')
    assert "A mode of the link was left out" in " ".join(advice.reasons)
    assert burstfec.advise(trace, target_ber=1e-3, workers=1).candidates[0].rate > 0.75


def test_a_spec_must_beat_a_mode_clearly():
    race = link_race.LinkRace(trace_at(12).frames, False, None, None)
    race.frames = 20
    mode, *_, spec = race.entrants(1 / 2, 10**6)
    for modes_score, winner in (((0, 0), mode), ((0.1,), mode), ((0.3,), spec)):
        assert race.order({mode: modes_score, spec: (0, 0)}, 1 / 2)[0] == winner


def test_it_says_when_the_held_out_frames_favour_another_code():
    """Only the second half of this trace has a fade."""
    advice = burstfec.advise(burstfec.read_trace(ROOT / "tests/samples/trace-v2.trace"), workers=1)
    place = re.search(r"Number (\d+) lost far fewer", " ".join(advice.reasons))[1]
    assert advice.candidates[int(place) - 1].spec == "standard" != advice.candidates[0].spec
