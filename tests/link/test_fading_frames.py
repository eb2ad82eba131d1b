# SPDX-License-Identifier: GPL-3.0-or-later
"""What is left of frames that fade, whether they decode or not."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.air import PATHS, over_the_air
from gnuradio.burstfec.burstfec_python.link import ReplayedFrame
from gnuradio.burstfec.link.link_statistics import obstacles
from support.link import frames_of, noise, random_bytes, receive

RAYLEIGH = "rayleigh(doppler=0.002) | awgn(snr_db=18)"


def replayed(spec, delays, frames, path=RAYLEIGH):
    """The wrong bits after and before decoding, for a receiver that assumes these paths."""
    link, outcomes = ReplayedFrame(spec, "custom", 2000), []
    for seed in range(frames):
        heard = burstfec.channel(path, seed).apply(link.send(seed))
        paths = [np.roll(heard, -delay) for delay in delays]
        outcomes.append(link.receive(delays, paths)[1:])
    return np.array(outcomes)


def test_a_false_echo_does_not_multiply_the_errors():
    after, before = replayed("uncoded", [0, 3], 8).T
    assert np.all(after < 1.5 * before)


def test_passes_that_go_astray_leave_the_first_guess():
    pulses = "impulses(length=30, guard=0, jitter=240, power_db=15) | awgn(snr_db=4)"
    after, _ = replayed("conv(polys=[79, 109]) | matrix(rows=128, cols=64)", [0], 4, pulses).T
    assert 0 < after.max() < 16_000 / 3


@pytest.mark.parametrize(
    ("mode", "path", "esn0_db"),
    [
        ("standard", f"{PATHS['echo']} | {PATHS['pulses']}", 5),
        ("fast", "echo(delays=[0, 12], gains_db=[0, -6], spread=0.0006)", 18),
    ],
)
def test_echoes_are_cancelled_only_as_far_as_they_arrived(mode, path, esn0_db):
    heard = over_the_air(np.concatenate(frames_of([None] * 12, mode)), esn0_db, path)
    assert sum(frame.intact for frame in receive(heard)) >= 9


def test_soft_values_follow_the_fading():
    spec, frames = "fire(burst=8, k=104, depth=16)", 40
    after, _ = replayed(spec, [0], frames).T
    limits = {"max_bits": 1e6, "events": 1000, "workers": 1}
    (point,) = burstfec.simulate(f"{spec} | dqpsk()", RAYLEIGH, **limits).points
    assert after.sum() / (frames * 16_000) < 1.3 * point.ber.value


@pytest.mark.parametrize("esn0_db", [12, 25, 50])
def test_a_long_fade_spares_the_rest_of_the_frame(esn0_db):
    sent = np.concatenate(frames_of([None], "custom"))
    sent /= np.sqrt(np.mean(np.abs(sent) ** 2))
    sent[len(sent) // 10 : 3 * len(sent) // 4] = 0
    heard = np.pad(sent, 4000) + noise(len(sent) + 8000, 4 * 10 ** (-esn0_db / 10))
    (frame,) = receive(heard)
    assert np.count_nonzero(frame.errors > 0.8 * frame.coded_bits) < 0.002 * frame.coded_bits


@pytest.mark.parametrize("esn0_db", [12, 25, 50])
def test_robust_bridges_a_fade_of_over_half_a_frame(esn0_db):
    packet = random_bytes(2000)
    (sent,) = frames_of([packet], "robust")
    sent /= np.sqrt(np.mean(np.abs(sent) ** 2))
    sent[len(sent) // 5 : 3 * len(sent) // 4] = 0
    heard = np.pad(sent, 4000) + noise(len(sent) + 8000, 4 * 10 ** (-esn0_db / 10))
    assert [frame.packets for frame in receive(heard)] == [[packet]]


def test_no_reading_is_minus_zero():
    assert obstacles([(-0.01, -0.2)], [(-0.001, -0.2)]) == [
        "an echo of 0 dB at +0.0 symbols",
        "a carrier of +0 dB at +0.00 of the symbol rate",
    ]
