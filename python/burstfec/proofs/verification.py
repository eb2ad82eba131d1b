# SPDX-License-Identifier: GPL-3.0-or-later
"""Proves a guarantee, refutes it, or says that it could only be sampled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..core.codes import Code
from ..core.items import whole_number
from ..core.structure import Stage, chain_of, stages_of, with_hard_decoders
from . import detection
from .claims import Attempt, Claim, Pattern, Result
from .erasure_bursts import FilledErasures, filled_erasures
from .erasure_limits import ends_in_ldpc
from .propagation import Propagation, propagation
from .provers import provers
from .spreading import Tolerance, period, spreads
from .state_search import search_states
from .syndrome_model import SyndromeModel
from .trials import Trials

DATA_CASES = 64


@dataclass(frozen=True)
class Verdict:
    """The result for one claim. `errors` are the channel bits of a pattern that really fails."""

    burst: int
    guard: int
    result: Result
    method: str
    errors: Pattern | None = None


@dataclass(frozen=True)
class Verification:
    """A claim, and the two next stronger ones, unless it is refuted."""

    claim: Verdict
    alignment: int
    longer_burst: Verdict | None
    shorter_guard: Verdict | None
    propagation: Propagation
    erasures: FilledErasures | None = None
    """An LDPC code guarantees only this, so its `claim` has a burst of 0."""

    @property
    def tight(self) -> bool:
        """Whether both stronger claims are refuted."""
        stronger = (self.longer_burst, self.shorter_guard)
        return all(each is not None and each.result == "refuted" for each in stronger)


def verify(
    spec: str | Code,
    burst: int | None = None,
    guard: int | None = None,
    erasures: int | None = None,
) -> Verification:
    """Checks a code's guarantee, or a claim of your own, in channel bits.

    >>> verify("hsu(n=3)").claim.result
    'proved'
    >>> verify("hsu(n=3)", burst=5).claim.result
    'refuted'
    >>> verify("golay()", erasures=13).erasures.result
    'refuted'
    """
    code = Code(spec)
    held, is_own = code.guarantee, burst is not None or guard is not None
    if erasures is not None and (erasures := whole_number(erasures, "the run of erasures")) == 0:
        raise ValueError("a run of 0 erasures claims nothing; give one of at least 1 to test")
    if not is_own and not held and (erasures or ends_in_ldpc(code)):
        filled = filled_erasures(code, erasures)
        proof = Verdict(0, 0, filled.result, filled.method)
        return Verification(proof, 1, None, None, propagation(code), filled)
    found = _verify_errors(code, burst, guard)
    if held and not is_own:
        erasures = erasures or held.erasures
    if not erasures:
        return found
    bursts_proved = not is_own and found.claim.result == "proved"
    return replace(found, erasures=filled_erasures(code, erasures, bursts_proved))


def _verify_errors(code: Code, burst: int | None, guard: int | None) -> Verification:
    if code.guarantee and code.guarantee.burst == 0 and not burst:
        return Verification(
            _detection(code, code.guarantee.detects), 1, None, None, propagation(code)
        )
    claim = _claim(code, burst, guard)
    verdict = judge(code, claim)
    longer = shorter = None
    if verdict.result != "refuted":
        longer = judge(code, replace(claim, burst=claim.burst + claim.alignment))
        if claim.guard >= claim.alignment:
            shorter = judge(code, replace(claim, guard=claim.guard - claim.alignment))
    return Verification(verdict, claim.alignment, longer, shorter, propagation(code))


def _detection(code: Code, length: int) -> Verdict:
    provable = detection.can_prove(code)
    errors = detection.unnoticed_by_rank(code, length) if provable else None
    errors = errors or detection.unnoticed_by_sampling(code, length)
    if errors:
        return Verdict(0, 0, "refuted", "the decoder notices nothing", errors)
    if provable:
        return Verdict(0, 0, "proved", f"a rank test on every burst of {length} bits")
    return Verdict(0, 0, "sampled", f"{detection.SAMPLES:,} random bursts of {length} bits")


def _claim(code: Code, burst: int | None, guard: int | None) -> Claim:
    stated = code.guarantee
    if stated is not None:
        burst = stated.burst if burst is None else burst
        guard = stated.guard if guard is None else guard
    if burst is None or guard is None:
        raise ValueError("this code states no guarantee; give a burst and a guard to test")
    burst, guard = whole_number(burst, "the burst"), whole_number(guard, "the guard")
    if burst == 0:
        raise ValueError("a burst of 0 claims no correction; give one of at least 1 to test")
    size = stated.alignment if stated else 1
    return Claim(burst, guard, 1 if burst % size or guard % size else size)


def judge(code: Code, claim: Claim) -> Verdict:
    """Even a proved claim is sampled, since a proof is of the rule and this is the real decoder."""
    trials = Trials(code)
    attempt = _attempt(code, claim)
    frames = DATA_CASES if code.sends_symbols else 1
    failing = (
        each for each in attempt.suspects if claim.allows(each) and trials.fails(each, frames)
    )
    errors = next(failing, None) or trials.sample(claim)
    if errors:
        return Verdict(claim.burst, claim.guard, "refuted", "the decoder fails", errors)
    if attempt.proof:
        return Verdict(claim.burst, claim.guard, "proved", attempt.proof)
    return Verdict(claim.burst, claim.guard, "sampled", f"{trials.bursts_tried:,} random bursts")


def _attempt(code: Code, claim: Claim) -> Attempt:
    if not code.sends_symbols:
        return _attempt_on_bits(stages_of(code), claim)
    stages = stages_of(code)[:-1]
    if not stages:
        return Attempt()
    if model := SyndromeModel.of(stages[-1]):
        if chain_of(with_hard_decoders(code)).uses_soft:
            return Attempt()
        if model.stride == 1 or model.by_pairs:
            attempt = search_states(model, claim, dqpsk=True)
            if attempt.proof or attempt.suspects:
                return attempt
    # A run of wrong symbols spoils one pair more, and a run of clean ones gives one pair fewer.
    ragged = claim.alignment % 2
    wrong, clean = claim.burst // 2 + ragged, (claim.guard - ragged) // 2
    attempt = _attempt_on_bits(stages, Claim(2 * wrong + 2, max(0, 2 * clean - 2)))
    if attempt.proof and clean > 0:
        return Attempt(attempt.proof + ", with each burst one pair longer for DQPSK")
    return Attempt()


def _attempt_on_bits(stages: Sequence[Stage], claim: Claim) -> Attempt:
    """Only the last code counts: what it corrects never reaches the ones before it."""
    stages = [stage for stage in stages if not stage.describe().keeps_errors] or stages
    last = max((i for i, stage in enumerate(stages) if period(stage) is None), default=None)
    if last is None:
        return Attempt()
    stage, interleavers = stages[last], stages[last + 1 :]
    if not interleavers:
        return _attempt_on_stage(stage, claim)
    alone = Code(stage.spec)
    stated = alone.guarantee
    if stated is None or stated.burst == 0:
        return Attempt()
    own = Claim(stated.burst, stated.guard, stated.alignment)
    words = stage.protection
    tolerance = Tolerance(own.unaligned(), words.word, words.errors, words.symbol)
    spread = spreads(interleavers, tolerance, claim)
    if not spread.proof:
        return spread
    proof = _attempt_on_stage(stage, own).proof
    return Attempt(proof and f"{proof}, and {spread.proof}")


def _attempt_on_stage(stage: Stage, claim: Claim) -> Attempt:
    prove = provers().get(stage.family)
    attempt = prove(stage, claim) if prove else Attempt()
    alone = Code(stage.spec)
    word, errors = stage.protection.word, stage.protection.errors
    if attempt.proof or not word or errors:
        return attempt
    if claim.guard < word - claim.alignment:
        ends = [0, word - 1], [0, claim.guard + 1], [*range(claim.burst), word - 1]
        return Attempt(suspects=[*attempt.suspects, *ends])
    if word % claim.alignment == 0 and Trials(alone).corrects_every_burst(claim, word):
        return Attempt("every burst at every place, through the decoder")
    return attempt
