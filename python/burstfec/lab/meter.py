# SPDX-License-Identifier: GPL-3.0-or-later
"""error_meter."""

from __future__ import annotations

import importlib
import numbers
import threading
import time
from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ..core.codes import Code
from ..core.items import Array
from ..runtime.flowgraphs import BitInput
from ..runtime.lifetime import HierBlock, KeptAlive
from .bit_history import BitHistory
from .channel_tap import ChannelTap
from .comparison import Comparison, SentBits
from .error_map import KEY, ErrorMap

WINDOW = 1_000_000
WINDOWS = range(1000, 10**15 + 1)
MAX_DELAY = 1 << 21
MAX_DELAYS = range((1 << 24) + 1)
# One stream may run this far ahead of another: twice the latency that a spec may have.
LONGEST_LEAD = 1 << 27
# A stream that has been silent for this long holds the others back no longer.
PATIENCE_SECONDS = 2
# Large pieces spare calls into Python, so after a small one an input lets its buffer fill.
_PIECE = 1 << 20
_FILL_SECONDS = 0.002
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

    def __init__(
        self,
        names: Sequence[str],
        taps: Mapping[str, str | Code],
        window: int,
        max_delay: int,
        verbose: bool,
    ) -> None:
        self.lock = threading.Condition()
        self.sent = _Stream(sent := SentBits())
        self._pairs: list[tuple[_Stream, Comparison, _Stream]] = []

        def compared_with(stream: _Stream, sent: SentBits) -> Comparison:
            comparison = Comparison(sent, max_delay, window)
            self._pairs.append((stream, comparison, _Stream(comparison.decoded)))
            return comparison

        self.codes = {name: compared_with(self.sent, sent) for name in names}
        self.decoded = [decoded for *_, decoded in self._pairs]
        self.taps: dict[str, ChannelTap] = {}
        for name, spec in taps.items():
            channel = compared_with(_Stream(bits := SentBits()), bits)
            self.taps[name] = ChannelTap(spec, self.codes[name], channel)
        encoded = [sent for sent, *_ in self._pairs[len(names) :]]
        received = [decoded for *_, decoded in self._pairs[len(names) :]]
        self.inputs = [self.sent, *self.decoded, *encoded, *received]
        self.max_delay = max_delay
        self._verbose, self._printed = verbose, time.monotonic()
        self._waiting = 0

    def leads(self, stream: _Stream) -> list[tuple[int, _Stream]]:
        """How far a stream is ahead of each one that it is compared with."""
        found = []
        for sent, code, decoded in self._pairs:
            lead = sent.history.end + code.delay - decoded.history.end
            if stream is sent:
                found.append((lead, decoded))
            elif stream is decoded:
                found.append((-lead, sent))
        return found

    def take(self, stream: _Stream, items: Array, packed: bool) -> None:
        stream.history.append(items, packed)
        self._waiting += len(items) * (8 if packed else 1)
        if self._waiting >= _PIECE * len(self.inputs):
            self.advance()
        if self._verbose and time.monotonic() - self._printed > _PRINT_SECONDS:
            self._print()

    def end(self, stream: _Stream) -> None:
        stream.ended = True
        if all(each.ended for each in self.inputs):
            for _, code, _ in self._pairs:
                code.finish()
            if self._verbose:
                self._print()

    def advance(self) -> None:
        self._waiting = 0
        needed: dict[_Stream, list[int]] = {}
        for sent, code, _ in self._pairs:
            needed.setdefault(sent, []).append(code.advance())
        for sent, firsts in needed.items():
            sent.history.forget(min(firsts))
        for tap in self.taps.values():
            tap.keep_stretch()
        for stream in self.inputs:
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
    if found["inverted"]:
        text = "inverted"
    elif not found["locked"]:
        text = "lock lost" if found["bits"] else "not locked"
    elif found["delay"] is None:
        text = "constant data, any delay"
    else:
        text = f"locked, delay {found['delay']:,}"
    if found["slips"]:
        text += f", {found['slips']:,} slip" + "s" * (found["slips"] > 1)
    if found["unmatched_bits"]:
        text += f", {found['unmatched_bits']:,} bit{'s' * (found['unmatched_bits'] > 1)} unmatched"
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
        self.buffer = blocks.copy(1)
        self.buffer.set_min_output_buffer(0, 2 * _PIECE // (8 if packed else 1))

    def start(self) -> bool:
        # GNU Radio has just set a maximum, which at the next start would overrule the minimum.
        self.buffer.set_max_output_buffer(0, -1)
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
        if len(items) * (8 if self._packed else 1) < _PIECE // 2:
            time.sleep(_FILL_SECONDS)
        return len(items)


class error_meter(HierBlock):
    """The bit error rate of decoded streams. Input 0 is what was sent; one follows for each name.

    It finds each stream's delay by itself, up to `max_delay` bits either way. The recent rate
    covers the last `window` bits. With `verbose` it prints its readings as it runs.

    `taps` gives the spec for each name whose channel the map shall show too. Further inputs then
    take the bits that enter each of those channels, and after them the bits that leave each.
    """

    def __init__(
        self,
        names: str | Sequence[str] = "Decoded",
        packed: bool = False,
        window: int = WINDOW,
        max_delay: int = MAX_DELAY,
        verbose: bool = False,
        taps: Mapping[str, str | Code] | None = None,
    ) -> None:
        names = (
            list(names) if isinstance(names, Iterable) and not isinstance(names, str) else [names]
        )
        if not all(isinstance(name, str) for name in names):
            raise TypeError(f"names must be strings, one for each decoded stream, not {names}")
        if not names or len(set(names)) < len(names):
            raise ValueError(f"give each decoded stream a name of its own, not {names}")
        for key, value, span in (("window", window, WINDOWS), ("max_delay", max_delay, MAX_DELAYS)):
            if not (isinstance(value, numbers.Real) and span[0] <= value <= span[-1]):
                raise ValueError(f"{key} must be from {span[0]} to {span[-1]} bits, not {value!r}")
        taps = taps or {}
        if not (isinstance(taps, Mapping) and set(taps) <= set(names)):
            raise ValueError(f"taps must map some of the names {names} to specs, not {taps!r}")
        # Loading these takes a while, for which a running flowgraph must not stand still.
        for module in ("scipy.fft", "scipy.special"):
            importlib.import_module(module)
        streams = _Streams(names, taps, int(window), int(max_delay), verbose)
        inputs = gr.io_signature(len(streams.inputs), len(streams.inputs), 1)
        super().__init__("error_meter", inputs, gr.io_signature(0, 0, 0))
        self._streams = streams
        for port, stream in enumerate(streams.inputs):
            sink = _Input(streams, stream, packed)
            self.connect((self, port), sink.buffer, sink)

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
        streams, found = self._streams, []
        with streams.lock:
            shared = min((each.maps[-1][0] for each in streams.decoded if each.maps), default=0)
            for (name, code), stream in zip(streams.codes.items(), streams.decoded, strict=True):
                if name in streams.taps and (tapped := streams.taps[name].error_map()):
                    found.append(tapped)
                elif stream.maps:
                    found.append(
                        ErrorMap.from_pmt(dict(stream.maps).get(shared, stream.maps[-1][1]))
                    )
                else:
                    wrong = code.recent_errors()
                    found.append(ErrorMap(len(wrong), np.flatnonzero(wrong)))
        return found
