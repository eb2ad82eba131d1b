# SPDX-License-Identifier: GPL-3.0-or-later
import dataclasses
import json
import re

import numpy as np
import pytest
from gnuradio import blocks, burstfec, gr
from gnuradio.burstfec.advice import advisor, designs, race, tailored
from gnuradio.burstfec.advice.advisor import advise
from gnuradio.burstfec.cli import build_parser
from gnuradio.burstfec.core import registry
from gnuradio.burstfec.files.traces import Trace
from gnuradio.burstfec.runtime.workers import Workers
from gnuradio.burstfec.sim.simulation import simulate
from gnuradio.burstfec.sim.sweeps import Model
from support import wide_list
from support.grc import run_example
from support.helpers import cli


@pytest.fixture(autouse=True)
def hurried(monkeypatch):
    """A fraction of the usual simulation, which makes a good choice harder."""
    for name, share in {
        "MAIN_HEAT": 4,
        "FINAL": 8,
        "SIDE_HEAT": 25,
        "CHECKED_ON_MODEL": 10,
    }.items():
        monkeypatch.setattr(advisor, name, getattr(advisor, name) / share)
    monkeypatch.setattr(advisor, "OTHER_RATES", (7 / 8,))
    monkeypatch.setattr(race, "MADE_ERRORS", race.MADE_ERRORS // 4)


def run(*arguments):
    """In this process, so that it is hurried too. Returns the exit status."""
    options = build_parser().parse_args(["advise", *map(str, arguments), "--workers", "1"])
    return options.run(options)


def measured(model, bits, seed=1):
    return Trace.from_errors(burstfec.channel(model, seed).apply(np.zeros(bits, np.uint8)))


@pytest.mark.parametrize(
    ("model", "rate", "latency"),
    [
        ("dense(length=60, gap=4000, p_good=1e-4)", 3 / 4, 4000),
        ("diffuse(length=2000, gap=10000, p_good=3e-3)", 1 / 2, 8000),
        ("bursts(length=300, guard=2000, jitter=4000) | bsc(p=1e-3)", 3 / 4, 3000),
    ],
)
def test_the_first_choice_is_as_good_as_the_best_of_a_wide_list(model, rate, latency):
    advice = advise(measured(model, 4_000_000), min_rate=rate, max_latency=latency, workers=1)
    for each in advice.candidates:
        code = burstfec.code(each.spec)
        assert code.rate == each.rate >= rate and code.latency == each.latency <= latency
    specs = [advice.candidates[0].spec, *wide_list.within(rate, latency)]
    winner, *rivals = simulate(specs, model, max_bits=1e7, seed=2, workers=1).points
    best = min((rival.ber for rival in rivals), key=lambda ber: ber.value)
    assert len(rivals) > 25 and best.count > 0
    assert winner.ber.value <= best.high


def test_with_the_budgets_that_it_ships_with(monkeypatch):
    monkeypatch.undo()
    model = "dense(length=60, gap=4000, p_good=1e-4)"
    advice = advise(measured(model, 2_000_000, seed=3), min_rate=3 / 4, max_latency=4000, workers=1)
    assert advice.helps and advice.reasons[0].startswith("Number 1 is the best code found")
    assert len({round(each.rate, 1) for each in advice.candidates}) >= 3
    assert min(each.latency for each in advice.candidates) <= 4000 // 16
    specs = [advice.candidates[0].spec, *wide_list.within(3 / 4, 4000)]
    winner, *rivals = simulate(specs, model, max_bits=1e7, seed=2, workers=1).points
    assert winner.ber.value <= min((r.ber for r in rivals), key=lambda ber: ber.value).high


def test_every_code_of_the_registry_can_be_a_candidate(monkeypatch):
    monkeypatch.setattr(designs, "SHORTLISTED_BURST_CODES", 99)
    field = [design for rate in (0.2, 1 / 2, 3 / 4) for design in designs.filling(rate, 30_000)]
    codes = {family.name for family in burstfec.families() if "odes" in family.group}
    assert codes <= {name for design in field for name in design.family.split("+")}


@pytest.mark.parametrize("name", ["bpm", "burton", "rs"])
def test_a_family_is_learnt_from_the_registry_alone(monkeypatch, name):
    """To the advisor, this is a new family, of which it knows only the entry."""
    (entry,) = (family for family in burstfec.families() if family.name == name)
    monkeypatch.setattr(designs, "TAILORS", {})
    monkeypatch.setattr(registry, "families", lambda: [entry])
    best = advise(burst=100, guard=20_000, min_rate=0.9, workers=1).candidates[0]
    assert best.spec.startswith(name) and best.spec not in entry.examples
    assert burstfec.code(best.spec).guarantee.burst >= 100 and best.rate >= 0.9
    monkeypatch.setattr(registry, "families", lambda: [dataclasses.replace(entry, examples=[])])
    assert designs.filling(0.9, 20_000) == []


def test_tailors_name_real_families():
    assert set(tailored.TAILORS) <= {family.name for family in burstfec.families()}


def test_when_no_code_helps_that_comes_first_and_none_is_advised(tmp_path, capsys):
    trace, page = tmp_path / "trace", tmp_path / "page.html"
    measured("dense(length=3000, gap=20000)", 1_000_000).save(trace)
    assert run(trace, "--min-rate", 0.8, "--max-latency", 500, "--report", page) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("No code does much for this link") and "Use:" not in printed
    assert not re.search(r"^It ", printed, re.MULTILINE)
    assert re.search(
        r"</h1>\s*<p><strong>No code does much[^<]*</strong></p>\s*<p>", page.read_text()
    )


def test_each_dot_of_the_plot_is_named_by_its_own_marker():
    advice = advise(burst=24, guard=400, workers=1)
    dots = advice.plot().axes[0].lines[: len(advice.candidates)]
    assert len({(dot.get_marker(), dot.get_color()) for dot in dots}) == len(dots) > 2
    for place, (dot, each) in enumerate(zip(dots, advice.candidates, strict=True), 1):
        assert (dot.get_label(), dot.get_xdata()[0]) == (f"{place}: {each.spec}", each.rate)


def test_ldpc_wins_where_bursts_are_too_many_for_the_classic_codes():
    model = "gilbert_elliott(to_bad=0.004, to_good=0.02, p_good=0.005)"
    advice = advise(channel=model, max_latency=8000, workers=1)
    assert advice.helps and advice.candidates[0].spec.startswith("ldpc(")


def test_a_slow_code_does_not_win_by_having_been_tried_less():
    class LateFailure(race.Race):
        def _error_rates(self, field, level, latency, budget):
            counts = race._stretch_counts(field, race._plan(latency), budget)
            return [
                0.1 * (count > 50) if design is not quick else 1e-6
                for design, count in zip(field, counts, strict=True)
            ]

    quick, slow = designs.design_of("golay()", 1), designs.design_of("conv()", 100)
    scores = LateFailure(None, lambda: None).scores([slow, quick], 1000, 4e6, ties=0)
    assert race.ranked(scores) == [quick, slow]


def test_a_model_for_samples_gives_the_decoders_soft_values(tmp_path, capsys):
    grc = tmp_path / "advised_link.grc"
    assert run("--channel", "awgn(ebn0_db=3)", "--max-latency", 3000, "--json", "--grc", grc) == 0
    advice = json.loads(capsys.readouterr().out)
    best = advice["candidates"][0]
    # With hard decisions, 8% of the bits are wrong, and no code of this latency copes.
    assert advice["helps"] and advice["link_ber"] == pytest.approx(0.079, abs=0.003)
    assert best["ber"] < 1e-4 and best["rate"] >= 1 / 2 and best["latency"] <= 3000
    for_dqpsk = [each["spec"] for each in advice["candidates"] if "dqpsk(" in each["spec"]]
    assert re.fullmatch(r"conv.*shuffle.*dqpsk\(\)", for_dqpsk[0])
    assert int(run_example(grc, tmp_path).split()[0]) < 200


def test_with_soft_values_a_burst_code_is_not_judged_by_its_guarantee():
    """This Fire code guarantees less than five others, but fills the longest fades."""
    model = "fades(length=150, guard=2000, jitter=1000, depth_db=30) | awgn(snr_db=8)"
    soft = race.SampleRace(Model.parse(model), Workers(1), lambda: None)
    field = [d for d in soft.entrants(0.8, 4000) if d.family in ("fire", "cyclic", "burton")]
    assert all(design.uses_soft and design.effort < race.SLOW for design in field)
    best = race.ranked(soft.scores(field, 4000, 1e7, ties=1))[0]
    assert best.family == "fire" and best not in designs.filling(0.8, 4000)


def test_the_held_out_half_is_reported_and_has_no_say():
    first = measured("dense(length=20, gap=3000)", 200_000)
    second = measured("dense(length=400, gap=3000)", 200_000)
    quiet, noisy = (
        advise(Trace(positions, 400_000), min_rate=0.9, max_latency=3000, workers=1)
        for positions in (first.positions, np.r_[first.positions, 200_000 + second.positions])
    )
    assert [each.spec for each in quiet.candidates] == [each.spec for each in noisy.candidates]
    assert quiet.candidates[0].ber.count == 0 and noisy.candidates[0].ber.value > 0.01
    assert "The link changed" in " ".join(noisy.reasons)


@pytest.mark.parametrize(
    ("model", "bits", "target", "met", "reason"),
    [
        ("bursts(length=8, guard=3000)", 1_000_000, 1e-3, True, "meets the target"),
        ("bursts(length=8, guard=3000)", 50_000, 1e-9, None, "too short to tell whether"),
        ("dense(length=500, gap=3000)", 500_000, 1e-6, False, "No code meets"),
        ("bsc(p=0)", 1000, 1e-6, None, "no errors to choose by"),
    ],
)
def test_it_says_whether_the_target_is_met(model, bits, target, met, reason):
    limits = {"min_rate": 0.9, "max_latency": 1000, "target_ber": target}
    advice = advise(measured(model, bits), **limits, workers=1)
    assert advice.target_met is met and reason in " ".join(advice.reasons)


def test_a_target_alone_buys_rate():
    trace = measured("bursts(length=16, guard=2000, jitter=2000)", 1_000_000)
    advice = advise(trace, target_ber=1e-4, max_latency=2000, workers=1)
    assert advice.target_met and advice.candidates[0].rate > 0.95


def test_without_a_trace_every_candidate_is_guaranteed(capsys, tmp_path):
    assert run("--burst", 24, "--guard", 400, "--json", "--grc", tmp_path / "advised_link.grc") == 0
    candidates = json.loads(capsys.readouterr().out)["candidates"]
    rates = [each["rate"] for each in candidates]
    assert rates == sorted(rates, reverse=True) and 0.85 < rates[0] <= 376 / 424
    for each in candidates:
        code = burstfec.code(each["spec"])
        assert code.guarantee.burst >= 24 and code.guarantee.guard <= 400
        assert (each["ber"], each["latency"]) == (0, code.latency)
    printed = run_example(tmp_path / "advised_link.grc", tmp_path)
    assert re.fullmatch(r"0 of 1000000 bits wrong; [1-9]\d+ corrected\n", printed)


def test_it_says_when_no_code_fits(capsys):
    assert run("--burst", 100, "--guard", 120, "--min-rate", "9/10", "--max-latency", 5) == 1
    assert "Gallager's bound allows a rate of 0.091" in " ".join(capsys.readouterr().out.split())


def test_the_page_stands_alone_and_keeps_a_file_name_as_text(tmp_path, capsys):
    trace, page = tmp_path / "<script>&.txt", tmp_path / "page.html"
    measured("bursts(length=8, guard=3000)", 100_000).save(trace)
    assert run(trace, "--min-rate", 0.9, "--max-latency", 500, "--report", page) == 0
    text = page.read_text()
    assert "&lt;script&gt;&amp;.txt" in text and "<script" not in text
    assert capsys.readouterr().out.split("Use: ")[1].strip() in text
    assert re.findall(r'(?:src|href)="(\w+)', text) == ["data", "data"]
    with pytest.raises(ValueError, match="--force"):
        run(trace, "--report", page)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({}, "either a trace"),
        ({"burst": 5}, "either a trace"),
        ({"channel": "bsc(p=0.1)", "burst": 5, "guard": 99}, "either a trace"),
        ({"channel": "bcs(p=0.1)"}, "did you mean"),
        ({"burst": 0, "guard": 9}, "a burst has 1 to"),
        ({"burst": 5, "guard": 99, "min_rate": 75}, "from 0 to below 1"),
        ({"burst": 5, "guard": 99, "max_latency": 0}, "at least 1 bit"),
        ({"burst": 5, "guard": 99, "target_ber": np.nan}, "such as 1e-6"),
    ],
)
def test_wrong_limits(given, message):
    with pytest.raises(ValueError, match=message):
        advise(**given)


def test_from_the_meter_to_a_file_sent_with_the_advised_code(tmp_path, capsys):
    model = "fades(length=600, guard=12000, jitter=8000, depth_db=60) | awgn(snr_db=12)"
    graph, receiver = gr.top_block(), burstfec.link_rx()
    meter = burstfec.link_meter(tmp_path / "trace")
    pattern, head = burstfec.link_tx(source="pattern", level=1), blocks.head(8, 1_500_000)
    graph.connect(pattern, head, burstfec.burst_channel_cc(model, 1), receiver)
    graph.msg_connect(receiver, "status", meter, "in")
    graph.run()
    assert run(tmp_path / "trace", "--min-rate", "3/4", "--max-latency", 16384, "--json") == 0
    spec = json.loads(capsys.readouterr().out)["candidates"][0]["spec"]

    data = np.random.default_rng(1).bytes(30_000)
    (tmp_path / "sent").write_bytes(data)
    cli("tx", "sent", "--to", "air.cf32", "--code", spec, cwd=tmp_path)
    samples = np.fromfile(tmp_path / "air.cf32", np.complex64)
    burstfec.channel(model, 2).apply(samples / samples.std()).tofile(tmp_path / "air.cf32")
    done = cli("rx", "got", "--from", "air.cf32", "--code", spec, "--json", cwd=tmp_path)
    assert (tmp_path / "got").read_bytes() == data
    assert json.loads(done.stdout)["error_rate_before"] > 0.01
