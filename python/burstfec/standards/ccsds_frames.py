# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames of CCSDS 131.0-B: a marker and a block, perhaps inside one endless K=7 code."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.items import Array
from .framing.anchors import Anchors, starts_later
from .framing.bits import as_soft, bits_of, signs_of, soft_xor
from .framing.concatenated import MEMORY, Concatenated, OuterBlock
from .framing.formats import Synchronised, frame_of
from .framing.markers import SURE_MARGIN, USUAL_THRESHOLD, SyncWord
from .framing.outer_code import OuterCode
from .framing.standard import Frame, Sender, distrusted, require_size
from .framing.synchroniser import Reading, Window
from .framing.trust import is_silence
from .framing.views import OQPSK_VIEWS

MARKER = bits_of("0x1acffc1d")
# Zeros that end a transmission, so that its last bits are as well protected as the rest.
TAIL = np.zeros(8, np.uint8)
UNKNOWN = np.zeros(2 * MEMORY, np.float32)
# Where false alarms are many or costly. Noise passes once in 300,000 places.
STRICT_THRESHOLD = 4.5

# With no Reed-Solomon code, markers alone vouch for a frame. Their evidence is in bits.
# A perfect 32-bit marker passes alone, but not if it took a search of rails and puncturing too.
ONE_MARKER = 32
SEARCH_OF_VIEWS = 6
# Two markers a frame apart, which noise mimics once a year at 100 kbit/s.
TWO_MARKERS = 46
# Beside a good frame, a 32-bit marker may have four errors.
EXPECTED_MARKER = 16


class BareFrames(Synchronised):
    """With no convolutional code. With `differential`, a 1 is a change."""

    expansion = 1
    """Values for each bit, before puncturing."""
    memory = 0
    puncturing = "11"
    marker: SyncWord

    def __init__(self, outer: OuterCode, *, differential: bool) -> None:
        self.outer, self.differential = outer, differential
        self.length = self.expansion * (len(MARKER) + outer.coded_bits)
        # The marker's first coded values depend on the frame before.
        offsets = np.arange(self.expansion * self.memory, self.expansion * len(MARKER))
        coded = self.convolve(np.bitwise_xor.accumulate(MARKER) if differential else MARKER)
        punctured = "0" in self.puncturing
        views = [
            replace(view, puncturing=self.puncturing, phase=phase)
            for phase in range(0, len(self.puncturing), 2)
            for view in OQPSK_VIEWS
        ]
        threshold = STRICT_THRESHOLD if punctured else USUAL_THRESHOLD
        self.marker = SyncWord(
            coded[offsets], offsets, views=views, signed=not differential, threshold=threshold
        )
        self.marker.sure = USUAL_THRESHOLD + SURE_MARGIN
        # With NRZ-M the polarity of the channel's values is unknown, so the word's own are judged.
        inner = np.asarray if differential else self.convolve
        self._anchors = Anchors(
            outer.code, outer.size, self.marker, MARKER, inner=inner, differential=differential
        )

    def read(self, window: Window) -> Reading:
        """What follows the frame is awaited only if it is needed, so a lone packet comes out."""
        block = self._decode(window, look_ahead=False)
        if not self.outer.checks:
            return Reading([self._unchecked(window, block)], self.length)
        retry = self.memory and block.word is None and window.marked()
        if retry and not starts_later(window, 8 * self.expansion):
            block = self._decode(window, look_ahead=True)
        trusted = self._trusted(window, block)
        return Reading([block.frame if trusted else distrusted(block.frame)], self.length)

    def sender(self) -> Sender:
        return CcsdsSender(self)

    def convolve(self, bits: Array) -> Array:
        return bits

    def _decode(self, window: Window, *, look_ahead: bool) -> OuterBlock:
        soft = self._received(window)[len(MARKER) :]
        got = self.outer.code.decode(soft)
        word = self.outer.confirmed(got, soft)
        return OuterBlock(frame_of(got.data, got, accepted=word is not None), word)

    def _received(self, window: Window, block: OuterBlock | None = None) -> Array:
        """The values of marker and block, with NRZ-M undone."""
        if not self.differential:
            return window.take(0, self.length)
        soft = window.take(-1, self.length + 1)
        return soft_xor(soft[1:], soft[:-1])

    def _trusted(self, window: Window, block: OuterBlock) -> bool:
        if block.word is None:
            return False
        received = self._received(window, block)
        return self._anchors.hold(window, block.word, block.frame.data, received, self.length)

    def _unchecked(self, window: Window, block: OuterBlock) -> Frame:
        evidence = self.marker.evidence(window.take(0, self.marker.span))
        plain = not window.view.paired and "0" not in self.puncturing
        alone = ONE_MARKER + (0 if plain and not self.memory else SEARCH_OF_VIEWS)
        vouched = evidence >= (EXPECTED_MARKER if window.expected else alone)
        if not vouched and evidence >= EXPECTED_MARKER:
            following = self.marker.evidence(window.take(self.length, self.marker.span))
            vouched = evidence + following >= TWO_MARKERS
        each_byte = signs_of(window.take(0, self.length)).reshape(-1, 8 * self.expansion)
        whole = each_byte[len(MARKER) // 8 :].any(axis=1).all()
        sent = block.word is not None and not is_silence(window, block.word, block.frame.data)
        return replace(block.frame, status="unchecked" if vouched and whole and sent else "failed")


class ConvolvedFrames(BareFrames):
    """Markers and blocks alike pass through the convolutional code and its puncturing."""

    expansion = 2
    memory = MEMORY

    def __init__(
        self, outer: OuterCode, polys: Sequence[int], *, differential: bool, puncturing: str = "11"
    ) -> None:
        self._code = Concatenated(outer, polys, "truncated", differential=differential)
        self.puncturing = puncturing * (1 + puncturing.count("1") % 2)
        super().__init__(outer, differential=differential)

    def convolve(self, bits: Array) -> Array:
        coded: Array = self._code.inner.encode(bits)
        return coded

    def _received(self, window: Window, block: OuterBlock | None = None) -> Array:
        if self.differential and block:
            return as_soft(block.decided[MEMORY:])
        # The marker's first values depend on the frame before.
        return np.concatenate([UNKNOWN, window.take(2 * MEMORY, self.length - 2 * MEMORY)])

    def _decode(self, window: Window, *, look_ahead: bool) -> OuterBlock:
        marker = 2 * len(MARKER)
        soft = window.take(0, self.length + marker * look_ahead)
        # Erasures in front let the decoder reach whatever state the encoder was in.
        padded = np.concatenate([UNKNOWN, soft])
        sent = window.view.locate(self.length) - window.view.locate(marker)
        return self._code.decode(
            padded,
            MEMORY + len(MARKER),
            persist=look_ahead and window.marked(),
            unsent=self.length - marker - sent,
        )


class CcsdsSender:
    def __init__(self, frames: BareFrames) -> None:
        self._frames = frames
        self._kept = bits_of(frames.puncturing) > 0
        self._restart()

    def _restart(self) -> None:
        self._register = np.zeros(MEMORY, np.uint8)
        self._coded = 0

    def process(self, payload: bytes) -> Array:
        outer = self._frames.outer
        require_size(payload, outer.size)
        return self._send(np.concatenate([MARKER, bits_of(outer.code.encode(payload))]))

    def finish(self) -> Array:
        tail = self._send(TAIL) if self._coded and self._frames.memory else TAIL[:0]
        self._restart()
        return tail

    def _send(self, bits: Array) -> Array:
        frames = self._frames
        if frames.differential:
            bits = np.bitwise_xor.accumulate(bits) ^ self._register[-1]
        coded = frames.convolve(np.concatenate([self._register, bits]))[frames.expansion * MEMORY :]
        self._register, first = bits[-MEMORY:], self._coded % len(self._kept)
        self._coded += len(coded)
        if self._kept.all():
            return coded
        kept: Array = coded[np.resize(np.roll(self._kept, -first), len(coded))]
        return kept
