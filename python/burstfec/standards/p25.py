# SPDX-License-Identifier: GPL-3.0-or-later
"""The control channel of P25 phase 1: trunking signalling blocks (TIA-102.BAAA and AABB).

A frame on the air is a sync word, a network identifier and one to three blocks. A status
symbol follows every 35 others.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .framing.bits import bits_of
from .framing.formats import Synchronised
from .framing.markers import SyncWord
from .framing.short_blocks import ShortBlock
from .framing.standard import Frame, Hexadecimal, Sender, Setting, Standard, require_size
from .framing.synchroniser import Reading, Window
from .framing.trust import evidence_wanted
from .framing.views import QPSK_VIEWS
from .signals import SingleCarrier

SYNC = bits_of("0x5575f5ff77ff")
# Every second bit of the sync word is 1, so with its rails swapped it matches a bit too early.
VIEWS = [view for view in QPSK_VIEWS if view.rotation in (0, 180)]
# For the same reason, the zeros that fill a frame would pass the usual threshold.
THRESHOLD = 4.5
IDENTIFIER = "bch(n=63, k=16, soft=false)"
CONTROL = 7
"""The identifier's last four data bits say what kind of frame follows."""
OTHER_KINDS = {
    0: "voice header",
    3: "terminator",
    5: "voice (LDU1)",
    10: "voice (LDU2)",
    12: "packet data",
    15: "terminator with link control",
}
HEADER = len(SYNC) + 64
CRC = "crc(poly=0x1021, width=16, final_xor=0xffff)"
# The standard's table of four states is this code of rate 2/4.
TRELLIS = "conv(polys=[13, 5, -11, 10], k=2, length=4)"
SIZE, DATA_BITS, BLOCK, MOST_BLOCKS = 12, 80, 196, 3
LAST_BLOCK = 0x80
BETWEEN_STATUS = 70
# It says nothing of whether the inbound channel is busy.
STATUS = bits_of("10")


def _interleaver() -> Array:
    """Groups of four bits are sent in the order 0, 4, ... 48, 1, 5, ..."""
    places = np.argsort(np.argsort(np.arange(BLOCK // 4) % 4, kind="stable"))
    return (4 * places[:, None] + np.arange(4)).ravel()


def _place(index: int) -> int:
    """Where a bit is sent, the status symbols counted."""
    return index + len(STATUS) * (index // BETWEEN_STATUS)


def _frame_length(blocks: int) -> int:
    """Zeros fill a frame up to its last status symbol."""
    return _place(-(-(HEADER + blocks * BLOCK) // BETWEEN_STATUS) * BETWEEN_STATUS)


def _without_status(window: Window, start: int, count: int) -> Array:
    places = np.arange(_place(start), _place(start + count - 1) + 1)
    return window.take(places[0], len(places))[places % _place(BETWEEN_STATUS) < BETWEEN_STATUS]


class P25(Synchronised):
    length = _frame_length(MOST_BLOCKS)
    signal = SingleCarrier("pi4dqpsk", 4800, rolloff=None, discriminator=True)
    marker: SyncWord

    def __init__(self, nac: int) -> None:
        self.marker = SyncWord(SYNC, views=VIEWS, threshold=THRESHOLD)
        self._identifier, self._crc = Code(IDENTIFIER), Code(CRC)
        self._block = ShortBlock(f"{CRC} | {TRELLIS}", DATA_BITS, _interleaver())
        word = self._identifier.encode(bits_of(f"{nac:012b}{CONTROL:04b}"))
        self._header = np.concatenate([SYNC, word, bits_of("0")])

    def read(self, window: Window) -> Reading:
        identifier = self._identifier.decode(_without_status(window, len(SYNC), 63))
        nac, kind = divmod(int.from_bytes(identifier.data, "big"), 16)
        identified = identifier.status != "failed"
        if identified and kind != CONTROL:
            return Reading([], _frame_length(1))
        wanted, frames = evidence_wanted(window, self.marker), []
        for index in range(MOST_BLOCKS):
            start = HEADER + index * BLOCK
            soft = _without_status(window, start, BLOCK)
            frame = self._block.decode(soft, wanted, **({"nac": nac} if identified else {}))
            frames.append(replace(frame, pos=_place(start), data=self._crc.encode(frame.data)))
            if self._is_last(window, frames):
                break
        else:
            # Nothing shows that more than the first of a run of failed blocks was sent.
            while len(frames) > 1 and frames[-2].status == frames[-1].status == "failed":
                frames.pop()
        return Reading(frames, _frame_length(len(frames)))

    def kind_of(self, soft: Array) -> str | None:
        """Of the frame that starts there, unless it is one for `read`."""
        identifier = self._identifier.decode(soft[[_place(len(SYNC) + at) for at in range(63)]])
        return None if identifier.status == "failed" else OTHER_KINDS.get(identifier.data[1] % 16)

    def sender(self) -> Sender:
        return P25Sender(self._header, self._block)

    def _is_last(self, window: Window, frames: list[Frame]) -> bool:
        if frames[-1].status != "failed":
            return bool(frames[-1].data[0] & LAST_BLOCK)
        length = _frame_length(len(frames))
        begun = window.strength() >= self.marker.sure or frames[0].status != "failed"
        if not begun and (window.expected or 0) <= length:
            return True
        return window.strength(length) >= self.marker.sure


class P25Sender:
    """A frame ends with the block that has the last-block flag, or with its third."""

    def __init__(self, header: Array, block: ShortBlock) -> None:
        self._header, self._block = header, block
        self._sent = 0
        """Bits of the open frame, without status symbols."""

    def process(self, payload: bytes) -> Array:
        require_size(payload, range(SIZE, MOST_BLOCKS * SIZE + 1, SIZE))
        pieces = []
        for block in bits_of(payload).reshape(-1, 8 * SIZE):
            if not self._sent:
                pieces.append(self._with_status(self._header))
            pieces.append(self._with_status(self._block.encode(block[:DATA_BITS])))
            if block[0] or self._sent == HEADER + MOST_BLOCKS * BLOCK:
                pieces.append(self.finish())
        return np.concatenate(pieces)

    def finish(self) -> Array:
        fill = self._with_status(np.zeros(-self._sent % BETWEEN_STATUS, np.uint8))
        self._sent = 0
        return fill

    def _with_status(self, bits: Array) -> Array:
        due = np.arange(BETWEEN_STATUS - self._sent % BETWEEN_STATUS, len(bits) + 1, BETWEEN_STATUS)
        self._sent += len(bits)
        return np.insert(bits, due.repeat(len(STATUS)), np.tile(STATUS, len(due)))


STANDARD = Standard(
    "p25",
    "P25 phase 1 control channel: trunking signalling blocks of 12 bytes",
    P25,
    {
        "nac": Setting(
            Hexadecimal(0x293),
            "The network access code that the framer sends.",
            range(4096),
            framer_only=True,
        )
    },
)
