# SPDX-License-Identifier: GPL-3.0-or-later
"""One frame at a time, as a receiver drives the decoder."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.burstfec_python.iterative import CERTAIN, TurboFrame
from support.helpers import random_bits, soft
from support.turbo import over_the_path, stretches

SHORT_CODE = "conv(octal=[7, 5]) | shuffle(size=16384)"
MAPPER = burstfec.code("dqpsk()")


def frame_of(spec, bits, seed=0):
    data = random_bits(bits, seed)
    coded = burstfec.code(spec).encode(data)
    return data, MAPPER.encode(coded), TurboFrame(spec, len(coded), {})


def test_pilots_a_header_and_a_scrambler_may_lie_among_the_coded_bits():
    spec, data = "conv() | matrix(rows=128, cols=128)", random_bits(8186)
    air, whitening = random_bits(256 * 68, 1), random_bits(256 * 68, 2)
    place = np.arange(len(air)) % 68
    air[place >= 4] = burstfec.code(spec).encode(data)
    priors = {int(at): CERTAIN * soft(air)[at] * (at % 68 < 2) for at in np.flatnonzero(place < 4)}
    decoder = TurboFrame(spec, 16384, priors)
    decoder.load(over_the_path(MAPPER.encode(air ^ whitening), 3.5, 0), inverted=whitening)
    assert decoder.run(40)["converged"]
    assert np.array_equal(decoder.bits(), data)


def test_known_bits_help():
    data, air = random_bits(4094), random_bits(16384, 1)
    known = np.arange(len(air)) % 4 < 2
    air[~known] = burstfec.code(SHORT_CODE).encode(data)
    received = over_the_path(MAPPER.encode(air), 0, 0)
    for weight in (CERTAIN, 0):
        priors = dict(zip(np.flatnonzero(known).tolist(), weight * soft(air[known]), strict=True))
        decoder = TurboFrame(SHORT_CODE, 8192, priors)
        decoder.load(received)
        decoder.run(40)
        assert np.array_equal(decoder.bits(), data) == (weight > 0)


def test_a_checksum_stops_it_sooner_and_a_budget_can_be_spent_in_parts():
    checked = whole = 0
    for seed in range(5):
        data, sent, decoder = frame_of(SHORT_CODE, 8190, seed)
        received = over_the_path(sent, 2, seed)
        decoder.load(received)
        whole += decoder.run(40)["passes"]
        decoder.load(received)
        assert not decoder.run(2)["converged"]
        result = decoder.run(38, lambda d=decoder, data=data: np.array_equal(d.bits(), data))
        assert result["accepted"]
        checked += 2 + result["passes"]
    assert checked < whole


def test_given_noise_powers_mark_what_the_symbols_do_not_show():
    data, sent, decoder = frame_of(SHORT_CODE, 8190)
    spoiled = np.random.default_rng(1).random(len(sent)) < 0.25
    received = over_the_path(np.where(spoiled, np.roll(sent, 99), sent), 7, 0)
    decoder.load(received)
    assert not decoder.run(40)["converged"]
    decoder.load(received, noise=np.where(spoiled, np.inf, 0.2))
    decoder.run(40)
    assert np.array_equal(decoder.bits(), data)


def test_better_symbols_take_up_where_it_was():
    data, sent, decoder = frame_of(SHORT_CODE, 8190)
    received = over_the_path(sent, 2, 0)
    decoder.load(received)
    assert decoder.run(40)["passes"] > 3
    decoder.load(received, keeps_priors=True)
    assert decoder.run(40)["passes"] == 1
    assert np.array_equal(decoder.bits(), data)


def test_soft_symbols_carry_the_carrier_and_leave_out_their_own_noise():
    _, sent, decoder = frame_of(SHORT_CODE, 8190)
    clean, received = (over_the_path(sent, snr_db, 0, drift=2) for snr_db in (200, 3))
    decoder.load(received)
    decoder.run(40)
    others, every = decoder.soft_symbols(False), decoder.soft_symbols(True)
    assert np.mean(np.abs(others - clean) ** 2) < 0.03
    leaks = [np.mean((means - clean) * np.conj(received - clean)).real for means in (others, every)]
    assert abs(leaks[0]) < 0.003 < leaks[1]


def test_it_reports_the_channel():
    _, sent, decoder = frame_of(SHORT_CODE, 8190)
    loud = 1 + 5 * stretches(len(sent), 50, 0.1, 0)
    decoder.load(40 * over_the_path(sent, 3, 0, wander=4, drift=-1.5, noise_gain=loud))
    seen = decoder.run(40)
    assert 10 * np.log10(seen["snr"]) == pytest.approx(3, abs=0.4)
    assert seen["burst_share"] == pytest.approx(0.1, abs=0.02)
    assert np.degrees([seen["drift"], seen["wander"]]) == pytest.approx([-1.5, 4], rel=0.25)


def test_soft_symbols_are_the_same_on_every_instruction_set(on_every_target):
    _, sent, decoder = frame_of(SHORT_CODE, 1001)
    received = over_the_path(sent, 2, 0, noise_gain=1 + 5 * stretches(len(sent), 20, 0.1, 0))

    def outputs():
        decoder.load(received)
        return decoder.run(5), decoder.soft_symbols(True).tolist()

    *vector, portable = on_every_target(outputs)
    assert all(result == portable for result in vector)


def test_other_bits_must_lie_within_the_frame():
    with pytest.raises(ValueError, match="within the frame"):
        TurboFrame(SHORT_CODE, 100, {101: 0.0})
