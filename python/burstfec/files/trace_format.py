# SPDX-License-Identifier: GPL-3.0-or-later
"""Error traces, and trace 1, the text file for them. docs/formats.md states the format."""

from __future__ import annotations

import os
import re
import zlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..core.items import Array, one_dimensional
from .number_lists import LONGEST, read_numbers
from .output import writing
from .restoring import joined

VERSION = 1
TITLE = "# burstfec error trace, version"
MOST_ERRORS = 1 << 24
OUTAGE_BITS = 1 << 18
"""Lost bits in a row that are an outage and no burst: 16 frames of the link. A code that could
bridge them would need a latency of over twice as many."""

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
        with writing(str(path), force=force) as target:
            target.write(f"{TITLE} {VERSION}\n".encode())
            for start in range(0, len(self.positions), 1 << 16):
                some = self.positions[start : start + (1 << 16)].tolist()
                target.write("".join(map("{}\n".format, some)).encode())
            target.write(f"# end {self.bits}\n".encode())


def set_bits(packed: Array) -> Array:
    """The positions of the ones in bytes, most significant first."""
    touched = np.flatnonzero(packed != 0)
    ones = np.flatnonzero(np.unpackbits(packed[touched]).view(bool))
    positions: Array = touched[ones >> 3] * 8 + (ones & 7)
    return positions


def check_count(errors: int) -> None:
    if errors > MOST_ERRORS:
        raise ValueError(f"there are over {MOST_ERRORS:,} errors, the limit; give a part of it")


def from_own_format(text: str) -> Trace | None:
    """None if the text does not begin as a trace's does."""
    # A spreadsheet may have put the words of the title into cells.
    title = re.search(r"\W+".join(re.findall(r"\w+", TITLE)) + r"\W+(\d+)", text[:1000])
    if title is None:
        return None
    if int(title[1]) == VERSION + 1:
        raise ValueError("this trace is a binary file, and has been changed as if it were text")
    if int(title[1]) > VERSION:
        raise ValueError(f"trace format {title[1]} needs a newer gr-burstfec")
    text, notes = text.replace("\xa0", " "), []
    if not re.search(r"#[ \t]*end\W+\d", text):
        text = text[: text.rfind("\n") + 1]
        notes.append("the recording was not closed, so its last moments may be missing")
    positions = read_numbers(text, None, titled=False).values
    check_count(len(positions))
    lost = [range(start, start + count) for start, count in _records(text, "lost", 2)]
    lengths = [length for (length,) in _records(text, "bits|end", 1)]
    bits = max([*lengths, *(run.stop for run in lost if run), int(positions.max(initial=-1)) + 1])
    if bits == 0:
        raise ValueError("no bits were recorded")
    return with_losses(Trace(positions, bits, tuple(notes)), lost)


def with_losses(known: Trace, lost: list[range]) -> Trace:
    """A short loss is a burst that the code should have met, so it counts as noise. A long one
    says nothing about the link's errors, and is cut out."""
    if not (lost := joined(lost)):
        return known
    starts, stops = np.array([(run.start, run.stop) for run in lost]).T
    positions, notes = known.positions, list(known.notes)
    inside = np.searchsorted(starts, positions, "right") > np.searchsorted(
        stops, positions, "right"
    )
    if inside.any():
        raise ValueError(f"bit {positions[inside][0]} is listed both as wrong and as lost")
    sizes = stops - starts
    short = sizes < OUTAGE_BITS
    if len(positions) + sizes[short].sum() // 2 > MOST_ERRORS:
        short[:] = False
    if short.any():
        random = np.random.RandomState(0)
        noise = [
            start + np.flatnonzero(random.randint(0, 2, size, np.uint8))
            for start, size in zip(starts[short], sizes[short], strict=True)
        ]
        positions = np.sort(np.concatenate([positions, *noise]))
        notes.append(f"{sizes[short].sum():,} bits were lost outright, and count as noise")
    cut = np.r_[0, np.cumsum(sizes[~short])]
    if cut[-1] == known.bits:
        raise ValueError("it records an outage and nothing else")
    if cut[-1]:
        outages = "an outage" if len(cut) == 2 else f"{len(cut) - 1:,} outages"
        notes.append(
            f"nothing is known of {cut[-1]:,} bits in {outages}, from bit {starts[~short][0]:,}; "
            "they are left out, and no error rate here allows for them"
        )
    moved = positions - cut[np.searchsorted(stops[~short], positions, "right")]
    return Trace(moved, known.bits - int(cut[-1]), tuple(notes))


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
