# SPDX-License-Identifier: GPL-3.0-or-later
"""The protected file: a header, the coded data, and the header's record again.

docs/formats.md states the layout. Stored files depend on every constant here.
"""

from __future__ import annotations

import io
import struct
import zlib
from collections.abc import Iterator
from dataclasses import astuple, dataclass
from typing import BinaryIO

import numpy as np

from ..burstfec_python import ItemFormat, SpecError
from ..core.codes import Code
from ..core.items import Array
from ..core.structure import chain_of

MAGIC = b"BFEC"
VERSION = 1
HEADER_CODE = "cyclic(g=0o224531, n=50, burst=8, depth=8)"
CHUNK_BYTES = 1 << 18

_FIELDS = struct.Struct(">4sBHIQI")
_RECORD_BYTES = _FIELDS.size + 4


class NotRecovered(Exception):
    """The data could not be restored. The message says why."""


@dataclass(frozen=True)
class Record:
    spec_length: int
    spec_crc: int
    length: int
    crc: int

    def pack(self) -> bytes:
        fields = _FIELDS.pack(MAGIC, VERSION, *astuple(self))
        return fields + zlib.crc32(fields).to_bytes(4, "big")

    @classmethod
    def unpack(cls, packed: bytes) -> Record | None:
        magic, version, *values = _FIELDS.unpack_from(packed)
        if magic != MAGIC or zlib.crc32(packed[:-4]) != int.from_bytes(packed[-4:], "big"):
            return None
        if version != VERSION:
            raise ValueError(f"the file has format version {version}; upgrade gr-burstfec")
        return cls(*values)


@dataclass(frozen=True)
class Outcome:
    spec: str
    length: int
    status: str
    corrected_bits: int
    failed_words: int


def chunks(source: BinaryIO, limit: int | None = None) -> Iterator[bytes]:
    """Up to `limit` bytes. Without a limit, a pipe's data is passed on as it comes."""
    read = getattr(source, "read1", source.read)
    while chunk := read(CHUNK_BYTES if limit is None else min(CHUNK_BYTES, limit)):
        limit = None if limit is None else limit - len(chunk)
        yield chunk


def encode_raw(code: Code, source: BinaryIO, target: BinaryIO) -> tuple[int, int]:
    """Writes the bare coded stream. Returns the length and CRC-32 of the data."""
    encoder = code.encoder()
    length = crc = 0
    for chunk in chunks(source):
        target.write(encoder.process(chunk))
        length, crc = length + len(chunk), zlib.crc32(chunk, crc)
    target.write(encoder.finish())
    return length, crc


def encode(code: Code, source: BinaryIO, target: BinaryIO) -> int:
    """Writes a protected file, and returns the data's length. `source` must be seekable."""
    start = source.tell()
    length = crc = 0
    for chunk in chunks(source):
        length, crc = length + len(chunk), zlib.crc32(chunk, crc)
    source.seek(start)

    spec = code.spec.encode("ascii")
    header_code = _header_code(code.sends_symbols)
    record = header_code.encode(Record(len(spec), zlib.crc32(spec), length, crc).pack())
    target.write(record)
    target.write(header_code.encode(spec))
    if encode_raw(code, source, target) != (length, crc):
        raise ValueError("the input changed while it was being read")
    target.write(record)
    return length


class _Restorer:
    """Decodes a coded stream to a file, keeping count of what it wrote."""

    def __init__(self, code: Code, target: BinaryIO, limit: int | None) -> None:
        wire = ItemFormat.SYMBOLS if code.sends_symbols else ItemFormat.BYTES
        self._engine = chain_of(code).decoder(wire, ItemFormat.BYTES)
        self._code, self._target, self._limit = code, target, limit
        self._item_bytes = 8 if code.sends_symbols else 1
        self._output = np.empty(CHUNK_BYTES, np.uint8)
        self.length = self.crc = 0

    def run(self, pieces: Iterator[bytes]) -> Outcome:
        pending = b""
        for piece in pieces:
            pending += piece
            whole = len(pending) - len(pending) % self._item_bytes
            self._pump(pending[:whole], finish=False)
            pending = pending[whole:]
        self._pump(b"", finish=True)
        if pending:
            raise NotRecovered("the input ends in the middle of a complex symbol")
        found = self._engine.findings
        return Outcome(
            self._code.spec, self.length, found.status, found.corrected_bits, found.failed_words
        )

    def _pump(self, coded: bytes, *, finish: bool) -> None:
        array = np.frombuffer(coded, np.uint8)
        while count := self._engine.pump(array, finish, self._output):
            array = array[:0]
            data = self._output[:count].tobytes()
            data = data[: None if self._limit is None else self._limit - self.length]
            self._target.write(data)
            self.length, self.crc = self.length + len(data), zlib.crc32(data, self.crc)


def decode_raw(code: Code, source: BinaryIO, target: BinaryIO) -> Outcome:
    outcome = _Restorer(code, target, None).run(chunks(source))
    if outcome.failed_words:
        raise NotRecovered(f"{_words(outcome.failed_words)} could not be corrected")
    return outcome


def decode(code: Code | None, source: BinaryIO, target: BinaryIO) -> Outcome:
    """Restores a protected file and proves it against the checksum. `source` must be seekable.

    Without a `code`, the one named in the header is used.
    """
    start = source.tell()
    size = source.seek(0, io.SEEK_END) - start
    header_code, record = _find_record(source, start, size)
    record_size = _coded_size(header_code, _RECORD_BYTES)
    source.seek(start + record_size)
    stored = _read_section(header_code, source, record.spec_length)
    code = _choose_code(code, stored if zlib.crc32(stored) == record.spec_crc else None)

    data_at = record_size + _coded_size(header_code, record.spec_length)
    data_size = _coded_size(code, record.length)
    if size < data_at + data_size and record.length > 0:
        # Only what is there is decoded, so a false length cannot make work.
        _Restorer(code, target, record.length).run(chunks(source))
        raise NotRecovered(
            f"the file is cut short: it has {size} of {data_at + data_size + record_size} bytes"
        )
    restorer = _Restorer(code, target, record.length)
    outcome = restorer.run(chunks(source, data_size))
    if restorer.crc != record.crc:
        raise NotRecovered(
            f"{_words(outcome.failed_words)} could not be corrected"
            if outcome.failed_words
            else "the checksum is wrong: the damage is more than this code can correct or detect"
        )
    if size > data_at + data_size + record_size:
        raise NotRecovered(
            f"{size - data_at - data_size - record_size} bytes that belong to something else "
            "follow the protected data"
        )
    # The checksum outranks a word that failed through damage to its check bits alone.
    status = "corrected" if outcome.status in ("corrected", "failed") else "clean"
    return Outcome(code.spec, record.length, status, outcome.corrected_bits, 0)


def _words(count: int) -> str:
    return "1 word" if count == 1 else f"{count} words"


def _header_code(symbols: bool) -> Code:
    return Code(HEADER_CODE + (" | dqpsk(detection=differential)" if symbols else ""))


def _coded_size(code: Code, length: int) -> int:
    """Bytes on disk for `length` bytes of data."""
    sent = code.encoded_length(8 * length)
    return 8 * sent if code.sends_symbols else -(-sent // 8)


def _read_section(header_code: Code, source: BinaryIO, length: int) -> bytes:
    size = _coded_size(header_code, length)
    coded: bytes | Array = source.read(size).ljust(size, b"\0")
    if header_code.sends_symbols:
        coded = np.frombuffer(coded, np.complex64)
    return header_code.decode(coded, length=8 * length).data


def _find_record(source: BinaryIO, start: int, size: int) -> tuple[Code, Record]:
    for symbols in (False, True):
        header_code = _header_code(symbols)
        for offset in (0, max(0, size - _coded_size(header_code, _RECORD_BYTES))):
            source.seek(start + offset)
            if record := Record.unpack(_read_section(header_code, source, _RECORD_BYTES)):
                return header_code, record
    raise NotRecovered(
        "no header was found: this is not a protected file, both of its ends are damaged, "
        "or it was written with --raw"
    )


def _choose_code(given: Code | None, stored_spec: bytes | None) -> Code:
    if stored_spec is None:
        if given is None:
            raise NotRecovered("the spec in the header is damaged; give it in place of 'auto'")
        return given
    try:
        stored = Code(stored_spec.decode("ascii", "replace"))
    except SpecError as error:
        raise ValueError(f"the file's header names a code that cannot be used: {error}") from None
    if given is not None and chain_of(given).wire_spec != chain_of(stored).wire_spec:
        raise ValueError(f"the file was encoded with '{stored}', not with '{given}'")
    return given or stored
