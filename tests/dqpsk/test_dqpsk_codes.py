# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates of the DQPSK codes, and the decoders that go beyond the paper."""

import numpy as np
import pytest
from gnuradio import burstfec
from support.helpers import flipped, random_bits


def in_noise(code, data, ebn0_db, seed=1):
    sent = code.encode(data)
    noise = np.random.default_rng(seed).standard_normal(2 * len(sent), np.float32)
    return sent + (noise / np.float32(np.sqrt(4 * code.rate * 10 ** (ebn0_db / 10)))).view("F")


def bit_errors(code, received, data):
    return np.count_nonzero(code.decode(received, length=len(data)).bits != data)


@pytest.mark.parametrize(
    ("spec", "p", "counted"),
    [
        ("dqpsk_dv(m=4, decoder=syndrome)", 1e-3, 177),
        ("dqpsk_dv(m=5, decoder=syndrome)", 5e-4, 480),
        ("wyner_ash(m=4, depth=2, soft=false)", 1e-3, 350),
        ("dqpsk_threshold(decoder=syndrome)", 2e-3, 64.75),
    ],
)
def test_error_rates_are_the_counted_multiples_of_p_squared(spec, p, counted):
    code, data = burstfec.code(spec + " | dqpsk()"), random_bits(4_000_000)
    sent, rng = code.encode(data), np.random.default_rng(1)
    rails, frames = 2 * len(sent), 8
    wrong = sum(
        bit_errors(code, flipped(sent, rng.integers(rails, size=rng.binomial(rails, p))), data)
        for _ in range(frames)
    )
    assert wrong / (frames * len(data)) / p**2 == pytest.approx(counted, rel=0.12)


@pytest.mark.parametrize(
    ("spec", "ebn0_db", "bits"), [("dqpsk_dv(m=4)", 6.9, 20e6), ("dqpsk_threshold()", 4.7, 12e6)]
)
def test_trellis_decoding_reaches_1e_5(spec, ebn0_db, bits):
    code, data = burstfec.code(spec + " | dqpsk()"), random_bits(2_000_000)
    frames = range(int(bits) // len(data))
    wrong = sum(bit_errors(code, in_noise(code, data, ebn0_db, seed), data) for seed in frames)
    assert 0 < wrong <= 1e-5 * bits


@pytest.mark.parametrize("m", [4, 5, 6, 7, 8])
def test_the_trellis_beats_the_syndrome_decoder(m):
    data = random_bits(100_000)
    trellis, paper = (
        burstfec.code(f"dqpsk_dv(m={m}, decoder={d}) | dqpsk()") for d in ("auto", "syndrome")
    )
    received = in_noise(trellis, data, 6.5) * 1j
    assert 3 * bit_errors(trellis, received, data) < bit_errors(paper, received, data)


@pytest.mark.parametrize("spec", ["dqpsk_dv(m=4)", "dqpsk_dv(m=8)", "dqpsk_threshold()"])
@pytest.mark.parametrize("level", [0, 1, np.inf, np.nan])
def test_the_trellis_comes_back_after_pure_noise(spec, level):
    code, data = burstfec.code(spec + " | dqpsk()"), random_bits(30_000)
    received = code.encode(data)
    received.view(np.float32)[:16_000] = np.random.default_rng(0).normal(size=16_000) * level
    assert np.array_equal(code.decode(received, length=len(data)).bits[-8000:], data[-8000:])


INSIDE = ["wyner_ash(m=4, placement=inside)", "dqpsk_threshold(placement=inside)"]


@pytest.mark.parametrize("spec", INSIDE)
@pytest.mark.parametrize("quarters", range(4))
def test_the_inside_placement_finds_the_rotation_and_follows_a_slip(spec, quarters):
    code, data = burstfec.code(spec + " | dqpsk()"), random_bits(20_000)
    received = flipped(code.encode(data), np.arange(101, 20_000, 400))
    received[6000:] *= 1j**quarters
    wrong = np.flatnonzero(code.decode(received * 1j, length=len(data)).bits != data)
    assert np.all(np.abs(wrong - 12_000 * code.rate) < 100)
    assert quarters or len(wrong) == 0


@pytest.mark.parametrize("spec", INSIDE)
def test_the_inside_placement_survives_a_wrong_reference(spec):
    code, data = burstfec.code(spec + " | dqpsk()"), random_bits(5000)
    assert np.array_equal(code.decode(flipped(code.encode(data), [0])).bits[2:5000], data[2:])
