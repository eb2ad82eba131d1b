# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes a trace of what a measurement left: positions, flags, or sent and received bits."""

from __future__ import annotations

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from ..core.items import Array
from .alignment import compare
from .link_trace import FIRST_LINE, LinkTrace, TraceWriter, read_link_trace
from .number_lists import LONGEST, Numbers, read_numbers
from .output import reading
from .signatures import identify
from .text import SAMPLE_BYTES, as_text
from .trace_format import TITLE, FileName, Trace, check_count, from_own_format, set_bits

__all__ = ["FileName", "LinkTrace", "Trace", "TraceWriter", "read_trace", "set_bits"]

FORMATS = ("auto", "positions", "bits", "packed")
LARGEST_FILE = 1 << 30
PACKED = "read as packed bits, most significant first"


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
    if received is None:
        data = _load(path)
        with _blaming(path):
            trace = data if isinstance(data, Trace) else _parse(data, format, bits, column)
    elif format == "positions":
        raise ValueError("a sent and a received file hold bits, not positions")
    else:
        trace = _from_pair((path, received), format, column)
    return trace if bits is None else replace(trace, bits=bits)


@contextmanager
def _blaming(path: FileName) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _load(path: FileName) -> bytes | Trace:
    """A file's bytes. A trace of the link is read as it comes, since it may be far too long."""
    data = io.BytesIO()
    with reading(os.fspath(path)) as source:
        data.write(source.read(len(FIRST_LINE)))
        if data.getvalue() == FIRST_LINE:
            with _blaming(path):
                return read_link_trace(source, LARGEST_FILE)
        size = max(data.tell(), os.fstat(source.fileno()).st_size)
        # In pieces, since read() sets aside as much memory as it is asked for.
        while size <= LARGEST_FILE and data.write(source.read(1 << 20)):
            size = data.tell()
    if size > LARGEST_FILE:
        raise ValueError(f"{path} is over 1 GiB, the limit for a trace; give a part of it")
    if size == 0:
        raise ValueError(f"{path} is empty")
    return data.getvalue()


def _parse(data: bytes, format: str, bits: int | None, column: str | None) -> Trace:
    kind = identify(data)
    if format == "auto" and kind and kind.name != "npy":
        raise ValueError(f"it is {kind}")
    # The title tells a binary trace that is damaged there, or of a later version, from bits.
    is_titled = data.startswith(TITLE.encode())
    content = (as_text(data) or data.decode("latin-1")) if is_titled else _opened(data, format)
    if isinstance(content, bytes):
        if format == "positions":
            raise ValueError("a list of positions must be text, and this file is not")
        return _from_binary(np.frombuffer(content, np.uint8), format)
    if isinstance(content, str):
        if trace := from_own_format(content):
            return trace
        content = _text_numbers(content, format, column)
    return _from_numbers(content, format, bits)


def _opened(data: bytes, format: str) -> bytes | str | Numbers:
    """The first look at any file, alone or one of a pair: raw bytes, a text or an array."""
    if (kind := identify(data)) and kind.name == "npy":
        numbers = _numpy_array(data)
        if format != "packed":
            return Numbers(numbers)
        if not np.array_equal(numbers, numbers.astype(np.uint8)) or len(numbers) == 0:
            raise ValueError("packed bits are whole numbers from 0 to 255, and these are not")
        return numbers.astype(np.uint8).tobytes()
    return data if format == "packed" else as_text(data) or data


def _text_numbers(text: str, format: str, column: str | None) -> Numbers:
    if format != "positions" and column is None and (flags := _written_bits(text)) is not None:
        return Numbers(flags)
    return read_numbers(text, column)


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
    # Up to 20 lines of titles come first. Twelve binary digits in a row mark a line as data.
    body = re.sub(r"\A(?:(?=.*[^01\s,;])(?!.*[01]{12}).*\n|[^\S\n]*\n){0,20}", "", text)
    body = re.sub(r"^[ \t]*(#(?![A-Z/0]{3,7}[!?]|N/A)|```).*", "", body, flags=re.MULTILINE)
    # No position has a leading zero, or 17 digits.
    if re.search(r"[^01\s,;]", body) or not re.search(r"(?<![01])0[01]|[01]{17}", body):
        return None
    digits = np.frombuffer(re.sub(r"[^01]", "", body).encode(), np.uint8)
    return digits - np.uint8(ord("0"))


def _from_binary(data: Array, format: str) -> Trace:
    check_count(np.count_nonzero(data))
    if _is_unpacked(data, format):
        return Trace.from_errors(data)
    check_count(np.count_nonzero(np.unpackbits(data[data != 0])))
    return Trace(set_bits(data), 8 * len(data), (PACKED,))


def _is_unpacked(data: Array, format: str) -> bool:
    if format == "bits" and data.max() > 1:
        raise ValueError(f"byte {np.argmax(data > 1)} is neither 0 nor 1; is the file packed?")
    return format != "packed" and bool(data.max() <= 1)


def _only_flags(numbers: Array) -> bool:
    return len(numbers) > 0 and bool(np.all((numbers == 0) | (numbers == 1)))


def _from_numbers(found: Numbers, format: str, bits: int | None) -> Trace:
    numbers, only_flags = found.values, _only_flags(found.values)
    if format == "bits" and not only_flags:
        raise ValueError("it holds values other than 0 and 1, so it is not a bit file")
    # Three values of 0 and 1 cannot be positions, since one would repeat.
    as_flags = format == "bits" or (format == "auto" and only_flags and len(numbers) > 2)
    meaning = "a flag for each bit, 1 for an error" if as_flags else "the positions of the errors"
    notes = [f"{found.column} is read as {meaning}"] if found.column else []
    notes += found.notes
    if as_flags:
        return Trace(np.flatnonzero(numbers), len(numbers), tuple(notes))
    check_count(len(numbers))
    positions = np.unique(numbers)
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


def _from_pair(paths: tuple[FileName, FileName], format: str, column: str | None) -> Trace:
    streams, notes = [], []
    for path in paths:
        data = _load(path)
        with _blaming(path):
            if isinstance(data, Trace):
                raise ValueError("it is a whole trace; give it alone")
            stream, how = _stream(data, format, column)
        streams.append(stream)
        notes += [f"{path}: {how}"] * bool(how)
    try:
        positions, bits, alignment = compare(*streams)
    except ValueError as error:
        raise ValueError("; ".join([str(error), *notes])) from None
    return Trace(positions, bits, (*notes, *alignment))


def _stream(data: bytes, format: str, column: str | None) -> tuple[Array, str]:
    """The bits of a sent or a received file, and what was assumed to read them."""
    content = _opened(data, format)
    if isinstance(content, bytes):
        items = np.frombuffer(content, np.uint8)
        return (items, "") if _is_unpacked(items, format) else _unpacked(content)
    try:
        found = _text_numbers(content, format, column) if isinstance(content, str) else content
        if not _only_flags(found.values):
            raise ValueError(
                "it holds values other than 0 and 1" if len(found.values) else "it holds no bits"
            )
    except ValueError as error:
        if format == "auto" and column is None and isinstance(content, str) and _is_prose(content):
            return _unpacked(data)
        raise ValueError(f"{error}; if its bytes are what was sent, give --format packed") from None
    chosen = [f"the bits are those of {found.column}"] if found.column else []
    return found.values.astype(np.uint8), "; ".join([*chosen, *found.notes])


def _is_prose(text: str) -> bool:
    """A document that was sent over the link, as opposed to a table or a damaged list of bits."""
    sample = text[:SAMPLE_BYTES]
    with_a_bit = len(re.findall(r"^.*?(?<![\w.])[01](\.0*)?(?![\w.])", sample, re.MULTILINE))
    wordy = sum(map(str.isalpha, sample)) > sum(map(str.isdigit, sample))
    return wordy and 2 * with_a_bit <= len(sample.splitlines())


def _unpacked(data: bytes) -> tuple[Array, str]:
    if 8 * len(data) > LARGEST_FILE:
        raise ValueError("it is over 2**30 bits, the limit for a comparison")
    return np.unpackbits(np.frombuffer(data, np.uint8)), PACKED
