# SPDX-License-Identifier: GPL-3.0-or-later
"""What recording programs state in the names of their files."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

_NUMBER = r"\d+(?:\.\d+)?(?:e\+\d\d)?"
_PREFIXES = {"k": 1e3, "M": 1e6}
_RAIL_TYPES = {"fc.raw": "cf32", "f32": "cf32", "s16": "cs16", "s8": "cs8", "u8": "cu8"}
_PATTERNS = [
    # GQRX: gqrx_20240131_120000_433920000_2000000_fc.raw
    r"gqrx_\d{8}_\d{6}_(?P<centre>\d+)_(?P<rate>\d+)_(?P<rails>(?i:fc\.raw))$",
    # SatDump: 2024-01-31_12-00-00_2000000SPS_433920000Hz.s16
    r"_(?P<rate>\d+)SPS_(?P<centre>\d+)Hz.*\.(?P<rails>\w+)$",
    # osmocom_fft: name-f4.339200e+08-s2.000000e+06-t20240131120000.cfile
    rf"-f(?P<centre>{_NUMBER})-s(?P<rate>{_NUMBER})-t\d+",
    # rtl_433: g001_433.92M_250k.cu8
    rf"_(?P<centre>{_NUMBER}M)_(?P<rate>{_NUMBER}k)\.\w+$",
    # SDR# and HDSDR: SDRSharp_20240131_120000Z_433920000Hz_IQ.wav, or with kHz and RF
    r"_(?P<centre>\d+k?)Hz_(?:IQ|RF)\b",
    # SDR++: baseband_433920000Hz_12-00-00_31-01-2024.wav
    r"^baseband_(?P<centre>\d+)Hz_",
]


class Stated(NamedTuple):
    rate: float | None = None
    centre: float | None = None
    format: str | None = None


def stated_by_name(name: str) -> Stated:
    """Only whole patterns count: a lone number in a name could be anything.

    >>> stated_by_name("g001_433.92M_250k.cu8")
    Stated(rate=250000.0, centre=433920000.0, format=None)
    """
    for pattern in _PATTERNS:
        if found := re.search(pattern, Path(name).name):
            parts = found.groupdict("")
            rate, centre = (_hertz(parts.get(key, "")) for key in ("rate", "centre"))
            return Stated(rate, centre, _RAIL_TYPES.get(parts.get("rails", "").lower()))
    return Stated()


def _hertz(text: str) -> float | None:
    """Recorders write 0 for what they do not know."""
    return float(text.rstrip("kM") or 0) * _PREFIXES.get(text[-1:], 1) or None
