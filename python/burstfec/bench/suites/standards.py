# SPDX-License-Identifier: GPL-3.0-or-later
"""How fast each deframer searches noise, and what it delivers from ten minutes of it."""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np

from ...standards.catalog import STANDARDS
from ...standards.framing.bits import as_soft, bits_of
from ...standards.framing.standard import configure
from ..measure import Bench, Row

# Input values per second on a usual link. That of dvb is the slowest mode of DVB-T.
RATES = {
    "rds": 1187.5,
    "gsm_bcch": 592 / 0.2354,
    "ccsds": 20_000,
    "ao40": 1200,
    "ax100": 9600,
    "meteor": 144_000,
    "dabplus": 112_000,
    "dab_fic": 96_000,
    "pocsag": 2400,
    "dvb": 5_400_000,
    "p25": 9600,
    "tetra": 36_000,
}
HARD_INPUT = ("rds", "gsm_bcch", "dabplus", "pocsag", "dvb")
# The profiles with the weakest checks, and the one that costs most to search for.
VARIANTS: list[tuple[str, dict[str, object]]] = [
    ("ccsds", {"conv": "none", "rs": 239}),
    ("ccsds", {"conv": "none", "rs": "none", "frame_size": 223}),
    ("ccsds", {"conv": "7/8"}),
    ("ccsds", {"ldpc": "1/2"}),
    ("ax100", {"mode": "rs"}),
]
PIECE = 1 << 20


def run(bench: Bench) -> Iterator[Row]:
    for name, settings in [(name, {}) for name in RATES] + VARIANTS:
        rate = RATES[name]
        total = bench.bits if bench.quick else int(600 * rate)
        finder, frames, seconds = configure(STANDARDS[name], settings).finder(), [], 0.0
        if name == "tetra":
            # Until a sync block has named the cell, no other block is even tried.
            finder.process(as_soft(STANDARDS[name].frame([bytes(8)])))
        for done in range(0, total, PIECE):
            count = min(PIECE, total - done)
            if name in HARD_INPUT:
                noise = as_soft(bits_of(bench.rng.bytes(count // 8 + 1))[:count])
            else:
                noise = bench.rng.standard_normal(count, np.float32)
            start = time.process_time()
            frames += finder.process(noise)
            seconds += time.process_time() - start
        delivered = sum(frame.status != "failed" for frame in frames + finder.finish())
        note = f"{delivered} frames delivered from {total / rate:.3g} s of noise"
        label = " ".join([name, *(f"{key}={value}" for key, value in settings.items())])
        yield Row(f"{label}, input values", total / seconds / 1e6, note=note)
