# SPDX-License-Identifier: GPL-3.0-or-later
"""Receives a trial, of which it is told nothing."""

from __future__ import annotations

import math
import time
from collections import deque
from typing import Any, NamedTuple

import numpy as np

from ..burstfec_python.link import ReceivedFrame
from ..burstfec_python.trial import MOST_CODED_BITS
from ..core.items import Array
from ..iq.inputs import is_live
from ..link import DEFAULT_SPEC
from ..link.link_statistics import LinkStatistics
from ..link.reception import Reception
from .path import PathRecord
from .plan import MAGIC, Plan, read_plan
from .schedule import Schedule
from .scores import Scoreboard

# Samples wait for the plan in at most 64 MiB, which holds 13 of the usual rounds.
_MOST_KEPT_SAMPLES = 1 << 23
# The coded bits within a marker, which is the least of a frame that can be heard.
_MARKER_BITS = 448
# In standard deviations. Chance takes some stretch of a foreign frame so far once in a million.
_SIGNIFICANCE = 6


class _Heard(NamedTuple):
    position: int
    start: float
    report: dict[str, Any]


class TrialReception(Reception):
    """It follows the first trial whose plan it hears."""

    def __init__(self, statistics: LinkStatistics) -> None:
        super().__init__(DEFAULT_SPEC, statistics)
        self.plan: Plan | None = None
        self.board: Scoreboard | None = None
        self.path = PathRecord(statistics)
        self._kept: deque[Array] = deque()
        self._kept_samples = 0
        self.heard_another = self._forgot_frames = self._heard_the_end = False
        self.refusal = ""
        """Why the last plan that could not be followed was not."""
        self._strangers = self._cut = self._missed = 0
        self._maybe_cut: _Heard | None = None

    @property
    def complete(self) -> bool:
        """A recording is read to its end, to tell of any other trial in it."""
        return bool(self.board) and self._heard_the_end and is_live(self._source.name)

    @property
    def progress(self) -> tuple[int, int | None]:
        if not (self.plan and self.board):
            return 0, None
        return self._schedule.next // len(self.plan.names), self.plan.rounds or 0

    def _process(self, chunk: Array) -> None:
        if not self.board and len(chunk):
            self._keep(chunk)
        super()._process(chunk)
        if self.plan and not self.board:
            self._follow(self.plan)

    def _finish(self) -> None:
        super()._finish()
        if self.plan and not self.board:
            self._follow(self.plan)
            super()._finish()
        self._cut += self._maybe_cut is not None
        if not self.board:
            self._kept.clear()
            self._kept_samples = 0

    def _keep(self, chunk: Array) -> None:
        """Until a trial's marker is heard, one frame's length is enough."""
        has_begun = self._receiver.counts.unplanned > 0
        one_frame = min(MOST_CODED_BITS * self._band.sps, _MOST_KEPT_SAMPLES)
        while self._kept_samples > (_MOST_KEPT_SAMPLES if has_begun else one_frame):
            self._kept_samples -= len(self._kept.popleft())
            self._forgot_frames |= has_begun
        self._kept.append(chunk.copy())
        self._kept_samples += len(chunk)

    def _follow(self, plan: Plan) -> None:
        """Starts again on the samples that were kept, with a receiver that knows the entries."""
        rounds_sent, start = self._found_at
        self.board = Scoreboard(plan, self._band.baud)
        self._schedule = Schedule(plan, self.board, rounds_sent, start)
        self._receiver = self._new_receiver(plan.frames)
        while self._kept:
            super()._process(self._kept.popleft())

    def _deliver(self, frames: list[ReceivedFrame]) -> None:
        for frame in frames:
            if self.complete:
                return
            if frame.turn is not None:
                super()._deliver([frame])
            for packet in frame.packets:
                if packet.startswith(MAGIC):
                    try:
                        self._take_plan(*read_plan(packet), frame.start)
                    except ValueError as error:
                        self.refusal = str(error).partition("\n")[0]
                        self.heard_another = True

    def _take_plan(self, plan: Plan, rounds_sent: int, start: float) -> None:
        is_the_end = rounds_sent == plan.rounds
        if not self.plan:
            if is_the_end and not self._receiver.counts.unplanned:
                self.refusal = "its trial had just ended"
                return
            _ = plan.frames
            # The plan ended within the last chunk, and the next receiver counts from the first.
            self.plan, self._found_at = plan, (rounds_sent, self._kept_samples / self._band.sps)
        elif plan != self.plan:
            self.heard_another = True
        elif self.board:
            self._count_the_held()
            self._missed += self._schedule.take_plan(rounds_sent, start)
            self._heard_the_end, self._news = is_the_end, time.monotonic()

    def _take(self, frame: ReceivedFrame, report: dict[str, Any]) -> None:
        assert frame.turn is not None
        position = self._schedule.position_of(frame.turn, frame.start)
        wrong = np.zeros(report["coded_bits"], bool)
        wrong[report["errors"]] = True
        if position is None or not self._is_ours(position, frame.start, wrong):
            self._strangers += 1
            return
        self._count_the_held()
        self._news = time.monotonic()
        # A signal that begins or ends within a frame is no fault of the path. Whether a frame's
        # end was cut off or faded shows only in what follows.
        edge, heard = _MARKER_BITS // 2, _Heard(position, frame.start, report)
        if report["cut"] or (self._schedule.first is None and not _beats_chance(wrong[:edge])):
            self._cut += 1
        elif not _beats_chance(wrong[-edge:]):
            self._maybe_cut = heard
        else:
            self._count(heard)

    def _is_ours(self, position: int, start: float, wrong: Array) -> bool:
        """Another trial has the same headers. The content tells, or in a ruined frame the time."""
        stretches = wrong[: len(wrong) // _MARKER_BITS * _MARKER_BITS].reshape(-1, _MARKER_BITS)
        is_due = not self.heard_another and self._schedule.is_due(position, start)
        return is_due or _beats_chance(wrong) or _beats_chance(stretches)

    def _count_the_held(self) -> None:
        held, self._maybe_cut = self._maybe_cut, None
        if held:
            self._count(held)

    def _count(self, heard: _Heard) -> None:
        assert self.board
        missed = self._schedule.take_frame(heard.position, heard.start)
        if missed is None:
            return
        self.board.add(heard.position, heard.report)
        self.path.add(heard.report | {"missed_frames": self._missed + missed})
        self._missed = 0

    def remarks(self) -> list[str]:
        """What a reader of the table should know, as sentences."""
        if not self.plan or not self.board or self._schedule.first is None:
            return []
        schedule, entries, rounds, said = self._schedule, len(self.plan.names), self.plan.rounds, []
        of_all = f" of {rounds:,}" if rounds else ""
        if first := schedule.first:
            how = "Frames too long before the first plan could not be kept"
            how = how if self._forgot_frames else "The start of the trial was not heard"
            said.append(f"{how}: the counts begin in round {first // entries + 1:,}{of_all}.")
        if rounds and schedule.next < rounds * entries:
            last = math.ceil(schedule.next / entries)
            said.append(
                f"The end of the trial was not heard: the counts stop in round {last:,}{of_all}."
            )
        if self._cut:
            said.append(f"Left out: {_frames(self._cut)} in which the signal began or ended.")
        if self.heard_another:
            said.append(
                "Another trial was heard too. Only the first is counted, and where the two "
                "overlap, the other is interference on its path."
            )
        if self._strangers:
            said.append(
                f"Left out: {_frames(self._strangers)} with a trial's header, in which nothing of "
                "this trial could be made out."
            )
        if schedule.restarts:
            said.append("The rounds went back, as in a recording that is played again.")
        if given_up := self.statistics.readings()["given_up_frames"]:
            said.append(
                f"This computer had no time for {_frames(given_up)}, which count against their "
                "entries. For a fair trial, lower the symbol rate or record first."
            )
        return said

    def problem(self, sought: str) -> str | None:
        counts = self._receiver.counts
        if self.board and self.board.frames_heard:
            return None
        if self.board:
            other = "; another trial was heard too" if self.heard_another else ""
            return f"a trial's plan was heard, but none of its frames from start to end{other}"
        if self.refusal:
            return f"a trial's plan was heard, but cannot be followed: {self.refusal}"
        if counts.unplanned:
            return (
                "a trial's frames were heard, but no plan could be decoded: the input is too "
                "short, the signal is too weak, or another is on the air with it"
            )
        if self.heard_a_header:
            return (
                "frames of the link were heard, but no trial; for a file from burstfec tx, use "
                "burstfec rx"
            )
        return self._why_no_frame(sought)


def _beats_chance(wrong: Array) -> bool:
    """Whether any row of bits has clearly fewer than half of them wrong."""
    bits = wrong.shape[-1]
    return bool(np.any(bits - 2 * wrong.sum(axis=-1) > _SIGNIFICANCE * math.sqrt(bits)))


def _frames(count: int) -> str:
    return "1 frame" if count == 1 else f"{count:,} frames"
