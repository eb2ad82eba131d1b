# SPDX-License-Identifier: GPL-3.0-or-later
"""The protected file: a header, the coded data, and the header's record again.

docs/formats.md states the layout. Stored files depend on every constant here.
"""

from __future__ import annotations

import io
import itertools
import struct
import zlib
from collections.abc import Iterator
from dataclasses import astuple, dataclass, replace
from typing import BinaryIO

import numpy as np

from ..burstfec_python import SpecError
from ..core.codes import Code
from ..core.items import Array
from ..core.structure import chain_of
from .restoring import Outcome, Restorer

MAGIC = b"BFEC"
VERSION = 1
HEADER_CODE = "cyclic(g=0o224531, n=50, burst=8, depth=8)"
CHUNK_BYTES = 1 << 18
LONGEST_PADDING = 1 << 16
"""Bytes after the second record among which it is still looked for. Tar pads to 10,240."""
MOST_SEARCHED_BYTES = 1 << 26
"""Decoded in all, to find the lost length of a file. It takes some seconds."""
LISTED_RANGES = 10

_FIELDS = struct.Struct(">4sBHIQI")
_RECORD_BYTES = _FIELDS.size + 4


class NotRecovered(Exception):
    """The data could not be restored. The message says why."""

    damaged: tuple[range, ...] = ()
    """The bytes of the output that the decoder could not correct."""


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

    spec = _stored_spec(code)
    header_code = _header_code(code.sends_symbols)
    record = header_code.encode(Record(len(spec), zlib.crc32(spec), length, crc).pack())
    target.write(record)
    target.write(header_code.encode(spec))
    if encode_raw(code, source, target) != (length, crc):
        raise ValueError("the input changed while it was being read")
    target.write(record)
    return length


def decode_raw(code: Code, source: BinaryIO, target: BinaryIO) -> Outcome:
    restorer = Restorer(code, target)
    outcome = restorer.run(chunks(source))
    if restorer.leftover:
        raise NotRecovered("the input ends in the middle of a complex symbol")
    if outcome.failed_words or outcome.guessed_words:
        raise _failure([], outcome, restorer.damaged(), checked=False)
    return outcome


def decode(code: Code | None, source: BinaryIO, target: BinaryIO) -> Outcome:
    """Restores a protected file and proves it against the checksum. `source` must be seekable.

    Without a `code`, the one named in the header is used.
    """
    start = source.tell()
    end = source.seek(0, io.SEEK_END)
    found = _find_record(source, start, end)
    if found is None:
        raise _without_record(code, source, target, start, end)
    header_code, record, record_at = found
    record_size = _coded_size(header_code, _RECORD_BYTES)
    source.seek(start + record_size)
    stored = _read_section(header_code, source, record.spec_length)
    code = _choose_code(code, stored if zlib.crc32(stored) == record.spec_crc else None)

    data_size = _coded_size(code, record.length)
    data_at = start + record_size + _coded_size(header_code, record.spec_length)
    if record_at > start and zlib.crc32(stored) != record.spec_crc:
        # The start may be missing and not just damaged, so the second record is the landmark.
        data_at = record_at - data_size
    before = max(0, start - data_at)
    after = min(data_size, max(0, data_at + data_size - end))
    if before > _reach(code):
        raise NotRecovered(f"the file lacks its header and {before:,} bytes after that")
    source.seek(data_at + before)
    # Erasures are made up only as far as they can help, so a false length cannot make work.
    erased = min(after, _reach(code))
    restorer = Restorer(code, target, record.length, erasures=before + after > 0)
    sent = chunks(source, data_size - before - after)
    outcome = restorer.run(itertools.chain([before], sent, [erased]))

    whole = data_at + data_size + record_size
    remarks = []
    if before:
        remarks.append(f"the file lacks its header and {before:,} bytes after that")
    if end < whole:
        remarks.append(f"the file is cut short: it has {end - start:,} of {whole - start:,} bytes")
    if (restorer.length, restorer.crc) != (record.length, record.crc):
        lost = range(restorer.length, record.length)
        raise _failure(remarks, outcome, restorer.damaged(lost))
    if end > whole:
        source.seek(whole)
        if Record.unpack(_read_section(header_code, source, _RECORD_BYTES)):
            raise NotRecovered(f"a second protected file follows, from byte {whole - start:,}")
        extra = "1 byte" if end - whole == 1 else f"{end - whole:,} bytes"
        remarks.append(f"{extra} after the end of the protected file had no part in it")
    # The checksum confirms a guess, and outranks a word that failed in its check bits alone.
    repaired = outcome.status in ("corrected", "failed") or outcome.guessed_words or before + after
    status = "corrected" if repaired else "clean"
    return replace(outcome, status=status, failed_words=0, guessed_words=0, remarks=tuple(remarks))


def _stored_spec(code: Code) -> bytes:
    """`soft` is the reader's choice, and leaves no mark on the file."""
    return code.spec.replace(", soft=false", "").encode("ascii")


def _reach(code: Code) -> int:
    """Bytes on disk beyond which a missing stretch can no longer bear on the data beside it."""
    # The least allows for codes of hardly any latency, which still have a last byte.
    bits = 2 * code.latency + 64
    return 4 * bits if code.sends_symbols else bits // 8


def _without_record(
    code: Code | None, source: BinaryIO, target: BinaryIO, start: int, end: int
) -> NotRecovered:
    """Decodes what lies where the data should, although neither length nor checksum is known."""
    cause = (
        "no header was found: this is not a protected file, both of its ends are damaged, "
        "or it was written with --raw"
    )
    if code is None:
        return NotRecovered(f"{cause}; give the spec in place of 'auto' to save what is left")
    header_code = _header_code(code.sends_symbols)
    data_at = start + sum(
        _coded_size(header_code, n) for n in (_RECORD_BYTES, len(_stored_spec(code)))
    )
    if end <= data_at:
        return NotRecovered(cause)

    def attempt(missing: int, output: BinaryIO | None) -> tuple[Outcome, tuple[range, ...]]:
        source.seek(data_at)
        restorer = Restorer(code, output, erasures=True)
        return restorer.run(itertools.chain(chunks(source), [missing])), restorer.damaged()

    def doubts(missing: int) -> tuple[int, int]:
        outcome, _ = attempt(missing, None)
        return outcome.failed_words, outcome.guessed_words

    # A last word that is taken to be too long still decodes, with the surplus as erasures.
    guesses = [0, *(2**power for power in range(_reach(code).bit_length()))]
    guesses = guesses[: max(1, MOST_SEARCHED_BYTES // (end - data_at + _reach(code)))]
    best = min(guesses, key=doubts)
    unproved = "it was decoded as a protected file, with no checksum, and its end may be wrong"
    return _failure([cause, unproved], *attempt(best, target), checked=False)


def _failure(
    causes: list[str], outcome: Outcome, damaged: tuple[range, ...], *, checked: bool = True
) -> NotRecovered:
    if outcome.failed_words:
        words = "1 word" if outcome.failed_words == 1 else f"{outcome.failed_words:,} words"
        causes = [*causes, f"{words} could not be corrected"]
    elif checked:
        wrong = "the checksum is wrong: the damage is more than this code can correct or detect"
        causes = [*causes, wrong]
    if count := outcome.guessed_words:
        words = "1 word is a best guess" if count == 1 else f"{count:,} words are best guesses"
        causes = [*causes, f"{words} that too few checks were left to confirm"]
    if damaged:
        listed = ", ".join(f"{part.start} to {part.stop - 1}" for part in damaged[:LISTED_RANGES])
        more = len(damaged) - LISTED_RANGES
        rest = f" and {more:,} more ranges, which --json lists" if more > 0 else ""
        causes = [*causes, f"the damage is in bytes {listed}{rest}"]
    error = NotRecovered("; ".join(causes))
    error.damaged = damaged
    return error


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


def _find_record(source: BinaryIO, start: int, end: int) -> tuple[Code, Record, int] | None:
    """The header code, a record that is whole, and its place."""
    for symbols in (False, True):
        header_code = _header_code(symbols)
        for place in _record_places(source, start, end, _coded_size(header_code, _RECORD_BYTES)):
            source.seek(place)
            record = Record.unpack(_read_section(header_code, source, _RECORD_BYTES))
            if record:
                return header_code, record, place
    return None


def _record_places(source: BinaryIO, start: int, end: int, size: int) -> Iterator[int]:
    yield start
    # An editor may have added a line end.
    yield from (max(start, end - size - extra) for extra in range(len("\r\n") + 1))
    # The header code sends its information first, so the last record shows through padding.
    first = source.seek(max(start, end - size - LONGEST_PADDING))
    if (at := source.read().rfind(MAGIC)) >= 0:
        yield first + at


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
