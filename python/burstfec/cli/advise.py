# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec advise."""

from __future__ import annotations

import argparse
import textwrap

from ..advice import report
from ..advice.advisor import advise
from ..analysis.description import analyze
from ..files.output import check_outputs, write_text
from .common import DONE, NOT_RECOVERED, Commands, add_command, print_table, progress
from .parallel import add_worker_flags
from .trace_options import TRACE_HELP, add_trace_flags, count, load_trace


def rate(text: str) -> float:
    """Such as 0.75 or 3/4."""
    above, slash, below = text.partition("/")
    if slash and float(below) == 0:
        raise ValueError(text)
    return float(above) / float(below if slash else 1)


def register(commands: Commands) -> None:
    parser = add_command(commands, "advise", run, "link.trace --min-rate 3/4 --max-latency 20000")
    parser.add_argument("trace", metavar="TRACE", nargs="*", help=f"{TRACE_HELP}; or SENT RECEIVED")
    for flag, kind, name, what in (
        (
            "--channel",
            str,
            "MODEL",
            "in place of a trace, such as 'rayleigh(doppler=1e-3) | awgn(snr_db=6)'",
        ),
        ("--burst", count, "B", "without a trace: the longest burst, in bits"),
        ("--guard", count, "G", "and the fewest clean bits between bursts"),
        ("--min-rate", rate, "R", "information bits per channel bit, such as 0.75 or 3/4"),
        ("--max-latency", count, "BITS", "delay of encoder and decoder, in channel bits"),
        ("--target-ber", float, "BER", "without --min-rate, the highest rate that meets it wins"),
        ("--grc", str, "FILE", "write a flowgraph with the winner"),
        ("--report", str, "FILE", "write an HTML page"),
    ):
        parser.add_argument(flag, type=kind, metavar=name, help=what)
    parser.add_argument(
        "--force", action="store_true", help="replace an existing flowgraph or page"
    )
    add_worker_flags(parser)
    add_trace_flags(parser)


def run(options: argparse.Namespace) -> int:
    """Find the best code for a measured link. It chooses on one half of the trace, and reports on
    the other."""
    check_outputs([options.grc, options.report], options.trace, force=options.force)
    trace = load_trace(options.trace, options) if options.trace else None
    keys = (
        "channel",
        "burst",
        "guard",
        "min_rate",
        "max_latency",
        "target_ber",
        "workers",
        "scheduler",
    )
    with progress("trying codes", total=1) as update:
        given = {key: getattr(options, key) for key in keys}
        advice = advise(trace, progress=lambda share: update(completed=share), **given)

    if options.json:
        print(advice.to_json())
    else:
        verdict, *reasons = (textwrap.fill(reason, 100) for reason in advice.reasons)
        print(verdict)
        if advice.candidates:
            print()
            print_table(advice.headings(), advice.rows())
            print("", *reasons, sep="\n")
        if advice.use:
            print(f"\nUse: {advice.use}")
    if options.report:
        subject = (
            " and ".join(options.trace) or options.channel or f"bursts of {options.burst:,} bits"
        )
        page = report.page(advice, subject, analyze(trace) if trace else None)
        write_text(options.report, page, force=options.force)
    if not advice.candidates:
        return NOT_RECOVERED
    if options.grc:
        write_text(options.grc, report.flowgraph(advice), force=options.force)
    return DONE
