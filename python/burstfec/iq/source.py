# SPDX-License-Identifier: GPL-3.0-or-later
"""What every recording and radio looks like to a command: samples, piece by piece."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass

import numpy as np

from ..core.items import Array

Note = Callable[[str], None]
"""Takes a remark for the user."""
Chunks = Generator[Array, None, None]
"""Pieces of complex64, or of float32 for audio. While a live source is idle they are empty."""

IDLE_SECONDS = 0.1
"""How often an idle source gives an empty piece, so that its reader can stop."""
# A signal with headroom comes to its peak about once; one that clips sits there.
_CLIPPED_SHARE = 0.02
_CLIPPING_WINDOW = 1 << 15
# Signed integers reach one step further down than up, and a byte has 128 steps.
_NEAR_FULL_SCALE = 0.98
# Floats may have clipped at any scale. Below this they may just as well have very few levels.
_LOWEST_FLOAT_LIMIT = 0.1


@dataclass(frozen=True)
class Tuning:
    """What the user said about a source or a sink. Frequencies are in Hz."""

    rate: float | None = None
    freq: float | None = None
    """Of the signal."""
    offset: float | None = None
    """The signal's distance from the centre, or its place in the audio band."""
    gain: float | None = None
    antenna: str | None = None
    format: str | None = None


@dataclass
class Source:
    name: str
    read: Callable[[], Chunks]
    note: Note
    audio: bool = False
    """The samples are real, and not I and Q."""
    rate: float | None = None
    centre: float | None = None
    offset: float | None = None
    """Where the signal is expected."""
    sps: float | None = None
    """Of the link, in a recording that states it."""
    repeatable: bool = True
    """It can be read again from its start."""
    quantised: bool = False
    """The samples were integers, with a full scale of 1."""
    doubt: str = ""
    """Why the format may be wrong. A guess is no reason to refuse a recording unheard."""

    def chunks(self, stop: Callable[[], bool] = lambda: False) -> Chunks:
        """The samples, up to the end or until `stop`. Clipping and a damaged end are remarked."""
        clipping = _Clipping(_NEAR_FULL_SCALE if self.quantised else _LOWEST_FLOAT_LIMIT)
        begun = False
        try:
            with closing(self.read()) as chunks:
                for chunk in chunks:
                    begun = begun or len(chunk) > 0
                    if share := clipping.first_noticed(chunk):
                        self.note(
                            f"{self.name} is clipped, in {share:.0%} of its samples; "
                            "less gain would give a cleaner signal"
                        )
                    yield chunk
                    if stop():
                        return
        except (OSError, ValueError) as error:
            if not begun:
                raise
            self.note(f"{self.name} could not be read to its end: {error}")


class _Clipping:
    def __init__(self, lowest_limit: float) -> None:
        self._lowest_limit = lowest_limit
        self._clipped = self._rails = 0
        self._noticed = False

    def first_noticed(self, chunk: Array) -> float | None:
        """The share of clipped values, the first time that it is too high."""
        if self._noticed or len(chunk) == 0:
            return None
        rails = chunk.view(np.float32)
        for peak in (rails.min(), rails.max()):
            if self._lowest_limit <= abs(peak) < np.inf:
                self._clipped += int(np.count_nonzero(rails == peak)) - 1
        self._rails += len(rails)
        if self._rails < _CLIPPING_WINDOW:
            return None
        share, self._clipped, self._rails = self._clipped / self._rails, 0, 0
        self._noticed = share > _CLIPPED_SHARE
        return share if self._noticed else None


def check_in_band(rate: float, offset: float, width: float, *, audio: bool) -> None:
    """Refuses a signal, `width` wide around `offset`, that samples at `rate` cannot hold."""
    low, high = 0 if audio else -rate / 2, rate / 2
    if not low <= offset - width / 2 <= offset + width / 2 <= high:
        kind, sign = ("audio", "") if audio else ("I and Q", "+")
        raise ValueError(
            f"the signal lies outside the band: it reaches from {offset - width / 2:{sign},.0f} to "
            f"{offset + width / 2:{sign},.0f} Hz, but {kind} at {rate:,.0f} samples a second can "
            f"hold only {low:{sign},.0f} to {high:{sign},.0f} Hz"
        )
