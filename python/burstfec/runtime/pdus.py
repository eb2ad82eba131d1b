# SPDX-License-Identifier: GPL-3.0-or-later
"""PDUs of bytes for the Python blocks: the check on them, and the limit on those that wait."""

from __future__ import annotations

import sys
from collections import deque
from typing import Any, Generic, TypeVar

import numpy as np
import pmt
from gnuradio import gr

T = TypeVar("T")

# Message ports cannot hold a sender back, so without a limit a slow sink fills the memory.
QUEUE_LIMIT = 64 << 20
TOO_FAST = f"PDUs come faster than they can be sent, and {QUEUE_LIMIT >> 20} MiB are waiting"
# A queue's pointer to an object, and what the allocator rounds the object up by.
_QUEUE_OVERHEAD = 32
# A PDU as a PMT: its pair, its vector and a few entries of metadata.
_MESSAGE_OVERHEAD = 512
# Enough to see a pattern. After these, the log has only each power of two.
_LOGGED_IN_FULL = 32


def payload_of(message: Any) -> bytes:
    """The bytes of a PDU. Any other message raises ValueError."""
    if not (pmt.is_pair(message) and pmt.is_u8vector(pmt.cdr(message))):
        raise ValueError("the message is not a PDU of bytes: metadata paired with a u8 vector")
    return bytes(pmt.u8vector_elements(pmt.cdr(message)))


def metadata_of(pdu: Any) -> Any:
    """The PDU's dictionary, or an empty one if something else is in its place."""
    return pmt.car(pdu) if pmt.is_dict(pmt.car(pdu)) else pmt.make_dict()


def make_pdu(metadata: Any, payload: bytes) -> Any:
    """`metadata` is a PMT dictionary."""
    return pmt.cons(metadata, pmt.to_pmt(np.frombuffer(payload, np.uint8)))


def check_backlog(block: Any, port: Any, payload: bytes) -> None:
    """For a block with no queue of its own. Raises ValueError if GNU Radio's is over the limit,
    judged by the `payload` in hand.
    """
    if block.gateway.nmsgs(port) * (len(payload) + _MESSAGE_OVERHEAD) > QUEUE_LIMIT:
        raise ValueError(TOO_FAST)


class BadInputs:
    """Counts the messages that a block skips, and logs them without flooding the log."""

    def __init__(self, block_name: str) -> None:
        self.count = 0
        self._log = gr.logger(block_name)

    def note(self, cause: object) -> None:
        self.count += 1
        if self.count <= _LOGGED_IN_FULL or self.count.bit_count() == 1:
            self._log.error(f"{cause}; it is skipped (bad input {self.count})")


class PduQueue(Generic[T]):
    """First in, first out, within QUEUE_LIMIT. Items are flat objects, such as bytes or None."""

    def __init__(self) -> None:
        self.memory = 0
        """Bytes taken up, which for a small PDU is several times its length."""
        self._items: deque[T] = deque()

    def __len__(self) -> int:
        return len(self._items)

    def add(self, item: T) -> None:
        """Raises ValueError if there is no room."""
        if self.memory + _cost(item) > QUEUE_LIMIT:
            raise ValueError(TOO_FAST)
        self._items.append(item)
        self.memory += _cost(item)

    def pop(self) -> T:
        item = self._items.popleft()
        self.memory -= _cost(item)
        return item


def _cost(item: object) -> int:
    return sys.getsizeof(item) + _QUEUE_OVERHEAD
