# SPDX-License-Identifier: GPL-3.0-or-later
"""The two plain kinds of frame: behind a sync word, and already aligned."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ...core.codes import Code, Decoded
from ...core.items import Array
from ...core.structure import chain_of, stages_of
from .anchors import Anchors
from .bits import bits_of
from .markers import Marker, SyncWord
from .standard import Finder, Frame, FrameByFrame, Sender, require_size
from .synchroniser import Reading, Synchroniser, Window
from .trust import WORD_EVIDENCE, beyond_chance, log_choices

LARGEST_PAYLOAD = 1 << 16
# Frames tried on either side of a good one. Each costs a decoding in noise when a signal ends.
FLYWHEEL = 16


def frame_of(data: bytes, *steps: Decoded, accepted: bool = True, **details: Any) -> Frame:
    """A frame with the joint verdict of the decoding `steps`. A best guess confirms nothing."""
    statuses = {step.status for step in steps}
    if "failed" in statuses or not accepted or any(step.guesses for step in steps):
        return Frame(0, "failed", data, {"corrected_bits": 0, **details})
    status = "corrected" if "corrected" in statuses else "clean"
    corrected = sum(step.corrected_bits for step in steps)
    return Frame(0, status, data, {"corrected_bits": corrected, **details})


def _reed_solomon_rows(code: Code, size: int) -> tuple[int, int, float] | None:
    """Checks, depth and evidence wanted, where one block of Reed-Solomon bytes is the only code.

    A weak code is not asked for more than it gives at its own limit of errors.
    """
    first, *others = stages_of(code)
    if first.family != "rs" or any(stage.family != "scramble" for stage in others):
        return None
    parts = first.describe()
    checks, depth = parts.n - parts.k, getattr(parts, "depth", 1)
    if parts.symbol_bits != 8 or size % depth or size > parts.k * depth:
        return None
    at_limit = 8 * (checks - checks // 2) - log_choices(size // depth + checks, checks // 2)
    return checks, depth, min(WORD_EVIDENCE, at_limit)


class Synchronised(ABC):
    """A format whose frames the synchroniser finds."""

    marker: Marker
    length: int
    flywheel = FLYWHEEL
    counts_bytes = False

    @abstractmethod
    def read(self, window: Window) -> Reading: ...

    @abstractmethod
    def sender(self) -> Sender: ...

    def finder(self) -> Finder:
        return Synchroniser(self)


class FrameFormat(Synchronised):
    """A sync word, and then `size` bytes coded by `spec`.

    The word is text: zeros and ones, or hexadecimal digits after 0x.
    """

    def __init__(self, sync: str, spec: str | Code, size: int) -> None:
        self._sync, self._code, self._size = bits_of(sync), Code(spec), size
        if not 16 <= len(self._sync) <= 1024:
            raise ValueError(f"a sync word must have 16 to 1024 bits, not {len(self._sync)}")
        if not 1 <= size <= LARGEST_PAYLOAD:
            raise ValueError(f"size must be from 1 to {LARGEST_PAYLOAD} bytes, not {size}")
        if self._code.sends_symbols:
            raise ValueError("a frame is made of bits, so its spec cannot end in dqpsk()")
        if not chain_of(self._code).detects_failure:
            raise ValueError("this code cannot tell a frame from noise; put crc() in front of it")
        self.marker = SyncWord(self._sync)
        self.length = len(self._sync) + self._code.encoded_length(8 * size)
        self._anchors = Anchors(self._code, size, self.marker, self._sync)
        self._rows = _reed_solomon_rows(self._code, size)

    def read(self, window: Window) -> Reading:
        soft = window.take(0, self.length)
        got = self._code.decode(soft[len(self._sync) :], length=8 * self._size)
        accepted = got.status != "failed" and self._anchors.admit(window, got, soft)
        if accepted and self._rows:
            accepted = beyond_chance(self._code, got, soft[len(self._sync) :], *self._rows)
        if accepted and got.guesses and window.marked():
            details = {"corrected_bits": got.corrected_bits, "guessed_words": len(got.guesses)}
            return Reading([Frame(0, "unchecked", got.data, details)], self.length)
        return Reading([frame_of(got.data, got, accepted=accepted)], self.length)

    def sender(self) -> Sender:
        return FrameByFrame(self._encode)

    def _encode(self, payload: bytes) -> Array:
        require_size(payload, self._size)
        return np.concatenate([self._sync, self._code.encode(bits_of(payload))])


class Aligned(ABC):
    """A format whose input is whole frames, the first of them at its very start."""

    length: int

    @abstractmethod
    def decode(self, soft: Array) -> list[Frame]: ...

    @abstractmethod
    def encode(self, payload: bytes) -> Array: ...

    def finder(self) -> Finder:
        return _Cutter(self)

    def sender(self) -> Sender:
        return FrameByFrame(self.encode)


class _Cutter:
    def __init__(self, aligned: Aligned) -> None:
        self._format = aligned
        self._rest = np.empty(0, np.float32)
        self._pos = 0
        self._inverted = False

    def process(self, soft: Array) -> list[Frame]:
        values, length = np.concatenate([self._rest, soft]), self._format.length
        whole = len(values) // length * length
        frames = []
        for at in range(0, whole, length):
            for frame in self._decode(values[at : at + length]):
                details = frame.details | {"inverted": self._inverted}
                frames.append(Frame(self._pos + at + frame.pos, frame.status, frame.data, details))
        self._rest, self._pos = values[whole:], self._pos + whole
        return frames

    def finish(self) -> list[Frame]:
        """A last frame that was cut short is tried with its missing values erased."""
        frames = self.process(np.zeros(-len(self._rest) % self._format.length, np.float32))
        self._pos, self._inverted = 0, False
        return frames

    def _decode(self, soft: Array) -> list[Frame]:
        """In the polarity that worked last, or else in the other."""
        frames = self._format.decode(-soft if self._inverted else soft)
        if all(frame.status == "failed" for frame in frames):
            others = self._format.decode(soft if self._inverted else -soft)
            if any(frame.status != "failed" for frame in others):
                frames, self._inverted = others, not self._inverted
        return frames
