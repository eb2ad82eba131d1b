# SPDX-License-Identifier: GPL-3.0-or-later
"""Times calls, blocks and flowgraphs. Nothing is timed until its output has been checked."""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from gnuradio import blocks, gr

from ..core.items import Array

BUFFER_ITEMS = 262_144

Blocks = Callable[[], Sequence[Any]]
Check = Callable[[Any], bool]


class Speed(float):
    """Information Mbit per CPU second, with that of merely copying the same input."""

    ceiling: float | None = None

    @classmethod
    def of(cls, bits: int, seconds: float, copy_seconds: float = 0) -> Speed:
        speed = cls(bits / seconds / 1e6 if seconds > 0 else 0.0)
        speed.ceiling = bits / copy_seconds / 1e6 if copy_seconds > 0 else None
        return speed


@dataclass(frozen=True)
class Row:
    case: str
    ours: float | None
    peer: str = ""
    theirs: float | None = None
    note: str = ""

    @property
    def ratio(self) -> float | None:
        return self.ours / self.theirs if self.ours and self.theirs else None

    @property
    def share_of_copy(self) -> float | None:
        ceiling = getattr(self.ours, "ceiling", None)
        return self.ours / ceiling if self.ours and ceiling else None

    def cells(self) -> list[str]:
        return [
            self.case,
            _speed_text(self.ours),
            f"{self.share_of_copy:.0%}" if self.share_of_copy else "",
            self.peer,
            _speed_text(self.theirs),
            f"{self.ratio:.{1 if self.ratio >= 1 else 2 if self.ratio >= 0.1 else 3}f}x"
            if self.ratio
            else "",
            self.note,
        ]


def _speed_text(speed: float | None) -> str:
    return "" if speed is None else f"{speed:,.{int(speed < 100)}f}"


class GraphSpeed(NamedTuple):
    graph: float
    """Everything from file source to null sink."""
    work: float
    """Inside the work functions of the blocks between them."""


class Bench:
    """One run: pinned to a core, with the peers' figures kept for the suites to share."""

    def __init__(self, *, quick: bool) -> None:
        self.quick = quick
        self.repeats = 1 if quick else 5
        self.bits = 1 << (17 if quick else 23)
        self.rng = np.random.default_rng(1)
        self.peers: dict[Any, Any] = {}
        if hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        os.environ.update(GR_CONF_PERFCOUNTERS_ON="True", GR_CONF_PERFCOUNTERS_CLOCK="thread")

    def random_bits(self, count: int) -> Array:
        return self.rng.integers(0, 2, count, np.uint8)

    def call(
        self, function: Callable[[], Any], bits: int, check: Check, given: Array | bytes = b""
    ) -> float:
        """The best speed of a function that handles `bits` information bits, in `given`."""
        require(check(function()))
        source = np.frombuffer(given, np.uint8)
        target = source.copy()
        copying = self._best_time(lambda: np.copyto(target, source)) if len(source) else 0
        return Speed.of(bits, self._best_time(function), copying)

    def _best_time(self, function: Callable[[], Any]) -> float:
        best = float("inf")
        for _ in range(self.repeats):
            start = time.process_time()
            function()
            best = min(best, time.process_time() - start)
        return best

    def graph(
        self, make: Blocks, items: Array, out_type: type, bits: int, check: Check
    ) -> GraphSpeed:
        """The best speeds of a row of blocks, fed from a file."""
        with tempfile.TemporaryDirectory() as folder:
            source, result = Path(folder, "in"), Path(folder, "out")
            items.tofile(source)
            size = make()[-1].output_signature().sizeof_stream_item(0)
            sink = blocks.file_sink(size, str(result))
            _run(source, items.itemsize, make(), sink)
            sink.close()
            require(check(np.fromfile(result, out_type)))
            runs = [
                _run(source, items.itemsize, make(), blocks.null_sink(size))
                for _ in range(self.repeats)
            ]
            item = items.itemsize
            copies = [
                _run(source, item, [blocks.copy(item)], blocks.null_sink(item))
                for _ in range(self.repeats)
            ]
        best = zip(np.min(runs, axis=0).tolist(), np.min(copies, axis=0).tolist(), strict=True)
        return GraphSpeed(*(Speed.of(bits, seconds, copying) for seconds, copying in best))


def _run(path: Path, item_size: int, row: Sequence[Any], sink: Any) -> tuple[float, float]:
    source = blocks.file_source(item_size, str(path), False)
    for block in (source, *row):
        for part in (block, *getattr(block, "blocks", ())):
            part.set_min_output_buffer(BUFFER_ITEMS)
    graph = gr.top_block()
    graph.connect(source, *row, sink)
    start = time.process_time()
    graph.run()
    seconds = time.process_time() - start
    ticks = sum(block.pc_work_time_total() for block in row if hasattr(block, "pc_work_time_total"))
    return seconds, ticks / gr.high_res_timer_tps()


def require(right: bool) -> None:
    if not right:
        raise RuntimeError("a benchmark gave a wrong result, so its speed would mean nothing")


def equals(expected: Array | bytes) -> Check:
    if isinstance(expected, bytes):
        return lambda got: bool(got == expected)
    return lambda got: np.array_equal(got, expected)
