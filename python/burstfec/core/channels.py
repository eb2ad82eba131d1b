# SPDX-License-Identifier: GPL-3.0-or-later
"""Seeded burst channels for arrays."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..burstfec_python import ChannelEngine, ItemFormat
from .items import Items, classify, not_bits, spec_text, whole_number


class Channel:
    """A running channel model; see `channel`."""

    def __init__(self, model: str, seed: int = 0) -> None:
        self._engine = ChannelEngine(spec_text(model), whole_number(seed, "the seed"))

    @property
    def spec(self) -> str:
        """The canonical model, which `str` also gives."""
        return self._engine.spec

    def apply(self, sent: Items) -> Any:
        """A damaged copy of bits, bytes or complex samples. The next call carries on from here."""
        given, array = classify(sent, soft_allowed=False)
        self._engine.require(given == ItemFormat.SYMBOLS)
        if given == ItemFormat.BITS and array.max(initial=0) > 1:
            raise not_bits(array)
        received = np.array(array)
        if given == ItemFormat.SYMBOLS:
            self._engine.disturb(received)
        else:
            self._engine.flip(received, given == ItemFormat.BYTES)
        return received.tobytes() if given == ItemFormat.BYTES else received

    def __str__(self) -> str:
        return self.spec


def channel(model: str, seed: int = 0) -> Channel:
    """The channel that a model names, in the syntax of specs.

    >>> channel("bursts(length=3, guard=4, density=1)").apply([0] * 12)
    array([0, 0, 0, 0, 1, 1, 1, 0, 0, 0, 0, 1], dtype=uint8)
    """
    return Channel(model, seed)
