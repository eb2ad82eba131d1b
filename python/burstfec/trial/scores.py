# SPDX-License-Identifier: GPL-3.0-or-later
"""What became of each entry's frames, and which entry wins."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.items import Array
from ..sim.tally import CONFIDENCE, FEWEST_ERRORS_PER_FAILURE, Count, Estimate
from .plan import Plan

_COUNTS = ("due", "heard", "intact", "bits", "errors", "channel_bits", "channel_errors")
# Rounds are added up in batches, which double in length as they run out. So memory stays flat, and
# the scatter between batches shows errors that come together over many frames.
_MOST_BATCHES = 64


@dataclass(frozen=True)
class Score:
    """Rates are None until there is something to count."""

    name: str
    rate: float
    frames: int
    lost_frames: int
    unheard_frames: int
    bits: int
    channel_bits: int
    frame_loss: Estimate | None
    before: Estimate | None
    after: Estimate | None
    most_per_second: float
    """Bits that it would deliver if it had the path to itself and lost nothing."""

    @property
    def delivered(self) -> Estimate:
        """In bits a second."""
        loss, most = self.frame_loss or Estimate(1, 0, 1, 0), self.most_per_second
        shares = 1 - loss.value, 1 - loss.high, 1 - loss.low
        value, low, high = (most * share for share in shares)
        return Estimate(value, low, high, self.frames - self.lost_frames)

    def as_json(self) -> dict[str, Any]:
        counts = "name", "rate", "frames", "lost_frames", "unheard_frames", "bits", "channel_bits"
        found = {key: getattr(self, key) for key in counts}
        found["errors"] = self.after.count if self.after else 0
        found["channel_errors"] = self.before.count if self.before else 0
        for key, each in (
            ("frame_loss", self.frame_loss),
            ("error_rate_before", self.before),
            ("error_rate_after", self.after),
            ("delivered_per_second", self.frame_loss and self.delivered),
        ):
            found |= {key: each and each.value, f"{key}_interval": each and [each.low, each.high]}
        return found


class Scoreboard:
    """A position counts the frames of all rounds, in the order of the air."""

    def __init__(self, plan: Plan, baud: float) -> None:
        self._plan, self.baud, self._entries = plan, baud, len(plan.names)
        shape = _MOST_BATCHES, self._entries
        self._counts = {key: np.zeros(shape, np.int64) for key in _COUNTS}
        self.batch_rounds = 1
        self._origin = 0
        """The round with which the first batch begins."""
        self._rounds = 0
        """Those that the batches cover."""

    def restart(self, position: int) -> None:
        """Goes on from there, whatever came before."""
        self._origin = position // self._entries - self._rounds

    def expect(self, first: int, stop: int) -> None:
        """The frames at these positions were sent while the receiver listened."""
        if stop <= first:
            return
        entries = self._entries
        low, high = first // entries, (stop - 1) // entries
        self._rounds = max(self._rounds, high + 1 - self._origin)
        while self._rounds > _MOST_BATCHES * self.batch_rounds:
            self.batch_rounds *= 2
            for key, counts in self._counts.items():
                halved = counts[::2] + counts[1::2]
                self._counts[key] = np.r_[halved, np.zeros_like(halved)]
        due = self._counts["due"]
        for batch in range(self._batch(low), self._batch(high) + 1):
            begins = self._origin + batch * self.batch_rounds
            due[batch] += min(begins + self.batch_rounds, high + 1) - max(begins, low)
        for round_, places in (
            (low, slice(first % entries)),
            (high, slice(stop - high * entries, None)),
        ):
            for entry in self._plan.order(round_)[places]:
                due[self._batch(round_), entry] -= 1

    def add(self, position: int, report: dict[str, Any]) -> None:
        """Takes the report on a frame that was expected."""
        round_, place = divmod(position, self._entries)
        cell = self._batch(round_), self._plan.order(round_)[place]
        after = report["data_bits"], report["data_errors"]
        before = report["coded_bits"], len(report["errors"])
        values = 0, 1, report["status"] != "failed", *after, *before
        for key, value in zip(_COUNTS, values, strict=True):
            self._counts[key][cell] += value

    def _batch(self, round_: int) -> int:
        return (round_ - self._origin) // self.batch_rounds

    @property
    def frames_heard(self) -> int:
        return int(self._counts["heard"].sum())

    def history(self, part: str, whole: str) -> Array:
        """One count over another, with a row for each batch and a column for each entry."""
        batches = math.ceil(self._rounds / self.batch_rounds)
        parts, wholes = (self._counts[key][:batches] for key in (part, whole))
        return np.where(wholes > 0, parts / np.maximum(wholes, 1), np.nan)

    def scores(self) -> list[Score]:
        """In the order of the plan."""
        return [self._score(entry) for entry in range(self._entries)]

    def _score(self, entry: int) -> Score:
        plan, own = self._plan, {key: each[:, entry] for key, each in self._counts.items()}
        total = {key: int(each.sum()) for key, each in own.items()}
        size, heard = plan.sizes[entry], own["heard"] > 0
        batches, before, after = int(heard.sum()), None, None
        if batches:
            on_the_path = Count().plus(own["channel_errors"][heard])
            before = on_the_path.estimate(
                batches, total["channel_bits"], on_the_path.clump(batches)
            )
            # The next frame may be the first to fail, and keep all the errors of the path.
            spoilt = max(FEWEST_ERRORS_PER_FAILURE, before.value * total["bits"] / total["heard"])
            after = Count().plus(own["errors"][heard]).estimate(batches, total["bits"], spoilt)
        return Score(
            plan.names[entry],
            8 * size / plan.entries[entry].coded_bits(size),
            total["due"],
            total["due"] - total["intact"],
            total["due"] - total["heard"],
            total["bits"],
            total["channel_bits"],
            _share(own["due"] - own["intact"], own["due"]),
            before,
            after,
            8 * size * self.baud / plan.symbols[entry],
        )


def _share(parts: Array, wholes: Array) -> Estimate | None:
    """Clopper and Pearson's interval, for the number of frames that would scatter as the batches
    do if they were independent (Korn and Graubard, 1998).
    """
    from scipy.special import betaincinv

    part, whole, batches = int(parts.sum()), int(wholes.sum()), np.count_nonzero(wholes)
    if not whole:
        return None
    share, tail, frames = part / whole, (1 - CONFIDENCE) / 2, float(whole)
    if 0 < part < whole and batches > 1:
        variance = ((parts - share * wholes) ** 2).sum() * batches / (batches - 1)
        frames /= max(1, variance / (part * (1 - share)))
    hit, spared = share * frames, (1 - share) * frames
    low = betaincinv(hit, spared + 1, tail) if part else 0
    high = betaincinv(hit + 1, spared, 1 - tail) if part < whole else 1
    return Estimate(share, float(low), float(high), part)


@dataclass(frozen=True)
class Verdict:
    ranking: list[int]
    """The entries from the best: by data delivered, and then by the error rate after decoding."""
    winner: int | None
    sentence: str


def judge(scores: list[Score]) -> Verdict:
    """An entry wins if its interval is clear of every other's."""
    after = [score.after or Estimate(math.inf, 0, 1, 0) for score in scores]
    delivered = [score.delivered for score in scores]
    ranking = sorted(range(len(scores)), key=lambda i: (-delivered[i].value, after[i].value))
    best, *others = ranking
    if not others:
        return Verdict(ranking, None, "There is one entry, and so no winner.")
    if delivered[best].count:
        opening, merit = "", "delivers the most data"
        rivals = [i for i in others if delivered[i].high >= delivered[best].low]
    else:
        opening, merit = "No entry delivered a frame. ", "leaves the fewest errors"
        rivals = [i for i in others if after[i].low <= after[best].high]

    def named(entry: int) -> str:
        return f"entry {entry + 1}, {scores[entry].name}"

    if rivals:
        listed = ", ".join(str(entry + 1) for entry in sorted(rivals))
        sentence = (
            f"{opening}This sample cannot tell the winner: {named(best)}, {merit} so far, but is "
            f"not clear of {'entries' if len(rivals) > 1 else 'entry'} {listed}."
        )
    else:
        sentence = f"{opening}The winner is {named(best)}, which {merit}."
    whole = [i for i in ranking if scores[i].frames and not scores[i].lost_frames]
    if whole and whole[0] != best:
        sentence += f" The fastest that lost no frame is {named(whole[0])}."
    return Verdict(ranking, None if rivals else best, sentence)
