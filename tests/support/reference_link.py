# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds air format 1 as the manual states it. It shares only the codes with the product."""

import functools
import hashlib
import struct
import zlib

import numpy as np
from gnuradio import burstfec
from gnuradio.filter import firdes
from scipy import signal

GROUPS, GROUP_STEPS, SLOT_SYMBOLS = 256, 34, 8720
STEPS = GROUPS * GROUP_STEPS
HEADER_CODE = burstfec.code("conv(octal=[175, 131, 135, 135, 147])")
HEADER_PLACES = np.arange(510) * 197 % 512
TURNS = np.array([1, 1j, -1j, -1])
"""For the bit pairs 00, 01, 10 and 11."""


def sealed(data, context=b""):
    return data + struct.pack(">I", zlib.crc32(context + data))


def bits_of(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def recurrence(delays, count):
    bits = [1] * delays[-1]
    while len(bits) < count:
        bits.append(sum(bits[-delay] for delay in delays) & 1)
    return np.array(bits)


@functools.cache
def mask():
    """Added to the bits of each group: the pilot twice, and then whitening."""
    bits = recurrence([14, 15], 2 * STEPS).reshape(GROUPS, -1)
    bits[:, 0] = bits[:, 1] = recurrence([4, 5, 6, 8], GROUPS)
    return bits


def pulse(sps):
    taps = np.array(firdes.root_raised_cosine(1, sps, 1, 0.35, 14 * sps + 1))
    return taps * np.sqrt(sps / np.sum(taps**2))


def slot_turns(fields, coded):
    """The step of phase to each symbol, for a header's 8 bytes and 16,384 coded bits."""
    header = np.zeros(2 * GROUPS, int)
    header[HEADER_PLACES] = HEADER_CODE.encode(bits_of(sealed(fields)))
    parts = np.zeros((GROUPS, 2), int), header.reshape(GROUPS, 2), coded.reshape(GROUPS, 64)
    return TURNS[(np.hstack(parts) ^ mask()).reshape(-1, 2) @ [2, 1]]


def slot_samples(fields, coded, sps=4):
    symbols = np.cumprod(np.r_[np.exp(0.25j * np.pi), slot_turns(fields, coded)])
    samples = signal.upfirdn(pulse(sps), symbols, sps)
    return np.pad(samples, (0, SLOT_SYMBOLS * sps - len(samples))).astype(np.complex64)


class Format1:
    """Frames of `size` bytes with their checksum, in `slots` slots, with any content at all."""

    def __init__(self, spec, size, slots=1):
        self.code, self.capacity, self.slots = burstfec.code(spec), size - 4, slots
        test_frame = self.coded(0, hashlib.shake_128(bytes(4)).digest(self.capacity))
        self.id = sealed(np.packbits(test_frame).tobytes())[-2:]

    def coded(self, sequence, content):
        body = sealed(content.ljust(self.capacity, b"\0"), struct.pack(">I", sequence))
        return self.code.encode(bits_of(body))

    def samples(self, contents, numbers=None):
        slots = []
        for sequence, content in zip(numbers or range(len(contents)), contents, strict=True):
            bits = self.coded(sequence, content)
            bits = np.pad(bits, (0, self.slots * 16_384 - len(bits))).reshape(self.slots, -1)
            for index, part in enumerate(bits):
                fields = bytes([1, index]) + self.id + struct.pack(">I", sequence)
                slots.append(slot_samples(fields, part))
        return np.concatenate(slots)


def records(packet, size):
    body = sealed(packet)
    parts = [body[at : at + size] for at in range(0, len(body), size)]
    flags = [0x8000 * (i == 0) + 0x4000 * (i == len(parts) - 1) for i in range(len(parts))]
    return [
        struct.pack(">H", flag + len(part)) + part for flag, part in zip(flags, parts, strict=True)
    ]
