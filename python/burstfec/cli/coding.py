# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec encode and burstfec decode."""

from __future__ import annotations

import argparse
import sys
from dataclasses import asdict

from ..core.codes import Code
from ..files import protected
from ..files.output import reading, writing
from .common import DONE, Commands, add_command, print_json, progress


def register(commands: Commands) -> None:
    for name, run, example, spec_help in (
        ("encode", run_encode, '"fire(burst=8, k=512)" photo.jpg photo.bfec', "the code"),
        ("decode", run_decode, "auto photo.bfec photo.jpg", "the code, or auto for the header's"),
    ):
        parser = add_command(commands, name, run, example)
        parser.add_argument("spec", metavar="SPEC", help=spec_help)
        parser.add_argument("input", metavar="IN", help="a file, or - for standard input")
        parser.add_argument("output", metavar="OUT", help="a file, or - for standard output")
        parser.add_argument("--raw", action="store_true", help="the coded stream, with no header")
        parser.add_argument("--force", action="store_true", help="replace OUT if it exists")


def run_encode(options: argparse.Namespace) -> int:
    """Protect a file with a code. A header records the spec, the length and a checksum."""
    code = Code(options.spec)
    with (
        reading(options.input, seekable=not options.raw) as source,
        writing(options.output, force=options.force) as target,
        progress("encoding"),
    ):
        if options.raw:
            length, _ = protected.encode_raw(code, source, target)
        else:
            length = protected.encode(code, source, target)
    _report(options, {"spec": code.spec, "length": length}, f"encoded {length:,} bytes")
    return DONE


def run_decode(options: argparse.Namespace) -> int:
    """Restore a protected file. The result is proved against the checksum in its header."""
    code = None if options.spec.strip().lower() == "auto" else Code(options.spec)
    try:
        with (
            reading(options.input, seekable=not options.raw) as source,
            writing(options.output, force=options.force, salvage=(protected.NotRecovered,)) as out,
            progress("decoding"),
        ):
            if not options.raw:
                outcome = protected.decode(code, source, out)
            elif code is None:
                raise ValueError("a raw stream has no header, so give its spec in place of 'auto'")
            else:
                outcome = protected.decode_raw(code, source, out)
    except protected.NotRecovered as error:
        damaged = [[part.start, part.stop - 1] for part in error.damaged]
        _report(options, {"status": "failed", "cause": str(error), "damaged": damaged}, "")
        raise
    for remark in outcome.remarks:
        print(f"burstfec: note: {remark}", file=sys.stderr)
    proof = "no checksum to prove them" if options.raw else "checksum verified"
    summary = (
        f"decoded {outcome.length:,} bytes, {outcome.corrected_bits:,} bits corrected, {proof}"
    )
    _report(options, asdict(outcome), summary)
    return DONE


def _report(options: argparse.Namespace, facts: dict[str, object], summary: str) -> None:
    stream = sys.stderr if options.output == "-" else sys.stdout
    if options.json:
        print_json(facts, stream)
    elif summary:
        print(summary, file=sys.stderr)
