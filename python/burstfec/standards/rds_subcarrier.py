# SPDX-License-Identifier: GPL-3.0-or-later
"""From an FM broadcast to the soft values of its RDS bits (IEC 62106).

The bits are coded differentially, and each is sent as two opposite chips of BPSK on a
subcarrier at 57 kHz of the multiplex signal.
"""

from __future__ import annotations

import numpy as np

from ..core.items import Array
from ..core.modem import Demodulator
from .framing.bits import soft_xor

RATE = 256_000
BANDWIDTH = 200_000
SUBCARRIER = 57_000
CHIP_RATE = 2375
# In chip rates: the subcarrier's own 6 Hz, and a sample clock that is 300 ppm out.
SEARCH = 0.01
# The chips of a group are paired by what they and those of the last few groups show.
PAIRED_TOGETHER = 2 * 104
PAIRING_MEMORY = 0.5


class FmDiscriminator:
    """Puts a frequency discriminator ahead of a `MultiplexDemodulator`."""

    def __init__(self) -> None:
        self._multiplex = MultiplexDemodulator()
        self._last: Array = np.zeros(1, np.complex64)

    def process(self, samples: Array) -> Array:
        joined = np.concatenate([self._last, samples])
        self._last = joined[-1:]
        with np.errstate(invalid="ignore", over="ignore"):
            return self._multiplex.process(np.angle(joined[1:] * joined[:-1].conj()))

    def finish(self) -> Array:
        self._last = np.zeros(1, np.complex64)
        return self._multiplex.finish()


class MultiplexDemodulator:
    def __init__(self) -> None:
        self._modem = Demodulator(
            "bpsk",
            RATE / CHIP_RATE,
            signal="audio",
            offset=SUBCARRIER / CHIP_RATE,
            search=SEARCH,
            rolloff=1.0,
        )
        self._restart()

    def _restart(self) -> None:
        self._chips: Array = np.empty(0, np.float32)
        self._contrast = np.zeros(2)
        self._last: Array = np.zeros(1, np.float32)

    def process(self, samples: Array) -> Array:
        return self._bits(self._modem.process(samples), PAIRED_TOGETHER + 1)

    def finish(self) -> Array:
        soft = self._bits(self._modem.finish(), 2)
        self._restart()
        return soft

    def _bits(self, chips: Array, at_least: int) -> Array:
        self._chips, symbols = np.concatenate([self._chips, chips]), [self._last]
        while len(self._chips) >= at_least:
            # The two chips of a bit always differ; those of neighbouring bits, half the time.
            steps = np.diff(self._chips[: PAIRED_TOGETHER + 1])
            self._contrast *= PAIRING_MEMORY
            self._contrast += [np.abs(steps[phase::2]).sum() for phase in (0, 1)]
            symbols.append(steps[int(self._contrast.argmax()) :: 2])
            self._chips = self._chips[PAIRED_TOGETHER:]
        joined = np.concatenate(symbols)
        self._last = joined[-1:]
        return soft_xor(joined[1:], joined[:-1])
