# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec trial."""

from __future__ import annotations

import argparse
import secrets
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from ..files.output import check_outputs, write_text
from ..files.protected import NotRecovered
from ..link.link_statistics import LinkStatistics
from ..trial import DEFAULT_ENTRIES, MOST_ROUNDS
from . import rx, tx
from .common import DONE, Commands, add_command, print_json, print_table, progress, table_of
from .interrupts import remark
from .iq_options import LIVE_ENDS, RECORDINGS, positive
from .link_options import add_link_options

if TYPE_CHECKING:
    from rich.table import Table

    from ..trial.receiving import TrialReception
    from ..trial.scores import Score

# So many tell the default entries apart on a clean path.
ROUNDS_TO_A_RECORDING = 30
_REFRESH_SECONDS = 0.5


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "trial",
        help="compare codes and modes over a real path",
        description="Compare codes and modes over a real path.",
        epilog="example: burstfec trial send --to air.cf32; burstfec trial receive --from air.cf32",
    )
    ends = parser.add_subparsers(metavar="END", required=True)
    parser = add_command(ends, "send", send, '"uncoded()" "rs(n=255, k=223)" fast --to air.cf32')
    add = parser.add_argument
    add(
        "entries",
        metavar="ENTRY",
        nargs="*",
        default=DEFAULT_ENTRIES,
        help=f"a spec or a mode (default: {'; '.join(DEFAULT_ENTRIES)})",
    )
    add("--to", dest="end", metavar="DEST", required=True, help=f"{RECORDINGS}, {LIVE_ENDS}")
    add(
        "--rounds",
        metavar="N",
        type=_rounds,
        help="how many frames of each entry "
        f"(default: until stopped, or {ROUNDS_TO_A_RECORDING} to a recording)",
    )
    add_link_options(parser, sending=True, with_code=False)

    parser = add_command(ends, "receive", receive, "--from air.cf32 --report trial.html")
    add = parser.add_argument
    sources = f"{RECORDINGS}, rtlsdr, {LIVE_ENDS}"
    add("--from", dest="end", metavar="SOURCE", required=True, help=sources)
    add("--report", metavar="FILE", help="write a web page with the plots")
    add("--trace", metavar="FILE", help="save what the receiver saw, for simulate and advise")
    add("--timeout", metavar="SECONDS", type=positive, help="stop after so long with no frame")
    add_link_options(parser, sending=False, with_code=False)


def _rounds(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) <= MOST_ROUNDS:
        raise argparse.ArgumentTypeError(f"must be from 1 to {MOST_ROUNDS:,}, not {text!r}")
    return int(text)


def send(options: argparse.Namespace) -> int:
    """Send known frames in each spec or mode by turns, to a recording or a radio."""
    from ..iq.inputs import is_live
    from ..trial.plan import Plan
    from ..trial.sending import TrialTransmission

    live = is_live(options.end)
    rounds = options.rounds or (None if live else ROUNDS_TO_A_RECORDING)
    plan = Plan.of(options.entries, rounds, secrets.randbits(32))
    sending, interrupted = TrialTransmission(plan, *tx.open_sink(options)), False
    try:
        with progress("sending", rounds) as update:
            sending.run(lambda: update(advance=1))
    except KeyboardInterrupt:
        if not live:
            raise
        interrupted = True
    sent, out = sending.sent(), sys.stderr if options.end == "-" else sys.stdout
    if options.json:
        print_json(sent, out)
    else:
        entries = "1 entry" if len(plan.names) == 1 else f"{len(plan.names)} entries"
        plural = "" if sent["rounds"] == 1 else "s"
        print(
            f"sent {sent['rounds']:,} round{plural} of {entries}, {sent['symbols']:,} symbols "
            f"in {sent['seconds']:,.1f} s",
            file=out,
        )
    # Ctrl-C is the way to end a trial that has no number of rounds.
    if interrupted and rounds:
        raise KeyboardInterrupt
    return DONE


def receive(options: argparse.Namespace) -> int:
    """Receive a trial, and rank its entries. It needs to be told none of them."""
    from ..trial.receiving import TrialReception
    from ..trial.scores import judge
    from ..trial.table import HEADINGS, rows

    if "-" in (options.report, options.trace):
        raise ValueError("the table goes to standard output; give --report and --trace files")
    check_outputs([options.report, options.trace], [options.end], force=options.force)
    with closing(LinkStatistics()) as statistics:
        reception = TrialReception(statistics)
        problem = reception.problem(rx.listen(reception, options, _live_table(reception)))
    if statistics.trace_error:
        remark(f"the trace {options.trace} ends early: {statistics.trace_error.strerror}")
    if problem or not reception.board:
        if options.json:
            print_json({"entries": [], "winner": None, "verdict": problem, "remarks": []})
        raise NotRecovered(problem)
    scores, remarks = reception.board.scores(), reception.remarks()
    verdict = judge(scores)
    # Hours of results go to both places, whichever of the two fails.
    try:
        if options.json:
            entries = [
                score.as_json() | {"rank": verdict.ranking.index(entry) + 1}
                for entry, score in enumerate(scores)
            ]
            winner = None if verdict.winner is None else scores[verdict.winner].name
            outcome = {"winner": winner, "verdict": verdict.sentence, "remarks": remarks}
            print_json({"entries": entries, **outcome})
        else:
            if sys.stdout.isatty():
                from rich.console import Console

                Console().print(_narrow_table(scores, verdict.ranking))
            else:
                print_table(HEADINGS, rows(scores, verdict.ranking))
            print("", verdict.sentence, *remarks, sep="\n")
    finally:
        if options.report:
            from ..trial.report import page

            text = page(reception.board, reception.path, options.end, remarks)
            write_text(options.report, text, force=options.force)
    return DONE


def _narrow_table(scores: list[Score], ranking: list[int]) -> Table:
    """It fits 80 columns, where only the names are wrapped."""
    from ..trial.table import HEADINGS, rows

    table = table_of(HEADINGS, rows(scores, ranking, narrow=True))
    table.padding = 0
    for heading, column in zip(HEADINGS, table.columns, strict=True):
        column.no_wrap = heading != "entry"
    return table


@contextmanager
def _live_table(reception: TrialReception) -> Iterator[Callable[..., None]]:
    """On a terminal, and nothing elsewhere. Call the result to bring it up to date."""
    if not sys.stderr.isatty():
        yield lambda **_: None
        return
    from rich.console import Console, Group
    from rich.live import Live
    from rich.text import Text

    from ..trial.scores import judge

    due = 0.0

    def update(completed: int, total: int | None) -> None:
        nonlocal due
        if time.monotonic() < due:
            return
        due = time.monotonic() + _REFRESH_SECONDS
        if not reception.board:
            last = reception.refusal and f"; the last cannot be followed: {reception.refusal}"
            live.update(Text(f"listening for a trial's plan{last}"), refresh=True)
            return
        scores = reception.board.scores()
        verdict = judge(scores)
        state = f"round {completed:,}" + (f" of {total:,}" if total else "")
        if (silent := reception.stale_seconds) >= 2:
            state += f"; nothing heard for {silent:,.0f} s"
        if reception.heard_another:
            state += "; another trial was heard, and is not counted"
        table = _narrow_table(scores, verdict.ranking)
        live.update(Group(Text(state), table, Text(verdict.sentence)), refresh=True)

    console = Console(stderr=True)
    with Live(
        Text(), console=console, auto_refresh=False, transient=True, redirect_stdout=False
    ) as live:
        yield update
