# SPDX-License-Identifier: GPL-3.0-or-later
"""Proves that a run of erasures is always filled, or finds one that the real decoder loses."""

from __future__ import annotations

import itertools
import math
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from ..core.structure import chain_of
from .claims import Claim, Result
from .erasure_limits import Limit, TooLargeError, ends_in_ldpc, erasure_limit, proof_by_spreading
from .trials import FRAME_BITS, LONGEST_FRAME, Trials

DATA_CASES = 32
SHORT_FRAMES = 200


@dataclass(frozen=True)
class FilledErasures:
    """A run of `burst` erased channel bits is filled if `guard` bits each side of it are right."""

    burst: int
    guard: int
    unfilled_at: int | None
    """The channel bit at which a run of one bit more loses a word; if refuted, this run too."""
    frame: int | None
    """The information bits of the frame in which it does."""
    result: Result
    method: str
    longer: Result
    """The result for a run of one bit more."""


class _Loss(NamedTuple):
    start: int
    frame: int


def filled_erasures(code: Code, run: int | None, bursts_proved: bool = False) -> FilledErasures:
    """Judges a `run`. Only an LDPC code needs none, and then gets its longest."""
    if ends_in_ldpc(code):
        return _of_ldpc(code, run)
    assert run is not None
    judge = _Judge(code, bursts_proved)
    result, method, loss = judge(run)
    longer, _, loss = (result, method, loss) if loss else judge(run + 1)
    start, frame = loss or (None, None)
    return FilledErasures(run, judge.guard, start, frame, result, method, longer)


def _of_ldpc(code: Code, run: int | None) -> FilledErasures:
    limit = erasure_limit(code)
    assert limit is not None
    run = limit.longest if run is None else run
    result: Result = "proved" if run <= limit.longest else "refuted"
    if run < limit.longest:
        return FilledErasures(run, limit.guard, None, None, result, limit.method, "proved")
    frame = _information_for(code, -(-limit.frame // limit.period) * limit.period)
    return FilledErasures(run, limit.guard, limit.start, frame, result, limit.method, "refuted")


def _information_for(code: Code, bits: int) -> int:
    """The shortest frame that has so many channel bits."""
    items = bits // 2 + 1 if code.sends_symbols else bits
    held = chain_of(code).decoded_length(items)
    return max(1, held + (code.encoded_length(held) < items))


class _Judge:
    def __init__(self, code: Code, bursts_proved: bool) -> None:
        self._code = Trials(code).code
        self._limit: Limit | None = None
        self._is_too_large = False
        try:
            self._limit = erasure_limit(code)
        except TooLargeError:
            self._is_too_large = True
        held = code.guarantee
        self._stated = held.erasures if held else 0
        # Two correctable bursts never add up to a codeword, and a hard decoder states only one.
        self._by_bursts = min(held.erasures, 2 * held.burst) if held and bursts_proved else 0
        self.guard = code.latency + (held.guard if held else 0)
        if self._limit and self._limit.guard and not code.sends_symbols:
            self.guard = self._limit.guard

    def __call__(self, run: int) -> tuple[Result, str, _Loss | None]:
        if 3 * (run + self.guard) > LONGEST_FRAME:
            raise ValueError(f"a run and its guard may span at most {LONGEST_FRAME // 3:,} bits")
        starts = self._phases(run)
        if loss := self._at_limit(run) or self._among(run, starts) or self._in_short_frames(run):
            return "refuted", "the decoder fails", loss
        is_every = self._limit and len(starts) == self._limit.period
        tried = "at every phase" if is_every else f"at {len(starts):,} phases"
        proof = self._proof(run)
        # One solution may be more than a decoder is built to find.
        if proof and (is_every or run <= self._stated):
            return "proved", f"{proof}, and the decoder {tried}", None
        return "sampled", f"runs {tried}", None

    def _proof(self, run: int) -> str | None:
        if self._limit and self._coded_bits(run) <= self._limit.longest:
            return self._limit.method
        if run <= self._by_bursts:
            return "the proof for bursts"
        if self._is_too_large and run <= self._stated:
            with suppress(TooLargeError):
                return proof_by_spreading(self._code, Claim(self._coded_bits(run), self.guard))
        return None

    def _coded_bits(self, run: int) -> int:
        """A run of rails may begin within a symbol, and spoils one pair more than its symbols."""
        return run // 2 * 2 + 4 if self._code.sends_symbols else run

    def _phases(self, run: int) -> Array:
        """Starts that keep the guard, each at a new phase of the period."""
        period = self._limit.period if self._limit else FRAME_BITS
        step = next(at for at in itertools.count(run + self.guard) if math.gcd(at, period) == 1)
        return step * np.arange(min(period, max(2, FRAME_BITS // step)))

    def _at_limit(self, run: int) -> _Loss | None:
        limit = self._limit
        if not limit or self._coded_bits(run) <= limit.longest:
            return None
        frame = _information_for(self._code, limit.frame)
        shifts = range(1, 4) if self._code.sends_symbols else [0]
        # Whether a guess comes out right depends on the data.
        for seed, shift in itertools.product(
            range(min(DATA_CASES, 1 + 8 * FRAME_BITS // frame)), shifts
        ):
            if self._loses(run, np.array([limit.start + shift]), frame, seed):
                return _Loss(limit.start + shift, frame)
        return None

    def _among(self, run: int, starts: Array) -> _Loss | None:
        frame = _information_for(self._code, int(starts[-1]) + run + self.guard)
        if not self._loses(run, starts, frame):
            return None
        while len(starts) > 1:
            first, second = np.array_split(starts, 2)
            starts = first if self._loses(run, first, frame) else second
        return _Loss(int(starts[0]), frame)

    def _in_short_frames(self, run: int) -> _Loss | None:
        """A shortened word and a tail have an order of their own."""
        rng, code = np.random.default_rng(0), self._code
        for _ in range(min(SHORT_FRAMES, FRAME_BITS // (8 * (code.latency + run)))):
            frame = 1 + int(rng.integers(1 + int(code.latency * code.rate)))
            room = max(0, code.encoded_length(frame) * (1 + code.sends_symbols) - run)
            start = int(np.clip(rng.integers(-(room // 8), room + room // 8 + 1), 0, room))
            if self._loses(run, np.array([start]), frame):
                return _Loss(start, frame)
        return None

    def _loses(self, run: int, starts: Array, frame: int, seed: int = 0) -> bool:
        data = np.random.default_rng(seed).integers(0, 2, frame, np.uint8)
        sent = self._code.encode(data)
        values = sent if self._code.sends_symbols else sent * np.float32(2) - 1
        # To a differential detector, half a symbol is a turn of phase and no erasure.
        unit = 1 + ("detection=differential" in self._code.spec)
        for start in starts:
            values.view(np.float32)[-(-start // unit) * unit : (start + run) // unit * unit] = 0
        got = self._code.decode(values, length=frame)
        return got.status == "failed" or not np.array_equal(got.bits, data)
