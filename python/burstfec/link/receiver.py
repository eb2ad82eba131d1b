# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples to packets."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from . import slots
from .demodulator import MARGIN, SPAN, Slot, demodulate
from .frames import FrameCode
from .front_end import SLOT_SAMPLES
from .packing import Unpacker
from .search import HOP, WINDOW, Guess, search
from .sequences import SequenceCounter

_EARLY = SLOT_SAMPLES // 2
"""A slot may have begun this long before the first sample."""
_PAST_THE_START = 4 * MARGIN
_SECOND_CHANCE = 3 * SLOT_SAMPLES


@dataclass(frozen=True, eq=False)
class ReceivedFrame:
    """A frame whose header was heard."""

    sequence: int
    missed: int
    """Frames just before it of which nothing was heard."""
    intact: bool
    packets: list[bytes]
    errors: Array | None
    """The coded bits that arrived wrong. Unknown if it failed, unless it was a test pattern."""
    data_errors: int | None
    """Bits still wrong after decoding."""
    last_slot: Slot
    not_missed: int = 0
    """Frames that were counted as missed, but turn out to have been another sender's turn."""

    @property
    def status(self) -> str:
        return "failed" if not self.intact else "corrected" if self.corrected_bits else "clean"

    @property
    def corrected_bits(self) -> int:
        return len(self.errors) if self.intact and self.errors is not None else 0

    def metadata(self) -> dict[str, Any]:
        slot = self.last_slot
        return {
            "sequence": self.sequence,
            "status": self.status,
            "corrected_bits": self.corrected_bits,
            "missed_frames": self.missed,
            "snr_db": slot.snr_db,
            "carrier_offset": slot.offset,
            "clock_ppm": slot.clock_ppm,
            "swapped": slot.swapped,
        }

    def report(self, code: FrameCode) -> dict[str, Any]:
        """The metadata, and what a meter needs besides."""
        report = self.metadata() | {"coded_bits": code.coded_bits, "data_bits": code.data_bits}
        if self.not_missed:
            report["not_missed_frames"] = self.not_missed
        if self.errors is not None:
            report |= {"errors": self.errors.astype(np.uint32), "data_errors": self.data_errors}
        return report


class SlotFinder:
    """Looks for the next slot where the last one ended, and searches if it is not there."""

    def __init__(self) -> None:
        self._buffer = np.empty(4 * WINDOW, np.complex64)
        self._buffer[: _EARLY + MARGIN] = np.nan
        self._first, self._end = -_EARLY - MARGIN, 0
        self.searched = -_EARLY
        """No further slot starts before this sample."""
        self._expected: Guess | None = None

    def process(self, samples: Array) -> Iterator[tuple[int, Slot | None]]:
        """Each slot with its first sample, and None with the end of each fruitless search."""
        for at in range(0, len(samples), WINDOW):
            self._store(samples[at : at + WINDOW])
            yield from self._advance()

    def _store(self, samples: Array) -> None:
        if self._end - self._first + len(samples) > len(self._buffer):
            keep = self.searched - MARGIN
            self._buffer[: self._end - keep] = self._window(keep, self._end - keep)
            self._first = keep
        self._window(self._end, len(samples))[:] = samples
        self._end += len(samples)

    def _window(self, start: int, length: int) -> Array:
        return self._buffer[start - self._first :][:length]

    def _advance(self) -> Iterator[tuple[int, Slot | None]]:
        while True:
            if self._expected:
                if self._end < self._expected.start + SPAN:
                    return
                guess, self._expected = self._expected, None
                if found := self._try(guess):
                    yield found
                continue
            base = self.searched
            if self._end < base + HOP + SPAN:
                return
            guesses = search(self._window(base, WINDOW))
            tries = (self._try(Guess(base + start, offset)) for start, offset in guesses)
            if found := next(filter(None, tries), None):
                yield found
            else:
                self.searched += HOP
                yield self.searched, None

    def _try(self, guess: Guess) -> tuple[int, Slot] | None:
        slot = demodulate(self._window(guess.start - MARGIN, SPAN), guess.offset)
        if slot is None:
            return None
        start = guess.start + slot.late
        # If samples were dropped, the next slot comes early, so the search must go back.
        self.searched = start + _PAST_THE_START
        self._expected = Guess(start + SLOT_SAMPLES, slot.offset)
        return start, slot


class Receiver:
    """Takes four samples per symbol. The frames never depend on how the input is cut up."""

    def __init__(self, spec: str | Code) -> None:
        self.frame = FrameCode(spec)
        self.counts: Counter[str] = Counter()
        """Of frames `intact`, `failed` and `missed`, `corrected_bits`, and of slots ignored for
        their `other_code` or `other_version`."""
        self._restart()

    def _restart(self) -> None:
        self._finder = SlotFinder()
        self._end = 0
        self._unpacker = Unpacker()
        self._parts: list[Slot] = []
        self._last: tuple[int, slots.Header] | None = None
        self._sequences = SequenceCounter()
        self._failed: ReceivedFrame | None = None
        """Held back, since after a transmitter's underrun its tail may yet come and decode."""

    @property
    def quiet_slots(self) -> float:
        """How long it is since the end of the last slot that was heard, if any was."""
        return (self._end - self._last[0]) / SLOT_SAMPLES - 1 if self._last else 0

    def process(self, samples: Array) -> list[ReceivedFrame]:
        self._end += len(samples)
        found = self._finder.process(samples)
        return [frame for start, slot in found for frame in self.accept(start, slot)]

    def finish(self) -> list[ReceivedFrame]:
        """Ends the input. A slot that was cut short is completed with erasures."""
        frames = self.process(np.full(WINDOW + MARGIN, np.nan, np.complex64)) + self._close()
        frames += self._give_up()
        self._restart()
        return frames

    def accept(self, start: int, slot: Slot | None) -> list[ReceivedFrame]:
        """The frames that end with this slot, or with this much time gone by."""
        frames = []
        if self._last:
            waited = start - self._last[0]
            if waited > (self.frame.slots - self._last[1].index) * SLOT_SAMPLES:
                frames += self._close()
            if waited > _SECOND_CHANCE:
                frames += self._give_up()
        if slot is None or not self._is_ours(slot.header) or self._is_echo(start, slot.header):
            return frames
        header = slot.header
        if self._last and (
            header.sequence != self._last[1].sequence or header.index <= self._last[1].index
        ):
            frames += self._close()
        self._last = start, header
        self._parts.append(slot)
        return frames + (self._close() if header.index == self.frame.slots - 1 else [])

    def _is_ours(self, header: slots.Header) -> bool:
        if header.version != slots.VERSION:
            self.counts["other_version"] += 1
        elif header.code_id != self.frame.id or header.index >= self.frame.slots:
            self.counts["other_code"] += 1
        else:
            return True
        return False

    def _is_echo(self, start: int, header: slots.Header) -> bool:
        """A slot with samples put into it is found twice: by its head and by its tail."""
        if self._last is None or (self._failed and not self._parts):
            return False
        return header == self._last[1] and start - self._last[0] < SLOT_SAMPLES - MARGIN

    def _close(self) -> list[ReceivedFrame]:
        if not self._parts:
            return []
        parts, self._parts = self._parts, []
        code, header = self.frame, parts[-1].header
        soft = np.zeros((code.slots, slots.SLOT_BITS), np.float32)
        hard = np.zeros(soft.shape, bool)
        for part in parts:
            soft[part.header.index], hard[part.header.index] = part.soft, part.hard
        decoded, content = code.decode(header.sequence, soft.ravel())

        known = code.pattern(header.sequence) if header.pattern else content
        errors = data_errors = None
        if known is not None:
            sent = code.sealed(header.sequence, known)
            errors = np.flatnonzero(code.encode(sent) != hard.ravel()[: code.coded_bits])
            wrong = int.from_bytes(sent, "big") ^ int.from_bytes(decoded, "big")
            data_errors = wrong.bit_count()

        if self._failed and self._failed.sequence == header.sequence:
            missed, self._failed = self._failed.missed - self._failed.not_missed, None
        else:
            time = (self._last[0] if self._last else 0) / (code.slots * SLOT_SAMPLES)
            missed = self._sequences.missed_before(header.sequence, time, parts[-1].offset)
        earlier = self._give_up()
        if missed or content is None:
            self._unpacker.interrupt()
        packets = [] if content is None or header.pattern else self._unpacker.feed(content)
        frame = ReceivedFrame(
            header.sequence,
            max(missed, 0),
            content is not None,
            packets,
            errors,
            data_errors,
            parts[-1],
            max(-missed, 0),
        )
        if not frame.intact:
            self._failed = frame
            return earlier
        self.counts.update(intact=1, missed=missed, corrected_bits=frame.corrected_bits)
        return [*earlier, frame]

    def _give_up(self) -> list[ReceivedFrame]:
        frame, self._failed = self._failed, None
        if frame is None:
            return []
        self.counts.update(failed=1, missed=frame.missed - frame.not_missed)
        return [frame]
