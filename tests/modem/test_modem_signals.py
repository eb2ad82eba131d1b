# SPDX-License-Identifier: GPL-3.0-or-later
"""What the demodulators get out of weak, mistuned, short and broken signals."""

import runpy

import numpy as np
import pytest
from gnuradio import digital
from gnuradio.burstfec import code, demodulate
from gnuradio.burstfec.bench.air import through
from gnuradio.burstfec.bench.suites.modem import CUTOFFS, gmsk_demod_error_rate
from gnuradio.burstfec.bench.waveforms import (
    BITS_PER_SYMBOL,
    PULSE_SYMBOLS,
    aligned,
    discriminated,
    error_rate,
    modulate,
    noisy,
    shifted,
    theory_db,
)
from gnuradio.burstfec.core.modem import MODULATIONS, Demodulator
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import random_bits, shared

PSK = [name for name in MODULATIONS if name != "fsk"]


@pytest.fixture
def rng():
    return np.random.default_rng(1)


def workable_db(modulation):
    """An Es/N0 at which about one bit in a hundred is wrong."""
    return 8.3 if modulation == "fsk" else theory_db(modulation, 1e-2)


def information(soft, bits):
    """The bits that each value carries for a decoder that takes it as a log-likelihood ratio."""
    return 1 - np.mean(np.logaddexp(0, -soft * (2.0 * bits - 1))) / np.log(2)


@pytest.mark.parametrize("sps, offset", [(2, -0.07), (4, 0.2), (5.3, 0.13)])
@pytest.mark.parametrize("modulation", PSK)
def test_psk_is_within_half_a_decibel_of_theory(modulation, sps, offset, rng):
    bits = random_bits(30_000)
    signal = shifted(modulate(bits, modulation, sps * 1.0002), sps, offset)
    soft = demodulate(noisy(signal, sps, theory_db(modulation, 1e-2) + 0.5, rng), modulation, sps)
    assert 3e-3 < error_rate(soft, bits, modulation) < 1e-2


def test_gmsk_is_two_decibels_ahead_of_gmsk_demod(rng):
    bits = random_bits(40_000)
    signal = through(np.packbits(bits), digital.gmsk_mod(4), out_type=np.complex64)
    signal = shifted(signal, 4, 0.01)
    assert error_rate(demodulate(noisy(signal, 4, 8.6, rng), "fsk", 4.0002), bits, "fsk") < 1e-2
    stronger = noisy(signal, 4, 10.6, rng)
    assert 1e-2 < min(gmsk_demod_error_rate(stronger, bits, cutoff) for cutoff in CUTOFFS) < 0.03


@pytest.mark.parametrize("modulation, db", [("bpsk", 0), ("qpsk", 3), ("oqpsk", 3)])
def test_weak_soft_values_are_nearly_the_true_likelihoods(modulation, db, rng):
    bits = random_bits(40_000)
    soft = demodulate(noisy(modulate(bits, modulation, 4), 4, db, rng), modulation, 4)
    snr = 2 * 10 ** (db / 10) / BITS_PER_SYMBOL[modulation]
    ideal = 2 * (snr * (2.0 * bits - 1) + np.sqrt(snr) * rng.standard_normal(len(bits)))
    assert information(aligned(soft, bits, modulation), bits) > information(ideal, bits) - 0.025


@given(
    modulation=st.sampled_from(MODULATIONS),
    sps=st.floats(2, 30),
    offset=st.floats(-0.24, 0.24),
    clock=st.floats(-2e-3, 2e-3),
    gain_db=st.floats(-150, 150),
)
def test_any_rate_tuning_clock_and_gain_give_the_bits(modulation, sps, offset, clock, gain_db):
    bits = random_bits(1500)
    signal = shifted(modulate(bits, modulation, sps * (1 + clock)), sps, offset)
    stream = Demodulator(modulation, sps)
    soft = np.concatenate([stream.process(signal * 10 ** (gain_db / 20)), stream.finish()])
    # A differential code's first symbol has none before it.
    assert error_rate(soft, bits[2:], modulation) == 0
    assert abs(stream.symbols - len(signal) / sps / (1 + clock)) < 2
    assert stream.carrier == pytest.approx(offset, abs=0.02)


@pytest.mark.parametrize("modulation, pi4", [("dqpsk", "false"), ("pi4dqpsk", "true")])
def test_the_bits_are_those_of_the_dqpsk_stage(modulation, pi4):
    bits = random_bits(4000)
    symbols = code(f"dqpsk(pi4={pi4})").encode(bits)
    signal = np.convolve(np.repeat(symbols, 8), np.ones(4), "same")
    assert error_rate(demodulate(signal, modulation, 8), bits, modulation) == 0


@pytest.mark.parametrize("search", [None, 4])
@pytest.mark.parametrize("index, bt", [(0.33, 0.5), (0.7, 0.5), (1, 1), (2, 1), (7.5, 2)])
def test_fsk_needs_no_hint_of_its_deviation(index, bt, search, rng):
    bits = random_bits(4000)
    # A real transmitter keys its tones at once, without the plain carrier of the filter's lead-in.
    signal = modulate(bits, "fsk", 20, index=index, bt=bt)[10 * PULSE_SYMBOLS - 10 :][
        : 20 * len(bits)
    ]
    signal = shifted(signal, 20, 2.3 if search else 0.1)
    soft = demodulate(noisy(signal, 20, 22, rng), "fsk", 20, search=search)
    assert error_rate(soft, bits, "fsk") == 0


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_a_carrier_is_found_anywhere_in_audio_beside_a_whistle(modulation, rng):
    bits = random_bits(4000)
    signal = shifted(modulate(bits, modulation, 20), 20, 6.3)
    signal += 2 * shifted(np.ones(len(signal)), 20, 2.1)
    soft = demodulate(noisy(signal, 20, 18, rng).real, modulation, 20, signal="audio")
    assert error_rate(soft, bits[2:], modulation) == 0


@pytest.mark.parametrize("modulation", ["fsk", "qpsk", "pi4dqpsk"])
def test_a_stronger_neighbour_is_left_alone(modulation, rng):
    bits = random_bits(6000)
    neighbour = 10 * shifted(modulate(random_bits(6000, 1), modulation, 10), 10, 2.6)
    soft = demodulate(
        noisy(modulate(bits, modulation, 10) + neighbour, 10, 18, rng), modulation, 10
    )
    assert error_rate(soft, bits[2:], modulation) == 0


@pytest.mark.parametrize("modulation", ["fsk", "pi4dqpsk"])
def test_discriminator_audio_may_have_any_gain_and_offset(modulation, rng):
    bits = random_bits(8000)
    audio = discriminated(noisy(modulate(bits, modulation, 10), 10, 45, rng))
    soft = demodulate(3000 * audio + 700, modulation, 10, signal="discriminator")
    assert error_rate(soft, bits[100:-100], modulation) < 1e-3


def test_the_centre_of_fsk_does_not_follow_uneven_data(rng):
    bits = (rng.random(8000) < 0.1).astype(np.uint8)
    audio = discriminated(modulate(bits, "fsk", 8, bt=0.5)) + 0.1
    assert error_rate(demodulate(audio, "fsk", 8), bits[100:-100], "fsk") == 0


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_doppler_is_followed_across_the_search(modulation, rng):
    bits = random_bits(20_000 * BITS_PER_SYMBOL[modulation])
    signal = shifted(modulate(bits, modulation, 4), 4, 0.6, sweep=-1e-5)
    soft = demodulate(noisy(signal, 4, workable_db(modulation) + 2, rng), modulation, 4, search=1)
    assert error_rate(soft, bits, modulation) < 5e-3


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_lone_packets_need_no_preamble(modulation, rng):
    symbols, gap, width = 256, 2000, BITS_PER_SYMBOL[modulation]
    packets = [random_bits(symbols * width, seed) for seed in range(20)]
    bursts = [modulate(bits, modulation, 16)[rng.integers(16) :: 4] for bits in packets]
    slots = np.zeros((len(packets), 4 * gap), np.complex64)
    for slot, burst in zip(slots, bursts, strict=True):
        slot[2 * gap :][: len(burst)] = shifted(burst, 4, rng.uniform(-0.2, 0.2))
    soft = demodulate(noisy(slots.ravel(), 4, workable_db(modulation) + 5, rng), modulation, 4)
    starts = width * (np.arange(len(packets)) * gap + gap // 2 - 20)
    # The outermost symbols lack the neighbour that differential and FSK detection lean on.
    rates = [
        error_rate(soft[start:][: width * (symbols + 60)], bits[2:-2], modulation)
        for start, bits in zip(starts, packets, strict=True)
    ]
    # One packet that was not locked would alone make this 2e-2.
    assert np.mean(rates) < 2e-3


@pytest.mark.parametrize("gain", [0.03, 0, np.nan, 30], ids=["fade", "silence", "nan", "impulse"])
@pytest.mark.parametrize("modulation", MODULATIONS)
def test_a_burst_of_200_symbols_is_erased_and_causes_no_slip(modulation, gain, rng):
    width = BITS_PER_SYMBOL[modulation]
    bits = random_bits(12_000 * width)
    signal = shifted(modulate(bits, modulation, 4.0004), 4, 0.03)
    symbol = np.arange(len(signal)) // 4 - PULSE_SYMBOLS // 2
    hit = (symbol % 1500 >= 1300) & (symbol < 11_000)
    received = noisy(np.where(hit, 0.03 * signal, signal), 4, workable_db(modulation) + 6, rng)
    if gain != 0.03:
        received[hit] *= gain
    soft = aligned(demodulate(received, modulation, 4), bits, modulation)
    place = np.arange(len(bits)) // width % 1500
    inside = (place > 1320) & (place < 1480) & (np.arange(len(bits)) < 10_500 * width)
    outside = (place > 10) & (place < 1290)
    assert np.mean((soft > 0)[outside] != bits[outside]) < 1e-3
    assert np.mean(soft[inside] == 0) > 0.6
    assert np.mean(abs(soft[inside])) < 0.1 * np.mean(abs(soft[outside]))


@pytest.mark.parametrize(
    "channel, share",
    [
        ("quiet", 0.99),
        ("weak", 0.94),
        ("short_fades", 0.97),
        ("long_fades", 0.92),
        ("impulses", 0.96),
    ],
)
@pytest.mark.parametrize("modulation", ["fsk", "bpsk"])
def test_stock_modulators_come_through_the_test_channels(modulation, channel, share):
    tool = runpy.run_path(str(shared("tools/channel.py")))
    bits = random_bits(40_000)
    bpsk = digital.generic_mod(digital.constellation_bpsk(), False, 4)
    modulator = digital.gmsk_mod(4) if modulation == "fsk" else bpsk
    signal = through(np.packbits(bits), modulator, out_type=np.complex64)
    soft = demodulate(tool["apply"](signal, 2, **tool["CHANNELS"][channel]), modulation, 4)
    # The modulators' filters keep their last symbols.
    assert information(aligned(soft, bits[:-30], modulation), bits[:-30]) > share
