# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes a coded stream from disk to a file, and keeps count of what it wrote."""

from __future__ import annotations

import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import BinaryIO

import numpy as np

from ..burstfec_python import ItemFormat
from ..core.codes import Code
from ..core.items import Array
from ..core.structure import chain_of

BUFFER_BYTES = 1 << 18
SYMBOL_BYTES = 8


@dataclass(frozen=True)
class Outcome:
    spec: str
    length: int
    status: str
    corrected_bits: int
    failed_words: int
    guessed_words: int
    remarks: tuple[str, ...] = ()
    """What was amiss with a file that was restored all the same."""


class Restorer:
    """Writes at most `limit` bytes. Only with `erasures` may stretches of the input be missing."""

    def __init__(
        self,
        code: Code,
        target: BinaryIO | None,
        limit: int | None = None,
        *,
        erasures: bool = False,
    ) -> None:
        self._chain, self._target, self._limit = chain_of(code), target, limit
        self._wire = ItemFormat.SOFT if erasures else ItemFormat.BYTES
        if code.sends_symbols:
            self._wire = ItemFormat.SYMBOLS
        self._engine = self._chain.decoder(self._wire, ItemFormat.BYTES)
        self._engine.findings.list_failures = True
        self._output = np.empty(BUFFER_BYTES, np.uint8)
        self.length = self.crc = 0
        self.leftover = b""
        """The start of a complex symbol whose rest has not come."""

    def run(self, pieces: Iterable[bytes | int]) -> Outcome:
        """A number among the pieces stands for so many missing bytes."""
        if self._wire == ItemFormat.SOFT:
            arrays = self._soft_values(pieces)
        else:
            arrays = self._stored_items(pieces)
        for array in arrays:
            self._pump(array, finish=False)
        self._pump(np.empty(0, np.uint8), finish=True)
        found = self._engine.findings
        counts = found.corrected_bits, found.failed_words, found.guessed_words
        return Outcome(self._chain.spec, self.length, found.status, *counts)

    def damaged(self, lost: range = range(0)) -> tuple[range, ...]:
        """The bytes of the failed and guessed words and those `lost`, with neighbours joined."""
        found = self._engine.findings
        doubtful = found.failures() + found.guesses()
        parts = [range(first, min(first + count, self.length)) for first, count in doubtful]
        return tuple(joined([*parts, lost]))

    def _stored_items(self, pieces: Iterable[bytes | int]) -> Iterator[Array]:
        size = SYMBOL_BYTES if self._wire == ItemFormat.SYMBOLS else 1
        for piece in pieces:
            # Zero bytes make the symbol 0, which is an erasure.
            for part in map(bytes, _parts(piece)) if isinstance(piece, int) else [piece]:
                data = self.leftover + part
                whole = len(data) - len(data) % size
                self.leftover = data[whole:]
                yield np.frombuffer(data[:whole], np.uint8)

    def _soft_values(self, pieces: Iterable[bytes | int]) -> Iterator[Array]:
        # The last byte ends in padding, which a decoder of soft values must not be given.
        held, count = np.empty(0, np.float32), 0
        for piece in pieces:
            if isinstance(piece, int):
                parts: Iterable[Array] = (np.zeros(8 * n, np.float32) for n in _parts(piece))
            else:
                parts = [np.unpackbits(np.frombuffer(piece, np.uint8)) * np.float32(2) - 1]
            for part in parts:
                yield held
                yield part[:-8]
                held, count = part[-8:], count + len(part)
        frame = self._chain.encoded_length(self._chain.decoded_length(count) // 8 * 8)
        padding = count - frame
        yield held[: 8 - padding] if 0 <= padding < 8 else held

    def _pump(self, array: Array, *, finish: bool) -> None:
        while count := self._engine.pump(array, finish, self._output):
            array = array[:0]
            data = self._output[:count].tobytes()
            data = data[: None if self._limit is None else self._limit - self.length]
            if self._target is not None:
                self._target.write(data)
            self.length, self.crc = self.length + len(data), zlib.crc32(data, self.crc)


def joined(parts: Iterable[range]) -> list[range]:
    """In order, with those that touch made one, and without the empty ones."""
    runs: list[range] = []
    for part in sorted(filter(None, parts), key=lambda part: part.start):
        if runs and part.start <= runs[-1].stop:
            runs[-1] = range(runs[-1].start, max(runs[-1].stop, part.stop))
        else:
            runs.append(part)
    return runs


def _parts(count: int) -> Iterator[int]:
    return (min(BUFFER_BYTES, count - done) for done in range(0, count, BUFFER_BYTES))
