# SPDX-License-Identifier: GPL-3.0-or-later
"""Bytes to text, for every reader."""

from __future__ import annotations

import codecs
import itertools
import math
import re
from collections.abc import Iterable, Iterator

from .libraries import library

SAMPLE_BYTES = 1 << 16
# Only ASCII carries data in our files, so Latin-1 can stand for every other code page.
ENCODINGS = ["utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "latin_1"]
MOST_CONTROLS = 0.1
"""The share of control characters in a text. Random bytes have 0.23, and error files far more."""

_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f\x7f-\x9f]")
_PLAIN = re.compile(r"[\t\n\r -~]")
# A cut after an aligned pair of ASCII bytes splits no character of UTF-8 or UTF-16.
_WHOLE_CHARACTERS = re.compile(rb"(?:..)*[\0-\x7f]{2}|.*", re.DOTALL)


def decoded(start: bytes, rest: Iterable[bytes] = ()) -> Iterator[str]:
    """The text of `start` and of the pieces that follow it, in the encoding of `start`."""
    from_bytes = library("charset_normalizer").from_bytes
    sample = b"".join(_WHOLE_CHARACTERS.findall(start[:SAMPLE_BYTES])[:1])
    # The library's own ranking is made for prose, and takes columns of numbers for a mess.
    fitting = from_bytes(sample, threshold=math.inf, cp_isolation=ENCODINGS)
    match = max(fitting, key=lambda each: _share(_PLAIN, str(each)))
    return codecs.iterdecode(itertools.chain([start], rest), match.encoding, "replace")


def uncoloured(line: str) -> str:
    """A line without the escape sequences of a terminal."""
    if "\x1b" not in line:
        return line
    from rich.text import Text

    return Text.from_ansi(line).plain


def as_text(data: bytes) -> str | None:
    """The text of a whole file, with plain line ends and no colours; None if it is binary."""
    start = data[:SAMPLE_BYTES]
    sample = _plain(decoded(start))
    if _share(_CONTROL, sample) > MOST_CONTROLS or not re.search(r"[\w\s]", sample, re.ASCII):
        return None
    return _plain(decoded(start, [data[SAMPLE_BYTES:]])) if data != start else sample


def _plain(pieces: Iterable[str]) -> str:
    # DOS ends a file with Ctrl-Z.
    text = "".join(pieces).removeprefix("\ufeff").rstrip("\x1a")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return "\n".join(map(uncoloured, text.split("\n"))) if "\x1b" in text else text


def _share(characters: re.Pattern[str], text: str) -> float:
    return len(characters.findall(text)) / max(1, len(text))
