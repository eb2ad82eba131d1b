# SPDX-License-Identifier: GPL-3.0-or-later
"""error_meter."""

from __future__ import annotations

import importlib
import operator
import threading
import time
from collections import deque
from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ..core.items import Array
from ..runtime.flowgraphs import BitInput
from ..runtime.lifetime import HierBlock, KeptAlive
from .bit_history import BitHistory
from .comparison import Comparison
from .error_map import KEY, ErrorMap

WINDOW = 1_000_000
WINDOWS = range(1000, 10**15 + 1)
MAX_DELAY = 1 << 21
MAX_DELAYS = range((1 << 24) + 1)
# One stream may run this far ahead of another: twice the latency that a spec may have.
LONGEST_LEAD = 1 << 27
# A stream that has been silent for this long holds the others back no longer.
PATIENCE_SECONDS = 2
# Large pieces spare calls into Python.
_PIECE = 1 << 19
_PRINT_SECONDS = 2
# The codes' frames arrive at different times, and the map needs one that all have.
_MAPS_KEPT = 32


class _Stream:
    def __init__(self, history: BitHistory) -> None:
        self.history = history
        self.heard = time.monotonic()
        self.ended = False
        self.maps: deque[tuple[int, Any]] = deque(maxlen=_MAPS_KEPT)

    @property
    def flowing(self) -> bool:
        return not self.ended and time.monotonic() - self.heard < PATIENCE_SECONDS


class _Streams:
    """What the meter's inputs share. Hold `lock` to use it."""

    def __init__(self, names: Sequence[str], window: int, max_delay: int, verbose: bool) -> None:
        self.lock = threading.Condition()
        self.sent = _Stream(BitHistory())
        self.codes = {name: Comparison(self.sent.history, max_delay, window) for name in names}
        self.decoded = [_Stream(code.decoded) for code in self.codes.values()]
        self.max_delay = max_delay
        self._verbose, self._printed = verbose, time.monotonic()
        self._waiting = 0

    def leads(self, stream: _Stream) -> list[tuple[int, _Stream]]:
        """How far a stream is ahead of each one that it is compared with."""
        found = []
        for code, decoded in zip(self.codes.values(), self.decoded, strict=True):
            lead = self.sent.history.end + code.delay - decoded.history.end
            if stream is self.sent:
                found.append((lead, decoded))
            elif stream is decoded:
                found.append((-lead, self.sent))
        return found

    def take(self, stream: _Stream, items: Array, packed: bool) -> None:
        stream.history.append(items, packed)
        self._waiting += len(items) * (8 if packed else 1)
        if self._waiting >= _PIECE * len(self.codes):
            self.advance()
        if self._verbose and time.monotonic() - self._printed > _PRINT_SECONDS:
            self._print()

    def end(self, stream: _Stream) -> None:
        stream.ended = True
        if all(each.ended for each in (self.sent, *self.decoded)):
            for code in self.codes.values():
                code.finish()
            if self._verbose:
                self._print()

    def advance(self) -> None:
        self._waiting = 0
        for code in self.codes.values():
            code.advance()
        needed = min(code.settled - code.delay for code in self.codes.values())
        self.sent.history.forget(needed - self.max_delay)
        for stream in (self.sent, *self.decoded):
            stream.history.forget(stream.history.end - LONGEST_LEAD - 2 * MAX_DELAYS[-1])
        self.lock.notify_all()

    def readings(self) -> dict[str, dict[str, Any]]:
        self.advance()
        return {name: code.readings() for name, code in self.codes.items()}

    def summary(self) -> str:
        return "\n".join(f"{name}: {_line(found)}" for name, found in self.readings().items())

    def _print(self) -> None:
        self._printed = time.monotonic()
        print(self.summary(), flush=True)


def state_text(found: dict[str, Any]) -> str:
    """Whether a code's stream is locked, in words."""
    if not found["locked"]:
        text = "lock lost" if found["bits"] else "not locked"
    elif found["delay"] is None:
        text = "constant data, any delay"
    else:
        text = f"locked, delay {found['delay']:,}"
    if found["slips"]:
        text += f", {found['slips']:,} slip" + "s" * (found["slips"] > 1)
    if found["unmatched_bits"]:
        text += f", {found['unmatched_bits']:,} bits unmatched"
    return text


def _line(found: dict[str, Any]) -> str:
    parts = [state_text(found)]
    if found["rate"]:
        parts.append(f"BER {found['rate']}, {found['errors']:,} of {found['bits']:,} bits")
    if found["recent_rate"]:
        parts.append(f"lately {found['recent_rate']}")
    return "; ".join(parts)


class _Input(KeptAlive, gr.sync_block):
    """One block for each stream, because GNU Radio retires a sink when any one input ends."""

    def __init__(self, streams: _Streams, stream: _Stream, packed: bool) -> None:
        super().__init__("error_meter", in_sig=[np.uint8], out_sig=None)
        self._streams, self._stream, self._packed = streams, stream, packed
        self._bits = BitInput("error_meter", "set packed")

    def start(self) -> bool:
        self._stream.ended, self._stream.heard = False, time.monotonic()
        return True

    def stop(self) -> bool:
        with self._streams.lock:
            self._streams.end(self._stream)
        return True

    def work(self, input_items: list[Array], output_items: list[Array]) -> int:
        streams, stream, items = self._streams, self._stream, input_items[0]
        with streams.lock:
            stream.heard = time.monotonic()
            leads = streams.leads(stream)
            if all(other.ended and lead > streams.max_delay for lead, other in leads):
                return -1
            if any(other.flowing and lead > LONGEST_LEAD for lead, other in leads):
                streams.lock.wait(0.05)
                return 0
            tags = self.get_tags_in_window(0, 0, len(items), KEY)
            stream.maps.extend((tag.offset, tag.value) for tag in tags[-_MAPS_KEPT:])
            streams.take(stream, items if self._packed else self._bits.checked(items), self._packed)
        return len(items)


class error_meter(HierBlock):
    """The bit error rate of decoded streams. Input 0 is what was sent; one follows for each name.

    It finds each stream's delay by itself, up to `max_delay` bits either way. The recent rate
    covers the last `window` bits. With `verbose` it prints its readings as it runs.
    """

    def __init__(
        self,
        names: str | Sequence[str] = "Decoded",
        packed: bool = False,
        window: int = WINDOW,
        max_delay: int = MAX_DELAY,
        verbose: bool = False,
    ) -> None:
        names = [names] if isinstance(names, str) else list(names)
        if not all(isinstance(name, str) for name in names):
            raise TypeError(f"names must be strings, one for each decoded stream, not {names}")
        if not names or len(set(names)) < len(names):
            raise ValueError(f"give each decoded stream a name of its own, not {names}")
        for key, value, span in (("window", window, WINDOWS), ("max_delay", max_delay, MAX_DELAYS)):
            if operator.index(value) not in span:
                raise ValueError(f"{key} must be from {span[0]} to {span[-1]} bits, not {value}")
        # Loading these takes a second, for which a running flowgraph must not stand still.
        importlib.import_module("scipy.signal")
        inputs = gr.io_signature(len(names) + 1, len(names) + 1, 1)
        super().__init__("error_meter", inputs, gr.io_signature(0, 0, 0))
        self._streams = streams = _Streams(names, int(window), int(max_delay), verbose)
        for port, stream in enumerate([streams.sent, *streams.decoded]):
            buffer = blocks.copy(1)
            buffer.set_min_output_buffer(0, _PIECE // (8 if packed else 1))
            self.connect((self, port), buffer, _Input(streams, stream, packed))

    def readings(self) -> dict[str, dict[str, Any]]:
        """The figures so far, for each name. One that cannot be known is None."""
        with self._streams.lock:
            return self._streams.readings()

    def summary(self) -> str:
        """The readings as text, a line for each name."""
        with self._streams.lock:
            return self._streams.summary()

    def reset(self) -> None:
        """Counts afresh from the next bit. The delays stay."""
        with self._streams.lock:
            for code in self._streams.codes.values():
                code.reset()

    def panel(self) -> Any:
        """A Qt widget that shows the rates over time, and a map of the errors."""
        from .panel import MeterPanel

        return MeterPanel(self.readings, self._maps, self.reset)

    def _maps(self) -> list[ErrorMap]:
        """Of the newest frame that every `coded_channel` has sent, or else of the last bits."""
        with self._streams.lock:
            tagged = [list(stream.maps) for stream in self._streams.decoded]
            recent = [code.recent_errors for code in self._streams.codes.values()]
        shared = min((maps[-1][0] for maps in tagged if maps), default=0)
        return [
            ErrorMap.from_pmt(dict(maps).get(shared, maps[-1][1]))
            if maps
            else ErrorMap(len(wrong), np.flatnonzero(wrong))
            for maps, wrong in zip(tagged, recent, strict=True)
        ]
