# SPDX-License-Identifier: GPL-3.0-or-later
"""The binary block codes on soft values."""

import numpy as np
import pytest
from gnuradio import burstfec

GSM = "fire(c=23, p=0o400011, n=224, invert_parity=true)"
FIRE = "fire(c=9, p=0o45, n=279)"
BCH = "bch(n=255, k=223)"
RDS = "cyclic(g=0o2671, n=26)"

# Spec, information bits in a word, and erasures in a row.
CODES = [
    (GSM, 184, 40),
    (FIRE, 265, 14),
    (BCH, 223, 32),
    (RDS, 16, 10),
    ("cyclic(n=7, k=3)", 3, 4),
    ("cyclic(g=0o2671, n=26, burst=2)", 16, 10),
    ("cyclic(g=0o2671, n=26, burst=0)", 16, 10),
    ("cyclic(g=0o3551, n=31, decoder=shortest)", 21, 10),
    ("cyclic(n=15, k=9, depth=70, wrap=true, invert_parity=true)", 630, 420),
    ("fire(burst=3, detect=9, k=120, depth=5)", 600, 75),
    ("fire(burst=70, k=400, depth=2)", 800, 418),
    ("bch(n=32, k=21, extended=true)", 21, 11),
    ("bch(n=63, k=45, depth=8, errors=2)", 360, 144),
    ("bch(n=63, k=16)", 16, 47),
    ("golay(n=24)", 12, 12),
    ("golay(n=23, g=0o5343, errors=2, invert_parity=true)", 12, 11),
    ("golay(form=matrix)", 12, 9),
    ("burton(p=0o45)", 145, 10),
    ("burton(p=0o45, depth=6)", 870, 60),
    ("modified_fire(g=0o12463471)", 42, 21),
    ("cyclic_product(row_g=0o35, col_g=0o171, depth=2)", 54, 156),
    ("product(row_g=0o35, col_g=0o171)", 27, 46),
    ("product(row_g=0x107, row_n=72, col_g=0o2671, col_n=26, col_burst=4)", 1024, 720),
    ("concatenated(n=255, k=223, inner_g=0o171)", 1784, 447),
    ("concatenated(n=7, k=3, inner_g=0o35)", 9, 30),
]
each_code = pytest.mark.parametrize(("spec", "k", "erasures"), CODES, ids=[c[0] for c in CODES])


@pytest.fixture
def rng():
    return np.random.default_rng(21)


def sliced(spec):
    return spec[:-1] + ", soft=false)"


def send(code, bits, rng):
    data = rng.integers(0, 2, bits, np.uint8)
    return data, code.encode(data).astype(np.float32) * 2 - 1


def run_in(values, length, rng):
    """It may hang over either end."""
    start = rng.integers(1 - length, len(values))
    return values[max(start, 0) : start + length]


def add_noise(values, deviation, rng):
    return values + np.float32(deviation) * rng.standard_normal(values.shape, np.float32)


def at_level(spec, bits, decibels, fading, rng):
    code = burstfec.code(spec)
    data, values = send(code, bits, rng)
    gains = np.ones(len(values), np.complex64)
    if fading:
        gains = burstfec.channel("rayleigh(doppler=0.02)", 1).apply(gains)
    deviation = (2 * code.rate * 10 ** (decibels / 10)) ** -0.5
    return data, abs(gains) * add_noise(abs(gains) * values, deviation, rng)


def with_bursts(spec, k, words, length, damage, deviation, rng):
    data, values = send(burstfec.code(spec), words * k, rng)
    for word in values.reshape(words, -1):
        hit = run_in(word, length, rng)
        hit[:] = damage(hit)
    return data, add_noise(values, deviation, rng)


def outcomes(spec, k, data, values):
    """The status of each word, and whether it is wrong."""
    code, words = burstfec.code(spec), data.reshape(-1, k)
    got = [code.decode(word) for word in values.reshape(len(words), -1)]
    return np.array([g.status for g in got]), (np.array([g.bits for g in got]) != words).any(axis=1)


def lost(spec, k, data, values):
    status, wrong = outcomes(spec, k, data, values)
    return np.count_nonzero(wrong | (status == "failed"))


@each_code
def test_a_run_of_erasures_is_filled_whatever_the_other_sizes(spec, k, erasures, rng):
    code = burstfec.code(spec)
    assert code.guarantee.erasures == erasures >= 2 * code.guarantee.burst
    for trial in range(80):
        data, values = send(code, 2 * k if trial % 2 else rng.integers(1, 2 * k), rng)
        values *= 10 ** rng.uniform(-25, 25) * rng.exponential(size=len(values)) ** (trial % 3)
        run_in(values, erasures, rng)[:] = rng.choice([0, np.nan])
        got = code.decode(values, length=len(data))
        assert got.status in ("corrected", "unchecked")
        assert np.array_equal(got.bits, data)


@pytest.mark.parametrize(
    "spec",
    [
        "fire(burst=170, k=500000)",
        "bch(n=65536, k=65023, extended=true)",
        "cyclic(n=15, k=9, depth=65536)",
    ],
)
def test_the_largest_words_fill_erasures_and_refuse_noise(spec, rng):
    code = burstfec.code(spec)
    data, values = send(code, code._chain.decoded_length(code.latency), rng)
    values[1234 : 1234 + code.guarantee.erasures] = 0
    assert code.guarantee.erasures == len(values) - len(data)
    assert np.array_equal(code.decode(values).bits, data)
    assert code.decode(add_noise(0 * values, 1, rng)).status == "failed"


def loud_burst(code, k, length, rng):
    """No value outside the burst is under half of their median, and many are just at that."""
    data, values = send(code, k if rng.random() < 0.7 else rng.integers(1, k + 1), rng)
    sizes = rng.uniform(1, 1 + rng.exponential(2), len(values))
    sizes[rng.random(len(values)) < rng.uniform(0, 0.4)] = 0
    run_in(sizes, length, rng)[:] = np.nan
    hit = np.isnan(sizes)
    if not hit.all():
        sizes[sizes == 0] = np.median(np.maximum(sizes[~hit], 1)) / 2
        sizes = np.maximum(sizes, np.median(sizes[~hit]) / 2)
    loudness = rng.choice([0, 1e-3, 0.3, 1, 6, 1e9, np.inf], rng.choice([1, hit.sum()]))
    sizes[hit] = loudness * rng.choice([-1, 1], hit.sum(), p=[0.7, 0.3])
    return data, (values * sizes).astype(np.float32)


@each_code
def test_the_guarantee_holds_while_no_other_value_is_faint(spec, k, erasures, rng):
    code = burstfec.code(spec)
    for _ in range(150 if code.guarantee.burst else 0):
        data, values = loud_burst(code, k, code.guarantee.burst, rng)
        got = code.decode(values, length=len(data))
        assert got.status != "failed"
        assert np.array_equal(got.bits, data)
    for _ in range(150):
        data, values = loud_burst(code, k, code.guarantee.detects, rng)
        got = code.decode(values, length=len(data))
        assert got.status == "failed" or np.array_equal(got.bits, data)


@each_code
def test_soft_false_and_values_of_one_size_decode_as_hard_bits(spec, k, erasures, rng):
    code = burstfec.code(spec)
    values = add_noise(send(code, 20 * k + 1, rng)[1], 0.55, rng)
    hard = code.decode((values > 0).astype(np.uint8))
    for got in burstfec.code(sliced(spec)).decode(values), code.decode(np.sign(values)):
        assert np.array_equal(got.bits, hard.bits)
        assert got.failures == hard.failures


@each_code
def test_the_output_depends_on_neither_chunks_nor_scale(spec, k, erasures, rng):
    code = burstfec.code(spec)
    values = add_noise(send(code, 9 * k + 1, rng)[1], 0.5, rng)
    decoder = code.decoder()
    parts = [decoder.process(part * np.float32(2**-40)) for part in np.array_split(values, 23)]
    assert np.array_equal(np.concatenate([*parts, decoder.finish()]), code.decode(values).bits)


@each_code
def test_bad_values_are_never_clean(spec, k, erasures, rng):
    code = burstfec.code(spec)
    data, values = send(code, 30 * k, rng)
    for nothing in 0, np.nan:
        assert code.decode(np.full_like(values, nothing)).status == "failed"
    junk = rng.choice(np.float32([np.inf, -np.inf, np.nan, 1e-44, -3e38, 1]), len(values))
    assert code.decode(junk).status in ("failed", "unchecked")
    values[3] = np.nan
    assert np.array_equal(code.decode(values * np.inf).bits, data)


@each_code
def test_noise_fails_about_as_surely_as_from_hard_bits(spec, k, erasures, rng):
    words = min(1000, 40000 // k)
    data, values = send(burstfec.code(spec), words * k, rng)
    noise = add_noise(0 * values, 1, rng)
    soft, hard = (outcomes(each, k, data, noise)[0] for each in (spec, sliced(spec)))
    passed = np.count_nonzero(hard != "failed")
    chance = 3 * np.sqrt(passed + 1)
    assert np.count_nonzero(soft != "failed") <= 1.15 * passed + chance
    assert np.count_nonzero(soft == "corrected") <= passed + chance


@pytest.mark.parametrize(
    ("spec", "k", "decibels", "fading"),
    [
        (GSM, 184, 5.1, False),
        (GSM, 184, 15, True),
        (FIRE, 265, 6.4, False),
        (FIRE, 265, 21, True),
        (BCH, 223, 5.2, False),
        (BCH, 223, 16.5, True),
    ],
)
def test_one_bit_in_ten_thousand_is_wrong(spec, k, decibels, fading, rng):
    data, values = at_level(spec, 10000 * k, decibels, fading, rng)
    assert np.mean(burstfec.code(spec).decode(values).bits != data) < 1e-4


@each_code
def test_fewer_words_are_lost_in_noise_and_fewer_pass_for_corrected(spec, k, erasures, rng):
    code = burstfec.code(spec)
    data, values = send(code, min(1500, 100000 // k) * k, rng)
    values = add_noise(values, 0.55 if code.rate < 0.7 else 0.43, rng)
    losses, deceits = [], []
    for each in spec, sliced(spec):
        status, wrong = outcomes(each, k, data, values)
        losses.append(np.count_nonzero(wrong | (status == "failed")))
        deceits.append(wrong[status == "corrected"].sum() / max(1, sum(status == "corrected")))
    assert losses[0] <= losses[1] * (0.8 if code.guarantee.burst else 1)
    assert deceits[0] <= deceits[1]


def test_fading_behind_an_interleaver(rng):
    spec = FIRE + " | matrix(rows=50, cols=279)"
    data, values = at_level(spec, 1000 * 265, 18, True, rng)
    code = burstfec.code(spec)
    soft, hard = code.decode(values), code.decode((values > 0).astype(np.uint8))
    assert 10 * np.sum(soft.bits != data) < np.sum(hard.bits != data)


@pytest.mark.parametrize(("spec", "k", "erasures"), CODES[:4])
@pytest.mark.parametrize("deviation", [0.1, 0.25, 0.4])
def test_impulses_cost_no_more_than_from_hard_bits(spec, k, erasures, deviation, rng):
    burst = burstfec.code(spec).guarantee.burst
    sent = with_bursts(spec, k, 600, burst, lambda hit: add_noise(hit, 6, rng), deviation, rng)
    assert lost(spec, k, *sent) <= lost(sliced(spec), k, *sent)


@pytest.mark.parametrize(("spec", "k", "erasures"), CODES[:3])
@pytest.mark.parametrize("deviation", [0.01, 0.05, 0.15])
def test_a_fade_that_leaves_the_noise_is_found(spec, k, erasures, deviation, rng):
    sent = with_bursts(spec, k, 300, erasures - 3, np.zeros_like, deviation, rng)
    assert lost(spec, k, *sent) <= 3


@pytest.mark.parametrize(
    ("erased", "status"), [(12, "corrected"), (16, "corrected"), (40, "unchecked"), (41, "failed")]
)
def test_the_checks_that_are_left_decide_the_status(erased, status, rng):
    code = burstfec.code(GSM)
    for data in np.zeros(184, np.uint8), rng.integers(0, 2, 184, np.uint8):
        values = code.encode(data).astype(np.float32) * 2 - 1
        values[50 : 50 + erased] = 0
        assert code.decode(values).status == status


def test_erasures_that_hide_a_codeword_fail():
    code = burstfec.code("golay(n=24)")
    assert (
        code.decode(code.encode(np.eye(12, dtype=np.uint8)[0]) - np.float32(1)).status == "failed"
    )


def test_an_outer_crc_judges_the_guess(rng):
    code = burstfec.code("crc() | " + FIRE)
    data, values = send(code, 2000, rng)
    values[300:314] = 0
    got = code.decode(values)
    assert (got.status, got.bits.tolist()) == ("corrected", data.tolist())
    values[400] *= -1
    assert code.decode(values).status == "failed"


def test_a_decoder_that_only_detects_changes_no_value(rng):
    code = burstfec.code("fire(c=23, p=0o400011, n=224, burst=0)")
    values = send(code, 184, rng)[1]
    values[7] *= -0.01
    assert code.decode(values).status == "failed"
