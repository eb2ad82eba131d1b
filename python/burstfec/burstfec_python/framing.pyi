# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

from numpy.typing import NDArray

STEP_BITS: int

class DibitMapping:
    sent: list[list[int]]
    sums_steps: bool
    def __init__(self, sent: tuple[tuple[int, ...], ...], sums_steps: bool, /) -> None: ...
    def undo(self, soft: NDArray[Any], state: int, /) -> NDArray[Any]: ...

class Hypothesis:
    def __init__(
        self, mapping: DibitMapping, state: int, least_sync_strength: float, /
    ) -> None: ...

class Sighting:
    place: int
    kind: int
    length: int
    inverted: bool
    strength: float
    mapping: DibitMapping | None

class MarkerSearch:
    def __init__(
        self,
        sync: int,
        sync_bits: int,
        words: list[int],
        least_strength: float,
        hypotheses: list[Hypothesis],
        least_mapped_strength: float,
        /,
    ) -> None: ...
    def find(self, soft: NDArray[Any], /) -> list[Sighting]: ...

class Fit:
    """lib/framing/frame_fit.h explains it."""

    def __init__(self, agreed: NDArray[Any], /) -> None: ...
    def over_opposite(self, agreed: NDArray[Any], /) -> float: ...
    def over_noise(self, agreed: NDArray[Any], /) -> float: ...
    def event_near(self, agreed: NDArray[Any], seam: int, onset: list[int], /) -> float: ...

def track_slips(
    received: NDArray[Any], start: int, expected: NDArray[Any], faint: float, error_rate: float, /
) -> tuple[NDArray[Any], NDArray[Any]]: ...
