# SPDX-License-Identifier: GPL-3.0-or-later
"""Whole numbers from text and CSV files, as people and spreadsheets save them."""

from __future__ import annotations

import codecs
import csv
import io
import re
from array import array
from collections.abc import Iterator
from decimal import Decimal
from itertools import chain

import numpy as np

from ..core.items import Array

LONGEST = 1 << 50
MOST_TITLE_ROWS = 20
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
GROUPED = re.compile(r"[1-9]\d{0,2}([,'_ \xa0\u202f])\d{3}(\1\d{3})*", re.ASCII)
POSITION_HEADING = re.compile(r"(?<![a-z])(pos|positions?|offsets?|locations?)(?![a-z])", re.I)
NOT_A_VALUE = re.compile(r"[+-]?(nan|inf(inity)?|na|null|none|#n/a|#[\w/]{3,7}[!?])", re.I)
SUMMARY = re.compile(r"((grand |sub)?totals?|sum|mean|average|count):?", re.I)
CONTROL = re.compile(r"[\x00-\x08\x0e-\x1f]")
COLOUR = re.compile(r"\x1b\[[\d;]*m")
SAMPLE_BYTES = 1 << 16

Row = tuple[int, list[str]]


def as_text(data: bytes) -> str | None:
    """The text of a file, with plain line ends, or None if it is binary."""
    sample = _decoded(data[:SAMPLE_BYTES])
    # A file of errors is mostly zeros; a text has a stray control character at most.
    if len(CONTROL.findall(sample)) > len(sample) / 10 or not re.search(r"[\w\s]", sample, re.A):
        return None
    return _decoded(data).replace("\r\n", "\n").replace("\r", "\n")


def _decoded(data: bytes) -> str:
    encoding = "utf-8-sig"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif re.fullmatch(rb"([\t\n\r -~]\0){4,}", data[:64]):
        encoding = "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = data.decode("cp1252" if encoding == "utf-8-sig" else encoding, errors="replace")
    return COLOUR.sub("", text).rstrip("\x1a")


def read_numbers(text: str, column: str | None, *, titled: bool = True) -> Array:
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
            raise ValueError(f"no numbers in the first {first[0]} lines; is this a trace?")
    else:
        if any(NUMBER.fullmatch(cell) for cells in titles for cell in cells):
            raise ValueError(
                f"line {first[0]}: words and numbers in one row; name the column with the errors, "
                "or give its number, with --column"
            )
        return np.empty(0, np.int64)

    headings = headings if len(headings) >= len(first[1]) else []
    if column is not None or (len(headings) > 1 and len(first[1]) > 1):
        index = _column_index(headings, column, first)
        numbers = array("q", _column(chain([first], rows), index, len(headings)))
    else:
        numbers = array("q", _every_cell(chain([first], rows)))
    return np.array(numbers, np.int64)


def _rows(text: str) -> Iterator[Row]:
    """Each line that holds something, with its number."""
    sample = re.sub(r'^\s*"?#.*|"[^"\n]*"', "", text[:20_000], flags=re.M).strip()
    last_line = sample.rsplit("\n", 2)[-2 if len(text) > 20_000 and "\n" in sample else -1]
    delimiter = next((mark for mark in "\t;|," if mark in last_line), None)
    lines = enumerate(io.StringIO(text), 1)
    for number, line in lines:
        line = line.strip(" \n\xa0\ufeff\u200b[]()")
        if line.isdigit():
            yield number, [line]
            continue
        comment = line.lstrip('"\t').startswith("#") and not NOT_A_VALUE.fullmatch(line)
        if comment or line.startswith(("sep=", "```")):
            continue
        mark = delimiter or next((mark for mark in "\t;|," if mark in line), " ")
        if '"' in line:
            # The reader takes more lines only within a quoted cell.
            rest = chain([f"{line}\n"], (more for _, more in lines))
            # Before Python 3.11 it refuses a NUL.
            readable = (text.replace("\0", "\N{REPLACEMENT CHARACTER}") for text in rest)
            try:
                cells = next(
                    csv.reader(readable, delimiter=mark, skipinitialspace=True, strict=True)
                )
            except csv.Error:
                raise ValueError(f"line {number}: a quotation mark is out of place") from None
        else:
            cells = line.split(None if mark == " " and line.isascii() else mark)
        cells = [cell.strip() for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield number, cells


def _names_positions(cells: list[str]) -> bool:
    return any(map(POSITION_HEADING.search, cells))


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
        found = [at for at, heading in enumerate(headings) if POSITION_HEADING.search(heading)]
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
