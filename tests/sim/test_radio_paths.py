# SPDX-License-Identifier: GPL-3.0-or-later
"""The impairments of the link's benchmark, against closed forms."""

import numpy as np
import pytest
from gnuradio.burstfec.sim.radio_paths import RadioPath
from scipy import special

CARRIER = np.ones(400_000, np.complex64)
INSIDE = slice(10_000, 390_000)


def least_snr(path, bits):
    return 10 ** (path.limit_db(bits) / 10)


def test_the_limits_are_shannons():
    assert least_snr(RadioPath(), 1) == pytest.approx(1)
    snr = least_snr(RadioPath(doppler_spread=0.01), 1)
    assert np.exp(1 / snr) * special.exp1(1 / snr) / np.log(2) == pytest.approx(1, abs=0.01)
    # Two equal rays: the mean of log(1 + snr + snr cos f).
    snr = least_snr(RadioPath(rays=((0, 0), (2, 0))), 1)
    assert np.log2((1 + snr + np.sqrt(1 + 2 * snr)) / 2) == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    ("path", "esn0_db", "power"),
    [
        (RadioPath(), 6, 1 + 4 / 10**0.6),
        (RadioPath(doppler_spread=0.05), 99, 1),
        (RadioPath(fades=(1000, 3000)), 99, 0.75),
        (RadioPath(pulses=(30, 0.2, 10)), 0, 1 + 4 * 2.8),
        (RadioPath(carrier_db=10, neighbour_db=10), 99, 21),
    ],
)
def test_the_powers(path, esn0_db, power):
    heard = path.carry(CARRIER, 1)(esn0_db)
    assert heard.dtype == np.complex64
    assert np.mean(np.abs(heard[INSIDE]) ** 2) == pytest.approx(power, rel=0.06)


def test_the_doppler_spread_is_two_deviations():
    heard = RadioPath(doppler_spread=0.02).carry(CARRIER, 1)(99)[INSIDE]
    powers = np.abs(np.fft.fft(heard * np.hanning(len(heard)))) ** 2
    variance = np.cov(np.fft.fftfreq(len(heard), 1 / 4), aweights=powers)
    assert 2 * np.sqrt(variance) == pytest.approx(0.02, rel=0.05)
