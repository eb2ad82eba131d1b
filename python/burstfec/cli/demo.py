# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec demo."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..core.channels import Channel
from ..core.codes import Code
from ..core.structure import with_hard_decoders
from ..demo import flowgraph
from ..files.output import check_free, reading, writing
from .common import DONE, NOT_RECOVERED, Commands, add_command, print_json, print_table, progress

LARGEST_FILE = 64 << 20


def register(commands: Commands) -> None:
    parser = add_command(commands, "demo", run, 'notes.txt --code "cyclic(n=15, k=9, depth=40)"')
    parser.add_argument("file", metavar="FILE", nargs="?", help="default: a built-in text")
    default = "default: %(default)s"
    parser.add_argument("--code", metavar="SPEC", default=flowgraph.DEFAULT_CODE, help=default)
    parser.add_argument(
        "--channel", metavar="MODEL", default=flowgraph.DEFAULT_CHANNEL, help=default
    )
    parser.add_argument("--seed", type=int, default=1, help=default)
    parser.add_argument("--picture", metavar="PNG", default="burstfec-demo.png", help=default)
    parser.add_argument("--force", action="store_true", help="replace any file of that name")


def run(options: argparse.Namespace) -> int:
    """Send a file over a simulated bursty DQPSK link. It goes uncoded, and through each decoder."""
    from ..demo import picture

    code, model = Code(options.code), Channel(options.channel, options.seed).spec
    force = options.force or picture.is_ours(Path(options.picture))
    check_free(Path(options.picture), force=force)
    data = _read(options.file) if options.file else flowgraph.sample_text()
    if (hard := with_hard_decoders(code)) == code:
        runs = {"without the code": None, "with the code": code}
    else:
        runs = {"without the code": None, "the paper's decoder": hard, "the soft decoder": code}
    with progress("sending"):
        sent = {name: flowgraph.send(data, runs[name], model, options.seed) for name in runs}
    plain, *paper, coded = sent.values()
    with writing(options.picture, force=force) as target:
        picture.draw(flowgraph.first_levels(data, model, options.seed), sent, target)

    intact = len(coded.wrong_bits) == 0
    if options.json:
        print_json(
            {
                "spec": code.spec,
                "channel": model,
                "bytes": len(data),
                "uncoded_errors": len(plain.wrong_bits),
                "paper_errors": len(paper[0].wrong_bits) if paper else None,
                "coded_errors": len(coded.wrong_bits),
                "corrected_bits": coded.corrected_bits,
                "failed_words": coded.failed_words,
                "guessed_words": coded.guessed_words,
                "intact": intact,
                "picture": options.picture,
            }
        )
    else:
        rows = [
            ("file", f"{options.file or 'a built-in text'}, {len(data):,} bytes"),
            ("channel", options.channel),
            ("code", f"{options.code}, rate {code.rate:.2f}"),
            *(
                (name, _verdict(each) + _work(each) * bool(runs[name]))
                for name, each in sent.items()
            ),
            ("picture", options.picture),
        ]
        print_table(("", ""), rows, "A file over a simulated DQPSK link")
        if not intact:
            print("\nThese bursts are too much for this code. Try more depth, or an interleaver.")
    return DONE if intact else NOT_RECOVERED


def _read(name: str) -> bytes:
    with reading(name) as source:
        data = source.read(LARGEST_FILE + 1)
    if not data:
        raise ValueError(f"{name} is empty, so there is nothing to send")
    if len(data) > LARGEST_FILE:
        raise ValueError(f"the demo takes files of up to {LARGEST_FILE >> 20} MiB")
    return data


def _verdict(transfer: flowgraph.Transfer) -> str:
    wrong = len(transfer.wrong_bits)
    return f"damaged: {wrong:,} wrong bits" if wrong else "intact"


def _work(transfer: flowgraph.Transfer) -> str:
    counts = f"{transfer.corrected_bits:,} bits corrected, {transfer.failed_words:,} words failed"
    guessed = f", {transfer.guessed_words:,} unchecked" * bool(transfer.guessed_words)
    return f" ({counts}{guessed})"
