# SPDX-License-Identifier: GPL-3.0-or-later
"""Trace 2: the symbols that the link's receiver saw. docs/formats.md states the format."""

from __future__ import annotations

import struct
import zlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..core.items import Array
from .output import check_free, writing
from .trace_format import MOST_ERRORS, TITLE, FileName, Trace, set_bits, with_losses
from .unknown_frames import likely_symbols, wrong_bits

FIRST_LINE = f"{TITLE} 2\n".encode()
GAIN_SYMBOLS = 8
"""An echo has one gain for so many symbols."""
MOST_SYMBOLS, MOST_ECHOES, LONGEST_DELAY = 1 << 18, 5, 32
"""Beyond what the receiver can report."""
_LENGTH = struct.Struct(">II")
_FIELDS = struct.Struct(">BBIIIf")
_KNOWN, _UNKNOWN, _LEFT_OUT = range(3)
_LARGEST_BODY = 1 << 21
# Steps of 8% keep the rounding 32 dB below a value, from a deep fade to the loudest impulse.
_STEPS, _KNEE = 12, 0.25
_LEVELS = (_KNEE * np.sinh(np.arange(256).astype(np.int8) / _STEPS)).astype(np.float32)


def _compressed(values: Array) -> bytes:
    rails = np.nan_to_num(values.astype(np.complex64).view(np.float32))
    return bytes(np.rint(_STEPS * np.arcsinh(rails / _KNEE)).clip(-127, 127).astype(np.int8))


def _record(packed: bytes) -> bytes:
    return _LENGTH.pack(len(packed), zlib.crc32(len(packed).to_bytes(4, "big"))) + packed


class TraceWriter:
    """Writes a trace frame by frame. What it has written stays readable if it is killed."""

    def __init__(self, path: FileName, *, force: bool = False) -> None:
        check_free(Path(path), force=force)
        self._file = open(path, "wb")  # noqa: SIM115
        self._file.write(FIRST_LINE)

    def add(self, report: Mapping[str, Any]) -> None:
        """Takes one frame's message from link_rx's status port, or frame_report(for_trace=True).

        Its `missed_frames` stand for as many frames of the same length, of which nothing was heard.
        """
        errors, bits = report.get("errors"), report["coded_bits"]
        symbols, delays = report.get("seen", np.empty(0)), report.get("seen_delays", np.empty(0))
        kind = _LEFT_OUT if report.get("cut") else _UNKNOWN if errors is None else _KNOWN
        counts = len(delays) * (kind == _KNOWN), report["missed_frames"], bits, len(symbols)
        parts = [_FIELDS.pack(kind, *counts, report.get("seen_noise", 0))]
        if kind == _KNOWN:
            flags = np.zeros(bits, bool)
            flags[errors] = True
            gains = report.get("seen_gains", np.empty(0))
            parts += [bytes(np.packbits(flags)), bytes(delays.astype(">f4")), _compressed(gains)]
        if kind != _LEFT_OUT:
            parts.append(_compressed(symbols))
        # Noise has no repeats to search for.
        packer = zlib.compressobj(strategy=zlib.Z_RLE)
        self._file.write(_record(packer.compress(b"".join(parts)) + packer.flush()))
        self._file.flush()

    def close(self) -> None:
        if not self._file.closed:
            with self._file:
                self._file.write(_record(b""))


class Seen(NamedTuple):
    """What the path did to one frame."""

    symbols: Array
    """The strongest path's gain plus noise: what a symbol of 1 would have become."""
    echo_delays: Array
    echo_gains: Array
    """A row for each echo."""


class _Body:
    """One record, unpacked and checked."""

    def __init__(self, packed: bytes) -> None:
        unpacker = zlib.decompressobj()
        data = unpacker.decompress(packed, _LARGEST_BODY)
        self.kind, echoes, self.missed, self.bits, self.length, self._noise = _FIELDS.unpack_from(
            data
        )
        self._blocks = -(-self.length // GAIN_SYMBOLS)
        sizes = [-(-self.bits // 8) * (self.kind == _KNOWN), 4 * echoes, 2 * echoes * self._blocks]
        sizes.append(2 * self.length * (self.kind != _LEFT_OUT))
        _, self._flags, delays, self._gains, self._symbols, _ = np.split(
            np.frombuffer(data, np.uint8), np.cumsum([_FIELDS.size, *sizes])
        )
        self._delays = delays.view(">f4")
        if not (
            unpacker.eof
            and len(data) == _FIELDS.size + sum(sizes)
            and self.kind <= _LEFT_OUT
            and echoes <= MOST_ECHOES
            and self.length <= MOST_SYMBOLS
            and 0 < self.bits <= 2 * ((self.length or MOST_ERRORS) - 1)
            and 0 <= self._noise < np.inf
            and np.all(abs(self._delays) <= LONGEST_DELAY)
        ):
            raise ValueError("impossible values")

    def seen(self) -> Seen:
        symbols, gains = (_LEVELS[part].view(np.complex64) for part in (self._symbols, self._gains))
        if self.kind == _UNKNOWN:
            symbols = likely_symbols(abs(symbols), self._noise, zlib.crc32(self._symbols.data))
        return Seen(symbols, self._delays.astype(float), gains.reshape(-1, self._blocks))

    def errors(self) -> Array:
        found = set_bits(self._flags) if self.kind == _KNOWN else wrong_bits(self.seen().symbols)
        return found[: np.searchsorted(found, self.bits)]


class HeardFrame(NamedTuple):
    """Kept packed until it is replayed."""

    packed: bytes
    symbols: int
    unheard: int
    """The symbols just before it, of frames that were never heard."""
    error_rate: float

    def seen(self) -> Seen:
        return _Body(self.packed).seen()


@dataclass(frozen=True, eq=False)
class LinkTrace(Trace):
    """A trace that also holds the symbols behind its errors."""

    frames: tuple[HeardFrame, ...] = field(default=(), repr=False)
    records: tuple[bytes, ...] = field(default=(), repr=False)

    def save(self, path: FileName, *, force: bool = False) -> None:
        with writing(str(path), force=force) as target:
            target.write(FIRST_LINE)
            target.writelines(map(_record, [*self.records, b""]))


def _records(source: BinaryIO, notes: list[str]) -> Iterator[bytes]:
    while len(head := source.read(_LENGTH.size)) == _LENGTH.size:
        length, check = _LENGTH.unpack(head)
        if check != zlib.crc32(head[:4]) or length > _LARGEST_BODY:
            # A power cut leaves zeros where the system had not written yet.
            if any(head + source.read(_LARGEST_BODY)):
                raise ValueError("wrong length")
            break
        if length == 0:
            if source.read(1):
                notes.append("something follows the end of the trace, and is left out")
            return
        if len(packed := source.read(length)) < length:
            break
        yield packed
    notes.append("the recording was not closed, so its last moments may be missing")


def read_link_trace(source: BinaryIO, most_bytes: int) -> Trace:
    """Reads what follows the first line. Without symbols, it gives the errors alone."""
    notes: list[str] = []
    records: list[bytes] = []
    frames: list[HeardFrame] = []
    positions, lost = [np.empty(0, np.int64)], []
    offset, bits, errors, unheard, missed, unknown, bare = len(FIRST_LINE), 0, 0, 0, 0, 0, 0
    try:
        for packed in _records(source, notes):
            body = _Body(packed)
            is_lost = body.kind == _UNKNOWN and not body.length
            is_kept = body.kind != _LEFT_OUT and not is_lost
            wrong = body.errors() if is_kept else positions[0]
            errors += len(wrong)
            if offset > most_bytes or errors > MOST_ERRORS:
                notes.append(f"only the first {len(records):,} frames are within the limits")
                break
            records.append(packed)
            offset += _LENGTH.size + len(packed)
            if gap := (body.missed + is_lost) * body.bits:
                lost.append(range(bits, bits + gap))
            positions.append(wrong + bits + gap)
            bits += gap + body.bits * is_kept
            missed += body.missed
            unheard += body.missed * body.length
            bare += not body.length
            if is_kept and body.length:
                frames.append(HeardFrame(packed, body.length, unheard, len(wrong) / body.bits))
                unknown += body.kind == _UNKNOWN
                unheard = 0
    except (ValueError, zlib.error, struct.error):
        raise ValueError(
            f"the trace is damaged in frame {len(records) + 1:,}; "
            f"its first {offset:,} bytes can be read by themselves"
        ) from None
    if bits == 0:
        raise ValueError("no bits were recorded")
    if unknown:
        notes.append(
            f"{unknown:,} of {len(frames):,} frames failed with unknown content; their fades and "
            "impulses are as heard, and their phases are drawn to fit"
        )
    hard = with_losses(Trace(np.concatenate(positions), bits), lost)
    if bare or not frames:
        notes.append("some frames came without their symbols, so only the errors are used")
        return Trace(hard.positions, hard.bits, (*notes, *hard.notes))
    if missed:
        notes.append(
            f"{missed:,} of {missed + len(frames):,} frames were never heard; a replay loses "
            f"their time, and in the list of errors {'; '.join(hard.notes)}"
        )
    return LinkTrace(hard.positions, hard.bits, tuple(notes), tuple(frames), tuple(records))
