# SPDX-License-Identifier: GPL-3.0-or-later
"""The map of the errors for an encoder, a channel and a decoder that were wired by hand."""

from __future__ import annotations

import math

import numpy as np

from ..core.codes import Code, code
from ..core.interleaving import deinterleave
from .comparison import Comparison
from .error_map import ErrorMap, last_interleavers

# The widest view of the map.
_SHOWN_BITS = 1 << 16


class ChannelTap:
    """`data` compares the two ends of the chain, and `channel` those of its channel."""

    def __init__(self, spec: str | Code, data: Comparison, channel: Comparison) -> None:
        self._data, self._channel, self._rate = data, channel, code(spec).rate
        stages = last_interleavers(code(spec))
        self._interleaver = " | ".join(stage.spec for stage in stages)
        self._cycle = math.lcm(*(stage.cycle for stage in stages))
        # A convolutional interleaver sends some bits of a stretch after its end.
        self._tail = (
            code(self._interleaver or "uncoded()").encoded_length(self._cycle) - self._cycle
        )
        self.keep_stretch()

    def _stretch(self) -> tuple[int, int]:
        """The newest whole cycles of channel bits that have also been decoded."""
        end = min(int(self._data.reached / self._rate), self._channel.reached - self._tail)
        cycles = max(0, end // self._cycle)
        return max(0, cycles + -_SHOWN_BITS // self._cycle) * self._cycle, cycles * self._cycle

    def keep_stretch(self) -> None:
        # Without a lock, it reaches further than it will once the lock is back.
        start = max(0, self._stretch()[0] - _SHOWN_BITS - self._cycle)
        self._channel.wanted, self._data.wanted = start, int(start * self._rate)

    def error_map(self) -> ErrorMap | None:
        start, end = self._stretch()
        wrong = self._channel.wrong_bits(start, end + self._tail)
        left = self._data.wrong_bits(int(start * self._rate), int(end * self._rate))
        if wrong is None or left is None or start == end:
            return None
        spread = (
            np.flatnonzero(deinterleave(self._interleaver, wrong)) if self._interleaver else None
        )
        decoded = (np.flatnonzero(left) / self._rate).astype(np.int64)
        return ErrorMap(end - start, decoded, np.flatnonzero(wrong), spread)
