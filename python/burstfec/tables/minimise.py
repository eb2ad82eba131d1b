# SPDX-License-Identifier: GPL-3.0-or-later
"""Zero-pattern minimisation: adding a code word to an error pattern keeps its syndrome."""

from __future__ import annotations

import numpy as np

from ..core.items import Array, Items, not_bits, one_dimensional

MAX_SPAN = 12
MAX_SYMBOLS = 256


def _number(bits: Array) -> int:
    return sum(int(bit) << place for place, bit in enumerate(bits[::-1]))


def _superposed(pattern: int, places: int) -> int:
    """The sum of `pattern` moved back by a block for each place that holds a one."""
    total = 0
    for place in range(places.bit_length()):
        if places >> place & 1:
            total ^= pattern << 2 * place
    return total


def minimise(syndrome: Items, unit: Array, basic_zero: Array, span: int) -> Array:
    """`unit` has a syndrome of a single one, and `basic_zero` is the code word of a single one."""
    bits = one_dimensional(syndrome)
    if np.any((bits != 0) & (bits != 1)):
        raise not_bits(bits)
    if not 1 <= len(bits) <= MAX_SYMBOLS:
        raise ValueError(f"the syndrome must have 1 to {MAX_SYMBOLS} bits, not {len(bits)}")
    if not 0 <= span <= MAX_SPAN:
        raise ValueError(f"span must be from 0 to {MAX_SPAN}, not {span}")
    zeros = [
        _superposed(_number(basic_zero), word) << 2 * shift
        for word in range(1, 1 << span, 2)
        for shift in range(len(bits) - word.bit_length())
    ]
    pattern = _superposed(_number(unit), _number(bits))
    while True:
        sums = (pattern ^ zero for zero in zeros)
        best = min(sums, key=lambda each: (each.bit_count(), each), default=pattern)
        if best.bit_count() >= pattern.bit_count():
            width = 2 * (len(bits) - 1) + len(unit)
            return np.array([pattern >> place & 1 for place in range(width)][::-1], np.uint8)
        pattern = best
