# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 1, which is only read: stored recordings, and slots built from the manual's text."""

import hashlib

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.air import through
from gnuradio.burstfec.link import DEFAULT_SPEC
from support.helpers import ROOT, cli
from support.link import receive

TEXT = b"Bursts cannot touch this.\n"
RECORDINGS = {
    "link-v1": (TEXT, None),
    "link-v1-frames": (hashlib.shake_128(b"frames").digest(2500), None),
    "link-v1-slots": (
        hashlib.shake_128(b"slots").digest(3000),
        "rs(n=255, k=223, depth=4) | conv() | matrix(rows=2048, cols=16)",
    ),
    # Its one frame is longer than any of format 2.
    "link-v1-long": (
        hashlib.shake_128(b"long").digest(14_000),
        "golay() | matrix(rows=256, cols=896)",
    ),
}


def path_of(name):
    return ROOT / "tests" / "samples" / f"{name}.cu8"


def stored(name):
    return (np.fromfile(path_of(name), np.uint8) - np.float32(127.5)).view(np.complex64)


@pytest.mark.parametrize("name", RECORDINGS)
def test_rx_opens_a_stored_recording(name):
    data, spec = RECORDINGS[name]
    flags = ["--code", spec] if spec else []
    assert cli("rx", "-", "--from", path_of(name), "--sps", 2, *flags).stdout == data


@pytest.mark.parametrize("name", RECORDINGS)
def test_the_block_opens_a_stored_recording(name):
    data, spec = RECORDINGS[name]
    receiver = burstfec.link_rx(*[spec] * bool(spec), sps=2, stream=True)
    packets = through(stored(name), receiver, out_type=np.uint8).tobytes()
    head = b"F" + hashlib.sha256(data).digest()[:8] + len(data).to_bytes(4, "big")
    assert b"".join(piece[4:] for piece in packets.split(head)) == data
    assert receiver.lost_frames() == 0


def test_stored_test_frames_open():
    frames = receive(stored("link-v1-pattern"), DEFAULT_SPEC, sps=2)
    assert [(f.intact, f.sequence, f.packets) for f in frames] == [(True, 0, []), (True, 1, [])]
