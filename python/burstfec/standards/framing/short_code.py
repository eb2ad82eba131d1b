# SPDX-License-Identifier: GPL-3.0-or-later
"""A binary code of up to 32 bits, decoded for many words at once.

A word or an error pattern is a number, whose highest bit is sent first.
"""

from __future__ import annotations

from functools import cache

import numpy as np

from ...burstfec_python.word_search import ParityChecks
from ...core.codes import Code
from ...core.items import Array
from .bits import BYTE_WEIGHTS

# A value under this share of its word's usual size is weak.
WEAK = 0.5

_ONES = np.add.outer(BYTE_WEIGHTS, BYTE_WEIGHTS).astype(np.int8).ravel()


def weight(numbers: Array) -> Array:
    ones: Array = _ONES.take(numbers & 0xFFFF) + _ONES.take(numbers >> 16)
    return ones


def symbol_sizes(sizes: Array) -> Array:
    """A differential bit is as unsure as its worse symbol, so a symbol's better bit judges it."""
    symbols: Array = np.concatenate([sizes, sizes[..., -1:]], axis=-1)
    symbols[..., 1:-1] = np.maximum(sizes[..., 1:], sizes[..., :-1])
    return symbols


def symbols_of(bits: Array) -> Array:
    """Differential coding, after a first symbol of 0."""
    symbols = np.zeros((*bits.shape[:-1], bits.shape[-1] + 1), bool)
    np.logical_xor.accumulate(bits, axis=-1, out=symbols[..., 1:])
    return symbols


@cache
class ShortCode:
    """`repairs` has the hard decoder's answer to each syndrome, or 0 if it has none."""

    def __init__(self, spec: str, data: int) -> None:
        code = Code(spec)
        self.n = code.encoded_length(data)
        self.checks = self.n - data
        self._powers = 1 << np.arange(self.n)[::-1]
        basis = self.pack(code.encode(np.eye(data, dtype=np.uint8).ravel()).reshape(data, -1))
        self.columns = np.append(basis, np.zeros(self.checks, int)) ^ self._powers
        self.symbol_columns = np.append(self.columns, 0) ^ np.append(0, self.columns)
        # Gray decoding makes the checks of the symbols systematic too.
        systematic = self.pack(symbols_of(self.unpack(self.symbol_columns))[:, 1:])
        self._searches = [ParityChecks(each.tolist()) for each in (self.columns, systematic)]

        self._halves = [np.zeros(1, np.uint16)] * 2
        for place, column in enumerate(self.columns[::-1].tolist()):
            table = self._halves[place // 16]
            self._halves[place // 16] = np.append(table, table ^ column)
        every = np.arange(1 << self.checks)
        got = code.decode(self.unpack(every).ravel())
        self.repairs = every ^ self.pack(code.encode(got.bits).reshape(-1, self.n))
        self.repairs[[failure.start // data for failure in got.failures]] = 0

    def pack(self, bits: Array) -> Array:
        words: Array = bits @ self._powers
        return words

    def unpack(self, words: Array) -> Array:
        bits: Array = words[..., None] & self._powers > 0
        return bits

    def syndromes(self, words: Array) -> Array:
        low, high = self._halves
        syndromes: Array = low.take(words & 0xFFFF) ^ high.take(words >> 16)
        return syndromes

    def search(
        self, bits: Array, sizes: Array, in_pairs: bool, kept: int = 1, guesses: int | None = None
    ) -> tuple[Array, Array]:
        """The likeliest error pattern of each word, and the costs of the `kept` likeliest.

        If errors come `in_pairs`, the sizes are those of the symbols of a differential code.
        """
        signs = symbols_of(bits) if in_pairs else bits
        # An erasure has no sign, so it is taken for 0 throughout.
        signs = signs & (sizes > 0)
        flips, costs = self._searches[in_pairs].search(
            np.where(signs, sizes, -sizes), kept, guesses
        )
        found = flips ^ signs
        return self.pack(bits ^ (found[:, 1:] ^ found[:, :-1] if in_pairs else found)), costs
