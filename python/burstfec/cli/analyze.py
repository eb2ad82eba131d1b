# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec analyze."""

from __future__ import annotations

import argparse

from ..analysis.description import Analysis, analyze, summary
from ..files.output import check_outputs
from ..sim import plots
from .common import DONE, Commands, add_command, print_table, progress
from .trace_options import TRACE_HELP, add_trace_flags, load_trace


def register(commands: Commands) -> None:
    parser = add_command(commands, "analyze", run, "link.trace --plot fit.pdf")
    parser.add_argument("trace", metavar="TRACE", nargs="+", help=f"{TRACE_HELP}; or SENT RECEIVED")
    parser.add_argument(
        "--density", type=float, default=0.1, help="least share of errors in a burst (default: 0.1)"
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the fit: .pdf, .svg, .eps or .png")
    parser.add_argument("--force", action="store_true", help="replace an existing plot")
    add_trace_flags(parser)


def run(options: argparse.Namespace) -> int:
    """Describe the bursts of a measured link. It also fits channel models that simulate takes."""
    check_outputs([options.plot], options.trace, force=options.force)
    if options.plot:
        plots.plot_kind(options.plot)
    trace = load_trace(options.trace, options)
    with progress("fitting"):
        found = analyze(trace, density=options.density)
    if options.json:
        print(found.to_json())
    else:
        _print(found)
    if options.plot:
        plots.save_plot(found.plot(), options.plot, force=options.force)
    return DONE


def _print(found: Analysis) -> None:
    trace = found.trace
    print(f"{len(trace.positions):,} errors in {trace.bits:,} bits: BER {trace.error_rate:.2e}")
    print(
        f"{len(found.bursts):,} bursts of density {found.density:g} or more, "
        f"and {found.lone_errors:,} lone errors\n"
    )
    names = {"length": "burst length", "weight": "errors in a burst", "gap": "gap between bursts"}
    rows = [
        [names[name], *(f"{x:,.{key == 'mean':d}f}" for key, x in summary(values).items())]
        for name, values in found.distributions().items()
        if len(values)
    ]
    if rows:
        print_table(["", "mean ", "least ", "10% ", "median ", "90% ", "99% ", "most "], rows)
        print()
    for fit, label in zip(found.models, ("Best fit: ", "Next best:"), strict=False):
        print(label, fit.spec)
    for note in found.notes:
        print(note)
