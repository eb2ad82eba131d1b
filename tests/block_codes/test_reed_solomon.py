# SPDX-License-Identifier: GPL-3.0-or-later
"""Reed-Solomon codes against libfec, and what they do with soft values."""

import ctypes

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.libraries import load_library
from hypothesis import given
from hypothesis import strategies as st
from support import libfec
from support.block_codes import decode_words, facts, peer, to_bits, to_symbols
from support.helpers import flipped, random_bits, soft

# n, k, field, first root, root step
DESIGNS = [
    (7, 3, 0xB, 1, 1),
    (7, 4, 0xD, 5, 3),
    (15, 9, 0x13, 0, 2),
    (20, 15, 0x25, 1, 1),
    (63, 47, 0x43, 60, 5),
    (127, 60, 0x89, 1, 1),
    (204, 188, 0x11D, 0, 1),
    (255, 223, 0x187, 112, 11),
    (255, 251, 0x11D, 254, 254),
    (255, 55, 0x11D, 1, 1),
    (511, 505, 0x211, 0, 1),
    (544, 514, 0x409, 0, 1),
    (90, 80, 0x805, 3, 2),
    (90, 80, 0x1053, 1, 1),
    (90, 81, 0x201B, 8000, 7),
    (90, 80, 0x4443, 1, 1),
    (90, 80, 0x8003, 1, 1),
    (700, 680, 0x1100B, 300, 7),
]


def within_reach(reference, word, received, erased, k):
    """libfec also reports success for errors in the shortened part, or one too many."""
    wrong = np.setdiff1d(np.flatnonzero(word != received), erased)
    is_codeword = np.array_equal(reference.encode(word[:k]), word)
    return is_codeword and 2 * len(wrong) + len(erased) <= len(word) - k


@pytest.mark.parametrize("with_erasures", [False, True])
@pytest.mark.parametrize(("n", "k", "field", "first_root", "step"), DESIGNS)
def test_errors_and_erasures_as_libfec(n, k, field, first_root, step, with_erasures):
    reference = peer(libfec.ReedSolomon, n, k, field, first_root, step)
    code = burstfec.code(
        f"rs(n={n}, k={k}, field={field:#x}, first_root={first_root}, root_step={step})"
    )
    width, rng = field.bit_length() - 1, np.random.default_rng(n)
    statuses = set()
    for _ in range(120):
        word = reference.encode(rng.integers(0, 1 << width, k))
        assert np.array_equal(code.encode(to_bits(word[:k], width)), to_bits(word, width))
        erasures = rng.integers(n - k + 1) if with_erasures else 0
        reach = (n - k - erasures) // 2
        errors = rng.choice([rng.integers(reach + 1), reach, reach + 1, reach + 2])
        erased, wrong, _ = np.split(rng.permutation(n), [erasures, erasures + errors])
        word[wrong] ^= rng.integers(1, 1 << width, len(wrong), np.uintc)
        word[erased] = 0
        values = soft(to_bits(word, width))
        values.reshape(n, width)[erased] = 0

        got = code.decode(values if with_erasures else to_bits(word, width))
        theirs = reference.decode(word, erased.tolist())
        found = theirs is not None and within_reach(reference, theirs, word, erased, k)
        assert (got.status != "failed") == found
        assert np.array_equal(to_symbols(got.bits, width), (theirs if found else word)[:k])
        statuses.add(got.status)
    assert statuses >= {"corrected", "failed"}


@pytest.mark.parametrize("length", [223, 114, 1])
def test_the_dual_basis_is_that_of_libfec(length):
    library = peer(load_library, "fec", "libfec0")
    data, checks = np.random.default_rng(length).bytes(length), ctypes.create_string_buffer(32)
    library.encode_rs_ccsds(data, checks, 223 - length)
    code = burstfec.code("rs(n=255, k=223, basis=dual)")
    assert code.encode(data) == data + checks.raw
    received = np.frombuffer(data + checks.raw, np.uint8).copy()
    received[:32:2] ^= np.arange(1, 17, dtype=np.uint8) * 15
    assert code.decode(received.tobytes()).data == data


def test_depth_deals_the_symbols_to_rows():
    data = np.random.default_rng(0).integers(0, 256, (223, 5), np.uint8)
    row = burstfec.code("rs(n=255, k=223)")
    rows = [np.frombuffer(row.encode(column.tobytes()), np.uint8) for column in data.T]
    sent = burstfec.code("rs(n=255, k=223, depth=5)").encode(data.tobytes())
    assert sent == np.stack(rows, axis=1).tobytes()


def test_sixteen_wrong_bytes_are_corrected_and_seventeen_reported():
    code = burstfec.code("rs(n=255, k=223)")
    got = code.decode(b"\xff" * 16 + bytes(239))
    assert (got.data, got.status, got.corrected_bits) == (bytes(223), "corrected", 128)
    got = code.decode(b"\xff" * 17 + bytes(238))
    assert (got.data, got.status) == (b"\xff" * 17 + bytes(206), "failed")


@pytest.mark.parametrize(
    "spec", ["rs(n=255, k=223, depth=4)", "rs(n=255, k=223) | matrix(rows=4, cols=255, unit=8)"]
)
def test_at_depth_four_any_64_bytes_may_be_ruined(spec):
    code, data = burstfec.code(spec), random_bits(4 * 223 * 8)
    sent = code.encode(data)
    for start in range(0, 4 * 255 - 63, 3):
        got = code.decode(flipped(sent, np.arange(8 * start, 8 * (start + 64))))
        assert np.array_equal(got.bits, data)


@given(start=st.integers(0, 8 * 223), gap=st.sampled_from([0.0, np.nan]))
def test_a_gap_may_be_twice_as_long_as_a_burst(start, gap):
    code, data = burstfec.code("rs(n=255, k=223)"), random_bits(8 * 223, start)
    values = soft(code.encode(data))
    values[start : start + 2 * code.guarantee.burst + 7] = gap
    assert np.array_equal(code.decode(values).bits, data)
    assert burstfec.code("rs(n=255, k=223, erasures=0)").decode(values).status == "failed"


@pytest.mark.parametrize("scale", [1e-3, 1, 1e3])
@pytest.mark.parametrize("depth", [1, 4])
def test_a_noisy_fade_may_be_twice_as_long_as_a_burst(depth, scale):
    code, rng = burstfec.code(f"rs(n=255, k=223, depth={depth})"), np.random.default_rng(depth)
    data = random_bits(8 * 223 * depth)
    for _ in range(20):
        values = soft(code.encode(data))
        start = rng.integers(len(data))
        values[start : start + 2 * code.guarantee.burst] = 0
        values += rng.normal(0, 0.1, len(values)).astype(np.float32)
        assert np.array_equal(code.decode(values * np.float32(scale)).bits, data)
        assert code.decode((values > 0).astype(np.uint8)).status == "failed"


@pytest.mark.parametrize("start", [79, 80])
@pytest.mark.parametrize("noise", [0.1, 0.15, 0.17, 0.2, 0.25])
def test_a_fade_just_too_long_is_not_miscorrected(noise, start):
    """With no check left, the bit at its edge must not pass for sure if noise has made it large."""
    code, rng = burstfec.code("rs(n=40, k=24)"), np.random.default_rng(0)
    data = random_bits(10_000 * 192)
    values = soft(code.encode(data)).reshape(10_000, -1)
    values[:, start : start + 16 * 8 + 1] = 0
    values += rng.normal(0, noise, values.shape)
    decoded, failed = decode_words(code, values, 192)
    assert (decoded == data.reshape(10_000, -1))[~failed].all()


@pytest.mark.parametrize("spec", ["rs(n=255, k=223)", "rs(n=255, k=239)"])
def test_soft_noise_and_silence_are_not_accepted(spec):
    code = burstfec.code(spec)
    noise = np.random.default_rng(0).normal(size=500 * 2040).astype(np.float32)
    assert code.decode(noise).failed_words == 500
    assert code.decode(np.zeros(2040, np.float32)).status == "failed"


def test_fewer_errors_leave_more_to_detect():
    code = burstfec.code("rs(n=15, k=9, errors=1)")
    assert (code.guarantee.burst, code.guarantee.detects) == (1, 17)
    assert facts(code).random_word_accepted == pytest.approx((1 + 15 * 15) / 16**6)
    assert code.decode(flipped(np.zeros(60, np.uint8), [0, 59])).status == "failed"


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("rs(n=255, k=255)", "less than n"),
        ("rs(n=300, k=280, field=0x11d)", "at most 255"),
        ("rs(n=255, k=223, field=0x11b)", "not primitive"),
        ("rs(n=3, k=1, field=0x7)", "from 3 to 16"),
        ("rs(n=255, k=223, root_step=5)", "as 7 does"),
        ("rs(n=255, k=223, first_root=255)", "at most 254"),
        ("rs(n=255, k=223, basis=dual, field=0x11d)", "field=0x187"),
        ("rs(n=255, k=223, errors=17)", "at most 16"),
        ("rs(n=65535, k=100)", "at most 4096"),
        ("rs(n=65535, k=65000, depth=100)", "at most 64"),
    ],
)
def test_refusals_name_the_cause(spec, cause):
    with pytest.raises(burstfec.SpecError, match=cause):
        burstfec.code(spec)


@pytest.mark.parametrize("spec", ["rs(n=255, k=223)", "rs(n=15, k=7)", "rs(n=40, k=28, depth=3)"])
def test_every_instruction_set_weighs_soft_values_alike(spec, on_every_target):
    code, rng = burstfec.code(spec), np.random.default_rng(1)
    sent = code.encode(rng.integers(0, 2, 40_003, np.uint8)) * 2.0 - 1
    faded = np.repeat(rng.random(len(sent)) < 0.09, 24)[: len(sent)]
    received = np.where(faded, 0, sent) + rng.normal(0, 0.1, len(sent))
    received[rng.integers(0, len(sent), 6)] = 0, 0, np.nan, np.nan, np.inf, -np.inf

    def decoded():
        got = code.decode(received)
        return got.data, got.corrected_bits, got.failures

    *vector, portable = on_every_target(decoded)
    assert all(result == portable for result in vector)
    assert len(portable[2]) < len(code.decode((received > 0).astype(np.uint8)).failures)
