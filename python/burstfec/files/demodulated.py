# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads demodulated recordings, in the forms that people have them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..core.items import Array
from . import digits
from .protected import chunks
from .signatures import identify

FORMATS = {
    "u8": "one bit per byte",
    "s8": "signed 8-bit soft values",
    "us8": "unsigned 8-bit soft values, with 128 for unknown",
    "f32": "32-bit float soft values",
    "bin": "packed bytes",
    **digits.FORMATS,
}
IQ_ENDINGS = (".cf32", ".cu8", ".cs8", ".cs16", ".sigmf-data")
UNKNOWN_LEVEL = 128
"""Of unsigned soft values, as libfec and gr-fec have it."""

SAMPLE_SIZES = [2048 << step for step in range(10)]
"""The sample grows only until it holds enough, so that a live pipe starts soon."""
ENOUGH_VALUES = 512
"""For a histogram of 16 bins, with 32 expected in each."""
FEWEST_FLOAT_BYTES = 256
SIGNAL_OCTAVES = 16
"""Soft values keep within so many octaves of each other."""
FARTHEST_OCTAVE = 60
"""And no demodulator scales them by more than 2 to this power, either way."""
RANDOM_OCTAVES = 100
"""Other bytes, read as floats, spread over most of the 254 octaves."""
MOST_UNEVENNESS = 5
"""Of packed data's histogram, times the root of its count. Random bytes give 3.1 ± 0.6."""
MOST_LOPSIDEDNESS = 0.5
"""The share of soft values that have no counterpart of the other sign."""


@dataclass
class SoftValues(Iterator[Array]):
    """A recording as chunks of float32, positive for 1."""

    _chunks: Iterator[Array]
    doubt: str = ""
    """The likely cause, should no frame be found in it."""

    def __next__(self) -> Array:
        return next(self._chunks)


def read_soft(
    source: BinaryIO,
    name: str,
    forced: str | None = None,
    note: Callable[[str], None] = lambda _: None,
) -> SoftValues:
    """Opens a recording of bits or soft values.

    The format is `forced`, or follows from the name's ending, or else from the content.
    What is only likely about it is told to `note`.
    """
    if not forced and name.lower().endswith(IQ_ENDINGS):
        raise ValueError(f"{name} is named as I/Q samples; demodulate it first, or give --format")
    sample, rows = _sample(source)
    if not sample:
        raise ValueError(f"{name} is empty")
    form = forced or _choose_format(name, sample, rows, note)
    if form not in digits.FORMATS:
        return SoftValues(_from_binary(itertools.chain([sample], chunks(source)), name, form))
    doubt = f"is {name} a decoder's output? Note that {digits.ALREADY_DECODED}"
    bits = digits.read_digits(sample, chunks(source), name, form)
    return SoftValues(map(_signs, bits), doubt if form == "hex" or _in_frames(rows) else "")


def _in_frames(rows: list[list[str]]) -> bool:
    """Whether rows of bits all hold the same number of whole bytes. The last may be cut."""
    lengths = {sum(map(len, row)) for row in rows[:-1]}
    return len(lengths) == 1 and min(lengths) % 8 == 0


def _sample(source: BinaryIO) -> tuple[bytes, list[list[str]]]:
    """The start of the input, and its words. Its length never depends on the size of the reads."""
    sample = b""
    for size in SAMPLE_SIZES:
        sample += b"".join(chunks(source, size - len(sample)))
        rows = digits.words_of(sample)
        content = "".join(itertools.chain(*rows))
        if len(sample) < size or len(content.lstrip(content[:1])) >= ENOUGH_VALUES:
            break
    return sample, rows


def _choose_format(
    name: str, sample: bytes, rows: list[list[str]], note: Callable[[str], None]
) -> str:
    if kind := identify(sample):
        raise ValueError(f"{name} is {kind}, not demodulated bits")
    ending = Path(name).suffix.lower().lstrip(".")
    seen = _certain_format(sample, rows)
    if seen in digits.FORMATS and (trouble := digits.misleading_layout(rows)):
        raise ValueError(f"{name} {trouble}; to read every digit as data, give --format {seen}")
    likely = None if seen else _likely_format(sample)
    if ending not in FORMATS or (ending == "bits" and seen == "u8"):
        if likely == "s8":
            note(
                f"{name} looks like 8-bit soft values, which are read as signed; if they are "
                f"unsigned, with {UNKNOWN_LEVEL} for unknown, give --format us8"
            )
        elif likely:
            note(f"{name} looks like {FORMATS[likely]} and is read so; --format overrides")
        elif not seen:
            raise ValueError(f"cannot tell what {name} holds; give --format {'|'.join(FORMATS)}")
        return str(seen or likely)
    if (ending, seen) == ("f32", None) and np.ptp(_octaves(sample)) > RANDOM_OCTAVES:
        raise ValueError(f"{name} does not look like {FORMATS[ending]}; give --format")
    other = seen or likely
    # Zeros are valid in any form, binary digits are also hexadecimal ones, and unsigned soft
    # values look like signed ones.
    alike = (ending, other) in (("hex", "bits"), ("us8", "s8"))
    if other is None or other == ending or alike or not any(sample):
        return ending
    doubt = f"{name} is named as {FORMATS[ending]} but looks like {FORMATS[other]}"
    flag = f"--format {other}" + f" (us8 if {UNKNOWN_LEVEL} means unknown)" * (other == "s8")
    if likely and ending in ("s8", "us8", "bin", "f32"):
        note(f"{doubt}; if it is, give {flag}")
        return ending
    raise ValueError(f"{doubt}; give {flag} or --format {ending}")


def _certain_format(sample: bytes, rows: list[list[str]]) -> str | None:
    """None for bytes that could as well be packed data as 8-bit soft values."""
    if max(sample) <= 1:
        return "u8"
    if text := digits.format_of(rows):
        return text
    low, high = _octaves(sample)
    return "f32" if high - low < SIGNAL_OCTAVES and abs(low) < FARTHEST_OCTAVE else None


def _likely_format(sample: bytes) -> str | None:
    """Packed data fills the range of a byte evenly. Soft values crowd, alike in both signs."""
    values = np.frombuffer(sample, np.int8)
    # An idle line sends long runs of these.
    values = values[(values != 0) & (values != -1)]
    if len(values) < ENOUGH_VALUES:
        return None
    shares = np.histogram(values, 16, (-128, 128))[0] / len(values)
    if np.abs(shares - 1 / 16).sum() < MOST_UNEVENNESS / np.sqrt(len(values)):
        return "bin"
    up, down = (np.histogram(sign * values.astype(int), 8, (0, 129))[0] for sign in (1, -1))
    return "s8" if np.abs(up - down).sum() < MOST_LOPSIDEDNESS * len(values) else None


def _octaves(sample: bytes) -> Array:
    """The range of the sample read as floats, without outliers. NaN if it is too short to tell."""
    if len(sample) < FEWEST_FLOAT_BYTES:
        return np.full(2, np.nan)
    with np.errstate(invalid="ignore"):
        sizes = np.abs(np.frombuffer(sample[: len(sample) // 4 * 4], "<f4"))
        sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    return np.percentile(np.log2(sizes), [5, 95]) if len(sizes) else np.zeros(2)


def _signs(bits: Array) -> Array:
    # In bytes, where 0 - 1 wraps round to -1, it is far quicker than in floats.
    return (bits + bits - 1).view(np.int8).astype(np.float32)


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
        elif form == "us8":
            yield data.astype(np.float32) - UNKNOWN_LEVEL
        elif form == "bin":
            yield _signs(np.unpackbits(data))
        elif data.max() > 1:
            index = int(np.argmax(data > 1))
            raise ValueError(
                f"{name} should hold one bit per byte, but byte {offset + index} is {data[index]}; "
                "for packed bytes give --format bin, and for soft values --format s8 or us8"
            )
        else:
            yield _signs(data)
        offset += len(piece)
    if pending:
        raise ValueError(f"{name} ends in the middle of a 32-bit float")
