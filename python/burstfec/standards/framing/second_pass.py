# SPDX-License-Identifier: GPL-3.0-or-later
"""A second, slower try at a frame of Reed-Solomon words inside a convolutional code."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...burstfec_python.iterative import FORCED, calibrated, input_posterior
from ...core.codes import Code
from ...core.items import Array
from .bits import as_soft, bits_of, differences
from .outer_code import OuterCode
from .trust import beyond_chance

# With 20 checks left, a ruined word still passes only once in seven million trials.
CHECKS_KEPT = 20


class SecondPass:
    def __init__(
        self, outer: OuterCode, polys: Sequence[int], termination: str, *, differential: bool
    ) -> None:
        self._depth, self._coded_bits, self._checks = outer.depth, outer.coded_bits, outer.checks
        self._differential = differential
        self._inner = Code(f"conv(polys={list(polys)}, termination={termination})")
        self._row = Code(outer.reed_solomon(1))
        self._erasures = range(0, max(0, outer.checks - CHECKS_KEPT) + 1, 2)
        self._scrambler = Code(outer.scrambler or "uncoded()")

    def mend(self, soft: Array, path: Array, start: int) -> bytes | None:
        """The scrambled block that begins `start` steps into `path`, Viterbi's best for `soft`.

        Erases the bytes that the convolutional code is least sure of, and gives it each row that
        then decodes as a prior, which breaks up the bursts in the other rows.
        """
        sent = self._inner.encode(path)
        outputs = calibrated(soft[: len(sent)], sent)
        if not outputs.any():
            return None
        span = slice(start, start + self._coded_bits)
        prior = np.zeros(len(path), np.float32)
        decided = (differences(path) if self._differential else path)[span]
        rows, solved = self._rows(decided).copy(), np.zeros(self._depth, bool)
        while True:
            posterior = self._posterior(outputs, prior)[span]
            if solved.any():
                decided = (posterior > 0).view(np.uint8)
            seen = self._rows(decided)
            sureness = (posterior * as_soft(decided)).reshape(-1, self._depth, 8).min(axis=2).T
            before = solved.sum()
            for row in np.flatnonzero(~solved):
                if mended := self._mend_row(seen[row], sureness[row]):
                    rows[row], solved[row] = np.frombuffer(mended, np.uint8), True
            word: bytes = self._scrambler.encode(rows.T.tobytes())
            if solved.all():
                return word
            if solved.sum() == before:
                return None
            known = np.tile(solved.repeat(8), rows.shape[1])
            prior[span] = FORCED * as_soft(bits_of(word)) * known

    def _posterior(self, outputs: Array, prior: Array) -> Array:
        """A terminated frame ends in zeros, and as many before it stand for its first state."""
        tail = len(outputs) // 2 - len(prior)
        outputs = np.pad(outputs, (2 * tail, 0))
        prior = np.pad(prior, tail, constant_values=-FORCED)
        return input_posterior(self._inner.spec, outputs, prior, self._differential)[tail:]

    def _mend_row(self, row: Array, sureness: Array) -> bytes | None:
        soft = as_soft(np.unpackbits(row)).reshape(-1, 8)
        worst_first = np.argsort(sureness, kind="stable")
        for count in self._erasures:
            soft[worst_first[:count]] = 0
            got = self._row.decode(soft.ravel())
            if beyond_chance(self._row, got, soft.ravel(), self._checks):
                return bytes(self._row.encode(got.data))
        return None

    def _rows(self, bits: Array) -> Array:
        data = self._scrambler.encode(np.packbits(bits).tobytes())
        return np.frombuffer(data, np.uint8).reshape(-1, self._depth).T
