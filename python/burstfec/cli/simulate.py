# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec simulate."""

from __future__ import annotations

import argparse
import hashlib
import os
import sys
from pathlib import Path

from ..burstfec_python import VERSION
from ..files.output import check_outputs, write_text
from ..files.traces import LinkTrace
from ..sim import plots
from ..sim.results import REPLAYED, Results
from ..sim.simulation import simulate
from ..sim.sweeps import parse_sweep
from .common import DONE, Commands, add_command, print_table, progress
from .parallel import add_worker_flags
from .trace_options import TRACE_HELP, add_trace_flags, count, load_trace


def register(commands: Commands) -> None:
    example = 'uncoded "conv(polys=[79, 109])" --channel awgn --sweep ebn0_db=1:4 --plot ber.pdf'
    parser = add_command(commands, "simulate", run, example)
    parser.add_argument(
        "specs", metavar="SPEC", nargs="+", help="a code, uncoded, or a mode of the link"
    )
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--channel", metavar="MODEL", help="such as 'dense(length=50, gap=1e4)'")
    source.add_argument(
        "--trace", metavar="FILE", nargs="+", help=f"replay {TRACE_HELP}, or SENT RECEIVED"
    )
    parser.add_argument(
        "--sweep",
        metavar="KEY=VALUES",
        help="a channel parameter, or ebn0_db for awgn: A,B,C or START:STOP:STEP or START:STOP:x10",
    )
    for flag, default, what in (
        ("--events", "100", "stop a point after so many clusters of errors"),
        ("--max-bits", "1e9", "or after so many information bits"),
        ("--seed", "0", "of the data and the noise"),
    ):
        parser.add_argument(
            flag, type=count, default=default, metavar="N", help=f"{what} (default: {default})"
        )
    parser.add_argument(
        "--frame-bits",
        type=count,
        metavar="N",
        help="information bits in a frame (default: 1024, or frames as long as the link's trace's)",
    )
    parser.add_argument("--packets", action="store_true", help="encode each frame on its own")
    parser.add_argument("--results", metavar="FILE", help="keep JSON results here, and resume them")
    parser.add_argument("--csv", metavar="FILE", help="write a table; - is standard output")
    parser.add_argument("--plot", metavar="FILE", help="write a .pdf, .svg, .eps or .png plot")
    parser.add_argument("--plot-rate", choices=("ber", "fer", "undetected"), default="ber")
    parser.add_argument("--force", action="store_true", help="replace an existing table or plot")
    add_worker_flags(parser)
    add_trace_flags(parser)


def run(options: argparse.Namespace) -> int:
    """Measure the error rates of codes on a channel. All of them meet the same noise, and an
    interrupted run resumes when it is given again."""
    inputs = [*(options.trace or []), *filter(None, [options.results])]
    check_outputs([options.csv, options.plot], inputs, force=options.force)
    if options.plot:
        plots.plot_kind(options.plot)
    if options.json and options.csv == "-":
        raise ValueError("--json and --csv - both want standard output")
    if options.channel and "." in options.channel and os.path.isfile(options.channel):
        raise ValueError(f"--channel takes a model; for a file, give --trace {options.channel}")
    sweep = parse_sweep(options.sweep) if options.sweep else None
    channel = load_trace(options.trace, options) if options.trace else options.channel
    resume = options.results or _checkpoint(options, str(channel))
    if resume and Path(resume).is_file():
        print(f"burstfec: resuming from {resume}", file=sys.stderr)

    with progress("simulating", total=1) as update:
        results = simulate(
            options.specs,
            channel,
            sweep,
            events=options.events,
            max_bits=options.max_bits,
            frame_bits=options.frame_bits,
            packets=options.packets,
            seed=options.seed,
            workers=options.workers,
            scheduler=options.scheduler,
            resume=resume,
            progress=lambda share: update(completed=share),
        )
    for point in results.points:
        if isinstance(channel, LinkTrace) and not point.channel.startswith(REPLAYED):
            remark = "does not fit the link's frames, so it met hard decisions"
            print(f"burstfec: note: {point.label} {remark}", file=sys.stderr)
    if options.json:
        print(results.to_json())
    elif options.csv != "-":
        _print(results)
    if options.csv:
        write_text(options.csv, results.to_csv(), force=options.force)
    if options.plot:
        plots.save_plot(results.plot(options.plot_rate), options.plot, force=options.force)
    if resume and not options.results:
        Path(resume).unlink(missing_ok=True)
    return DONE


def _checkpoint(options: argparse.Namespace, channel: str) -> Path | None:
    """A file in the user's cache that only the same simulation would name, if there is a cache."""
    keys = ("specs", "sweep", "events", "max_bits", "frame_bits", "packets", "seed")
    identity = ascii([VERSION, channel, *(getattr(options, key) for key in keys)])
    folder = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "burstfec")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    name = f"simulate-{hashlib.sha256(identity.encode()).hexdigest()[:16]}.json"
    return folder / name if os.access(folder, os.W_OK) else None


def _print(results: Results) -> None:
    swept = [f"{results.parameter} "] if results.parameter else []
    headings = [*swept, "bits ", "events ", "BER (95% interval)", "FER ", "undetected "]
    for points in results.curves().values():
        rows = [
            [
                *([f"{point.value:g}"] if swept else []),
                f"{point.bits:.1e}",
                str(point.events),
                str(point.ber),
                *(f"{r.value:.2e}" if r.count else str(r) for r in (point.fer, point.undetected)),
                f"{point.channel_ber.value:.2e}",
                f"{'' if point.ber.count else '> '}{point.improvement:.3g}",
            ]
            for point in points
        ]
        title = f"{points[0].label}, rate {points[0].rate:.3g}"
        print_table([*headings, "channel BER ", "improvement "], rows, title)
        print()
