# SPDX-License-Identifier: GPL-3.0-or-later
"""LDPC codes written out bit by bit, and counts of lost words."""

import numpy as np
from gnuradio import burstfec

from .helpers import random_bits, soft, vectors

CCSDS = {entry["spec"]: entry for entry in vectors("ldpc")["codes"]}


def own_spec(circulants, lift, punctured=0):
    listed = [list(each) for each in circulants]
    return f"ldpc(circulants={listed}, lift={lift}, punctured={punctured})"


def parity_checks(circulants, lift):
    rows, columns, _ = np.max(circulants, axis=0) + 1
    checks = np.zeros((rows * lift, columns * lift), np.uint8)
    i = np.arange(lift)
    for row, column, shift in circulants:
        checks[row * lift + i, column * lift + (i + shift) % lift] ^= 1
    return checks


def rank(matrix):
    basis = {}
    for row in matrix:
        number = int.from_bytes(np.packbits(row).tobytes(), "big")
        while number.bit_length() in basis:
            number ^= basis[number.bit_length()]
        if number:
            basis[number.bit_length()] = number
    return len(basis)


def peels(checks, unknown):
    """Whether solving checks with one unknown bit, again and again, settles every bit."""
    unknown = unknown.copy()
    while (solvable := checks[:, unknown].sum(axis=1) == 1).any():
        unknown &= ~checks[solvable].any(axis=0)
    return not unknown.any()


def in_noise(decibels, rate=0.5, seed=1):
    """BPSK at this Eb/N0."""
    rng = np.random.default_rng(seed)
    sigma = np.float32((2 * rate * 10 ** (decibels / 10)) ** -0.5)
    return lambda sent: soft(sent) + sigma * rng.standard_normal(len(sent), np.float32)


def in_bursts(share, seed=1):
    """Hard bits, with bursts of 50 on average. Half are wrong in a burst, and 0.5% elsewhere."""
    model = f"gilbert_elliott(to_bad={share / (1 - share) / 50}, to_good=0.02, p_good=0.005)"
    return burstfec.channel(model, seed).apply


def words_lost(spec, k, words, impair):
    """Words that come out wrong or are reported as failed, whichever are more."""
    code = burstfec.code(spec)
    batch = min(words, (1 << 20) // k)
    assert words % batch == 0
    data = random_bits(batch * k)
    sent = code.encode(data)
    lost = 0
    for _ in range(words // batch):
        got = code.decode(impair(sent), length=len(data))
        lost += max(got.failed_words, (got.bits != data).reshape(batch, k).any(axis=1).sum())
    return int(lost)
