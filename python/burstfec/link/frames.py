# SPDX-License-Identifier: GPL-3.0-or-later
"""The frame: one checked block of the user's code, in as many slots as it needs."""

from __future__ import annotations

import hashlib
import zlib

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from ..core.structure import chain_of, stages_of
from .slots import SLOT_BITS, seal, unseal

MOST_SLOTS = 128
FEWEST_BYTES = 64
SEQUENCES = 1 << 32


class FrameCode:
    """How a spec fills frames. Both ends work it out from the spec alone."""

    def __init__(self, spec: str | Code) -> None:
        self.code = _without_mapper(Code(spec))
        self.slots, size = _fit(self.code)
        self.capacity = size - 4
        """Bytes in a frame, besides its checksum."""
        self.data_bits = 8 * size
        self.coded_bits = self.code.encoded_length(self.data_bits)
        # From what is sent and not from the spec's text, so that decoders may differ.
        coded = self.encode(self.sealed(0, self.pattern(0)))
        self.id = zlib.crc32(np.packbits(coded).tobytes()) & 0xFFFF

    def pattern(self, sequence: int) -> bytes:
        """What the test frame of that number holds."""
        return hashlib.shake_128(_number(sequence)).digest(self.capacity)

    def sealed(self, sequence: int, content: bytes) -> bytes:
        return seal(content.ljust(self.capacity, b"\0"), _number(sequence))

    def encode(self, sealed: bytes) -> Array:
        coded: Array = self.code.encode(np.unpackbits(np.frombuffer(sealed, np.uint8)))
        return coded

    def decode(self, sequence: int, soft: Array) -> tuple[bytes, bytes | None]:
        """What the decoder made of it, and the content if the checksum holds."""
        sealed = self.code.decode(soft[: self.coded_bits], self.data_bits).data
        return sealed, unseal(sealed, _number(sequence))


def _number(sequence: int) -> bytes:
    return sequence.to_bytes(4, "big")


def _without_mapper(code: Code) -> Code:
    """The link maps to DQPSK by itself."""
    if not code.sends_symbols:
        return code
    *stages, mapper = stages_of(code)
    if "pi4=true" in mapper.spec:
        raise ValueError("the link sends plain DQPSK; leave out pi4")
    return Code(" | ".join(stage.spec for stage in stages) or "uncoded()")


def _fit(code: Code) -> tuple[int, int]:
    """The fewest slots in which the code keeps four fifths of its rate, and the bytes they hold."""
    for slots in range(1, MOST_SLOTS + 1):
        room = slots * SLOT_BITS
        size = chain_of(code).decoded_length(room) // 8
        if size >= FEWEST_BYTES and 10 * size >= code.rate * room:
            return slots, size
    raise ValueError(
        f"this code's blocks or delay do not fit the link's longest frame, "
        f"{MOST_SLOTS * SLOT_BITS:,} channel bits; choose a smaller interleaver"
    )
