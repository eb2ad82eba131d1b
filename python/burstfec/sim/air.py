# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio channel of GNU Radio's blocks, for links at four samples per symbol."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, channels, gr

from ..burstfec_python import burst_channel_cc
from ..core.items import Array

SPS = 4


def through(items: Array, *row: Any, out_type: type) -> Array:
    """Files are much faster than vector sources and sinks."""
    with tempfile.TemporaryDirectory() as folder:
        before, after = Path(folder, "before"), Path(folder, "after")
        items.tofile(before)
        sink = blocks.file_sink(np.dtype(out_type).itemsize, str(after))
        graph = gr.top_block()
        graph.connect(blocks.file_source(items.itemsize, str(before), False), *row, sink)
        graph.run()
        sink.close()
        return np.fromfile(after, out_type)


def over_the_air(
    signal: Array,
    esn0_db: float,
    *,
    seed: int = 1,
    bursts: str = "",
    doppler: float = 0,
    offset: float = 0.01,
    ppm: float = 50,
) -> Array:
    """Noise alone comes before and after. `offset` and `doppler` are parts of the symbol rate."""
    scaled = signal / np.sqrt(np.mean(np.abs(signal) ** 2))
    padded = np.pad(scaled, (5000 + 777 * seed, 20_000)).astype(np.complex64)
    row = [burst_channel_cc(bursts, seed)] if bursts else []
    row += [channels.fading_model(8, doppler / SPS, False, 4.0, seed)] if doppler else []
    noise = np.sqrt(SPS * 10 ** (-esn0_db / 10))
    row.append(channels.channel_model(noise, offset / SPS, 1 + ppm * 1e-6, [1], seed + 1))
    return through(padded, *row, out_type=np.complex64)
