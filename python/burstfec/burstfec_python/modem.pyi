# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

from gnuradio import gr
from numpy.typing import NDArray

def modulations() -> list[str]: ...

class Demodulation:
    def __init__(
        self,
        modulation: str,
        sps: float,
        signal: str,
        offset: float | None,
        search: float | None,
        rolloff: float | None,
        /,
    ) -> None: ...
    def process(self, rails: NDArray[Any], /) -> NDArray[Any]: ...
    def finish(self) -> NDArray[Any]: ...
    @property
    def bits_per_symbol(self) -> int: ...
    @property
    def symbols(self) -> int: ...
    @property
    def locked_symbols(self) -> int: ...
    @property
    def carrier(self) -> float | None: ...

class demodulator(gr.block):
    def __init__(
        self,
        modulation: str,
        sps: float,
        signal: str = "iq",
        offset: float | None = None,
        search: float | None = None,
        rolloff: float | None = 0.35,
    ) -> None: ...
