# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

CERTAIN: float
FORCED: float

def calibrated(soft: NDArray[Any], sent: NDArray[Any], /) -> NDArray[Any]: ...
def input_posterior(
    spec: str, outputs: NDArray[Any], inputs: NDArray[Any], differential: bool, /
) -> NDArray[Any]: ...

class TurboFrame:
    def __init__(self, spec: str, coded_bits: int, priors: dict[int, float], /) -> None: ...
    def load(
        self,
        symbols: NDArray[Any],
        *,
        noise: NDArray[Any] | None = None,
        inverted: NDArray[Any] | None = None,
        keeps_priors: bool = False,
    ) -> None: ...
    def run(
        self, most_passes: int, accepts: Callable[[], bool] | None = None
    ) -> dict[str, float]: ...
    def bits(self) -> NDArray[Any]: ...
    def soft_symbols(self, includes_own: bool) -> NDArray[Any]: ...
