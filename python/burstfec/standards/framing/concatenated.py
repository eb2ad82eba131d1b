# SPDX-License-Identifier: GPL-3.0-or-later
"""Reed-Solomon, the scrambler and K=7, as CCSDS chains them and other satellites copy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.codes import Code
from ...core.items import Array
from .bits import as_soft, bits_of, count_wrong, finite
from .formats import frame_of
from .standard import Frame

CHECKS = 32
LONGEST = 223
SCRAMBLER = "scramble(name=ccsds)"
MEMORY = 6

# Hints are in units of the soft values' mean size.
CONTRARY_WEIGHTS = np.geomspace(0.02, 0.8, 16)
CERTAINTY = 20
# With 12 erasures, a ruined word still passes only once in seven million trials.
ERASURES = range(0, 13, 2)


def reed_solomon(size: int, *, depth: int = 1, dual: bool = False, erasures: int = CHECKS) -> str:
    """The spec for `size` bytes of data in all."""
    return (
        f"rs(n={size // depth + CHECKS}, k={size // depth}, field=0x187, first_root=112, "
        f"root_step=11, basis={'dual' if dual else 'conventional'}, depth={depth}, "
        f"erasures={erasures})"
    )


def is_idle(scrambled: bytes) -> bool:
    """The scrambler's sequence is a codeword, so any steady pattern decodes without error."""
    return scrambled.count(scrambled[0]) == len(scrambled)


def differences(bits: Array, before: int = 0) -> Array:
    changes: Array = bits ^ np.concatenate([np.array([before], np.uint8), bits[:-1]])
    return changes


class Concatenated:
    """Decodes `size` bytes from a stretch of the convolutional code.

    With `differential`, a 1 is a change in the bits that enter that code.
    """

    def __init__(
        self,
        size: int,
        polys: Sequence[int],
        termination: str,
        *,
        depth: int,
        dual: bool = False,
        differential: bool = False,
    ) -> None:
        self.outer = Code(f"{reed_solomon(size, depth=depth, dual=dual)} | {SCRAMBLER}")
        self.inner = Code(f"conv(polys={list(polys)}, termination={termination})")
        self.coded_bits = 8 * (size + CHECKS * depth)
        self._size, self._depth, self._differential = size, depth, differential
        self._row = Code(reed_solomon(size // depth, dual=dual))
        self._scrambler = Code(SCRAMBLER)
        # A third output that repeats the input lets the decoder be told what is known of it.
        self._guided = Code(f"conv(polys={[*polys, 1]}, termination={termination})")

    def decode(self, soft: Array, start: int, *, persist: bool) -> tuple[Frame, Array]:
        """The frame that begins `start` steps in, and which bytes of its word were repaired.

        With `persist`, a frame that fails gets the slow second pass.
        """
        path = self.inner.decode(soft).bits
        first = self._scrambled(path, start)
        got = self.outer.decode(first)
        second_pass = got.status == "failed" and persist
        if second_pass and (mended := self._second_pass(finite(soft), path, start)):
            got = self.outer.decode(mended)
        word = b"" if got.status == "failed" else self.outer.encode(got.data)
        if not word or is_idle(word):
            return frame_of(got.data, accepted=False, second_pass=False), np.empty(0, bool)

        bits = bits_of(word)
        if self._differential and word != first:
            # A wrong bit inverts all that follows, so the path cannot simply be patched.
            wrong = int(np.count_nonzero(bits != bits_of(first)))
        else:
            path[start : start + len(bits)] ^= bits ^ bits_of(first)
            wrong = 0
        end = 2 * (start + len(bits))
        wrong += count_wrong(self.inner.encode(path)[2 * start : end], soft[2 * start : end])
        status = "corrected" if wrong or word != first else "clean"
        frame = Frame(0, status, got.data, {"corrected_bits": wrong, "second_pass": second_pass})
        return frame, np.frombuffer(word, np.uint8) != np.frombuffer(first, np.uint8)

    def _scrambled(self, path: Array, start: int) -> bytes:
        bits = differences(path) if self._differential else path
        return np.packbits(bits[start : start + self.coded_bits]).tobytes()

    def _rows(self, path: Array, start: int) -> Array:
        data = self._scrambler.encode(self._scrambled(path, start))
        return np.frombuffer(data, np.uint8).reshape(-1, self._depth).T

    def _second_pass(self, soft: Array, path: Array, start: int) -> bytes | None:
        """Erases the bytes that Viterbi's algorithm was least sure of, and feeds each row that
        then decodes back into it, which breaks up the bursts in the other rows.
        """
        if not soft.any():
            return None
        soft = soft / np.abs(soft[soft != 0]).mean(dtype=np.float64)
        known = np.zeros(len(path), np.float32)
        span = slice(start, start + self.coded_bits)
        rows, solved = self._rows(path, start).copy(), np.zeros(self._depth, bool)
        while True:
            seen = self._rows(path, start)
            # Under hints against the best path, its weakest bytes are the first to give way.
            contrary = np.where(known == 0, -as_soft(path), 0)
            rivals = (self._guided_path(soft, known + each * contrary) for each in CONTRARY_WEIGHTS)
            doubts = np.sum([self._rows(rival, start) != seen for rival in rivals], axis=0)
            before = solved.sum()
            for row in np.flatnonzero(~solved):
                if mended := self._mend_row(seen[row], doubts[row]):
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

    def _mend_row(self, row: Array, doubts: Array) -> bytes | None:
        soft = as_soft(np.unpackbits(row)).reshape(-1, 8)
        worst_first = np.argsort(-doubts, kind="stable")
        for count in ERASURES:
            soft[worst_first[:count]] = 0
            if (got := self._row.decode(soft.ravel())).status != "failed":
                return bytes(self._row.encode(got.data))
        return None
