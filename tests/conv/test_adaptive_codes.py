# SPDX-License-Identifier: GPL-3.0-or-later
"""Gallager's and the Sullivan-style code, on bursts far beyond their guarantees."""

import numpy as np
import pytest
from gnuradio import burstfec
from support.helpers import flipped, random_bits, run_graph, tags_of

PERIOD = 1200


def failed_share(spec, burst, stray=None, trials=2000):
    code, rng = burstfec.code(spec), np.random.default_rng(1)
    data = random_bits(round(trials * PERIOD * code.rate))
    errors = np.zeros((trials, PERIOD), bool)
    errors[:, 300 : 300 + burst] = rng.random((trials, burst)) < 0.5
    if stray:
        errors[np.arange(trials), 300 + stray + rng.integers(burst, size=trials)] = True
    got = code.decode(flipped(code.encode(data), np.flatnonzero(errors)))
    return (got.bits != data).reshape(trials, -1).any(axis=1).mean()


def test_gallager_corrects_almost_all_bursts_within_its_span():
    assert failed_share("gallager(span=50)", 90) <= 0.003
    # The decoder takes a few blocks to notice a burst, so one of twice the span often escapes.
    assert failed_share("gallager(span=50)", 100) == pytest.approx(0.6, abs=0.05)


def test_only_the_sullivan_style_code_survives_an_error_in_the_guard_space():
    assert failed_share("gallager(span=50)", 90, stray=150) > 0.9
    assert failed_share("sullivan(span=50)", 132, stray=228) == 0


@pytest.mark.parametrize("spec", ["gallager(span=50)", "sullivan(span=50)"])
def test_mode_changes_are_counted_and_tagged(spec):
    code = burstfec.code(spec)
    received = flipped(code.encode(random_bits(3000)), 1200 + np.flatnonzero(random_bits(80, 3)))
    assert code.decode(received).mode_changes == 2
    _, sink = run_graph(received, burstfec.decoder_bb(code))
    (entered, on), (left, off) = tags_of(sink, "fec_burst_mode")
    assert (on, off) == (1, 0)
    assert entered <= 1200 * code.rate < 1270 * code.rate <= left


@pytest.mark.parametrize("spec", ["gallager(span=12, hold=10)", "sullivan(span=12, hold=10)"])
def test_the_smallest_codes_come_to_rest_after_any_of_many_overloads(spec):
    code, rng = burstfec.code(spec), np.random.default_rng(1)
    errors = np.zeros((3000, 6000), np.uint8)
    errors[:, :120] = rng.random((3000, 120)) < rng.random((3000, 1))
    got = code.decode(errors.ravel()).bits
    # An overload also spoils the bits just before it, which still wait in the decoder.
    channel_bit = np.arange(len(got)) % round(6000 * code.rate) / code.rate
    assert not got[(channel_bit > 4000) & (channel_bit < 6000 - 2 * code.latency)].any()
