# SPDX-License-Identifier: GPL-3.0-or-later
"""The public interface as lines of text, which later releases must keep."""

from __future__ import annotations

import argparse
import hashlib
import inspect
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from gnuradio import burstfec
from gnuradio.burstfec.cli import build_parser
from gnuradio.burstfec.core.registry import channel_models

ROOT = Path(__file__).resolve().parent.parent
SNAPSHOT = ROOT / "tests" / "samples" / "public-interface.txt"
ONLY_RETURNED = ("Coder", "Decoded")
MESSAGE = hashlib.shake_128(b"burstfec").digest(3001)


def arguments(name: str, function: Any) -> Iterator[str]:
    """Each argument with its place and default, so that new ones may follow."""
    try:
        found = list(inspect.signature(function).parameters.values())
    except ValueError:
        # pybind11 gives its signature only as text.
        listed = re.findall(r"(\w+): [^=]*?(?:= (\S+?))?(?:, (?=\w+:)|\) ->)", function.__doc__)
        for place, (key, default) in enumerate(listed):
            if key == "self":
                continue
            yield f"python {name} argument {place} {key}={default}"
        return
    for place, each in enumerate(found):
        if each.name == "self":
            continue
        where = "keyword" if each.kind == each.KEYWORD_ONLY else f"argument {place}"
        default = "" if each.default is each.empty else str(each.default)
        yield f"python {name} {where} {each.name}={default}"


def python_names() -> Iterator[str]:
    for name in burstfec.__all__:
        value = getattr(burstfec, name)
        yield f"python {name}"
        if not inspect.isclass(value):
            yield from arguments(name, value)
            continue
        constructor = None if name in ONLY_RETURNED else "__init__"
        for key in {*vars(value), *getattr(value, "__annotations__", ())}:
            member = getattr(value, key, None)
            if not key.startswith("_"):
                yield f"python {name}.{key}"
            if callable(member) and (key == constructor or not key.startswith("_")):
                yield from arguments(f"{name}.{key}", member)


def commands(parser: argparse.ArgumentParser) -> Iterator[str]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from commands(command)
        elif action.dest != "help":
            for name in action.option_strings or [str(action.metavar or action.dest)]:
                yield f"command {parser.prog} {name}"


def grc_blocks() -> Iterator[str]:
    for path in (ROOT / "grc").glob("*.block.yml"):
        block = yaml.safe_load(path.read_text())
        for field in block.get("parameters", []):
            yield f"grc {block['id']} {field['id']}"
            if field["dtype"] == "enum":
                yield from (f"grc {block['id']} {field['id']}={key}" for key in field["options"])
        for side in ("inputs", "outputs"):
            for place, port in enumerate(block.get(side, [])):
                yield f"grc {block['id']} {side} {port.get('id', place)}"


def specs() -> Iterator[str]:
    for family in [*burstfec.families(), *channel_models()]:
        for key in family.parameters:
            yield f"spec {family.name} {key.name} default {key.if_omitted}"
            yield from (f"spec {family.name} {key.name}={choice}" for choice in key.choices)


def wire(spec: str) -> str:
    sent = burstfec.code(spec).encode(MESSAGE)
    signs = sent if isinstance(sent, bytes) else sent.view("f4").round().astype("i1").tobytes()
    return f"wire {hashlib.sha256(signs).hexdigest()[:16]} {spec}"


def interface() -> set[str]:
    wires = (wire(spec) for family in burstfec.families() for spec in family.examples)
    return {*python_names(), *commands(build_parser()), *grc_blocks(), *specs(), *wires}


if __name__ == "__main__":
    # Lines are only ever added.
    kept = SNAPSHOT.read_text().splitlines() if SNAPSHOT.exists() else []
    SNAPSHOT.write_text("".join(f"{line}\n" for line in sorted({*kept, *interface()})))
