# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec deframe on I and Q: how many times faster than real time, and in how much memory."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gnuradio.filter import firdes
from scipy import signal

from ...core.items import Array
from ...iq.raw import to_bytes
from ...standards.catalog import standard
from ..commands import cost_of
from ..measure import Bench, Row

_RATE, _BAUD, _FRAME_BYTES = 300_000, 72_000, 892
_UP, _DOWN = 25, 6
_ESN0_DB, _OFF_TUNE = 7, 3e3


def _meteor(bench: Bench, payloads: list[bytes]) -> Array:
    levels = standard("meteor").frame(payloads).astype(np.float32) * 2 - 1
    pulse = firdes.root_raised_cosine(_UP, _UP, 1, 0.6, 11 * _UP)
    sent = signal.upfirdn(pulse, np.pad(levels.view(np.complex64), 500), _UP, _DOWN)
    sent *= 0.2 / sent.std() * np.exp(2j * np.pi * _OFF_TUNE / _RATE * np.arange(len(sent)))
    deviation = 0.2 * np.sqrt(_RATE / _BAUD / 10 ** (_ESN0_DB / 10) / 2)
    heard: Array = sent + bench.rng.normal(0, deviation, 2 * len(sent)).view(complex)
    return heard.astype(np.complex64)


def run(bench: Bench) -> Iterator[Row]:
    payloads = [bench.rng.bytes(_FRAME_BYTES) for _ in range(4 if bench.quick else 100)]
    samples = _meteor(bench, payloads)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "meteor.cu8")
        for times in (1, 10):
            path.write_bytes(to_bytes(samples, "cu8") * times)
            cost = cost_of("deframe", "meteor", str(path), "--rate", str(_RATE), "--json")
            found = [json.loads(line)["hex"] for line in cost.lines]
            if list(filter(None, found)) != [payload.hex() for payload in payloads] * times:
                raise RuntimeError("the benchmark's frames did not all arrive")
            seconds = times * len(samples) / _RATE
            note = f"{seconds / cost.seconds:.1f} times real time, in {cost.megabytes:.0f} MB"
            yield Row(f"meteor from 300 kS/s, {seconds:.1f} s", None, note=note)
