# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec tx."""

from __future__ import annotations

import argparse
import dataclasses
import sys

from ..files.output import reading
from ..link.speeds import WIDTH, audio_carrier
from .common import DONE, Commands, add_command, print_json, progress
from .iq_options import LIVE_ENDS, RECORDINGS, tuning_of
from .link_options import add_link_options, speeds_of

_FOR_EVER = -1
_PASSES_TO_A_RECORDING = 2


def register(commands: Commands) -> None:
    parser = add_command(commands, "tx", run, "photo.jpg --to air.cf32")
    parser.add_argument("file", metavar="FILE", help="what to send, or - for standard input")
    parser.add_argument(
        "--to", dest="end", metavar="DEST", required=True, help=f"{RECORDINGS}, {LIVE_ENDS}"
    )
    parser.add_argument(
        "--repeat",
        metavar="PASSES",
        type=_passes,
        nargs="?",
        default=1,
        const=_FOR_EVER,
        help="send it again, so that a receiver can fill its gaps; "
        "with no number, until stopped (twice to a recording)",
    )
    add_link_options(parser, sending=True)


def _passes(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 1 << 32:
        raise argparse.ArgumentTypeError(f"must be a count of passes, not {text!r}")
    return int(text)


def run(options: argparse.Namespace) -> int:
    """Send a file over the link, to a recording or a radio."""
    from ..iq.inputs import is_live
    from ..iq.outputs import Sink, takes_audio
    from ..link.file_tx import FileTransmission

    tuning, live, passes = tuning_of(options), is_live(options.end), options.repeat
    audio = takes_audio(options.end, tuning)
    rate, baud = speeds_of(options).settled(audio=audio)
    if audio and tuning.offset is None:
        tuning = dataclasses.replace(tuning, offset=audio_carrier(baud))
    if passes == _FOR_EVER:
        passes = None if live else _PASSES_TO_A_RECORDING
    with reading(options.file, seekable=True) as file:
        sink = Sink(options.end, tuning, rate=rate, width=WIDTH * baud, force=options.force)
        sending = FileTransmission(file, options.code, sink, baud, passes)
        try:
            with progress("sending", sending.total_frames) as update:
                sending.run(lambda: update(advance=1))
        except KeyboardInterrupt:
            if not live:
                raise
            # Ctrl-C is the way to end --repeat, but only once the whole file has gone out.
            if passes or sending.frames_sent < sending.frames_in_a_pass:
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
    print(
        f"sent {sent['bytes']:,}{share} bytes in {sent['frames']:,} frames, "
        f"{sent['symbols']:,} symbols; overall rate {sent['rate']:.3f}",
        file=out,
    )
