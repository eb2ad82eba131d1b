# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends a standard's frames through many kinds of damage, and counts those that come out wrong."""

import itertools
from collections import Counter, defaultdict

import numpy as np
from gnuradio.burstfec.standards.tetra import NULL_BLOCK

from support.helpers import soft
from support.standards import ALIGNED

# Noise, as a share of that which loses half of the frames.
LEVELS = (0, 0.6, 0.85, 1, 1.15, 1.4)
# Words this short also occur by chance, so they are looked for near their own place.
SHORT_WORD = 4


def fade(values, at, frame, rng):
    """The signal goes, and the noise stays. The phase may come back turned over."""
    values[at : at + length_of(frame, rng)] *= rng.choice([0, 0.2])
    if rng.random() < 0.5:
        values[at:] *= -1
    return values


def burst(values, at, frame, rng):
    span = values[at : at + length_of(frame, rng)]
    span[:] = rng.choice([1, 5]) * rng.choice([-1, 1], len(span))
    return values


def slip(unit):
    def damage(values, at, frame, rng):
        count = unit * rng.choice([1, 1, 1, 2, 2, 3, 4, 6])
        if rng.random() < 0.5:
            return np.delete(values, np.s_[at : at + count])
        return np.insert(values, at, rng.choice([-1, 1], count))

    return damage


def turn(values, at, frame, rng):
    values[at:] *= -1
    return values


def quarter_turn(values, at, frame, rng):
    values[at // 2 * 2 : len(values) // 2 * 2].view(np.complex64)[:] *= rng.choice([1j, -1j])
    return values


def length_of(frame, rng):
    return int(np.exp(rng.uniform(np.log(4), np.log(max(frame, 300)))))


DAMAGE = {
    "noise": None,
    "cut ends": None,
    "fades": fade,
    "bursts": burst,
    "bit slips": slip(1),
    "byte slips": slip(8),
    "turns": turn,
    "quarter turns": quarter_turn,
}


class Transmission:
    def __init__(self, case, seed, sparse):
        rng = np.random.default_rng(seed)
        count = int(rng.integers(1, 2 * case.count + 1))
        payloads, bits = case.send(seed, max(count, case.count // 2), sparse=sparse)
        self.values, self.frames = soft(bits), len(payloads)
        self.finds_itself = case not in ALIGNED
        self.payloads, self.places = set(payloads), defaultdict(list)
        if case.name == "tetra":
            self.payloads.add(NULL_BLOCK)
        if case.name == "dab_fic":
            self.payloads |= {each[at : at + 32] for each in payloads for at in (0, 32, 64)}
        if max(map(len, payloads)) <= SHORT_WORD:
            # With whatever fill the framer adds.
            frames = case.find(bits)
            self.frames = len(frames)
            for frame in frames:
                self.places[frame.data].append(frame.pos)

    def holds(self, frame, offset, slack):
        if self.places:
            return any(abs(frame.pos - offset - at) <= slack for at in self.places[frame.data])
        return frame.data in self.payloads

    def damaged(self, kind, noise, rng):
        """The values, where the first of those sent now lies, and how far slips moved any."""
        values, slack = self.values.copy(), 0
        frame = len(values) // self.frames
        if damage := DAMAGE[kind]:
            for _ in range(1 + rng.poisson(len(values) / max(frame, 500) / 4)):
                before = len(values)
                values = damage(values, rng.integers(before), frame, rng)
                slack += abs(len(values) - before)
        if kind == "cut ends":
            start, cut = rng.integers(max(frame // rng.choice([1, 16]), 40), size=2)
            offset = -start * self.finds_itself
            values = values[-offset : len(values) - cut]
        else:
            offset = 2 * rng.integers(100) * self.finds_itself
            after = rng.choice([0, 200])
            values = np.r_[rng.choice([-1, 1], offset), values, rng.choice([-1, 1], after)]
        values = values.astype(np.float32) + noise * rng.standard_normal(len(values), np.float32)
        return values, offset, slack


def threshold(case):
    """The noise that loses half of the frames."""
    payloads, bits = case.send(count=2 * case.count)
    noise = np.random.default_rng(0).standard_normal(len(bits), np.float32)
    low, high = 0.1, 1.5
    for _ in range(7):
        middle = (low + high) / 2
        good = sum(frame.status != "failed" for frame in case.find(soft(bits) + middle * noise))
        low, high = (middle, high) if 2 * good > len(payloads) else (low, middle)
    return low


def sweep(case, frames, seed=0):
    """For each kind of damage and level of noise: the frames sent, delivered and wrong."""
    rng, limit = np.random.default_rng(seed), threshold(case)
    counts = defaultdict(Counter)
    total = 0
    for number in itertools.count(1000 * seed):
        sent = Transmission(case, number, sparse=number % 2)
        for kind in DAMAGE:
            level = LEVELS[rng.integers(len(LEVELS))]
            values, offset, slack = sent.damaged(kind, np.float32(level * limit), rng)
            if rng.random() < 0.25:
                values = np.sign(values)
            good = [frame for frame in case.find(values) if frame.status in ("clean", "corrected")]
            wrong = sum(not sent.holds(frame, offset, slack) for frame in good)
            counts[kind, level].update(sent=sent.frames, delivered=len(good), wrong=wrong)
            total += sent.frames
        if total >= frames:
            return counts
