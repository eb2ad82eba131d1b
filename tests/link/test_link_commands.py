# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec tx and rx, with recordings and a loopback socket."""

import itertools
import json
import os
import re
import signal
import socket
import subprocess
import time
from contextlib import closing

import numpy as np
import pytest
import soundfile
from gnuradio.burstfec.bench.air import PATHS, over_the_air
from gnuradio.burstfec.files.traces import read_trace
from gnuradio.burstfec.iq.inputs import open_source
from gnuradio.burstfec.iq.source import Tuning
from gnuradio.burstfec.link import DEFAULT_SPEC, MODES
from gnuradio.burstfec.link.baseband import Backlog
from scipy.signal import firwin, hilbert, resample_poly
from support.helpers import cli
from support.link import RS_SPEC, frames_of, noise, packets_of, random_bytes, receive, wait_for
from support.recordings import command_runner

PIECE = 4078
FRAME = len(frames_of([None])[0])
DATA = random_bytes(4 * PIECE)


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
    ("flags", "mode", "least_rate", "esn0_db", "path"),
    [
        ([], "standard", 0.43, 8, PATHS["slow fading"]),
        (["--code", DEFAULT_SPEC], "custom", 0.35, 8, PATHS["long fades"]),
        (["--code", RS_SPEC], "custom", 0.75, 16, PATHS["impulses"]),
    ],
)
def test_without_a_mode_tx_sends_standard_or_the_code_given(
    run, flags, mode, least_rate, esn0_db, path
):
    assert run("tx", "sent", "--to", "air.cf32", *flags).err == ""
    sent = np.fromfile("air.cf32", np.complex64)
    assert 8 * len(DATA) / (2 * len(sent) / 4) >= least_rate
    over_the_air(sent, esn0_db, path).tofile("air.cf32")
    assert json.loads(run("rx", "got", "--from", "air.cf32", "--json", *flags).out)["mode"] == mode
    assert contents("got") == DATA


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


def test_tx_refuses_a_code_that_it_would_ignore(run):
    flags = ["--mode", "fast", "--code", RS_SPEC]
    assert "only --mode custom" in run("tx", "sent", "--to", "air.cf32", *flags, expect=2).err


@pytest.mark.parametrize("device", ["/dev/urandom", "/dev/zero"])
def test_an_endless_device_is_refused_at_once(run, device):
    assert "no end" in run("tx", device, "--to", "air.cf32", expect=2).err
    assert "no end" in run("encode", "golay()", device, "coded", expect=2).err
    with open(device, "rb") as endless:
        assert "no end" in cli("tx", "-", "--to", "air.cf32", stdin=endless, expect=2).stderr
    assert os.listdir() == ["sent"]
    assert "sent 0 bytes" in run("tx", os.devnull, "--to", "air.cf32").out


def test_an_endless_pipe_is_refused_at_the_limit(run, monkeypatch):
    monkeypatch.setattr("gnuradio.burstfec.cli.tx.LARGEST_FILE", 3_000_000)
    with subprocess.Popen(["yes"], stdout=subprocess.PIPE) as endless:
        name = f"/dev/fd/{endless.stdout.fileno()}"
        assert "limit of 3,000,000" in run("tx", name, "--to", "air.cf32", expect=2).err


def test_a_file_through_audio_and_the_hf_channel(run, tmp_path):
    (tmp_path / "sent").write_bytes(data := random_bytes(12_000))
    run("tx", "sent", "--to", "sent.wav", "--format", "audio", "--baud", 2400)
    audio, rate = soundfile.read("sent.wav")
    assert (audio.ndim, rate) == (1, 48_000)
    # The channel works on I and Q, as a single-sideband radio's does.
    lowered = hilbert(audio) * np.exp(-2j * np.pi * 1920 / rate * np.arange(len(audio)))
    heard = over_the_air(resample_poly(lowered, 1, 5), 12, PATHS["HF"])
    heard = resample_poly(np.convolve(heard, firwin(101, 0.75, fs=4)), 5, 1)
    heard = (heard * np.exp(2j * np.pi * 1920 / rate * np.arange(len(heard)))).real
    soundfile.write("air.wav", 0.9 * heard / np.abs(heard).max(), rate)
    run("rx", "got", "--from", "air.wav", "--baud", 2400)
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
        (np.concatenate(frames_of([DATA[:999]], spec=RS_SPEC)), [], "--code"),
        (over_the_air(samples, 0), [], "too weak"),
    ]
    for heard, flags, cause in cases:
        heard.tofile("air.cf32")
        assert cause in run("rx", "got", "--from", "air.cf32", *flags, expect=1).err
    assert not list(tmp_path.glob("got*"))


@pytest.mark.parametrize("size", [100, 3000])
@pytest.mark.parametrize(
    "spec",
    [RS_SPEC, DEFAULT_SPEC.replace("1024", "8192"), DEFAULT_SPEC.replace("79, 109", "109, 79")],
)
def test_another_code_is_named(run, spec, size):
    np.concatenate(frames_of([DATA[:size]], spec=spec)).tofile("air.cf32")
    said = run("rx", "got", "--from", "air.cf32", expect=1).err
    assert "the sender uses another code" in said and "fade" not in said
    # Where the markers do not fit, there is no doubt.
    assert "unless" not in said or size == 100 or "109, 79" in spec


@pytest.mark.parametrize(
    ("kept", "power", "cause"),
    [
        (0.5, 0, "a fade"),
        (0.52, 0.02, "broke off"),
        (0.2, 0.02, "broke off"),
        (0.04, 0, "broke off"),
        (1, 4, "too weak"),
    ],
)
def test_a_bad_path_is_not_taken_for_another_code(run, kept, power, cause):
    [frame] = frames_of([DATA[:3000]], mode="custom")
    frame[int(kept * len(frame)) :] = 0
    (frame + noise(len(frame), power)).tofile("air.cf32")
    said = run("rx", "got", "--from", "air.cf32", expect=1).err
    assert cause in said and ("another code" in said) == (cause == "broke off")


@pytest.mark.parametrize("name", ["/proc/version", "/sys/devices/system/cpu/online"])
def test_a_file_that_states_no_true_size(run, name):
    run("tx", name, "--to", "air.cf32")
    run("rx", "got", "--from", "air.cf32")
    assert contents("got") == contents(name) != b""


def test_a_cut_loses_one_frame_and_says_which(run, samples):
    middle = FRAME * 3 // 2
    over_the_air(np.delete(samples, slice(middle, middle + 1000)), 14).tofile("air.cf32")
    printed = run("rx", "got", "--from", "air.cf32", "--json", expect=1)
    report = json.loads(printed.out)
    assert (report["gaps"], report["lost_frames"]) == ([[PIECE, 2 * PIECE]], 1)
    assert "bytes 4078-8155" in printed.err and "got.partial" in printed.err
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
        samples[3 * FRAME :] += noise(FRAME, 1)
    elif harm == "fade":
        samples[3 * FRAME : 3 * FRAME + FRAME * 52 // 100] = noise(FRAME * 52 // 100, 0.25)
    else:
        samples = np.r_[samples[: 3 * FRAME], np.zeros(4 * FRAME, np.complex64)]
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
        receiver.stdin.write(np.r_[samples[: 2 * FRAME], noise(3 * FRAME)].tobytes())
        receiver.stdin.flush()
        wait_for(lambda: any(path.stat().st_size for path in tmp_path.glob(".*")))
        receiver.send_signal(ending)
        assert receiver.wait(60) == 1
    assert {path.name for path in tmp_path.iterdir()} == {"sent", "clean.cf32", "got.partial"}
    assert contents("got.partial").startswith(DATA[: 2 * PIECE])


def test_a_truncated_recording(run, samples, tmp_path):
    (tmp_path / "air.cf32").write_bytes(samples[: 2 * FRAME].tobytes() + b"abc")
    printed = run("rx", "got", "--from", "air.cf32", expect=1)
    assert "truncated" in printed.err and "bytes 8156-16311" in printed.err
    assert "the input ended before the file did" in printed.err
    assert contents("got.partial").startswith(DATA[: 2 * PIECE])


def test_a_second_pass_fills_the_gaps_and_another_file_does_not(run, tmp_path):
    run("tx", "sent", "--to", "once.cf32")
    (tmp_path / "other").write_bytes(DATA[::-1])
    run("tx", "other", "--to", "other.cf32")
    once, other = (
        np.fromfile(f"{name}.cf32", np.complex64).reshape(-1, FRAME) for name in ("once", "other")
    )
    np.concatenate([once[2:], other, once[:2]]).tofile("air.cf32")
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
    (tmp_path / "sent").write_bytes(bytes(500 * PIECE))
    command = ["burstfec", "tx", "sent", "--to", address, "--repeat", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as sender:
        try:
            with (
                open_source(address, Tuning(), print) as source,
                closing(source.chunks()) as chunks,
            ):
                sizes = itertools.accumulate(map(len, chunks))
                wait_for(lambda: next(sizes) >= 2 * FRAME)
                sender.send_signal(signal.SIGINT)
                assert sender.wait(60) == 130
        finally:
            sender.kill()
        said = json.loads(sender.stdout.read())
    assert 2 <= said["frames"] < 500 and said["bytes"] == said["frames"] * 4 * 1014
    assert said["rate"] == pytest.approx(0.44, abs=0.01)


def test_a_live_source_that_falls_silent(samples):
    command = ["burstfec", "rx", "got", "--from", "-", "--timeout", "2"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as receiver:
        receiver.stdin.write(samples[: 3 * FRAME].tobytes())
        receiver.stdin.flush()
        assert receiver.wait(60) == 1
        assert b"bytes 12234-16311" in receiver.stderr.read()
    assert contents("got.partial").startswith(DATA[: 3 * PIECE])
