# SPDX-License-Identifier: GPL-3.0-or-later
"""CCSDS telemetry: a marker and a Reed-Solomon block, all inside one endless K=7 code."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..core.items import Array
from .framing.bits import as_soft, bits_of, signs_of
from .framing.concatenated import LONGEST, MEMORY, Concatenated
from .framing.formats import Synchronised
from .framing.markers import QPSK_VIEWS, USUAL_THRESHOLD, SyncWord, View
from .framing.standard import Frame, Sender, Setting, Standard, require_size
from .framing.synchroniser import Reading, Window

MARKER = bits_of("0x1acffc1d")
# The marker's first coded values depend on the frame before.
UNKNOWN = 2 * MEMORY
CODED_MARKER = 2 * len(MARKER)


class Ccsds(Synchronised):
    def __init__(
        self,
        size: int,
        polys: Sequence[int],
        *,
        depth: int,
        dual: bool = False,
        differential: bool = False,
        views: Sequence[View] = QPSK_VIEWS,
    ) -> None:
        self.size, self.differential = size, differential
        self.code = Concatenated(
            size, polys, "truncated", depth=depth, dual=dual, differential=differential
        )
        self.length = CODED_MARKER + 2 * self.code.coded_bits
        self._reversible = size == LONGEST * depth and not differential
        coded = self.code.inner.encode(
            np.bitwise_xor.accumulate(MARKER) if differential else MARKER
        )
        offsets = np.arange(UNKNOWN, CODED_MARKER)
        self.marker = SyncWord(coded[offsets], offsets, views=views, signed=not differential)

    def read(self, window: Window) -> Reading:
        soft = window.take(0, self.length + CODED_MARKER)
        # Erasures in front let the decoder reach whatever state the encoder was in.
        padded = np.concatenate([np.zeros(UNKNOWN, np.float32), soft])
        frame, repaired = self.code.decode(padded, MEMORY + len(MARKER), persist=window.marked())
        if frame.status != "failed":
            if not window.anchored(self.length, repaired, 16):
                frame = replace(frame, status="failed")
            elif self._reversible and window.strength(self.length) < -USUAL_THRESHOLD:
                frame = self._settle_polarity(frame, soft)
        return Reading([frame], self.length)

    def sender(self) -> Sender:
        return _Sender(self)

    def _settle_polarity(self, frame: Frame, soft: Array) -> Frame:
        """The phase turned over between two markers, and the inverted frame is as valid."""

        def fit(payload: bytes) -> float:
            bits = np.concatenate([MARKER, bits_of(self.code.outer.encode(payload)), MARKER])
            agreed = np.cumsum((as_soft(self.code.inner.encode(bits)) * signs_of(soft))[UNKNOWN:])
            return float(2 * agreed.max() - agreed[-1])

        inverse = bytes(255 - byte for byte in frame.data)
        if fit(inverse) <= fit(frame.data):
            return frame
        return replace(frame, status="corrected", data=inverse)


class _Sender:
    def __init__(self, ccsds: Ccsds) -> None:
        self._ccsds = ccsds
        self._register: Array | None = None

    def process(self, payload: bytes) -> Array:
        require_size(payload, self._ccsds.size)
        return self._send(np.concatenate([MARKER, bits_of(self._ccsds.code.outer.encode(payload))]))

    def finish(self) -> Array:
        """A tail, so that the last bits are as well protected as the rest."""
        tail = (
            np.empty(0, np.uint8) if self._register is None else self._send(np.zeros(8, np.uint8))
        )
        self._register = None
        return tail

    def _send(self, bits: Array) -> Array:
        register = np.zeros(MEMORY, np.uint8) if self._register is None else self._register
        if self._ccsds.differential:
            bits = np.bitwise_xor.accumulate(bits) ^ register[-1]
        self._register = bits[-MEMORY:]
        coded: Array = self._ccsds.code.inner.encode(np.concatenate([register, bits]))
        return coded[UNKNOWN:]


def describe(
    frame_size: int | None, dual: bool, differential: bool, polys: str, depth: int
) -> Ccsds:
    size = frame_size or LONGEST * depth
    if size % depth or size > LONGEST * depth:
        raise ValueError(
            f"at depth={depth}, frame_size must be a multiple of {depth} up to {LONGEST * depth}, "
            f"not {size}; it counts the data bytes alone"
        )
    numbers = [int(poly) for poly in polys.split(",")]
    return Ccsds(size, numbers, depth=depth, dual=dual, differential=differential)


STANDARD = Standard(
    "ccsds",
    "CCSDS telemetry: Reed-Solomon (255,223) inside the K=7 convolutional code",
    describe,
    {
        "frame_size": Setting(
            None, "Data bytes in a frame. Left out, 223 times depth.", range(1, 8 * LONGEST + 1)
        ),
        "dual": Setting(True, "Reed-Solomon symbols are in the dual basis."),
        "differential": Setting(False, "A 1 is a change, ahead of the convolutional code."),
        "polys": Setting(
            "79,-109",
            "Order and inversion of the two coded bits.",
            ("79,-109", "-109,79", "79,109", "109,79", "109,-79", "-79,109"),
        ),
        "depth": Setting(1, "Interleaved Reed-Solomon words.", range(1, 9)),
    },
)
