# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-fec's codes, and codes written in Python, on the same noise as ours."""

from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import burstfec, fec
from scipy import special

RS = "rs(n=40, k=32)"


def points(codes, channel, **options):
    return burstfec.simulate(codes, channel, **{"max_bits": 2e5, "events": 10**9, **options}).points


class Repetition:
    def encode(self, bits):
        return np.tile(bits, 3)

    def decode(self, received):
        total = received.reshape(3, -1).sum(axis=0)
        return total > (0 if received.dtype.kind == "f" else 1)


def test_a_python_code_matches_theory_on_bits_and_on_soft_values():
    (hard,) = points(Repetition(), "bsc(p=0.1)")
    assert (hard.spec, hard.rate) == ("Repetition", 1 / 3)
    assert hard.ber.value == pytest.approx(3 * 0.1**2 * 0.9 + 0.1**3, rel=0.05)
    (soft,) = points(Repetition(), "awgn(ebn0_db=2)", frame_bits=100)
    assert soft.ber.value == pytest.approx(special.erfc(10 ** (2 / 20)) / 2, rel=0.05)


TRACE = burstfec.Trace.from_errors(np.random.default_rng(1).random(300_000) < 0.01)


@pytest.mark.parametrize("channel", ["dense(length=40, gap=900)", "awgn(snr_db=4)", TRACE], ids=str)
@pytest.mark.parametrize("packets", [False, True])
def test_our_own_code_in_disguise_counts_exactly_the_same(channel, packets):
    code = burstfec.code(RS)
    disguised = SimpleNamespace(encode=code.encode, decode=code.decode, name="mine")
    ours, mine = points([RS, disguised], channel, frame_bits=256, packets=packets, workers=1)
    assert mine.tally == ours.tally and mine.label == "mine"
    assert ours.fer.count > 10 * ours.undetected.count and ours.fer.count > 20


def cc(mode, frame=1024):
    shape = (frame, 7, 2, [79, 109], 0)
    return fec.cc_encoder_make(*shape, mode, False), fec.cc_decoder.make(*shape, -1, mode, False)


def test_gr_fec_viterbi_does_about_as_well_as_ours():
    codes = ["conv(polys=[79, 109])", cc(fec.CC_STREAMING), cc(fec.CC_TERMINATED)]
    ours, *theirs = points(codes, "awgn(ebn0_db=2)", max_bits=5e5, workers=1)
    assert [point.rate for point in theirs] == [1 / 2, 1024 / 2060]
    for point in theirs:
        assert point.ber.value == pytest.approx(ours.ber.value, rel=0.4) and ours.ber.count > 1000


def polar(packed=False):
    from gnuradio.fec.polar import channel_construction

    frozen = channel_construction.frozen_bit_positions(256, 128, 0.0)
    shape = (256, 128, frozen, [0] * 128)
    return fec.polar_encoder.make(*shape, packed), fec.polar_decoder_sc.make(*shape)


def turbo_product():
    shape = ([3], [43], 26, 6, 9, 3)
    return fec.tpc_encoder_make(*shape), fec.tpc_decoder.make(*shape, 6, 1)


@pytest.mark.parametrize("make", [polar, lambda: polar(packed=True), turbo_product])
def test_gr_fec_block_codes_gain_over_no_code(make):
    sweep = {"ebn0_db": [0, 6]}
    noisy, quiet = points(make(), "awgn", sweep=sweep, max_bits=2e4)
    uncoded = special.erfc(10 ** (6 / 20)) / 2
    assert noisy.ber.value > 0.02 and quiet.ber.value < uncoded / 2 and quiet.channel_ber.count > 50
    (clean,) = points(make(), "bsc(p=0)", max_bits=2e3)
    assert clean.ber.count == 0


def test_two_codes_of_one_name_are_kept_apart():
    found = points([Repetition(), Repetition()], "bsc(p=0.1)", max_bits=1e3)
    assert [point.spec for point in found] == ["Repetition", "Repetition #2"]


@pytest.mark.parametrize(
    ("make", "options", "message"),
    [
        (lambda: cc(fec.CC_STREAMING)[0], {}, "is a pair"),
        (lambda: cc(fec.CC_STREAMING)[::-1], {}, "in that order"),
        (lambda: (cc(fec.CC_STREAMING)[0], polar()[1]), {}, "does not decode what"),
        (lambda: cc(fec.CC_TERMINATED, 80), {"packets": True}, "give frame_bits=80"),
        (lambda: SimpleNamespace(encode=np.copy, decode=lambda r: r[:9]), {}, "gave 9 bits"),
        (lambda: SimpleNamespace(encode=lambda b: b - 0.5, decode=np.copy), {}, "zeros and ones"),
        (lambda: 7, {}, "a spec is a string"),
    ],
)
def test_what_is_no_code_is_refused(make, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        points(make(), "bsc(p=0.1)", **options)
