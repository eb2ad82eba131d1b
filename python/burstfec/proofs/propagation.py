# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether one overload can make a decoder's errors go on for ever."""

from __future__ import annotations

import itertools
from collections.abc import Iterable
from functools import reduce
from operator import xor
from typing import Literal

from ..burstfec_python import Rule
from ..core.codes import Code
from ..core.structure import Stage, stages_of
from .syndrome_model import State, SyndromeModel
from .trials import Trials

Propagation = Literal["impossible", "possible", "not seen"]

MOST_CELLS = 14


def propagation(code: Code) -> Propagation:
    """'not seen' comes from sampling, and the others from proofs."""
    verdicts = {_stage_propagation(stage) for stage in stages_of(code)}
    if "possible" in verdicts or (None in verdicts and not Trials(code).recovers()):
        return "possible"
    return "not seen" if None in verdicts else "impossible"


def _stage_propagation(stage: Stage) -> Propagation | None:
    if model := SyndromeModel.of(stage):
        rests = comes_to_rest(model)
        return None if rests is None else "impossible" if rests else "possible"
    alone = Code(stage.spec)
    without_feedback = stage.protection.word > 0 or alone.rate == 1
    return "impossible" if without_feedback else None


def comes_to_rest(model: SyndromeModel) -> bool | None:
    """Whether the syndrome empties on a clean channel, from every state; None if too many."""
    if _only_clears(model):
        return True
    if model.rule == Rule.TRAP and model.trap_burst <= MOST_CELLS:
        # A cycle must flip something, so it passes through the window of an allowed burst.
        return _all_die_out(
            model,
            (
                reduce(xor, itertools.compress((window for window, _ in basis), chosen), 0)
                for basis in model.trap_spans
                for chosen in itertools.product((0, 1), repeat=len(basis))
            ),
        )
    if model.rule != Rule.ADAPTIVE and model.window.bit_length() <= MOST_CELLS:
        return _all_die_out(model, range(model.window + 1))
    return None


def _only_clears(model: SyndromeModel) -> bool:
    """Whether every flip lowers the weight of the syndrome."""
    if model.rule in (Rule.LOCATOR, Rule.DOUBLED) or model.trap_aligned:
        return True
    for gate in model.gates:
        column = model.columns[gate.lane] << gate.block * model.checks
        outside = sum(
            flag or cells.bit_count() > 1 or not cells & column for cells, flag in gate.votes
        )
        if 2 * (gate.need - outside) <= column.bit_count():
            return False
    return bool(model.gates)


def _all_die_out(model: SyndromeModel, syndromes: Iterable[int]) -> bool:
    dying = {0}
    for syndrome in syndromes:
        path = set()
        while syndrome not in dying:
            if syndrome in path:
                return False
            path.add(syndrome)
            syndrome = model.step(State(syndrome))[0].syndrome
        dying |= path
    return True
