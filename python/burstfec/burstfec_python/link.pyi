# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from .trial import TrialFrames

ROLL_OFF: float
NAMED_MODES: dict[str, tuple[float, float]]

class TransmitEngine:
    mode: str
    sequence: int
    def __init__(
        self,
        spec: str,
        mode: str,
        sps: float = 4,
        level: float = 0.5,
        sender: int = 0,
        trial: TrialFrames | None = None,
    ) -> None: ...
    @property
    def waiting(self) -> int: ...
    @property
    def packet_size(self) -> int: ...
    @property
    def available(self) -> int: ...
    def add(self, packet: bytes, /) -> None: ...
    def send_frame(self, pattern: bool = False) -> None: ...
    def send_turn(self, turn: int, /) -> None: ...
    def send_silence(self) -> None: ...
    def read(self, limit: int, /) -> NDArray[Any]: ...

class ReceivedFrame:
    packets: list[bytes]
    start: float
    turn: int | None

class ReceiverCounts:
    intact: int
    failed: int
    missed: int
    other_code: int
    unread_headers: int
    unplanned: int

class ReceiveEngine:
    def __init__(
        self,
        spec: str,
        sps: float = 4,
        search: float = 0.25,
        is_overloaded: Callable[[], bool] | None = None,
        trial: TrialFrames | None = None,
    ) -> None: ...
    def process(self, samples: NDArray[Any], /) -> list[ReceivedFrame]: ...
    def finish(self) -> list[ReceivedFrame]: ...
    @property
    def counts(self) -> ReceiverCounts: ...
    @property
    def quiet_symbols(self) -> float: ...

def largest_frame(spec: str, mode: str, size: int, symbols: int, /) -> tuple[int, int, int, int]:
    """Bytes of content, bits before and after coding, and symbols."""

class ReplayedFrame:
    def __init__(self, spec: str, mode: str, size: int, /) -> None: ...
    def send(self, sequence: int, /) -> NDArray[Any]: ...
    def receive(self, delays: list[float], arrived: list[NDArray[Any]], /) -> tuple[bool, int, int]:
        """Whether it is intact, and the wrong bits after and before decoding."""
