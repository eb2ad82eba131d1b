# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings a source's samples to the receiver, and tells it when it falls behind a radio."""

from __future__ import annotations

import math
import time
from contextlib import closing
from dataclasses import dataclass

from ..iq.filters import down_converted
from ..iq.source import Chunks, Source, check_in_band
from ..iq.streaming import BUFFER_ITEMS
from . import MOST_SPS, USUAL_SEARCH
from .link_statistics import Levels
from .speeds import RECEIVED_WIDTH, USUAL_SPS, audio_carrier

# Room for a decimating filter to close, in symbol rates.
_TRANSITION = 1
# A carrier's place is known to within this, in symbol rates.
_SAME_CARRIER = 0.002


@dataclass(frozen=True)
class Baseband:
    """The band in which the signal is sought. Frequencies are in Hz."""

    rate: float
    baud: float
    centre: float
    search: float
    audio: bool

    @classmethod
    def of(cls, source: Source, rate: float, baud: float, search: float) -> Baseband:
        centre = source.offset
        if centre is None:
            centre = audio_carrier(baud) if source.audio else 0
        check_in_band(rate, centre, baud, audio=source.audio)
        search = min(search, rate / 2)
        if source.audio:
            # Beyond the band's edges lies the signal's mirror image, which would decode too.
            low, high = max(centre - search, baud / 2), min(centre + search, (rate - baud) / 2)
            centre, search = (low + high) / 2, (high - low) / 2
        return cls(rate, baud, centre, max(search, USUAL_SEARCH * baud), source.audio)

    @property
    def _width(self) -> float:
        return RECEIVED_WIDTH * self.baud + 2 * (self.search - USUAL_SEARCH * self.baud)

    @property
    def sps(self) -> float:
        """Of what `samples` gives. The receiver takes any, so a whole decimation will do."""
        given = self.rate / self.baud
        if not (self.centre or self.audio or given > MOST_SPS):
            return given
        needed = max(USUAL_SPS, self._width / self.baud + _TRANSITION)
        return min(given / max(math.floor(given / needed), 1), MOST_SPS)

    def without_dc_spike(self, carriers: Levels) -> Levels:
        """Once the signal is tuned aside, the centre of the source holds the radio's own spike."""
        if not self.centre:
            return carriers
        spike = -self.centre / self.baud
        # The receiver works at an even number of samples a symbol, and what its filter leaves of a
        # strong spike comes back that far away.
        return [
            each for each in carriers if abs(math.remainder(each[0] - spike, 2)) > _SAME_CARRIER
        ]

    def samples(self, chunks: Chunks) -> Chunks:
        new_rate = self.sps * self.baud
        return down_converted(
            chunks, self.rate, new_rate, offset=self.centre, width=self._width, audio=self.audio
        )


class Backlog:
    """Works out from the clock how many samples wait behind a source that cannot pause."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._waiting = 0.0
        self._busy_since = time.monotonic()

    def watching(self, chunks: Chunks) -> Chunks:
        """Passes the samples on. More arrive while the reader works on them."""
        with closing(chunks):
            for chunk in chunks:
                # A buffer holds no more, so whatever came beyond that is gone.
                self._waiting = min(max(self._waiting - len(chunk), 0), BUFFER_ITEMS)
                self._busy_since = time.monotonic()
                yield chunk
                self._waiting = self._waiting_now()

    def is_overloaded(self) -> bool:
        return self._waiting_now() > BUFFER_ITEMS / 2

    def _waiting_now(self) -> float:
        return self._waiting + (time.monotonic() - self._busy_since) * self._rate
