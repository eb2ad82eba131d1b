# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import io
import json
import os
import signal
import subprocess
import time

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.files.traces import Trace
from gnuradio.burstfec.sim.results import read_results
from gnuradio.burstfec.sim.simulation import simulate
from gnuradio.burstfec.sim.sweeps import parse_sweep
from scipy import special, stats
from support.helpers import ROOT, cli

FIRE = "fire(burst=5, k=265)"
DENSE = "dense(length=6, gap=3000)"
SAMPLE = ROOT / "tests" / "samples" / "results-v1.json"


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))


def measure(spec, channel, **options):
    return simulate(spec, channel, workers=1, **options).points[0]


def bpsk(decibels):
    return special.erfc(10 ** (decibels / 20)) / 2


def assert_near(estimate, truth, tolerance):
    assert estimate.value == pytest.approx(truth, rel=tolerance)
    assert abs(estimate.value - truth) < estimate.high - estimate.low


def test_uncoded_bpsk_and_dqpsk_match_theory():
    sweep = {"ebn0_db": [0, 4, 8]}
    points = simulate(["uncoded", "dqpsk()"], "awgn", sweep, events=2000, workers=1).points
    for point in points:
        p = bpsk(point.value)
        assert_near(point.ber, p if point.spec == "uncoded" else 2 * p * (1 - p), 0.06)
        assert point.improvement == 1
    assert_near(points[2].fer, 1 - (1 - bpsk(8)) ** 1024, 0.06)


def test_rayleigh_fading_matches_theory():
    point = measure("uncoded", "rayleigh(doppler=0.01) | awgn(ebn0_db=10)")
    assert_near(point.ber, (1 - np.sqrt(10 / 11)) / 2, 0.03)
    fading = burstfec.channel("rayleigh(doppler=0.01, carrier=drifting)", 1)
    gain = fading.apply(np.ones(400_000, np.complex64))
    for lag in (10, 38, 61):
        likeness = np.vdot(gain[:-lag], gain[lag:]).real / len(gain)
        assert likeness == pytest.approx(special.j0(2 * np.pi * 0.01 * lag), abs=0.05)


def test_noise_is_gaussian_and_the_same_on_every_instruction_set(on_every_target):
    zeros = np.zeros(300_001, np.complex64)
    first, *rest = on_every_target(lambda: burstfec.channel("awgn(snr_db=0)", 3).apply(zeros))
    assert all(np.array_equal(first, other) for other in rest)
    assert stats.kstest(first.view(np.float32) * np.sqrt(2), "norm").pvalue > 0.01


@pytest.mark.parametrize(
    ("channel", "truth"),
    [
        ("awgn(snr_db=6)", bpsk(6)),
        ("dense(length=100, gap=9900, p_good=0)", 0.005),
        ("dense(length=400, gap=39600, p_good=0)", 0.005),
        ("dense(length=5000, gap=15000, p_good=0)", 0.125),
    ],
)
def test_intervals_cover_the_truth_as_often_as_they_claim(channel, truth):
    rates = [measure("uncoded", channel, max_bits=2**18, seed=seed).ber for seed in range(150)]
    assert 0.9 <= np.mean([rate.low <= truth <= rate.high for rate in rates]) <= 0.995


def test_no_errors_give_an_upper_bound():
    ber = measure("uncoded", "bsc(p=0)", max_bits=2**20).ber
    assert (ber.value, ber.high) == (0, pytest.approx(3 / 2**20, rel=0.01))
    point = measure(FIRE, "bursts(length=5, guard=278, jitter=50)", max_bits=1e6)
    assert str(point.ber).startswith("< ") and point.improvement > 100


def test_flagged_frames_are_not_undetected():
    specs = ["fire(c=23, p=0o400011, n=224, burst=0)", "conv()"]
    checked, blind = simulate(specs, "dense(length=30, gap=1e4)", workers=1).points
    assert checked.fer.count > 100 and checked.undetected.count == 0
    assert blind.undetected == blind.fer and blind.fer.count > 100


def test_a_short_run_meets_scheduled_bursts_as_often_as_a_long_one():
    point = measure("uncoded", "bursts(length=1000, guard=499000, density=1)", events=200)
    assert_near(point.ber, 0.002, 0.2)


def test_codes_meet_the_same_noise():
    specs = ["uncoded", "matrix(rows=4, cols=8)"]
    plain, shuffled = simulate(specs, DENSE, max_bits=2**20, events=10**6, workers=1).points
    assert plain.ber.count == shuffled.ber.count > 0


def test_packets_pay_for_their_tails():
    point = measure("conv()", "awgn(ebn0_db=3)", packets=True, frame_bits=8, max_bits=3e4)
    assert point.channel_ber.value == pytest.approx(bpsk(3 + 10 * np.log10(8 / 28)), rel=0.03)


def test_a_trace_is_replayed_exactly():
    flags = burstfec.channel("bursts(length=5, guard=300, jitter=900)").apply(np.zeros(2**20, "u1"))
    plain, coded = simulate(["uncoded", FIRE], Trace.from_errors(flags), workers=1).points
    assert (plain.ber.count, plain.bits, coded.ber.count) == (flags.sum(), 2**20, 0)
    assert measure("uncoded", Trace([5], 2**49), max_bits=1e6).ber.count == 1


def sweep(**options):
    return simulate([FIRE, "uncoded"], DENSE, {"length": [2, 6]}, max_bits=2e7, **options).to_json()


def test_results_do_not_depend_on_the_workers():
    assert sweep(workers=1) == sweep(workers=3) != sweep(workers=1, seed=1)


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_results():
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **local) as cluster:
        victims = [cluster.workers[0].pid]

        def kill_one(_):
            while victims:
                os.kill(victims.pop(), signal.SIGKILL)

        assert sweep(scheduler=cluster.scheduler_address, progress=kill_one) == sweep(workers=1)
        assert not victims


def test_an_interrupted_run_resumes(tmp_path):
    def interrupt(share):
        if share > 0.4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sweep(workers=1, resume=tmp_path / "r", progress=interrupt)
    shares = []
    assert sweep(workers=1, resume=tmp_path / "r", progress=shares.append) == sweep(workers=1)
    assert 0.4 < shares[0] < 1
    with pytest.raises(ValueError, match="other codes, channels, seed"):
        sweep(workers=1, resume=tmp_path / "r", seed=1)


def test_the_command_keeps_its_work_when_it_is_ended(tmp_path):
    command = ["burstfec", "simulate", "uncoded", "--channel", "bsc(p=0)", "--max-bits", "1e15"]
    with subprocess.Popen([*command, "--workers", "1"], stderr=subprocess.PIPE) as running:
        deadline = time.monotonic() + 60
        while not list(tmp_path.glob("burstfec/simulate-*")) and time.monotonic() < deadline:
            time.sleep(0.05)
        running.terminate()
        assert b"interrupted" in running.communicate()[1]
    (kept,) = tmp_path.glob("burstfec/*")
    assert read_results(kept).points[0].bits > 0


def test_version_1_of_the_results_stays_readable(tmp_path):
    saved = json.loads(SAMPLE.read_text())
    (tmp_path / "windows").write_bytes(SAMPLE.read_text().replace("\n", "\r\n").encode("utf-16"))
    for results in (read_results(SAMPLE), read_results(tmp_path / "windows")):
        assert (results.parameter, [point.value for point in results.points]) == ("length", [2, 6])
        for point, row in zip(results.points, saved["points"], strict=True):
            assert (point.ber.value, point.fer.count) == (row["ber"], row["fer_count"])
            assert point.ber.high == pytest.approx(row["ber_high"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 2', "needs a newer"),
        ('"trials": 32', '"trials": -1', "does not hold"),
        ('"value": 2.0', '"value": NaN', "does not hold"),
        ('"squares"', '"cubes"', "does not hold"),
        ("]\n}", "", "line \\d+"),
    ],
)
def test_damaged_results_are_refused(tmp_path, old, new, message):
    (tmp_path / "r").write_text(SAMPLE.read_text().replace(old, new))
    with pytest.raises(ValueError, match=message):
        read_results(tmp_path / "r")


def test_the_command_writes_a_table_csv_json_and_a_plot(tmp_path):
    given = ["simulate", FIRE, "--channel", DENSE, "--sweep", "gap=1e3:1e4:x10", "--workers", 1]
    files = ["--csv", "t.csv", "--plot", "p.pdf", "--results", "r.json"]
    assert b"improvement" in cli(*given, *files, cwd=tmp_path).stdout
    points = json.loads(cli(*given, "--json").stdout)["points"]
    assert points == json.loads((tmp_path / "r.json").read_text())["points"]
    rows = list(csv.DictReader(io.StringIO((tmp_path / "t.csv").read_text())))
    assert [(r["spec"], float(r["gap"]), float(r["ber"])) for r in rows] == [
        (point["spec"], point["value"], point["ber"]) for point in points
    ]
    assert (tmp_path / "p.pdf").read_bytes().startswith(b"%PDF")
    assert "--force" in cli(*given, *files, cwd=tmp_path, expect=2).stderr
    assert not list(tmp_path.glob("burstfec/*"))


def test_legends_and_titles_show_the_spec_as_it_was_written():
    written = "RS(n=255,k=223) | conv()"
    code = burstfec.code("rs(n=255, k=223, depth=2, first_root=0)")
    results = simulate([written, code], DENSE, max_bits=1e5, workers=1)
    legend = results.plot().axes[0].get_legend()
    assert [text.get_text() for text in legend.texts] == [written, "rs(n=255, k=223, depth=2)"]
    assert results.points[0].spec == burstfec.code(written).spec
    printed = cli("simulate", written, "--channel", DENSE, "--max-bits", 1e5, "--workers", 1).stdout
    assert printed.decode().startswith(f"{written}, rate 0.437\n")


def test_text_stays_text_in_csv():
    results = read_results(SAMPLE)
    results.points[0].spec = '=cmd("x", 1)'
    assert next(csv.DictReader(io.StringIO(results.to_csv())))["spec"] == '\'=cmd("x", 1)'


@pytest.mark.parametrize(
    ("channel", "text", "message"),
    [
        ("awgn", "snr=1", "choose from awgn.snr_db"),
        ("awgn", "ebn0_db", "KEY=A,B,C"),
        ("awgn", "ebn0_db=1:5:0", "does not reach"),
        ("awgn", "ebn0_db=5:1", "does not reach"),
        ("awgn", "ebn0_db=nan", "finite"),
        ("bsc", "p=2", "from 0 to 1"),
        ("bcs", "p=0.1", "did you mean"),
        ("bsc | bsc", "p=0.1", "more than one"),
    ],
)
def test_wrong_sweeps(channel, text, message):
    with pytest.raises(ValueError, match=message):
        simulate("uncoded", channel, parse_sweep(text), workers=1)
