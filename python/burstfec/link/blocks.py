# SPDX-License-Identifier: GPL-3.0-or-later
"""link_tx and link_rx: the C++ blocks, with signatures that Python's tools can read."""

from __future__ import annotations

from ..burstfec_python.link_blocks import ReceiveBlock, TransmitBlock
from ..core.codes import Code
from . import DEFAULT_SPEC, USUAL_SEARCH


class link_tx(TransmitBlock):
    """Sends data as framed, coded DQPSK, with `sps` samples per symbol at the RMS `level`.

    The `mode` is "robust", "standard", "fast", or "custom" with the `spec`. Without one it sends
    air format 1 with the `spec`. `sender` tells stations apart, from 0 to 255.

    The `source` is "pdu" (bytes on the port `in`), "stream" (a byte input) or "pattern" (test
    frames for `link_meter`, without end). A burst ends in at least `tail` samples of silence,
    for a radio that sends only full buffers.
    """

    def __init__(
        self,
        spec: str | Code = DEFAULT_SPEC,
        sps: int = 4,
        source: str = "pdu",
        level: float = 0.5,
        tail: int = 0,
        mode: str | None = None,
        sender: int = 0,
    ) -> None:
        super().__init__(str(spec), sps, source, level, tail, mode or "", sender)

    def set_mode(self, mode: str | None) -> None:
        """For the frames that follow. A wrong mode is logged and ignored."""
        super().set_mode(mode or "")

    def mode(self) -> str:
        """Empty for format 1."""
        return super().mode()

    def waiting_bytes(self) -> int:
        """The memory that waiting packets take. Past 64 MiB, more are refused."""
        return super().waiting_bytes()

    def bad_inputs(self) -> int:
        """Messages that could not be sent."""
        return super().bad_inputs()


class link_rx(ReceiveBlock):
    """Receives what `link_tx` sends, at `sps` samples per symbol, which need not be whole.

    It follows every mode unasked, but format 1 and "custom" need the sender's `spec`. It looks
    `search` symbol rates either side of the centre. Set `live` behind a radio: when samples pile
    up, it then gives up on hard frames, so that the radio need not drop any.

    Packets leave on the port `out`, and with `stream` on a byte output too. `status` reports each
    frame, for `link_meter`. `symbols` feeds a constellation display.
    """

    def __init__(
        self,
        spec: str | Code = DEFAULT_SPEC,
        sps: float = 4,
        stream: bool = False,
        search: float = USUAL_SEARCH,
        live: bool = False,
    ) -> None:
        super().__init__(str(spec), sps, stream, search, live)

    def delivered_frames(self) -> int:
        """Those whose checksum held."""
        return super().delivered_frames()

    def lost_frames(self) -> int:
        """Those that failed their checksum, and those that the sequence numbers show missing."""
        return super().lost_frames()

    def given_up_frames(self) -> int:
        """Of the lost ones, those that a live receiver had no time for."""
        return super().given_up_frames()

    def corrected_bits(self) -> int:
        """Coded bits that arrived wrong, in the frames that were delivered."""
        return super().corrected_bits()
