# SPDX-License-Identifier: GPL-3.0-or-later
"""link_arq."""

from __future__ import annotations

import random
import threading
import time
from typing import Any

import pmt
from gnuradio import gr

from ...runtime.lifetime import KeptAlive
from ...runtime.pdus import BadInputs, check_backlog, make_pdu, metadata_of, payload_of
from .modes import steady_margin_db
from .session import ArqSettings
from .station import ArqStation

IN, OUT, FROM_LINK, TO_LINK, STATUS, SYSTEM = map(
    pmt.intern, ("in", "out", "from_link", "to_link", "status", "system")
)
MODE, SNR = map(pmt.intern, ("mode", "effective_snr_db"))


class link_arq(KeptAlive, gr.basic_block):
    """Delivers the PDUs on `in` to the `out` of a link_arq at the far end, once and in order.

    Connect `to_link` to a transmitter and `from_link` to a receiver. With `half_duplex`, the two
    ends take turns. With `adapt`, it chooses the mode of link_tx. After `timeout` seconds of
    silence, `status` says that the far end is gone. Only ends with the same `name` pair up.
    """

    def __init__(
        self, half_duplex: bool = False, adapt: bool = True, timeout: float = 10, name: str = ""
    ) -> None:
        settings = ArqSettings(bool(half_duplex), bool(adapt), timeout, name)
        self._station = ArqStation(settings, random.SystemRandom(), 0)
        super().__init__("link_arq", in_sig=None, out_sig=None)
        self._bad_inputs = BadInputs("link_arq")
        self._log = gr.logger("link_arq")
        self._changed = threading.Condition()
        self._timer: threading.Thread | None = None
        # The station's clock stands still while the flowgraph does.
        self._seconds_run, self._started_at = 0.0, 0.0
        self._offered = self._delivered = 0
        for port, handler in ((IN, self._send), (FROM_LINK, self._receive)):
            self.message_port_register_in(port)
            self.set_msg_handler(port, handler)
        for port in (OUT, TO_LINK, STATUS):
            self.message_port_register_out(port)
        # GNU Radio's own handler would retire the block with its source, while packets wait.
        self.set_msg_handler(SYSTEM, self._outlive_source)

    def readings(self) -> dict[str, Any]:
        with self._changed:
            station, session = self._station, self._station.session
            return {
                "connected": session is not None and not station.is_gone,
                "waiting": len(station.outgoing),
                "acknowledged": station.outgoing.acknowledged,
                "repeated": station.outgoing.repeated,
                "delivered": self._delivered,
                "foreign": station.foreign,
                "round_trip": session.path.round_trip if session else None,
                "mode": session.mode if session else None,
            }

    def bad_inputs(self) -> int:
        return self._bad_inputs.count

    def start(self) -> bool:
        with self._changed:
            if self._timer is None:
                self._started_at = time.monotonic()
                self._timer = threading.Thread(target=self._keep_time, daemon=True)
                self._timer.start()
        return True

    def stop(self) -> bool:
        with self._changed:
            self._seconds_run = self._now()
            timer, self._timer = self._timer, None
            self._changed.notify()
        if timer:
            timer.join()
        return True

    def _outlive_source(self, _: Any) -> None:
        pass

    def _now(self) -> float:
        return self._seconds_run + (time.monotonic() - self._started_at if self._timer else 0)

    def _keep_time(self) -> None:
        with self._changed:
            while self._timer is threading.current_thread():
                self._transmit()
                seconds = max(self._station.wake_time() - self._now(), 0)
                self._changed.wait(min(seconds, threading.TIMEOUT_MAX))

    def _send(self, message: Any) -> None:
        with self._changed:
            try:
                packet = payload_of(message)
                check_backlog(self, IN, packet)
                self._station.send(packet)
            except ValueError as error:
                self._refuse(error, index=self._offered)
            self._offered += 1
            self._transmit()
            self._changed.notify()

    def _receive(self, message: Any) -> None:
        with self._changed:
            try:
                data = payload_of(message)
                check_backlog(self, FROM_LINK, data)
            except ValueError as error:
                self._refuse(error)
                return
            for packet in self._station.receive(data, self._now(), *_quality_of(message)):
                self.message_port_pub(OUT, _pdu(packet, sequence=self._delivered))
                self._delivered += 1
            self._transmit()
            self._changed.notify()

    def _refuse(self, error: ValueError, **details: int) -> None:
        self._bad_inputs.note(error)
        report = {"status": "bad_input", "cause": str(error), **details}
        self.message_port_pub(STATUS, pmt.to_pmt(report))

    def _transmit(self) -> None:
        for data, mode in self._station.transmissions(self._now()):
            self.message_port_pub(TO_LINK, _pdu(data, mode=mode) if mode else _pdu(data))
        for event in self._station.take_events():
            if event["status"] == "gone":
                self._log.warn(f"the far end does not answer; {event['waiting']} packets wait")
            self.message_port_pub(STATUS, pmt.to_pmt(event))


def _pdu(payload: bytes, **metadata: Any) -> Any:
    return make_pdu(pmt.to_pmt(metadata), payload)


def _quality_of(pdu: Any) -> tuple[str | None, float | None]:
    """The mode and margin that link_rx gives. Other receivers give none."""
    mode, snr = (pmt.dict_ref(metadata_of(pdu), key, pmt.PMT_NIL) for key in (MODE, SNR))
    name = pmt.symbol_to_string(mode) if pmt.is_symbol(mode) else None
    return name, steady_margin_db(name, pmt.to_double(snr) if pmt.is_real(snr) else None)
