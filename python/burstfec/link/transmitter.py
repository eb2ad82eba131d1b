# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets to samples."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy import fft

from ..core.codes import Code
from ..core.items import Array
from . import slots
from .frames import SEQUENCES, FrameCode
from .packing import Packer, largest_in

MOST_SPS = 256


def check_sps(sps: float) -> None:
    if not 2 <= sps <= MOST_SPS:
        raise ValueError(f"samples per symbol must be from 2 to {MOST_SPS}, not {sps:g}")


class Transmitter:
    """Each slot rises from silence and falls back to it, so a frame needs no flushing."""

    def __init__(self, spec: str | Code, sps: float = 4, level: float = 0.5) -> None:
        check_sps(sps)
        if sps != int(sps):
            raise ValueError(f"a transmitter needs whole samples per symbol, not {sps:g}")
        if not 0 < level < 1e15:
            raise ValueError(f"the level must be above 0 and finite, not {level:g}")
        self.frame = FrameCode(spec)
        self.packer = Packer()
        self.packet_size = largest_in(self.frame.capacity)
        """A packet of this size fills one frame."""
        self.sequence = 0
        self.slot_samples = slots.SLOT_SYMBOLS * int(sps)
        self._sps = int(sps)
        self._size = fft.next_fast_len(slots.SLOT_SYMBOLS)
        self._response = fft.fft(slots.pulse(self._sps) * np.float32(level), self._size * self._sps)

    def next_frame(self, *, pattern: bool = False) -> Iterator[Array]:
        """The samples of each slot of a frame, of what waits in the packer or of the pattern."""
        frame, sequence = self.frame, self.sequence
        self.sequence = (sequence + 1) % SEQUENCES
        content = frame.pattern(sequence) if pattern else self.packer.take(frame.capacity)
        bits = np.zeros(frame.slots * slots.SLOT_BITS, np.uint8)
        bits[: frame.coded_bits] = frame.encode(frame.sealed(sequence, content))
        return (
            self.shape(slots.to_symbols(slots.Header(frame.id, sequence, index, pattern), part))
            for index, part in enumerate(bits.reshape(frame.slots, -1))
        )

    def shape(self, symbols: Array) -> Array:
        spectrum = np.tile(fft.fft(symbols, self._size), self._sps) * self._response
        samples: Array = fft.ifft(spectrum, overwrite_x=True)[: self.slot_samples]
        return samples

    def silence(self) -> Array:
        """Enough to carry the last slot through a receiver that hears nothing else."""
        return np.zeros(self.slot_samples, np.complex64)
