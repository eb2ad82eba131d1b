# SPDX-License-Identifier: GPL-3.0-or-later
"""Encoding, decoding and checking a convolutional code by tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..burstfec_python import conv
from ..core.items import Array, Items, one_dimensional, spec_text
from .correction import bit_rows, read_blocks
from .minimise import minimise

MAX_FULL_BYTES = 1 << 28


class ConvTables:
    """The tables of a `conv` code that has an inverse. Bits run in time order.

    `window` blocks of the code hold exactly as many bits as the data bits they depend on, so
    a square matrix leads each way. To apply one, add the rows that the input's ones pick.

    Methods take a terminated frame. With `raw=True` they take a piece from the middle of a
    stream instead, and assume nothing about what lies around it.

    >>> tables = ConvTables("conv(polys=[3, 7])")
    >>> tables.g_masks.tolist()
    [[1, 0, 1, 1, 1, 1]]
    >>> tables.syndrome([0, 0, 0, 1, 0, 0, 0, 0]).tolist()
    [0, 1, 1, 0, 0, 0]
    """

    def __init__(self, spec: object) -> None:
        self._code = conv.Inspection(spec_text(spec))
        encoding, decoding, g_masks, self._equations = self._code.inverse()
        self._n, self._width = len(self._code.masks), len(encoding)
        self._rows = encoding, decoding
        self.window: int = self._width // self._n
        self.encoding: Array = bit_rows(encoding, self._width)
        """The reduced encoding table: the code bits of a window, for each of its data bits."""
        self.decoding: Array = bit_rows(decoding, self._width)
        """Its inverse. Each column is a decoding equation."""
        self.g_masks: Array = bit_rows(g_masks, self._width + self._n)
        """Sums over `window` + 1 blocks that are zero on every code word."""

    def full_encoding(self) -> Array:
        """The code bits for each value of a window's data bits, both as numbers."""
        return _all_sums(self._rows[0])

    def full_decoding(self) -> Array:
        """The data bits for each value of a window's code bits, both as numbers."""
        return _all_sums(self._rows[1])

    def syndrome(self, received: Items, *, raw: bool = False) -> Array:
        """A bit from each g-mask at each step. It depends on the errors alone."""
        margin = 0 if raw else self.window
        bits = np.pad(read_blocks(received, self._code)[0].ravel(), margin * self._n)
        steps = max(0, len(bits) // self._n - self.window)
        symbols = np.zeros((steps, len(self.g_masks)), np.uint8)
        for column, mask in enumerate(self.g_masks):
            for tapped in self._taps(bits, mask, 0, steps):
                symbols[:, column] ^= tapped
        return symbols.ravel()

    def invert(
        self, received: Items, suspect: Items | None = None, *, raw: bool = False
    ) -> np.ma.MaskedArray[Any, Any]:
        """The information, each bit by the shortest equation that touches no suspect bit.

        `suspect` has a flag for each channel bit. Erased soft values are suspect too. Nothing is
        corrected. A bit with no such equation is masked, over its plain inversion.
        """
        blocks, soft = read_blocks(received, self._code)
        flags = ~(np.abs(soft) > 0)
        if suspect is not None:
            given = one_dimensional(suspect)
            if len(given) != len(flags):
                raise ValueError(f"suspect has {len(given)} flags for {len(flags)} channel bits")
            flags |= given != 0
        k = self._code.k
        memory = self._code.length - k
        tail = -(-memory // k)
        margin = self.window + 2 * tail
        bits = np.pad(blocks.ravel(), margin * self._n)
        flags = np.pad(flags, margin * self._n, constant_values=raw)
        first = margin - tail if raw else margin
        steps = len(blocks) + tail if raw else max(0, len(blocks) - tail)
        columns = [self._read_bit(bit, bits, flags, first, steps) for bit in range(k)]
        data, unknown = (np.column_stack(part).ravel() for part in zip(*columns, strict=True))
        start = tail * k - memory if raw else 0
        return np.ma.MaskedArray(data[start:], unknown[start:])  # type: ignore[no-untyped-call,unused-ignore]

    def recover_cells(
        self, received: Items, lost: Items, *, raw: bool = False
    ) -> np.ma.MaskedArray[Any, Any]:
        """As `invert`, where the blocks with the numbers in `lost` never came.

        They must be in `received` all the same, with any value.
        """
        cells = np.zeros(len(read_blocks(received, self._code)[0]), bool)
        numbers = one_dimensional(lost)
        if numbers.dtype.kind == "b" or not np.isin(numbers, np.arange(len(cells))).all():
            raise ValueError(f"lost must hold block numbers from 0 to {len(cells) - 1}")
        cells[numbers.astype(int)] = True
        return self.invert(received, np.repeat(cells, self._n), raw=raw)

    def minimise(self, syndrome: Items, span: int = 1) -> Array:
        """A light error pattern whose syndrome starts with `syndrome`, for a code of rate 1/2.

        It adds code words of up to `span` data bits for as long as the weight falls. That can
        stop short of the lightest pattern, which Viterbi's algorithm would find.
        """
        if self._n != 2:
            raise ValueError("zero-pattern minimisation is for codes of rate 1/2")
        # The equation for the newest bit, read backwards, has a syndrome of a single one.
        return minimise(syndrome, self.decoding[::-1, -1], self.g_masks[0, ::-1], span)

    def _taps(self, bits: Array, mask: Array, first_block: int, steps: int) -> Iterator[Array]:
        for tap in np.flatnonzero(mask):
            yield bits[first_block * self._n + tap :: self._n][:steps]

    def _read_bit(
        self, bit: int, bits: Array, flags: Array, first: int, steps: int
    ) -> tuple[Array, Array]:
        data, unknown = np.zeros(steps, np.uint8), np.ones(steps, bool)
        for rank, (number, back) in enumerate(self._equations[bit]):
            mask = bit_rows([number], self._width)[0]
            value, touched = np.zeros(steps, np.uint8), np.zeros(steps, bool)
            for tapped in self._taps(bits, mask, first - back, steps):
                value ^= tapped
            for tapped in self._taps(flags, mask, first - back, steps):
                touched |= tapped
            data = np.where(unknown & ~touched, value, data) if rank else value
            unknown &= touched
            if not unknown.any():
                break
        return data, unknown


def _all_sums(rows: list[int]) -> Array:
    size = np.dtype(np.uint32).itemsize << len(rows)
    if size > MAX_FULL_BYTES:
        raise ValueError(
            f"a full table of 2^{len(rows)} entries would take {size >> 20} MiB, and the limit is "
            f"{MAX_FULL_BYTES >> 20} MiB; use the reduced table"
        )
    sums = np.zeros(1 << len(rows), np.uint32)
    for bit, row in enumerate(reversed(rows)):
        sums[1 << bit : 2 << bit] = sums[: 1 << bit] ^ np.uint32(row)
    return sums
