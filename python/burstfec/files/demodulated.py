# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads demodulated recordings, in the forms that people have them."""

from __future__ import annotations

import codecs
import itertools
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..core.items import Array
from .protected import chunks

FORMATS = {
    "u8": "one bit per byte",
    "s8": "signed 8-bit soft values",
    "f32": "32-bit float soft values",
    "bin": "packed bytes",
    "bits": "text of 0s and 1s",
    "hex": "hexadecimal text",
}
_TEXT_FORMATS = ("bits", "hex")
# A spreadsheet's error value is no comment: it stands where a bit should.
_COMMENT = re.compile(r"(#(?!N/A|(DIV/0|VALUE|REF|NUM)!|NAME\?)|//|%|```|sep=).*")
_COLOUR = re.compile(r"\x1b\[[0-9;]*[mK]")
_DECIMAL_BIT = re.compile(r"(?<![\w.])([01])(\.0*([eE][+-]?0+)?|[eE][+-]0+)(?![\w.])")
_EMPTY_CELL = re.compile(r"\w *[,;]( *[,;])+ *\w")
_EMPTY_FIRST_CELL = re.compile(r"[ ,;]*[,;] *\w")
_SEPARATORS = re.compile(r"""[\s,;:_"'\[\]\x1a\ufeff]+""")
_HEX_PREFIX = re.compile(r"0[xX]")
_SHORT_BYTE = re.compile(r"0[xX](?=[0-9a-fA-F](?![0-9a-fA-F]))")
_UNFINISHED = re.compile(r"([\s,;][^\s,;]*|0([xX][0-9a-fA-F]?)?|/)\Z")
_FOREIGN = {
    b"RIFF": "a WAV file",
    b"\x1f\x8b\x08": "gzip-compressed",
    b"PK\x03\x04": "a zip file",
    b"\x93NUMPY": "a NumPy file (write the array with tofile)",
}
# The sample grows only until it tells enough, so that a live pipe starts soon.
_SAMPLE_SIZES = [2048 << step for step in range(10)]
_TELLING = 512


def read_soft(
    source: BinaryIO,
    name: str,
    forced: str | None = None,
    note: Callable[[str], None] = lambda _: None,
) -> Iterator[Array]:
    """The recording as chunks of float32, positive for 1.

    The format is `forced`, or follows from the name's ending, or else from the content.
    What is only likely about it is told to `note`.
    """
    if not forced and name.lower().endswith((".cf32", ".cu8", ".cs8", ".cs16", ".sigmf-data")):
        raise ValueError(f"{name} is named as I/Q samples; demodulate it first, or give --format")
    sample = _sample(source)
    if not sample:
        raise ValueError(f"{name} is empty")
    form = forced or _choose_format(name, sample, note)
    pieces = itertools.chain([sample], chunks(source))
    if form in _TEXT_FORMATS:
        return _from_text(pieces, name, form, _encoding(sample))
    return _from_binary(pieces, name, form)


def _sample(source: BinaryIO) -> bytes:
    """The start of the input. Its length follows from the content, never from the reads."""
    sample = b""
    for size in _SAMPLE_SIZES:
        sample += b"".join(chunks(source, size - len(sample)))
        content = _SEPARATORS.sub("", _without_comments(sample))
        if len(sample) < size or len(content.lstrip(content[:1])) >= _TELLING:
            break
    return sample


def _choose_format(name: str, sample: bytes, note: Callable[[str], None]) -> str:
    for magic, what in _FOREIGN.items():
        if sample.startswith(magic):
            raise ValueError(f"{name} is {what}; this command reads demodulated bits")
    ending = Path(name).suffix.lower().lstrip(".")
    seen = _guess(sample)
    if seen in _TEXT_FORMATS and (trouble := _misleading_layout(sample)):
        raise ValueError(f"{name} {trouble}; to read every digit as data, give --format {seen}")
    likely = None if seen else _guess_bytes(sample)
    if ending not in FORMATS or (ending == "bits" and seen == "u8"):
        if likely:
            note(f"{name} looks like {FORMATS[likely]} and is read so; --format overrides")
        elif not seen:
            raise ValueError(f"cannot tell what {name} holds; give --format {'|'.join(FORMATS)}")
        return str(seen or likely)
    if ending == "f32" and seen is None and len(sample) >= 256 and np.ptp(_octaves(sample)) > 100:
        raise ValueError(f"{name} does not look like {FORMATS[ending]}; give --format")
    other = seen or likely
    # Zeros are valid in any form, and binary digits are also hexadecimal ones.
    if other in (None, ending) or not any(sample) or (ending, seen) == ("hex", "bits"):
        return ending
    doubt = f"{name} is named as {FORMATS[ending]} but looks like {FORMATS[str(other)]}"
    if likely and ending in ("s8", "bin", "f32"):
        note(f"{doubt}; if it is, give --format {likely}")
        return ending
    raise ValueError(f"{doubt}; give --format {other} or --format {ending}")


def _guess(sample: bytes) -> str | None:
    """None for bytes that could as well be packed data as 8-bit soft values."""
    if max(sample) <= 1:
        return "u8"
    digits = _SEPARATORS.sub("", _DECIMAL_BIT.sub(r"\1", _without_comments(sample)))
    # A few odd characters leave it text, so that the reader can name their line.
    odd = sum(not c.isprintable() or c == "\ufffd" for c in digits)
    if digits and odd <= len(digits) // 20:
        binary = digits.count("0") + digits.count("1")
        letters = len(re.findall("[0-9a-fA-F]", digits)) - binary
        return "bits" if letters <= 0.1 * len(digits) else "hex"
    low, high = _octaves(sample)
    return "f32" if len(sample) >= 256 and high - low < 16 and -60 < low < 60 else None


def _misleading_layout(sample: bytes) -> str | None:
    """Names a text that holds only digits, but not only data."""
    lines = (_SEPARATORS.sub(" ", line).split() for line in _without_comments(sample).split("\n"))
    rows = [row for row in lines if row]
    firsts = [row[0] for row in rows[:-1] if len(row) > 1][1:]
    if len(firsts) >= 4 and any(_counts_up(firsts, base) for base in (8, 10, 16)):
        return "starts its lines with an address or a row number, which must be removed (xxd -p)"
    words = [word for row in rows for word in row][:-1]
    widths = {len(word) for word in words}
    if (
        len(widths) > 1
        and max(widths) <= 3
        and re.fullmatch("[0-9a-fA-F]*", joined := "".join(words))
    ):
        kind = "decimal numbers" if joined.isdigit() else "numbers without their leading zeros"
        return f"seems to hold {kind}, but a byte must be two hexadecimal digits"
    return None


def _counts_up(words: list[str], base: int) -> bool:
    try:
        steps = {
            after - before for before, after in itertools.pairwise(int(w, base) for w in words)
        }
    except ValueError:
        return False
    return len(steps) == 1 and min(steps) > 0


def _guess_bytes(sample: bytes) -> str | None:
    """Packed data fills the range of a byte evenly. Soft values crowd, alike in both signs."""
    values = np.frombuffer(sample, np.int8)
    values = values[(values != 0) & (values != -1)]
    if len(values) < _TELLING:
        return None
    shares = np.histogram(values, 16, (-128, 128))[0] / len(values)
    if np.abs(shares - 1 / 16).sum() < 5 / np.sqrt(len(values)):
        return "bin"
    up, down = (np.histogram(sign * values.astype(int), 8, (0, 129))[0] for sign in (1, -1))
    return "s8" if np.abs(up - down).sum() < 0.5 * len(values) else None


def _without_comments(sample: bytes) -> str:
    """The sample may end within a character or a "//", and that part is left out."""
    text = codecs.getincrementaldecoder(_encoding(sample))("replace").decode(sample)
    return "\n".join(map(_content, re.split("[\r\n]", text.rstrip("/"))))


def _content(line: str) -> str:
    return _COMMENT.sub("", _COLOUR.sub("", line))


def _octaves(sample: bytes) -> Array:
    """The range of the sample read as floats. Real values keep to a few octaves."""
    with np.errstate(invalid="ignore"):
        sizes = np.abs(np.frombuffer(sample[: len(sample) // 4 * 4], "<f4"))
        sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return np.percentile(np.log2(sizes), [5, 95]) if len(sizes) else np.zeros(2)


def _encoding(sample: bytes) -> str:
    if sample.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        plain = re.findall(rb"[\t\n\r -~]", sample[low:256:2])
        if min(sample[high:256:2].count(0), len(plain)) > 0.8 * len(sample[:256:2]):
            return encoding
    return "utf-8-sig"


def _signs(bits: Array) -> Array:
    return bits.astype(np.float32) * 2 - 1


def _from_binary(pieces: Iterator[bytes], name: str, form: str) -> Iterator[Array]:
    pending, offset = b"", 0
    for piece in pieces:
        data = np.frombuffer(piece, np.uint8)
        if form == "f32":
            pending += piece
            whole = len(pending) // 4 * 4
            yield np.frombuffer(pending[:whole], "<f4")
            pending = pending[whole:]
        elif form == "s8":
            yield data.view(np.int8).astype(np.float32)
        elif form == "bin":
            yield _signs(np.unpackbits(data))
        elif data.max() > 1:
            index = int(np.argmax(data > 1))
            raise ValueError(
                f"{name} should hold one bit per byte, but byte {offset + index} is {data[index]}; "
                "for packed bytes give --format bin, and for soft values --format s8"
            )
        else:
            yield _signs(data)
        offset += len(piece)
    if pending:
        raise ValueError(f"{name} ends in the middle of a 32-bit float")


def _lines(pieces: Iterator[bytes], encoding: str) -> Iterator[list[tuple[int, str]]]:
    """Numbered lines, a batch per piece. An endless line comes out in parts."""
    pending, number = "", 1
    for text in itertools.chain(codecs.iterdecode(pieces, encoding, "replace"), ["\r\n"]):
        *lines, pending = re.split(r"\r\n|\r(?!\Z)|\n", pending + text)
        batch = list(enumerate(lines, number))
        number += len(lines)
        if len(pending) > 1024:
            if comment := _COMMENT.search(pending):
                ready, pending = pending[: comment.start()], "#" + pending[-1]
            else:
                unfinished = _UNFINISHED.search(pending, len(pending) - 32)
                cut = unfinished.start() if unfinished else len(pending)
                ready, pending = pending[:cut], pending[cut:]
            batch.append((number, ready))
        yield batch


def _from_text(pieces: Iterator[bytes], name: str, form: str, encoding: str) -> Iterator[Array]:
    stray = re.compile("[^01]" if form == "bits" else "[^0-9a-fA-F]")
    begun = 0
    for batch in _lines(pieces, encoding):
        digits = []
        for number, line in batch:
            content = _content(line)
            if _EMPTY_CELL.search(content) or (number > begun and _EMPTY_FIRST_CELL.match(content)):
                raise ValueError(f"{name}, line {number}: a value is missing before a comma")
            begun = number
            if form == "hex":
                content = _HEX_PREFIX.sub("", _SHORT_BYTE.sub("0", content))
            else:
                content = _DECIMAL_BIT.sub(r"\1", content)
            content = _SEPARATORS.sub("", content)
            if wrong := stray.search(content):
                raise ValueError(
                    f"{name}, line {number}: {wrong.group()!r} does not belong in {FORMATS[form]}"
                )
            digits.append(content)
        joined = "".join(digits)
        if form == "bits":
            yield _signs(np.frombuffer(joined.encode(), np.uint8) & 1)
        else:
            packed = np.frombuffer(bytes.fromhex(joined + "0" * (len(joined) % 2)), np.uint8)
            yield _signs(np.unpackbits(packed)[: 4 * len(joined)])
