# SPDX-License-Identifier: GPL-3.0-or-later
"""Burton, product, concatenated and modified Fire codes."""

import numpy as np
import pytest
from gnuradio import burstfec
from hypothesis import given
from hypothesis import strategies as st
from support.block_codes import decode_words, facts, patterns_of_weight
from support.helpers import flipped, random_bits
from support.reference_cyclic import bursts, remainder, to_bits

PRODUCT = "product(row_g=0o35, col_g=0o171)"
CYCLIC_PRODUCT = "cyclic_product(row_g=0o35, col_g=0o171)"
CONCATENATED = "concatenated(n=7, k=3, first_root=1, inner_g=0o35)"


def burst_patterns(n, limit, wrap=False):
    return np.array([to_bits(error, n) for error in bursts(n, limit, wrap)], np.uint8)


def assert_all_corrected(code, k, patterns):
    data = random_bits(k)
    got = code.decode((code.encode(data) ^ patterns).ravel())
    assert (got.bits.reshape(-1, k) == data).all()
    assert got.failed_words == 0
    return got


@pytest.mark.parametrize(
    ("spec", "n", "k", "burst"),
    [
        ("burton(p=0o45, depth=6)", 930, 870, 26),
        (PRODUCT, 105, 27, 21),
        (CYCLIC_PRODUCT, 105, 27, 18),
        (CONCATENATED, 49, 9, 12),
        ("modified_fire(g=0o2504671)", 63, 44, 6),
        ("modified_fire(g=0o12463471)", 63, 42, 9),
        ("modified_fire(g=0o1700416317, errors=3)", 63, 36, 12),
        ("modified_fire(g=0o1700416317, errors=4)", 63, 36, 9),
    ],
)
def test_left_out_limits_are_the_most_that_work(spec, n, k, burst):
    code = burstfec.code(spec)
    assert (code.encoded_length(k), code.rate, code.guarantee.burst) == (n, k / n, burst)


@pytest.mark.parametrize(
    ("spec", "k", "wrap"),
    [
        ("burton(p=0o13, depth=4)", 60, False),
        ("burton(p=0o37, depth=3)", 36, False),
        ("product(row_g=0o7, col_g=0o35)", 3, False),
        ("cyclic_product(row_g=0o7, col_g=0o35)", 3, True),
        ("cyclic_product(row_g=0o25, row_n=6, col_g=0o35)", 6, True),
        (CONCATENATED, 9, False),
        ("modified_fire(g=0o12463471)", 42, True),
    ],
)
def test_every_burst_is_corrected(spec, k, wrap):
    code = burstfec.code(spec)
    patterns = burst_patterns(code.encoded_length(k), code.guarantee.burst, wrap)
    assert_all_corrected(code, k, patterns)


@pytest.mark.parametrize(("g", "k", "errors"), [(0o2504671, 44, 2), (0o1700416317, 36, 3)])
def test_a_modified_fire_code_takes_any_few_errors(g, k, errors):
    code = burstfec.code(f"modified_fire(g={g:#o}, errors={errors})")
    patterns = np.concatenate([patterns_of_weight(63, 1 + each) for each in range(errors)])
    assert assert_all_corrected(code, k, patterns).corrected_bits == patterns.sum()


@given(seed=st.integers(0, 2**32))
def test_a_burton_word_is_a_multiple_of_g_and_takes_any_subblock(seed):
    code, rng = burstfec.code("burton(p=x^17+x^3+1, n=340)"), np.random.default_rng(seed)
    data = random_bits(rng.integers(1, 307), seed)
    sent = code.encode(data)
    assert remainder(int("".join(map(str, sent)), 2), int(facts(code).generator, 8)) == 0
    wrong = len(sent) - 1 - 17 * rng.integers(len(sent) // 17 + 1) - rng.permutation(17)[:9]
    assert np.array_equal(code.decode(flipped(sent, wrong[wrong >= 0])).bits, data)


@given(seed=st.integers(0, 2**32))
def test_ruined_inner_words_and_short_bursts_are_corrected_together(seed):
    code, rng = (
        burstfec.code("concatenated(n=40, k=30, inner_g=0o171)"),
        np.random.default_rng(seed),
    )
    short = burst_patterns(14, 3)
    errors = short[rng.integers(len(short), size=40)]
    errors[rng.permutation(40)[:5]] = rng.integers(0, 2, (5, 14))
    assert_all_corrected(code, 240, errors.ravel())


def test_corrections_count_channel_bits_when_the_inner_code_goes_wrong():
    errors = np.zeros(49, np.uint8)
    errors[[7, 9, 10]] = 1  # One bit short of the inner codeword 1011100.
    assert assert_all_corrected(burstfec.code(CONCATENATED), 9, errors).corrected_bits == 3


@pytest.mark.parametrize("spec", [PRODUCT, CYCLIC_PRODUCT, CONCATENATED])
def test_a_failed_word_comes_out_as_it_was_received(spec):
    code = burstfec.code(spec)
    k = 9 if spec == CONCATENATED else 27
    words = random_bits(50 * code.encoded_length(k)).reshape(50, -1)
    carriers = {
        PRODUCT: [7 * row + bit for row in range(9) for bit in range(3)],
        CYCLIC_PRODUCT: range(27),
        CONCATENATED: [7 * row + bit for row in range(3) for bit in range(3)],
    }[spec]
    decoded, failed = decode_words(code, words, k)
    assert failed.sum() > 25
    assert np.array_equal(decoded[failed], words[failed][:, carriers])


def test_trapping_with_the_products_generator_corrects_more():
    g = facts(burstfec.code(CYCLIC_PRODUCT)).generator
    assert g == "0o163234732347323510001632351"
    assert burstfec.code(f"cyclic(g={g}, n=105)").guarantee.burst == 37


@pytest.mark.parametrize(
    ("spec", "k"),
    [
        ("burton(p=0o13, n=15)", 9),
        ("product(row_g=0o3, row_n=2, col_g=0o35)", 3),
        ("cyclic_product(row_g=0o3, row_n=2, col_g=0o35)", 3),
        ("concatenated(n=3, k=1, field=0o13, inner_g=0o7)", 3),
        ("modified_fire(g=0o721, errors=1)", 7),
        ("modified_fire(g=0o2467, errors=2)", 5),
        ("rs(n=5, k=2, field=0o13)", 6),
        ("bch(n=16, k=7, extended=true)", 7),
        ("cyclic(g=0o721, n=14, decoder=shortest)", 6),
        ("cyclic(g=0o3551, n=15, burst=5)", 5),
    ],
)
def test_the_chance_of_acceptance_is_the_share_of_all_words(spec, k):
    code = burstfec.code(spec)
    n = code.encoded_length(k)
    words = (np.arange(1 << n)[:, None] >> np.arange(n) & 1).astype(np.uint8)
    accepted = 1 - code.decode(words.ravel()).failed_words / len(words)
    assert facts(code).random_word_accepted == pytest.approx(accepted)


def test_the_chance_is_counted_or_tried_where_no_formula_gives_it():
    dab = facts(burstfec.code("cyclic(g=0o274057, n=88, burst=6)"))
    assert dab.random_word_accepted == pytest.approx((1 + 2604) / 2**16)
    gallager = facts(burstfec.code("cyclic(g=0o45045, wrap=true, decoder=shortest)"))
    assert gallager.random_word_accepted == pytest.approx(0.75, abs=0.005)
    trial = facts(burstfec.code("cyclic(g=0o7164555, decoder=shortest)")).random_word_trial
    accepted, _, tried, *_ = trial.split()
    assert 0.5 < int(accepted) / int(tried) < 1


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("burton(p=0o45, n=154)", "such as 150"),
        ("burton(p=0o45, n=160)", "at most 155"),
        ("burton(p=0o25)", "reducible"),
        ("burton(p=0o3)", "from 2 to 32"),
        ("burton(p=x^31+x^3+1)", "give n"),
        ("product(row_g=0o35, col_g=0o171, col_burst=4)", "at most 3"),
        ("product(row_g=0o35, row_n=4, col_g=0o171)", "no room"),
        ("product(row_g=0o3, row_n=60000, col_g=0o3551)", "at most 1048576"),
        ("cyclic_product(row_g=0o7, col_g=0o171)", "share no factor"),
        ("cyclic_product(row_g=0o35, col_g=0o171, col_n=13)", "full length is 15"),
        ("cyclic_product(row_g=0o35, col_g=0o171, row_errors=2)", "at most 1"),
        ("cyclic_product(row_g=0o3551, col_g=0o16447)", "limit is 512"),
        ("concatenated(n=7, k=6, inner_g=0o35)", "at least 2"),
        ("concatenated(n=7, k=3, inner_g=0o35, inner_burst=3)", "at most 2"),
        ("modified_fire(g=0o2504671, errors=2, burst=7)", "at most 6"),
        ("modified_fire(g=0o2504671, errors=3)", "at most 2"),
        ("modified_fire(g=0o2504671, n=60)", "must be cyclic"),
        ("modified_fire(g=0o75626641375, errors=4)", "bch"),
        ("modified_fire(g=x^65+1, n=130)", "at most 64"),
    ],
)
def test_refusals_name_the_cause(spec, cause):
    with pytest.raises(burstfec.SpecError, match=cause):
        burstfec.code(spec)
