# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's reference pages: one for each family, an index, and the channel models."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Iterable, Sequence

from gnuradio import burstfec
from gnuradio.burstfec.core.registry import Family, channel_models

NOTICE = "<!-- Written by tools/generate.py from the registry; change it there. -->"


def files() -> dict[str, str]:
    families = burstfec.families()
    pages = {f"docs/codes/{family.name}.md": family_page(family) for family in families}
    return {
        **pages,
        "docs/codes/index.md": index_page(families),
        "docs/channels.md": channel_page(),
    }


def page(*parts: str) -> str:
    return "\n\n".join(part for part in (NOTICE, *parts) if part) + "\n"


def prose(text: str) -> str:
    return "\n\n".join(textwrap.fill(part, 100) for part in text.split("\n\n"))


def table(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = (headings, ["---"] * len(headings), *rows)
    return "\n".join(
        "| " + " | ".join(cell.replace("|", "\\|") for cell in line) + " |" for line in lines
    )


def parameter_table(family: Family) -> str:
    rows = [(f"`{key.name}`", key.allowed, key.if_omitted, key.help) for key in family.parameters]
    return table(("Parameter", "Values", "Default", "Meaning"), rows) if rows else ""


def example_figures(spec: str) -> str:
    code = burstfec.code(spec)
    held = code.guarantee
    corrects = ""
    if held and held.burst:
        corrects = f", corrects bursts of {held.burst} bits with a guard space of {held.guard}"
        corrects += f", fills {held.erasures} erasures in a row"
    elif held:
        corrects = f", detects bursts of {held.detects} bits"
    return f"rate {code.rate:.3g}, latency {code.latency} channel bits{corrects}"


def family_page(family: Family) -> str:
    return page(
        f"# {family.title} (`{family.name}`)",
        f"{family.summary}.",
        prose(family.details),
        parameter_table(family),
        table(
            ("Example", "Gives"), [(f"`{spec}`", example_figures(spec)) for spec in family.examples]
        ),
        prose(f"Source: {family.source}"),
    )


def index_page(families: list[Family]) -> str:
    sections = []
    for group, members in itertools.groupby(families, lambda family: family.group):
        rows = [(f"[`{family.name}`]({family.name}.md)", family.summary) for family in members]
        sections += [f"## {group}", table(("Stage", "What it is"), rows)]
    return page(
        "# Code reference", "[Specs](../specs.md) explains how to write and chain these.", *sections
    )


def channel_page() -> str:
    sections = []
    for group, members in itertools.groupby(channel_models(), lambda model: model.group):
        sections.append(f"## {group}")
        for model in members:
            sections += [f"### `{model.examples[0]}`", f"{model.summary}.", parameter_table(model)]
    introduction = (
        "Models are written like [specs](specs.md), and `|` applies them in turn: "
        "`fades(length=40, guard=3000) | awgn(snr_db=14)`. `burstfec.channel(model, seed)` applies "
        "one to arrays; `burst_channel_bb` and `burst_channel_cc` apply it to streams. The same "
        "model and seed give the same damage, however the data is cut up.\n\n"
        "Lengths and delays count samples, and frequencies are in cycles per sample. So at four "
        "samples per symbol, an echo 1.5 symbols late and a carrier 1% of the symbol rate off tune "
        "are `echo(delays=[0, 6], gains_db=[0, -3]) | drift(offset=0.0025)`. `simulate` has no "
        "equalizer, and only turbo DQPSK follows a carrier there.\n\n"
        "Rezayat (1979) gives the error rates of the dense and diffuse channels but no durations. "
        "The geometric dwell times and the ramp are this project's choice."
    )
    return page("# Channel models", prose(introduction), *sections)
