# SPDX-License-Identifier: GPL-3.0-or-later
"""The LDPC decoder in noise, in bursts and on bad input."""

import numpy as np
import pytest
from gnuradio import burstfec
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import flipped, random_bits, shared, soft, vectors
from support.ldpc import CCSDS, in_bursts, in_noise, own_spec, words_lost

CURVES = vectors("ldpc")["reference"]["curves"]
MEDIUM = "ldpc(n=2048, k=1024)"
LONG = "ldpc(n=8192, k=4096)"
CHAINS = ["ldpc(n=128, k=64)", MEDIUM, f"{MEDIUM} | shuffle(size=4096)"]


def plain(spec):
    return spec.replace(")", ", bursts=false)", 1)


@pytest.mark.parametrize(
    ("spec", "decibels", "words"),
    [
        (LONG, "0.9", 64),
        (LONG, "1.0", 256),
        (LONG, "1.1", 1024),
        (LONG, "1.2", 4096),
        ("ldpc(n=128, k=64)", "2.5", 4096),
        ("ldpc(n=128, k=64)", "3.0", 16384),
        ("ldpc(n=128, k=64)", "3.5", 32768),
        ("ldpc(n=128, k=64)", "4.0", 131072),
    ],
)
def test_it_is_within_0_15_db_of_aff3cts_curves(spec, decibels, words):
    lost = words_lost(spec, CCSDS[spec]["k"], words, in_noise(float(decibels) + 0.15))
    assert lost <= CURVES[spec]["fer"][decibels] * words


@pytest.mark.parametrize("spec", CCSDS)
def test_each_ccsds_code_corrects_and_counts(spec):
    code, data = burstfec.code(spec), random_bits(8 * CCSDS[spec]["k"] + 11)
    sent = code.encode(data)
    received = in_noise(5.5, code.rate)(sent)
    got = code.decode(received)
    assert np.array_equal(got.bits, data)
    assert got.corrected_bits == np.count_nonzero((received > 0) != sent) > 0
    assert 0 < got.iterations < 60


def test_bursts_15_percent_of_the_time_cost_under_1_percent_of_frames():
    assert words_lost(f"{LONG} | shuffle(size=8192)", 4096, 4096, in_bursts(0.15)) <= 40


def test_measured_bluetooth_errors():
    names = ("beat_1m", "weak_1m", "weak_2m")
    masks = [np.fromfile(shared(f"real/ble_errors/{name}.u8"), np.uint8) for name in names]
    masks = np.pad(np.concatenate(masks).reshape(691, 2040), ((0, 0), (0, 8)))
    spec = f"{MEDIUM} | shuffle(size=2048)"
    assert words_lost(spec, 1024, len(masks), lambda sent: sent ^ masks.ravel()) <= 44


@pytest.mark.parametrize(
    "inner",
    [
        "shuffle(size=8192)",
        "shuffle(size=5000)",
        "matrix(rows=64, cols=128)",
        "forney(branches=31, step=9)",
        "scramble() | shuffle(size=8192)",
        "shuffle(size=2048) | matrix(rows=4, cols=2048)",
    ],
)
def test_it_locates_bursts_through_any_interleaver(inner):
    spec = f"{MEDIUM} | {inner}"
    located, ignored = (words_lost(s, 1024, 256, in_bursts(0.17)) for s in (spec, plain(spec)))
    assert 2 * located < ignored


@pytest.mark.parametrize(("spec", "burst"), [(MEDIUM, 640), ("ldpc(n=1536, k=1024)", 200)])
def test_it_finds_one_long_burst_anywhere_in_a_word(spec, burst):
    n, rng = CCSDS[spec]["n"], np.random.default_rng(1)
    into_burst = np.arange(n) - rng.integers(n - burst, size=(100, 1))
    errors = (into_burst >= 0) & (into_burst < burst) & (rng.random((100, n)) < 0.5)
    spec = f"{spec} | shuffle(size={n})"
    assert words_lost(spec, 1024, 100, lambda sent: sent ^ errors.ravel()) <= 15
    assert words_lost(plain(spec), 1024, 100, lambda sent: sent ^ errors.ravel()) == 100


def test_it_locates_bursts_in_a_short_last_block():
    spec = f"{LONG} | shuffle(size=100000)"
    assert words_lost(spec, 4096, 10, in_bursts(0.19)) == 0
    assert words_lost(plain(spec), 4096, 10, in_bursts(0.19)) >= 5


@pytest.mark.parametrize(
    ("decibels", "gain", "noise_gain"), [(4, 1, 5.6), (5, 0.1, 1), (8, 0, 3)], ids=str
)
@pytest.mark.parametrize("scale", [1e-6, 1e6])
def test_it_locates_impulses_and_fades_in_soft_values(decibels, gain, noise_gain, scale):
    def impair(sent):
        hit = np.arange(len(sent)) * 7 // 13 % 101 < 30
        noise = in_noise(decibels)(sent) - soft(sent)
        values = np.where(hit, gain * soft(sent) + noise_gain * noise, soft(sent) + noise)
        return (scale * values).astype(np.float32)

    spec = f"{MEDIUM} | shuffle(size=2048)"
    located, ignored = (words_lost(each, 1024, 100, impair) for each in (spec, plain(spec)))
    assert 2 * located < ignored


@pytest.mark.parametrize(
    ("spec", "words", "make_channel"),
    [
        ("ldpc(n=128, k=64)", 8192, lambda: in_noise(3)),
        (MEDIUM, 1024, lambda: in_noise(1.1)),
        (MEDIUM, 1024, lambda: burstfec.channel("bsc(p=0.087)").apply),
    ],
)
def test_looking_for_bursts_costs_little_where_there_are_none(spec, words, make_channel):
    k = CCSDS[spec]["k"]
    located, ignored = (words_lost(each, k, words, make_channel()) for each in (spec, plain(spec)))
    assert 50 < located <= 1.15 * ignored


def test_every_instruction_set_locates_the_same_bursts(on_every_target):
    odd = own_spec([(r, c, r * c * 5 % 67) for r in range(3) for c in range(4 + r)], 67)
    cases = []
    for spec in ("ldpc(n=128, k=64)", "ldpc(n=1280, k=1024)", MEDIUM, odd):
        code = burstfec.code(f"{spec} | shuffle(size=3000)")
        hard = in_bursts(0.4 * (1 - code.rate))(code.encode(random_bits(4001)))
        cases += [(code, hard), (code, in_noise(9)(hard))]

    def outputs():
        results = (code.decode(received) for code, received in cases)
        return [(got.data, got.corrected_bits, got.failed_words, got.iterations) for got in results]

    *vector, portable = on_every_target(outputs)
    assert all(result == portable for result in vector)
    assert all(iterations > 10 for *_, iterations in portable)


@given(cuts=st.lists(st.integers(0, 20_000), max_size=6))
def test_chunking_changes_nothing_while_it_locates_bursts(cuts):
    code = burstfec.code("ldpc(n=512, k=256) | forney(branches=17, step=9)")
    received = in_bursts(0.17)(code.encode(random_bits(9000)))
    decoder, whole = code.decoder(), code.decode(received)
    pieces = [decoder.process(piece) for piece in np.split(received, sorted(cuts))]
    assert np.array_equal(np.concatenate([*pieces, decoder.finish()]), whole.bits)
    assert decoder.iterations == whole.iterations


@pytest.mark.parametrize("spec", CHAINS)
@pytest.mark.parametrize("kind", ["noise", "silence", "nan", "infinities", "everything"])
def test_rubbish_fails_within_the_limit_and_passes_untouched(spec, kind):
    code = burstfec.code(spec.replace(")", ", iterations=30)", 1))
    rng = np.random.default_rng(1)
    choices = {
        "noise": rng.normal(size=999),
        "silence": [0],
        "nan": [np.nan],
        "infinities": [np.inf, -np.inf],
        "everything": [np.inf, -np.inf, np.nan, 0, 3e38, -3e38, 1e-44, -1e-44, 1, -1],
    }
    values = rng.choice(choices[kind], 8192).astype(np.float32)
    n = 128 if "128" in spec else 2048
    got = code.decode(values)
    assert (got.status, got.failed_words, got.corrected_bits) == ("failed", 8192 // n, 0)
    assert got.iterations <= 30 * got.failed_words
    in_order = burstfec.deinterleave("shuffle(size=4096)", values) if "|" in spec else values
    assert np.array_equal(got.bits, (in_order > 0).reshape(-1, n)[:, : n // 2].ravel())


@pytest.mark.parametrize("inner", ["", "| rs(n=255, k=223)", "| conv()", "| dqpsk()"])
@pytest.mark.parametrize("spec", CHAINS)
def test_silence_is_not_taken_for_the_word_of_zeros(spec, inner):
    code = burstfec.code(f"{spec} {inner}")
    size = code.encoded_length(4096)
    got = code.decode(np.zeros(size, np.complex64 if code.sends_symbols else np.float32))
    assert got.failed_words >= (64 if "128" in spec else 4)


@pytest.mark.parametrize("spec", CHAINS)
def test_erasures_and_errors_together(spec):
    code, data = burstfec.code(spec), random_bits(4096)
    values = soft(flipped(code.encode(data), slice(5, None, 97)))
    values[::7] = 0
    values[3::70] = np.nan
    got = code.decode(values)
    assert np.array_equal(got.bits, data)
    assert got.status == "corrected"


@pytest.mark.parametrize("spec", [MEDIUM, "ldpc(n=1280, k=1024)"])
def test_a_huge_wrong_value_is_overruled_anywhere(spec):
    code, n, k = burstfec.code(spec), CCSDS[spec]["n"], CCSDS[spec]["k"]
    data = random_bits(n // 16 * k)
    values = soft(code.encode(data))
    values[:: n + 16] *= -1e30
    assert np.array_equal(code.decode(values).bits, data)
    assert code.decode(values).failed_words == 0
