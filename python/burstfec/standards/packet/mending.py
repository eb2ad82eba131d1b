# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a packet whose place and size are known, in spite of slips, inversions and bursts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...burstfec_python import framing
from ...core.items import Array
from ..framing.bits import finite
from .mappings import Anchor
from .wire import CHECK_BYTES, PacketFormat

# Of the median size of a value. Smaller values say nothing about the alignment, and larger ones
# are clipped, since they come from impulses.
FAINT = 0.25
CEILING = 2.0
# The share of wrong bits that is expected outside bursts. A failed decoder's bits are less sure.
PILOT_ERRORS = 0.04
DECISION_ERRORS = 0.1
# Each round is a whole decoding, which a hopeless packet pays for in full.
DECISION_ROUNDS = 3

# A lone slip is sought this many bits to either side of where the pilots put it, unless more
# pilots are wrong than a weak code could bear: a few at the slip, and PILOT_ERRORS of the rest.
SLIP_WINDOW = 256
WRONG_AT_SLIP = 3
# Each trial is one more chance in 2^32 of a false packet, and a long packet's trials are slow.
MOST_TRIALS = 256
MOST_TRIAL_BITS = 1 << 24


class Outcome(NamedTuple):
    good: bool
    message: bytes
    """Any header, the payload and the checksum."""
    repaired: bool
    corrected_bits: int
    slipped: int
    """Bits that the demodulator gained from the head to the tail, or lost if negative."""


class Mender:
    """`received` reaches at least over the span of each anchor, and one anchor may be None."""

    def __init__(
        self,
        wire: PacketFormat,
        size: int,
        received: Array,
        head: Anchor | None,
        tail: Anchor | None,
    ) -> None:
        self._wire, self._size, self._span = wire, size, wire.span(size)
        self._received, self._head, self._tail = received, head, tail
        self._anchor = next(anchor for anchor in (tail, head) if anchor)

    def as_received(self) -> Outcome:
        return self._decode(self._likeliest(self._received)[self._anchor.start :][: self._span])

    def mended(self) -> Outcome:
        """The first reading whose checksum holds, or else the likeliest."""
        received = finite(self._received)
        sizes = np.abs(received[self._anchor.start :][: self._span])
        usual = float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0
        received = np.clip(received, -CEILING * usual, CEILING * usual) / np.float32(usual)

        known = self._wire.known_signs(self._size)
        soft, offsets = self._track(received, known, PILOT_ERRORS)
        slipped = int(offsets[-1] - offsets[0])
        first = outcome = self._decode(soft, slipped)
        # Most bits of a failed reading are right, so they place a burst better than the pilots.
        for _ in range(DECISION_ROUNDS):
            if outcome.good:
                break
            bits = np.unpackbits(np.frombuffer(outcome.message, np.uint8))
            sent = self._wire.wrap(self._wire.code.encode(bits), self._size)
            soft, _ = self._track(received, 2 * sent.view(np.int8) - 1, DECISION_ERRORS)
            earlier, outcome = outcome, self._decode(soft, slipped)
            if outcome.message == earlier.message:
                break
        if not outcome.good and slipped:
            trials = (
                self._decode(each, slipped) for each in self._splices(received, known, offsets)
            )
            outcome = next((trial for trial in trials if trial.good), first)
        return outcome._replace(repaired=True)

    def _likeliest(self, received: Array) -> Array:
        readings = self._anchor.readings(received)
        if len(readings) == 1:
            return readings[0]
        known = self._wire.known_signs(self._size)
        span = slice(self._anchor.start, self._anchor.start + self._span)
        return max(readings, key=lambda each: np.count_nonzero(each[span] * known > 0))

    def _decode(self, soft: Array, slipped: int = 0) -> Outcome:
        coded = self._wire.unwrap(soft, self._size)
        got = self._wire.code.decode(coded, length=self._wire.message_length(self._size))
        good = got.data[-CHECK_BYTES:] == self._wire.checksum(got.data[:-CHECK_BYTES])
        # Not every decoder counts an erasure as a repair.
        repaired = got.status in ("corrected", "failed") or bool(got.guesses) or not coded.all()
        return Outcome(good, got.data, repaired, got.corrected_bits, slipped)

    def _track(self, received: Array, expected: Array, errors: float) -> tuple[Array, Array]:
        """The span's values, and how far from the anchor's place each of them was found."""
        readings = []
        anchors = [anchor for anchor in (self._head, self._tail) if anchor]
        tables = [anchor.mapping and anchor.mapping.sent for anchor in anchors]
        turned = tables[0] != tables[-1]
        for anchor, way in ((self._head, 1), (self._tail, -1)):
            if anchor is None:
                continue
            # From a tail, time is run backwards.
            start = anchor.start if way > 0 else len(received) - anchor.start - self._span
            for values in anchor.readings(received):
                soft, steps = framing.track_slips(
                    np.ascontiguousarray(values[::way]),
                    start,
                    np.ascontiguousarray(expected[::way]),
                    FAINT,
                    errors,
                )
                offsets = way * np.repeat(steps, framing.STEP_BITS)[: self._span][::way]
                # A quarter turn moves the pilots to the other rail, as a slip of one bit would.
                soft = soft[::way] * (offsets % 2 == 0) if turned else soft[::way]
                readings.append((soft, offsets + anchor.start - self._anchor.start))
        # After a jump too long to follow, each marker still vouches for its own side.
        soft, offsets = readings[0]
        for other, other_offsets in readings[1:]:
            surer = np.abs(other) > np.abs(soft)
            if other_offsets[-1] != offsets[-1]:
                offsets = np.where(surer, other_offsets, offsets)
            soft = np.where(surer, other, soft)
        return soft, offsets

    def _splices(self, received: Array, known: Array, offsets: Array) -> Iterator[Array]:
        """The span with a lone slip undone at each likely place, for codes too weak to do more."""
        first, last = int(offsets[0]), int(offsets[-1])
        margin = max(abs(first), abs(last))
        padded = np.pad(self._likeliest(received), margin)
        early, late = (
            padded[margin + self._anchor.start + at :][: self._span] for at in (first, last)
        )

        guess = int(np.count_nonzero(offsets == first))
        wrong_early, wrong_late = ((known * side <= 0) & (known != 0) for side in (early, late))
        body = slice(self._wire.marker_length, -self._wire.marker_length)
        wrong_pilots = np.concatenate([wrong_early[:guess], wrong_late[guess:]])[body].sum()
        if wrong_pilots > WRONG_AT_SLIP + PILOT_ERRORS * np.count_nonzero(known[body]):
            return
        places = np.arange(max(0, guess - SLIP_WINDOW), min(self._span, guess + SLIP_WINDOW))
        # But for a constant, the known bits that are wrong if the slip is just behind each place.
        wrong = np.cumsum(wrong_early[places]) - np.cumsum(wrong_late[places])
        order = np.lexsort((np.abs(places - guess), wrong))
        for place in places[order][: min(MOST_TRIALS, max(1, MOST_TRIAL_BITS // self._span))]:
            soft = np.concatenate([early[:place], late[place:]])
            soft[place : place + max(0, first - last)] = 0
            if first - last == 1:
                # Were the lost bit like the next, the trial one place on would give the same.
                soft[place] = -early[place]
            yield soft
