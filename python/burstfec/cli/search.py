# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec search."""

from __future__ import annotations

import argparse
from dataclasses import asdict

from ..proofs.burst_search import minimum_constraint_codes
from ..runtime.workers import Workers
from . import search_conv
from .common import DONE, Commands, add_command, print_json, print_table, progress
from .parallel import add_worker_flags


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "search",
        help="search for good codes",
        description="Search for good codes.",
        epilog="example: burstfec search burst --n 3",
    )
    kinds = parser.add_subparsers(metavar="KIND", required=True)
    parser = add_command(kinds, "burst", run, "--n 3")
    parser.add_argument("--n", type=int, required=True, help="bits in a block: 2, 3 or 4")
    add_worker_flags(parser)
    search_conv.register_search(kinds)


def run(options: argparse.Namespace) -> int:
    """List every code of minimum constraint length for bursts of n bits."""
    with Workers(options.workers, options.scheduler) as workers, progress("searching"):
        found = sorted(minimum_constraint_codes(options.n, workers), key=lambda code: code.taps)
    if options.json:
        print_json([asdict(code) for code in found])
    else:
        rows = [(code.spec, "possible" if code.propagates else "no") for code in found]
        print_table(("spec", "endless errors"), rows, f"{len(found)} codes")
    return DONE
