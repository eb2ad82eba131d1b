# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a trial's frames, round after round, with its plan among them."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

from ..burstfec_python.trial import ROUNDS_IN_A_HEADER
from ..iq.outputs import Sink
from ..link import DEFAULT_SPEC
from ..link.transmission import Transmission
from .plan import AIRTIME_PER_PLAN, Plan


class TrialTransmission(Transmission):
    """Its parts are the rounds."""

    def __init__(self, plan: Plan, sink: Sink, baud: float) -> None:
        # With a number of its own, its plans do not upset a receiver's count of another station.
        super().__init__(sink, baud, DEFAULT_SPEC, "robust", plan.number % 256, plan.frames)
        self._plan = plan

    def run(self, advance: Callable[[], None]) -> None:
        """Calls `advance` for each round."""
        frames = sum(self._plan.symbols) * (self._plan.rounds or math.inf) / self._baud
        seconds = frames * (1 + 1 / AIRTIME_PER_PLAN)
        self._write(self._samples(self._rounds(), advance), seconds=seconds, enough=frames)

    def _rounds(self) -> Iterator[None]:
        plan = self._plan
        spacing = math.ceil(AIRTIME_PER_PLAN * self._add_plan(0) / sum(plan.symbols))
        for round_ in itertools.islice(itertools.count(), plan.rounds):
            if round_ % spacing == 0:
                self._add_plan(round_)
            for entry in plan.order(round_):
                turn = entry * ROUNDS_IN_A_HEADER + round_ % ROUNDS_IN_A_HEADER
                self._transmitter.send_turn(turn)
            if round_ + 1 == plan.rounds:
                self._add_plan(plan.rounds)
                self._add_plan(plan.rounds)
            yield

    def _add_plan(self, rounds_sent: int) -> float:
        """Returns its airtime in symbols."""
        transmitter, before = self._transmitter, self._transmitter.available
        transmitter.add(self._plan.packet(rounds_sent))
        while transmitter.waiting:
            transmitter.send_frame()
        return (transmitter.available - before) / self._sps

    def sent(self) -> dict[str, Any]:
        plan, rounds, symbols = self._plan, self.parts_sent, self._ends[0]
        entries = [
            {"name": name, "frame_bytes": size, "frame_symbols": airtime}
            for name, size, airtime in zip(plan.names, plan.sizes, plan.symbols, strict=True)
        ]
        seconds = symbols / self._baud
        return {"entries": entries, "rounds": rounds, "symbols": symbols, "seconds": seconds}
