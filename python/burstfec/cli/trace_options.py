# SPDX-License-Identifier: GPL-3.0-or-later
"""What simulate, analyze and advise share: reading a trace."""

from __future__ import annotations

import argparse
import sys

from ..files.traces import Trace, read_trace

TRACE_HELP = "a trace of the link, a bit file of errors or a list of error positions"


def count(text: str) -> int:
    """A whole number, which may be written as 1e6."""
    value = float(text)
    if not (0 <= value < 2**62 and value.is_integer()):
        raise ValueError(text)
    return int(text) if text.isdecimal() else int(value)


def add_trace_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading a trace")
    group.add_argument(
        "--format",
        choices=("auto", "positions", "bits", "packed"),
        default="auto",
        help="bits are a byte or a character each; packed are eight to a byte",
    )
    group.add_argument("--bits", type=count, help="length of the stream, for a list of positions")
    group.add_argument("--column", help="heading or number of the column to read in a table")


def load_trace(names: list[str], options: argparse.Namespace) -> Trace:
    """Reads one file, or a sent and a received one, and tells what was assumed."""
    if len(names) > 2:
        raise ValueError("give one trace, or a sent and a received file")
    trace = read_trace(*names, format=options.format, bits=options.bits, column=options.column)
    for note in trace.notes:
        print(f"burstfec: note: {note}", file=sys.stderr)
    return trace
