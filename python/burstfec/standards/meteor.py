# SPDX-License-Identifier: GPL-3.0-or-later
"""Meteor-M LRPT: CCSDS frames, perhaps coded differentially on each rail, perhaps interleaved."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.items import Array
from .ccsds import Ccsds
from .framing.bits import finite
from .framing.markers import QPSK_VIEWS, View
from .framing.standard import Finder, Frame, Sender, Setting, Standard
from .meteor_interleaver import Deinterleaver, Interleaver
from .signals import SingleCarrier

# Differential decoding leaves only one doubt: whether the rails have changed places.
RAIL_ORDERS = (View(), View(mirrored=True, rotation=90))


@dataclass(frozen=True)
class Meteor:
    interleaved: bool
    differential: bool

    @property
    def signal(self) -> SingleCarrier:
        """The satellites that code differentially also offset one rail."""
        modulation = "oqpsk" if self.differential else "qpsk"
        return SingleCarrier(modulation, 80_000 if self.interleaved else 72_000, rolloff=0.6)

    def finder(self) -> Finder:
        finder = self._frames().finder()
        finder = _RailDecoder(finder) if self.differential else finder
        return Deinterleaver(finder) if self.interleaved else finder

    def sender(self) -> Sender:
        sender = self._frames().sender()
        sender = _RailEncoder(sender) if self.differential else sender
        return Interleaver(sender) if self.interleaved else sender

    def _frames(self) -> Ccsds:
        return Ccsds(
            892, [79, 109], depth=4, views=RAIL_ORDERS if self.differential else QPSK_VIEWS
        )


class _RailDecoder:
    """A 1 is a change from the last value on the same rail."""

    def __init__(self, inner: Finder) -> None:
        self._inner = inner
        self._last: Array = np.zeros(2, np.float32)

    def process(self, soft: Array) -> list[Frame]:
        soft = finite(soft)
        roots = np.concatenate([self._last, np.copysign(np.sqrt(np.abs(soft)), soft)])
        self._last = roots[-2:]
        return self._inner.process(-roots[2:] * roots[:-2])

    def finish(self) -> list[Frame]:
        self._last = np.zeros(2, np.float32)
        return self._inner.finish()


class _RailEncoder:
    def __init__(self, inner: Sender) -> None:
        self._inner = inner
        self._last: Array = np.zeros(2, np.uint8)

    def process(self, payload: bytes) -> Array:
        return self._encode(self._inner.process(payload))

    def finish(self) -> Array:
        return self._encode(self._inner.finish())

    def _encode(self, bits: Array) -> Array:
        rails = np.bitwise_xor.accumulate(np.concatenate([self._last, bits]).reshape(-1, 2))
        self._last = rails[-1]
        return rails[1:].ravel()


STANDARD = Standard(
    "meteor",
    "Meteor-M LRPT: 892-byte CCSDS frames, from soft values that alternate I and Q",
    Meteor,
    {
        "interleaved": Setting(False, "The 80k mode, with its convolutional interleaver."),
        "differential": Setting(False, "On each rail a 1 is a change, as from Meteor-M N2-2."),
    },
)
