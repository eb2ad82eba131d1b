# SPDX-License-Identifier: GPL-3.0-or-later
"""Guarantees of block codes, alone and through interleavers, and that their proofs can fail."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.proofs.claims import Claim
from gnuradio.burstfec.proofs.distance import bch_bound, scattered_errors_stand_out
from gnuradio.burstfec.proofs.verification import judge
from hypothesis import given, settings
from hypothesis import strategies as st
from support.helpers import flipped, random_bits
from support.reference_cyclic import to_bits


@pytest.mark.parametrize(
    ("spec", "burst"),
    [
        ("rs(n=255, k=223)", 121),
        ("rs(n=255, k=223, depth=4)", 505),
        ("rs(n=255, k=223) | matrix(rows=4, cols=255, unit=8)", 505),
        ("crc() | rs(n=204, k=188) | scramble() | forney(branches=12, step=17, unit=8)", 761),
        ("golay() | matrix(rows=10, cols=24)", 30),
        ("golay() | forney(branches=6, step=4)", 18),
        ("bch(n=32, k=21, extended=true) | matrix(rows=8, cols=32)", 16),
        ("burton(p=0o45, depth=6)", 26),
        ("product(row_g=0o35, col_g=0o171)", 21),
        ("concatenated(n=7, k=3, inner_g=0o35)", 12),
        ("modified_fire(g=0o12463471)", 9),
    ],
)
def test_the_burst_is_proved_and_one_more_bit_fails(spec, burst):
    code = burstfec.code(spec)
    assert code.guarantee.burst == burst
    assert judge(code, Claim(burst, code.guarantee.guard)).result == "proved"
    assert judge(code, Claim(burst + 1, code.guarantee.guard)).result == "refuted"


def test_the_bch_bound_counts_only_true_roots():
    g = np.array(to_bits(0o721, 9))
    assert bch_bound(g, 15, 0x13, 1) == 5
    assert bch_bound(g, 15, 0x13, 2) == 4
    assert bch_bound(g, 15, 0x19, 1) == 1
    assert bch_bound(g, 16, 0x13, 1) == 1
    assert bch_bound(g, 15, 0x1F, 1) == 1


@pytest.mark.parametrize(
    ("g", "errors", "burst"), [(0o2504671, 2, 6), (0o12463471, 2, 9), (0o1700416317, 3, 12)]
)
def test_scattered_errors_are_confused_beyond_the_limits(g, errors, burst):
    assert scattered_errors_stand_out(g, 63, errors, burst)
    assert not scattered_errors_stand_out(g, 63, errors, 2 * burst)
    assert not scattered_errors_stand_out(g, 63, errors + 1, burst)


CODES = [
    "rs(n=15, k=11)",
    "rs(n=7, k=2, depth=2)",
    "rs(n=12, k=6, errors=2)",
    "bch(n=15, k=7)",
    "golay()",
    "crc(name=crc16_x25, block=21)",
    "product(row_g=0o7, col_g=0o35)",
    "cyclic_product(row_g=0o7, col_g=0o35)",
    "burton(p=0o13, depth=2)",
    "concatenated(n=7, k=2, inner_g=0o7)",
    "modified_fire(g=0o2467, errors=2)",
]
sizes, units = st.integers(2, 16), st.sampled_from([1, 2, 3, 4, 5, 8])
INTERLEAVERS = st.one_of(
    st.builds(" | matrix(rows={}, cols={}, unit={})".format, sizes, sizes, units),
    st.builds(" | forney(branches={}, step={}, unit={})".format, sizes, sizes, units),
    st.just(""),
)


@settings(max_examples=300)
@given(st.sampled_from(CODES), INTERLEAVERS, st.integers(1, 900), st.integers(0, 2**32))
def test_guarantees_hold_to_the_end_of_a_frame_of_any_length(spec, interleaver, length, seed):
    code, rng = burstfec.code(spec + interleaver), np.random.default_rng(seed)
    if (held := code.guarantee) is None:
        return
    data = random_bits(length)
    sent = code.encode(data)
    from_end = np.arange(len(sent))[::-1]
    for _ in range(20):
        shift = rng.integers(held.burst + held.guard)
        wrong = np.flatnonzero((from_end + shift) % (held.burst + held.guard) < held.burst)
        assert np.array_equal(code.decode(flipped(sent, wrong), length).bits, data)
        start = rng.integers(len(sent))
        got = code.decode(flipped(sent, slice(start, start + held.detects)), length)
        assert got.status == "failed" or np.array_equal(got.bits, data)
