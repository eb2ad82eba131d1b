# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec verify."""

from __future__ import annotations

import argparse
from dataclasses import asdict

from ..core.codes import Code
from ..proofs.erasure_bursts import FilledErasures
from ..proofs.verification import Verdict, verify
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


def run(options: argparse.Namespace) -> int:
    """Prove a code's guarantee, or refute a claim with errors that fail."""
    code = Code(options.spec)
    found = verify(code, options.burst, options.guard)
    if options.json:
        print_json({"spec": code.spec, **asdict(found), "tight": found.tight})
    elif found.erasures:
        print_table(("", ""), [("spec", code.spec), *_erasure_rows(found.erasures, found.claim)])
    else:
        blocks = f", in whole blocks of {found.alignment}" * (found.alignment > 1)
        rows = [("spec", code.spec), ("claim", _claim_text(found.claim) + blocks)]
        rows.append(("result", _result_text(found.claim)))
        stronger = [each for each in (found.longer_burst, found.shorter_guard) if each]
        if stronger:
            slack = any(each.result == "proved" for each in stronger)
            rows.append(("tight", "yes" if found.tight else "no" if slack else "not shown"))
            rows += [("", f"{_claim_text(each)}: {_result_text(each)}") for each in stronger]
        rows.append(("propagation", PROPAGATION[found.propagation]))
        print_table(("", ""), rows)
    return NOT_RECOVERED if found.claim.result == "refuted" else DONE


def _erasure_rows(filled: FilledErasures, proof: Verdict) -> list[tuple[str, str]]:
    lost = f"{filled.unfilled_at}-{filled.unfilled_at + filled.burst}"
    return [
        ("claim", f"fills a burst of {filled.burst:,} erasures, guard {filled.guard:,}"),
        ("result", _result_text(proof)),
        ("tight", f"yes: erasing channel bits {lost} loses a word"),
        ("errors", "no guarantee"),
    ]


def _claim_text(verdict: Verdict) -> str:
    if verdict.burst == 0:
        return "detection only"
    return f"burst {verdict.burst:,}, guard {verdict.guard:,}"


def _result_text(verdict: Verdict) -> str:
    if verdict.errors:
        return "refuted by errors in channel bits " + _runs(verdict.errors)
    if verdict.result == "sampled":
        return f"sampled: no failure in {verdict.method}"
    return f"proved by {verdict.method}"


def _runs(places: list[int]) -> str:
    known = set(places)
    starts = (place for place in places if place - 1 not in known)
    ends = (place for place in places if place + 1 not in known)
    return ", ".join(f"{a}" if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True))
