# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec rx."""

from __future__ import annotations

import argparse
import dataclasses
import math
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from typing import TYPE_CHECKING, BinaryIO

from ..files.output import check_outputs, writing
from ..files.protected import NotRecovered
from ..files.traces import TraceWriter
from ..iq.source import Source
from ..link.link_statistics import LinkStatistics
from ..link.speeds import RECEIVED_WIDTH, Speeds
from . import interrupts
from .common import DONE, Commands, add_command, print_json, progress
from .interrupts import remark
from .iq_options import LIVE_ENDS, RECORDINGS, positive, tuning_of
from .link_options import add_link_options, speeds_of

if TYPE_CHECKING:
    from ..link.file_rx import FileReception
    from ..link.reception import Reception


def register(commands: Commands) -> None:
    parser = add_command(commands, "rx", run, "photo.jpg --from air.cf32")
    add = parser.add_argument
    add("file", metavar="FILE", help="where to put it, or - for standard output")
    add(
        "--from",
        dest="end",
        metavar="SOURCE",
        required=True,
        help=f"{RECORDINGS}, rtlsdr, {LIVE_ENDS}",
    )
    add(
        "--timeout", metavar="SECONDS", type=positive, help="give up after so long with nothing new"
    )
    add("--trace", metavar="FILE", help="save what the receiver saw, for advise")
    add_link_options(parser, sending=False)


def run(options: argparse.Namespace) -> int:
    """Receive a file from burstfec tx. If some is missing, the rest is kept as FILE.partial.

    Repair packets are kept too, and a later run with the same FILE adds to them.
    """
    from ..link.file_rx import FileReception

    if options.trace:
        check_outputs([options.trace], [options.file, options.end], force=options.force)
    reception = None
    # The report comes after the file is safe, since printing can fail too.
    try:
        with _seekable_output(options.file, options.force) as target:
            with closing(LinkStatistics()) as statistics:
                reception = FileReception(options.code, target, statistics, _keep_as(options.file))
                sought = listen(reception, options, progress("receiving"))
            if statistics.trace_error:
                cause = statistics.trace_error.strerror
                remark(f"the trace {options.trace} ends early: {cause}")
            if problem := reception.problem(sought):
                raise NotRecovered(problem)
    except NotRecovered:
        assert reception is not None
        _report(reception, False, options)
        raise
    finally:
        if reception:
            reception.repair.close()
    reception.repair.discard_pieces()
    _report(reception, True, options)
    return DONE


def _keep_as(name: str) -> str | None:
    """Nothing is kept beside a pipe or a device."""
    return None if name == "-" or (os.path.exists(name) and not os.path.isfile(name)) else name


def listen(
    reception: Reception,
    options: argparse.Namespace,
    display: AbstractContextManager[Callable[..., None]],
) -> str:
    """Returns what was looked for, in words."""
    from ..iq.inputs import open_source

    given, search = speeds_of(options), options.search or 0
    least_rate, baud = given.settled()
    width = RECEIVED_WIDTH * baud + 2 * search
    with ExitStack() as stack:
        source = stack.enter_context(
            open_source(options.end, tuning_of(options), remark, width=width, least_rate=least_rate)
        )
        if options.trace:
            reception.statistics.trace = TraceWriter(options.trace, force=options.force)
        interrupted = stack.enter_context(interrupts.deferred())
        update = stack.enter_context(display)

        def stop() -> bool:
            completed, total = reception.progress
            update(completed=completed, total=total)
            return interrupted() or reception.stale_seconds > (options.timeout or math.inf)

        rate, bauds = _likely_speeds(source, given, options.end)
        for baud in bauds:
            reception.run(source, rate, baud, search, stop)
            if reception.heard_a_header or interrupted():
                break
    speeds = " or ".join(f"{baud:,.0f}" for baud in bauds)
    assumed = "" if source.rate else f", taking {rate:,.0f} samples a second"
    place = (
        f", {source.offset:+,.0f} Hz from the centre" if source.offset and not source.audio else ""
    )
    sought = f"at {speeds} Bd{place}{assumed} (--baud or --sps, --rate and --offset change that)"
    if reception.progress[1] is None and interrupted():
        remark(str(reception.problem(sought)))
        raise KeyboardInterrupt
    if source.doubt and not reception.heard_a_header:
        raise ValueError(source.doubt)
    return sought


def _likely_speeds(source: Source, given: Speeds, end: str) -> tuple[float, list[float]]:
    """The sample rate, and the symbol rates to try in turn."""
    from ..iq.radios import is_radio

    if is_radio(end) and source.rate:
        return source.rate, [given.settled()[1]]
    told = given.baud or given.sps or source.sps
    known = dataclasses.replace(given, rate=source.rate, sps=given.sps or source.sps)
    rate, baud = known.settled(audio=source.audio)
    # A recording at another rate was either sent at that rate, or at the usual one.
    usual = Speeds().settled()[1]
    may_be_usual = not told and source.repeatable and not source.audio and rate >= 2 * usual
    return rate, [baud, usual] if may_be_usual and baud != usual else [baud]


@contextmanager
def _seekable_output(name: str, force: bool) -> Iterator[BinaryIO]:
    """Pieces come in any order, so they are gathered first."""
    with writing(name, force=force, salvage=(NotRecovered,)) as target:
        if name != "-" and target.seekable() and target.name != name:
            with open(target.name, "r+b") as both_ways:
                yield both_ways
            return
        with tempfile.TemporaryFile() as spool:
            try:
                yield spool
            finally:
                spool.seek(0)
                shutil.copyfileobj(spool, target)


def _report(reception: FileReception, intact: bool, options: argparse.Namespace) -> None:
    incoming, statistics = reception.incoming, reception.statistics
    out = sys.stderr if options.file == "-" else sys.stdout
    if incoming.strangers and incoming.size is not None:
        remark(f"{incoming.strangers} packets of another transmission were ignored")
    repair = reception.repair
    if repair.damaged_pieces:
        remark(f"{repair.damaged_pieces:,} of the pieces that an earlier run kept were damaged")
    if options.json:
        outcome = {"intact": intact, "bytes": incoming.size, "received": incoming.received}
        if incoming is repair:
            outcome |= {"heard": repair.heard, "earlier": repair.earlier}
        print_json({**outcome, "gaps": incoming.gaps, **statistics.readings()}, out)
    elif incoming.size is not None:
        verdict = "intact" if intact else f"of {incoming.size:,}"
        verdict += f" ({repair.earlier:,} from earlier runs)" if repair.earlier else ""
        print(f"received {incoming.received:,} bytes {verdict}\n{statistics.summary()}", file=out)
