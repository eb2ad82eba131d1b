# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds packets. Either marker proposes one, and only its checksum confirms it.

The search never stops for a packet, so a false length holds nothing up. A head waits among the
candidates until its body has come. A tail looks back into the history.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ...burstfec_python import framing
from ...core.items import Array
from ..framing.bits import signs_of
from ..framing.standard import Frame
from .mappings import Anchor, hypotheses
from .mending import Mender, Outcome
from .wire import (
    CHECK_BYTES,
    HEAD,
    LENGTH_BITS,
    NUMBERED,
    PIECE_HEADER,
    SIZES,
    VERSIONS,
    WORD,
    PacketFormat,
    length_words,
    whitening,
)

# A marker's strength is its agreement in standard deviations of noise. With random bits, the
# first is reached five times in a million places, and the last about once in 10^12. The
# mappings are many, so each must do better to be tried as seldom.
WORTH_TRYING = 6.4
WORTH_TRYING_MAPPED = 6.9
SURE = 7.9
# A shift of some sync words is also a mapping of them. Only the length tells such an echo from a
# marker, so one under a mapping is sure only with this share of the greatest strength.
SURE_MAPPED_SHARE = 0.9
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


class _Step(Enum):
    """What is next done for a head whose tail has not come."""

    READ = auto()
    MEND = auto()
    GIVE_UP = auto()


@dataclass(eq=False)
class _Candidate:
    wire: PacketFormat
    size: int
    span: int
    sure: bool
    """Whether a packet was sent here, be it readable or not."""
    head: Anchor | None = None
    tail: Anchor | None = None
    step: _Step = _Step.READ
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
        self._wires = [PacketFormat(wire.code, "".join(map(str, wire.sync)), v) for v in VERSIONS]
        self._marker_length = wire.marker_length
        words = length_words() @ (1 << np.arange(LENGTH_BITS // 2)[::-1])
        sync = int("".join(map(str, wire.sync)), 2)
        self._search = framing.MarkerSearch(
            sync,
            len(wire.sync),
            words.ravel().tolist(),
            WORTH_TRYING,
            hypotheses(),
            WORTH_TRYING_MAPPED,
        )
        longest = self._wires[-1].span(SIZES[-1])
        self._history = _History(longest + 3 * most_slip(longest) + SLICE)
        self._waiting: list[_Candidate] = []
        self._delivered_to = 0
        self._found: list[Frame] = []

    def process(self, soft: Array) -> list[Frame]:
        history, marker = self._history, self._marker_length
        for at in range(0, len(soft), SLICE):
            first = history.end - marker + 1
            history.append(soft[at : at + SLICE])
            for seen in self._search.find(history.take(first, history.end, math.inf)):
                # Each step sees the stream only up to its own time, so chunks change nothing.
                now = first + seen.place + marker
                self._catch_up(now)
                if seen.length in SIZES:
                    version, kind = divmod(seen.kind, 2)
                    add = self._add_head if kind == HEAD else self._add_tail
                    add(self._wires[version], seen, now)
            self._catch_up(history.end)
        found, self._found = self._found, []
        return found

    def finish(self) -> list[Frame]:
        found = self.process(np.zeros(LENGTH_BITS, np.float32))
        self._catch_up(math.inf)
        found += self._found
        self._history.end, self._delivered_to, self._found = 0, 0, []
        return found

    def _is_sure(self, seen: framing.Sighting) -> bool:
        share = seen.strength / math.sqrt(self._marker_length)
        return seen.strength >= SURE and (seen.mapping is None or share >= SURE_MAPPED_SHARE)

    def _add_head(self, wire: PacketFormat, seen: framing.Sighting, now: int) -> None:
        if len(self._waiting) == MOST_CANDIDATES:
            self._stop_waiting(min(self._waiting, key=lambda each: (each.sure, each.start)))
        head = Anchor(now - self._marker_length, seen.inverted, seen.mapping)
        new = _Candidate(wire, seen.length, wire.span(seen.length), self._is_sure(seen), head)
        new.due = new.stop - self._marker_length
        self._waiting.append(new)

    def _add_tail(self, wire: PacketFormat, seen: framing.Sighting, now: int) -> None:
        span = wire.span(seen.length)
        if now - span // 2 < self._delivered_to:
            return
        heads = [
            each
            for each in self._waiting
            if (each.wire, each.size) == (wire, seen.length)
            and -span // 2 < now - each.stop <= most_slip(span)
        ]
        if heads:
            packet = min(heads, key=lambda each: abs(now - each.stop))
            packet.sure = True
            self._waiting.remove(packet)
        else:
            packet = _Candidate(wire, seen.length, span, self._is_sure(seen))
        packet.tail = Anchor(now - span, seen.inverted, seen.mapping)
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
        step = packet.step
        if step is _Step.READ:
            if self._shows_pilots(packet, packet.due):
                packet.outcome = self._mender(packet, packet.due).as_received()
            packet.step, packet.due = _Step.MEND, packet.due + len(packet.wire.sync)
        elif step is _Step.MEND:
            if packet.outcome:
                packet.outcome = self._mender(packet, packet.due).mended()
            # A burst may have changed the low byte of the length. If so, the tail will tell.
            span = packet.wire.span(packet.size | 255)
            packet.step, packet.due = _Step.GIVE_UP, packet.start + span + most_slip(span) + 1
        if step is _Step.GIVE_UP or (packet.outcome and packet.outcome.good):
            self._stop_waiting(packet)

    def _mender(self, packet: _Candidate, now: int) -> Mender:
        starts = [anchor.start for anchor in packet.anchors]
        first = min(starts) - most_slip(packet.span)
        last = max(starts) + packet.span + most_slip(packet.span)
        head, tail = (
            anchor and anchor._replace(start=anchor.start - first)
            for anchor in (packet.head, packet.tail)
        )
        return Mender(packet.wire, packet.size, self._history.take(first, last, now), head, tail)

    def _shows_pilots(self, packet: _Candidate, now: int) -> bool:
        body = packet.span - 2 * self._marker_length
        length = PILOT_RUNS * PILOTS_IN_RUN * WORD
        if body < length:
            return True
        skipped = 0 if packet.head else body - length
        first = packet.start + self._marker_length + skipped - PILOT_SLIPS
        values = self._history.take(first, first + length + 2 * PILOT_SLIPS, now)
        signs = signs_of(np.array(packet.anchors[0].readings(values, first)))
        pilots = 2 * whitening(skipped + length)[skipped::WORD].astype(np.int16) - 1
        shifted = np.lib.stride_tricks.sliding_window_view(signs, length, axis=1)[..., ::WORD]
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
        near = self._marker_length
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
        if outcome.good and packet.wire.version == NUMBERED:
            stream, piece = PIECE_HEADER.unpack_from(outcome.message)
            details |= {"stream": stream >> 1, "piece": piece, "more": bool(stream & 1)}
        payload = outcome.message[packet.wire.header_bytes : -CHECK_BYTES]
        self._found.append(Frame(max(0, packet.start), status, payload, details))
