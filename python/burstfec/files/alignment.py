# SPDX-License-Identifier: GPL-3.0-or-later
"""Lines a received stream up with the sent one, through delay, inversion and slips."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..core.items import Array

KEY_BITS = 32
"""Words this long are looked up in the sent stream. Chance matches are then rare."""
BLOCK = 512
"""Bits over which a lock is checked: enough to tell an error rate of 0.3 from one of 0.5."""
WINDOW = 4096
"""Bits over which a new lock is sought. Even a poor link has a clean word in so many."""
NEARBY = 64
"""Slips up to this size are all tried, without the need for a clean word."""
LOCKED = 0.3
"""The share of wrong bits below which two streams count as the same."""


class Lock(NamedTuple):
    shift: int
    """Received bit i is sent bit i + shift."""
    inverted: int


class _Streams:
    def __init__(self, sent: Array, received: Array) -> None:
        self.sent, self.received = sent, received
        words = np.packbits(sent[: len(sent) // KEY_BITS * KEY_BITS]).view(">u4")
        self._keys, first = np.unique(words, return_index=True)
        self._places = first * KEY_BITS

    def overlap(self, lock: Lock, start: int, stop: int) -> tuple[int, int]:
        start = max(start, -lock.shift)
        return start, max(start, min(stop, len(self.received), len(self.sent) - lock.shift))

    def errors(self, lock: Lock, start: int, stop: int) -> Array:
        sent = self.sent[start + lock.shift : stop + lock.shift]
        wrong: Array = self.received[start:stop] ^ sent ^ np.uint8(lock.inverted)
        return wrong

    def evidence(self, lock: Lock, start: int, stop: int) -> Array:
        """Per received bit, a score whose sum is positive where the lock holds."""
        scores = np.zeros(stop - start)
        first, last = self.overlap(lock, start, stop)
        if first < last:
            scores[first - start : last - start] = LOCKED - self.errors(lock, first, last)
        return scores

    def search(self, start: int, held: Lock) -> Lock | None:
        """The lock that best fits the window at `start`; of equals, the nearest to `held`."""
        stop = min(start + WINDOW, len(self.received))
        near = sorted(range(-NEARBY, NEARBY + 1), key=abs)
        locks = [
            Lock(held.shift + step, held.inverted ^ flip) for step in near for flip in (0, 1)
        ] + self._voted(start, stop)
        scores = [round(self.evidence(lock, start, stop).sum(), 6) for lock in locks]
        best = int(np.argmax(scores))
        enough = min(KEY_BITS, len(self.sent), len(self.received)) * LOCKED / 2
        return locks[best] if scores[best] >= enough else None

    def _voted(self, start: int, stop: int) -> list[Lock]:
        if stop - start < KEY_BITS or len(self._keys) == 0:
            return []
        windows = np.lib.stride_tricks.sliding_window_view(self.received[start:stop], KEY_BITS)
        words = np.packbits(windows, axis=1).view(">u4").ravel()
        locks = []
        for inverted, probes in enumerate((words, ~words)):
            at = np.minimum(np.searchsorted(self._keys, probes), len(self._keys) - 1)
            hits = np.flatnonzero(self._keys[at] == probes)
            shifts, votes = np.unique(self._places[at[hits]] - hits - start, return_counts=True)
            locks += [Lock(int(shift), inverted) for shift in shifts[np.argsort(-votes)[:8]]]
        return locks

    def first_misfit(self, lock: Lock, start: int) -> int:
        """Where the first block from `start` lies that does not fit, or the overlap ends."""
        start, end = self.overlap(lock, start, len(self.received))
        for at in range(start, end, BLOCK * 256):
            wrong = self.errors(lock, at, min(end, at + BLOCK * 256))
            edges = np.arange(0, len(wrong), BLOCK)
            counts = np.add.reduceat(wrong, edges, dtype=np.int64)
            doubtful = np.flatnonzero(counts > LOCKED * np.diff(edges, append=len(wrong)))
            if len(doubtful):
                return at + int(doubtful[0]) * BLOCK
        return end


def _stretches(streams: _Streams) -> list[tuple[Lock, int]]:
    """Each lock, with the received bit at which it takes over."""
    found: list[tuple[Lock, int]] = []
    at = 0
    while at < len(streams.received):
        held, since = found[-1] if found else (Lock(0, 0), 0)
        lock = streams.search(at, held)
        if lock is None:
            at += WINDOW // 2
            continue
        if not found:
            found.append((lock, 0))
        elif lock != held:
            start, stop = max(since, at - 2 * WINDOW), min(at + WINDOW, len(streams.received))
            lead = streams.evidence(held, start, stop) - streams.evidence(lock, start, stop)
            found.append((lock, start + int(np.argmax(np.r_[0, np.cumsum(lead)]))))
        at = streams.first_misfit(lock, max(at + BLOCK, found[-1][1]))
    return found


def compare(sent: Array, received: Array) -> tuple[Array, int, tuple[str, ...]]:
    """The positions of the errors, the number of bits compared, and notes on the alignment."""
    streams = _Streams(sent, received)
    found = _stretches(streams)
    if not found:
        raise ValueError(
            "the received file matches the sent one nowhere, at any delay or polarity; "
            "are both packed, or both one bit per byte?"
        )
    positions, bits = [], 0
    stops = [start for _, start in found[1:]] + [len(received)]
    for (lock, start), stop in zip(found, stops, strict=True):
        start, stop = streams.overlap(lock, start, stop)
        positions.append(bits + np.flatnonzero(streams.errors(lock, start, stop)))
        bits += stop - start

    first = found[0][0]
    notes = []
    if first.shift:
        way = "early" if first.shift > 0 else "late"
        notes.append(f"the received bits come {abs(first.shift):,} places {way}")
    if first.inverted:
        notes.append("the received bits are inverted")
    if len(found) > 1:
        notes.append(
            f"the alignment changes {len(found) - 1} times, first near received bit "
            f"{found[1][1]:,}; slips are not counted as errors"
        )
    for name, stream in (("sent", sent), ("received", received)):
        if len(stream) > bits:
            notes.append(f"{len(stream) - bits:,} {name} bits have no partner, and are left out")
    return np.concatenate(positions), bits, tuple(notes)
