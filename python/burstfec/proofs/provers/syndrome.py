# SPDX-License-Identifier: GPL-3.0-or-later
"""The convolutional codes that the syndrome engine decodes."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from ...burstfec_python import Rule
from ...core.structure import Stage
from ..claims import Attempt, Claim, Pattern, Room
from ..state_search import search_states
from ..syndrome_model import Gate, SyndromeModel, ones
from ..wyner_ash import corrects_bursts


def prove(stage: Stage, claim: Claim) -> Attempt:
    model = SyndromeModel.of(stage)
    if model is None:
        return Attempt()
    if model.rule == Rule.MAJORITY:
        suspects = list(itertools.islice(_outvoted(model, claim), 1))
        if suspects:
            return Attempt(suspects=suspects)
        return Attempt("a count of the votes under every allowed pattern that can reach them")
    if model.rule == Rule.TRAP and _traps(model, claim):
        return Attempt("Wyner and Ash's rank test")
    return search_states(model, claim, dqpsk=False)


def _traps(model: SyndromeModel, claim: Claim) -> bool:
    """Whether the decoder's window only ever holds one burst of the kind that it solves for."""
    n, window = model.n, model.delay + 1
    size = n if model.trap_aligned else 1
    for lane in range(n):
        start = model.position(0, lane)
        room = claim.with_error(Room(), start)
        for later in range(lane // size * size + model.trap_burst, window * n):
            position = model.position(*divmod(later, n))
            if room and claim.with_error(room.after(position - start), position):
                return False
    return corrects_bursts(model.columns, window, model.trap_burst, aligned=model.trap_aligned)


def _outvoted(model: SyndromeModel, claim: Claim) -> Iterator[Pattern]:
    """If all earlier decisions were right, only a few errors can reach the votes of the next."""
    decided: set[int] = set()
    for gate in model.gates:
        reach = {}
        for block, lane in _bits_in_reach(model, gate):
            if block > 0 or lane not in decided:
                reach[model.position(block, lane)] = model.columns[lane] << block * model.checks
        target = model.position(0, gate.lane)
        for pattern, syndrome in _allowed(claim, sorted(reach.items()), Room(), 0):
            if (gate.count(syndrome) >= gate.need) != (target in pattern):
                yield pattern
        decided.add(gate.lane)


def _bits_in_reach(model: SyndromeModel, gate: Gate) -> set[tuple[int, int]]:
    found = set()
    for (cells, _), (lane, column) in itertools.product(gate.votes, enumerate(model.columns)):
        for cell, tap in itertools.product(ones(cells), ones(column)):
            block, apart = divmod(cell - tap, model.checks)
            if block >= 0 and apart == 0:
                found.add((block, lane))
    return found


def _allowed(
    claim: Claim, bits: list[tuple[int, int]], room: Room, now: int
) -> Iterator[tuple[Pattern, int]]:
    yield [], 0
    for index, (position, column) in enumerate(bits):
        if left := claim.with_error(room.after(position - now), position):
            for rest, syndrome in _allowed(claim, bits[index + 1 :], left, position):
                yield [position, *rest], syndrome ^ column


PROVERS = dict.fromkeys(
    [
        *("hagelbarger", "iwadare1", "iwadare2", "hsu", "single_error", "bpm", "rodgers"),
        *("min_constraint", "diffuse", "gallager", "sullivan", "wyner_ash", "dqpsk_threshold"),
    ],
    prove,
)
