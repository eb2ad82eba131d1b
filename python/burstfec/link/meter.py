# SPDX-License-Identifier: GPL-3.0-or-later
"""link_meter."""

from __future__ import annotations

import math
import os
import threading
import time
import weakref
from typing import Any

import pmt
from gnuradio import gr

from ..files.traces import TraceWriter
from ..runtime.flowgraphs import IN, overlooked
from ..runtime.lifetime import KeptAlive
from ..runtime.pdus import BadInputs
from .link_statistics import GUARD, LinkStatistics

OUT = pmt.intern("out")
_NEEDED = ("coded_bits", "data_bits", "missed_frames", "snr_db", "status")
# When the samples themselves stop, only the clock can tell: after this long, and after this many
# times the interval between the last two frames.
_SILENCE_SECONDS, _SILENCE_INTERVALS = 3, 4


class link_meter(KeptAlive, gr.basic_block):
    """Measures a link from the `status` port of `link_rx`. Readings leave on the port `out`.

    `trace` names a file for what the receiver saw, which `burstfec advise` reads. An old
    one is replaced only with `force`. A burst ends after `guard` clean bits.
    """

    def __init__(
        self, trace: str | os.PathLike[str] = "", force: bool = False, guard: int = GUARD
    ) -> None:
        super().__init__("link_meter", in_sig=None, out_sig=None)
        self._statistics = LinkStatistics(guard)
        if trace:
            self._statistics.trace = TraceWriter(trace, force=force)
            # link_rx adds the symbols to its reports for a block that has this port.
            self.message_port_register_in(pmt.intern("trace"))
            # Not in stop(), since a flowgraph may start again.
            weakref.finalize(self, self._statistics.close)
        self._log = gr.logger("link_meter")
        self._bad_inputs = BadInputs("link_meter")
        self._lock = threading.Lock()
        self._heard: float | None = None
        """The time of the last frame."""
        self._patience = math.inf
        self._gone = False
        self._stopped: float | None = None
        self.message_port_register_in(IN)
        self.message_port_register_out(OUT)
        self.set_msg_handler(IN, self._handle)

    def _handle(self, message: Any) -> None:
        try:
            report = pmt.to_python(message)
            if not (isinstance(report, dict) and all(key in report for key in _NEEDED)):
                raise ValueError("connect it to the status port of link_rx")
            with self._lock:
                self._take(report)
        except (ValueError, TypeError, KeyError, AttributeError, RuntimeError) as error:
            self._bad_inputs.note(error)
            return
        known = {key: value for key, value in self.readings().items() if value is not None}
        self.message_port_pub(OUT, pmt.to_pmt(known))

    def _take(self, report: dict[str, Any]) -> None:
        self._gone = report["status"] == "no_signal"
        if self._gone:
            self._statistics.end_run()
            return
        tracing = self._statistics.trace is not None
        self._statistics.add(report)
        if tracing and self._statistics.trace is None:
            self._log.error(f"the trace ends here: {self._statistics.trace_error}")
        now = time.time()
        if self._heard is not None:
            self._patience = max(_SILENCE_SECONDS, _SILENCE_INTERVALS * (now - self._heard))
        self._heard = now

    def reset(self) -> None:
        """Starts the readings and the panel afresh. The trace goes on."""
        with self._lock:
            self._statistics.reset()
            self._heard, self._patience = None, math.inf

    def start(self) -> bool:
        self._stopped = None
        return True

    def stop(self) -> bool:
        for message in overlooked(self):
            self._handle(message)
        self._statistics.end_run()
        self._stopped = time.time()
        return True

    def _silent_seconds(self) -> float | None:
        if self._heard is None:
            return None
        waited = (self._stopped or time.time()) - self._heard
        return waited if self._gone or waited > self._patience else None

    def readings(self) -> dict[str, Any]:
        """The figures so far. One that cannot be known yet is None."""
        return self._statistics.readings() | {"silent_seconds": self._silent_seconds()}

    def summary(self) -> str:
        """The readings as a line of text."""
        if (silent := self._silent_seconds()) is None:
            return self._statistics.summary()
        since = time.strftime("%H:%M:%S", time.localtime(self._heard))
        return f"no signal since {since} ({silent:.0f} s); until then {self._statistics.summary()}"

    def panel(self) -> Any:
        """A Qt widget that shows the readings live, with a picture of the channel."""
        from .panel import LinkPanel, MeterView

        def look() -> MeterView:
            with self._lock:
                statistics = self._statistics
                return MeterView(self.readings(), list(statistics.history), statistics.spectrum)

        return LinkPanel(look, self.reset)

    def bad_inputs(self) -> int:
        return self._bad_inputs.count
