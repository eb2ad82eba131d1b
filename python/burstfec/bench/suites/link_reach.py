# SPDX-License-Identifier: GPL-3.0-or-later
"""The weakest signal and longest fade of each mode, beside a stock link and Shannon."""

from __future__ import annotations

import bisect
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...burstfec_python.link import NAMED_MODES, ReceiveEngine
from ...core.items import Array
from ...link import DEFAULT_SPEC
from ...link.transmitter import Transmitter
from .. import stock_link
from ..air import PATHS, SPS, limit_db, over_the_air
from ..measure import Bench, Row

SIGNALS_DB = [step / 2 for step in range(-8, 49)]
FADES = [*range(10_000, 999, -250), 700, 500, 300, 200, 150, 100, 70, 50, 30, 20, 15, 10, 7, 5, 2]
FADE_GAP, FADE_SIGNAL_DB = 11_000, 14
# Three of the longest frames, and whole frames of the stock link.
DATA_BYTES = 48 * stock_link.FRAME_BYTES
_CHUNKS = 16


class Contender(NamedTuple):
    sent: Array
    rate: float
    delivers: Callable[[Array], bool]


def run(bench: Bench) -> Iterator[Row]:
    data = bench.rng.bytes(DATA_BYTES // 12 if bench.quick else DATA_BYTES)
    seeds = range(1, 2 if bench.quick else 3)
    links = {mode: _ours(mode, data) for mode in NAMED_MODES}
    links["stock"] = Contender(
        stock_link.send(data), stock_link.RATE, functools.partial(stock_link.delivers, data)
    )

    def row(case: str, figure: Callable[[Contender], str], more: str = "") -> Row:
        figures = ", ".join(f"{name} {figure(link)}" for name, link in links.items())
        return Row(case, None, note=figures + more)

    yield row("overall rate", lambda link: f"{link.rate:.2f}")
    yield row("limit in noise, dB", lambda link: f"{limit_db('', 2 * link.rate):.1f}")
    for name in ["echo"] if bench.quick else PATHS:
        limit = f"; limit for standard {limit_db(PATHS[name], 2 * links['standard'].rate):.1f}"
        yield row(f"{name}, dB", functools.partial(_weakest, PATHS[name], seeds), limit)
    yield row("longest fade, symbols", functools.partial(_longest_fade, seeds))


def _ours(mode: str, data: bytes) -> Contender:
    transmitter = Transmitter(DEFAULT_SPEC, mode)
    frames = -(-len(data) // transmitter.packet_size)
    packets = [part.tobytes() for part in np.array_split(np.frombuffer(data, np.uint8), frames)]
    samples: list[Array] = []
    for packet in packets:
        transmitter.add(packet)
        samples += transmitter.next_frame()
    sent = np.concatenate(samples)

    def delivers(heard: Array) -> bool:
        receiver, got = ReceiveEngine(DEFAULT_SPEC), []
        for chunk in np.array_split(heard, _CHUNKS):
            got += receiver.process(chunk)
            if receiver.counts.failed or receiver.counts.missed:
                return False
        return [packet for frame in got + receiver.finish() for packet in frame.packets] == packets

    return Contender(sent, 8 * len(data) / (2 * len(sent) / SPS), delivers)


def _hardest(steps: Sequence[float], trials: Iterator[Callable[[float], bool]]) -> str:
    """The first of the `steps`, which get easier, that every trial passes."""
    place = 0
    for trial in trials:
        passes = functools.cache(trial)
        # A later trial's answer is mostly within a step or two of the earlier ones.
        near = [at for at in range(place, min(place + 3, len(steps))) if place > 0]
        if (found := next((at for at in near if passes(steps[at])), None)) is None:
            if not passes(steps[-1]):
                return "none"
            found = bisect.bisect_left(steps, True, place, key=passes)
        place = found
    return f"{steps[place]:g}"


def _weakest(path: str, seeds: range, link: Contender) -> str:
    def trial(seed: int) -> Callable[[float], bool]:
        return lambda esn0_db: link.delivers(over_the_air(link.sent, esn0_db, path, seed=seed))

    return _hardest(SIGNALS_DB, map(trial, seeds))


def _longest_fade(seeds: range, link: Contender) -> str:
    def passes(seed: int, symbols: float) -> bool:
        spacing = f"guard={0.8 * FADE_GAP * SPS:.0f}, jitter={0.4 * FADE_GAP * SPS:.0f}"
        path = f"fades(length={symbols * SPS}, {spacing})"
        return link.delivers(over_the_air(link.sent, FADE_SIGNAL_DB, path, seed=seed))

    return _hardest(FADES, (functools.partial(passes, seed) for seed in seeds))
