# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDU blocks that rebuild lost packets."""

from __future__ import annotations

from typing import Any

import pmt
from gnuradio import gr

from ..runtime.lifetime import KeptAlive
from ..runtime.pdus import BadInputs, check_backlog, make_pdu, metadata_of, payload_of
from .cells import HORIZON, CellDecoder, CellEncoder

IN, OUT, FLUSH, STATUS = map(pmt.intern, ("in", "out", "flush", "status"))


class _CellBlock(KeptAlive, gr.basic_block):
    def __init__(self, name: str) -> None:
        super().__init__(name, in_sig=None, out_sig=None)
        self._bad_inputs = BadInputs(name)
        self.message_port_register_in(IN)
        self.message_port_register_out(OUT)
        self.message_port_register_out(STATUS)
        self.set_msg_handler(IN, self._receive)

    def bad_inputs(self) -> int:
        return self._bad_inputs.count

    def _handle(self, metadata: Any, payload: bytes) -> None:
        raise NotImplementedError

    def _receive(self, message: Any) -> None:
        try:
            payload = payload_of(message)
            check_backlog(self, IN, payload)
            self._handle(metadata_of(message), payload)
        except ValueError as error:
            self._bad_inputs.note(error)
            self.message_port_pub(STATUS, pmt.to_pmt({"status": "bad_input", "cause": str(error)}))

    def _send(self, metadata: Any, payload: bytes) -> None:
        self.message_port_pub(OUT, make_pdu(metadata, payload))


class cell_encoder(_CellBlock):
    """Sends one cell for each PDU on `in`, coded with the `conv` spec together with those before.

    Any message on `flush` sends the extra cells that protect the last packets.
    """

    def __init__(self, spec: object = "conv()") -> None:
        self._encoder = CellEncoder(spec)
        super().__init__("cell_encoder")
        self.message_port_register_in(FLUSH)
        self.set_msg_handler(FLUSH, self._flush)

    def _handle(self, metadata: Any, payload: bytes) -> None:
        self._send(metadata, self._encoder.encode(payload))

    def _flush(self, _: Any) -> None:
        for cell in self._encoder.flush():
            self._send(pmt.make_dict(), cell)


class cell_decoder(_CellBlock):
    """Gives back the packets of a `cell_encoder`, also those whose cells were lost or damaged.

    Each goes out as soon as it is known. Its metadata gains `sequence` and `rebuilt`.
    """

    def __init__(self, spec: object = "conv()") -> None:
        self._decoder = CellDecoder(spec)
        super().__init__("cell_decoder")
        self._metadata: dict[int, Any] = {}
        self._rebuilt = 0
        self._log = gr.logger("cell_decoder")

    def rebuilt_packets(self) -> int:
        return self._rebuilt

    def lost_packets(self) -> int:
        """Packets up to the newest cell that have not come out. Later cells can lower it."""
        return self._decoder.lost + self._decoder.missing

    def _handle(self, metadata: Any, payload: bytes) -> None:
        lost = self._decoder.lost
        sequence, packets = self._decoder.decode(payload)
        self._metadata[sequence] = metadata
        if len(self._metadata) > HORIZON:
            del self._metadata[next(iter(self._metadata))]
        for packet in packets:
            own = self._metadata.pop(packet.sequence, pmt.PMT_NIL)
            details = pmt.make_dict() if packet.rebuilt else own
            details = pmt.dict_add(details, pmt.intern("sequence"), pmt.to_pmt(packet.sequence))
            details = pmt.dict_add(details, pmt.intern("rebuilt"), pmt.from_bool(packet.rebuilt))
            self._rebuilt += packet.rebuilt
            self._send(details, packet.data)
        if given_up := self._decoder.lost - lost:
            self._log.warn(f"packets lost for good: {given_up:,}")
            self.message_port_pub(STATUS, pmt.to_pmt({"status": "failed", "packets": given_up}))
