# SPDX-License-Identifier: GPL-3.0-or-later
"""LDPC matrices and their encoders, against labrador-ldpc's words and plain linear algebra."""

import numpy as np
import pytest
from gnuradio import burstfec
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support.helpers import cli, flipped, random_bits
from support.ldpc import CCSDS, own_spec, parity_checks, rank

SMALL = [[0, 0, 1], [0, 1, 0], [0, 2, 3], [1, 0, 2], [1, 2, 0]]


@pytest.mark.parametrize("spec", CCSDS)
def test_the_ccsds_words_by_name_and_by_circulants(spec):
    entry = CCSDS[spec]
    own = own_spec(entry["circulants"], entry["lift"], entry["punctured"])
    words = [bytes.fromhex(text) for text in entry["codewords"]]
    data = b"".join(word[: entry["k"] // 8] for word in words)
    for code in map(burstfec.code, (spec, own)):
        assert code.encode(data * 5) == b"".join(words) * 5
        got = code.decode(b"".join(words))
        assert (got.data, got.status, got.iterations) == (data, "clean", 0)


@pytest.mark.parametrize("spec", ["ldpc(n=128, k=64)", "ldpc(n=1280, k=1024)"])
def test_a_short_last_word_leaves_out_leading_zeros(spec):
    code, data = burstfec.code(spec), random_bits(37)
    fill = CCSDS[spec]["k"] - len(data)
    whole = code.encode(np.concatenate([np.zeros(fill, np.uint8), data]))
    assert np.array_equal(code.encode(data), whole[fill:])
    got = code.decode(flipped(whole[fill:], [0, 20, 40, 70]))
    assert np.array_equal(got.bits, data)
    assert got.corrected_bits == 4


@st.composite
def matrices(draw):
    """Dense enough to repeat cells. Odd lifts make x^lift + 1 split into different factors."""
    lift = draw(st.sampled_from([1, 3, 7, 12, 15, 21, 32, 33, 63, 65, 96]))
    rows = draw(st.integers(1, 4))
    columns = rows + draw(st.integers(1, 3))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    weights = rng.choice([0, 1, 1, 2, 3], (rows, columns)).clip(max=lift)
    assume(weights.sum(axis=0).all() and (weights.sum(axis=1) > 1).all())
    circulants = [
        (row, column, int(shift))
        for (row, column), weight in np.ndenumerate(weights)
        for shift in rng.choice(lift, weight, replace=False)
    ]
    return circulants, lift


@settings(max_examples=300)
@given(matrices())
def test_a_matrix_is_encoded_exactly_if_its_parity_columns_are_independent(matrix):
    checks = parity_checks(*matrix)
    parity, n = checks.shape
    if rank(checks[:, -parity:]) < parity:
        with pytest.raises(burstfec.SpecError, match="cannot be encoded"):
            burstfec.code(own_spec(*matrix))
        return
    code, data = burstfec.code(own_spec(*matrix)), random_bits(9 * (n - parity))
    words = code.encode(data).reshape(9, n)
    assert np.array_equal(words[:, :-parity].ravel(), data)
    assert not np.any(words @ checks.T % 2)
    assert code.decode(words.ravel()).status == "clean"
    assert code.decode(flipped(words.ravel(), [n - 1])).status != "clean"


def test_the_order_of_circulants_does_not_matter():
    assert burstfec.code(own_spec(SMALL, 5)) == burstfec.code(own_spec(SMALL[::-1], 5))


def test_a_file_names_its_own_matrix(tmp_path):
    entry = CCSDS["ldpc(n=5120, k=4096)"]
    (tmp_path / "in").write_bytes(b"a code of 156 circulants")
    spec = own_spec(entry["circulants"], entry["lift"], entry["punctured"])
    cli("encode", spec, "in", "coded", cwd=tmp_path)
    cli("decode", spec, "coded", "out", cwd=tmp_path)
    assert (tmp_path / "out").read_bytes() == (tmp_path / "in").read_bytes()


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("ldpc()", r"give circulants and lift, or one of these \(n, k\): \(128, 64\)"),
        ("ldpc(n=2048, k=1000)", r"\(2048, 1024\)"),
        ("ldpc(n=128, k=64, lift=16)", "lift needs circulants"),
        ("ldpc(n=128, k=64, iterations=0)", "from 1 to 1000"),
        (f"ldpc(circulants={SMALL})", "lift is missing"),
        (f"ldpc(circulants={SMALL}, lift=5, n=16)", "give n=15"),
        (own_spec([], 5), "1 to 256 circulants"),
        (own_spec([(i % 8, i // 8, 0) for i in range(257)], 1), "1 to 256 circulants"),
        ("ldpc(circulants=[0, 0, 1], lift=5)", "needs a list"),
        (own_spec([[0, 0]], 5), r"must be \[row, column, shift\]"),
        (own_spec([[0, 0, -1]], 5), "from 0 to"),
        (own_spec(SMALL, 3), "shift below the lift of 3"),
        (own_spec(SMALL + SMALL[:1], 5), "given twice"),
        (own_spec([*SMALL, [0, 256, 0]], 5), "256 columns"),
        (own_spec([*SMALL, [0, 4, 0]], 5), "column 3 has no circulant"),
        (own_spec([*SMALL, [2, 3, 0]], 5), "row 2 has 1 circulants"),
        (own_spec([(0, i, 0) for i in range(65)], 5), "a row needs 2 to 64"),
        (own_spec([*SMALL, [2, 0, 0], [2, 1, 0]], 5), "more columns than rows"),
        (own_spec([(0, i, 0) for i in range(33)], 2048), "the limit is 65536"),
        (own_spec(SMALL, 2049), "from 1 to 2048"),
        (own_spec(SMALL, 5, 10), "less than the 10 parity bits"),
        (own_spec([[0, 0, 0], [0, 1, 0], [0, 1, 1], [0, 1, 2]], 5, 4), "so many punctured bits"),
        (own_spec([[0, 0, 0], [0, 1, 0], [0, 1, 1]], 5), "singular"),
    ],
)
def test_a_wrong_matrix_is_refused_with_the_cause(spec, cause):
    with pytest.raises(burstfec.SpecError, match=cause):
        burstfec.code(spec)
