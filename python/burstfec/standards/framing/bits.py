# SPDX-License-Identifier: GPL-3.0-or-later
"""Conversions between bytes, bits and soft values."""

from __future__ import annotations

import numpy as np

from ...core.items import Array


def bits_of(data: bytes | str) -> Array:
    """The bits of bytes, or of text: zeros and ones, or hexadecimal digits after 0x."""
    if isinstance(data, bytes):
        return np.unpackbits(np.frombuffer(data, np.uint8))
    text = "".join(data.lower().split())
    digits, width = (text[2:], 4) if text.startswith("0x") else (text, 1)
    if not digits or set(digits) - set("0123456789abcdef"[: 1 << width]):
        raise ValueError(f"{data!r} is neither zeros and ones, nor hexadecimal digits after 0x")
    return np.array(list(f"{int(digits, 1 << width):0{width * len(digits)}b}"), np.uint8)


def as_soft(bits: Array) -> Array:
    soft = bits.astype(np.float32)
    soft += soft
    soft -= 1
    return soft


def signs_of(soft: Array) -> Array:
    """As int8. An erasure, or NaN, gives 0."""
    signs: Array = (soft > 0).view(np.int8) - (soft < 0).view(np.int8)
    return signs


def count_wrong(sent: Array, soft: Array) -> int:
    return int(np.count_nonzero(as_soft(sent) * soft < 0))


def finite(soft: Array) -> Array:
    """The values made safe for arithmetic."""
    safe: Array = np.clip(np.where(np.isnan(soft), np.float32(0), soft), -1e30, 1e30)
    return safe
