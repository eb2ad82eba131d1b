# SPDX-License-Identifier: GPL-3.0-or-later
"""What repair packets cost in time and memory. docs/long-outages.md has the figures."""

from __future__ import annotations

import io
import os
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import numpy as np

from ...burstfec_python.link import ReceiveEngine
from ...link import DEFAULT_SPEC
from ...link.transmitter import Transmitter
from ...packets.repair.receiver import RepairReceiver
from ...packets.repair.sender import RepairSender
from ..measure import Bench, Row

SHARE, LOSS = 0.3, 0.2
_MEGABYTE = 1_000_000
# Frames that stand for all in timing the link, which spends the same on each.
_TIMED_FRAMES = 100


def _transmitter() -> Transmitter:
    return Transmitter(DEFAULT_SPEC, "standard")


def peak_megabytes(megabytes: int) -> float:
    """Sends a file and rebuilds it, with no link between. It runs in a process of its own."""
    chance = random.Random(1)
    with tempfile.TemporaryFile() as file, tempfile.TemporaryFile() as target:
        for _ in range(megabytes):
            file.write(chance.randbytes(_MEGABYTE))
        sender = RepairSender(file, _transmitter().packet_size, SHARE)
        with closing(sender), closing(RepairReceiver(target)) as receiver:
            while not receiver.complete:
                for packet in sender.packets():
                    if chance.random() > LOSS:
                        receiver.add(packet)
            _require(receiver.finish())
    status = Path("/proc/self/status").read_text()
    return int(status.split("VmHWM:")[1].split()[0]) * 1024 / _MEGABYTE


def _require(intact: bool) -> None:
    if not intact:
        raise RuntimeError("the file was not rebuilt")


def _link_seconds(packets: list[bytes]) -> tuple[float, float]:
    """For one frame, to send and to receive. A clean signal makes the receiver its quickest."""
    transmitter, receiver = _transmitter(), ReceiveEngine(DEFAULT_SPEC)
    sending = receiving = 0.0
    for packet in packets:
        start = time.process_time()
        transmitter.add(packet)
        chunks = list(transmitter.next_frame())
        middle = time.process_time()
        for chunk in chunks:
            receiver.process(chunk)
        sending, receiving = sending + middle - start, receiving + time.process_time() - middle
    receiver.finish()
    _require(receiver.counts.intact == len(packets))
    return sending / len(packets), receiving / len(packets)


def _time_rows(bench: Bench) -> Iterator[Row]:
    data = bench.rng.bytes(_MEGABYTE // 10 if bench.quick else 5 * _MEGABYTE)
    start = time.process_time()
    with closing(RepairSender(io.BytesIO(data), _transmitter().packet_size, SHARE)) as sender:
        packets = list(sender.packets())
    sending = time.process_time() - start
    heard = [
        packets[i] for i in np.sort(bench.rng.permutation(len(packets))[int(LOSS * len(packets)) :])
    ]
    start = time.process_time()
    with closing(RepairReceiver(io.BytesIO())) as receiver:
        needed = sum(map(receiver.add, heard))
        _require(receiver.finish())
    receiving = time.process_time() - start
    link = _link_seconds(packets[:_TIMED_FRAMES])
    for case, ours, theirs in (
        ("making repair packets", sending, link[0] * len(packets)),
        ("rebuilding the file", receiving, link[1] * needed),
    ):
        megabits, note = 8 * len(data) / 1e6, f"adds {ours / theirs:.0%}"
        yield Row(case, megabits / ours, "the link", megabits / theirs, note=note)


def run(bench: Bench) -> Iterator[Row]:
    yield from _time_rows(bench)
    if bench.quick or not Path("/proc/self/status").exists():
        return
    for megabytes in (20, 200):
        code = f"from {__name__} import peak_megabytes; print(peak_megabytes({megabytes}))"
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        peak = float(subprocess.check_output([sys.executable, "-c", code], env=environment))
        yield Row(f"a file of {megabytes} MB", None, note=f"{peak:.0f} MB of memory at the most")
