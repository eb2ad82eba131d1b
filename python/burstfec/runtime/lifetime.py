# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a Python block alive for as long as a flowgraph holds it.

A flowgraph owns only the block's C++ half. If the Python half is collected, as one made inside a
call to `connect` is, the process crashes.
"""

from __future__ import annotations

from typing import Any

from ..burstfec_python import ownership

_connected: set[KeptAlive] = set()


class KeptAlive:
    """Goes ahead of `gr.basic_block` or `gr.sync_block` among a block's bases."""

    gateway: Any

    def __init__(self, *arguments: Any, **options: Any) -> None:
        _connected.difference_update([block for block in list(_connected) if block._is_free()])
        super().__init__(*arguments, **options)
        self._own_references = ownership.owners(self.gateway)

    def _is_free(self) -> bool:
        return ownership.owners(self.gateway) <= self._own_references

    def to_basic_block(self) -> Any:
        """Every `connect` calls this."""
        _connected.add(self)
        return self.gateway.to_basic_block()
