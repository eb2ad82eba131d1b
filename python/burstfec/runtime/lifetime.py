# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a Python block alive for as long as a flowgraph holds it, and no longer.

A flowgraph owns only the block's C++ half. If the Python half is collected, as one made inside a
call to `connect` is, the process crashes.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from gnuradio import gr

from ..burstfec_python import ownership

_connected: dict[object, list[tuple[Any, int]]] = {}
"""For each block in use: its C++ parts, and the owners that each has outside any flowgraph."""


def _hold(block: object, parts: list[Any]) -> None:
    if block not in _connected:
        _connected[block] = [(part, ownership.owners(part)) for part in parts]


def _release_unused() -> None:
    for block, parts in list(_connected.items()):
        if all(ownership.owners(part) <= own for part, own in parts):
            _connected.pop(block, None)


class KeptAlive:
    """Goes ahead of `gr.basic_block` or `gr.sync_block` among a block's bases."""

    gateway: Any

    def __init__(self, *arguments: Any, **options: Any) -> None:
        _release_unused()
        super().__init__(*arguments, **options)

    def to_basic_block(self) -> Any:
        """Every `connect` calls this."""
        _hold(self, [self.gateway])
        return self.gateway.to_basic_block()


class HierBlock(gr.hier_block2):
    """A hierarchical block that owns its Python parts, and is freed with them.

    GNU Radio's own is never freed once a message port of its own is wired inside it: the wire
    holds the block, and the block holds the wire.
    """

    def __init__(self, *arguments: Any) -> None:
        _release_unused()
        self._parts: set[KeptAlive] = set()
        self._wires: list[tuple[Any, ...]] = []
        super().__init__(*arguments)

    def connect(self, *points: Any) -> None:
        super().connect(*map(self._inside, points))

    def msg_connect(self, *points: Any) -> None:
        wire = tuple(map(self._inside, points))
        super().msg_connect(*wire)
        self._wires.append(wire)

    def to_basic_block(self) -> Any:
        _hold(self, [self._impl, *(part.gateway for part in self._parts)])
        return self._impl.to_basic_block()

    def _inside(self, point: Any) -> Any:
        """The C++ half of what is wired, which does not count as a flowgraph's use of it."""
        if isinstance(point, tuple):
            return tuple(map(self._inside, point))
        if isinstance(point, KeptAlive):
            self._parts.add(point)
            return point.gateway
        return self._impl if point is self else point

    def __del__(self) -> None:
        # A constructor that refused its arguments has made nothing.
        if "_impl" not in vars(self):
            return
        for wire in self._wires:
            # For its own input port, GNU Radio removes the wire and then fails to unsubscribe.
            with suppress(RuntimeError):
                super().msg_disconnect(*wire)
        self._impl.disconnect_all()
