# SPDX-License-Identifier: GPL-3.0-or-later
"""Echoes, carriers, drift and converters, against SciPy, GNU Radio's blocks and closed forms."""

import numpy as np
import pytest
from gnuradio import blocks, burstfec, channels
from gnuradio.burstfec.bench.air import PATHS, limit_db, over_the_air, through
from scipy import signal, special

ONES = np.ones(400_000, np.complex64)
NOISE = np.random.default_rng(0).standard_normal(8000, np.float32).view(np.complex64)


def heard(model, sent=ONES, seed=1):
    return burstfec.channel(model, seed).apply(sent)


def spectrum(samples):
    return np.fft.fftfreq(len(samples)), np.abs(np.fft.fft(samples * np.hanning(len(samples)))) ** 2


def test_echoes_are_a_filter_of_unit_power():
    model = "echo(delays=[0, 3, 900], gains_db=[-3, 0, -4])"
    taps = heard(model, signal.unit_impulse(1000, dtype=np.complex64))
    powers = 10 ** (np.array([-3, 0, -4]) / 10)
    assert np.flatnonzero(taps).tolist() == [0, 3, 900]
    assert np.abs(taps[[0, 3, 900]]) ** 2 == pytest.approx(powers / powers.sum(), rel=1e-5)
    sent = np.tile(NOISE, 20)
    assert np.allclose(heard(model, sent), signal.fftconvolve(sent, taps)[: len(sent)], atol=1e-4)


@pytest.mark.parametrize("delay", [2.8, 13.2, 38.5])
def test_a_delay_between_samples_is_a_slope_of_phase(delay):
    frequencies = np.fft.fftfreq(len(NOISE))
    sent = np.fft.fft(NOISE) * (abs(frequencies) < 0.17)
    expected = np.fft.ifft(sent * np.exp(-2j * np.pi * frequencies * delay))
    got = heard(f"echo(delays=[{delay}], gains_db=[0])", np.fft.ifft(sent))
    assert np.abs(got - expected)[100:].max() < 0.01


def test_a_ray_fades_as_in_wattersons_model():
    gains = heard("echo(delays=[0], gains_db=[0], spread=0.005)")
    frequencies, powers = spectrum(gains)
    assert 2 * np.sqrt(np.cov(frequencies, aweights=powers)) == pytest.approx(0.005, rel=0.05)
    below = [np.mean(abs(gains) ** 2 < level) for level in (0.1, 1, 3)]
    assert below == pytest.approx(1 - np.exp([-0.1, -1, -3]), abs=0.015)


def test_a_carrier_has_its_place_width_and_power():
    tone = heard("carrier(frequency=-0.07, power_db=10)") - 1
    assert np.allclose(tone / tone[0], np.exp(-0.14j * np.pi * np.arange(len(tone))), atol=1e-4)
    band = heard("carrier(frequency=0.3, power_db=10, bandwidth=0.2)") - 1
    assert (abs(tone[0]) ** 2, band.var()) == pytest.approx((10, 10), rel=0.01)
    frequencies, powers = spectrum(band)
    shares = np.histogram(frequencies, [0.2, 0.25, 0.3, 0.35, 0.4], weights=powers / powers.sum())
    assert shares[0] == pytest.approx([0.25] * 4, abs=0.02)


def test_an_offset_is_that_of_gnu_radios_rotator():
    rotated = through(NOISE, blocks.rotator_cc(2 * np.pi * 0.013), out_type=np.complex64)
    assert np.allclose(heard("drift(offset=0.013)", NOISE), rotated, atol=2e-3)


def test_a_drift_is_a_chirp_that_turns_back():
    time = np.arange(len(ONES))
    chirp = signal.chirp(time, 0.01, 1, 0.01 - 1e-7)
    assert np.allclose(heard("drift(offset=0.01, rate=-1e-7)").real, chirp, atol=1e-3)
    steps = np.diff(np.unwrap(np.angle(heard("drift(rate=1e-6, swing=0.02)").astype(complex))))
    triangle = 0.02 * signal.sawtooth(2 * np.pi * (time[1:] / 80_000 + 0.25), 0.5)
    assert np.allclose(steps / (2 * np.pi), triangle, atol=2e-6)


def test_phase_noise_is_a_random_walk():
    phases = np.degrees(np.unwrap(np.angle(heard("drift(phase_noise_deg=3)"))))
    assert [np.diff(phases[::n]).std() for n in (1, 25)] == pytest.approx([3, 15], rel=0.02)


def test_a_converter_rounds_as_gnu_radios_does_and_clips():
    rails = heard("adc(bits=6, full_scale=2)", NOISE).view(np.float32)
    rounded = through(NOISE.view(np.float32) / 2, channels.quantizer(6), out_type=np.float32)
    assert np.array_equal(rails, np.clip(rounded, -1, 31 / 32))
    uneven = heard("adc(bits=24, full_scale=10, dc=0.1, imbalance=0.2)", np.complex64([1 + 2j]))
    assert uneven == pytest.approx([0.26 + 0.3j], abs=1e-6)


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("echo(delays=[], gains_db=[])", "one or more delays"),
        ("echo(delays=[0, 1], gains_db=[0])", "a gain for each"),
        ("echo(delays=[-1], gains_db=[0])", "from 0 to 60000"),
    ],
)
def test_wrong_rays_are_refused(model, cause):
    with pytest.raises(burstfec.SpecError, match=cause):
        burstfec.channel(model)


def test_the_limits_are_shannons():
    def least_snr(path):
        return 10 ** (limit_db(path, 1) / 10)

    assert least_snr("") == least_snr(PATHS["cheap radio"]) == pytest.approx(1)
    snr = least_snr(PATHS["flutter"])
    assert np.exp(1 / snr) * special.exp1(1 / snr) / np.log(2) == pytest.approx(1, abs=0.01)
    # Two equal rays: the mean of log(1 + snr + snr cos f).
    snr = least_snr("echo(delays=[0, 8], gains_db=[0, 0])")
    assert np.log2((1 + snr + np.sqrt(1 + 2 * snr)) / 2) == pytest.approx(1, abs=0.01)
    snr = least_snr("impulses(length=1000, guard=1000, jitter=4000, power_db=60)")
    assert 0.75 * np.log2(1 + snr) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize(
    "name", sorted(PATHS.keys() - {"cheap radio", "echo", "long echoes", "HF"})
)
def test_the_named_paths_have_their_powers(name):
    added = {
        "short fades": -0.013,
        "long fades": -0.06,
        "impulses": 0.52,
        "pulses": 8,
        "carrier": 31.6,
    }
    power = np.mean(np.abs(over_the_air(ONES, 6, PATHS[name])[10_000:400_000]) ** 2)
    assert power == pytest.approx(1 + 4 / 10**0.6 + added.get(name, 0), rel=0.05)
