# SPDX-License-Identifier: GPL-3.0-or-later
"""What a standard is on the air, so that samples can be turned into its soft values."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from ..core.items import Array
from .framing.standard import Description


class SoftSource(Protocol):
    """Turns samples into soft values, piece by piece."""

    def process(self, samples: Array) -> Array: ...

    def finish(self) -> Array: ...


@dataclass(frozen=True)
class SingleCarrier:
    """A signal for the modem. A modulation or baud of None is left to the user."""

    modulation: str | None = None
    baud: float | None = None
    rolloff: float | None = 0.35
    """Of the root-raised-cosine filter. None asks for a flat one."""
    discriminator: bool = False
    """Mono audio is a discriminator's output, as it always is for fsk."""


@dataclass(frozen=True)
class OwnFrontEnd:
    """A signal that the standard demodulates itself, from samples at exactly `rate`."""

    rate: float
    bandwidth: float
    """From edge to edge, in Hz. A recording at a lower rate than this cannot hold the signal."""
    from_iq: Callable[[], SoftSource]
    """Takes complex64, with the signal near the centre."""
    from_audio: Callable[[], SoftSource] | None = None
    """Takes float32 from a discriminator, not shifted in frequency."""
    highest_audio: float = 0
    """The highest frequency, in Hz, that such audio must hold."""


@dataclass(frozen=True)
class BitsOnly:
    """Samples cannot be read. `needs` completes "it takes ..."."""

    needs: str


Signal = SingleCarrier | OwnFrontEnd | BitsOnly


def signal_of(description: Description) -> Signal:
    """A description states it as `signal`. One that does not goes over any modulation."""
    return getattr(description, "signal", SingleCarrier())
