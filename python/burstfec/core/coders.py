# SPDX-License-Identifier: GPL-3.0-or-later
"""Encoders and decoders that take a frame in pieces."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from ..burstfec_python import Chain, Engine, ItemFormat
from .items import DTYPES, Array, Items, classify, not_bits

Status = Literal["clean", "corrected", "failed", "unchecked"]


def open_engine(chain: Chain, given: ItemFormat, *, decoding: bool) -> tuple[Engine, ItemFormat]:
    """An engine for input in the `given` format, and the format of its output."""
    packed = given == ItemFormat.BYTES
    produced = ItemFormat.BYTES if packed else ItemFormat.BITS
    if decoding:
        return chain.decoder(given, produced), produced
    if chain.sends_symbols:
        produced = ItemFormat.SYMBOLS
    return chain.encoder(given, produced), produced


class Coder:
    """A running encoder or decoder, from `Code.encoder` or `Code.decoder`.

    The output never depends on how the input is cut into chunks. The first chunk fixes
    the format: bytes give bytes, and arrays give arrays. Use a coder from one thread.

    >>> fire = code("fire(burst=5, k=265)")
    >>> encoder = fire.encoder()
    >>> encoder.process(b"two ") + encoder.process(b"chunks") + encoder.finish()[:10]
    b'two chunks'
    """

    def __init__(self, chain: Chain, *, decoding: bool) -> None:
        self._chain = chain
        self._decoding = decoding
        self.reset()

    def reset(self) -> None:
        """Forgets the frame in progress, the format and the counts."""
        self._open(ItemFormat.BITS)
        self._given: ItemFormat | None = None
        self._taken = self._returned = 0

    def process(self, chunk: Items) -> Any:
        """Takes the next piece of the frame, and returns the output that it completes."""
        given, array = classify(chunk, soft_allowed=self._decoding)
        if len(array) == 0 and given != ItemFormat.BYTES:
            return self._pump(array, finish=False)
        if given == ItemFormat.BITS and array.max() > 1:
            raise not_bits(array)
        if self._given is None:
            self._open(given)
            self._given = given
        elif given != self._given:
            raise ValueError(
                f"this coder has been taking {self._given.name.lower()}, and cannot switch to "
                f"{given.name.lower()} until reset()"
            )
        return self._pump(array, finish=False)

    def finish(self) -> Any:
        """Ends the frame and returns the rest of its output. The next frame may follow."""
        output = self._pump(np.empty(0, np.uint8), finish=True)
        self._taken = self._returned = 0
        return output

    @property
    def status(self) -> Status:
        """The verdict on everything decoded since the last `reset`."""
        return self._engine.findings.status

    @property
    def corrected_bits(self) -> int:
        return self._engine.findings.corrected_bits

    @property
    def failed_words(self) -> int:
        return self._engine.findings.failed_words

    @property
    def guessed_words(self) -> int:
        """Best guesses that too few checks were left to confirm."""
        return self._engine.findings.guessed_words

    @property
    def mode_changes(self) -> int:
        """How often an adaptive decoder entered or left its burst mode."""
        return self._engine.findings.mode_changes

    @property
    def iterations(self) -> int:
        """Passes that an iterative decoder has made. Other decoders give 0."""
        return self._engine.findings.iterations

    def _open(self, given: ItemFormat) -> None:
        if self._decoding and self._chain.sends_symbols and given == ItemFormat.BITS:
            given = ItemFormat.SYMBOLS
        self._engine, self._produced = open_engine(self._chain, given, decoding=self._decoding)

    def _pump(self, array: Array, *, finish: bool) -> bytes | Array:
        self._taken += len(array)
        most = self._engine.output_length(self._taken) - self._returned
        output = np.empty(most, DTYPES[self._produced])
        count = self._engine.pump(array, finish, output)
        self._returned += count
        if self._produced == ItemFormat.BYTES:
            return output[:count].tobytes()
        return output[:count] if 2 * count >= most else output[:count].copy()
