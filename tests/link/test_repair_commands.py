# SPDX-License-Identifier: GPL-3.0-or-later
"""tx --repair and rx, through the real link."""

import json
import subprocess

import numpy as np
import pytest
from gnuradio.burstfec.link import DEFAULT_SPEC
from gnuradio.burstfec.link.transmitter import Transmitter
from support.helpers import cli
from support.link import noise, random_bytes

DATA = random_bytes(51_100)


def recording(folder, *options, data=DATA):
    (folder / "sent").write_bytes(data)
    cli("tx", folder / "sent", "--to", folder / "air.cf32", "--force", *options)
    return np.fromfile(folder / "air.cf32", np.complex64)


def silenced(folder, samples, *stretches):
    """A recording at an Es/N0 of 10 dB, with only noise in the stretches, which are shares."""
    heard = samples.copy()
    for start, stop in stretches:
        heard[round(start * len(heard)) : round(stop * len(heard))] = 0
    (heard + noise(len(heard), 0.1)).tofile(folder / "heard.cf32")
    return folder / "heard.cf32"


@pytest.mark.parametrize(("mode", "start"), [("robust", 0.9), ("standard", 0.33), ("fast", 0.61)])
def test_a_late_start_and_an_outage(tmp_path, mode, start):
    samples = recording(tmp_path, "--mode", mode, "--repair", 0.3)
    heard = silenced(tmp_path, samples, (0, 0.05), (start, start + 0.1))
    cli("rx", tmp_path / "copy", "--from", heard)
    assert (tmp_path / "copy").read_bytes() == DATA
    assert not list(tmp_path.glob("copy.*"))


def test_a_second_recording_in_another_mode_adds_to_the_first(tmp_path):
    copy = tmp_path / "copy"
    first = silenced(tmp_path, recording(tmp_path, "--mode", "fast", "--repair", 0.3), (0, 0.5))
    failed = cli("rx", copy, "--from", first, "--json", expect=1)
    (kept,) = tmp_path.glob("copy.*.pieces")
    report = json.loads(failed.stdout)
    assert f"takes {51_100 - report['received']:,} more bytes" in failed.stderr
    assert kept.name in failed.stderr and not copy.exists()
    ((start, stop),) = report["gaps"]
    assert (start, (tmp_path / "copy.partial").read_bytes()) == (0, bytes(stop) + DATA[stop:])

    second = silenced(tmp_path, recording(tmp_path, "--mode", "robust", "--repair", 0), (0.5, 1))
    done = cli("rx", copy, "--from", second)
    assert f"intact ({report['received']:,} from earlier runs)" in done.stdout.decode()
    assert copy.read_bytes() == DATA and not kept.exists()


def test_repeating_sends_no_copies(tmp_path):
    samples = recording(tmp_path, "--repeat")
    # With copies, the same stretch of each pass would leave a gap.
    heard = silenced(tmp_path, samples, (0.1, 0.3), (0.6, 0.8))
    assert cli("rx", "-", "--from", heard, cwd=tmp_path).stdout == DATA
    assert not list(tmp_path.glob("*.pieces"))


def test_joining_after_the_first_passes(tmp_path):
    data = random_bytes(300_000)
    (tmp_path / "sent").write_bytes(data)
    command = ["burstfec", "tx", tmp_path / "sent", "--mode", "fast", "--repeat", "9", "--to", "-"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as sender:
        for _ in range(100):
            assert sender.stdout.read(1 << 20)
        done = cli("rx", tmp_path / "copy", "--from", "-", "--json", stdin=sender.stdout)
        sender.kill()
    assert (tmp_path / "copy").read_bytes() == data
    assert json.loads(done.stdout)["heard"] <= 1.05 * len(data)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--mode", "fast", "--repair", "30%"], "as in 0.3"),
        (["--mode", "fast", "--repair", "nan"], "from 0 to 100"),
    ],
)
def test_wrong_use(tmp_path, options, cause):
    (tmp_path / "sent").write_bytes(b"abc")
    done = cli("tx", tmp_path / "sent", "--to", tmp_path / "air.cf32", *options, expect=2)
    assert cause in done.stderr and not (tmp_path / "air.cf32").exists()


def test_newer_repair_packets_are_named(tmp_path):
    transmitter = Transmitter(DEFAULT_SPEC, "standard")
    transmitter.add(b"R\2" + bytes(100))
    np.concatenate([*transmitter.next_frame(), *transmitter.silence()]).tofile(tmp_path / "a.cf32")
    done = cli("rx", tmp_path / "copy", "--from", tmp_path / "a.cf32", expect=1)
    assert "newer repair packets" in done.stderr
