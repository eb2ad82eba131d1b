# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that tx, rx and trial share."""

from __future__ import annotations

import argparse
import math

from ..iq.raw import FORMATS
from ..link import DEFAULT_SPEC
from ..link.speeds import Speeds
from .iq_options import add_tuning, positive


def add_link_options(
    parser: argparse.ArgumentParser, *, sending: bool, with_code: bool = True
) -> None:
    add = parser.add_argument
    if with_code:
        add(
            "--code",
            metavar="SPEC",
            default=None if sending else DEFAULT_SPEC,
            help=f"for the mode custom; the same at both ends (default: {DEFAULT_SPEC})",
        )
    add("--sps", type=positive, help="samples per symbol, in place of --baud (default: 4)")
    add("--format", choices=FORMATS, help="of a recording whose name does not tell")
    add("--force", action="store_true", help="replace existing files")
    add_tuning(parser, sending=sending)


def speeds_of(options: argparse.Namespace) -> Speeds:
    rate, baud, sps = options.rate, options.baud, options.sps
    if rate and baud and sps and not math.isclose(rate, baud * sps, rel_tol=1e-5):
        raise ValueError("--rate is not --baud times --sps; give two of the three")
    return Speeds(rate, baud, sps)
