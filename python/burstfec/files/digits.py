# SPDX-License-Identifier: GPL-3.0-or-later
"""Bits written as text, in binary or hexadecimal digits, read as a stream."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator

import numpy as np

from ..core.items import Array
from .text import decoded, uncoloured

FORMATS = {"bits": "text of 0s and 1s", "hex": "hexadecimal text"}
ALREADY_DECODED = (
    "a log of frames that were already decoded has no check bits or sync words left; "
    "give the bits as they leave the demodulator"
)

MOST_ODD_CHARACTERS = 0.05
"""So many unprintable ones still leave it text, so that the reader can name their line."""
MOST_LETTERS_IN_BITS = 0.1
"""The share of the digits 2 to f, which is 7/8 in hexadecimal text."""
FEWEST_ADDRESSES = 4
"""Lines whose first words must rise evenly before chance is ruled out."""
LONGEST_LINE = 1024
"""A longer line is passed on in parts, so that a file of one endless line can be streamed."""
LONGEST_WORD = 32
"""Room for one number, such as 1.000000000000000000e+00, which must not be cut in two."""

# A spreadsheet's error value is no comment: it stands where a bit should.
_COMMENT = re.compile(r"(#(?!N/A|(DIV/0|VALUE|REF|NUM)!|NAME\?)|//|%|```|sep=).*")
_DECIMAL_BIT = re.compile(r"(?<![\w.])([01])(\.0*([eE][+-]?0+)?|[eE][+-]0+)(?![\w.])")
_EMPTY_CELL = re.compile(r"\w *[,;]( *[,;])+ *\w")
_EMPTY_FIRST_CELL = re.compile(r"[ ,;]*[,;] *\w")
_SEPARATORS = re.compile(r"""[\s,;:_"'\[\]\x1a\ufeff]+""")
_HEX_PREFIX = re.compile(r"0[xX]")
_SHORT_BYTE = re.compile(r"0[xX](?=[0-9a-fA-F](?![0-9a-fA-F]))")
_UNFINISHED = re.compile(r"([\s,;][^\s,;]*|0([xX][0-9a-fA-F]?)?|/)\Z")


def words_of(sample: bytes) -> list[list[str]]:
    """The words on each line of the start of a file, without comments and empty lines."""
    # The sample may end within a character or a "//".
    text = "".join(decoded(sample)).removesuffix("\ufffd").rstrip("/")
    lines = (_DECIMAL_BIT.sub(r"\1", _content(line)) for line in re.split("[\r\n]", text))
    return [words for line in lines if (words := _SEPARATORS.sub(" ", line).split())]


def format_of(rows: list[list[str]]) -> str | None:
    """One of FORMATS, or None if the words are not text."""
    digits = "".join(itertools.chain(*rows))
    odd = len(re.findall("[^!-~]", digits))
    if not re.search("[0-9]", digits) or odd > MOST_ODD_CHARACTERS * len(digits):
        return None
    letters = len(re.findall("[2-9a-fA-F]", digits))
    return "bits" if letters <= MOST_LETTERS_IN_BITS * len(digits) else "hex"


def misleading_layout(rows: list[list[str]]) -> str | None:
    """Names a text that holds only digits, but not only data."""
    firsts = [row[0] for row in rows[:-1] if len(row) > 1][1:]
    if len(firsts) >= FEWEST_ADDRESSES and any(_counts_up(firsts, base) for base in (8, 10, 16)):
        return "starts its lines with an address or a row number, which must be removed (xxd -p)"
    words = [word for row in rows for word in row][:-1]
    widths, joined = {len(word) for word in words}, "".join(words)
    if len(widths) > 1 and max(widths) <= len("255") and re.fullmatch("[0-9a-fA-F]*", joined):
        kind = "decimal numbers" if joined.isdigit() else "numbers without their leading zeros"
        return f"seems to hold {kind}, but a byte must be two hexadecimal digits"
    return None


def _counts_up(words: list[str], base: int) -> bool:
    try:
        numbers = [int(word, base) for word in words]
    except ValueError:
        return False
    steps = {after - before for before, after in itertools.pairwise(numbers)}
    return len(steps) == 1 and min(steps) > 0


def _content(line: str) -> str:
    return _COMMENT.sub("", uncoloured(line))


def _lines(pieces: Iterator[str]) -> Iterator[list[tuple[int, str]]]:
    """Numbered lines, a batch per piece."""
    pending, number = "", 1
    for text in itertools.chain(pieces, ["\r\n"]):
        *lines, pending = re.split(r"\r\n|\r(?!\Z)|\n", pending + text)
        batch = list(enumerate(lines, number))
        number += len(lines)
        if len(pending) > LONGEST_LINE:
            if comment := _COMMENT.search(pending):
                ready, pending = pending[: comment.start()], "#" + pending[-1]
            else:
                unfinished = _UNFINISHED.search(pending, len(pending) - LONGEST_WORD)
                cut = unfinished.start() if unfinished else len(pending)
                ready, pending = pending[:cut], pending[cut:]
            batch.append((number, ready))
        yield batch


def read_digits(sample: bytes, rest: Iterator[bytes], name: str, form: str) -> Iterator[Array]:
    """The bits of a text in one of FORMATS, a chunk for each piece of the file."""
    stray = re.compile("[^01]" if form == "bits" else "[^0-9a-fA-F]")
    begun = 0
    for batch in _lines(decoded(sample, rest)):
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
                # Decoders log their frames in hexadecimal, among times and verdicts.
                hint = f". Is it a decoder's output? Note that {ALREADY_DECODED}" * (form == "hex")
                raise ValueError(
                    f"{name}, line {number}: {wrong[0]!r} does not belong in {FORMATS[form]}{hint}"
                )
            digits.append(content)
        joined = "".join(digits)
        if form == "bits":
            yield np.frombuffer(joined.encode(), np.uint8) & 1
        else:
            packed = np.frombuffer(bytes.fromhex(joined + "0" * (len(joined) % 2)), np.uint8)
            yield np.unpackbits(packed)[: 4 * len(joined)]
