# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec trial, with recordings, stand-ins for radios and a loopback socket."""

import json
import os
import pty
import re
import secrets
import socket
import subprocess
from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from gnuradio.burstfec.bench.air import PATHS, over_the_air
from gnuradio.burstfec.files.traces import read_trace
from gnuradio.burstfec.iq.outputs import Sink
from gnuradio.burstfec.iq.source import Tuning
from gnuradio.burstfec.trial import DEFAULT_ENTRIES, receiving
from gnuradio.burstfec.trial.plan import MAGIC, Plan
from gnuradio.burstfec.trial.sending import TrialTransmission
from support import radios
from support.helpers import ROOT
from support.link import frames_of, noise, random_bytes, send
from support.recordings import command_runner, recorded

NAMES = "uncoded()", "fire(burst=8, k=104, depth=16)", "standard"
PLAN = Plan(1, 4, NAMES, (1000, 810, 480))


@pytest.fixture(autouse=True)
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(secrets, "randbits", lambda _: 5)
    return command_runner(capsys)


@pytest.fixture
def heard(run):
    """Receives samples, and gives the JSON."""

    def receive(samples, *flags, expect=0):
        np.asarray(samples, np.complex64).tofile("air.cf32")
        words = "trial", "receive", "--from", "air.cf32", "--json", *flags
        return json.loads(run(*words, expect=expect).out)

    return receive


def samples_of(plan):
    sink = Sink("sent.cf32", Tuning(), rate=1e6, width=338e3, force=True)
    TrialTransmission(plan, sink, 250e3).run(lambda: None)
    return np.fromfile("sent.cf32", np.complex64)


def span(plan, round_, entry):
    """The samples of a frame, in a trial with a plan before its first round and no other."""
    opening = 2 * len(frames_of([plan.packet(0)], "robust")[0])
    order = plan.order(round_)
    symbols = round_ * sum(plan.symbols) + sum(plan.symbols[e] for e in order[: order.index(entry)])
    return slice(opening + 4 * symbols, opening + 4 * (symbols + plan.symbols[entry]))


def column(result, key):
    return [entry[key] for entry in result["entries"]]


def test_the_default_trial(run):
    sent = json.loads(run("trial send --to air.cf32 --rounds 2 --json").out)
    assert (sent["rounds"], 32 * sent["symbols"]) == (2, os.path.getsize("air.cf32"))
    result = json.loads(run("trial receive --from air.cf32 --json").out)
    assert column(result, "name") == list(DEFAULT_ENTRIES) and result["remarks"] == []
    for entry in result["entries"]:
        assert (entry["frames"], entry["lost_frames"], entry["errors"]) == (2, 0, 0)
        assert entry["bits"] == pytest.approx(2 * 32_768 * entry["rate"], rel=0.02)


def test_the_stored_recording_opens(run):
    sample = ROOT / "tests" / "samples" / "trial-v1.cu8"
    result = json.loads(run("trial", "receive", "--from", sample, "--sps", 2, "--json").out)
    assert column(result, "name") == ["uncoded()", "hagelbarger(n=2, spread=3)", "fast"]
    assert (column(result, "frames"), column(result, "lost_frames")) == ([2] * 3, [0] * 3)


BURSTS = "length=40, guard=2400, jitter=1200"


@pytest.mark.parametrize(
    ("path", "esn0_db", "model"),
    [
        ("short fades", 14, f"fades({BURSTS})"),
        ("impulses", 14, f"impulses({BURSTS}, power_db=10)"),
        ("slow fading", 18, "rayleigh(doppler=0.002)"),
    ],
)
def test_rates_and_order_are_those_of_simulate(run, heard, path, esn0_db, model):
    specs = "uncoded()", "hagelbarger(n=2, spread=64)"
    run("trial", "send", *specs, "--to", "sent.cf32", "--rounds", 6)
    result = heard(over_the_air(np.fromfile("sent.cf32", np.complex64), esn0_db, PATHS[path]))
    flags = "--channel", f"{model} | awgn(snr_db={esn0_db})", "--max-bits", "5e5", "--workers", 1
    points = json.loads(run("simulate", *(f"{s} | dqpsk()" for s in specs), *flags, "--json").out)
    expected, rates = (
        [point["ber"] for point in points["points"]],
        column(result, "error_rate_after"),
    )
    assert rates[0] == pytest.approx(expected[0], rel=0.25)
    assert expected[1] < expected[0] / 2 and rates[1] < rates[0] / 2
    assert column(result, "rank") == [2, 1]


def test_ruined_frames_count_for_their_entry_and_unheard_ones_apart(heard):
    sent = samples_of(PLAN)
    sent[span(PLAN, 0, 2)][3600:] = 0
    sent[span(PLAN, 0, 1)] = 0
    result = heard(over_the_air(sent, 25))
    assert (column(result, "frames"), column(result, "lost_frames")) == ([4] * 3, [0, 1, 1])
    assert column(result, "unheard_frames") == [0, 1, 0]
    assert column(result, "error_rate_after") == pytest.approx([0, 0, 0.5 / 4], abs=0.015)
    assert result["entries"][1]["bits"] == 3 * 8 * (810 + 7) and result["remarks"] == []


def test_entries_that_differ_only_in_the_decoder_are_told_apart(heard):
    names = tuple(f"fire(burst=8, k=104, depth=16, soft={soft})" for soft in ("true", "false"))
    sent = samples_of(Plan(1, 3, names, (900, 900)))
    result = heard(over_the_air(sent, 20, "fades(length=440, guard=8000)"))
    assert column(result, "lost_frames") == [0, 3]


def test_a_late_receiver_counts_what_came_before_its_first_plan(heard, monkeypatch):
    plan = Plan(1, 3, NAMES, PLAN.sizes)
    monkeypatch.setattr("gnuradio.burstfec.trial.sending.AIRTIME_PER_PLAN", 100)
    late = samples_of(plan)[span(plan, 0, plan.order(0)[0]).start + 5000 :]
    for samples in late, over_the_air(late, 25):
        result = heard(samples)
        assert sorted(column(result, "frames")) == [2, 3, 3] and not any(column(result, "errors"))
        assert "start of the trial was not heard" in result["remarks"][0]
    monkeypatch.setattr(receiving, "_MOST_KEPT_SAMPLES", 40_000)
    monkeypatch.setattr("gnuradio.burstfec.iq.source.Source.chunks", in_pieces(late))
    result = heard(late)
    assert sum(column(result, "frames")) < 3 and "could not be kept" in result["remarks"][0]


def in_pieces(samples):
    return lambda *_: (samples[at : at + 4096] for at in range(0, len(samples), 4096))


def test_a_cut_frame_is_left_out(heard):
    cut = samples_of(PLAN)[: span(PLAN, 0, PLAN.order(0)[2]).stop - 9000]
    for samples in cut, over_the_air(cut, 25):
        result = heard(samples)
        assert sorted(column(result, "frames")) == [0, 1, 1] and not any(column(result, "errors"))
        assert result["remarks"] == [
            "The end of the trial was not heard: the counts stop in round 1 of 4.",
            "Left out: 1 frame in which the signal began or ended.",
        ]


@pytest.mark.parametrize("other", [Plan(2, 4, NAMES, PLAN.sizes), Plan(2, 2, ("fast",), (300,))])
def test_another_trial_adds_nothing(heard, other):
    ours, theirs = samples_of(PLAN), samples_of(other)
    middle = span(PLAN, 0, PLAN.order(0)[2]).stop
    result = heard(np.r_[ours[:middle], theirs, ours[middle:]])
    assert (column(result, "frames"), column(result, "lost_frames")) == ([4] * 3, [0] * 3)
    assert result["remarks"][0].startswith("Another trial was heard")


def test_two_trials_on_top_of_each_other(heard):
    ours, theirs = samples_of(PLAN), samples_of(Plan(2, 4, NAMES, PLAN.sizes))
    result = heard(over_the_air(np.pad(ours, (0, 30_001)) + np.pad(theirs, (30_001, 0)), 20))
    assert result["remarks"][0].startswith("Another trial was heard")
    assert column(result, "frames") == [4] * 3


def test_a_recording_played_twice_adds_up(heard):
    result = heard(np.tile(samples_of(PLAN), 2))
    assert (column(result, "frames"), column(result, "lost_frames")) == ([8] * 3, [0] * 3)


def test_what_is_no_trial_is_named(run, heard):
    sent = samples_of(PLAN)
    for samples, words in (
        (noise(200_000), "no frame was found"),
        (frames_of([random_bytes(500)])[0], "but no trial"),
        (sent[span(PLAN, 0, 0)], "no plan could be decoded"),
        (sent[: span(PLAN, 0, PLAN.order(0)[0]).start], "none of its frames"),
    ):
        result = heard(samples, "--report", "page.html", expect=1)
        assert words in result["verdict"] and result["entries"] == []
    assert not os.path.exists("page.html")
    assert "burstfec trial receive" in run("rx got --from sent.cf32", expect=1).err


TABLE = "conv(polys=[79, 109], decoder=full, symbols=23, errors=1)"


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        (["fast", "standrad"], "entry 2 is none of the modes"),
        (["fire(brust=5, k=265)"], "did you mean 'burst'"),
        (["matrix(rows=1000, cols=1000)"], "longest frame"),
        (["dqpsk(pi4=true)"], "plain DQPSK"),
        (["fast\x1b[2J"], r"the character '\x1b'"),
        (["fast"] * 33, "1 to 32 entries"),
        ([TABLE] * 32, "limit is 256 MiB"),
        (["uncoded" + "()" * 2100], "the limit is 4096"),
    ],
)
def test_a_wrong_entry_is_refused_at_both_ends(run, heard, entries, words):
    assert words in run("trial", "send", *entries, "--to", "air.cf32", expect=2).err
    assert not os.listdir()
    packet = Plan(1, 1, tuple(entries), (10,) * len(entries)).packet(0)
    said = heard(send([packet], mode="fast"), expect=1)["verdict"]
    assert words in said and said.isprintable()


@pytest.mark.parametrize(
    ("packet", "words"),
    [
        (MAGIC + b"\2", "newer version"),
        (PLAN.packet(0)[:-20], "ends too soon"),
        (PLAN.packet(5), "do not agree"),
        (Plan(1, 1, ("robust",), (65_535,)).packet(0), "longer than the link's"),
        (PLAN.packet(4), "had just ended"),
    ],
    ids=range(5),
)
def test_a_plan_that_cannot_be_followed_does_not_hide_the_next(heard, packet, words):
    bad = send([packet])
    assert words in heard(bad, expect=1)["verdict"]
    assert column(heard(np.r_[bad, samples_of(PLAN)]), "frames") == [4] * 3


def test_the_page_is_whole_and_text_stays_text(run):
    name = "<img src=x onerror=alert(1)> $\\bad$ &amp;.cf32"
    sent = samples_of(PLAN)
    sent[span(PLAN, 0, 1)] = 0
    over_the_air(sent, 16, f"{PATHS['echo']} | {PATHS['short fades']}").tofile(name)
    printed = run("trial", "receive", "--from", name, "--report", "page.html", "--trace", "trace")
    parser, tags, texts = HTMLParser(), [], []
    parser.handle_starttag, parser.handle_data = lambda *tag: tags.append(tag), texts.append
    parser.feed(Path("page.html").read_text("utf-8"))
    links = [value for _, pairs in tags for key, value in pairs if key in ("src", "href")]
    assert len(links) == 6 and all(link.startswith("data:image/svg+xml") for link in links)
    assert {f"Trial from {name}", *NAMES, printed.out.splitlines()[-1]} <= set(texts)
    assert re.search(r"Bursts lasted \d+ .* echo", "".join(texts))
    assert len(read_trace("trace").positions) > 100
    assert (
        "exists" in run("trial", "receive", "--from", name, "--report", "page.html", expect=2).err
    )


@pytest.mark.parametrize(("name", "flags"), [("air.sigmf", ""), ("air.wav", "--baud 1200")])
def test_other_recordings(run, name, flags):
    run(f"trial send fast --rounds 1 --to {name} {flags}")
    result = json.loads(run(f"trial receive --from {name} {flags} --json").out)
    assert (column(result, "frames"), column(result, "lost_frames")) == ([1], [0])


def test_radios(run, monkeypatch):
    usrp = radios.plug_in(monkeypatch, radios.usrp())
    run("trial send fast robust --rounds 2 --to uhd --freq 433.92M")
    sent = np.trim_zeros(usrp.radiated()) / 5
    rtl = radios.plug_in(monkeypatch, radios.rtl_with_e4000())
    rtl.air = lambda centre, rate: recorded(sent, 1e6, rate, 433.92e6 - centre)
    result = json.loads(run("trial receive --from rtlsdr --freq 433.92M --timeout 60 --json").out)
    assert (column(result, "frames"), column(result, "lost_frames")) == ([2, 2], [0, 0])


def test_the_live_table_fits_a_terminal_and_ctrl_c_ends_both_ends():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{probe.getsockname()[1]}"
    screen, terminal = pty.openpty()
    receive = ["burstfec", "trial", "receive", "--from", address, "--json"]
    environment, shown = os.environ | {"TERM": "xterm", "COLUMNS": "80"}, b""
    with (
        subprocess.Popen(["burstfec", "trial", "send", *NAMES, "--to", address]) as sender,
        subprocess.Popen(receive, stdout=subprocess.PIPE, stderr=terminal, env=environment) as ours,
    ):
        os.close(terminal)
        try:
            while shown.count(b"unheard") < 2:
                shown += os.read(screen, 1 << 16)
            for process in ours, sender:
                process.terminate()
            result = json.loads(ours.communicate(timeout=60)[0])
            assert (ours.returncode, sender.wait(60)) == (0, 0)
        finally:
            ours.kill()
            sender.kill()
            os.close(screen)
    assert b"standard" in shown and "\N{HORIZONTAL ELLIPSIS}".encode() not in shown
    assert min(column(result, "frames")) > 0 and not any(column(result, "lost_frames"))
