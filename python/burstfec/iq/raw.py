# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples without a header, in a file or a pipe."""

from __future__ import annotations

import select
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..core.items import Array
from ..files.protected import chunks
from .source import IDLE_SECONDS, Chunks, Note, Source

AUDIO = "audio"
FORMATS = {
    "cf32": "I and Q as 32-bit floats, as GNU Radio writes",
    "cu8": "I and Q as unsigned bytes, as rtl_sdr writes",
    "cs8": "I and Q as signed bytes",
    "cs16": "I and Q as 16-bit integers",
    AUDIO: "one channel of 16-bit integers, as rtl_fm writes",
}
RAILS: dict[str, np.dtype[Any]] = {
    "cf32": np.dtype("<f4"),
    "cu8": np.dtype("u1"),
    "cs8": np.dtype("i1"),
    "cs16": np.dtype("<i2"),
    AUDIO: np.dtype("<i2"),
}
_ENDINGS = {form: form for form in RAILS if form != AUDIO} | {
    "fc32": "cf32",
    "cfile": "cf32",
    "ci8": "cs8",
    "ci16": "cs16",
    "sc16": "cs16",
}
_START_BYTES = 1 << 16
_READ_BYTES = 1 << 19
_FEWEST_TO_JUDGE = 256
# The low bytes of larger numbers are even over their range, which gives a mean size of 64.
_NOT_EVEN = 56
# A float's top byte holds its exponent in steps of two octaves.
_FLOAT_EXPONENTS = 12
# Read as 16 bits, two bytes differ by 256 for each step of the second.
_QUIET_16_BIT = 128


def format_by_name(name: str) -> str | None:
    return _ENDINGS.get(Path(name).suffix.lower().lstrip("."))


def to_bytes(samples: Array, form: str) -> bytes:
    rails, dtype = samples.view(np.float32), RAILS[form]
    if dtype.kind != "f":
        limits = np.iinfo(dtype)
        rails = np.clip(np.rint(rails * _full_scale(dtype) + _zero(dtype)), limits.min, limits.max)
    return rails.astype(dtype).tobytes()


def _full_scale(dtype: np.dtype[np.generic]) -> float:
    return 2.0 ** (8 * dtype.itemsize - 1) - 0.5


def _zero(dtype: np.dtype[np.generic]) -> float:
    return _full_scale(dtype) if dtype.kind == "u" else 0.0


def to_samples(
    pieces: Iterable[bytes], dtype: np.dtype[np.generic], channels: int, name: str, note: Note
) -> Chunks:
    """One channel as float32, or two as complex64. Integers get a full scale of 1."""
    pending = b""
    for piece in pieces:
        pending += piece
        count = len(pending) // (channels * dtype.itemsize) * channels
        with np.errstate(over="ignore", invalid="ignore"):
            rails = np.frombuffer(pending, dtype, count).astype(np.float32, copy=False)
        if dtype.kind != "f":
            rails -= np.float32(_zero(dtype))
            rails *= np.float32(1 / _full_scale(dtype))
        yield rails if channels == 1 else rails.view(np.complex64)
        pending = pending[count * dtype.itemsize :]
    if pending:
        note(f"{name} is truncated: it ends in the middle of a sample")


class RawBytes:
    """A file or a pipe whose first bytes can be looked at before it is read."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.file, self.name = file, name
        self.start = b"".join(chunks(file, _START_BYTES))
        if not self.start:
            raise ValueError(f"{name} is empty")
        self._origin = file.tell() - len(self.start) if file.seekable() else None

    def lengthen_start(self, most: int) -> bool:
        """Doubles it, if there is more and it is under `most` bytes. Only ahead of `pieces`."""
        more = b"".join(chunks(self.file, min(len(self.start), most - len(self.start))))
        self.start += more
        return bool(more)

    def pieces(self, skip: int = 0) -> Iterator[bytes]:
        """From `skip` bytes into the start. An idle pipe gives empty pieces."""
        yield self.start[skip:]
        if self._origin is not None:
            self.file.seek(self._origin + len(self.start))
        # Unlike read, this returns what a pipe has so far.
        read = self.file.read1  # type: ignore[attr-defined]
        while True:
            if not select.select([self.file], [], [], IDLE_SECONDS)[0]:
                yield b""
            elif piece := read(_READ_BYTES):
                yield piece
            else:
                return


def _tells_nothing(start: bytes) -> bool:
    """Too short, or one value throughout."""
    return len(start) < _FEWEST_TO_JUDGE or start[8:] == start[:-8]


def guess_format(start: bytes) -> str | None:
    """Real signals keep to a few octaves as floats, and stay clear of full scale as integers."""
    start = start[: len(start) // 8 * 8]
    if _tells_nothing(start):
        return None
    octets = np.frombuffer(start, np.uint8).reshape(-1, 4)
    octets = octets[octets.any(axis=1)]
    if np.all((octets >= ord("\t")) & (octets <= ord("~"))):
        return None
    if np.abs(octets - 127.5).mean(axis=0).max() < _NOT_EVEN:
        return _smoother_bytes(start)[1]
    # Drivers of 8-bit radios widen their samples with a low byte of zero.
    if octets.view("<i2").std(axis=0).max() < _QUIET_16_BIT or not octets[:, ::2].any():
        return "cs16"
    sizes = np.abs(octets.view(np.int8).astype(int)).mean(axis=0)
    if sizes.max() < _NOT_EVEN:
        return _smoother_bytes(start)[1]
    exponents = np.ptp(np.percentile(octets[:, 3] & 0x7F, [10, 90]))
    if exponents < _FLOAT_EXPONENTS and sizes[1] > _NOT_EVEN:
        return "cf32"
    step, form = _smoother_bytes(start)
    if step < _NOT_EVEN:
        return form
    return "cs16" if sizes[1::2].max() < _NOT_EVEN else None


def _smoother_bytes(start: bytes) -> tuple[float, str]:
    """The mean step between 8-bit samples, and their format: the wrong one adds a jump at 0."""
    rails = {form: np.frombuffer(start, RAILS[form]).reshape(-1, 2) for form in ("cu8", "cs8")}
    steps = {form: np.abs(np.diff(rails[form].astype(int), axis=0)) for form in rails}
    return min((float(steps[form].mean(axis=0).max()), form) for form in steps)


def open_raw(data: RawBytes, form: str | None, note: Note) -> Source:
    """With no `form`, it is judged by the content."""
    name, seen = data.name, guess_format(data.start)
    if form is None:
        if seen is None:
            raise ValueError(f"cannot tell what {name} holds; give --format {'|'.join(FORMATS)}")
        form = seen
        note(f"{name} is read as {form} ({FORMATS[form]}); --format overrides")
    dtype, channels = RAILS[form], 1 if form == AUDIO else 2
    doubt = ""
    if seen is None and not _tells_nothing(data.start):
        doubt = f"{name} does not look like a {form} recording"
    elif seen is not None and RAILS[seen] != dtype:
        doubt = (
            f"{name} was read as {form}, but looks like {seen} ({FORMATS[seen]}); "
            f"give --format {seen}"
        )
    return Source(
        name,
        lambda: to_samples(data.pieces(), dtype, channels, name, note),
        note,
        audio=form == AUDIO,
        repeatable=data.file.seekable(),
        quantised=dtype.kind != "f",
        doubt=doubt,
    )
