# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
from gnuradio import burstfec
from hypothesis import given, settings
from hypothesis import strategies as st
from support.helpers import random_bits
from support.turbo import TURBO, over_the_path, stretches


def frames_lost(bits, count, snr_db, spec=TURBO, bursts=lambda size, seed: {}, **path):
    code, lost = burstfec.code(spec), 0
    for seed in range(count):
        data = random_bits(bits, seed)
        sent = code.encode(data)
        received = over_the_path(sent, snr_db, seed, **path, **bursts(len(sent), seed))
        got = code.decode(received * np.float32(10.0 ** (seed % 13 - 6)), length=bits)
        lost += not np.array_equal(got.bits, data)
    return lost


def impulses(length, up_db=15):
    def bursts(size, seed):
        return {"noise_gain": 10 ** (up_db / 20 * stretches(size, length, 0.2, seed))}

    return bursts


def test_long_frames_come_through_at_1_7_db():
    assert frames_lost(8190, 200, 1.7) <= 2


def test_short_frames_come_through_at_3_db():
    assert frames_lost(288, 2000, 3) <= 20


@pytest.mark.parametrize("length", [10, 100, 1638])
def test_frames_come_through_at_4_db_with_impulses_a_fifth_of_the_time(length):
    assert frames_lost(8190, 100, 4, bursts=impulses(length)) <= 1


@pytest.mark.parametrize(("length", "up_db"), [(1, 15), (100, 60), (100, 200)])
def test_lone_impulses_and_huge_ones_are_found_too(length, up_db):
    assert frames_lost(8190, 10, 6, bursts=impulses(length, up_db)) == 0


@pytest.mark.parametrize("up_db", [3, 10, 40])
def test_a_pulsed_carrier_is_not_taken_for_signal_but_a_step_in_gain_is(up_db):
    def carrier(size, seed):
        sent = burstfec.code(TURBO).encode(random_bits(8190, seed))
        tone = 10 ** (up_db / 20) * np.exp(1j * seed * np.arange(size))
        return {"gain": 1 + stretches(size, 100, 0.2, seed) * tone / sent}

    def step(size, seed):
        gain = np.where(np.arange(size) > (0.4, 0.6)[seed % 2] * size, 10 ** (up_db / 20), 1)
        return {"gain": gain, "noise_gain": gain}

    assert frames_lost(8190, 6, 6, bursts=carrier) == 0
    assert frames_lost(8190, 6, 6, bursts=step) == 0


@pytest.mark.parametrize("depth", [0, 0.1, np.nan])
def test_a_fade_may_take_three_tenths_of_a_block(depth):
    def fade(size, seed):
        return {"gain": np.where(stretches(size, 0.3 * size, 0.3, seed), depth, 1)}

    assert frames_lost(8190, 10, 8, bursts=fade) == 0


@pytest.mark.parametrize("path", [{"wander": 6}, {"drift": 2}, {"drift": -30}], ids=str)
@pytest.mark.parametrize("pi4", [False, True])
def test_the_carrier_is_learnt(path, pi4):
    assert frames_lost(8190, 5, 2.5, TURBO.replace("()", f"(pi4={pi4})"), **path) == 0


CODES = [
    "conv(octal=[171, -133])",
    "conv(octal=[15, 17], frame=333)",
    "conv(octal=[15, 17], termination=truncated)",
    "conv(octal=[23, 35], termination=truncated, frame=500)",
    "conv(octal=[133, 171, 165], termination=tailbiting, frame=40)",
    "conv(octal=[23, 35], termination=tailbiting, frame=2500)",
    "conv(octal=[23, 35], termination=tailbiting)",
    "conv(octal=[7, 5, 7, 5])",
    "conv(polys=[124, 58, 73], length=7, k=2)",
    "conv(octal=[23, 35]) | puncture(pattern=3/4)",
]
ORDERS = [
    "shuffle(size=2001) | ",
    "shuffle(size=50) | ",
    "matrix(rows=33, cols=47) | ",
    "matrix(rows=16, cols=9, unit=8) | ",
    "forney(branches=12, step=5) | ",
    "ramsey(n1=30, n2=71) | ",
    "",
]


@settings(max_examples=200)
@given(
    inner=st.sampled_from(CODES),
    order=st.sampled_from(ORDERS),
    length=st.integers(1, 40) | st.integers(990, 1030) | st.integers(1, 9000),
    chunk=st.integers(30, 3000),
)
def test_any_shape_of_chain_gives_back_any_length(inner, order, length, chunk):
    code, data = burstfec.code(f"{inner} | {order}dqpsk(iterations=9)"), random_bits(length, chunk)
    sent = code.encode(data)
    clean = code.decode(sent * np.complex64(3 - 1j))
    assert np.array_equal(clean.bits[:length], data)
    assert not clean.bits[length:].any()
    assert (clean.status, clean.corrected_bits) == ("unchecked", 0)

    received, decoder = over_the_path(sent, 4, chunk), code.decoder()
    whole = code.decode(received)
    parts = [decoder.process(received[at : at + chunk]) for at in range(0, len(sent), chunk)]
    assert np.array_equal(np.concatenate([*parts, decoder.finish()]), whole.bits)
    assert (decoder.status, decoder.iterations) == (whole.status, whole.iterations)


@pytest.mark.parametrize(
    ("spec", "snr_db"),
    [
        ("conv(octal=[7, 5]) | shuffle(size=4001) | dqpsk()", 2.5),
        ("conv(octal=[7, 5], frame=777) | shuffle(size=4096) | dqpsk()", 2.5),
        ("conv(octal=[7, 5], termination=tailbiting, frame=100) | shuffle(size=4096) | dqpsk()", 3),
        ("conv(octal=[7, 5]) | puncture(pattern=3/4) | shuffle(size=8192) | dqpsk()", 5.5),
        ("conv() | matrix(rows=128, cols=128) | dqpsk(iterations=20)", 4),
        ("conv() | forney(branches=31, step=4) | dqpsk(iterations=20)", 4),
    ],
)
def test_a_stream_is_as_safe_at_the_seams_as_between_them(spec, snr_db):
    assert frames_lost(200_000, 1, snr_db, spec) == 0


def test_a_regular_interleaver_does_not_settle_on_errors_that_swing_between_rows():
    spec = "conv() | matrix(rows=128, cols=128) | dqpsk(iterations=40)"
    assert frames_lost(8186, 100, 3, spec) <= 8


def test_a_strong_signal_takes_one_pass_and_its_errors_are_counted():
    code, data = burstfec.code(TURBO), random_bits(3 * 8192 - 2)
    sent = code.encode(data)
    received = over_the_path(sent, 11, 0, wander=0)
    plain = burstfec.code("dqpsk(detection=differential)")
    got = code.decode(received)
    assert np.array_equal(got.bits, data)
    assert (got.status, got.iterations) == ("corrected", 3)
    wrong = np.count_nonzero(plain.decode(received).bits != plain.decode(sent).bits)
    assert got.corrected_bits == pytest.approx(wrong, abs=2)


def hopeless(kind, count):
    rng = np.random.default_rng(0)
    if kind == "noise":
        return rng.standard_normal(2 * count).astype(np.float32).view(np.complex64)
    if kind == "extremes":
        values = np.float32([np.nan, np.inf, -np.inf, 3e38, -3e38, 1e-44, 0, 1])
        return rng.choice(values, 2 * count).view(np.complex64)
    return np.full(count, kind, np.complex64)


@pytest.mark.parametrize("kind", ["noise", "extremes", 0, np.nan, np.inf])
@pytest.mark.parametrize("symbols", [291, 8193])
@pytest.mark.parametrize("limit", [1, 3, 40])
def test_hopeless_input_fails_within_the_limit(kind, symbols, limit):
    code = burstfec.code(TURBO.replace("()", f"(iterations={limit})"))
    got = code.decode(hopeless(kind, symbols))
    assert got.status == "failed"
    assert 1 <= got.iterations <= min(limit, 30)
    assert len(got.bits) == symbols - 3


def test_only_the_ruined_block_of_a_stream_is_lost():
    code, data = burstfec.code(TURBO), random_bits(3 * 8192 - 2)
    received = over_the_path(code.encode(data), 3, 0)
    received[8193:16385] = hopeless("noise", 8192)
    got = code.decode(received)
    assert got.failed_words == 1
    wrong = np.flatnonzero(got.bits != data)
    assert wrong.min() > 8192 - 20
    assert wrong.max() < 2 * 8192 + 20


@pytest.mark.parametrize("inner", ["conv(octal=[7, 5])", "conv()", CODES[7], CODES[8]])
def test_every_instruction_set_agrees_at_the_threshold(inner, on_every_target):
    code = burstfec.code(f"{inner} | shuffle(size=1500) | dqpsk(iterations=12)")
    sent = code.encode(random_bits(1400))
    loud = 1 + 4 * stretches(len(sent), 30, 0.1, 0)
    inputs = [over_the_path(sent, snr_db, 0, drift=9, noise_gain=loud) for snr_db in (-1, 2, 5)]

    def outputs():
        return [(got.data, got.iterations, got.corrected_bits) for got in map(code.decode, inputs)]

    *vector, portable = on_every_target(outputs)
    assert all(result == portable for result in vector)


def test_released_chains_keep_their_text_and_their_decoder():
    code = burstfec.code("conv() | matrix(rows=8, cols=64) | dqpsk()")
    assert code.spec.endswith("| dqpsk(pi4=false, detection=coherent)")
    sent = code.encode(random_bits(500))
    assert code.decode(sent).iterations == 0
    turbo = burstfec.code("conv() | matrix(rows=8, cols=64) | dqpsk(iterations=5)")
    assert np.array_equal(turbo.encode(random_bits(500)), sent)


def test_no_iterations_turns_it_off():
    code, data = burstfec.code(TURBO.replace("()", "(iterations=0)")), random_bits(500)
    got = code.decode(code.encode(data))
    assert np.array_equal(got.bits, data)
    assert got.iterations == 0


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("dqpsk(iterations=3)", "needs conv before"),
        ("bch(n=63, k=45) | shuffle(size=63) | dqpsk(iterations=3)", "needs conv before"),
        ("conv(octal=[2335, 3661]) | shuffle(size=99) | dqpsk()", "11 bits.*iterations=0"),
        ("conv() | matrix(rows=2000, cols=2000) | dqpsk(iterations=3)", "limit is 1048576"),
        ("conv(termination=tailbiting, frame=3) | shuffle(size=99) | dqpsk()", "as the register"),
        # The data 1010... is sent as zeros.
        ("conv(octal=[7, 5]) | puncture(pattern=2/3) | shuffle(size=99) | dqpsk()", "catastrophic"),
    ],
)
def test_what_cannot_be_iterated_is_refused_with_the_cause(spec, cause):
    with pytest.raises(burstfec.SpecError, match=cause):
        burstfec.code(spec)


@pytest.mark.parametrize("octal", [[7, 5], [5, 7], [15, 17], [23, 35], [171, 133], [561, 753]])
@pytest.mark.parametrize("kept", range(2, 8))
def test_a_punctured_code_is_refused_or_decodes_a_perfect_channel(octal, kept):
    outer = f"conv(octal={octal}) | puncture(pattern={kept}/{kept + 1}) | shuffle(size=4096)"
    try:
        code = burstfec.code(f"{outer} | dqpsk()")
    except burstfec.SpecError as error:
        assert "catastrophic" in str(error)
        code = burstfec.code(f"{outer} | dqpsk(iterations=0)")
    data = np.random.default_rng(kept).integers(0, 2, 12_000, np.uint8)
    assert np.array_equal(code.decode(code.encode(data)).bits[: len(data)], data)
