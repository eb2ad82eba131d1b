# SPDX-License-Identifier: GPL-3.0-or-later
"""Stores a release's flowgraphs and its manual's examples, for later releases to run."""

from __future__ import annotations

import argparse
import re
import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASES = ROOT / "tests" / "samples" / "releases"


def pages(checkout: Path) -> list[Path]:
    return [checkout / "README.md", *sorted((checkout / "docs").glob("*.md"))]


def examples(page: Path, language: str) -> str:
    """A page's blocks in one language, as one program."""
    return "\n".join(
        re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)
    )


def store(checkout: Path, folder: Path) -> None:
    folder.mkdir(parents=True)
    for flowgraph in (checkout / "examples").glob("*.grc"):
        shutil.copy(flowgraph, folder)
    for page in pages(checkout):
        programs = {language: examples(page, language) for language in ("python", "bash")}
        if blocks := [f"```{language}\n{text}```\n" for language, text in programs.items() if text]:
            (folder / page.name).write_text("".join(blocks), "utf-8")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("version", help="such as 0.2")
    parser.add_argument("checkout", type=Path, nargs="?", default=ROOT)
    arguments = parser.parse_args()
    store(arguments.checkout, RELEASES / arguments.version)
