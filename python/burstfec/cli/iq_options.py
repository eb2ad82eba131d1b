# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of recordings and radios, which deframe, rx and tx share."""

from __future__ import annotations

import argparse
import math
import re

from ..iq.source import Tuning

RECORDINGS = "a recording (.cf32, .cu8, .cs8, .cs16, .sigmf, .wav, .flac, or - for a pipe)"
LIVE_ENDS = "uhd[:ARGS] for a USRP, soapy:ARGS, or tcp://127.0.0.1:PORT for ZeroMQ"
_PREFIXES = {"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
# Beyond any radio, and small enough that products of such numbers stay finite.
_SIZES = (1e-6, 1e15)


def number(text: str) -> float:
    parts = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)([kKMG]?)", text.strip())
    value = float(parts[1]) * _PREFIXES[parts[2]] if parts else math.nan
    if not (value == 0 or _SIZES[0] <= abs(value) <= _SIZES[1]):
        raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 20, 1e6 or 433.92M")
    # 2.048 * 1e6 and its like must come out whole.
    return float(f"{value:.15g}")


def positive(text: str) -> float:
    if (value := number(text)) <= 0:
        raise argparse.ArgumentTypeError(f"must be above 0, not {text}")
    return value


def _not_negative(text: str) -> float:
    return 0.0 if number(text) == 0 else positive(text)


def add_tuning(parser: argparse.ArgumentParser, *, sending: bool) -> None:
    # argparse would take -300k for an option, and has no public way to be told otherwise.
    parser._negative_number_matcher = re.compile(r"-\.?\d")  # noqa: SLF001
    add = parser.add_argument_group(
        "recordings and radios (in Hz, such as 48k or 2.4M)"
    ).add_argument
    add("--rate", type=positive, help="samples a second, unless the recording states them")
    add("--baud", type=positive, help="symbols a second")
    add("--freq", type=positive, help="the signal's frequency; a radio needs it")
    add(
        "--offset",
        type=number,
        help="the signal's distance from the centre, or its place in the audio band",
    )
    if not sending:
        add("--search", type=_not_negative, help="how far to look either side of that")
    add("--gain", type=number, help=f"in dB (default: {'the least' if sending else 'moderate'})")
    add("--antenna", help="the radio's port, such as TX/RX")


def tuning_of(options: argparse.Namespace) -> Tuning:
    return Tuning(
        options.rate, options.freq, options.offset, options.gain, options.antenna, options.format
    )
