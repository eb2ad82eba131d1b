# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends the link's frames through the path that a trace recorded, into the link's own decoder."""

from __future__ import annotations

import functools
import math
import time
import zlib
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ..burstfec_python.link import NAMED_MODES, ReplayedFrame, largest_frame
from ..core.items import Array
from ..core.structure import chain_of
from ..files.link_trace import HeardFrame
from .recorded_path import Piece, through
from .tally import TrialCounts
from .trials import Done

UNLIMITED = 1 << 30
_FAIR_LOAD = 0.8
SNAP = 1 / 8
"""Of its length, by which a frame moves to start with a recorded one, and so to cross no seam."""


class LinkCode(NamedTuple):
    """A mode or a spec, in frames of one size."""

    name: str
    size: int
    """Bytes of content."""
    data_bits: int
    coded_bits: int
    symbols: int

    @classmethod
    def largest(cls, name: str, *, size: int = UNLIMITED, symbols: int = UNLIMITED) -> LinkCode:
        """Raises ValueError if the link cannot carry the spec."""
        return cls(name, *largest_frame(*_spec_and_mode(name), size, symbols))

    @classmethod
    def lasting(cls, name: str, symbols: int) -> LinkCode:
        """In frames so long, or longer if the code's blocks or delay would waste much of them."""
        code, longest = cls.largest(name, symbols=symbols), cls.largest(name)
        while code.load < _FAIR_LOAD * longest.load:
            symbols += symbols // 4
            code = cls.largest(name, symbols=symbols)
        return code

    @property
    def load(self) -> float:
        """The rate with tails and fill."""
        return self.data_bits / self.coded_bits

    @property
    def rate(self) -> float:
        return NAMED_MODES[self.name][0] if self.name in NAMED_MODES else chain_of(self.name).rate


def _spec_and_mode(name: str) -> tuple[str, str]:
    if name in NAMED_MODES:
        return "uncoded()", name
    return "uncoded()" if name == "uncoded" else name, "custom"


def usual_symbols(frames: Sequence[HeardFrame]) -> int:
    """The length of the frames that took most of the time."""
    lengths = np.sort([frame.symbols for frame in frames])
    return int(lengths[np.searchsorted(np.cumsum(lengths), lengths.sum() / 2)])


def checksum(frames: Iterable[HeardFrame]) -> int:
    return functools.reduce(lambda crc, frame: zlib.crc32(frame.packed, crc), frames, 0)


class Place(NamedTuple):
    """Where one frame is replayed."""

    number: int
    pieces: list[Piece]
    unheard: int
    """Frames before it that fall where the receiver heard nothing."""


class Tiling:
    """Frames of `length` symbols, laid end to end along a trace.

    A time in which nothing was heard is silence to a frame that might bridge it. If it is half a
    frame or more, the frames in it are lost whole.
    """

    def __init__(self, frames: Sequence[HeardFrame], length: int) -> None:
        self._length = length
        self._parts: list[Piece] = []
        outages = []
        for frame in frames:
            if 2 * frame.unheard >= length:
                outages.append((len(self._parts), (frame.unheard + length // 2) // length))
            elif frame.unheard:
                self._parts.append(Piece(None, 0, frame.unheard))
            self._parts.append(Piece(frame, 0, frame.symbols))
        self._seams = np.cumsum([0, *(part.symbols for part in self._parts)])
        self._starts = [0]
        while (start := self._snapped(self._starts[-1] + length)) + length / 2 < self._seams[-1]:
            self._starts.append(start)
        self._unheard = [0] * len(self)
        for part, count in outages:
            self._unheard[np.searchsorted(self._starts, self._seams[part], "right") - 1] += count

    def __len__(self) -> int:
        return len(self._starts)

    def _snapped(self, start: int) -> int:
        reach = SNAP * self._length
        first, last = np.searchsorted(self._seams[:-1], [start - reach, start + reach])
        near = [
            (-min(self._parts[i].symbols, self._length), abs(self._seams[i] - start), i)
            for i in range(first, last)
        ]
        return int(self._seams[min(near)[2]]) if near else start

    def hardest_first(self) -> Array:
        """The frames' numbers, by the errors that the receiver met around them."""
        errors = [
            part.symbols * (part.frame.error_rate if part.frame else 0.5) for part in self._parts
        ]
        ends = np.add.outer([0, self._length], self._starts)
        before, after = np.interp(ends, self._seams, np.cumsum([0, *errors]))
        return np.argsort(before - after, kind="stable")

    def place(self, number: int) -> Place:
        """The last frame runs on into the start of the trace."""
        index = int(np.searchsorted(self._seams, self._starts[number], "right")) - 1
        first, left, pieces = self._starts[number] - int(self._seams[index]), self._length, []
        while left:
            part = self._parts[index % len(self._parts)]
            pieces.append(Piece(part.frame, first, min(left, part.symbols - first)))
            index, first, left = index + 1, 0, left - pieces[-1].symbols
        return Place(number, pieces, self._unheard[number])


class Replay(NamedTuple):
    code: LinkCode
    places: list[Place]
    seed: int = 0
    more_noise_db: float = 0


def run_replay(job: Replay) -> Done:
    """The seconds are the decoder's alone."""
    code, seconds, outcomes = job.code, 0.0, []
    more_noise = math.pow(10, job.more_noise_db / 10) - 1
    link = ReplayedFrame(*_spec_and_mode(code.name), code.size)
    for number, pieces, unheard in job.places:
        random = np.random.default_rng([job.seed, number])
        sent = link.send(int(random.integers(1 << 14)))
        arrived, start = through(sent, pieces, more_noise, random), time.thread_time()
        intact, wrong, channel_errors = link.receive(*arrived)
        seconds += time.thread_time() - start
        failed, bits = not intact, (code.data_bits, code.coded_bits)
        outcomes.append(
            TrialCounts(wrong, failed + unheard, 0, channel_errors, failed, *bits, unheard)
        )
    return Done(np.array(outcomes, np.int64), seconds)
