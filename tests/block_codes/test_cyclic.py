# SPDX-License-Identifier: GPL-3.0-or-later
"""The cyclic engine against exhaustive search, and the figures of deployed codes."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.core.structure import stages_of
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import bits, flipped, random_bits, vectors
from support.reference_cyclic import bursts, decoding_table, remainder, to_bits

BLOCK = vectors("block")


def words(numbers, n):
    return np.array([to_bits(number, n) for number in numbers], np.uint8).ravel()


@pytest.mark.parametrize("row", BLOCK["table_20_3"], ids=lambda row: f"{row['n']},{row['k']}")
def test_every_burst_of_every_tabulated_code(row):
    n, k = row["n"], row["k"]
    code = burstfec.code(f"cyclic(n={n}, k={k}, wrap={row['cyclic']})")
    assert f"g=0o{row['g']}," in code.spec
    assert code.guarantee.burst == row["l"]
    errors = bursts(n, row["l"], row["cyclic"])
    width = -(-n // 8)
    packed = np.frombuffer(b"".join(e.to_bytes(width, "big") for e in errors), np.uint8)
    noise = np.unpackbits(packed.reshape(-1, width), axis=1)[:, -n:].ravel()
    data = random_bits(k * len(errors))
    got = code.decode(code.encode(data) ^ noise)
    assert np.array_equal(got.bits, data)
    assert got.corrected_bits == noise.sum()


@pytest.mark.parametrize("entry", BLOCK["deployed"], ids=lambda entry: entry["name"])
def test_deployed_codes_have_their_published_figures(entry):
    stem = f"cyclic(g=0o{entry['g']}, n={entry['n']}"
    assert burstfec.code(stem + ")").guarantee.burst == entry["capability"]
    figures = zip(entry["detect_by_l"], entry["accepted_syndromes_by_l"], strict=True)
    for limit, (detects, accepted) in enumerate(figures, 1):
        code = burstfec.code(f"{stem}, burst={limit})")
        assert code.guarantee.detects == detects
        chance = stages_of(code)[0].describe().random_word_accepted
        assert chance * 2 ** (entry["n"] - entry["k"]) == accepted


@pytest.mark.parametrize(
    ("spec", "g", "n", "limit", "wrap"),
    [
        ("cyclic(g=0o2671, n=26, burst=0)", 0o2671, 26, 0, False),
        ("cyclic(g=0o2671, n=26, burst=2)", 0o2671, 26, 2, False),
        ("cyclic(g=0o3551, n=31, burst=5, wrap=true)", 0o3551, 31, 5, True),
        ("cyclic(g=0o1151, n=38, decoder=shortest)", 0o1151, 38, 9, False),
        ("cyclic(g=0o2467, n=15, decoder=shortest, wrap=true)", 0o2467, 15, 10, True),
        ("cyclic(g=0o125, n=8, decoder=shortest, wrap=true)", 0o125, 8, 6, True),
        ("fire(c=7, p=0o23, wrap=true)", 0o23 << 7 ^ 0o23, 105, 4, True),
        ("fire(c=7, p=0o23, n=60, burst=3)", 0o23 << 7 ^ 0o23, 60, 3, False),
        ("fire(c=7, p=0o37, wrap=true)", 0o37 << 7 ^ 0o37, 35, 4, True),
        ("fire(c=6, p=0o23, burst=3, wrap=true)", 0o23 << 6 ^ 0o23, 30, 3, True),
    ],
)
def test_every_syndrome_decodes_as_exhaustive_search_says(spec, g, n, limit, wrap):
    checks = g.bit_length() - 1
    table = decoding_table(g, n, limit, wrap, "shortest" in spec)
    syndromes = range(1 << checks)
    got = burstfec.code(spec).decode(words(syndromes, n))
    expected = [table.get(syndrome, 0) >> checks for syndrome in syndromes]
    assert np.array_equal(got.bits, words(expected, n - checks))
    failed = [failure.start // (n - checks) for failure in got.failures]
    assert failed == [syndrome for syndrome in syndromes if syndrome not in table]


@given(middle=st.integers(1, 2**12) | st.integers(1, 2**200), k=st.integers(1, 300))
def test_check_bits_are_the_remainder_at_any_degree(middle, k):
    g = 2 * middle + 1
    checks = g.bit_length() - 1
    data = random_bits(k, k)
    shifted = int("".join(map(str, data)), 2) << checks
    sent = burstfec.code(f"cyclic(g={g:#x}, k={k}, burst=0)").encode(data)
    assert sent.tolist() == to_bits(shifted | remainder(shifted, g), k + checks)


@given(depth=st.integers(2, 100), length=st.integers(1, 900))
def test_depth_equals_the_generator_in_x_to_that_power(depth, length):
    spread = "+".join(f"x^{power * depth}" for power in (4, 3, 2, 0))
    data = random_bits(length, length)
    wide = burstfec.code(f"cyclic(g={spread}, n={7 * depth})")
    assert wide.guarantee.burst == 2 * depth
    sent = burstfec.code(f"cyclic(g=0o35, n=7, depth={depth})").encode(data)
    assert np.array_equal(sent, wide.encode(data))


@given(burst=st.integers(1, 100), k=st.integers(1, 5000), data=st.data())
def test_a_designed_fire_code_does_what_was_asked(burst, k, data):
    code = burstfec.code(f"fire(burst={burst}, k={k})")
    facts = stages_of(code)[0].describe()
    assert (facts.k, code.guarantee.burst) == (k, burst)
    proved = burstfec.code(f"cyclic(g={facts.generator}, n={facts.n})")
    assert proved.guarantee.burst >= burst
    at = data.draw(st.integers(0, facts.n - burst))
    got = code.decode(flipped(code.encode(np.zeros(k, np.uint8)), slice(at, at + burst)))
    assert (got.bits.any(), got.corrected_bits) == (False, burst)


def test_the_design_finds_the_textbook_code():
    assert burstfec.code("fire(burst=5, k=265)") == burstfec.code("fire(c=9, p=x^5+x^2+1)")


def test_fire_detects_the_longer_bursts_that_it_was_designed_for():
    code = burstfec.code("fire(burst=2, detect=7, k=60)")
    n = code.encoded_length(60)
    longer = [error for error, span in bursts(n, 7).items() if span > 2]
    assert code.decode(words(longer, n)).failed_words == len(longer)


def test_a_miscorrection_is_never_called_clean():
    received = bits(f"{0x2C88815 ^ 0x0FC:026b}")
    got = burstfec.code("cyclic(g=0x5b9, n=26, burst=2)").decode(received)
    assert (got.data.hex(), got.status) == ("b262", "corrected")
    assert burstfec.code("cyclic(g=0x5b9, n=26, burst=0)").decode(received).status == "failed"


def test_one_bad_row_leaves_the_whole_interleaved_word_untouched():
    code = burstfec.code("cyclic(g=0o2671, n=26, burst=1, depth=3)")
    received = flipped(code.encode(np.zeros(48, np.uint8)), [0, 1, 4])
    got = code.decode(received)
    assert (got.status, got.corrected_bits, got.failures) == ("failed", 0, [range(48)])
    assert np.array_equal(got.bits, received[:48])


def test_inverted_parity_makes_silence_fail():
    code = burstfec.code("fire(c=23, p=0o400011, n=224, invert_parity=true)")
    assert code.encode(bytes(23)) == bytes(23) + b"\xff" * 5
    assert code.decode(bytes(28)).status == "failed"
