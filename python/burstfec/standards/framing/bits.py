# SPDX-License-Identifier: GPL-3.0-or-later
"""Conversions between bytes, bits and soft values."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np

from ...core.items import Array

BYTE_WEIGHTS = np.array([byte.bit_count() for byte in range(256)])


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


def evidence_of(sent: Array, soft: Array) -> float:
    """In bits: noise agrees with `sent` so well only once in two to this power."""
    signs = signs_of(soft)
    return _binomial_evidence(int(np.count_nonzero(signs)), count_wrong(sent, signs))


@lru_cache(maxsize=4096)
def _binomial_evidence(known: int, wrong: int) -> float:
    term = total = 1
    for count in range(wrong):
        term = term * (known - count) // (count + 1)
        total += term
    return known - math.log2(total)


def differences(bits: Array, before: int = 0) -> Array:
    """Differential decoding, in which a 1 is a change."""
    changes: Array = bits ^ np.concatenate([np.array([before], np.uint8), bits[:-1]])
    return changes


def soft_xor(first: Array, second: Array) -> Array:
    """The sum of two bits is as sure as the less sure of them."""
    sums: Array = np.minimum(np.abs(first), np.abs(second)) * -(signs_of(first) * signs_of(second))
    return sums


def finite(soft: Array) -> Array:
    """The values made safe for arithmetic."""
    safe: Array = np.clip(np.where(np.isnan(soft), np.float32(0), soft), -1e30, 1e30)
    return safe
