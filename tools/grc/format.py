# SPDX-License-Identifier: GPL-3.0-or-later
"""The pieces that GRC block files are made of."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

import yaml

from .menu import category

Entry = dict[str, Any]
File = tuple[str, str]

NOTICE = "# Written by tools/generate.py; change it there.\n"
BITS_NOTE = (
    "Bytes hold one bit each, or eight (most significant first) when Packed. Soft values are "
    "floats of any scale: positive means 1, and 0 means erased. With a Length Tag Key, each "
    "tagged frame is coded on its own; without one, the whole stream is one frame, whose tail "
    "goes out when the input ends."
)
DECODER_NOTE = (
    "Repairs are tagged fec_corrected. A word that cannot be repaired goes out as it came, "
    "tagged fec_failed. A best guess from soft values is tagged fec_unchecked. The status port "
    "reports all three."
)
_PANEL = """
% if str(panel) == 'True':
self._${id}_win = self.${id}.panel()
${gui_hint() % ('self._%s_win' % id)}
% endif"""


class Explained(str):
    """A check that shows its own reason when it fails; see runtime/grc_checks.py."""


def explained(call: str) -> Explained:
    # GRC works out the types of a block's fields before it runs the block's imports.
    return Explained(f"__import__('gnuradio.burstfec').burstfec.runtime.{call}")


def spec_check(family: str = "") -> Explained:
    return explained(f"check_code(vars(), {family!r})" if family else "check_code(vars())")


def field(key: str, label: str, dtype: str, default: str, **more: Any) -> Entry:
    return {"id": key, "label": label, "dtype": dtype, "default": default, **more}


def switch(key: str, label: str, default: bool = False, **more: Any) -> Entry:
    options = {"options": ["False", "True"], "option_labels": ["No", "Yes"]}
    return field(key, label, "bool", str(default), **options, **more)


def menu(key: str, label: str, labels: dict[str, str], **attributes: list[str]) -> Entry:
    entry = field(key, label, "enum", next(iter(labels)), options=list(labels))
    entry["option_labels"] = list(labels.values())
    return entry | ({"option_attributes": attributes} if attributes else {})


def spec_field(default: str = "fire(burst=8, k=512)") -> Entry:
    return field("spec", "Spec", "string", default)


def length_tag() -> Entry:
    return field(
        "length_tag", "Length Tag Key", "string", "", hide="${ 'none' if length_tag else 'part' }"
    )


def stream(dtype: str, **more: Any) -> Entry:
    return {"domain": "stream", "dtype": dtype, **more}


def message(key: str, optional: bool = False) -> Entry:
    return {"domain": "message", "id": key, **({"optional": True} if optional else {})}


def block(
    key: str,
    label: str,
    group: str,
    *,
    parameters: Sequence[Entry],
    inputs: Sequence[Entry],
    outputs: Sequence[Entry],
    make: tuple[str, str],
    documentation: Sequence[str],
    header: str | None = None,
    cpp_arguments: str | None = None,
    checks: Sequence[str] = (),
    callback: str | None = None,
    panel: bool | None = None,
) -> File:
    """The name and text of a block file. `make` is the class and its arguments.

    A block with a `header` also has C++ output. `panel` offers a Qt panel, on or off at first.
    """
    name, arguments = make
    callbacks = {"callbacks": [callback]} if callback else {}
    asserts = [f"${{ {check} }}" for check in checks if not isinstance(check, Explained)]
    hidden = [
        field(f"check{number or ''}", "Settings", f"${{ {check} }}", "0", hide="all")
        for number, check in enumerate(each for each in checks if isinstance(each, Explained))
    ]
    made = f"burstfec.{name}({arguments})"
    if panel is not None:
        hint = field("gui_hint", "GUI Hint", "gui_hint", "", hide="${ 'part' if panel else 'all' }")
        parameters = [*parameters, switch("panel", "Qt Panel", panel), hint]
        made += _PANEL
    content: Entry = {
        "id": f"burstfec_{key}",
        "label": label,
        "category": group,
        "flags": ["python", "cpp"] if header else ["python"],
        "parameters": [*parameters, *hidden],
        "inputs": list(inputs),
        "outputs": list(outputs),
        **({"asserts": asserts} if asserts else {}),
        "templates": {
            "imports": "from gnuradio import burstfec",
            "make": made,
            **callbacks,
        },
    }
    if header:
        includes = [f"#include <gnuradio/burstfec/{header}.h>"]
        content["cpp_templates"] = {
            "includes": includes + ["#include <spdlog/fmt/fmt.h>"] * bool(cpp_arguments),
            "declarations": f"gr::burstfec::{name}::sptr ${{id}};",
            "make": f"this->${{id}} = gr::burstfec::{name}::make({cpp_arguments or arguments});",
            **callbacks,
            "link": ["gnuradio::gnuradio-burstfec"],
            "packages": ["gnuradio-burstfec"],
            "translations": {"'": '"', "True": "true", "False": "false"},
        }
    return dump(content, documentation)


def dump(content: Entry, documentation: Sequence[str]) -> File:
    """The name and text of a block file. The `category` in `content` is the block's group."""
    content = content | {"category": category(content["id"], content["category"])}
    text = "\n\n".join(textwrap.fill(part.replace("`", ""), 80) for part in documentation if part)
    body = yaml.dump(
        {**content, "documentation": text, "file_format": 1},
        Dumper=_Dumper,
        sort_keys=False,
        width=1000,
    )
    return f"grc/{content['id']}.block.yml", NOTICE + body


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_scalar(self, tag: str, value: Any, style: str | None = None) -> yaml.ScalarNode:
        return super().represent_scalar(tag, value, "|" if "\n" in value else style)

    def represent_sequence(
        self, tag: str, sequence: Any, flow_style: Any = None
    ) -> yaml.SequenceNode:
        short = all(isinstance(item, str) and len(item) < 24 for item in sequence)
        return super().represent_sequence(tag, sequence, short)
