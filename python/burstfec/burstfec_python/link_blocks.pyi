# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any

from gnuradio import gr

from .link import ReceivedFrame

DEFAULT_SPEC: str

def frame_report(frame: ReceivedFrame, for_trace: bool = False) -> Any: ...

class link_tx(gr.block):
    def __init__(
        self,
        spec: object = None,
        sps: float = 4,
        source: str = "pdu",
        level: float = 0.5,
        tail: int = 0,
        mode: str | None = None,
        sender: int = 0,
    ) -> None: ...
    def set_mode(self, mode: str | None) -> None: ...
    def mode(self) -> str: ...
    def waiting_bytes(self) -> int: ...
    def bad_inputs(self) -> int: ...

class link_rx(gr.block):
    def __init__(
        self,
        spec: object = ...,
        sps: float = 4,
        stream: bool = False,
        search: float = 0.25,
        live: bool = False,
    ) -> None: ...
    def delivered_frames(self) -> int: ...
    def lost_frames(self) -> int: ...
    def given_up_frames(self) -> int: ...
    def corrected_bits(self) -> int: ...
