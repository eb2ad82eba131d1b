# SPDX-License-Identifier: GPL-3.0-or-later
"""A second, slower try at a frame of Reed-Solomon words inside a convolutional code."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.codes import Code
from ...core.items import Array
from .bits import as_soft, bits_of, differences
from .outer_code import OuterCode

# Hints are in units of the soft values' mean size.
CONTRARY_WEIGHTS = np.geomspace(0.02, 0.8, 16)
CERTAINTY = 20
# With 20 checks left, a ruined word still passes only once in seven million trials.
CHECKS_KEPT = 20


class SecondPass:
    def __init__(
        self, outer: OuterCode, polys: Sequence[int], termination: str, *, differential: bool
    ) -> None:
        self._depth, self._coded_bits = outer.depth, outer.coded_bits
        self._differential = differential
        self._row = Code(outer.reed_solomon(1))
        self._erasures = range(0, max(0, outer.checks - CHECKS_KEPT) + 1, 2)
        self._scrambler = Code(outer.scrambler or "uncoded()")
        # A third output that repeats the input lets the decoder be told what is known of it.
        self._guided = Code(f"conv(polys={[*polys, 1]}, termination={termination})")

    def mend(self, soft: Array, path: Array, start: int) -> bytes | None:
        """The scrambled block that begins `start` steps into `path`, Viterbi's best for `soft`.

        Erases the bytes that Viterbi's algorithm was least sure of, and feeds each row that
        then decodes back into it, which breaks up the bursts in the other rows.
        """
        if not soft.any():
            return None
        soft = soft / np.abs(soft[soft != 0]).mean(dtype=np.float64)
        known = np.zeros(len(path), np.float32)
        span = slice(start, start + self._coded_bits)
        rows, solved = self._rows(path, start).copy(), np.zeros(self._depth, bool)
        while True:
            seen = self._rows(path, start)
            # Under hints against the best path, its weakest bytes are the first to give way.
            contrary = np.where(known == 0, -as_soft(path), 0)
            rivals = (self._guided_path(soft, known + each * contrary) for each in CONTRARY_WEIGHTS)
            unreliability = np.sum([self._rows(rival, start) != seen for rival in rivals], axis=0)
            before = solved.sum()
            for row in np.flatnonzero(~solved):
                if mended := self._mend_row(seen[row], unreliability[row]):
                    rows[row], solved[row] = np.frombuffer(mended, np.uint8), True
            word: bytes = self._scrambler.encode(rows.T.tobytes())
            if solved.all():
                return word
            if solved.sum() == before or self._differential:
                return None
            sure = np.tile(solved.repeat(8), rows.shape[1])
            known[span] = CERTAINTY * as_soft(bits_of(word)) * sure
            path = self._guided_path(soft, known)

    def _guided_path(self, soft: Array, hints: Array) -> Array:
        values = np.zeros((len(soft) // 2, 3), np.float32)
        values[:, :2], values[: len(hints), 2] = soft.reshape(-1, 2), hints
        return self._guided.decode(values.ravel()).bits

    def _mend_row(self, row: Array, unreliability: Array) -> bytes | None:
        soft = as_soft(np.unpackbits(row)).reshape(-1, 8)
        worst_first = np.argsort(-unreliability, kind="stable")
        for count in self._erasures:
            soft[worst_first[:count]] = 0
            if (got := self._row.decode(soft.ravel())).status != "failed":
                return bytes(self._row.encode(got.data))
        return None

    def _rows(self, path: Array, start: int) -> Array:
        bits = differences(path) if self._differential else path
        data = self._scrambler.encode(np.packbits(bits[start : start + self._coded_bits]).tobytes())
        return np.frombuffer(data, np.uint8).reshape(-1, self._depth).T
