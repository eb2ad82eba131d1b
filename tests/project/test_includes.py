# SPDX-License-Identifier: GPL-3.0-or-later
"""Includes between the folders of lib point one way, in the order of the manual's table."""

import re

from support.helpers import ROOT

PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
LAYERS = {name: int(layer) for layer, name in re.findall(r"^\| (\d+) \| `lib/(\S+)`", PAGE, re.M)}
SOURCES = {
    path.relative_to(ROOT / "lib").as_posix(): path.read_text(encoding="utf-8")
    for pattern in ("*.cc", "*.h")
    for path in (ROOT / "lib").rglob(pattern)
}
# These public headers need nothing of GNU Radio but its export macros.
PLAIN_HEADERS = {f"gnuradio/burstfec/{name}.h" for name in ("api", "code", "coder")}


def folder_of(path):
    return next((name for name in LAYERS if path.startswith(name + "/")), None)


def test_the_table_has_every_folder_and_no_other():
    assert {folder_of(path) for path in SOURCES} == set(LAYERS)


def test_a_folder_includes_only_lower_ones():
    upward = [
        (path, header)
        for path, text in SOURCES.items()
        for header in re.findall(r'^\s*#\s*include "(.+)"', text, re.M)
        if header not in SOURCES
        or (
            folder_of(header) != folder_of(path)
            and LAYERS[folder_of(header)] >= LAYERS[folder_of(path)]
        )
    ]
    assert upward == []


def test_only_the_blocks_include_gnu_radio():
    users = {
        folder_of(path)
        for path, text in SOURCES.items()
        if set(re.findall(r"#\s*include <((?:gnuradio|pmt|volk)/.+)>", text)) - PLAIN_HEADERS
    }
    assert users == {"gr"}
