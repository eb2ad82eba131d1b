# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds peers that are not part of GNU Radio, and so may not be installed."""

from __future__ import annotations

import ctypes
import ctypes.util
from collections.abc import Callable

from .measure import Row


class Absent(Exception):
    """A peer cannot be run here. The message says what to install."""


def load_library(name: str, package: str) -> ctypes.CDLL:
    path = ctypes.util.find_library(name)
    if path is None:
        raise Absent(f"lib{name} is not installed; Debian has it in {package}")
    return ctypes.CDLL(path)


def beside(case: str, ours: float, peer: str, theirs: Callable[[], float]) -> Row:
    """A row with the peer's speed, or with the reason why it was skipped."""
    try:
        return Row(case, ours, peer, theirs())
    except Absent as reason:
        return Row(case, ours, peer, None, f"skipped: {reason}")
