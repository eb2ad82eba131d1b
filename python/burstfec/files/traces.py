# SPDX-License-Identifier: GPL-3.0-or-later
"""Error traces: which bits of a stream arrived wrong. docs/formats.md states the format."""

from __future__ import annotations

import io
import os
import re
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..core.items import Array, one_dimensional
from .alignment import compare
from .number_lists import LONGEST, as_text, read_numbers
from .output import check_free, reading

VERSION = 1
TITLE = "# burstfec error trace, version"
FORMATS = ("auto", "positions", "bits", "packed")
LARGEST_FILE = 1 << 30
MOST_ERRORS = 1 << 24
ARCHIVES = (b"PK\3\4", b"\x1f\x8b\x08", b"\xd0\xcf\x11\xe0", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd")

FileName = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Trace:
    """The rising positions of the wrong bits, counted from 0, among `bits` bits."""

    positions: Array
    bits: int
    notes: tuple[str, ...] = ()
    """What the reader assumed or left out."""

    def __post_init__(self) -> None:
        given = one_dimensional(self.positions)
        positions = given.astype(np.int64, copy=False)
        if not np.array_equal(given, positions) or np.any(positions[1:] <= positions[:-1]):
            raise ValueError("error positions must be whole numbers, in rising order")
        if not 0 < self.bits <= LONGEST:
            raise ValueError(f"a trace has from 1 to 2**50 bits, not {self.bits}")
        if len(positions) and not 0 <= positions[0] <= positions[-1] < self.bits:
            raise ValueError(
                f"errors from bit {positions[0]} to {positions[-1]} do not fit in {self.bits} bits"
            )
        object.__setattr__(self, "positions", positions)
        object.__setattr__(self, "bits", int(self.bits))

    @classmethod
    def from_errors(cls, errors: ArrayLike) -> Trace:
        """From one item per bit, which is not 0 where the bit was wrong."""
        flags = one_dimensional(errors)
        return cls(np.flatnonzero(flags), len(flags))

    @property
    def error_rate(self) -> float:
        return len(self.positions) / self.bits

    def __str__(self) -> str:
        checksum = zlib.crc32(self.positions.astype("<i8").tobytes())
        return f"trace(bits={self.bits}, errors={len(self.positions)}, crc={checksum:#x})"

    def part(self, start: int, stop: int) -> Trace:
        """The bits from `start` up to `stop`, counted from 0 again."""
        first, last = np.searchsorted(self.positions, [start, stop])
        return Trace(self.positions[first:last] - start, min(stop, self.bits) - start)

    def save(self, path: FileName, *, force: bool = False) -> None:
        with TraceWriter(path, force=force) as writer:
            writer.write_positions(self.positions, self.bits)


class TraceWriter:
    """Writes a trace as the bits go by. What it has written stays readable if it is killed."""

    def __init__(self, path: FileName, *, force: bool = False) -> None:
        check_free(Path(path), force=force)
        self.bits = 0
        self._file = open(path, "w", encoding="ascii", newline="\n")  # noqa: SIM115
        self._file.write(f"{TITLE} {VERSION}\n")

    def write(self, errors: ArrayLike) -> None:
        """Adds one item per bit, which is not 0 where the bit was wrong."""
        flags = one_dimensional(errors)
        self.write_positions(np.flatnonzero(flags), len(flags))

    def write_positions(self, positions: ArrayLike, bits: int) -> None:
        """Adds `bits` bits, with errors at rising `positions` counted from the first of them."""
        if bits == 0:
            return
        wrong = Trace(np.asarray(positions), bits).positions + self.bits
        for start in range(0, len(wrong), 1 << 16):
            self._file.write("".join(map("{}\n".format, wrong[start : start + (1 << 16)].tolist())))
        self.bits += bits

    def write_lost(self, bits: int) -> None:
        """Adds bits whose errors are unknown, as in a lost frame. Readers take them as noise."""
        if bits > 0:
            self._file.write(f"# lost {self.bits} {bits}\n")
            self.bits += bits

    def flush(self) -> None:
        """Records the length so far, and hands everything to the system."""
        self._file.write(f"# bits {self.bits}\n")
        self._file.flush()

    def close(self) -> None:
        if not self._file.closed:
            with self._file:
                self._file.write(f"# end {self.bits}\n")

    def __enter__(self) -> TraceWriter:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def read_trace(
    path: FileName,
    received: FileName | None = None,
    *,
    format: str = "auto",
    bits: int | None = None,
    column: str | None = None,
) -> Trace:
    """Reads a saved trace, a bit file of errors or a list of error positions.

    With `received`, `path` holds what was sent, and the two are aligned and compared. `format` is
    `positions`, `bits` (a byte or a character each) or `packed`, where `auto` guesses wrong.
    `bits` is the length of the stream, which a list of positions does not tell. `column` is the
    heading or the number, from 1, of the column to read in a table.
    """
    if format not in FORMATS:
        raise ValueError(f"the format is one of {', '.join(FORMATS)}, not {format!r}")
    if received is not None:
        if format == "positions":
            raise ValueError("a sent and a received file hold bits, not positions")
        streams = [_read_stream(name, format) for name in (path, received)]
        trace = Trace(*compare(*streams))
    else:
        data = _load(path)
        try:
            trace = _parse(data, format, bits, column)
        except ValueError as error:
            raise ValueError(f"{path}: {error}") from None
    return trace if bits is None else Trace(trace.positions, bits, trace.notes)


def _load(path: FileName) -> bytes:
    data = io.BytesIO()
    with reading(os.fspath(path)) as source:
        size = os.fstat(source.fileno()).st_size
        # In pieces, since read() sets aside as much memory as it is asked for.
        while size <= LARGEST_FILE and data.write(source.read(1 << 20)):
            size = data.tell()
    if size > LARGEST_FILE:
        raise ValueError(f"{path} is over 1 GiB, the limit for a trace; give a part of it")
    if size == 0:
        raise ValueError(f"{path} is empty")
    return data.getvalue()


def _parse(data: bytes, format: str, bits: int | None, column: str | None) -> Trace:
    if data.startswith(b"\x93NUMPY"):
        return _from_numbers(_numpy_array(data), format, bits)
    if format == "auto" and data.startswith(ARCHIVES):
        raise ValueError("it is a workbook or a compressed file; save it as CSV, or unpack it")
    text = None if format == "packed" else as_text(data)
    if text is None:
        if format == "positions":
            raise ValueError("a list of positions must be text, and this file is not")
        return _from_binary(np.frombuffer(data, np.uint8), format)
    if title := re.search(r"\W+".join(re.findall(r"\w+", TITLE)) + r"\W+(\d+)", text[:1000]):
        return _from_own_format(text.replace("\xa0", " "), int(title[1]))
    if format != "positions" and column is None and (flags := _written_bits(text)) is not None:
        return Trace.from_errors(flags)
    return _from_numbers(read_numbers(text, column), format, bits)


def _numpy_array(data: bytes) -> Array:
    try:
        numbers: Array = np.load(io.BytesIO(data)).squeeze()
    # NumPy parses the header as Python, so a damaged one raises almost anything.
    except Exception as error:
        raise ValueError(f"NumPy cannot read it: {error}") from None
    if numbers.ndim > 1 or numbers.dtype.kind not in "buif":
        raise ValueError("it is not one row of real numbers")
    if not np.all((numbers >= 0) & (numbers < LONGEST)):
        raise ValueError("it holds a value that is no bit position, a whole number from 0 to 2**50")
    return numbers.ravel()


def _written_bits(text: str) -> Array | None:
    """The digits of a text like 00101..., unless they could be positions like 10 and 101."""
    body = re.sub(r"\A(?:(?=.*[^01\s,;])(?!.*[01]{12}).*\n|[^\S\n]*\n){0,20}", "", text)
    if re.search(r"[^01\s,;]", body) or not re.search(r"(?<![01])0[01]|[01]{17}", body):
        return None
    digits = np.frombuffer(re.sub(r"[^01]", "", body).encode(), np.uint8)
    return digits - np.uint8(ord("0"))


def _from_binary(data: Array, format: str) -> Trace:
    _check_count(np.count_nonzero(data))
    if _is_unpacked(data, format):
        return Trace.from_errors(data)
    _check_count(np.count_nonzero(np.unpackbits(data[data != 0])))
    note = "read as packed bits, most significant first"
    return Trace(set_bits(data), 8 * len(data), (note,))


def set_bits(packed: Array) -> Array:
    """The positions of the ones in bytes, most significant first."""
    touched = np.flatnonzero(packed != 0)
    ones = np.flatnonzero(np.unpackbits(packed[touched]).view(bool))
    positions: Array = touched[ones >> 3] * 8 + (ones & 7)
    return positions


def _is_unpacked(data: Array, format: str) -> bool:
    if format == "bits" and data.max() > 1:
        raise ValueError(f"byte {np.argmax(data > 1)} is neither 0 nor 1; is the file packed?")
    return format != "packed" and bool(data.max() <= 1)


def _check_count(errors: int) -> None:
    if errors > MOST_ERRORS:
        raise ValueError(f"there are over {MOST_ERRORS:,} errors, the limit; give a part of it")


def _from_numbers(numbers: Array, format: str, bits: int | None) -> Trace:
    only_flags = len(numbers) > 0 and bool(np.all((numbers == 0) | (numbers == 1)))
    if format == "bits" and not only_flags:
        raise ValueError("it holds values other than 0 and 1, so it is not a bit file")
    if format == "bits" or (format == "auto" and only_flags and len(numbers) > 2):
        return Trace.from_errors(numbers)
    _check_count(len(numbers))
    positions = np.unique(numbers)
    notes = []
    if len(positions) < len(numbers):
        notes.append(f"{len(numbers) - len(positions)} repeated positions count once")
    if np.any(numbers[1:] < numbers[:-1]):
        notes.append("the positions were out of order, and have been sorted")
    if bits is None:
        if len(positions) == 0:
            raise ValueError("it lists no errors; if there were none, give the length with --bits")
        bits = int(positions[-1]) + 1
        notes.append("the trace is taken to end at its last error; --bits gives the true length")
    return Trace(positions, bits, tuple(notes))


def _from_own_format(text: str, version: int) -> Trace:
    if version > VERSION:
        raise ValueError(f"trace format {version} needs a newer gr-burstfec")
    notes = []
    if not re.search(r"#[ \t]*end\W+\d", text):
        text = text[: text.rfind("\n") + 1]
        notes.append("the recording was not closed, so its last moments may be missing")
    positions = read_numbers(text, None, titled=False)
    _check_count(len(positions))
    lengths = [length for (length,) in _records(text, "bits|end", 1)]
    lost = _records(text, "lost", 2)
    if lost:
        total = sum(count for _, count in lost)
        _check_count(len(positions) + total // 2)
        random = np.random.RandomState(0)
        noise = [start + np.flatnonzero(random.randint(0, 2, n, np.uint8)) for start, n in lost]
        positions = np.sort(np.concatenate([positions, *noise]))
        lengths += [start + count for start, count in lost]
        notes.append(f"{total:,} bits were lost outright, and count as noise")
    bits = max([*lengths, int(positions.max(initial=-1)) + 1])
    if bits == 0:
        raise ValueError("no bits were recorded")
    return Trace(positions, bits, tuple(notes))


def _records(text: str, names: str, count: int) -> list[list[int]]:
    """The numbers in each line such as "# lost 3000 100"."""
    found = []
    for record in re.finditer(rf"#[ \t]*(?:{names})\b(.*)", text):
        values = re.findall(r'[^\s,;"]+', record[1])
        if len(values) != count or not all(re.fullmatch(r"[0-9]{1,15}", v) for v in values):
            line = 1 + text.count("\n", 0, record.start())
            raise ValueError(f"line {line}: {record[0][:40]!r} is damaged")
        found.append([int(value) for value in values])
    return found


def _read_stream(path: FileName, format: str) -> Array:
    data = _load(path)
    text = None if format == "packed" else as_text(data)
    if text is not None and not re.search(r"[^01\s,;]", text):
        data = re.sub(r"[^01]", "", text).encode().translate(bytes.maketrans(b"01", b"\0\1"))
    items = np.frombuffer(data, np.uint8)
    if len(items) == 0:
        raise ValueError(f"{path} holds no bits")
    try:
        if _is_unpacked(items, format):
            return items
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None
    if 8 * len(items) > LARGEST_FILE:
        raise ValueError(f"{path} is over 2**30 bits, the limit for a comparison")
    return np.unpackbits(items)
