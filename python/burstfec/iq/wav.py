# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the samples of a WAV file or pipe, whose header often states the wrong length.

libsndfile would stop at that length, so it is given the samples as a row of short, true files.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from .raw import RawBytes
from .source import Note

# A name and a size, perhaps behind the padding of an odd chunk.
_CHUNK = re.compile(rb"[^ -~]?([ -~]{4})(.{4})", re.DOTALL)
_CHUNK_HEAD = 9
# Taggers also append these bare, in no chunk.
_ID3 = re.compile(rb"\0?(ID3[\2-\4]\0|TAG.{125}\Z)", re.DOTALL)
# Of all the chunks ahead of the samples, or behind them. A cover picture fits.
_MOST_METADATA = 1 << 24
_WRAP = 1 << 32
# A writer to a pipe states about 2 or 4 GiB, for want of the true length.
_PLACEHOLDERS = (range(0x7FFF0000, 0x80000100), range(0xFFFF0000, _WRAP))
_FIRST_CHUNK, _BLOCK_SIZE, _RF64_LENGTH = 12, slice(12, 14), slice(8, 16)


def _size(count: int) -> bytes:
    return count.to_bytes(4, "little")


def _chunks(data: bytes, at: int) -> Iterator[tuple[bytes, int, int]]:
    """Each one's name, and where its content starts and ends."""
    while found := _CHUNK.match(data, at):
        at = found.end() + int.from_bytes(found[2], "little")
        yield found[1], found.end(), at


def _is_metadata(tail: bytes, *, ended: bool) -> bool:
    """Whether chunks fill it exactly, or may yet do so. Those of a second WAV do not count."""
    end = 0
    for name, _, after in _chunks(tail, 0):
        if name == b"RIFF" or _ID3.match(tail, end):
            break
        end = after
    if _ID3.match(tail, end):
        return len(tail) < _MOST_METADATA
    rest = len(tail) - end
    return rest in (0, 1) if ended else end < _MOST_METADATA and rest < _CHUNK_HEAD


class Wav:
    def __init__(self, data: RawBytes, note: Note) -> None:
        self._data, self._note = data, note
        places: dict[bytes, slice] = {}
        while b"data" not in places:
            for name, start, end in _chunks(data.start, _FIRST_CHUNK):
                places.setdefault(name, slice(start, end))
            if b"data" not in places and not data.lengthen_start(_MOST_METADATA):
                raise ValueError(f"{data.name} starts as a WAV file, but has no samples")
        self._format = data.start[places.get(b"fmt ", slice(0))]
        self._first = places[b"data"].start
        self.start = data.start[self._first :]
        self._stated = places[b"data"].stop - self._first
        if b"ds64" in places:
            self._stated = int.from_bytes(data.start[places[b"ds64"]][_RF64_LENGTH], "little")
        self.block = int.from_bytes(self._format[_BLOCK_SIZE], "little") or 1
        """The bytes that can only be decoded together."""

    def holding(self, samples: bytes) -> bytes:
        """A file of the same format with just these bytes of samples."""
        form = self._format + bytes(len(self._format) % 2)
        body = b"WAVEfmt %b%bdata%b" % (_size(len(form)), form, _size(len(samples)))
        return b"RIFF" + _size(len(body) + len(samples)) + body + samples

    def pieces(self) -> Iterator[bytes]:
        """The samples, in whole blocks. An idle pipe gives empty pieces."""
        held, left = b"", self._stated
        for piece in self._data.pieces(self._first):
            held += piece
            if len(held) > left and not _is_metadata(held[left:], ended=False):
                self._remark_more()
                # If the length has only wrapped, metadata may follow there.
                left += _WRAP
            count = min(left, len(held)) // self.block * self.block
            yield held[:count]
            held, left = held[count:], left - count
        if len(held) > left and not _is_metadata(held[left:], ended=True):
            self._remark_more()
            yield held[: len(held) // self.block * self.block]
        elif len(held) < left <= self._stated and not any(
            self._stated in each for each in _PLACEHOLDERS
        ):
            self._note(f"{self._data.name} is truncated: it is shorter than its header says")

    def _remark_more(self) -> None:
        self._note(f"{self._data.name} holds more than its header says, and is read to its end")
