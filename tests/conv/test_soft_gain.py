# SPDX-License-Identifier: GPL-3.0-or-later
"""Both soft engines, on values whose sizes say less than they seem to."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.core.structure import with_hard_decoders
from support.helpers import random_bits, soft

SPECS = [
    "fire(burst=5, k=265)",
    "fire(burst=4, k=60, depth=7)",
    "bch(n=255, k=223)",
    "hagelbarger(n=3, spread=5)",
    "diffuse(spread=9)",
    "gallager(span=30)",
    "min_constraint(n=4)",
]
GAINS = {
    "steps of 6 dB": lambda at: 2.0 ** (at // 1511 % 2),
    "steps of 20 dB": lambda at: 10.0 ** (at // 1511 % 2),
    "drift": lambda at: 10 ** np.sin(at / 400),
}


def errors(code, values, data):
    return np.count_nonzero(code.decode(values, length=len(data)).bits != data)


def send(code, deviation, rng):
    data = random_bits(30_000)
    values = soft(code.encode(data))
    return data, values, rng.normal(0, deviation, len(values))


def bursts(code, length, count):
    return np.arange(count) % (2 * (code.guarantee.guard + length) + 3) < length


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("gain", GAINS)
def test_a_changing_gain_does_not_make_impulses_worse_than_from_hard_bits(spec, gain):
    code, rng = burstfec.code(spec), np.random.default_rng(1)
    data, values, noise = send(code, 0.33, rng)
    impulses = bursts(code, code.guarantee.burst, len(values)) * rng.normal(0, 3, len(values))
    values = (values + noise + impulses) * GAINS[gain](np.arange(len(values)))
    assert errors(code, values, data) <= errors(with_hard_decoders(code), values, data)


@pytest.mark.parametrize("spec", SPECS)
def test_the_guarantee_speaks_of_the_values_as_they_came(spec):
    """Some values are faint beside their loud neighbours, but none beside the median."""
    code, rng = burstfec.code(spec), np.random.default_rng(2)
    data, values, _ = send(code, 0, rng)
    at = np.arange(len(values))
    sizes = np.where((at % 255 < 90) & (rng.random(len(at)) > 0.15), 20, 1)
    values *= np.where(bursts(code, code.guarantee.burst, len(at)), -20, sizes)
    assert errors(code, values, data) == 0


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("scale", [2.0**-120, 2.0**125])
def test_the_ends_of_the_range_of_floats_lose_nothing(spec, scale):
    code = burstfec.code(spec)
    data, values, noise = send(code, 0.45, np.random.default_rng(3))
    assert errors(code, (values + noise) * scale, data) == errors(code, values + noise, data)


@pytest.mark.parametrize("spec", SPECS)
def test_infinities_alone_are_not_clean_even_if_every_check_holds(spec):
    code = burstfec.code(spec)
    data, values, _ = send(code, 0, np.random.default_rng(4))
    got = code.decode(values * np.inf, length=len(data))
    assert got.status == "unchecked" and np.array_equal(got.bits, data)


@pytest.mark.parametrize(("spec", "fade"), [("min_constraint(n=4)", 7), ("wyner_ash(m=4)", 2)])
def test_a_short_fade_that_leaves_the_noise_is_filled(spec, fade):
    code = burstfec.code(spec)
    data, values, noise = send(code, 0.17, np.random.default_rng(5))
    values = np.where(bursts(code, fade, len(values)), 0, values) + noise
    assert errors(code, values, data) <= errors(with_hard_decoders(code), values, data) / 50
