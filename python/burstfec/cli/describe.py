# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec codes and burstfec info."""

from __future__ import annotations

import argparse
import itertools
import textwrap
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from ..burstfec_python import spec_values
from ..core.codes import Code
from ..core.registry import Family, channel_models, families
from ..core.structure import Stage, chain_of, stages_of
from ..proofs.bounds import Bound, bounds
from .common import DONE, Commands, add_command, print_json, print_table

_SHOWN = (
    "n",
    "k",
    "symbol_bits",
    "depth",
    "errors",
    "inner_n",
    "check_bits",
    "generator",
    "random_word_accepted",
    "random_word_trial",
    "states",
    "free_distance",
    "table_entries",
    "table_bytes",
    "unit",
    "sequence_starts",
)


def register(commands: Commands) -> None:
    parser = add_command(commands, "codes", run_codes, "fire")
    parser.add_argument("family", nargs="?", help="explain this one, with its parameters")
    parser.add_argument("--channels", action="store_true", help="channel models instead of codes")
    parser = add_command(commands, "info", run_info, '"fire(burst=5, k=265)"')
    parser.add_argument("spec", metavar="SPEC")


def run_codes(options: argparse.Namespace) -> int:
    """List the stages that a spec can name."""
    known = channel_models() if options.channels else families()
    if options.family:
        names = ", ".join(family.name for family in known)
        known = [family for family in known if family.name == options.family.lower()]
        if not known:
            raise ValueError(f"nothing is named {options.family!r}; choose from {names}")
    if options.json:
        print_json([asdict(family) for family in known])
    elif options.family:
        _explain(known[0])
    else:
        for group, members in itertools.groupby(known, lambda family: family.group):
            rows = [(family.examples[0], family.summary) for family in members]
            print_table(("", ""), rows, group)
            print()
        print("For the parameters of one: burstfec codes NAME" + " --channels" * options.channels)
    return DONE


def _explain(family: Family) -> None:
    for paragraph in [f"{family.name}: {family.summary}.", *family.details.split("\n\n")]:
        print(textwrap.fill(paragraph, 88), end="\n\n" if paragraph else "")
    rows = [(key.name, key.allowed, key.if_omitted, key.help) for key in family.parameters]
    print_table(("parameter", "values", "default", "meaning"), rows)
    print("\nExamples:", *family.examples, sep="\n  ")
    if family.source:
        print("\n" + textwrap.fill(f"Source: {family.source}", 88))


def run_info(options: argparse.Namespace) -> int:
    """Explain a spec: its rate, latency, guarantee and distance from the bounds."""
    code = Code(options.spec)
    guarantee = code.guarantee
    facts: dict[str, Any] = {
        "spec": code.spec,
        "rate": code.rate,
        "latency": code.latency,
        "soft_latency": chain_of(code).soft_latency,
        "guarantee": guarantee and asdict(guarantee),
        "detects_failure": chain_of(code).detects_failure,
        "uses_soft": chain_of(code).uses_soft,
        "bounds": [asdict(bound) for bound in bounds(code)],
        "stages": [{"spec": stage.spec, **_figures(stage)} for stage in stages_of(code)],
        "warnings": list(_warnings(code)),
    }
    if options.json:
        print_json(facts)
        return DONE
    rows = [
        ("spec", code.spec),
        ("rate", f"{code.rate:.4f}"),
        ("latency", _latency_text(code)),
        ("guarantee", _guarantee_text(code)),
        *_erasure_rows(code),
        ("failure", "reported" if facts["detects_failure"] else "cannot be detected"),
        ("soft input", "used" if facts["uses_soft"] else "sliced to hard bits"),
    ]
    rows += [(f"{bound.name} bound", _bound_text(bound)) for bound in bounds(code)]
    for stage in stages_of(code):
        if public := _figures(stage):
            rows.append((stage.family, ", ".join(map(_fact_text, public.items()))))
    rows += [("warning", warning) for warning in facts["warnings"]]
    print_table(("", ""), rows)
    return DONE


def _figures(stage: Stage) -> dict[str, Any]:
    own = stage.describe()
    figures = {name: getattr(own, name) for name in _SHOWN if hasattr(own, name)}
    if design := own.syndrome:
        figures["rule"] = design.rule.name.lower()
        figures["decision_delay_blocks"] = design.delay
        figures["decoder_memory_bits"] = design.decoder_memory
    return figures


def _warnings(code: Code) -> Iterator[str]:
    for stage, following in itertools.pairwise(stages_of(code)):
        symbol = stage.protection.symbol
        if int(spec_values(following.spec).get("unit", symbol)) % symbol:
            yield (
                f"{following.family} splits the {symbol}-bit symbols of {stage.family}, so a burst "
                f"spoils more of them; give it unit={symbol}"
            )
    if "dqpsk_dv" in (stage.family for stage in stages_of(code)) and not code.sends_symbols:
        yield "dqpsk_dv leaves two bits of each block unprotected unless DQPSK carries it"


def _bound_text(bound: Bound) -> str:
    return (
        f"at least {bound.least:,} {bound.quantity}; "
        f"this code has {bound.actual:,} ({bound.actual / bound.least:.2f} times that)"
    )


def _latency_text(code: Code) -> str:
    longer = chain_of(code).soft_latency
    return f"{code.latency:,} channel bits" + f"; {longer:,} from soft values" * (
        longer > code.latency
    )


def _erasure_rows(code: Code) -> Iterator[tuple[str, str]]:
    if code.guarantee and code.guarantee.erasures:
        yield "erasures", f"fills up to {code.guarantee.erasures:,} in a row"


def _guarantee_text(code: Code) -> str:
    held = code.guarantee
    if held is None:
        return "none that a theorem gives"
    text = f"corrects bursts of up to {held.burst:,} channel bits, {held.guard:,} clean bits apart"
    if held.alignment > 1:
        text += f", both in whole blocks of {held.alignment}"
    if held.burst == 0:
        text = "corrects nothing"
    return text + (f"; detects up to {held.detects:,}" if held.detects > held.burst else "")


def _fact_text(fact: tuple[str, Any]) -> str:
    name, value = fact
    return f"{name.replace('_', ' ')} " + (
        f"{value:.3g}" if isinstance(value, float) else str(value)
    )
