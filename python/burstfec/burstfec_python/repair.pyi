# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

from numpy.typing import NDArray

class ErasureCode:
    """lib/repair/erasure_code.h explains it."""

    sources: int
    pieces: int
    batch_size: int
    def __init__(self, sources: int, piece_size: int, /) -> None: ...
    def repair(self, source: NDArray[Any], batch: int, count: int, /) -> NDArray[Any]: ...
    def rebuild(self, numbers: list[int], known: NDArray[Any], /) -> NDArray[Any]: ...
