# SPDX-License-Identifier: GPL-3.0-or-later
"""Meteor-M LRPT: CCSDS frames, perhaps coded differentially on each rail, perhaps interleaved."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.items import Array
from .ccsds_frames import ConvolvedFrames
from .framing.outer_code import OuterCode
from .framing.standard import Finder, Sender, Setting, Standard
from .meteor_interleaver import Deinterleaver, Interleaver
from .signals import SingleCarrier

OUTER = OuterCode(892, depth=4)
POLYS = (79, 109)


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
        """Differential coding of each rail gives the same bits as it would ahead of the
        convolutional code. Undone there, it does not double the errors, which is worth 2.5 dB.
        """
        finder = ConvolvedFrames(OUTER, POLYS, differential=self.differential).finder()
        return Deinterleaver(finder) if self.interleaved else finder

    def sender(self) -> Sender:
        sender = ConvolvedFrames(OUTER, POLYS, differential=False).sender()
        sender = _RailEncoder(sender) if self.differential else sender
        return Interleaver(sender) if self.interleaved else sender


class _RailEncoder:
    """A 1 is a change from the last bit on the same rail."""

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
