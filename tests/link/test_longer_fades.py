# SPDX-License-Identifier: GPL-3.0-or-later
"""Over whole radio paths, the soft decoders survive far longer fades than the papers'."""

import math

import numpy as np
import pytest
from gnuradio import burstfec, digital
from gnuradio.burstfec.core.structure import with_hard_decoders
from support.helpers import stream
from support.link import frames_of, packets_of, random_bytes, receive

SPS = 4
PACKETS = [random_bytes(900, seed) for seed in range(10)]


def faded(samples, symbols, guard, snr_db, seed):
    """Fades of 30 dB. Lengths count symbols, and the noise is that in one symbol."""
    fades = f"fades(length={SPS * symbols}, guard={SPS * guard}, jitter={SPS * guard // 4})"
    level = np.sqrt(np.mean(np.abs(samples) ** 2))
    model = f"{fades} | awgn(snr_db={snr_db - 10 * math.log10(SPS):.2f})"
    return burstfec.channel(model, seed).apply(np.pad(samples / level, 2000).astype(np.complex64))


def over_the_link(sent_with, guard=3000, snr_db=20, seed=1):
    samples = np.concatenate(frames_of(PACKETS, spec=str(sent_with)))

    def survives(code, symbols):
        frames = receive(faded(samples, symbols, guard // 2, snr_db, seed), str(code))
        return packets_of(frames) == PACKETS

    return survives


def over_gmsk(sent_with, guard=3000, snr_db=20, seed=1):
    bits = burstfec.standard("packet").frame(PACKETS, spec=str(sent_with))
    samples = stream(np.packbits(np.pad(bits, 64)), digital.gmsk_mod(SPS))

    def survives(code, symbols):
        values = burstfec.demodulate(faded(samples, symbols, guard, snr_db, seed), "fsk", SPS)
        frames = burstfec.standard("packet").deframe(values, spec=str(code))
        return [frame.data for frame in frames if frame.status != "failed"] == PACKETS

    return survives


def longest_fade(survives, code):
    good, bad = 0, 2 * code.guarantee.burst + 2 * code.guarantee.erasures
    while bad - good > 1:
        middle = (good + bad) // 2
        good, bad = (middle, bad) if survives(code, middle) else (good, middle)
    return good


@pytest.mark.parametrize("path", [over_the_link, over_gmsk])
@pytest.mark.parametrize("spec", ["hagelbarger(n=2, spread=32)", "fire(burst=32, k=1000)"])
def test_fades_nearly_twice_as_long(spec, path):
    code = burstfec.code(spec)
    # The sender names the other decoder, which must make no difference.
    borne = longest_fade(path(code), with_hard_decoders(code))
    assert borne >= code.guarantee.burst // 2 - 1
    assert path(with_hard_decoders(code))(code, math.ceil(1.8 * borne))


@pytest.mark.parametrize("snr_db", [30, 40])
def test_a_strong_signal_does_not_hide_its_fades(snr_db):
    code = burstfec.code("hagelbarger(n=2, spread=16)")
    assert over_the_link(code, snr_db=snr_db)(code, math.ceil(1.8 * code.guarantee.burst / 2))
