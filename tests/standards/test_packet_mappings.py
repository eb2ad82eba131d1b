# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets arrive however a PSK modulator and its demodulator label their symbols."""

import itertools

import numpy as np
import pytest
from gnuradio import burstfec, digital
from support.helpers import random_bits, soft, stream
from support.standards import delivered

PACKET = burstfec.standard("packet")
PAYLOADS = [np.random.default_rng(size).bytes(size) for size in (1, 60, 256, 700)]
SQUARE = [-1 - 1j, -1 + 1j, 1 + 1j, 1 - 1j]
CONSTELLATIONS = {
    "default": lambda: digital.constellation_calcdist(SQUARE, [0, 1, 3, 2], 4, 1),
    "natural": lambda: digital.constellation_calcdist(SQUARE, [0, 1, 2, 3], 4, 1),
    "qpsk": digital.constellation_qpsk,
    "dqpsk": digital.constellation_dqpsk,
    "bpsk": digital.constellation_bpsk,
}


def modulated(payloads, constellation, differential):
    modulator = digital.generic_mod(CONSTELLATIONS[constellation]().base(), differential, 4)
    bits = np.r_[random_bits(200), PACKET.frame(payloads), random_bits(200)]
    samples = stream(np.packbits(bits), modulator)
    return samples / samples.std()


def with_noise(samples, es_n0_db, seed=0):
    noise = np.random.default_rng(seed).standard_normal(2 * len(samples)).view(complex)
    return samples + noise * (2 / 10 ** (es_n0_db / 10)) ** 0.5


@pytest.mark.parametrize("constellation", CONSTELLATIONS)
@pytest.mark.parametrize(("differential", "prefix"), [(True, "d"), (True, ""), (False, "")])
def test_every_stock_constellation_in_every_turn_and_mirror_image(
    constellation, differential, prefix
):
    sent = with_noise(modulated(PAYLOADS, constellation, differential), 12)
    modulation = prefix + ("bpsk" if constellation == "bpsk" else "qpsk")
    for samples, turn in itertools.product((sent, 1j * sent.conj()), (1, 1j, -1, -1j)):
        values = burstfec.demodulate(samples * turn, modulation, 4)
        assert delivered(PACKET.deframe(values)) == PAYLOADS


@pytest.mark.parametrize("labels", list(itertools.permutations(range(4))), ids=str)
@pytest.mark.parametrize("sync", ["0x2dd4", "0xf4264b8e", "0xacdda4e2f28c20fc"])
@pytest.mark.parametrize("lost_end", [slice(0, 200), slice(-200, None)], ids=["head", "tail"])
def test_either_marker_tells_any_relabelling(labels, sync, lost_end):
    pairs = PACKET.frame(PAYLOADS[-1:], sync=sync).reshape(-1, 2)
    values = soft(np.array(labels)[pairs @ [2, 1], None] >> [1, 0] & 1).ravel()
    values[lost_end] = 0
    assert delivered(PACKET.deframe(np.r_[values[:1], values], sync=sync)) == PAYLOADS[-1:]


@pytest.mark.parametrize("turn", [1j, -1, -1j])
def test_a_fade_may_turn_coherent_qpsk_within_a_packet(turn):
    symbols = soft(PACKET.frame(PAYLOADS[2:3])).view(np.complex64)
    symbols[1000:1100] = 0
    symbols[1100:] *= turn
    assert delivered(PACKET.deframe(symbols.view(np.float32))) == PAYLOADS[2:3]


@pytest.mark.parametrize("constellation", ["default", "qpsk"])
def test_several_fades_in_each_packet(constellation):
    payloads = [np.random.default_rng(seed).bytes(256) for seed in range(20)]
    samples = modulated(payloads, constellation, True)
    samples[np.arange(len(samples)) // 4 % 700 < 30] = 0
    values = burstfec.demodulate(with_noise(samples, 12), "dqpsk", 4)
    assert delivered(PACKET.deframe(values)) == payloads
