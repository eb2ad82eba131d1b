# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet format. It is a stored format, which docs/packet-format.md states.

run-in | head marker | body | tail marker | run-out
"""

from __future__ import annotations

import struct
import zlib
from functools import cache, lru_cache

import numpy as np

from ...core.codes import Code
from ...core.items import Array
from ..framing.bits import bits_of
from ..framing.standard import require_size

PLAIN, NUMBERED = VERSIONS = 1, 2
PIECE_HEADER = struct.Struct(">II")
"""Ahead of a numbered payload: twice the stream's id, plus 1 if more follows, and the piece."""
DEFAULT_SPEC = "conv(octal=[561, 753]) | golden()"
# Balanced, with no run longer than four, and unlike any shift of itself or of the run-in.
DEFAULT_SYNC = "0xf4264b8e"
SIZES = range(1, 1 << 16)
SYNC_BITS = range(16, 65)
# A receiver must remember the longest packet, since it may see only its tail.
MOST_CODED_BITS = 1 << 24

FILLER = b"\x55"
RUN_IN = 4
RUN_OUT = 1
HEAD, TAIL = 0, 1
LENGTH_BITS = 48
CHECK_BYTES = 4
WORD = 16
"""Each word of the body is a pilot bit and then coded bits."""


@cache
def _whitening_period() -> Array:
    period: Array = Code("scramble(poly=x^9+x^5+1)").encode(np.zeros(511, np.uint8))
    return period


def whitening(count: int) -> Array:
    return np.tile(_whitening_period(), -(-count // len(_whitening_period())))[:count]


@lru_cache(maxsize=1)
def _whitening_signs(count: int) -> Array:
    """Kept, since packets mostly have one size."""
    signs: Array = 1 - 2 * whitening(count).view(np.int8)
    return signs


@cache
def length_words() -> Array:
    """The 24 bits that are sent, by version and kind of marker, high or low, and byte."""
    kinds, _, values = np.indices((2 * len(VERSIONS), 2, 256))
    numbers = (2 * PLAIN + kinds) << 8 | values
    bits = (numbers[..., None] >> np.arange(12)[::-1] & 1).astype(np.uint8)
    words: Array = Code("golay()").encode(bits.ravel()).reshape(*values.shape, -1)
    words ^= whitening(LENGTH_BITS).reshape(2, 1, -1)
    return words


class PacketFormat:
    """Where each bit of a packet goes. Lengths are in channel bits, and sizes in payload bytes."""

    def __init__(self, spec: str | Code, sync: str, version: int = PLAIN) -> None:
        self.version = version
        self.header_bytes = PIECE_HEADER.size if version == NUMBERED else 0
        self.code, self.sync = Code(spec), bits_of(str(sync))
        if len(self.sync) not in SYNC_BITS:
            raise ValueError(
                f"sync must have {SYNC_BITS[0]} to {SYNC_BITS[-1]} bits, not {len(self.sync)}"
            )
        if self.code.sends_symbols:
            raise ValueError("a packet is made of bits, so its spec cannot end in dqpsk()")
        if (longest := self.coded_length(SIZES[-1])) > MOST_CODED_BITS:
            raise ValueError(
                f"this code makes {longest:,} bits of the longest packet, "
                f"and the limit is {MOST_CODED_BITS:,}"
            )
        self.marker_length = len(self.sync) + LENGTH_BITS

    def checksum(self, content: bytes) -> bytes:
        """It covers the version and the length too, so that neither can be misread unnoticed."""
        covered = bytes([self.version]) + (len(content) - self.header_bytes).to_bytes(2, "big")
        return zlib.crc32(content, zlib.crc32(covered)).to_bytes(CHECK_BYTES, "little")

    def message_length(self, size: int) -> int:
        return 8 * (self.header_bytes + size + CHECK_BYTES)

    def coded_length(self, size: int) -> int:
        return self.code.encoded_length(self.message_length(size))

    def body_length(self, size: int) -> int:
        return -(-self.coded_length(size) // (WORD - 1)) * WORD

    def span(self, size: int) -> int:
        """From the start of the head marker to the end of the tail marker."""
        return self.body_length(size) + 2 * self.marker_length

    def encode(self, content: bytes, run_in: int = RUN_IN, run_out: int = RUN_OUT) -> Array:
        """Any header and the payload as whole bytes of bits. Run-in and run-out count bytes."""
        payload = content[self.header_bytes :]
        require_size(payload, SIZES)
        coded = self.code.encode(bits_of(content + self.checksum(content)))
        marked = self.wrap(coded, len(payload))
        after = bits_of(FILLER * (run_out + 1))[: 8 * run_out + -len(marked) % 8]
        return np.concatenate([bits_of(FILLER * run_in), marked, after])

    def wrap(self, coded: Array, size: int) -> Array:
        """Coded bits with their pilots, whitening and markers."""
        words = np.zeros((self.body_length(size) // WORD, WORD), np.uint8)
        filled = np.zeros(words[:, 1:].size, np.uint8)
        filled[: len(coded)] = coded
        words[:, 1:] = filled.reshape(-1, WORD - 1)
        body = words.ravel() ^ whitening(words.size)
        return np.concatenate([self._marker(HEAD, size), body, self._marker(TAIL, size)])

    def unwrap(self, soft: Array, size: int) -> Array:
        """The soft values of the coded bits, from those of a span."""
        body = soft[self.marker_length :][: self.body_length(size)]
        plain = body * _whitening_signs(len(body))
        coded: Array = plain.reshape(-1, WORD)[:, 1:].ravel()[: self.coded_length(size)]
        return coded

    def known_signs(self, size: int) -> Array:
        """For each bit of a span, +1 or -1 if it is the same in every packet of this size, or 0."""
        signs = 2 * self.wrap(np.empty(0, np.uint8), size).view(np.int8) - 1
        signs[self.marker_length : -self.marker_length].reshape(-1, WORD)[:, 1:] = 0
        return signs

    def _marker(self, kind: int, size: int) -> Array:
        high, low = length_words()[2 * (self.version - PLAIN) + kind]
        return np.concatenate([self.sync, high[size >> 8], low[size & 255]])
