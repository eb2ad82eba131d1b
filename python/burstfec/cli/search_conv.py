# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec search conv."""

from __future__ import annotations

import argparse

from ..runtime.workers import Workers
from ..tables import selection
from .common import DONE, Commands, add_command, print_json, print_table, progress
from .parallel import add_worker_flags


def register_search(kinds: Commands) -> None:
    parser = add_command(kinds, "conv", run, "5 --symbols 12 --errors 4")
    parser.add_argument("length", metavar="LENGTH", type=int, help="the constraint length")
    parser.add_argument("--rate", default="1/2", metavar="K/N", help="default: %(default)s")
    parser.add_argument("--decoder", choices=selection.DECODERS, default=selection.DECODERS[0])
    parser.add_argument("--symbols", type=int, metavar="N", help="steps of syndrome in an address")
    parser.add_argument("--errors", type=int, metavar="N", help="the most errors in a pattern")
    parser.add_argument(
        "--tries",
        type=int,
        metavar="N",
        default=selection.DEFAULT_TRIES,
        help="if there are more codes, try so many at random (default: %(default)s)",
    )
    parser.add_argument("--seed", type=int, metavar="N", default=0, help="for that random choice")
    parser.add_argument("--top", type=int, metavar="N", default=10, help="codes to show")
    add_worker_flags(parser)


def run(options: argparse.Namespace) -> int:
    """Search for the convolutional code that suits a table decoder best. The best one first
    fails at the most errors, and there the least often."""
    k, _, n = options.rate.partition("/")
    if not (k.isdecimal() and n.isdecimal()):
        raise ValueError(f"--rate must be a fraction such as 2/3, not {options.rate!r}")
    if options.top < 1:
        raise ValueError("--top must be at least 1")
    sizes = options.symbols, options.errors
    specs = selection.candidates(
        options.length, int(n), int(k), options.decoder, *sizes, options.tries, options.seed
    )
    scores = []
    with (
        Workers(options.workers, options.scheduler) as workers,
        progress("codes", len(specs)) as update,
    ):
        for each in workers.map(selection.score, specs):
            scores.append(each)
            update(advance=1)
    best = selection.ranked(scores)[: options.top]
    if options.json:
        codes = [{**vars(each), "corrects": each.corrects} for each in best]
        print_json({"invertible": len(specs), "codes": codes})
        return DONE
    weights = range(min(best[-1].corrects + 1, len(best[0].failures) - 1), len(best[0].failures))
    print_table(
        (*(f"{weight} errors " for weight in weights), "free distance ", "spec"),
        [
            (
                *(str(each.failures[weight]) for weight in weights),
                str(each.free_distance),
                each.spec,
            )
            for each in best
        ],
        f"Patterns corrected wrongly, for the best of {len(specs)} codes with an inverse",
    )
    return DONE
