# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels for RDS and POCSAG, and a count of the right and wrong words that come through.

A channel takes the values sent and a generator. It returns those received, and, if it moves them,
the place from which each came.
"""

import numpy as np
from gnuradio import burstfec
from scipy.stats import norm

DATA = {"rds": 16, "pocsag": 21}
IDLE = {"rds": 0, "pocsag": 0x7A89C197 >> 11}


def payloads(name, kind, count, rng):
    """Random words; idle ones among words much like them; or a few that are all alike."""
    size = DATA[name]
    words = rng.integers(1 << size, size=count)
    if kind == "idle":
        words = IDLE[name] ^ (rng.random(count) < 0.1) << rng.integers(size, size=count)
    if kind == "alike":
        words = words[0] ^ words % 64
    return (words.astype(">u2") if name == "rds" else (words << 11).astype(">u4")).tobytes()


def white(rate, soft=False, paired=False):
    """Gaussian noise that gives this error rate, before any differential decoding."""

    def channel(sent, rng):
        values = np.cumprod(np.r_[1, -sent]) if paired else sent
        values = values + rng.standard_normal(len(values)) / norm.isf(rate)
        if paired:
            before, after = values[:-1], values[1:]
            values = -np.sign(before * after) * np.minimum(abs(before), abs(after))
        return values if soft else np.sign(values), None

    return channel


def places(count, period, rng):
    return np.flatnonzero(rng.random(count) < 1 / period)


def fades(length, period, level=None, sigma=0.0):
    """Stretches of noise at this level, or of random hard bits, amid noise of `sigma`."""

    def channel(sent, rng):
        values = sent + sigma * rng.standard_normal(len(sent))
        other = (1 if level is None else level) * rng.standard_normal(len(sent))
        for at in places(len(sent), period, rng):
            values[at : at + length] = other[at : at + length]
        return np.sign(values) if level is None else values, None

    return channel


def stuck(length, period):
    """Stretches of zeros or of ones, as from a slicer with no signal."""

    def channel(sent, rng):
        values = sent.copy()
        for at in places(len(sent), period, rng):
            values[at : at + length] = rng.choice([-1, 1])
        return values, None

    return channel


def turns(period, step=1, length=None):
    """The polarity turns at multiples of `step`, and turns back after `length` if that is given."""

    def channel(sent, rng):
        signs, at = (
            np.ones(len(sent) + (length or 0)),
            places(len(sent), period, rng) // step * step,
        )
        signs[at] = -1
        signs[at + length if length else []] *= -1
        return sent * np.cumprod(signs)[: len(sent)], None

    return channel


def slips(size, period):
    """So many bits are lost, or random ones gained."""

    def channel(sent, rng):
        copies = np.ones(len(sent), int)
        for at in places(len(sent) - size, period, rng):
            if rng.random() < 0.5:
                copies[at : at + size] = 0
            else:
                copies[at] += size
        origins = np.repeat(np.arange(len(sent)), copies)
        gained = np.diff(origins, prepend=-1) == 0
        return np.where(gained, rng.choice([-1, 1], len(origins)), sent[origins]), origins

    return channel


def cut(channel):
    """Noise takes the place of the start and the end."""

    def shortened(sent, rng):
        values, origins = channel(sent, rng)
        for part in (
            values[: rng.integers(len(sent) // 3)],
            values[-rng.integers(1, len(sent) // 3) :],
        ):
            part[:] = rng.choice([-1, 1], len(part))
        return values, origins

    return shortened


def tally(name, channel, count, kind="random", seed=0, **settings):
    """How many of `count` words are delivered right, and how many wrong."""
    rng, standard = np.random.default_rng(seed), burstfec.standard(name)
    sent = standard.frame(
        [payloads(name, kind, min(4096, count - at), rng) for at in range(0, count, 4096)]
    )
    received, origins = channel(2.0 * sent - 1, rng)
    origins = np.arange(len(sent)) if origins is None else origins
    length, size = (26, 16) if name == "rds" else (32, 32)
    good = [f for f in standard.deframe(np.float32(received), **settings) if f.status != "failed"]
    right = 0
    for frame in good:
        # A word that a slip has cut may be the one at either of its ends.
        ends = origins.take([frame.pos, frame.pos + length - 1], mode="clip") // length * length
        right += any(frame.data == np.packbits(sent[at : at + size]).tobytes() for at in ends)
    return right, len(good) - right
