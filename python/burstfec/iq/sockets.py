# SPDX-License-Identifier: GPL-3.0-or-later
"""ZeroMQ on loopback, which joins a command to a flowgraph or stands in for a radio."""

from __future__ import annotations

import re
from typing import Any

from gnuradio import gr

from .radios import component

_LOOPBACK = re.compile(r"tcp://(?:localhost|(127(?:\.\d{1,3}){3})):(\d{1,5})")
_QUEUED_MESSAGES = 4
_POLL_MILLISECONDS = 100


def is_socket(name: str) -> bool:
    return re.match(r"\w+://", name) is not None


def open_socket(name: str, *, sending: bool) -> Any:
    """PUSH and PULL, so that the sender waits for its receiver and nothing is dropped."""
    parts = _LOOPBACK.fullmatch(name)
    if not parts or not 0 < int(parts[2]) < 1 << 16:
        raise ValueError(f"a ZeroMQ end must be on loopback, like tcp://127.0.0.1:5555, not {name}")
    zeromq = component("zeromq")
    make = zeromq.push_sink if sending else zeromq.pull_source
    address = f"tcp://{parts[1] or '127.0.0.1'}:{parts[2]}"
    try:
        return make(gr.sizeof_gr_complex, 1, address, _POLL_MILLISECONDS, False, _QUEUED_MESSAGES)
    except RuntimeError as error:
        raise ValueError(f"cannot open {name}: {error}") from None
