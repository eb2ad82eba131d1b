# SPDX-License-Identifier: GPL-3.0-or-later
"""DAB+ audio superframes: interleaved Reed-Solomon, with a Fire-coded header (TS 102 563)."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .framing.bits import bits_of
from .framing.formats import Synchronised, frame_of
from .framing.standard import Frame, FrameByFrame, Sender, Setting, Standard, require_size
from .framing.synchroniser import Reading, Window
from .framing.trust import WORD_EVIDENCE, beyond_chance
from .framing.views import POLARITIES, View
from .signals import BitsOnly

# Some bursts of six bits share a syndrome, so five is the limit.
BURST = 5
FIRE = f"cyclic(g=0x1782f, n=88, burst={BURST})"
HEADER = 11
CHECK = 2
SIZES = range(1, 25)
ROW_BITS, ROW_DATA, CHECKS = 8 * 120, 110, 10
# In bits: the evidence that all rows together must add at a place that a search has found.
SEARCH = 16


@cache
def _reed_solomon(s: int) -> Code:
    return Code(f"rs(n=120, k=110, depth={s}, erasures=6)")


class HeaderCheck:
    """There is no sync word: a header is any 88 bits that pass the Fire code.

    If `lenient`, one that starts on a byte boundary may also hold a correctable burst.
    """

    span = 8 * HEADER
    views: Sequence[View] = POLARITIES
    # Noise passes too often for a header alone to prove that a superframe was sent.
    sure = np.inf

    def __init__(self, fire: Code, *, lenient: bool) -> None:
        checks = fire.encode(np.eye(72, dtype=np.uint8).ravel()).reshape(72, self.span)[:, 72:]
        powers = 1 << np.arange(15, -1, -1)
        self._of_bit = np.concatenate([powers, checks @ powers]).astype(np.uint16)
        byte_bits = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
        self._of_byte = np.bitwise_xor.reduce(self._of_bit.reshape(-1, 1, 8) * byte_bits, axis=2)
        self._of_inversion = np.bitwise_xor.reduce(self._of_bit)
        self._correctable = np.zeros(1 << 16, bool)
        if lenient:
            spans = np.lib.stride_tricks.sliding_window_view(np.roll(self._of_bit, -16), BURST)
            bursts = byte_bits[: 1 << BURST, None, -BURST:]
            self._correctable[np.bitwise_xor.reduce(spans * bursts, axis=2)] = True

    def strength(self, soft: Array) -> float:
        bits = soft[: self.span] > 0
        return 4.0 if bits.any() and not np.bitwise_xor.reduce(self._of_bit[bits]) else 0.0

    def search(self, soft: Array, start: int) -> list[tuple[int, View]]:
        bits, found = soft > 0, []
        for shift in range(min(8, len(bits) - self.span + 1)):
            data = np.packbits(bits[shift:])[: (len(bits) - shift) // 8]
            count = len(data) - HEADER + 1
            syndromes, varied = np.zeros(count, np.uint16), np.zeros(count, bool)
            for index, table in enumerate(self._of_byte):
                syndromes ^= table.take(data[index : index + count])
                varied |= data[index : index + count] != data[:count]
            for view, seen in zip(
                self.views, (syndromes, syndromes ^ self._of_inversion), strict=True
            ):
                passes = seen == 0
                if (start + shift) % 8 == 0:
                    passes |= self._correctable[seen]
                places = start + shift + 8 * np.flatnonzero(passes & varied)
                found += [(place, view) for place in places.tolist()]
        return sorted(found)


class DabPlus(Synchronised):
    counts_bytes = True
    signal = BitsOnly("a sub-channel's bits, after Viterbi decoding and descrambling")

    def __init__(self, s: int | None) -> None:
        self._sizes = range(s, s + 1) if s else SIZES
        self._fire = Code(FIRE)
        self.marker = HeaderCheck(self._fire, lenient=bool(s))
        self.length = ROW_BITS * self._sizes[-1]

    def read(self, window: Window) -> Reading:
        for s in [window.expected // ROW_BITS] if window.expected else self._sizes:
            frame = self._decode(window, s)
            if frame.status != "failed":
                break
        return Reading([frame], ROW_BITS * s)

    def sender(self) -> Sender:
        return FrameByFrame(self._encode)

    def _decode(self, window: Window, s: int) -> Frame:
        soft, code = window.take(0, ROW_BITS * s), _reed_solomon(s)
        got = code.decode(soft)
        wanted = WORD_EVIDENCE + (0 if window.expected else SEARCH / s)
        if not beyond_chance(code, got, soft, CHECKS, s, wanted):
            return frame_of(got.data, accepted=False, s=s)
        header = self._fire.decode(got.data[CHECK:HEADER] + got.data[:CHECK])
        data = self._with_check(header.data + got.data[HEADER:])
        # Silence passes both codes.
        return frame_of(data, got, header, accepted=any(header.data), s=s)

    def _with_check(self, rest: bytes) -> bytes:
        return bytes(self._fire.encode(rest[: HEADER - CHECK])[-CHECK:]) + rest

    def _encode(self, payload: bytes) -> Array:
        sizes = self._sizes
        require_size(payload, range(ROW_DATA * sizes[0], ROW_DATA * sizes[-1] + 1, ROW_DATA))
        if not any(payload[CHECK:HEADER]):
            raise ValueError("bytes 2 to 10 are all zero, and such a header is taken for silence")
        code = _reed_solomon(len(payload) // ROW_DATA)
        return bits_of(code.encode(self._with_check(payload[CHECK:])))


STANDARD = Standard(
    "dabplus",
    "DAB+ audio superframes, from a sub-channel after Viterbi decoding and descrambling",
    DabPlus,
    {"s": Setting(None, "The bit rate over 8 kbit/s. Left out, it is found by trial.", SIZES)},
)
