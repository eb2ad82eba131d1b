# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings of complex samples without a header, and what they share with SigMF."""

from __future__ import annotations

import itertools
import os
import select
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..core.items import Array

RAILS: dict[str, np.dtype[Any]] = {
    "cf32": np.dtype("<f4"),
    "cu8": np.dtype("u1"),
    "cs8": np.dtype("i1"),
    "cs16": np.dtype("<i2"),
}
MEANINGS = {
    "cf32": "32-bit floats, as GNU Radio writes",
    "cu8": "unsigned bytes, as rtl_sdr writes",
    "cs8": "signed bytes",
    "cs16": "16-bit integers",
}
_SYNONYMS = {"fc32": "cf32", "cfile": "cf32", "ci8": "cs8", "ci16": "cs16", "sc16": "cs16"}
_FOREIGN = {
    b"RIFF": "a WAV file",
    b"\x1f\x8b\x08": "gzip-compressed",
    b"PK\x03\x04": "a zip file",
    b"\x93NUMPY": "a NumPy file (write the array with tofile)",
    b"BFEC": "from burstfec encode (use burstfec decode)",
}
_SAMPLE_BYTES = 1 << 16
_READ_BYTES = 1 << 20

Note = Callable[[str], None]


def format_by_name(name: str) -> str | None:
    ending = Path(name).suffix.lower().lstrip(".")
    return ending if ending in RAILS else _SYNONYMS.get(ending)


def to_bytes(samples: Array, form: str) -> bytes:
    rails, dtype = samples.view(np.float32), RAILS[form]
    if dtype.kind != "f":
        limits = np.iinfo(dtype)
        rails = np.clip(np.rint(rails * _half_range(dtype) + _zero(dtype)), limits.min, limits.max)
    return rails.astype(dtype).tobytes()


def _half_range(dtype: np.dtype[np.generic]) -> float:
    return 2.0 ** (8 * dtype.itemsize - 1) - 0.5


def _zero(dtype: np.dtype[np.generic]) -> float:
    return _half_range(dtype) if dtype.kind == "u" else 0.0


def to_samples(
    pieces: Iterator[bytes], dtype: np.dtype[np.generic], name: str, note: Note
) -> Iterator[Array]:
    """Chunks of complex64. The receiver takes any scale, so integers keep theirs."""
    pending = b""
    for piece in pieces:
        pending += piece
        count = len(pending) // (2 * dtype.itemsize) * 2
        with np.errstate(over="ignore", invalid="ignore"):
            rails = np.frombuffer(pending, dtype, count).astype(np.float32, copy=False)
        yield (rails - np.float32(_zero(dtype)) if dtype.kind == "u" else rails).view(np.complex64)
        pending = pending[count * dtype.itemsize :]
    if pending:
        note(f"{name} is truncated: it ends in the middle of a sample")


def _tells_nothing(sample: bytes) -> bool:
    """Too short, or one value throughout."""
    return len(sample) < 256 or sample[8:] == sample[:-8]


def guess_format(sample: bytes) -> str | None:
    """Real signals keep to a few octaves as floats, and stay clear of full scale as integers."""
    sample = sample[: len(sample) // 8 * 8]
    if _tells_nothing(sample):
        return None
    octets = np.frombuffer(sample, np.uint8).reshape(-1, 4)
    octets = octets[octets.any(axis=1)]
    spread = np.abs(octets.view(np.int8).astype(int)).mean(axis=0)
    from_middle = np.abs(octets - 127.5).mean(axis=0)
    is_text = np.all((octets >= 9) & (octets < 127))
    if is_text:
        return None
    if from_middle.max() < 56:
        return "cu8"
    if spread.max() < 56:
        return "cs8"
    if np.ptp(np.percentile(octets[:, 3] & 0x7F, [10, 90])) < 12 and spread[1] > 56:
        return "cf32"
    return "cs16" if spread[1::2].max() < 56 else None


class RawRecording:
    def __init__(self, file: BinaryIO, name: str, form: str | None, note: Note) -> None:
        self._file, self._name, self._note = file, name, note
        self._stopped = False
        self._start = b""
        for piece in self._read():
            self._start += piece
            if len(self._start) >= _SAMPLE_BYTES:
                break
        if not self._start:
            raise ValueError(f"{name} is empty")
        for magic, what in _FOREIGN.items():
            if self._start.startswith(magic):
                raise ValueError(f"{name} is {what}, not a recording of raw I and Q samples")
        self._seen = guess_format(self._start[:_SAMPLE_BYTES])
        chosen = form or format_by_name(name)
        if not chosen and not self._seen:
            raise ValueError(f"cannot tell what {name} holds; give --format {'|'.join(RAILS)}")
        self._form = str(chosen or self._seen)
        if not chosen:
            note(f"{name} is read as {self._form} ({MEANINGS[self._form]}); --format overrides")

    def _read(self) -> Iterator[bytes]:
        """What has come so far, which is nothing now and then while a pipe is idle."""
        while True:
            if not select.select([self._file], [], [], 0.1)[0]:
                yield b""
            elif piece := os.read(self._file.fileno(), _READ_BYTES):
                yield piece
            else:
                return

    def samples(self) -> Iterator[Array]:
        pieces = itertools.chain([self._start], self._read())
        samples = to_samples(pieces, RAILS[self._form], self._name, self._note)
        return itertools.takewhile(lambda _: not self._stopped, samples)

    def stop(self) -> None:
        """Ends `samples`. A flowgraph cannot stop while its source waits on a pipe."""
        self._stopped = True

    def check_type(self) -> None:
        """For when nothing was received: a guess is no reason to refuse a recording unheard."""
        if self._seen not in (None, self._form):
            raise ValueError(
                f"{self._name} was read as {self._form}, but looks like {self._seen} "
                f"({MEANINGS[str(self._seen)]}); give --format {self._seen}"
            )
        if self._seen is None and not _tells_nothing(self._start):
            raise ValueError(f"{self._name} does not look like a {self._form} recording")
