# SPDX-License-Identifier: GPL-3.0-or-later
"""The slot, which is what goes on the air: pilots, a header and coded bits, evenly mixed."""

from __future__ import annotations

import struct
import zlib
from dataclasses import dataclass
from functools import cache

import numpy as np
from gnuradio.filter import firdes

from ..core.codes import Code
from ..core.items import Array

VERSION = 1
GROUPS = 256
GROUP_STEPS = 34
"""A pilot, two header bits and 64 coded bits."""
STEPS = GROUPS * GROUP_STEPS
SLOT_BITS = GROUPS * 64
PULSE_SYMBOLS = 14
SLOT_SYMBOLS = STEPS + 2 + PULSE_SYMBOLS
"""The steps, their reference symbol, the pulse's rise and fall, and one symbol of silence."""
ROLL_OFF = 0.35

_FIELDS = struct.Struct(">BBBBI")
_HEADER_BITS = 8 * (_FIELDS.size + 4)
_HEADER_CODE = Code("conv(octal=[175, 131, 135, 135, 147])")
_HEADER_PLACES = np.arange(_HEADER_CODE.encoded_length(_HEADER_BITS)) * 197 % (2 * GROUPS)
_MAPPER = Code("dqpsk()")
_PATTERN_FLAG = 0x80


@dataclass(frozen=True)
class Header:
    code_id: int
    sequence: int
    """Counts frames."""
    index: int
    """Counts the slots of a frame."""
    pattern: bool = False
    version: int = VERSION

    def pack(self) -> bytes:
        flagged = self.index | _PATTERN_FLAG * self.pattern
        return seal(_FIELDS.pack(self.version, flagged, *divmod(self.code_id, 256), self.sequence))

    @classmethod
    def unpack(cls, sealed: bytes) -> Header | None:
        fields = unseal(sealed)
        if fields is None or len(fields) != _FIELDS.size:
            return None
        version, flagged, high, low, sequence = _FIELDS.unpack(fields)
        pattern, index = divmod(flagged, _PATTERN_FLAG)
        return cls(high * 256 + low, sequence, index, bool(pattern), version)


def seal(data: bytes, context: bytes = b"") -> bytes:
    """Appends a CRC-32, which also covers a `context` that is not sent."""
    return data + zlib.crc32(context + data).to_bytes(4, "big")


def unseal(sealed: bytes, context: bytes = b"") -> bytes | None:
    return sealed[:-4] if seal(sealed[:-4], context) == sealed else None


def _recurrence(delays: tuple[int, ...], count: int) -> Array:
    """Ones as far as the longest delay, and then the sum of the bits at those delays."""
    bits = [1] * max(delays)
    while len(bits) < count:
        bits.append(sum(bits[-delay] for delay in delays) % 2)
    return np.array(bits, np.uint8)


@cache
def _mask() -> Array:
    """Added to each group's bits: the pilot, then whitening."""
    mask = _recurrence((14, 15), 2 * STEPS).reshape(GROUPS, -1)
    mask[:, :2] = _recurrence((4, 5, 6, 8), GROUPS)[:, None]
    return mask


@cache
def _mask_signs() -> Array:
    return 1 - 2 * _mask().astype(np.float32)


def pilots() -> Array:
    """Half turns or none, so that they read the same when I and Q are swapped."""
    return _mask_signs()[:, 0]


def pulse(sps: int) -> Array:
    """Root-raised-cosine taps that give unit symbols unit power."""
    taps = np.array(firdes.root_raised_cosine(1, sps, 1, ROLL_OFF, PULSE_SYMBOLS * sps + 1))
    scaled: Array = (taps * np.sqrt(sps / np.sum(taps**2))).astype(np.float32)
    return scaled


def to_symbols(header: Header, bits: Array) -> Array:
    header_bits = np.zeros(2 * GROUPS, np.uint8)
    fields = np.unpackbits(np.frombuffer(header.pack(), np.uint8))
    header_bits[_HEADER_PLACES] = _HEADER_CODE.encode(fields)
    groups = _mask().copy()
    groups[:, 2:4] ^= header_bits.reshape(GROUPS, 2)
    groups[:, 4:] ^= bits.reshape(GROUPS, -1)
    symbols: Array = _MAPPER.encode(groups.ravel())
    return symbols


def soft_values(steps: Array, swapped: bool) -> Array:
    """A row of soft values for each group, from the turn that each symbol made."""
    rails = (steps * np.complex64(-1 - 1j)).view(np.float32).reshape(-1, 2)
    ordered = rails if swapped else rails[:, ::-1]
    soft: Array = ordered.reshape(GROUPS, -1) * _mask_signs()
    return soft


def read_header(soft: Array) -> Header | None:
    received = soft[:, 2:4].ravel()[_HEADER_PLACES]
    return Header.unpack(_HEADER_CODE.decode(received, _HEADER_BITS).data)


def coded_part(groups: Array) -> Array:
    return groups[:, 4:].ravel()
