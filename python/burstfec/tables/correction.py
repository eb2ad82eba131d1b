# SPDX-License-Identifier: GPL-3.0-or-later
"""The table behind one of the table decoders."""

from __future__ import annotations

import numpy as np

from ..burstfec_python import ItemFormat, conv
from ..core.items import Array, Items, classify, not_bits, spec_text


def read_blocks(received: Items, code: conv.Inspection) -> tuple[Array, Array]:
    """Hard bits, a row for each block and with inversions undone, and their reliabilities."""
    given, array = classify(received, soft_allowed=True)
    n = len(code.masks)
    if given not in (ItemFormat.BITS, ItemFormat.SOFT):
        raise TypeError("expected an array of zeros and ones, or of soft values")
    if given == ItemFormat.BITS and array.max(initial=0) > 1:
        raise not_bits(array)
    if len(array) % n:
        raise ValueError(f"this code sends blocks of {n} bits, but {len(array)} bits came")
    soft = array if given == ItemFormat.SOFT else np.ones(len(array), np.float32)
    return (array > 0).reshape(-1, n) ^ bit_rows([code.inverted], n), soft


def bit_rows(numbers: list[int], width: int) -> Array:
    """A row of bits for each number, the highest first."""
    places = np.arange(width, dtype=np.uint64)[::-1]
    return (np.array(numbers, np.uint64)[:, None] >> places).astype(np.uint8) & 1


class CorrectionTable:
    """The correction table of a `conv` spec with a table decoder, as arrays.

    Each array has an entry for each address: `symbols` steps of the syndrome, read as a number
    with the oldest bit highest. Blocks are numbers too, the first bit on the wire highest.

    >>> table = CorrectionTable("conv(polys=[3, 7], decoder=fractional, symbols=3, errors=1)")
    >>> table.correction.tolist()
    [0, 0, 0, 0, 0, 0, 1, 2]
    """

    def __init__(self, spec: object) -> None:
        self._code = conv.Inspection(spec_text(spec))
        if not self._code.has_table:
            raise ValueError("the spec must name a table decoder, such as decoder=fractional")
        self._table = table = self._code.table(self._code.inverse()[2], None)
        self.correction: Array = table.correction
        """The bits to invert in the chosen block. Edit it in place to try other entries."""
        self.where: Array = table.where
        """For second_lookup, the block to ask; for leading_one, the step back. Else empty."""
        self.condition: Array = table.condition
        """For second_lookup, the answer on which the correction holds. Else empty."""
        self.weight: Array = table.weight.astype(np.int8)
        """The errors in the lightest pattern with this address, or -1 if there was none."""
        self.tie: Array = table.tie.astype(bool)
        """Whether equally light patterns disagree."""
        self.patterns: Array = table.patterns.reshape(len(self.correction), -1)
        """For soft_table, a row of whole patterns as numbers, filled up with zeros."""

    def correct(self, received: Items) -> Array:
        """The channel bits of a terminated frame of bits or soft values, after correction."""
        blocks, soft = read_blocks(received, self._code)
        corrected = self._table.correct(blocks.ravel(), soft).reshape(blocks.shape)
        inversions = bit_rows([self._code.inverted], blocks.shape[1])
        return np.ravel(corrected ^ inversions)

    def failures(self) -> list[int]:
        """For 0, 1, 2... errors, how many of the table's patterns it corrects wrongly."""
        return self._table.count_failures()
