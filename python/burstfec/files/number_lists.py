# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole numbers from text and CSV files, as people and spreadsheets save them."""

from __future__ import annotations

import csv
import io
import re
from array import array
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain
from typing import NamedTuple

import numpy as np

from ..core.items import Array

LONGEST = 1 << 50
MOST_TITLE_ROWS = 20
LONGEST_HEADING = 60
DELIMITERS = "\t;|,"
"""In this order, since a comma may also stand within a number."""
DELIMITER_SAMPLE = 20_000
"""Characters enough to reach past the titles to a line of data."""
MOST_STEPS, FEWEST_STEPS = 0.9, 32
"""The share, and the count, of neighbouring positions beyond which a table has a row for each
bit. Within the densest of bursts, half of the errors have a neighbour."""
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
GROUPED = re.compile(r"[1-9]\d{0,2}([,'_ \xa0\u202f])\d{3}(\1\d{3})*", re.ASCII)
POSITION_WORD = re.compile(r"(?<![a-z])(pos|positions?|offsets?|locations?)(?![a-z])", re.I)
# Any other word, as in time_offset_ms or byte_offset, may make it something else.
POSITION_HEADING = re.compile(
    r"(pos|position|offset|location|err|error|wrong|bit|stream|abs|absolute|of|in|the|s|[\W\d_])+",
    re.I,
)
FLAG_HEADING = re.compile(r"err|wrong|bad|flag|flip|diff|mismatch|xor", re.I)
NO_ERROR = re.compile(r"0([.,]0*)?|false|no", re.I)
NOT_A_VALUE = re.compile(r"[+-]?(nan|inf(inity)?|na|null|none|#n/a|#[\w/]{3,7}[!?])", re.I)
SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average|count):?", re.I)

Row = tuple[int, list[str]]


class Numbers(NamedTuple):
    values: Array
    column: str = ""
    """Which column of a table they come from, for people."""
    notes: tuple[str, ...] = ()


def read_numbers(text: str, column: str | None, *, titled: bool = True) -> Numbers:
    """The numbers of a list, or of one column of a table. Titles and comments are skipped."""
    rows = _rows(text)
    titles: list[list[str]] = []
    headings: list[str] = []
    for first in rows:
        if not titled or _is_data(first[1], headings, column):
            break
        titles.append(first[1])
        # A row of units may stand between the headings and the numbers.
        if _names_positions(first[1]) or not _names_positions(headings) or len(headings) < 2:
            headings = first[1]
        if len(titles) > MOST_TITLE_ROWS:
            _refuse_mixed_rows(titles, first[0])
            raise ValueError(f"no numbers in the first {first[0]} lines, so this is no trace")
    else:
        _refuse_mixed_rows(titles, first[0] if titles else 0)
        return Numbers(np.empty(0, np.int64))

    headings = headings if len(headings) >= len(first[1]) else []
    rows = chain([first], rows)
    # A title that ends in a number, just above the data, could be a damaged first value.
    doubtful = len(titles) > 1 and NUMBER.fullmatch(titles[-1][-1])
    notes = (f"{' '.join(titles[-1])[:40]!r} is taken for a title",) if doubtful else ()
    if column is None and (len(headings) < 2 or len(first[1]) < 2):
        return Numbers(np.array(array("q", _every_cell(rows)), np.int64), notes=notes)
    index = _column_index(headings, column, first)
    if column is None:
        rows = _errors_only(rows, headings, index)
    values = np.array(array("q", _column(rows, index, len(headings))), np.int64)
    heading = f" ({headings[index]!r})" if index < len(headings) else ""
    return Numbers(values, f"column {index + 1}{heading}", notes)


def _refuse_mixed_rows(titles: list[list[str]], line: int) -> None:
    if any(NUMBER.fullmatch(cell) for cells in titles for cell in cells):
        raise ValueError(
            f"line {line}: words and numbers in one row; name the column to read, or give its "
            "number, with --column"
        )


def _rows(text: str) -> Iterator[Row]:
    """Each line that holds something, with its number."""
    sample = re.sub(r'^\s*"?#.*|"[^"\n]*"', "", text[:DELIMITER_SAMPLE], flags=re.M).strip()
    cut_short = len(text) > DELIMITER_SAMPLE and "\n" in sample
    delimiter = _delimiter(sample.rsplit("\n", 2)[-2 if cut_short else -1])
    lines = enumerate(io.StringIO(text), 1)
    for number, line in lines:
        line = line.strip(" \n\xa0\ufeff\u200b[]()")
        if line.isdigit():
            yield number, [line]
            continue
        # A spreadsheet's error value is no comment, even in a column that is not read.
        first_cell = re.split(f"[{DELIMITERS}]", line, maxsplit=1)[0].strip('"')
        comment = line.lstrip('"\t').startswith("#") and not NOT_A_VALUE.fullmatch(first_cell)
        if comment or line.startswith(("sep=", "```")):
            continue
        # The reader takes more lines only within a quoted cell.
        rest = chain([f"{line}\n"], (more for _, more in lines))
        # Before Python 3.11 it refuses a NUL.
        readable = (text.replace("\0", "\N{REPLACEMENT CHARACTER}") for text in rest)
        mark = delimiter or _delimiter(line) or " "
        try:
            cells = next(csv.reader(readable, delimiter=mark, skipinitialspace=True, strict=True))
        except csv.Error as error:
            cause = (
                "a cell is too long"
                if "limit" in str(error)
                else "a quotation mark is out of place"
            )
            raise ValueError(f"line {number}: {cause}") from None
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _delimiter(line: str) -> str | None:
    return next((mark for mark in DELIMITERS if mark in line), None)


def _names_positions(cells: list[str]) -> bool:
    return any(map(POSITION_WORD.search, cells))


def _is_data(cells: list[str], above: list[str], column: str | None) -> bool:
    """A damaged first value counts as data too, so that it is refused and not skipped."""
    numeric = [bool(NUMBER.fullmatch(cell) or GROUPED.fullmatch(cell)) for cell in cells if cell]
    # Under its headings, a table may have words or dates in other columns.
    chosen = column is not None and (len(above) >= len(cells) or column.isdecimal())
    return (
        all(numeric)
        or (any(numeric) and len(cells) > 1 and chosen)
        or (any(numeric) and _names_positions(above) and len(cells) <= max(2, len(above)))
        or bool(NOT_A_VALUE.fullmatch(cells[0]))
        or (len(cells) == 1 and not re.search(r"[^\W\d]{2}|[-=*_]{3}", cells[0]))
    )


def _column_index(headings: list[str], column: str | None, first: Row) -> int:
    if column is None:
        found = [
            at
            for at, heading in enumerate(headings)
            if POSITION_WORD.search(heading)
            and POSITION_HEADING.fullmatch(heading[:LONGEST_HEADING])
        ]
    elif column.isdecimal() and int(column) > 0:
        return int(column) - 1
    else:
        found = [at for at, heading in enumerate(headings) if heading.lower() == column.lower()]
    if len(found) != 1:
        names = ", ".join(map(repr, headings)) or "without headings"
        raise ValueError(
            f"line {first[0]}: the columns are {names}; "
            "name the one with the errors, or give its number, with --column"
        )
    return found[0]


def _errors_only(rows: Iterator[Row], headings: list[str], index: int) -> Iterator[Row]:
    """Refuses a table that also has rows for right bits, whose positions are not errors."""
    flags = [at for at, name in enumerate(headings) if at != index and FLAG_HEADING.search(name)]
    # A column that counts the errors may start at 0, but does not stay there.
    zeros = dict.fromkeys(flags, 0)
    steps = count = last = 0
    for line, cells in rows:
        yield line, cells
        for at in flags:
            zeros[at] += at < len(cells) and bool(NO_ERROR.fullmatch(cells[at]))
        position = _whole_number(cells[index], line)
        steps, count, last = steps + (position == last + 1), count + 1, position
    if any(found > 1 for found in zeros.values()) or steps > max(FEWEST_STEPS, MOST_STEPS * count):
        raise ValueError(
            f"the table seems to have rows for right bits too, and its columns are "
            f"{', '.join(map(repr, headings))}; name the one that is 1 for an error with --column, "
            f"or give --column {index + 1} if every row is an error"
        )


def _column(rows: Iterator[Row], index: int, width: int) -> Iterator[int]:
    for line, cells in rows:
        if index >= len(cells) or not cells[index]:
            raise ValueError(f"line {line}: column {index + 1} is empty")
        if SUMMARY.fullmatch(cells[0]):
            raise ValueError(f"line {line}: {cells[0]!r} is a summary, not an error; remove it")
        if 0 < width < len(cells):
            raise ValueError(f"line {line}: {len(cells)} cells under {width} headings")
        yield _whole_number(cells[index], line)


def _every_cell(rows: Iterator[Row]) -> Iterator[int]:
    """Several numbers to a line are a wrapped list only if they cannot be a table."""
    last, widest, lines = -1, 0, 0
    only_flags, first_wide, first_fall = True, 0, 0
    for line, cells in rows:
        filled = [cell for cell in cells if cell]
        lines += 1
        widest = max(widest, len(filled))
        first_wide = first_wide or (line if len(filled) > 1 else 0)
        for cell in filled:
            value = _whole_number(cell, line)
            only_flags &= value <= 1
            first_fall = first_fall or (line if value <= last else 0)
            last = value
            yield value
    if lines > 1 and widest > 1 and (widest == 2 or (first_fall and not only_flags)):
        raise ValueError(
            f"line {first_wide}: several numbers on a line, but not one rising list; "
            "choose a column with --column, or remove any thousands separators"
        )


def _whole_number(cell: str, line: int) -> int:
    if cell.isascii() and cell.isdigit() and len(cell) < 16:
        return int(cell)
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell):
        raise ValueError(f"line {line}: {cell!r} could be a fraction or thousands; write it plain")
    plain = re.sub(r"\D", "", cell) if GROUPED.fullmatch(cell) else re.sub(r",0+$", "", cell)
    if not NUMBER.fullmatch(plain):
        raise ValueError(f"line {line}: {cell[:40]!r} is not a number")
    value = Decimal(plain)
    if not 0 <= value < LONGEST or value != int(value):
        raise ValueError(
            f"line {line}: {cell[:40]!r} is not a bit position, a whole number from 0 to 2**50"
        )
    return int(value)
