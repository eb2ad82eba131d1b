# SPDX-License-Identifier: GPL-3.0-or-later
"""The race on a trace that holds symbols: the link's modes and any spec, in the link's frames."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..burstfec_python.link import NAMED_MODES
from ..files.link_trace import HeardFrame
from ..runtime.workers import Workers
from ..sim.replay import LinkCode, Replay, Tiling, run_replay, usual_symbols
from ..sim.results import Point
from ..sim.tally import Tally, TrialCounts
from .designs import filling, largest
from .race import LEVELS, Race, Score, ranked, stratified
from .shapes import Design
from .tailored import turbo
from .verdict import Candidate

NOISE_STEP_DB = 3
SLOWER = 8
"""The link's decoder beside a code's own, for each channel bit."""
FEWEST_FRAMES, CHECKED_FRAMES = 4, 64
LEAST_LOAD = 0.96
"""Of the least rate, once tails and fill are paid for. A mode's outer code takes 3%."""
TAILS_PER_FRAME = 32
"""A convolutional interleaver is flushed in each frame, so only a short one keeps that load."""
CLEARLY_FEWER = 3
"""Lost frames by which a spec must beat a mode, whose error floor is known to be low."""


class LinkRace(Race):
    """Scores by the share of frames lost, or `by_bits` by the errors left."""

    method = (
        "the symbols of one half of the trace, in the link's frames and with its decoder. "
        "The other half was held out, to check them."
    )
    harsher = f"the noise was up to {NOISE_STEP_DB * (LEVELS - 1)} dB stronger"

    def __init__(
        self, frames: Sequence[HeardFrame], by_bits: bool, pool: Workers, step: Callable[[], None]
    ) -> None:
        super().__init__(pool, step)
        half = len(frames) // 2
        self._known, self._held_out = frames[:half] or frames, frames[half:]
        self._by_bits = by_bits
        # As long as those of tx, if the trace has room for a few.
        room = sum(frame.symbols for frame in self._known) // FEWEST_FRAMES
        self._symbols = max(usual_symbols(frames), min(LinkCode.largest("standard").symbols, room))
        self._codes: dict[str, LinkCode | None] = {}
        self._tilings: dict[int, Tiling] = {}
        self._bers: dict[Design, float] = {}
        self.frame_bits = 2 * self._symbols
        self.frames = len(self._tiling(self._symbols))

    def _code(self, name: str) -> LinkCode | None:
        if name not in self._codes:
            try:
                self._codes[name] = LinkCode.largest(name, symbols=self._symbols)
            except ValueError:
                self._codes[name] = None
        return self._codes[name]

    def _tiling(self, symbols: int) -> Tiling:
        if symbols not in self._tilings:
            self._tilings[symbols] = Tiling(self._known, symbols)
        return self._tilings[symbols]

    def _carried(self, designs: Sequence[Design]) -> list[LinkCode]:
        return [code for design in designs if (code := self._code(design.spec))]

    def modes(self, rate: float, latency: int) -> list[Design]:
        """A mode's frame is one block of its interleaver."""
        return [
            Design(code.name, code.name, code.rate, code.coded_bits, 0, 0, 1, True, False)
            for code in map(self._code, NAMED_MODES)
            if code and code.rate >= rate and code.coded_bits <= latency
        ]

    def entrants(self, rate: float, latency: int) -> list[Design]:
        specs = [
            *filling(rate, latency, soft=True),
            *filling(rate, min(latency, self.frame_bits // TAILS_PER_FRAME), soft=True),
            *filter(None, (largest(shape, rate, latency) for shape in turbo(rate))),
        ]
        return self.modes(rate, latency) + [
            design
            for design in specs
            if (code := self._code(design.spec)) and code.load >= LEAST_LOAD * rate
        ]

    def _error_rates(
        self, designs: Sequence[Design], level: int, latency: int, budget: float
    ) -> list[float]:
        count = max(2, int(budget / SLOWER / self.frame_bits / len(designs)))
        jobs, weights = [], []
        for code in self._carried(designs):
            tiling = self._tiling(code.symbols)
            numbers, stands_for = stratified(tiling.hardest_first(), count)
            jobs.append(Replay(code, list(map(tiling.place, numbers)), 0, level * NOISE_STEP_DB))
            weights.append(stands_for / len(tiling))
        rates = []
        results = self._pool.map(run_replay, jobs)
        for design, shares, done in zip(designs, weights, results, strict=True):
            counts = dict(zip(TrialCounts._fields, done.outcomes.T, strict=True))
            wrong = math.fsum(shares * counts["bit_errors"] / counts["bits"])
            if level == 0:
                self._bers[design] = wrong
            # Frames that were never heard are lost to every code alike.
            lost = math.fsum(shares * (counts["frame_errors"] - counts["unheard"]))
            rates.append(wrong if self._by_bits else round(lost, 9) + wrong / self.frame_bits)
        return rates

    def _confirmed(
        self, designs: Sequence[Design], rates: list[float], latency: int, budget: float
    ) -> list[float]:
        return rates

    def order(self, scores: dict[Design, Score], rate: float) -> list[Design]:
        """Best first, without the specs that lose every frame. A mode below `rate` wins only by
        delivering more than the best above it."""
        designs = ranked(scores)
        allowed = [design for design in designs if design.rate >= rate] or designs
        best = allowed[0]
        mode = next((design for design in allowed if design.spec in NAMED_MODES), best)
        pairs = zip(scores[best], scores[mode], strict=False)
        own, modes = next((pair for pair in pairs if pair[0] != pair[1]), (0, 0))
        is_clear = self._by_bits or (modes - own) * self.frames >= CLEARLY_FEWER
        wins = is_clear and 2 * own < modes if modes else best.rate > mode.rate / LEAST_LOAD
        best = best if wins else mode
        rivals = [best, *(design for design in designs if design not in allowed)]
        delivered = [
            code.load * (1 - scores[design][0])
            for design, code in zip(rivals, self._carried(rivals), strict=True)
        ]
        best = rivals[int(np.argmax(delivered))]
        useful = [d for d in (*allowed, *designs) if scores[d][0] < 1 or d.spec in NAMED_MODES]
        return list(dict.fromkeys([best, *useful]))

    def check(self, designs: list[Design]) -> tuple[list[Candidate], list[Point]]:
        """On frames from all along the half that was held out."""
        jobs = []
        for code in self._carried(designs):
            tiling = Tiling(self._held_out, code.symbols)
            numbers = range(0, len(tiling), -(-len(tiling) // CHECKED_FRAMES))
            jobs.append(Replay(code, list(map(tiling.place, numbers)), 1))
        candidates, points = [], []
        for design, job, done in zip(designs, jobs, self._pool.map(run_replay, jobs), strict=True):
            tally = Tally().plus(done.outcomes)
            point = Point(
                design.spec, "", None, design.rate, job.code.data_bits, tally, design.spec
            )
            facts = design.spec, design.rate, design.latency, point.ber
            speed = point.bits / max(1e-6, done.seconds)
            candidates.append(Candidate(*facts, self._bers[design], speed, point.fer))
            points.append(point)
        return candidates, points
