# SPDX-License-Identifier: GPL-3.0-or-later
"""The rule for spikes that the demodulator and the link share."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.air import over_the_air
from gnuradio.burstfec.bench.waveforms import error_rate, modulate, noisy
from support.helpers import random_bits
from support.link import packets_of, random_bytes, receive, send


def test_spikes_in_every_block_are_blanked():
    bits = random_bits(10_000)
    samples = noisy(modulate(bits, "bpsk", 4), 4, 12, np.random.default_rng(0))
    samples[::97] = np.resize([100, -80j, -90], len(samples[::97]))
    assert error_rate(burstfec.demodulate(samples, "bpsk", 4), bits, "bpsk") == 0


@pytest.mark.parametrize("offset", [30, -30j])
def test_dc_on_one_rail_is_not_taken_for_spikes(offset):
    packets = [random_bytes(2000)]
    heard = over_the_air(send(packets, mode="standard"), 20) + np.complex64(offset)
    assert packets_of(receive(heard)) == packets
