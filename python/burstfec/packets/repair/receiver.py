# SPDX-License-Identifier: GPL-3.0-or-later
"""Repair packets to a file."""

from __future__ import annotations

import fcntl
import os
import tempfile
from typing import BinaryIO

import numpy as np

from ...files.digest import digest_of
from .layout import Layout, NewerFormat, unpack
from .store import PieceStore


class RepairReceiver:
    """Collects the first file that is heard. `finish` writes it to the seekable `target`.

    With `keep_as`, the pieces are in a file whose name starts with that, until they are enough.
    The digest is in the name too, so a later run finds them, and those of other files stay apart.
    """

    def __init__(self, target: BinaryIO, keep_as: str | None = None) -> None:
        self.size: int | None = None
        self.gaps: list[tuple[int, int]] = []
        """After `finish`: the first byte of each missing stretch, and the one after its last."""
        self.heard = 0
        """Bytes of the file's pieces in this run, whether of use or not."""
        self.earlier = 0
        """Bytes that earlier runs had kept."""
        self.strangers = 0
        """Packets that are no part of it."""
        self.newer_version = False
        self.kept_in: str | None = None
        self._target, self._keep_as = target, keep_as
        self._store: PieceStore | None = None
        self._file: BinaryIO | None = None

    @property
    def complete(self) -> bool:
        return self._store is not None and self._store.count == self._store.layout.pieces

    @property
    def received(self) -> int:
        """The file's size, less the bytes that must still be heard."""
        if self._store is None:
            return 0
        layout = self._store.layout
        return max(layout.size - (layout.pieces - self._store.count) * layout.piece_size, 0)

    @property
    def damaged_pieces(self) -> int:
        """Of those that earlier runs had kept."""
        return self._store.damaged if self._store else 0

    def add(self, packet: bytes) -> bool:
        """Whether the packet brought anything new."""
        try:
            layout, block, pieces = unpack(packet)
        except ValueError as error:
            self.newer_version |= isinstance(error, NewerFormat)
            self.strangers += 1
            return False
        store = self._store or self._open(layout)
        if (layout.digest, layout.size) != (store.layout.digest, store.layout.size):
            self.strangers += 1
            return False
        self.heard += len(pieces) * layout.piece_size
        return sum(store.add(block, number, piece) for number, piece in pieces.items()) > 0

    def finish(self) -> bool:
        """Writes all that is known, with zeros in the gaps. Returns whether the file is intact."""
        if self._store is None:
            return False
        layout, known = self._store.layout, []
        self._target.seek(0)
        for block in range(layout.blocks):
            known.append(self._store.known_sources(block))
            left = layout.size - self._target.tell()
            self._target.write(self._store.read_block(block)[:left].data)
        edges = np.flatnonzero(np.diff(np.concatenate([[True], *known, [True]])))
        places = np.minimum(edges * layout.piece_size, layout.size).tolist()
        self.gaps = list(zip(places[::2], places[1::2], strict=True))
        return self.complete and digest_of(self._target) == layout.digest

    def discard_pieces(self) -> None:
        """Once the file is safe, or once they have given a wrong one, which more cannot mend."""
        if self.kept_in:
            os.unlink(self.kept_in)
            self.kept_in = None

    def close(self) -> None:
        if self._file:
            self._file.close()

    def _open(self, layout: Layout) -> PieceStore:
        if self._keep_as is None:
            self._file = tempfile.TemporaryFile()  # noqa: SIM115
            self._store = PieceStore(self._file, layout)
        else:
            name = f"{self._keep_as}.{layout.digest[:4].hex()}.pieces"
            self._file = os.fdopen(os.open(name, os.O_RDWR | os.O_CREAT, 0o666), "r+b")
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                self._store = PieceStore(self._file, layout)
            except BlockingIOError:
                raise ValueError(f"{name}: another receiver is using it") from None
            except ValueError as error:
                raise ValueError(f"{name}: {error}") from None
            self.kept_in = name
        self.size, self.earlier = layout.size, self.received
        return self._store
