# SPDX-License-Identifier: GPL-3.0-or-later
"""DVB's outer code: Reed-Solomon (204,188) and a Forney interleaver (EN 300 744)."""

from __future__ import annotations

import numpy as np

from ..core.codes import Code
from ..core.interleaving import interleave
from ..core.items import Array
from .framing.bits import BYTE_WEIGHTS, bits_of
from .framing.formats import Synchronised, frame_of
from .framing.markers import SyncWord
from .framing.standard import Sender, Standard, require_size
from .framing.synchroniser import Reading, Window
from .framing.trust import beyond_chance
from .signals import BitsOnly

CODE = "rs(n=204, k=188, erasures=12)"
FORNEY = "forney(branches=12, step=17, unit=8)"
SIZE = 188
WORD = 204
PACKET = 8 * WORD
SPREAD = 12
SYNC, INVERTED_SYNC = 0x47, 0xB8
NULL_PACKET = bytes.fromhex("471fff10").ljust(SIZE, b"\xff")


class Dvb(Synchronised):
    length = PACKET
    counts_bytes = True
    signal = BitsOnly("the bits that come out of a DVB receiver's Viterbi decoder")

    def __init__(self) -> None:
        self._code = Code(CODE)
        # Where a packet's bytes go: the interleaver, run on their numbers.
        numbers = interleave(FORNEY, np.arange(1, PACKET + 1))
        self._places = np.argsort(numbers, kind="stable")[-PACKET::8] // 8
        # Eight sync bytes, of which one may be inverted and two more bits wrong.
        offsets = (PACKET * np.arange(8)[:, None] + np.arange(8)).ravel()
        self.marker = SyncWord(bits_of(bytes([SYNC] * 8)), offsets, threshold=5.5)

    def read(self, window: Window) -> Reading:
        soft = window.take(0, SPREAD * PACKET).reshape(-1, 8).take(self._places, axis=0)
        got = self._code.decode(soft.ravel())
        accepted = got.data[0] in (SYNC, INVERTED_SYNC) and beyond_chance(
            self._code, got, soft.ravel(), WORD - SIZE
        )
        return Reading([frame_of(got.data, got, accepted=accepted)], PACKET, (SPREAD - 1) * PACKET)

    def read_run(self, window: Window, count: int) -> list[tuple[bytes, int]]:
        """Soft values change nothing in a packet that has no erasure and that its bits can mend."""
        if count < (SPREAD + 1) * PACKET or not np.abs(window.take(0, SPREAD * PACKET)).min() > 0:
            return []
        soft = window.take(0, count // PACKET * PACKET)
        ones = soft > 0
        known = ones | (soft < 0)
        rows = len(soft) // PACKET if known.all() else int(np.argmin(known)) // PACKET
        starts = WORD * np.arange(rows - SPREAD + 1)
        words = np.packbits(ones).take(starts[:, None] + self._places)
        got = self._code.decode(words.tobytes())
        syncs = np.frombuffer(got.data, np.uint8)[::SIZE]
        good = (syncs == SYNC) | (syncs == INVERTED_SYNC)
        good[[failure.start // (8 * SIZE) for failure in got.failures]] = False
        run = len(good) if good.all() else int(np.argmin(good))
        corrected = [0] * run
        if got.corrected_bits:
            sent = np.frombuffer(self._code.encode(got.data), np.uint8).reshape(words.shape)
            wrong = np.flatnonzero(sent != words)
            weights = BYTE_WEIGHTS[(sent ^ words).ravel()[wrong]]
            corrected = np.bincount(wrong // WORD, weights, run).astype(int).tolist()
        data = got.data
        return [(data[SIZE * i : SIZE * (i + 1)], corrected[i]) for i in range(run)]

    def sender(self) -> Sender:
        return DvbSender()


class DvbSender:
    def __init__(self) -> None:
        self._encoder = Code(f"{CODE} | {FORNEY}").encoder()
        self._started = False

    def process(self, payload: bytes) -> Array:
        require_size(payload, SIZE)
        if payload[0] not in (SYNC, INVERTED_SYNC):
            raise ValueError(f"a packet must start with 0x47 or 0xb8, not {payload[0]:#04x}")
        self._started = True
        return bits_of(self._encoder.process(payload))

    def finish(self) -> Array:
        """Null packets push the last real one through the interleaver."""
        tail = self._encoder.process(NULL_PACKET * (SPREAD - 1)) if self._started else b""
        self._encoder.reset()
        self._started = False
        return bits_of(tail)


STANDARD = Standard("dvb", "DVB-S, -C and -T outer code: 188-byte transport packets", Dvb)
