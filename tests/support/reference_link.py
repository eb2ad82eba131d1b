# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 1 as the manual states it, with the plainest receiver that works.

It needs a fair signal, a true clock, a carrier within a tenth of the symbol rate, and frames of
one slot. It shares only the codes with the product.
"""

import functools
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


def unsealed(data, context=b""):
    return data[:-4] if sealed(data[:-4], context) == data else None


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


def slots_in(samples, sps):
    """The soft values of each slot, with a row for each group."""
    matched = np.convolve(samples, pulse(sps))
    steps = matched[sps:] * matched[:-sps].conj()
    pilots = np.zeros(STEPS * sps)
    pilots[:: GROUP_STEPS * sps] = 1 - 2 * mask()[:, 0]
    match = signal.correlate(steps, pilots, "valid")
    starts, _ = signal.find_peaks(abs(match), abs(match).max() / 2, distance=STEPS * sps)
    for start in starts:
        # A carrier's offset turns every step alike, and the pilots show by how much.
        turns = steps[start::sps][:STEPS] * np.exp(-1j * np.angle(match[start]))
        soft = np.column_stack([-turns.real - turns.imag, turns.imag - turns.real])
        yield (soft.reshape(GROUPS, -1) * (1 - 2 * mask())).astype(np.float32)


def frames_in(samples, spec, size, sps):
    """The content of each frame whose checksums hold. A frame has `size` bytes with its own."""
    code = burstfec.code(spec)
    for soft in slots_in(samples, sps):
        if fields := unsealed(HEADER_CODE.decode(soft[:, 2:4].ravel()[HEADER_PLACES], 96).data):
            coded = soft[:, 4:].ravel()[: code.encoded_length(8 * size)]
            if content := unsealed(code.decode(coded, 8 * size).data, context=fields[4:]):
                yield content


def receive(samples, spec, size, sps=4):
    """The packets."""
    packets, begun = [], b""
    for content in frames_in(samples, spec, size, sps):
        while length := (head := int.from_bytes(content[:2], "big")) & 0x3FFF:
            begun = (b"" if head & 0x8000 else begun) + content[2 : 2 + length]
            if head & 0x4000 and (packet := unsealed(begun)):
                packets.append(packet)
            content = content[2 + length :]
    return packets
