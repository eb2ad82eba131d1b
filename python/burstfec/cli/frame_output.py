# SPDX-License-Identifier: GPL-3.0-or-later
"""Where deframe puts its frames: a line for each, and their bytes for other programs."""

from __future__ import annotations

import json
import sys
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import BinaryIO

from ..standards.framing.standard import Frame

KISS_ENDINGS = (".kiss", ".kss")
_FEND, _FESC, _TFEND, _TFESC, _DATA_ON_PORT_0 = b"\xc0", b"\xdb", b"\xdc", b"\xdd", b"\0"


def kiss(data: bytes) -> bytes:
    """A data frame of the KISS protocol (Chepponis and Karn, 1987)."""
    escaped = data.replace(_FESC, _FESC + _TFESC).replace(_FEND, _FESC + _TFEND)
    return _FEND + _DATA_ON_PORT_0 + escaped + _FEND


class FramePrinter:
    def __init__(self, as_json: bool, saved: BinaryIO | None, as_kiss: bool) -> None:
        self.counts: Counter[str] = Counter()
        self.last_delivery = time.monotonic()
        self._json, self._saved, self._kiss = as_json, saved, as_kiss
        self._lines = sys.stderr if saved is getattr(sys.stdout, "buffer", False) else sys.stdout

    @property
    def delivered(self) -> int:
        return self.counts.total() - self.counts["failed"]

    def show(self, frames: Sequence[Frame]) -> None:
        """They are flushed, for a program that follows a live receiver."""
        if not frames:
            return
        self.counts.update(frame.status for frame in frames)
        if good := [frame.data for frame in frames if frame.status != "failed"]:
            self.last_delivery = time.monotonic()
            if self._saved:
                self._saved.write(b"".join(map(kiss, good) if self._kiss else good))
                self._saved.flush()
        print("\n".join(map(self._line, frames)), file=self._lines, flush=True)

    def _line(self, frame: Frame) -> str:
        digits = None if frame.status == "failed" else frame.data.hex()
        if self._json:
            details = dict(sorted(frame.details.items()))
            fields = {"pos": frame.pos, "status": frame.status, "hex": digits, **details}
            return json.dumps(fields, default=lambda value: value.tolist())
        notes = ""
        if any(frame.details.values()):
            details = frame.details
            notes = " ".join([f"{key}={details[key]}" for key in sorted(details) if details[key]])
        return f"{frame.pos:>9} {frame.status:<9} {digits or '-'}  {notes}".rstrip()


@contextmanager
def printing(as_json: bool, output: str | None, as_kiss: bool) -> Iterator[FramePrinter]:
    """The file grows under its own name, so that what a long run has saved is never at risk."""
    standard = sys.stdout.buffer if output == "-" else None
    with open(output, "wb") if output and not standard else nullcontext(standard) as saved:
        yield FramePrinter(as_json, saved, as_kiss or str(output).lower().endswith(KISS_ENDINGS))
