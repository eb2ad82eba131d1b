# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows one decoded stream along what was sent, through outages and slips.

Errors are counted only once later bits have shown that the delay still held. So a burst counts
in full, and the bits compared at a stale delay never do.
"""

from __future__ import annotations

import copy
from typing import Any, NamedTuple

import numpy as np

from ..core.items import Array
from .bit_history import WORD, BitHistory, ones_by_word
from .delay_search import Match, find, fits_in_place, matching_run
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
# Data may change its nature, so how a wrong delay would look is measured anew this often.
AUDIT = 1 << 21
# Bits that do not match are kept this long, in case the stream returns.
LONGEST_OUTAGE = 1 << 22
# These are kept for the map.
RECENT_BITS = 1 << 15


class SentBits(BitHistory):
    """What was sent, with what all of its comparisons need to know of it."""

    def __init__(self) -> None:
        super().__init__()
        self._audits: dict[int, float] = {}

    def distinctness(self, place: int) -> float:
        """That of the data at the last audit before this place."""
        end = place - place % AUDIT
        if end not in self._audits:
            self._audits = {
                at: value for at, value in self._audits.items() if at + AUDIT > self.start
            }
            match = None
            if end - NEAR >= self.start:
                bits = self.read(end - NEAR, end)
                match = find(bits[-SHORTEST_PROBE:], bits, NEAR - SHORTEST_PROBE, held=True)
            self._audits[end] = match.distinctness if match else 0.5
        return self._audits[end]


class _Guess(NamedTuple):
    """A delay chosen in data that resembles itself, before all that it might match was sent."""

    probe: Array
    start: int
    delay: int
    searched: int
    """The sent bits that had come."""
    before: dict[str, Any]
    """The comparison's state."""


class Comparison:
    """Decoded bit i is compared with sent bit i - delay."""

    def __init__(self, sent: SentBits, max_delay: int, window: int) -> None:
        self.decoded = BitHistory()
        self.delay = 0
        self.settled = 0
        """The decoded bits before this have been counted or given up."""
        self.locked = self._inverted = False
        self.wanted: int | None = None
        """The map needs the bits from this sent bit on."""
        self._guesses: list[_Guess] = []
        self._sent, self._max_delay, self._window = sent, max_delay, window
        self._match: Match | None = None
        self._match_end = 0
        self._probe_end = self._step = SHORTEST_PROBE
        self._next_wide = self._awaited = self._lead_tried = 0
        self._restart_counts(0)

    def reset(self) -> None:
        self._restart_counts(self.decoded.end)

    def _restart_counts(self, start: int) -> None:
        self._counts, self._counted_from = ErrorCounts(self._window), start
        self._slips = self._unmatched = 0

    def readings(self) -> dict[str, Any]:
        known = self.locked and self._match is not None and not self._match.constant
        held = 0 if self.locked else self.decoded.end - max(self.settled, self._counted_from)
        return {
            "locked": self.locked,
            "inverted": self._inverted and not self.locked,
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

    @property
    def reached(self) -> int:
        """The sent bit up to which the map can go."""
        return (self.settled if self.locked else self._comparable) - self.delay

    def wrong_bits(self, start: int, end: int) -> Array | None:
        """1 for each of these sent bits that came out wrong, unless that is not known."""
        held = max(self._sent.start, self.decoded.start - self.delay)
        if self._match is None or not held <= start <= end <= self.reached:
            return None
        return self._errors(start + self.delay, end + self.delay, self.delay)

    def recent_errors(self) -> Array:
        start = max(self.reached - RECENT_BITS, self._sent.start, self.decoded.start - self.delay)
        wrong = self.wrong_bits(start, self.reached)
        return np.zeros(0, np.uint8) if wrong is None else wrong

    def advance(self, *, last: bool = False) -> int:
        """Works through the bits that have come. Returns the first sent bit that it still needs."""
        self._check_guesses(last)
        while True:
            self._give_up(self.decoded.start)
            if self.locked:
                self._give_up(self._sent.start + self.delay)
                while self._track():
                    pass
            self._probe_end = max(self._probe_end, self.settled + SHORTEST_PROBE)
            if self._probe_end > self._comparable or (self._sent.end < self._awaited and not last):
                break
            self._search(last)
        states = [vars(self), *(guess.before for guess in self._guesses)]
        shown = self.settled - self.delay - RECENT_BITS
        shown = shown if self.wanted is None else min(shown, self.wanted)
        self.decoded.forget(min(shown + self.delay, *(each["settled"] for each in states)))
        searched: int = min(each["settled"] - each["delay"] for each in states) - self._max_delay
        return min(shown, searched)

    def _check_guesses(self, last: bool) -> None:
        """Goes back to the first one that the rest of the sent bits do not bear out."""
        while self._guesses:
            probe, start, delay, searched, before = self._guesses[0]
            centre = before["delay"]
            if not last and self._sent.end < start + len(probe) - centre + self._max_delay:
                return
            del self._guesses[0]
            if searched == self._sent.end:
                continue
            found = self._find(probe, start, centre, self._max_delay)
            if not found or found[0] != delay:
                counted_from = self._counted_from
                vars(self).update(before, _next_wide=0)
                if counted_from != self._counted_from:
                    self._restart_counts(counted_from)

    def finish(self) -> None:
        """Settles the last bits, which no later ones can vouch for."""
        if self.locked:
            self._step_back()
        self.advance(last=True)
        left = self.decoded.end - self.settled
        if self.locked and not self._errors(self.settled, self._comparable, self.delay).any():
            self._count(self._comparable)
            return
        if self._match is None and 0 < left == self.decoded.end == self._sent.end < SHORTEST_PROBE:
            # They may be too short for any search.
            self.locked = fits_in_place(self.decoded.read(0, left), self._sent.read(0, left))
            if self.locked:
                self._match = Match(0, 0, 0.5, 0.5)
                self._count(left)
                return
        # The streams may overlap only in part, and at either end.
        size = min(LONGEST_PROBE, left // 2, (self._sent.end - self._sent.start) // 2)
        spare = left - size
        starts = [self.settled + spare * eighths // 8 for eighths in (8, 4, 2, 0)] if size else []
        if self.locked or self.settled > LONGEST_OUTAGE:
            starts = starts[:2]
        wide = not self.locked
        any(self._try(start, start + size, wide=wide) for start in starts)
        if wide and self.locked and self.decoded.end - self.settled < left:
            # The new lock must be followed to the end.
            self.finish()
            return
        if self.locked and self._match:
            # No other delay fits these, so they are a burst, unless the data hides a slip well.
            longest = 2 * SHORTEST_PROBE if self._match.doubtful else LONGEST_PROBE
            if self._comparable - self.settled <= longest:
                self._count(self._comparable)
        self.locked &= self.settled >= self._comparable

    def _track(self) -> bool:
        """Counts blocks with far fewer errors than a wrong delay gives. True if more may follow."""
        assert self._match is not None
        blocks = min(self._comparable - self.settled, AUDIT) // BLOCK
        if blocks < 2:
            return False
        end = self.settled + blocks * BLOCK
        distinctness = min(self._match.distinctness, self._sent.distinctness(end - self.delay))
        # This is 40% for random data, 4% for text, and none for data that resembles itself more.
        limit = max(0, int(BLOCK * max(2 * distinctness - 0.56, distinctness / 2 - 0.1)))
        errors = ones_by_word(self._packed_errors(self.settled, end, self.delay))
        good = errors.reshape(blocks, -1).sum(axis=1) <= limit
        # Two bad blocks in a row may hide a slip, and one may where the data resembles itself.
        stops = ~(good | np.append(good[1:], False)) if limit else ~good
        # The last good block waits too, for a slip may lie near its end.
        sure = (int(np.append(stops, True).argmax()) - 1) * BLOCK
        if sure <= 0:
            return False
        if self.settled < self._counted_from:
            self._count(self.settled + sure)
        else:
            self._counts.add(errors[: sure // WORD], WORD)
            self.settled += sure
        self._step, self._match_end = SHORTEST_PROBE, self.settled
        self._probe_end = self.settled + 2 * BLOCK + SHORTEST_PROBE
        return self._probe_end <= self._comparable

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
            lead = self._sent.end - self.settled - LONGEST_PROBE
            if self._match is None and self._lead_tried < min(lead, self._max_delay):
                self._lead_tried = lead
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
        probe = self.decoded.read(start, end)
        found = self._find(probe, start, self.delay, NEAR)
        if found and found[1].doubtful and (self._match is None or found[0] != self.delay):
            # Only a wide search with a long probe can tell.
            found, wide = None, wide or end - start >= LONGEST_PROBE // 2 or self._match is not None
        if wide and not found:
            found = self._find(probe, start, self.delay, self._max_delay)
            # After a long loss of data, what is decoded is again what was sent lately.
            live = self.decoded.end - self._sent.end
            if not found and abs(live - self.delay) > self._max_delay:
                found = self._find(probe, start, live, self._max_delay)
        if not found:
            if wide:
                self._inverted = self._find(probe ^ 1, start, self.delay, NEAR) is not None
            return False
        delay, match = found
        moves = self._match is None or delay != self.delay
        if moves and match.doubtful and self._sent.end < end - self.delay + self._max_delay:
            before = vars(self) | {"_counts": copy.deepcopy(self._counts), "_guesses": []}
            self._guesses.append(_Guess(probe, start, delay, self._sent.end, before))
        if self._match is None and match.period:
            # The shortest delay that fits may reach back before the first bit sent.
            delay -= round(delay / match.period) * match.period
        if moves:
            self._move(delay, match, end)
        self._inverted = False
        self._match, self._match_end, self._next_wide, self.locked = match, end, 0, True
        self._give_up(self._sent.start + delay)
        # The end of the probe may lie beyond a slip.
        last = self._errors(max(start, self.settled), end, delay)
        doubted = 0 if match.constant else len(last) - matching_run(last, match)
        self._count(min(end - doubted, self._comparable))
        return True

    def _find(self, probe: Array, start: int, delay: int, reach: int) -> tuple[int, Match] | None:
        end, reach = start + len(probe), min(reach, self._max_delay)
        first = max(self._sent.start, start - delay - reach)
        last = max(first, min(self._sent.end, end - delay + reach))
        held = self._match is not None and delay == self.delay
        match = find(probe, self._sent.read(first, last), start - delay - first, held=held)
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
        elif not (delay or match.period or match.constant):
            # Both streams begin with the same bit, so whatever came first was errors.
            begins = first
        elif begins - first < SHORTEST_PROBE and np.count_nonzero(wrong[:32]) <= 2:
            # It matched from its first bit, so an early burst is only a burst.
            begins = first
        self._give_up(begins)
        self.delay = delay

    def _errors(self, start: int, end: int, delay: int) -> Array:
        end = max(start, min(end, self._sent.end + delay))
        return np.unpackbits(self._packed_errors(start, end, delay))[: end - start]

    def _packed_errors(self, start: int, end: int, delay: int) -> Array:
        wrong: Array = self.decoded.packed(start, end) ^ self._sent.packed(
            start - delay, end - delay
        )
        return wrong

    def _count(self, end: int) -> None:
        end = max(self.settled, min(end, self._sent.end + self.delay))
        start = min(end, max(self.settled, self._counted_from))
        whole = end - (end - start) % WORD
        self._counts.add(ones_by_word(self._packed_errors(start, whole, self.delay)), WORD)
        self._counts.add(self._errors(whole, end, self.delay))
        self.settled = end

    def _give_up(self, end: int) -> None:
        end = min(end, self.decoded.end)
        self._unmatched += max(0, end - max(self.settled, self._counted_from))
        self.settled = max(self.settled, end)
