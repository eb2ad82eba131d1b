# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

class TransmitEngine:
    mode: str
    sequence: int
    def __init__(
        self, spec: str, mode: str = "", sps: float = 4, level: float = 0.5, sender: int = 0
    ) -> None: ...
    @property
    def waiting(self) -> int: ...
    @property
    def packet_size(self) -> int: ...
    @property
    def frames_sent(self) -> int: ...
    @property
    def available(self) -> int: ...
    def add(self, packet: bytes, /) -> None: ...
    def send_frame(self, pattern: bool = False) -> None: ...
    def send_silence(self) -> None: ...
    def read(self, limit: int, /) -> NDArray[Any]: ...

class Echo:
    delay: float
    level_db: float

class Carrier:
    offset: float
    level_db: float

class ChannelReport:
    snr_db: float
    margin_db: float
    burst_share: float
    offset: float
    clock_ppm: float
    swapped: bool
    echoes: list[Echo]
    carriers: list[Carrier]
    steps: NDArray[Any]

class ReceivedFrame:
    mode: str
    start: float
    symbols: int
    sender: int | None
    sequence: int | None
    missed: int
    intact: bool
    given_up: bool
    iterations: int
    coded_bits: int
    data_bits: int
    data_errors: int
    channel: ChannelReport
    errors: NDArray[Any] | None
    packets: list[bytes]

class ReceiverCounts:
    intact: int
    failed: int
    given_up: int
    missed: int
    corrected_bits: int
    other_code: int
    other_version: int
    unread_headers: int

class ReceiveEngine:
    def __init__(
        self,
        spec: str,
        sps: float = 4,
        search: float = 0.25,
        is_overloaded: Callable[[], bool] | None = None,
    ) -> None: ...
    def process(self, samples: NDArray[Any], /) -> list[ReceivedFrame]: ...
    def finish(self) -> list[ReceivedFrame]: ...
    @property
    def counts(self) -> ReceiverCounts: ...
    @property
    def quiet_symbols(self) -> float: ...
    @property
    def carriers(self) -> list[Carrier]: ...
