# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes for scattered errors."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench import liquid
from hypothesis import given
from hypothesis import strategies as st
from support.block_codes import decode_words, facts, patterns_of_weight, peer, to_bits
from support.helpers import flipped, random_bits

# Lin and Costello, Appendix C.
GENERATORS = [
    (7, 4, 1, 0o13),
    (15, 7, 2, 0o721),
    (15, 5, 3, 0o2467),
    (31, 21, 2, 0o3551),
    (31, 11, 5, 0o5423325),
    (63, 45, 3, 0o1701317),
    (127, 113, 2, 0o41567),
    (255, 239, 2, 0o267543),
    (255, 223, 4, 0o75626641375),
]


@pytest.mark.parametrize(("n", "k", "errors", "g"), GENERATORS)
def test_bch_generators_are_the_textbooks(n, k, errors, g):
    known = facts(burstfec.code(f"bch(n={n}, k={k})"))
    assert (known.generator, known.errors) == (oct(g), errors)


@pytest.mark.parametrize(
    ("spec", "corrects", "detects"),
    [
        ("bch(n=15, k=5)", 3, 3),
        ("bch(n=15, k=5, errors=1)", 1, 5),
        ("bch(n=25, k=10)", 3, 3),
        ("bch(n=32, k=21, extended=true)", 2, 3),
        ("bch(n=32, k=21, extended=true, errors=1)", 1, 4),
        ("golay(n=23)", 3, 3),
        ("golay(n=23, g=0o5343, errors=2, invert_parity=true)", 2, 4),
        ("golay(n=24)", 3, 4),
        ("golay(form=matrix)", 3, 4),
    ],
)
def test_every_pattern_is_corrected_or_flagged(spec, corrects, detects):
    code = burstfec.code(spec)
    assert (code.guarantee.burst, code.guarantee.detects) == (corrects, detects)
    k = facts(code).k
    data = random_bits(k)
    sent = code.encode(data)
    for weight in range(1, detects + 1):
        words = sent ^ patterns_of_weight(len(sent), weight)
        decoded, failed = decode_words(code, words, k)
        if weight <= corrects:
            assert (decoded == data).all() and not failed.any()
            assert code.decode(words.ravel()).corrected_bits == weight * len(words)
        else:
            assert failed.all()
            assert np.array_equal(decoded, words[:, k:] if "matrix" in spec else words[:, :k])


@pytest.mark.parametrize(("n", "k"), [(255, 223), (255, 131), (1000, 900), (3240, 3072)])
@given(seed=st.integers(0, 2**32))
def test_long_bch_words_take_their_errors(n, k, seed):
    code, rng = burstfec.code(f"bch(n={n}, k={k})"), np.random.default_rng(seed)
    data = random_bits(k if seed % 2 else rng.integers(1, k), seed)
    sent, most = code.encode(data), facts(code).errors
    for errors in (rng.integers(most), most):
        got = code.decode(flipped(sent, rng.permutation(len(sent))[:errors]))
        assert np.array_equal(got.bits, data)
        assert (got.corrected_bits, got.failed_words) == (errors, 0)


@pytest.mark.parametrize("word", [0x7CD215D8, 0x7A89C197])
def test_pocsags_sync_and_idle_words_are_codewords(word):
    sent = to_bits(word, 32)
    assert np.array_equal(burstfec.code("bch(n=32, k=21, extended=true)").encode(sent[:21]), sent)


def test_the_matrix_form_is_liquid_dsps():
    data = np.packbits(to_bits(np.arange(4096), 12)).tobytes()
    assert burstfec.code("golay(form=matrix)").encode(data) == peer(liquid.Golay).encode(data)


@pytest.mark.parametrize("spec", ["golay(n=24)", "golay(form=matrix)"])
def test_the_golay_code_has_its_weights(spec):
    words = burstfec.code(spec).encode(to_bits(np.arange(4096), 12)).reshape(-1, 24)
    weights, counts = np.unique(words.sum(axis=1), return_counts=True)
    assert dict(zip(weights, counts, strict=True)) == {0: 1, 8: 759, 12: 2576, 16: 759, 24: 1}


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("bch(n=255, k=220)", "k=223 corrects 4 and k=215 corrects 5"),
        ("bch(n=255, k=255)", "no BCH code"),
        ("bch(n=255, k=223, field=0o45)", "at most 31"),
        ("bch(n=255, k=223, errors=5)", "at most 4"),
        ("bch(n=32, k=21, extended=true, depth=2)", "matrix"),
        ("golay(g=0o3551)", "two generators"),
        ("golay(n=23, form=matrix)", "n=24"),
    ],
)
def test_refusals_name_the_cause(spec, cause):
    with pytest.raises(burstfec.SpecError, match=cause):
        burstfec.code(spec)
