# SPDX-License-Identifier: GPL-3.0-or-later
"""The frame synchroniser. A marker only proposes a place; the frame's own code confirms it.

After a frame, the next is expected right behind it, and is tried there even if a burst has
wiped out its marker. Whenever that fails, the search for markers goes on, which mends a slip.
A frame found by search is also a clue to those before it.
"""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass
from itertools import takewhile
from typing import NamedTuple, Protocol, TypeVar, runtime_checkable

import numpy as np

from ...core.items import Array
from .markers import PLAUSIBLE, Marker
from .standard import Frame
from .views import View

# Small enough for the cache, and large enough to hide Python's overhead.
SLICE = 1 << 16

T = TypeVar("T")
Waiting = Generator[int, None, T]
"""A computation that pauses, naming the stream position that it needs to go on."""


class Reading(NamedTuple):
    """What lies at one place: frames, with positions counted from there, over `length` values."""

    frames: list[Frame]
    length: int
    overhang: int = 0
    """How far an interleaver has spread them beyond that."""

    @property
    def delivered(self) -> bool:
        return any(frame.status != "failed" for frame in self.frames)


class Findable(Protocol):
    """What the synchroniser needs to know of a format."""

    marker: Marker
    length: int
    """Values in a frame; the most, if that varies."""
    flywheel: int
    """How many frames are tried on either side of a good one; 0 if there are gaps between."""
    counts_bytes: bool
    """Whether positions are reported as a byte, and a `bit` within it."""

    def read(self, window: Window) -> Reading: ...


@runtime_checkable
class ReadsRuns(Protocol):
    """A format of one length, without puncturing, whose frames come too fast for a call each."""

    def read_run(self, window: Window, count: int) -> list[tuple[bytes, int]]:
        """The data and corrected bits of good frames that follow each other from here.

        It may take `count` values, and stop at any frame, but must agree with `read`.
        """


class _NotYet(Exception):
    """Its argument is the stream position that must arrive first."""


class _Stream:
    """The recent input, by position. Before its start and after its end, all is erased."""

    def __init__(self) -> None:
        self.end = 0
        self.ended = False
        self._start = 0
        self._pieces = [np.empty(0, np.float32)]

    def append(self, soft: Array) -> None:
        self._pieces.append(np.array(soft, np.float32))
        self.end += len(soft)

    def forget(self, before: int) -> None:
        spent = min(max(0, before - self._start), self.end - self._start)
        self._pieces, self._start = [self._values()[spent:]], self._start + spent

    def take(self, start: int, count: int) -> Array:
        if start + count > self.end and not self.ended:
            raise _NotYet(start + count)
        first = start - self._start
        values = self._values()[max(0, first) : max(0, first + count)]
        if len(values) == count:
            return values
        before = min(count, max(0, -first))
        return np.pad(values, (before, count - before - len(values)))

    def _values(self) -> Array:
        if len(self._pieces) > 1:
            self._pieces = [np.concatenate(self._pieces)]
        return self._pieces[0]


@dataclass(frozen=True)
class Window:
    """The stream as a frame at `pos` would see it.

    `expected` is the length of the neighbouring frame, if that is what points here.
    """

    stream: _Stream
    marker: Marker
    pos: int
    view: View
    expected: int | None

    def take(self, start: int, count: int) -> Array:
        """Soft values as they were sent, with polarity, rotation and puncturing undone."""
        return self.view.gather(lambda at, n: self.stream.take(self.pos + at, n), start, count)

    def neighbour(self, steps: int, length: int) -> Window:
        """Where a frame is expected, so many frames of this `length` further on."""
        distance, view = self.view.advanced(steps * length)
        return Window(self.stream, self.marker, self.pos + distance, view, length)

    def strength(self, at: int = 0) -> float:
        """Of the marker that would belong to a frame so many values further on."""
        return self.marker.strength(self.take(at, self.marker.span))

    def marked(self) -> bool:
        """Whether a frame was sent here, be it readable or not."""
        return self.strength() >= (PLAUSIBLE if self.expected else self.marker.sure)


class _Attempt(NamedTuple):
    window: Window
    reading: Reading
    marked: bool

    @property
    def pos(self) -> int:
        return self.window.pos

    @property
    def reach(self) -> int:
        """Where the next frame may begin at the earliest, if values were lost near the end."""
        return self.pos + self.window.view.locate(self.reading.length) * 3 // 4


class Synchroniser:
    def __init__(self, layout: Findable) -> None:
        self._layout = layout
        self._runs = layout if isinstance(layout, ReadsRuns) else None
        self._memory = (max(layout.flywheel, 1) + 2) * layout.length
        self._paired = any(view.paired for view in layout.marker.views)
        self._restart()

    def _restart(self) -> None:
        self._stream = _Stream()
        self._cursor = 0
        self._reported = 0
        self._latest = -1
        self._last: _Attempt | None = None
        self._failures: dict[int, _Attempt] = {}
        self._found: list[Frame] = []
        self._steps = self._run()
        self._needed = 0

    def process(self, soft: Array) -> list[Frame]:
        for start in range(0, len(soft), 4 * SLICE):
            self._stream.append(soft[start : start + 4 * SLICE])
            if self._stream.end >= self._needed:
                self._needed = next(self._steps)
                self._stream.forget(self._cursor - self._memory)
        found, self._found = self._found, []
        return found

    def finish(self) -> list[Frame]:
        self._stream.ended = True
        next(self._steps, None)
        self._report_failures(math.inf)
        found = self._found
        self._restart()
        return found

    def _run(self) -> Waiting[None]:
        while good := (yield from self._follow()) or (yield from self._search(math.inf)):
            for attempt in (yield from self._look_back(good)):
                self._report(attempt)
            if self._runs and not self._failures:
                good = self._emit_run(self._runs, good)
            self._last, self._cursor = good, good.reach

    def _emit_run(self, runs: ReadsRuns, good: _Attempt) -> _Attempt:
        """Emits what the format can read in bulk behind `good`, and returns the last of it."""
        length = good.reading.length
        window = good.window.neighbour(1, length)
        run = runs.read_run(window, self._stream.end - window.pos)
        if not run:
            return good
        seen, pos, step = window.view.details(paired=self._paired), window.pos, length
        if self._layout.counts_bytes:
            (pos, seen["bit"]), step = divmod(pos, 8), length // 8
        self._found += [
            Frame(at, "corrected" if bits else "clean", data, {**seen, "corrected_bits": bits})
            for at, (data, bits) in zip(range(pos, pos + step * len(run), step), run, strict=True)
        ]
        last = good._replace(window=good.window.neighbour(len(run), length))
        self._latest, self._reported = last.pos, last.reach
        return last

    def _follow(self) -> Waiting[_Attempt | None]:
        if self._last is None:
            return None
        last, length = self._last.window, self._last.reading.length
        for step in range(1, self._layout.flywheel + 1):
            if good := (yield from self._try(last.neighbour(step, length))) or (
                yield from self._search(last.neighbour(step + 1, length).pos)
            ):
                return good
        return None

    def _search(self, until: float) -> Waiting[_Attempt | None]:
        marker, stream = self._layout.marker, self._stream
        while self._cursor < until:
            while stream.end < self._cursor + marker.span and not stream.ended:
                yield self._cursor + marker.span
            searchable = stream.end if stream.ended else stream.end - marker.span + 1
            stop = int(min(until, self._cursor + SLICE, searchable))
            if stop <= self._cursor:
                break
            soft = stream.take(self._cursor, stop - self._cursor + marker.span - 1)
            for pos, view in marker.search(soft, self._cursor):
                if good := (yield from self._try(Window(stream, marker, pos, view, None))):
                    return good
            self._cursor = stop
            self._report_failures(stop - self._memory - self._layout.length)
        return None

    def _try(self, window: Window) -> Waiting[_Attempt | None]:
        """The attempt, if it delivers. A failure is held, in case a better reading turns up."""
        while True:
            try:
                reading = self._layout.read(window)
                if reading.delivered:
                    return _Attempt(window, reading, True)
                failure = _Attempt(window, reading, window.marked())
                break
            except _NotYet as needed:
                yield needed.args[0]
        if failure.marked or (window.expected and window.pos not in self._failures):
            self._failures[window.pos] = failure
        return None

    def _look_back(self, good: _Attempt) -> Waiting[list[_Attempt]]:
        """All that is to be reported, up to and including `good`."""
        steps = range(1, self._layout.flywheel + 1)
        before = (good.window.neighbour(-step, good.reading.length) for step in steps)
        windows = list(takewhile(lambda window: window.pos >= self._reported, before))
        if good.window.expected:
            # Frames between two good ones were surely sent.
            lost = [self._failures.get(window.pos) for window in windows]
            return [*(each._replace(marked=True) for each in lost[::-1] if each), good]
        attempts = [good]
        for window in windows:
            if earlier := (yield from self._try(window)):
                attempts.insert(0, earlier)
        return attempts

    def _report(self, attempt: _Attempt) -> None:
        if self._failures:
            self._report_failures(attempt.pos + 1, clear_of=attempt.pos)
        self._emit(attempt)

    def _report_failures(self, before: float, clear_of: float = math.inf) -> None:
        for pos in sorted(pos for pos in self._failures if pos < before):
            failure = self._failures.pop(pos)
            extent = failure.window.view.locate(failure.reading.length + failure.reading.overhang)
            whole = pos + extent <= self._stream.end
            if failure.marked and whole and self._reported <= pos and failure.reach <= clear_of:
                self._emit(failure)

    def _emit(self, attempt: _Attempt) -> None:
        seen = attempt.window.view.details(paired=self._paired)
        for frame in attempt.reading.frames:
            pos = attempt.pos + attempt.window.view.locate(frame.pos)
            if frame.status == "failed" and pos <= self._latest:
                continue
            self._latest = pos
            if self._layout.counts_bytes:
                pos, seen["bit"] = divmod(pos, 8)
            self._found.append(Frame(pos, frame.status, frame.data, seen | frame.details))
        self._reported = attempt.reach
