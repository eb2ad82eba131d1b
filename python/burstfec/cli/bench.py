# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec bench."""

from __future__ import annotations

import argparse
from dataclasses import asdict

from .. import burstfec_python as native
from ..bench import SUITES, load_suite
from .common import DONE, Commands, add_command, print_json, print_table, progress


def register(commands: Commands) -> None:
    parser = add_command(commands, "bench", run, "cyclic --quick")
    parser.add_argument("suites", metavar="SUITE", nargs="*", help=", ".join(SUITES))
    parser.add_argument("--quick", action="store_true", help="less data, so rougher figures")
    parser.add_argument("--target", choices=native.vector_targets(), help="instruction set to use")


def run(options: argparse.Namespace) -> int:
    """Measure speed beside GNU Radio's own blocks. All run on one core, and are checked first."""
    from ..bench.measure import Bench

    suites = {name: load_suite(name) for name in options.suites or SUITES}
    target = options.target or native.vector_targets()[0]
    native.use_vector_target(target)
    bench = Bench(quick=options.quick)
    report = []
    for name, suite in suites.items():
        with progress(name):
            rows = list(suite(bench))
        report += [
            {"suite": name, **asdict(row), "ratio": row.ratio, "share_of_copy": row.share_of_copy}
            for row in rows
        ]
        if not options.json:
            headings = ("case", "ours ", "of a copy ", "peer", "its speed ", "ratio ", "note")
            print_table(headings, [row.cells() for row in rows], f"{name} ({target})")
            print()
    if options.json:
        print_json({"vector_target": target, "unit": "Mbit per CPU second", "results": report})
    else:
        print("Speeds are information Mbit per CPU second.")
    return DONE
