# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds packets. Either marker proposes one, and only its checksum confirms it.

The search never stops for a packet, so a false length holds nothing up. A head waits among the
candidates until its body has come. A tail looks back into the history.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...burstfec_python import framing
from ...core.items import Array
from ..framing.bits import signs_of
from ..framing.standard import Frame
from .mending import Anchor, Mender, Outcome
from .wire import HEAD, LENGTH_BITS, SIZES, WORD, PacketFormat, length_words, whitening

# A marker's strength is its agreement in standard deviations of noise. With random bits, the
# first is reached three times in a million places, and the second under once in 10^12.
WORTH_TRYING = 6.4
SURE = 7.9
MOST_CANDIDATES = 16
# Small enough for the cache, and large enough to hide Python's overhead.
SLICE = 1 << 16

# Most false lengths are long, and slow to decode. So a long packet with only one marker must
# show its pilots in one of the runs next to that marker. Noise does so once in 2,000 times.
PILOT_RUNS = 4
PILOTS_IN_RUN = 128
PILOT_STRENGTH = 4.5
PILOT_SLIPS = 8


def most_slip(span: int) -> int:
    """Far more than a demodulator's clock gains or loses over a packet."""
    return 64 + span // 64


class _History:
    """The latest values, by their position in the stream."""

    def __init__(self, capacity: int) -> None:
        self.end = 0
        self._ring = np.zeros(capacity, np.float32)

    def append(self, soft: Array) -> None:
        at = self.end % len(self._ring)
        fitting = min(len(soft), len(self._ring) - at)
        self._ring[at : at + fitting] = soft[:fitting]
        self._ring[: len(soft) - fitting] = soft[fitting:]
        self.end += len(soft)

    def take(self, start: int, stop: int, now: float) -> Array:
        """What came before the stream, or comes after `now`, is erased."""
        values = np.zeros(stop - start, np.float32)
        first, last = max(start, 0), int(min(stop, now, self.end))
        if first < last:
            piece = self._ring[first % len(self._ring) :][: last - first]
            wrapped = self._ring[: last - first - len(piece)]
            np.concatenate([piece, wrapped], out=values[first - start : last - start])
        return values


@dataclass(eq=False)
class _Candidate:
    size: int
    span: int
    sure: bool
    """Whether a packet was sent here, be it readable or not."""
    head: Anchor | None = None
    tail: Anchor | None = None
    steps_done: int = 0
    due: int = 0
    outcome: Outcome | None = None

    @property
    def anchors(self) -> list[Anchor]:
        return [anchor for anchor in (self.head, self.tail) if anchor]

    @property
    def start(self) -> int:
        return self.anchors[0].start

    @property
    def stop(self) -> int:
        return self.anchors[-1].start + self.span


class PacketFinder:
    def __init__(self, wire: PacketFormat) -> None:
        self._wire = wire
        words = length_words() @ (1 << np.arange(LENGTH_BITS // 2)[::-1])
        sync = int("".join(map(str, wire.sync)), 2)
        self._search = framing.MarkerSearch(
            sync, len(wire.sync), words.ravel().tolist(), WORTH_TRYING
        )
        longest = wire.span(SIZES[-1])
        self._history = _History(longest + 3 * most_slip(longest) + SLICE)
        self._waiting: list[_Candidate] = []
        self._delivered_to = 0
        self._found: list[Frame] = []

    def process(self, soft: Array) -> list[Frame]:
        history, marker = self._history, self._wire.marker_length
        for at in range(0, len(soft), SLICE):
            first = history.end - marker + 1
            history.append(soft[at : at + SLICE])
            for seen in self._search.find(history.take(first, history.end, math.inf)):
                # Each step sees the stream only up to its own time, so chunks change nothing.
                now = first + seen.place + marker
                self._catch_up(now)
                if seen.length in SIZES:
                    (self._add_head if seen.kind == HEAD else self._add_tail)(seen, now)
            self._catch_up(history.end)
        found, self._found = self._found, []
        return found

    def finish(self) -> list[Frame]:
        found = self.process(np.zeros(LENGTH_BITS, np.float32))
        self._catch_up(math.inf)
        found += self._found
        self._history.end, self._delivered_to, self._found = 0, 0, []
        return found

    def _add_head(self, seen: framing.Sighting, now: int) -> None:
        if len(self._waiting) == MOST_CANDIDATES:
            self._stop_waiting(min(self._waiting, key=lambda each: (each.sure, each.start)))
        head = Anchor(now - self._wire.marker_length, seen.inverted)
        new = _Candidate(seen.length, self._wire.span(seen.length), seen.strength >= SURE, head)
        new.due = new.stop - self._wire.marker_length
        self._waiting.append(new)

    def _add_tail(self, seen: framing.Sighting, now: int) -> None:
        span = self._wire.span(seen.length)
        if now - span // 2 < self._delivered_to:
            return
        heads = [
            each
            for each in self._waiting
            if each.size == seen.length and -span // 2 < now - each.stop <= most_slip(span)
        ]
        if heads:
            packet = min(heads, key=lambda each: abs(now - each.stop))
            packet.sure = True
            self._waiting.remove(packet)
        else:
            packet = _Candidate(seen.length, span, seen.strength >= SURE)
        packet.tail = Anchor(now - span, seen.inverted)
        if packet.head or self._shows_pilots(packet, now):
            mender = self._mender(packet, now)
            packet.outcome = mender.as_received()
            if not packet.outcome.good:
                packet.outcome = mender.mended()
        self._conclude(packet)

    def _catch_up(self, now: float) -> None:
        while self._waiting and (first := min(self._waiting, key=lambda each: each.due)).due <= now:
            self._step(first)

    def _step(self, packet: _Candidate) -> None:
        """A head does not wait for its tail, which a modulator's filters may be holding back."""
        packet.steps_done += 1
        if packet.steps_done == 1:
            if self._shows_pilots(packet, packet.due):
                packet.outcome = self._mender(packet, packet.due).as_received()
            packet.due += len(self._wire.sync)
        elif packet.steps_done == 2:
            if packet.outcome:
                packet.outcome = self._mender(packet, packet.due).mended()
            # A burst may have changed the low byte of the length. If so, the tail will tell.
            span = self._wire.span(packet.size | 255)
            packet.due = packet.start + span + most_slip(span) + 1
        if packet.steps_done == 3 or (packet.outcome and packet.outcome.good):
            self._stop_waiting(packet)

    def _mender(self, packet: _Candidate, now: int) -> Mender:
        starts = [anchor.start for anchor in packet.anchors]
        first = min(starts) - most_slip(packet.span)
        last = max(starts) + packet.span + most_slip(packet.span)
        head, tail = (
            anchor and anchor._replace(start=anchor.start - first)
            for anchor in (packet.head, packet.tail)
        )
        return Mender(self._wire, packet.size, self._history.take(first, last, now), head, tail)

    def _shows_pilots(self, packet: _Candidate, now: int) -> bool:
        body = packet.span - 2 * self._wire.marker_length
        length = PILOT_RUNS * PILOTS_IN_RUN * WORD
        if body < length:
            return True
        skipped = 0 if packet.head else body - length
        first = packet.start + self._wire.marker_length + skipped - PILOT_SLIPS
        signs = signs_of(self._history.take(first, first + length + 2 * PILOT_SLIPS, now))
        pilots = 2 * whitening(skipped + length)[skipped::WORD].astype(np.int16) - 1
        shifted = np.lib.stride_tricks.sliding_window_view(signs, length)[:, ::WORD]
        scores = (shifted * pilots).reshape(-1, PILOTS_IN_RUN).sum(axis=1)
        return bool(np.abs(scores).max() >= PILOT_STRENGTH * PILOTS_IN_RUN**0.5)

    def _stop_waiting(self, packet: _Candidate) -> None:
        self._waiting.remove(packet)
        self._conclude(packet)

    def _conclude(self, packet: _Candidate) -> None:
        good = packet.outcome is not None and packet.outcome.good
        if not (good or packet.sure):
            return
        # A head that came earlier was cut short by this packet. One at the same place, or that
        # points to the same end, is this packet's own, with one of the lengths misread.
        near = self._wire.marker_length
        for other in list(self._waiting):
            own = abs(other.start - packet.start) < near or abs(other.stop - packet.stop) < near
            earlier = other.start < packet.start
            if own or earlier or (good and other.start < packet.stop - 2 * near):
                self._waiting.remove(other)
                if earlier and other.sure and not own:
                    self._report(other)
        self._report(packet)
        if good:
            self._delivered_to = packet.stop - near

    def _report(self, packet: _Candidate) -> None:
        outcome = packet.outcome or Outcome(False, b"", False, 0, 0)
        status = "failed" if not outcome.good else "corrected" if outcome.repaired else "clean"
        details = {
            "inverted": packet.anchors[0].inverted,
            "corrected_bits": outcome.corrected_bits if outcome.good else 0,
            "slipped": outcome.slipped,
        }
        self._found.append(Frame(max(0, packet.start), status, outcome.payload, details))
