# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter's engine, with its samples as arrays."""

from __future__ import annotations

from collections.abc import Iterator

from ..burstfec_python.link import TransmitEngine
from ..core.items import Array

# A whole frame can have hundreds of millions.
_SAMPLES_AT_ONCE = 1 << 16


class Transmitter(TransmitEngine):
    def next_frame(self, *, pattern: bool = False) -> Iterator[Array]:
        """The samples of one frame, of the packets that were added or of the test pattern."""
        self.send_frame(pattern)
        return self.samples()

    def silence(self) -> Iterator[Array]:
        """Enough to carry the last frame through a receiver that hears nothing else."""
        self.send_silence()
        return self.samples()

    def samples(self) -> Iterator[Array]:
        while self.available:
            yield self.read(_SAMPLES_AT_ONCE)
