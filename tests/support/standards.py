# SPDX-License-Identifier: GPL-3.0-or-later
"""Transmissions of every standard, and what the tests ask of the frames found in them."""

import binascii
from dataclasses import dataclass, field

import numpy as np
from gnuradio import burstfec
from gnuradio.burstfec.standards.catalog import standard
from gnuradio.burstfec.standards.framing.standard import configure

from support.reference_cyclic import remainder


def pocsag_word(rng):
    word = int(rng.integers(1, 1 << 21)) << 10
    word |= remainder(word, 0x769)
    return (word << 1 | word.bit_count() % 2).to_bytes(4, "big")


def superframe(rng, s):
    rest = rng.bytes(110 * s - 2)
    rest = rest if any(rest[:9]) else b"\x01" + rest[1:]
    return remainder(int.from_bytes(rest[:9], "big") << 16, 0x1782F).to_bytes(2, "big") + rest


def fic_block(rng):
    return burstfec.code("crc(name=crc16_dab, block=240)").encode(rng.bytes(90))


def p25_block(rng, last=True):
    data = bytes([int(rng.integers(128)) | last << 7]) + rng.bytes(9)
    return data + (binascii.crc_hqx(data, 0) ^ 0xFFFF).to_bytes(2, "big")


def tetra_blocks(rng, count):
    """Bursts of each kind in turn, from one cell."""

    def block(size):
        return rng.bytes(size - 1) + bytes([16 * int(rng.integers(16))])

    sync = block(8)
    return [block(size) if size > 8 else sync for size in np.resize([8, 16, 34, 16, 16], count)]


class MostlyZeros(np.random.Generator):
    """Its bytes are like telemetry: zeros, but for a few that may lead, end or be scattered."""

    def bytes(self, length):
        data = np.frombuffer(super().bytes(length), np.uint8)
        kept = self.random(length) < self.choice([0, 0.02, 0.1])
        kept[: self.choice([0, 4])] = kept[length - self.choice([0, 4]) :] = True
        return (data * kept).tobytes()


@dataclass
class Case:
    name: object
    payload: object
    settings: dict = field(default_factory=dict)
    count: int = 6
    slip_costs: int = 1
    series: object = None
    """Makes all the payloads, where their order matters."""

    def __str__(self):
        return "-".join([standard(self.name).name, *self.settings])

    def send(self, seed=0, count=None, sparse=False):
        rng = (MostlyZeros if sparse else np.random.Generator)(np.random.PCG64(seed))
        make = self.payload if callable(self.payload) else lambda rng: rng.bytes(self.payload)
        count = count or self.count
        payloads = self.series(rng, count) if self.series else [make(rng) for _ in range(count)]
        return payloads, standard(self.name).frame(payloads, **self.settings)

    def find(self, received, pieces=1):
        if pieces == 1:
            return standard(self.name).deframe(received, **self.settings)
        finder = configure(standard(self.name), self.settings).finder()
        found = [f for piece in np.array_split(received, pieces) for f in finder.process(piece)]
        return found + finder.finish()


def own_standard(spec):
    return burstfec.Standard("own", "", lambda: burstfec.FrameFormat("0x1acffc1d", spec, 40))


SELF_FINDING = [
    Case(own_standard("rs(n=60, k=40) | scramble(name=ccsds)"), 40),
    Case(own_standard("crc() | conv()"), 40),
    Case("rds", 2, count=48),
    Case("ccsds", 223),
    Case("ccsds", 114, {"frame_size": 114, "dual": False, "differential": True}),
    Case("ccsds", 446, {"depth": 2, "polys": [-109, 79]}),
    Case("ccsds", 223, {"conv": "none"}),
    Case("ccsds", 100, {"frame_size": 100, "conv": "none", "differential": True, "scramble": 17}),
    Case("ccsds", 239, {"conv": "3/4", "rs": 239}),
    Case("ccsds", 100, {"frame_size": 100, "conv": "7/8", "scramble": False}),
    Case("ccsds", 128, {"ldpc": "2/3"}),
    Case("ao40", 256),
    Case("ao40", 128, {"short": True}),
    Case("ax100", lambda rng: rng.bytes(int(rng.integers(1, 224)))),
    Case("ax100", 100, {"sync": 0x1ACFFC1D, "scramble": False}),
    Case("meteor", 892),
    Case("meteor", 892, {"differential": True}),
    Case("dabplus", lambda rng: superframe(rng, 6)),
    Case("dabplus", lambda rng: superframe(rng, 1), {"s": 1}),
    Case("pocsag", pocsag_word, count=64, slip_costs=3),
    Case("dvb", lambda rng: b"\x47" + rng.bytes(187), count=60, slip_costs=12),
    Case("p25", p25_block),
    Case("tetra", None, count=20, slip_costs=2, series=tetra_blocks),
    Case("packet", lambda rng: rng.bytes(int(rng.integers(60, 120)))),
    Case("packet", 90, {"spec": "rs(n=255, k=223)", "sync": "0x2dd4"}),
]
ALIGNED = [Case("gsm_bcch", 23), Case("dab_fic", fic_block)]
CASES = SELF_FINDING + ALIGNED


def delivered(frames):
    return [frame.data for frame in frames if frame.status != "failed"]


def noise(count, seed=0):
    return np.random.default_rng(seed).standard_normal(count, np.float32)


def lost(payloads, frames):
    """How many payloads are missing. Whatever is delivered must have been sent, in that order."""
    remaining = iter(payloads)
    assert all(data in remaining for data in delivered(frames))
    return len(payloads) - len(delivered(frames))


def staggered(values, swapped=False, signs=(1, 1)):
    """I and Q values as I1 Q0 I2 Q1, or as Q1 I0 Q2 I1."""
    pairs = values.reshape(-1, 2)[:, :: -1 if swapped else 1] * np.float32(signs)
    pairs[:, 1] = np.roll(pairs[:, 1], 1)
    return pairs.ravel()
