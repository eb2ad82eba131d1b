# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import burstfec, digital
from scipy.special import erfc
from support.helpers import bits, random_bits, stream, text, vectors

MAPPINGS = [v for v in vectors("dqpsk")["vectors"] if v["family"] == "dqpsk"]
DETECTIONS = ["coherent", "differential"]


def symbols_of(phases):
    return np.exp(1j * np.pi * (0.25 + np.asarray(phases) / 2)).astype(np.complex64)


def noisy(sent, snr_db):
    return burstfec.channel(f"awgn(snr_db={snr_db})", 1).apply(sent)


@pytest.mark.parametrize("vector", MAPPINGS, ids=lambda vector: vector["id"])
def test_known_answers(vector):
    code, data = burstfec.code(vector["spec"]), bits(vector["info"])
    expected = symbols_of(bits(vector["phases"]))
    assert np.allclose(code.encode(data), expected, atol=1e-6)
    assert np.allclose(stream(data, burstfec.dqpsk_mapper_bc()), expected, atol=1e-6)
    for trial in vector["trials"]:
        phases = bits(vector["phases"]) + trial["rotation"]
        for index, turns in trial["phase_errors"]:
            phases[index] += turns
        received = symbols_of(phases)
        assert text(code.decode(received).bits) == trial["decoded"]
        for detection in DETECTIONS:
            assert text(stream(received, burstfec.dqpsk_demapper_cb(detection))) == trial["decoded"]
            values = stream(received, burstfec.dqpsk_demapper_cf(detection))
            assert np.allclose(values, bits(trial["decoded"]) * 2.0 - 1, atol=1e-5)


@pytest.mark.parametrize("degrees", [0, 37, 45, 90, 180, 270])
@pytest.mark.parametrize("pi4", [False, True])
def test_differential_detection_ignores_the_carrier_phase(degrees, pi4):
    data = random_bits(2000)
    sent = stream(data, burstfec.dqpsk_mapper_bc(pi4))
    turned = (sent * np.exp(1j * np.radians(degrees))).astype(np.complex64)
    assert np.array_equal(stream(turned, burstfec.dqpsk_demapper_cb("differential", pi4)), data)


def test_pi4_steps_are_those_of_tetra():
    sent = burstfec.code("dqpsk(pi4=true)").encode(bits("00011110"))
    assert np.allclose(np.angle(sent[1:] / sent[:-1], deg=True), [45, 135, -135, -45], atol=1e-4)


def test_gr_digital_reads_the_same_turns():
    data = random_bits(2000)
    row = (
        digital.constellation_decoder_cb(digital.constellation_dqpsk()),
        digital.diff_decoder_bb(4),
    )
    turns = stream(burstfec.code("dqpsk()").encode(data), *row)[1:]
    assert np.array_equal(np.array([0, 1, 3, 2])[turns], 2 * data[::2] + data[1::2])


@pytest.mark.parametrize("pi4", ["false", "true"])
def test_the_coherent_error_rate_matches_theory(pi4):
    code, data = burstfec.code(f"dqpsk(pi4={pi4})"), random_bits(1_000_000)
    p = erfc(np.sqrt(10**0.7 / 2)) / 2
    measured = np.mean(code.decode(noisy(code.encode(data), 7)).bits != data)
    assert measured == pytest.approx(2 * p * (1 - p), rel=0.03)


def test_coherent_soft_values_are_max_log_likelihoods():
    received = noisy(burstfec.code("dqpsk()").encode(random_bits(400)), 3)
    fit = (received[:, None] * symbols_of(range(4)).conj()).real
    best = np.stack([(fit[:-1] + np.roll(fit[1:], -turn, 1)).max(1) for turn in range(4)], 1)
    first = best[:, [2, 3]].max(1) - best[:, [0, 1]].max(1)
    second = best[:, [1, 2]].max(1) - best[:, [0, 3]].max(1)
    values = stream(received, burstfec.dqpsk_demapper_cf())
    assert np.allclose(values, np.stack([first, second], 1).ravel(), atol=1e-5)


@pytest.mark.parametrize("detection", DETECTIONS)
def test_a_lost_symbol_erases_its_two_pairs(detection):
    received = burstfec.code("dqpsk()").encode(random_bits(200))
    received[[10, 50]] = 0, complex(np.nan, np.nan)
    values = stream(received, burstfec.dqpsk_demapper_cf(detection))
    assert np.flatnonzero(values == 0).tolist() == [18, 19, 20, 21, 98, 99, 100, 101]


@pytest.mark.parametrize("detection", DETECTIONS)
@pytest.mark.parametrize("pi4", [False, True])
def test_soft_values_are_the_same_on_every_instruction_set(detection, pi4, on_every_target):
    received = noisy(burstfec.code("dqpsk()").encode(random_bits(2002)), 3)
    received[[5, 99]] = np.inf, np.nan
    *vector, portable = on_every_target(
        lambda: stream(received, burstfec.dqpsk_demapper_cf(detection, pi4), chunk=333).tobytes()
    )
    assert all(result == portable for result in vector)
    assert np.isfinite(np.frombuffer(portable, np.float32)).all()
