# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec tx and rx, with recordings and a loopback socket."""

import itertools
import json
import os
import re
import runpy
import signal
import socket
import subprocess
import time
from contextlib import closing

import numpy as np
import pytest
import soundfile
from gnuradio.burstfec.bench.air import over_the_air
from gnuradio.burstfec.files.traces import read_trace
from gnuradio.burstfec.iq.inputs import open_source
from gnuradio.burstfec.iq.source import Tuning
from gnuradio.burstfec.link import DEFAULT_SPEC, FAST_SPEC, MODES
from gnuradio.burstfec.link.baseband import Backlog
from scipy.signal import firwin, hilbert, resample_poly
from support.helpers import cli, shared
from support.link import SLOT, noise, packets_of, random_bytes, receive, wait_for
from support.recordings import command_runner

PIECE = 865
DATA = random_bytes(4 * PIECE)
SEEDS = range(1, 1 + int(os.environ.get("BURSTFEC_LINK_SEEDS", "1")))
CHANNELS = ["noiseless", "quiet", "weak", "short_fades", "long_fades", "impulses", "rayleigh"]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in a folder that holds DATA as `sent`."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sent").write_bytes(DATA)
    return command_runner(capsys)


@pytest.fixture
def samples(run):
    run("tx", "sent", "--to", "clean.cf32")
    return np.fromfile("clean.cf32", np.complex64)


def contents(name):
    with open(name, "rb") as file:
        return file.read()


@pytest.mark.parametrize(
    ("spec", "least_rate", "channels"),
    [(DEFAULT_SPEC, 0.38, CHANNELS), (FAST_SPEC, 0.75, ["short_fades", "impulses"])],
)
def test_a_file_over_the_reference_channels(run, tmp_path, spec, least_rate, channels):
    reference, data = runpy.run_path(str(shared("tools/channel.py"))), random_bytes(51_100)
    (tmp_path / "sent").write_bytes(data)
    run("tx", "sent", "--to", "clean.cf32", "--code", spec)
    sent = np.fromfile("clean.cf32", np.complex64)
    assert 8 * len(data) / (2 * len(sent) / 4) >= least_rate
    for name in channels:
        for seed in SEEDS:
            reference["apply"](sent, seed, **reference["CHANNELS"][name]).tofile("air.cf32")
            run("rx", "got", "--from", "air.cf32", "--code", spec, "--force")
            assert contents("got") == data, (name, seed)


@pytest.mark.parametrize("mode", MODES)
def test_rx_follows_each_mode_unasked(run, tmp_path, mode):
    (tmp_path / "sent").write_bytes(data := random_bytes(4100))
    printed = run("tx", "sent", "--to", "air.cf32", "--mode", mode, "--sender", 12, "--json")
    said, sent = json.loads(printed.out), np.fromfile("air.cf32", np.complex64)
    assert (said["bytes"], 4 * said["symbols"], printed.err) == (len(data), len(sent), "")
    assert np.ptp([len(packet) for packet in packets_of(receive(sent))]) <= 1
    report = json.loads(run("rx", "got", "--from", "air.cf32", "--json").out)
    assert contents("got") == data
    assert (report["mode"], report["sender"], report["frames"]) == (mode, 12, said["frames"])


def test_tx_says_when_it_sends_format_1_and_refuses_what_it_would_ignore(run):
    (line,) = run("tx", "sent", "--to", "air.cf32").err.splitlines()
    assert "format 1" in line and "--mode" in line
    for flags, cause in [
        (["--mode", "fast", "--code", FAST_SPEC], "--mode custom"),
        (["--sender", 1], "give a --mode"),
    ]:
        assert cause in run("tx", "sent", "--to", "other.cf32", *flags, expect=2).err


def test_a_file_through_audio_and_the_hf_channel(run, tmp_path):
    reference = runpy.run_path(str(shared("tools/field_channel.py")))
    (tmp_path / "sent").write_bytes(data := random_bytes(12_000))
    run("tx", "sent", "--to", "sent.wav", "--format", "audio", "--baud", 2400, "--mode", "standard")
    audio, rate = soundfile.read("sent.wav")
    assert (audio.ndim, rate) == (1, 48_000)
    # The channel works on I and Q, as a single-sideband radio's does.
    lowered = hilbert(audio) * np.exp(-2j * np.pi * 1920 / rate * np.arange(len(audio)))
    for seed in SEEDS:
        heard = reference["apply"](
            resample_poly(lowered, 1, 5), seed, **reference["CHANNELS"]["hf"]
        )
        heard = resample_poly(np.convolve(heard, firwin(101, 0.75, fs=4)), 5, 1)
        heard = (heard * np.exp(2j * np.pi * 1920 / rate * np.arange(len(heard)))).real
        soundfile.write("air.wav", 0.9 * heard / np.abs(heard).max(), rate)
        run("rx", "got", "--from", "air.wav", "--baud", 2400, "--force")
        assert contents("got") == data


def test_a_failure_names_what_the_receiver_saw(run):
    run("tx", "sent", "--to", "air.cf32", "--mode", "fast", "--code", DEFAULT_SPEC)
    sent = np.fromfile("air.cf32", np.complex64)
    heard = over_the_air(sent + 0.7 * np.roll(sent, 20), 3)
    (heard + 5 * np.exp(0.3j * np.arange(len(heard)))).astype(np.complex64).tofile("air.cf32")
    said = run("rx", "got", "--from", "air.cf32", expect=1).err
    assert all(part in said for part in ("too weak", "--mode standard", "echo", "a carrier")), said


def test_a_backlog_is_overload_until_it_is_made_up(monkeypatch):
    now, rate, overloaded = 0, 100_000, []
    monkeypatch.setattr(time, "monotonic", lambda: now)
    backlog, seconds_of_work = Backlog(rate), [0.9, 0.9, 2, 0.5, 0.5, 0.1]
    chunks = backlog.watching(np.empty(rate) for _ in seconds_of_work)
    for seconds, _ in zip(seconds_of_work, chunks, strict=True):
        now += seconds
        overloaded.append(backlog.is_overloaded())
    assert overloaded == [False, False, True, True, False, False]


def test_rayleigh_fading_and_a_trace(run, samples):
    over_the_air(samples, 14, "rayleigh(doppler=0.0005, carrier=drifting)").tofile("air.cf32")
    report = json.loads(run("rx", "got", "--from", "air.cf32", "--trace", "trace", "--json").out)
    assert contents("got") == DATA and report["intact"] and report["gaps"] == []
    assert len(read_trace("trace").positions) == report["errors"] > 500


@pytest.mark.parametrize("end", ["a.cf32", "a.cu8", "a.cs8", "a.cs16", "a.sigmf", "a.sigmf-meta"])
def test_every_kind_of_recording(run, end):
    run("tx", "sent", "--to", end)
    assert "intact" in run("rx", "got", "--from", end).out
    assert contents("got") == DATA
    assert "--force" in run("tx", "sent", "--to", end, expect=2).err
    assert "--force" in run("rx", "got", "--from", end, expect=2).err


@pytest.mark.parametrize("form", ["cf32", "cu8", "cs8", "cs16"])
def test_a_format_is_told_from_the_content(run, form):
    run("tx", "sent", "--to", "capture.bin", "--format", form)
    assert f"read as {form}" in run("rx", "got", "--from", "capture.bin").err
    other = "capture.cu8" if form == "cf32" else "capture.cf32"
    os.rename("capture.bin", other)
    assert f"--format {form}" in run("rx", "other", "--from", other, expect=2).err


@pytest.mark.parametrize("data", [b"", DATA[: PIECE + 1]], ids=len)
def test_pipes(data):
    sent = cli("tx", "-", "--to", "-", input=data).stdout
    assert cli("rx", "-", "--from", "-", input=sent).stdout == data


def test_sigmf_both_ways_with_the_library(run):
    import sigmf

    run("tx", "sent", "--to", "ours.sigmf-data", "--sps", 3, "--rate", "1.5M", "--freq", "433.92M")
    ours = sigmf.fromfile("ours.sigmf-meta")
    ours.validate()
    assert (ours.sample_rate, ours.get_captures()[0]["core:frequency"]) == (1.5e6, 433.92e6)
    run("rx", "got", "--from", "ours.sigmf-data")

    (ours.read_samples().view(np.float32) * 9000).astype(">i2").tofile("theirs.sigmf-data")
    theirs = sigmf.SigMFFile(
        data_file="theirs.sigmf-data", global_info={"core:datatype": "ci16_be"}
    )
    theirs.tofile("theirs")
    run("rx", "again", "--from", "theirs.sigmf-meta", "--sps", 3)
    assert contents("got") == contents("again") == DATA


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.cf32", b"", "is empty"),
        ("a.cf32", b"RIFF" + bytes(999), "WAV"),
        ("a.cf32", b"1.0, 2.0\n" * 99, "does not look like"),
        ("a.cf32", DATA, "does not look like"),
        ("a.dat", DATA, "--format"),
        ("a.sigmf", DATA, "not a readable SigMF"),
        ("a.sigmf-meta", b"{", "not a readable SigMF"),
        ("a.sigmf-meta", b"[]", "not a readable SigMF"),
        ("a.sigmf-meta", b'{"global": {"core:datatype": "rf32_le"}}', "complex"),
        (
            "a.sigmf-meta",
            b'{"global": {"core:datatype": "cu8", "core:num_channels": 2}}',
            "channels",
        ),
        ("a.sigmf-meta", b'{"global": {"core:datatype": "cu8"}}', "a.sigmf-data"),
        ("a.sigmf-data", DATA, "a.sigmf-meta"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_recording_of_the_wrong_type(run, tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    assert cause in run("rx", "got", "--from", name, expect=2).err
    assert {path.name for path in tmp_path.iterdir()} == {"sent", name}


def test_why_nothing_came(run, samples, tmp_path):
    cases = [
        (noise(200_000), [], "only noise"),
        (np.zeros(100_000, np.complex64), [], "silence"),
        (np.full(100_000, np.nan, np.complex64), [], "no frame"),
        (samples, ["--sps", 5], "--sps"),
        (samples, ["--code", FAST_SPEC], "another code"),
        (over_the_air(samples, 1.5), [], "too weak"),
    ]
    for heard, flags, cause in cases:
        heard.tofile("air.cf32")
        assert cause in run("rx", "got", "--from", "air.cf32", *flags, expect=1).err
    assert not list(tmp_path.glob("got*"))


def test_a_cut_loses_one_frame_and_says_which(run, samples):
    middle = SLOT * 3 // 2
    over_the_air(np.delete(samples, slice(middle, middle + 1000)), 14).tofile("air.cf32")
    printed = run("rx", "got", "--from", "air.cf32", "--json", expect=1)
    report = json.loads(printed.out)
    assert (report["gaps"], report["lost_frames"]) == ([[PIECE, 2 * PIECE]], 1)
    assert "bytes 865-1729" in printed.err and "got.partial" in printed.err
    assert contents("got.partial") == DATA[:PIECE] + bytes(PIECE) + DATA[2 * PIECE :]
    assert not os.path.exists("got")


@pytest.mark.parametrize(
    ("harm", "cause"),
    [
        ("noise", r"the Es/N0 fell from (19\.[5-9]|20)"),
        ("fade", "a fade, interference"),
        ("silence", "faded or stopped"),
    ],
)
def test_a_whole_recording_whose_last_frame_is_lost(run, samples, harm, cause):
    if harm == "noise":
        samples[3 * SLOT :] += noise(SLOT, 0.75)
    elif harm == "fade":
        samples[3 * SLOT : 3 * SLOT + SLOT * 52 // 100] = noise(SLOT * 52 // 100, 0.25)
    else:
        samples = np.r_[samples[: 3 * SLOT], np.zeros(4 * SLOT, np.complex64)]
    (samples + noise(len(samples), 0.01, seed=1)).tofile("air.cf32")
    said = run("rx", "got", "--from", "air.cf32", expect=1).err
    assert re.search(cause, said) and "ended" not in said
    assert ("1 frame was damaged" in said) == (harm != "silence")


def test_a_full_disk_for_the_trace_or_the_report_does_not_lose_the_file(run, samples):
    said = run("rx", "got", "--from", "clean.cf32", "--trace", "/dev/full").err
    assert contents("got") == DATA and "No space left" in said
    with open("/dev/full", "w") as full:
        command = ["burstfec", "rx", "again", "--from", "clean.cf32"]
        subprocess.run(command, stdout=full, stderr=full, timeout=120, check=False)
    assert contents("again") == DATA


@pytest.mark.parametrize("ending", [signal.SIGHUP, signal.SIGTERM, signal.SIGINT])
def test_a_signal_keeps_what_was_received_and_leaves_nothing_else(samples, tmp_path, ending):
    command = ["burstfec", "rx", "got", "--from", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as receiver:
        receiver.stdin.write(np.r_[samples[: 2 * SLOT], noise(3 * SLOT)].tobytes())
        receiver.stdin.flush()
        wait_for(lambda: any(path.stat().st_size for path in tmp_path.glob(".*")))
        receiver.send_signal(ending)
        assert receiver.wait(60) == 1
    assert {path.name for path in tmp_path.iterdir()} == {"sent", "clean.cf32", "got.partial"}
    assert contents("got.partial").startswith(DATA[: 2 * PIECE])


def test_a_truncated_recording(run, samples, tmp_path):
    (tmp_path / "air.cf32").write_bytes(samples[: 2 * SLOT].tobytes() + b"abc")
    printed = run("rx", "got", "--from", "air.cf32", expect=1)
    assert "truncated" in printed.err and "bytes 1730-3459" in printed.err
    assert "the input ended before the file did" in printed.err
    assert contents("got.partial").startswith(DATA[: 2 * PIECE])


def test_a_second_pass_fills_the_gaps_and_another_file_does_not(run, tmp_path):
    run("tx", "sent", "--to", "twice.cf32", "--repeat")
    (tmp_path / "other").write_bytes(DATA[::-1])
    run("tx", "other", "--to", "other.cf32")
    twice, other = (
        np.fromfile(f"{name}.cf32", np.complex64).reshape(-1, SLOT) for name in ("twice", "other")
    )
    np.concatenate([twice[2:4], other, twice[4:6]]).tofile("air.cf32")
    assert "4 packets of another" in run("rx", "got", "--from", "air.cf32").err
    assert contents("got") == DATA


def test_a_file_past_the_limit_is_refused_at_once(run):
    os.truncate("sent", 1 << 32)
    assert "limit" in run("tx", "sent", "--to", "air.cf32", expect=2).err
    os.remove("sent")


@pytest.fixture
def address():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@pytest.mark.parametrize("repeat", [[], ["--repeat"]])
def test_zeromq(run, address, repeat):
    with subprocess.Popen(["burstfec", "tx", "sent", "--to", address, *repeat]) as sender:
        try:
            run("rx", "got", "--from", address, "--timeout", 60)
            if repeat:
                sender.send_signal(signal.SIGINT)
            assert sender.wait(60) == 0
        finally:
            sender.kill()
    assert contents("got") == DATA


def test_an_interrupted_first_pass_says_what_went_out(run, address, tmp_path):
    (tmp_path / "sent").write_bytes(bytes(2000 * PIECE))
    command = ["burstfec", "tx", "sent", "--to", address, "--repeat", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as sender:
        try:
            with (
                open_source(address, Tuning(), print) as source,
                closing(source.chunks()) as chunks,
            ):
                sizes = itertools.accumulate(map(len, chunks))
                wait_for(lambda: next(sizes) >= 2 * SLOT)
                sender.send_signal(signal.SIGINT)
                assert sender.wait(60) == 130
        finally:
            sender.kill()
        said = json.loads(sender.stdout.read())
    assert 2 <= said["frames"] < 2000 and said["bytes"] == said["frames"] * PIECE
    assert said["rate"] == pytest.approx(8 * PIECE / (2 * SLOT / 4))


def test_a_live_source_that_falls_silent(samples):
    command = ["burstfec", "rx", "got", "--from", "-", "--timeout", "2"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as receiver:
        receiver.stdin.write(samples[: 3 * SLOT].tobytes())
        receiver.stdin.flush()
        assert receiver.wait(60) == 1
        assert b"bytes 2595-3459" in receiver.stderr.read()
    assert contents("got.partial").startswith(DATA[: 3 * PIECE])
