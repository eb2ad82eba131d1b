# SPDX-License-Identifier: GPL-3.0-or-later
"""Error patterns tried on the real decoder."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .claims import Claim, Pattern

FRAME_BITS = 1 << 18
SAMPLED_BITS = 1 << 23
MOST_EXHAUSTED_BITS = 1 << 26
LONGEST_FRAME = 1 << 28


class Trials:
    def __init__(self, code: Code) -> None:
        # Under pi/4 the rails turn with each symbol, which changes nothing for the decoder.
        self.code = Code(code.spec.replace("pi4=true", "pi4=false"))
        self.rng = np.random.default_rng(0)
        self.bursts_tried = 0

    def fails(self, pattern: Pattern, frames: int = 1) -> bool:
        """Whether the pattern spoils a frame. After dqpsk(), that depends on the data."""
        return any(self.failing_data(pattern, frames))

    def failing_data(self, pattern: Pattern, frames: int) -> Iterator[int]:
        """Yields 1 + the first wrong bit, for each frame of random data that fails."""
        for seed in range(frames if pattern else 0):
            wrong = self._wrong_bits(np.array(pattern), pattern[-1], np.random.default_rng(seed))
            if len(wrong):
                yield 1 + int(wrong[0])

    def sample(self, claim: Claim) -> Pattern | None:
        """Sends bursts of full length, at or near the least guard space, and returns a failure."""
        period = claim.burst + claim.guard
        count = max(3, FRAME_BITS // period)
        if 3 * period > LONGEST_FRAME:
            raise ValueError(f"a burst and its guard may span at most {LONGEST_FRAME // 3:,} bits")
        for frame in range(max(4, SAMPLED_BITS // (count * period))):
            density = (0.5, 1.0, 0.0, 0.1)[frame % 4]
            slack = self.rng.integers(0, 2, count) * self.rng.integers(1, 4, count)
            slack[0] = self.rng.integers(period)
            starts = np.arange(count) * period + np.cumsum(slack) * claim.alignment
            shapes = self.rng.random((count, claim.burst)) < density
            shapes[:, [0, -1]] = True
            burst, offset = np.nonzero(shapes)
            errors = starts[burst] + offset
            self.bursts_tried += count
            if len(self._wrong_bits(errors, int(errors[-1]), np.random.default_rng(0))):
                return self._shrunk(errors.tolist())
        return None

    def corrects_every_burst(self, claim: Claim, word: int) -> bool:
        """Tries each burst at each place of a word that is decoded alone; False if too many."""
        if claim.burst > 24 or word * word << claim.burst > MOST_EXHAUSTED_BITS:
            return False
        shapes = np.arange(1, 1 << claim.burst)[:, None] >> np.arange(claim.burst) & 1
        shape, offset = np.nonzero(shapes)
        starts = np.arange(0, word, claim.alignment)[:, None]
        words = np.arange(len(starts))[:, None] * len(shapes) + shape
        errors = (words * word + starts + offset)[starts + offset < word]
        return len(self._wrong_bits(errors, int(errors.max()) + word, self.rng)) == 0

    def recovers(self) -> bool:
        """Whether clean decoding returns after stretches of pure noise."""
        stretch = 1000 + 4 * self.code.latency
        for _ in range(max(1, min(20, FRAME_BITS // stretch))):
            noise = np.flatnonzero(self.rng.integers(0, 2, stretch))
            wrong = self._wrong_bits(noise, 8 * stretch, self.rng)
            if len(wrong) and wrong[-1] > 7 * stretch * self.code.rate:
                return False
        return True

    def _wrong_bits(self, errors: Array, last: int, rng: np.random.Generator) -> Array:
        code = self.code
        data = rng.integers(0, 2, int((last + 2 * code.latency) * code.rate) + 64, np.uint8)
        received = code.encode(data)
        if code.sends_symbols:
            received.view(np.float32)[errors] *= -1
        else:
            received[errors] ^= 1
        return np.flatnonzero(code.decode(received, length=len(data)).bits != data)

    def _shrunk(self, pattern: Pattern) -> Pattern:
        """Drops errors for as long as the rest still fail."""
        size, budget = len(pattern) // 2, 2 * SAMPLED_BITS
        while size > 0 and budget > 0:
            for start in reversed(range(0, len(pattern), size)):
                rest = pattern[:start] + pattern[start + size :]
                budget -= rest[-1] if rest else 0
                if budget > 0 and self.fails(rest):
                    pattern = rest
            size //= 2
        return pattern
