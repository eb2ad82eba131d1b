# SPDX-License-Identifier: GPL-3.0-or-later
"""The soft-output decoder against the definition: a sum over every possible message."""

import itertools

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.burstfec_python.iterative import FORCED, input_posterior
from support.helpers import random_bits, soft

BITS = 10


def posterior_of(spec, outputs, prior, memory):
    """For a frame that starts from zeros, and ends in a tail."""
    per_bit = len(outputs) / (len(prior) + memory)
    outputs = np.pad(outputs, (round(per_bit * memory), 0))
    prior = np.pad(prior, memory, constant_values=-FORCED)
    return input_posterior(spec, outputs, prior, False)[-memory - BITS : -memory]


@pytest.mark.parametrize(
    ("spec", "memory"),
    [
        ("conv(octal=[7, 5])", 2),
        ("conv(octal=[171, -133])", 6),
        ("conv(octal=[13, 15, 17])", 3),
        ("conv(octal=[7, 5, 7, 5])", 2),
        ("conv(polys=[124, 58, 73], length=7, k=2)", 6),
    ],
)
def test_posteriors_are_the_true_odds(spec, memory):
    code, rng = burstfec.code(spec), np.random.default_rng(0)
    messages = np.array(list(itertools.product([0, 1], repeat=BITS)), np.uint8)
    words = np.array([code.encode(message) for message in messages])
    ours, true = [], []
    for _ in range(20):
        outputs = rng.normal(soft(words[rng.integers(len(words))]), 2**0.5)
        prior = rng.normal(0, 1, BITS)
        odds = np.exp(words @ outputs + messages @ prior)
        true.append(np.log(odds @ messages / (odds @ (1 - messages))))
        ours.append(posterior_of(spec, outputs, prior, memory))
    assert np.sqrt(np.mean(np.square(np.subtract(ours, true)))) < 0.1 * np.std(true)


def test_a_differential_input_is_the_change_from_the_bit_before():
    spec, changes = "conv(octal=[171, 133], termination=truncated)", random_bits(3000)
    outputs = 4 * soft(burstfec.code(spec).encode(np.cumsum(changes, dtype=np.uint8) % 2))
    outputs[2000:2200] = 0
    prior = np.zeros(3000, np.float32)
    prior[1000:1100:2] = 5 * soft(changes[1000:1100:2])
    got = input_posterior(spec, outputs, prior, True)
    assert np.array_equal(got[10:990] > 0, changes[10:990])
    assert got[1020:1080] == pytest.approx(prior[1020:1080], abs=0.5)
