# SPDX-License-Identifier: GPL-3.0-or-later
"""A readable model of the syndrome decoders, on errors alone.

The codes are linear, so the data never matters. Bit `block * n + lane` of an error pattern, and
bit `block * checks + check` of a syndrome, count from the oldest block that is still held. Of an
interleaved code, this is one of the copies.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, reduce
from operator import xor
from typing import NamedTuple

from ..burstfec_python import Gate as GateDesign
from ..burstfec_python import Placement, Rule, SyndromeDesign, Vote
from ..core.structure import Stage


class State(NamedTuple):
    syndrome: int = 0
    errors: int = 0
    """Those that are not yet corrected."""
    burst_mode: bool = False


class Gate(NamedTuple):
    lane: int
    block: int
    need: int
    votes: list[tuple[int, bool]]
    """The cells that each vote adds up, and whether it is inverted."""

    def count(self, syndrome: int) -> int:
        return sum((syndrome & cells).bit_count() % 2 ^ inverted for cells, inverted in self.votes)


def ones(number: int) -> Iterator[int]:
    while number:
        yield (number & -number).bit_length() - 1
        number &= number - 1


class SyndromeModel:
    def __init__(self, design: SyndromeDesign, by_pairs: bool) -> None:
        self.n, self.rule, self.stride = design.n, design.rule, design.stride
        self.delay = design.delay // self.stride
        self.by_pairs = by_pairs
        self.lead_in, self.skew = design.lead_in, design.skew
        self.trap_burst, self.trap_aligned = design.trap_burst, design.trap_aligned
        parity_lanes = design.parity_lanes
        self.checks = len(parity_lanes)
        self.information = sum(1 << lane for lane in range(self.n) if lane not in parity_lanes)
        self.window = (1 << (self.delay + 1) * self.checks) - 1
        self._quiet = (1 << design.quiet_span * self.checks) - 1
        self.columns = [0] * self.n
        for check, lanes in enumerate(design.taps):
            for lane, taps in enumerate(lanes):
                self.columns[lane] |= sum(self._cell(tap, check) for tap in taps)
        self.gates = [self._gate(gate) for gate in design.gates]
        self._trapped: dict[int, int] = {}

    @classmethod
    def of(cls, stage: Stage) -> SyndromeModel | None:
        """None unless the syndrome engine alone decodes the stage."""
        made_of = stage.describe()
        design = made_of.syndrome
        if design is None or made_of.placement == Placement.INSIDE:
            return None
        return cls(design, by_pairs=made_of.placement == Placement.BY_PAIRS)

    def position(self, block: int, lane: int) -> int:
        """Where a bit lies on the wire."""
        if self.by_pairs:
            return 2 * block * self.n + lane // 2 * 4 + lane % 2
        return (block * self.stride + self.skew[lane]) * self.n + lane

    def syndrome(self, errors: int) -> int:
        places = (divmod(bit, self.n) for bit in ones(errors))
        return reduce(xor, (self.columns[lane] << at * self.checks for at, lane in places), 0)

    def step(self, state: State) -> tuple[State, bool]:
        """Applies the rule and lets the oldest block go. Also says whether that one was right."""
        syndrome, errors, burst_mode = state
        known = True
        if self.rule == Rule.ADAPTIVE:
            syndrome, errors, burst_mode = self._adapt(state)
        elif self.rule == Rule.TRAP:
            flips = self._trap(syndrome & self.window)
            syndrome, errors = syndrome ^ self.syndrome(flips), errors ^ flips
        elif self.gates:
            for gate in self.gates:
                if gate.count(syndrome) >= gate.need:
                    syndrome, errors = self._flip(gate, syndrome, errors)
                    if self.rule == Rule.GATE:
                        break
        elif syndrome & 1:
            flips, known = self._locate(syndrome, errors)
            syndrome, errors = syndrome & ~self.window, errors ^ flips
        right = known and not errors & self.information
        return State(syndrome >> self.checks, errors >> self.n, burst_mode), right

    @cached_property
    def trap_spans(self) -> list[list[tuple[int, int]]]:
        """For each first lane, a basis of its bursts: window, and bits in the oldest block."""
        spans = []
        for start in range(1 if self.trap_aligned else self.n):
            basis: list[tuple[int, int]] = []
            for bit in range(start, start + self.trap_burst):
                window, flips = _reduced(self.syndrome(1 << bit) & self.window, basis)
                if window:
                    basis.append((window, flips ^ (bit < self.n) << bit))
            spans.append(basis)
        return spans

    def _cell(self, at: int, check: int) -> int:
        return 1 << at // self.stride * self.checks + check

    def _gate(self, gate: GateDesign) -> Gate:
        def cells(vote: Vote) -> int:
            second = self._cell(vote.second.at, vote.second.check) if vote.second else 0
            return self._cell(vote.first.at, vote.first.check) | second

        votes = [(cells(vote), vote.inverted) for vote in gate.votes]
        return Gate(gate.lane, gate.block // self.stride, gate.need, votes)

    def _flip(self, gate: Gate, syndrome: int, errors: int) -> tuple[int, int]:
        column = self.columns[gate.lane] << gate.block * self.checks
        return syndrome ^ column, errors ^ 1 << gate.block * self.n + gate.lane

    def _adapt(self, state: State) -> State:
        syndrome, errors, burst_mode = state
        near, far = self.gates
        if not burst_mode:
            votes = near.count(syndrome)
            if votes >= near.need:
                syndrome, errors = self._flip(near, syndrome, errors)
            burst_mode = votes == near.need - 1
        if burst_mode and far.count(syndrome) >= far.need:
            syndrome, errors = self._flip(far, syndrome, errors)
        return State(syndrome, errors, burst_mode and bool(syndrome & self._quiet))

    def _trap(self, window: int) -> int:
        if window not in self._trapped:
            tries = (_reduced(window, basis) for basis in self.trap_spans)
            self._trapped[window] = next((flips for rest, flips in tries if rest == 0), 0)
        return self._trapped[window]

    def _locate(self, syndrome: int, errors: int) -> tuple[int, bool]:
        """The flips, and whether errors alone tell what they are."""
        lane = sum((~syndrome >> at & 1) << self.delay - at for at in range(self.delay + 1))
        if self.rule == Rule.LOCATOR:
            return 1 << lane, True
        # The received bits show whether a 90-degree error crossed its pairs, and nothing else.
        spoilt = errors >> (lane & ~1) & 0b1111
        crossed = spoilt in (0b1001, 0b0110)
        first, second = lane ^ (crossed and not lane & 2), lane + 2 ^ (crossed and lane & 2 > 0)
        return 1 << first | 1 << second, crossed or spoilt in (0b1010, 0b0101)


def _reduced(window: int, basis: list[tuple[int, int]]) -> tuple[int, int]:
    flips = 0
    for known, its_flips in basis:
        if window ^ known < window:
            window, flips = window ^ known, flips ^ its_flips
    return window, flips
