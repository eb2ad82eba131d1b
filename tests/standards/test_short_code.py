# SPDX-License-Identifier: GPL-3.0-or-later
"""The soft search of block codes as Python has it, against a trial of every error pattern."""

import numpy as np
import pytest
from gnuradio.burstfec.burstfec_python.word_search import ParityChecks
from gnuradio.burstfec.standards.framing.short_code import ShortCode, symbols_of

HAMMING = [3, 5, 6, 7, 4, 2, 1]


def every_pattern(length):
    return np.arange(1 << length)[:, None] >> np.arange(length) & 1 > 0


@pytest.mark.parametrize("guesses", [1, 3, 8, None])
def test_an_answer_is_the_cheapest_and_lies_within_the_guesses(guesses):
    words, patterns = np.random.default_rng(0).standard_normal((200, 7)), every_pattern(7)
    flips, costs = ParityChecks(HAMMING).search(words, most_guesses=guesses)
    for word, got, (cost,) in zip(words, flips, costs, strict=True):
        tried = patterns[np.argsort(patterns @ abs(word))][:guesses]
        fitting = tried[np.bitwise_xor.reduce((tried ^ (word > 0)) * HAMMING, axis=1) == 0]
        assert np.array_equal(got, fitting[0] if len(fitting) else np.zeros(7))
        assert cost == pytest.approx(fitting[0] @ abs(word) if len(fitting) else np.inf)


def test_errors_in_pairs_are_sought_among_the_symbols():
    code, rng = ShortCode("cyclic(g=0o23, n=11, burst=1)", 7), np.random.default_rng(0)
    bits, sizes = rng.random((100, 11)) < 0.5, rng.random((100, 12)) * (rng.random((100, 12)) < 0.9)
    errors, costs = code.search(bits, sizes, in_pairs=True)
    assert not code.syndromes(code.pack(bits) ^ errors).any()
    patterns = every_pattern(12)
    syndromes = code.syndromes(code.pack(patterns[:, 1:] ^ patterns[:, :-1]))
    wanted = code.syndromes(code.pack(bits))
    least = np.where(syndromes == wanted[:, None], sizes @ patterns.T, np.inf).min(axis=1)
    wrong = symbols_of(code.unpack(errors))
    assert costs[:, 0] == pytest.approx(least, abs=1e-5)
    assert np.minimum((wrong * sizes).sum(1), (~wrong * sizes).sum(1)) == pytest.approx(least)


def test_nan_is_erased_and_infinity_is_sure():
    flips, costs = ParityChecks(HAMMING).search([[np.nan, *[np.inf] * 6]])
    assert (flips.tolist(), costs.tolist()) == ([[True] + [False] * 6], [[0]])


@pytest.mark.parametrize(
    ("columns", "shape", "kept", "cause"),
    [
        ([], (1, 0), 1, "no column is 1"),
        ([3, 5, 4, 1], (1, 4), 1, "no column is 2"),
        (HAMMING, (7,), 1, "rows of 7 values"),
        (HAMMING, (2, 6), 1, "rows of 7 values"),
        (HAMMING, (2, 7), 0, "at least one"),
    ],
)
def test_wrong_arguments(columns, shape, kept, cause):
    with pytest.raises(ValueError, match=cause):
        ParityChecks(columns).search(np.ones(shape), kept)
