# SPDX-License-Identifier: GPL-3.0-or-later
"""The interleaver of Meteor's 80k mode. A short marker leads every two turns of it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..burstfec_python import Engine, item_interleaver
from ..core.items import Array
from .framing.bits import as_soft, bits_of, signs_of
from .framing.standard import Finder, Frame, Sender
from .framing.views import OQPSK_VIEWS, View

FORNEY = "forney(branches=36, step=2048)"
DELAY = 35 * 36 * 2048
MARKER = bits_of("00100111")
PERIOD = 80
# Staggered rails spread the marker over one more pair.
MARKER_SPAN = len(MARKER) + 2
DATA = PERIOD - len(MARKER)
# The markers of one block are judged together. What a slip spoils of a block is spread so thinly
# that the convolutional code mends it.
PERIODS = 64
BLOCK = PERIODS * PERIOD
# Agreeing bits, less the others: six standard deviations of noise to lock, and a margin to move.
TO_LOCK = 6 * (PERIODS * len(MARKER)) ** 0.5
TO_MOVE = PERIODS / 2


def _pump(engine: Engine, items: Array, *, finish: bool = False) -> Array:
    output = np.empty(len(items) + DELAY * finish, items.dtype)
    return output[: engine.pump(np.ascontiguousarray(items), finish, output)]


def _undo(view: View, values: Array, count: int) -> Array:
    return view.gather(lambda at, length: values[at : at + length], 0, count)


class Interleaver:
    def __init__(self, inner: Sender) -> None:
        self._inner = inner
        self._restart()

    def _restart(self) -> None:
        self._engine = item_interleaver(FORNEY, 1, True)
        self._rest: Array = np.empty(0, np.uint8)

    def process(self, payload: bytes) -> Array:
        return self._mark(self._inner.process(payload))

    def finish(self) -> Array:
        tail = self._inner.finish()
        if len(tail) == 0:
            return tail
        # Steady fill would look like a dead carrier, and could mimic the marker.
        count = DELAY + -(len(self._rest) + len(tail)) % DATA
        fill = np.random.default_rng(0).integers(0, 2, count, np.uint8)
        bits = self._mark(np.concatenate([tail, fill]))
        self._restart()
        return bits

    def _mark(self, bits: Array) -> Array:
        bits = np.concatenate([self._rest, bits])
        whole = len(bits) // DATA * DATA
        self._rest = bits[whole:]
        rows = _pump(self._engine, bits[:whole]).reshape(-1, DATA)
        return np.hstack([np.tile(MARKER, (len(rows), 1)), rows]).ravel()


class Deinterleaver:
    """Positions count its outputs. Its lines start as erasures, and are flushed with them."""

    def __init__(self, inner: Finder) -> None:
        self._inner = inner
        # Undoing a view is linear, so a dot product with a row tests that view.
        units = np.eye(MARKER_SPAN)
        undone = [[_undo(view, unit, len(MARKER)) for unit in units] for view in OQPSK_VIEWS]
        self._patterns = np.array(undone) @ as_soft(MARKER)
        self._restart()

    def _restart(self) -> None:
        self._engine = item_interleaver(FORNEY, 4, False)
        _pump(self._engine, np.zeros(DELAY, np.float32))
        # Half a period is kept ahead of the next block, for a slip backwards.
        self._pending: Array = np.zeros(PERIOD // 2, np.float32)
        self._produced = 0
        self._views: list[tuple[int, View]] = []

    def process(self, soft: Array) -> list[Frame]:
        self._pending = np.concatenate([self._pending, soft])
        frames = []
        while len(self._pending) >= BLOCK + 2 * PERIOD:
            frames += self._pass_on(self._next_block())
        return frames

    def finish(self) -> list[Frame]:
        frames = self.process(np.zeros(BLOCK + 2 * PERIOD, np.float32))
        if self._views:
            frames += self._pass_on(np.zeros(DELAY, np.float32))
        frames += [self._with_view(frame) for frame in self._inner.finish()]
        self._restart()
        return frames

    def _next_block(self) -> Array:
        start = self._track()
        block, self._pending = self._pending[start:], self._pending[start + BLOCK - PERIOD // 2 :]
        if not self._views:
            return np.zeros(PERIODS * DATA, np.float32)
        return _undo(self._views[-1][1], block, BLOCK).reshape(-1, PERIOD)[:, len(MARKER) :].ravel()

    def _track(self) -> int:
        """Where the next block starts. The nearest place keeps the count of periods true."""
        here = PERIOD // 2
        folded = signs_of(self._pending[:BLOCK]).reshape(-1, PERIOD).sum(axis=0)
        places = (np.arange(PERIOD)[:, None] + np.arange(MARKER_SPAN)) % PERIOD
        scores = folded[places] @ self._patterns.T
        start, best = map(int, np.unravel_index(np.argmax(scores), scores.shape))
        held = scores[here, OQPSK_VIEWS.index(self._views[-1][1])] if self._views else -np.inf
        if scores[start, best] < max(TO_LOCK, held + TO_MOVE):
            return here
        if not self._views and start < here:
            start += PERIOD
        self._views = [*self._views[-1000:], (self._produced, OQPSK_VIEWS[best])]
        return start

    def _pass_on(self, data: Array) -> list[Frame]:
        self._produced += len(data)
        return [self._with_view(frame) for frame in self._inner.process(_pump(self._engine, data))]

    def _with_view(self, frame: Frame) -> Frame:
        earlier = [view for since, view in self._views if since <= frame.pos]
        view = earlier[-1] if earlier else self._views[0][1]
        return replace(frame, details=frame.details | view.details(paired=True))
