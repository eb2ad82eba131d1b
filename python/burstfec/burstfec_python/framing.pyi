# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

from numpy.typing import NDArray

STEP_BITS: int

class Sighting:
    place: int
    kind: int
    length: int
    inverted: bool
    strength: float

class MarkerSearch:
    def __init__(
        self, sync: int, sync_bits: int, words: list[int], least_strength: float, /
    ) -> None: ...
    def find(self, soft: NDArray[Any], /) -> list[Sighting]: ...

def track_slips(
    received: NDArray[Any], start: int, expected: NDArray[Any], faint: float, error_rate: float, /
) -> tuple[NDArray[Any], NDArray[Any]]: ...
