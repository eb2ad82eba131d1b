# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows one decoded stream along what was sent, through outages and slips.

Errors are counted only once later bits have shown that the delay still held. So a burst counts
in full, and the bits compared at a stale delay never do.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..core.items import Array
from .bit_history import BitHistory
from .delay_search import Match, find, matching_run
from .error_counts import ErrorCounts

BLOCK = 1024
SHORTEST_PROBE = 2 * BLOCK
# It is long enough to find a stream with 45% of errors.
LONGEST_PROBE = 1 << 15
# Delays this near are tried at each search, and the rest only now and then.
NEAR = 1 << 15
WIDE_SEARCH_SPACING = 1 << 26
# While all goes well, one search vouches for this many bits at most.
LONGEST_STEP = 1 << 18
# Data may change its nature, so a search measures anew how a wrong delay would look.
AUDIT = 1 << 21
# Bits that do not match are kept this long, in case the stream returns.
LONGEST_OUTAGE = 1 << 22
# These are kept for the map.
RECENT_BITS = 1 << 15


class Comparison:
    """Decoded bit i is compared with sent bit i - delay."""

    def __init__(self, sent: BitHistory, max_delay: int, window: int) -> None:
        self.decoded = BitHistory()
        self.delay = 0
        self.settled = 0
        """The decoded bits before this have been counted or given up."""
        self.locked = False
        self._sent, self._max_delay, self._window = sent, max_delay, window
        self._match: Match | None = None
        self._match_end = 0
        self._probe_end = self._step = SHORTEST_PROBE
        self._next_wide = self._awaited = 0
        self._restart_counts(0)

    def reset(self) -> None:
        self._restart_counts(self.decoded.end)

    def _restart_counts(self, start: int) -> None:
        self._counts, self._counted_from = ErrorCounts(self._window), start
        self._slips = self._unmatched = 0
        self.recent_errors: Array = np.zeros(0, np.uint8)

    def readings(self) -> dict[str, Any]:
        known = self.locked and self._match is not None and not self._match.constant
        held = 0 if self.locked else self.decoded.end - max(self.settled, self._counted_from)
        return {
            "locked": self.locked,
            "delay": self.delay if known else None,
            "bits": self._counts.bits,
            "errors": self._counts.errors,
            "rate": self._counts.overall(),
            "recent_rate": self._counts.recent() if self.locked else None,
            "slips": self._slips,
            "unmatched_bits": self._unmatched + held,
        }

    @property
    def _comparable(self) -> int:
        return min(self.decoded.end, self._sent.end + self.delay)

    def advance(self, *, last: bool = False) -> None:
        """Works through the bits that have come."""
        while True:
            self._give_up(self.decoded.start)
            if self.locked:
                self._give_up(self._sent.start + self.delay)
                self._track()
            self._probe_end = max(self._probe_end, self.settled + SHORTEST_PROBE)
            if self._probe_end > self._comparable or (self._sent.end < self._awaited and not last):
                break
            self._search(last)
        self.decoded.forget(self.settled)

    def finish(self) -> None:
        """Settles the last bits, which no later ones can vouch for."""
        if self.locked:
            self._step_back()
        self.advance(last=True)
        left = self.decoded.end - self.settled
        if self.locked and not self._errors(self.settled, self._comparable, self.delay).any():
            self._count(self._comparable)
            return
        # The streams may overlap only in part, and at either end.
        size = min(LONGEST_PROBE, left // 2, (self._sent.end - self._sent.start) // 2)
        spare = left - size
        starts = [self.settled + spare * eighths // 8 for eighths in (8, 4, 2, 0)] if size else []
        if self.locked:
            starts = starts[:2]
        any(self._try(start, start + size, wide=not self.locked) for start in starts)
        if self.locked and self._match:
            # No other delay fits these, so they are a burst, unless the data hides a slip well.
            longest = 2 * SHORTEST_PROBE if self._match.doubtful else LONGEST_PROBE
            if self._comparable - self.settled <= longest:
                self._count(self._comparable)
        self.locked &= self.settled >= self._comparable

    def _track(self) -> None:
        """A block with far fewer errors than any wrong delay would give needs no search."""
        assert self._match is not None
        # This is 40% for random data, and none for data that resembles itself more than text does.
        limit = max(0, int(BLOCK * (2 * self._match.distinctness - 0.56)))
        blocks = (min(self._comparable, self._match_end + AUDIT) - self.settled) // BLOCK
        if blocks < 2:
            return
        wrong = self._errors(self.settled, self.settled + blocks * BLOCK, self.delay)
        good = wrong.reshape(blocks, BLOCK).sum(axis=1, dtype=np.uint16) <= limit
        # Two bad blocks in a row may hide a slip, and one may where the data resembles itself.
        stops = ~(good | np.append(good[1:], False)) if limit else ~good
        # The last good block waits too, for a slip may lie near its end.
        sure = (int(np.append(stops, True).argmax()) - 1) * BLOCK
        if sure > 0:
            self._count(self.settled + sure, wrong[:sure])
            self._step = SHORTEST_PROBE
            self._probe_end = self.settled + 2 * BLOCK + SHORTEST_PROBE

    def _search(self, last: bool) -> None:
        end = self._probe_end
        start = max(self.settled, end - min(self._step, LONGEST_PROBE))
        waited = end - self.settled
        wide = waited >= LONGEST_PROBE and end >= self._next_wide
        wide &= not (self.locked and self._step > LONGEST_PROBE)
        held = self.locked, self.delay
        found = self._try(start, end, wide=wide)
        if self.locked and not found:
            # After a slip, the bits that match may still be on their way to the meter.
            self._awaited = end - self.delay + NEAR
            if not last and self._sent.end < self._awaited:
                return
            if self._step > LONGEST_PROBE:
                self._step_back()
                return
        if wide and not found:
            self._next_wide = end + min(2 * (end - self._match_end), WIDE_SEARCH_SPACING)
            # If the decoded stream leads, only its older bits have been sent yet.
            if self._match is None and end < 4 * self._max_delay:
                found = self._try(self.settled, self.settled + LONGEST_PROBE, wide=True)
        if not found:
            # One short probe proves nothing: it may lie in a burst.
            self.locked &= waited < LONGEST_PROBE
            self._give_up(end - LONGEST_OUTAGE)
        longest = LONGEST_STEP if found and not last else LONGEST_PROBE
        if not self.locked:
            longest = LONGEST_OUTAGE // 4
        changed = found and held != (self.locked, self.delay)
        self._step = SHORTEST_PROBE if changed else min(2 * self._step, longest)
        self._probe_end = end + self._step

    def _step_back(self) -> None:
        """Goes over the bits that a long step has passed."""
        self._step = SHORTEST_PROBE
        self._probe_end = self.settled + SHORTEST_PROBE

    def _try(self, start: int, end: int, *, wide: bool) -> bool:
        """Looks for these decoded bits in what was sent, and settles those before them."""
        found = self._find(start, end, self.delay, NEAR)
        if found and found[1].doubtful and (self._match is None or found[0] != self.delay):
            # Only a wide search with a long probe can tell.
            found, wide = None, wide or end - start >= LONGEST_PROBE // 2 or self._match is not None
        if wide and not found:
            found = self._find(start, end, self.delay, self._max_delay)
            # After a long loss of data, what is decoded is again what was sent lately.
            live = self.decoded.end - self._sent.end
            if not found and abs(live - self.delay) > self._max_delay:
                found = self._find(start, end, live, self._max_delay)
        if not found:
            return False
        delay, match = found
        if self._match is None and match.period:
            # The shortest delay that fits may reach back before the first bit sent.
            delay -= round(delay / match.period) * match.period
        if self._match is None or delay != self.delay:
            self._move(delay, match, end)
        self._match, self._match_end, self._next_wide, self.locked = match, end, 0, True
        self._give_up(self._sent.start + delay)
        # The end of the probe may lie beyond a slip.
        last = self._errors(max(start, self.settled), end, delay)
        doubted = 0 if match.constant else len(last) - matching_run(last, match)
        self._count(min(end - doubted, self._comparable))
        return True

    def _find(self, start: int, end: int, delay: int, reach: int) -> tuple[int, Match] | None:
        reach = min(reach, self._max_delay)
        first = max(self._sent.start, start - delay - reach)
        last = max(first, min(self._sent.end, end - delay + reach))
        probe, sent = self.decoded.read(start, end), self._sent.read(first, last)
        held = self._match is not None and delay == self.delay
        match = find(probe, sent, start - delay - first, held=held)
        return (start - first - match.place, match) if match else None

    def _move(self, delay: int, match: Match, end: int) -> None:
        """Counts up to where the old delay ends, and skips to where the new one begins."""
        first = max(self.settled, self._sent.start + delay)
        wrong = self._errors(first, end, delay)
        begins = first + len(wrong) - matching_run(wrong[::-1], match)
        if self._match is not None:
            self._give_up(self._sent.start + self.delay)
            before = self._errors(self.settled, begins, self.delay)
            self._count(self.settled + matching_run(before, self._match))
            # In data that repeats, another delay may be as good as the old one.
            after = self._errors(max(begins, self.settled), end, self.delay)
            same = np.array_equal(after, wrong[max(begins, self.settled) - first :][: len(after)])
            self._slips += not (same or self._match.constant) and end > self._counted_from
        elif begins - first < SHORTEST_PROBE and np.count_nonzero(wrong[:32]) <= 2:
            # It matched from its first bit, so an early burst is only a burst.
            begins = first
        self._give_up(begins)
        self.delay = delay

    def _errors(self, start: int, end: int, delay: int) -> Array:
        end = max(start, min(end, self._sent.end + delay))
        wrong: Array = self.decoded.read(start, end) ^ self._sent.read(start - delay, end - delay)
        return wrong

    def _count(self, end: int, wrong: Array | None = None) -> None:
        if wrong is None:
            wrong = self._errors(self.settled, end, self.delay)
        counted = wrong[max(0, self._counted_from - self.settled) :]
        self._counts.add(counted)
        latest = [self.recent_errors, counted[-RECENT_BITS:]]
        self.recent_errors = np.concatenate(latest)[-RECENT_BITS:]
        self.settled += len(wrong)

    def _give_up(self, end: int) -> None:
        end = min(end, self.decoded.end)
        self._unmatched += max(0, end - max(self.settled, self._counted_from))
        self.settled = max(self.settled, end)
