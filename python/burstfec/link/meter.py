# SPDX-License-Identifier: GPL-3.0-or-later
"""link_meter."""

from __future__ import annotations

import os
import weakref
from typing import Any

import pmt
from gnuradio import gr

from ..files.traces import TraceWriter
from ..runtime.flowgraphs import overlooked
from ..runtime.lifetime import KeptAlive
from .blocks import IN, OUT
from .link_statistics import GUARD, LinkStatistics

_NEEDED = ("coded_bits", "data_bits", "missed_frames", "snr_db", "status")


class link_meter(KeptAlive, gr.basic_block):
    """Measures a link from the `status` port of `link_rx`. Readings leave on the port `out`.

    `trace` names a file for the positions of the errors, which `burstfec advise` reads. An old
    one is replaced only with `force`. A burst ends after `guard` clean bits.
    """

    def __init__(
        self, trace: str | os.PathLike[str] = "", force: bool = False, guard: int = GUARD
    ) -> None:
        super().__init__("link_meter", in_sig=None, out_sig=None)
        self._tally = LinkStatistics(guard)
        if trace:
            self._tally.trace = TraceWriter(trace, force=force)
            # Not in stop(), since a flowgraph may start again.
            weakref.finalize(self, self._tally.trace.close)
        self._log = gr.logger("link_meter")
        self._bad_inputs = 0
        self.message_port_register_in(IN)
        self.message_port_register_out(OUT)
        self.set_msg_handler(IN, self._handle)

    def _handle(self, message: Any) -> None:
        try:
            report = pmt.to_python(message)
            if not (isinstance(report, dict) and all(key in report for key in _NEEDED)):
                raise ValueError("connect it to the status port of link_rx")
            self._tally.add(report)
        except (ValueError, TypeError, KeyError, AttributeError, RuntimeError) as error:
            self._bad_inputs += 1
            self._log.error(f"a message is skipped: {error}")
            return
        except OSError as error:
            self._tally.trace = None
            self._log.error(f"the trace ends here: {error}")
        known = {key: value for key, value in self.readings().items() if value is not None}
        self.message_port_pub(OUT, pmt.to_pmt(known))

    def stop(self) -> bool:
        for message in overlooked(self):
            self._handle(message)
        self._tally.end_run()
        return True

    def readings(self) -> dict[str, Any]:
        """The figures so far. One that cannot be known yet is None."""
        return self._tally.readings()

    def summary(self) -> str:
        """The readings as a line of text."""
        return self._tally.summary()

    def bad_inputs(self) -> int:
        return self._bad_inputs
