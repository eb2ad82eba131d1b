# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands share: their shape, and how they print."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TextIO

if TYPE_CHECKING:
    from rich.table import Table

    Commands = argparse._SubParsersAction[argparse.ArgumentParser]  # noqa: SLF001
else:
    Commands = Any

DONE, NOT_RECOVERED, WRONG_USE = 0, 1, 2


def add_command(
    commands: Commands, name: str, run: Callable[[argparse.Namespace], int], example: str
) -> argparse.ArgumentParser:
    """Adds a command that the docstring of `run` describes."""
    summary = " ".join((run.__doc__ or "").split())
    parser = commands.add_parser(
        name,
        help=summary[0].lower() + summary[1:].split(". ")[0].rstrip("."),
        description=summary,
    )
    parser.epilog = f"example: {parser.prog} {example}"
    parser.add_argument("--json", action="store_true", help="report as JSON")
    parser.set_defaults(run=run)
    return parser


def print_json(value: Any, file: TextIO | None = None) -> None:
    print(json.dumps(value), file=file)


def table_of(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> Table:
    """Cells are plain text. A heading that ends in a space aligns its column to the right."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    table = Table(box=box.SIMPLE_HEAD, show_header=any(headings), show_edge=False, pad_edge=False)
    for heading in headings:
        justify: Any = "right" if heading.endswith(" ") else "left"
        table.add_column(Text(heading.strip()), justify=justify, overflow="fold")
    for row in rows:
        table.add_row(*map(Text, row))
    return table


def print_table(headings: Sequence[str], rows: Iterable[Sequence[str]], title: str = "") -> None:
    from rich.console import Console
    from rich.text import Text

    # In a pipe nothing is wrapped, so that specs can be copied whole.
    console = Console(width=None if sys.stdout.isatty() else 10_000)
    with console.capture() as captured:
        if title:
            console.print(Text(title, style="bold"))
        console.print(table_of(headings, rows))
    print("\n".join(line.rstrip() for line in captured.get().splitlines()))


@contextmanager
def progress(what: str, total: float | None = None) -> Iterator[Callable[..., None]]:
    """A progress bar on a terminal, and nothing elsewhere. Call the result with `advance=`."""
    if not sys.stderr.isatty():
        yield lambda **_: None
        return
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(escape(what), total=total)
        yield lambda **changes: bar.update(task, **changes)
