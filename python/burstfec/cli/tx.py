# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec tx."""

from __future__ import annotations

import argparse
import sys
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any

from ..files.output import reading
from ..link import DEFAULT_SPEC, MODES
from ..link.pieces import LARGEST_FILE
from ..link.speeds import WIDTH
from ..packets.repair.sender import MOST_SHARE
from . import tx_defaults
from .common import DONE, Commands, add_command, print_json, progress
from .iq_options import LIVE_ENDS, RECORDINGS, tuning_of
from .link_options import add_link_options, speeds_of

if TYPE_CHECKING:
    from ..iq.outputs import Sink

_FOR_EVER = -1
_LAST_SENDER = 255
_PASSES_TO_A_RECORDING = 2


def register(commands: Commands) -> None:
    parser = add_command(commands, "tx", run, "photo.jpg --to air.cf32")
    parser.add_argument("file", metavar="FILE", help="what to send, or - for standard input")
    parser.add_argument(
        "--to", dest="end", metavar="DEST", required=True, help=f"{RECORDINGS}, {LIVE_ENDS}"
    )
    parser.add_argument(
        "--mode",
        choices=MODES,
        help="robust for the weakest signals, standard, fast for strong ones, or custom with "
        "--code (default: standard, or custom if --code is given)",
    )
    parser.add_argument(
        "--sender",
        metavar="NUMBER",
        type=_sender,
        default=0,
        help="this station's, from 0 to 255",
    )
    parser.add_argument(
        "--repair",
        metavar="SHARE",
        type=_share,
        help="add so many repair packets for each of the file's, as in 0.3; "
        "any packets that add up to the file's size rebuild it",
    )
    parser.add_argument(
        "--repeat",
        metavar="PASSES",
        type=_passes,
        nargs="?",
        default=1,
        const=_FOR_EVER,
        help="send it again, as fresh repair packets, so that a receiver can fill its gaps; "
        "with no number, until stopped (twice to a recording)",
    )
    add_link_options(parser, sending=True)


def _passes(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 1 << 32:
        raise argparse.ArgumentTypeError(f"must be a count of passes, not {text!r}")
    return int(text)


def _share(text: str) -> float:
    with suppress(ValueError):
        if 0 <= (share := float(text)) <= MOST_SHARE:
            return share
    raise argparse.ArgumentTypeError(f"must be from 0 to {MOST_SHARE}, as in 0.3, not {text!r}")


def _sender(text: str) -> int:
    if not text.isdecimal() or int(text) > _LAST_SENDER:
        raise argparse.ArgumentTypeError(f"must be from 0 to {_LAST_SENDER}, not {text!r}")
    return int(text)


def _air_format(options: argparse.Namespace) -> dict[str, Any]:
    mode = options.mode or ("standard" if options.code is None else "custom")
    spec = DEFAULT_SPEC if options.code is None else options.code
    if mode != "custom" and spec != DEFAULT_SPEC:
        raise ValueError(f"the mode {mode} has its own code; --code serves only --mode custom")
    return {"spec": spec, "mode": mode, "sender": options.sender}


def open_sink(options: argparse.Namespace) -> tuple[Sink, float]:
    """With the symbol rate."""
    from ..iq.outputs import Sink

    tuning, rate, baud = tx_defaults.settled(options.end, tuning_of(options), speeds_of(options))
    return Sink(options.end, tuning, rate=rate, width=WIDTH * baud, force=options.force), baud


def run(options: argparse.Namespace) -> int:
    """Send a file over the link, to a recording or a radio."""
    from ..iq.inputs import is_live
    from ..link.file_tx import FileTransmission

    live, passes, air_format = is_live(options.end), options.repeat, _air_format(options)
    if passes == _FOR_EVER:
        passes = None if live else _PASSES_TO_A_RECORDING
    with reading(options.file, seekable=True, limit=LARGEST_FILE) as file:
        sink, baud = open_sink(options)
        sending = FileTransmission(file, sink, baud, passes, repair=options.repair, **air_format)
        try:
            with closing(sending), progress("sending", sending.total_frames) as update:
                sending.run(lambda: update(advance=1))
        except KeyboardInterrupt:
            if not live:
                raise
            # Ctrl-C is the way to end --repeat, but only once the whole file has gone out.
            if passes or sending.parts_sent < sending.frames_in_a_pass:
                _report(sending.sent(), sending.outgoing.size, options)
                raise
    _report(sending.sent(), sending.outgoing.size, options)
    return DONE


def _report(sent: dict[str, float], size: int, options: argparse.Namespace) -> None:
    out = sys.stderr if options.end == "-" else sys.stdout
    if options.json:
        print_json(sent, out)
        return
    share = f" of {size:,}" if sent["bytes"] < size else ""
    plural = "" if sent["frames"] == 1 else "s"
    print(
        f"sent {sent['bytes']:,}{share} bytes in {sent['frames']:,} frame{plural}, "
        f"{sent['symbols']:,} symbols; overall rate {sent['rate']:.3f}",
        file=out,
    )
