# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec verify."""

from __future__ import annotations

import argparse
from dataclasses import asdict

from ..core.codes import Code
from ..proofs.erasure_bursts import FilledErasures
from ..proofs.verification import Verdict, Verification, verify
from .common import DONE, NOT_RECOVERED, Commands, add_command, print_json, print_table

PROPAGATION = {
    "impossible": "proved: clean decoding returns after any overload",
    "not seen": "sampled: clean decoding returned after each overload",
    "possible": "possible: one overload can corrupt the rest of the stream",
}


def register(commands: Commands) -> None:
    parser = add_command(commands, "verify", run, '"hsu(n=3)" --burst 5')
    parser.add_argument("spec", metavar="SPEC")
    parser.add_argument("--burst", type=int, metavar="B", help="claim this burst length instead")
    parser.add_argument("--guard", type=int, metavar="G", help="claim this guard space instead")
    parser.add_argument("--erasures", type=int, metavar="N", help="claim this run of erasures")


def run(options: argparse.Namespace) -> int:
    """Prove a code's guarantee, or refute a claim with errors that fail."""
    code = Code(options.spec)
    found = verify(code, options.burst, options.guard, options.erasures)
    filled = found.erasures
    if options.json:
        print_json({"spec": code.spec, **asdict(found), "tight": found.tight})
    elif filled and not code.guarantee and not found.claim.burst:
        rows = [*_erasure_rows("claim", filled), ("errors", "no guarantee")]
        print_table(("", ""), [("spec", code.spec), *rows])
    else:
        rows = _erasure_rows("erasures", filled) if filled else []
        print_table(("", ""), [("spec", code.spec), *_error_rows(found), *rows])
    is_refuted = any(each and each.result == "refuted" for each in (found.claim, filled))
    return NOT_RECOVERED if is_refuted else DONE


def _error_rows(found: Verification) -> list[tuple[str, str]]:
    blocks = f", in whole blocks of {found.alignment}" * (found.alignment > 1)
    rows = [("claim", _claim_text(found.claim) + blocks), ("result", _result_text(found.claim))]
    stronger = [each for each in (found.longer_burst, found.shorter_guard) if each]
    if stronger:
        slack = any(each.result == "proved" for each in stronger)
        rows.append(("tight", "yes" if found.tight else "no" if slack else "not shown"))
        rows += [("", f"{_claim_text(each)}: {_result_text(each)}") for each in stronger]
    return [*rows, ("propagation", PROPAGATION[found.propagation])]


def _erasure_rows(title: str, filled: FilledErasures) -> list[tuple[str, str]]:
    claim = (title, f"fills a burst of {filled.burst:,} erasures, guard {filled.guard:,}")
    if filled.result == "refuted":
        return [claim, ("result", f"refuted: {_loss_text(filled, filled.burst)}")]
    if filled.longer == "refuted":
        tight = f"yes: {_loss_text(filled, filled.burst + 1)}"
    else:
        tight = "no: one more is proved too" if filled.longer == "proved" else "not shown"
    return [claim, ("result", _result_text(filled)), ("tight", tight)]


def _loss_text(filled: FilledErasures, run: int) -> str:
    first = filled.unfilled_at or 0
    return (
        f"erasing channel bits {first}-{first + run - 1} loses a word, "
        f"in a frame of {filled.frame:,} information bits"
    )


def _claim_text(verdict: Verdict) -> str:
    if verdict.burst == 0:
        return "detection only"
    return f"burst {verdict.burst:,}, guard {verdict.guard:,}"


def _result_text(verdict: Verdict | FilledErasures) -> str:
    if isinstance(verdict, Verdict) and verdict.errors:
        return "refuted by errors in channel bits " + _runs(verdict.errors)
    if verdict.result == "sampled":
        return f"sampled: no failure in {verdict.method}"
    return f"proved by {verdict.method}"


def _runs(places: list[int]) -> str:
    known = set(places)
    starts = (place for place in places if place - 1 not in known)
    ends = (place for place in places if place + 1 not in known)
    return ", ".join(f"{a}" if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True))
