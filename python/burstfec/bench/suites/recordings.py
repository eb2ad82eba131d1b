# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec deframe on I and Q: how many times faster than real time, and in how much memory."""

from __future__ import annotations

import json
import tempfile
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
from gnuradio.filter import firdes
from scipy import signal

from ...core.items import Array
from ...iq.raw import to_bytes
from ...standards.catalog import standard
from ..commands import cost_of
from ..measure import Bench, Row

_METEOR_RATE, _METEOR_BAUD, _METEOR_BYTES = 300_000, 72_000, 892
_FM_RATE, _RDS_HALF_BITS, _PILOT = 2_048_000, 2375, 19e3
_FM_OFFSET = -300e3
# RDS takes a few of its short blocks to lock, at the start of each copy of the recording.
_LOST_BYTES_A_COPY = 16


def _heard(bench: Bench, sent: Array, turn: float, snr_db: float) -> bytes:
    """As rtl_sdr would save it, `turn` cycles a sample off centre."""
    moved = (
        sent
        / np.sqrt(np.mean(np.abs(sent) ** 2))
        * np.exp(2j * np.pi * turn * np.arange(len(sent)))
    )
    noise = bench.rng.normal(0, np.sqrt(10 ** (-snr_db / 10) / 2), 2 * len(sent)).view(complex)
    return to_bytes((0.2 * (moved + noise)).astype(np.complex64), "cu8")


def _meteor(bench: Bench, payloads: list[bytes]) -> bytes:
    """At an Es/N0 of 7 dB, 3 kHz off tune."""
    levels = standard("meteor").frame(payloads).astype(np.float32) * 2 - 1
    up, down = Fraction(_METEOR_RATE, _METEOR_BAUD).as_integer_ratio()
    pulse = firdes.root_raised_cosine(up, up, 1, 0.6, 11 * up)
    sent = signal.upfirdn(pulse, np.pad(levels.view(np.complex64), 500), up, down)
    return _heard(bench, sent, 3e3 / _METEOR_RATE, 7 - 10 * np.log10(up / down))


def _fm_station(bench: Bench, groups: list[bytes]) -> bytes:
    """A tone, the stereo pilot and RDS, 25 dB above the noise in its 200 kHz."""
    halves = np.kron(np.cumsum(standard("rds").frame(groups)) % 2 * 2.0 - 1, [1, -1])
    data = signal.resample_poly(halves, _FM_RATE, _RDS_HALF_BITS)
    phase = 2 * np.pi * np.arange(len(data)) / _FM_RATE
    hertz = 50e3 * np.sin(1e3 * phase) + 7e3 * np.sin(_PILOT * phase)
    hertz += 3e3 * data * np.sin(3 * _PILOT * phase)
    sent = np.exp(2j * np.pi * np.cumsum(hertz) / _FM_RATE)
    return _heard(bench, sent, _FM_OFFSET / _FM_RATE, 15)


def run(bench: Bench) -> Iterator[Row]:
    payloads = [bench.rng.bytes(_METEOR_BYTES) for _ in range(10 if bench.quick else 100)]
    yield from _rows(bench, "meteor", _meteor(bench, payloads), _METEOR_RATE, 0, payloads)
    # Groups of version A, with one programme identifier.
    groups = [b"\x12\x34\x00" + bench.rng.bytes(5) for _ in range(6 if bench.quick else 40)]
    blocks = [group[at : at + 2] for group in groups for at in range(0, len(group), 2)]
    yield from _rows(bench, "rds", _fm_station(bench, groups), _FM_RATE, _FM_OFFSET, blocks)


def _rows(
    bench: Bench, name: str, recording: bytes, rate: int, offset: float, frames: list[bytes]
) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "recording.cu8")
        for copies in (1,) if bench.quick else (1, 10):
            path.write_bytes(recording * copies)
            cost = cost_of(
                "deframe", name, str(path), f"--rate={rate}", f"--offset={offset}", "--json"
            )
            found = Counter(json.loads(line)["hex"] for line in cost.lines)
            lost = Counter(frame.hex() for frame in frames * copies) - found
            if lost.total() * len(frames[0]) > _LOST_BYTES_A_COPY * copies:
                raise RuntimeError(f"{lost.total()} of the benchmark's {name} frames were lost")
            seconds = copies * len(recording) / 2 / rate
            note = f"{seconds / cost.seconds:.1f} times real time, in {cost.megabytes:.0f} MB"
            yield Row(f"{name} from {rate / 1e3:,.0f} kS/s, {seconds:.1f} s", None, note=note)
