# SPDX-License-Identifier: GPL-3.0-or-later
"""The Viterbi and hybrid decoders of conv, and puncturing."""

import itertools
from functools import partial

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.soft_channels import fades, gaussian, hard_bursts, in_burst
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support.helpers import bits, random_bits, soft, text

BEST_CODES = {
    3: ("7, 5", "7, 7, 5", "7, 7, 7, 5"),
    4: ("17, 15", "17, 15, 13", "17, 15, 15, 13"),
    5: ("35, 23", "37, 33, 25", "37, 33, 27, 25"),
    6: ("75, 53", "75, 53, 47", "75, 71, 67, 53"),
    7: ("171, 133", "175, 145, 133", "163, 147, 135, 135"),
    8: ("371, 247", "367, 331, 225", "357, 313, 275, 235"),
    9: ("753, 561", "711, 663, 557", "745, 733, 535, 463"),
}
SPECS = [f"conv(octal=[{octal}])" for row in BEST_CODES.values() for octal in row] + [
    "conv(polys=[3, 1])",
    "conv(polys=[3, -7])",
    "conv(polys=[79, 108, 55, 90, -127])",
    "conv(octal=[3345, 3613])",
    "conv(polys=[124, 58, 73], k=2)",
    "conv(polys=[93, 118, 75, 42, 95], k=3)",
]
ENDINGS = ("tail", "tailbiting", "truncated")


def with_option(spec, option):
    return burstfec.code(f"{spec[:-1]}, {option})")


def noisy(code, data, sigma, seed=0):
    sent = soft(code.encode(data))
    return sent + np.random.default_rng(seed).normal(0, sigma, len(sent)).astype(np.float32)


def errors(spec, received, data):
    return np.count_nonzero(burstfec.code(spec).decode(received).bits != data)


@pytest.mark.parametrize(
    ("octal", "response"), [("171, 133", "11101111000111"), ("561, 753", "110111111001000111")]
)
def test_a_single_one_shows_the_textbooks_polynomials(octal, response):
    assert text(burstfec.code(f"conv(octal=[{octal}])").encode([1])) == response


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("ending", ["tail", "truncated"])
def test_viterbi_finds_the_likeliest_of_all_code_words(spec, ending):
    code = with_option(spec, f"termination={ending}, decoder=viterbi")
    words = np.array(list(itertools.product((0, 1), repeat=6)), np.uint8)
    signals = np.array([soft(code.encode(word)) for word in words])
    rng = np.random.default_rng(1)
    for _ in range(20):
        signs = rng.choice([-1.0, 1.0], signals.shape[1])
        # Hard bits and erasures are not rounded.
        received = signs * (rng.random(len(signs)) < 0.8)
        assert soft(code.encode(code.decode(received).bits)) @ received == max(signals @ received)

        # These sizes are too alike for any to be clipped. Rounding moves each by at most half a
        # step, and the step of the coarsest of these codes is under 1/12 of the usual size.
        received = signs * rng.uniform(0.5, 1, len(signs))
        got, best = (
            soft(code.encode(code.decode(received).bits)),
            signals[np.argmax(signals @ received)],
        )
        assert (best - got) @ received <= np.abs(best - got).sum() * 0.75 / 24


@pytest.mark.parametrize("spec", SPECS)
def test_every_instruction_set_agrees(spec, on_every_target):
    code, data = burstfec.code(spec), random_bits(2400)
    received = noisy(code, data, 0.9)
    received[: len(received) // 2] = noisy(code, data, 0.4)[: len(received) // 2]
    received[[5, 700, 701, 2000]] = np.nan, np.inf, 0, -1e30

    def decoded():
        got = code.decode(received)
        return got.data, got.corrected_bits

    *vector, portable = on_every_target(decoded)
    assert all(result == portable for result in vector)


@pytest.mark.parametrize("spec", [*SPECS, "conv(polys=[511, 257, 447, 365, 479, 311, 499, 341])"])
def test_the_largest_values_overflow_no_metric(spec, on_every_target):
    """Infinite values all get the greatest cost. The portable path has wider metrics."""
    rng = np.random.default_rng(1)
    cases = []
    for ending, length in itertools.product(ENDINGS, [*range(1, 28), 1300]):
        code = with_option(spec, f"termination={ending}, decoder=viterbi")
        for data in (random_bits(length, length), np.zeros(length, np.uint8)):
            sent = soft(code.encode(data)) * np.float32(np.inf)
            cases += [(code, np.where(rng.random(len(sent)) < p, -sent, sent)) for p in (0, 0.5)]
    *vector, portable = on_every_target(lambda: [code.decode(each).data for code, each in cases])
    assert all(result == portable for result in vector)


def exact_viterbi(polys, values):
    """In floats, with nothing clipped. `values` is [frame][step][output], and frames have tails."""
    memory = max(polys).bit_length() - 1
    registers = np.arange(2 << memory)
    signs = np.array(
        [[(each & poly).bit_count() % 2 for each in range(2 << memory)] for poly in polys]
    )
    metrics = np.full((len(values), 1 << memory), -np.inf)
    metrics[:, 0] = 0
    oldest_bits = []
    for step in values.transpose(1, 0, 2):
        ways = (metrics[:, registers >> 1] + step @ signs).reshape(len(values), 2, -1)
        oldest_bits.append(ways[:, 1] > ways[:, 0])
        metrics = np.maximum(ways[:, 0], ways[:, 1])
    frames, state, backwards = np.arange(len(values)), np.zeros(len(values), int), []
    for oldest in reversed(oldest_bits):
        backwards.append(state & 1)
        state = state >> 1 | oldest[frames, state].astype(int) << (memory - 1)
    return np.array(backwards[: memory - 1 : -1]).T.ravel()


def rayleigh(decibels, rng, sent):
    """After an ideal interleaver, weighted as a demodulator would."""
    gains = rng.rayleigh(0.5**0.5, len(sent))
    return gains * gaussian(decibels, rng, gains * sent)


def slow_fades(rng, sent):
    """The noise fades too, as when a receiver's gain drops."""
    return gaussian(2, rng, sent) * np.where(np.arange(len(sent)) % 2500 < 1000, 0.003, 1)


def three_quarters(rng, sent):
    return gaussian(3, rng, sent, 3 / 4) * np.resize([1, 1, 0, 1, 1, 0], len(sent))


@pytest.mark.parametrize(
    ("polys", "channel"),
    [
        ([79, 109], partial(gaussian, 2)),
        ([79, 109], partial(rayleigh, 4)),
        ([79, 109], slow_fades),
        ([79, 109], three_quarters),
        ([285, 431], partial(gaussian, 1.5)),
        ([359, 439, 373, 335], partial(rayleigh, -1.5)),
    ],
)
def test_rounding_and_clipping_cost_under_ten_percent(polys, channel):
    code, data = burstfec.code(f"conv(polys={polys}, frame=2994)"), random_bits(2994 * 50)
    received = channel(np.random.default_rng(1), soft(code.encode(data)))
    exact = np.count_nonzero(exact_viterbi(polys, received.reshape(50, -1, len(polys))) != data)
    assert exact > 300
    assert errors(code, received, data) < 1.1 * exact


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("ending", ENDINGS)
def test_frames_of_any_length_decode_exactly(spec, ending):
    code = with_option(spec, f"termination={ending}")
    for length in [*range(1, 40), 1017, 1018, 1024, 1145, 1146, 1151, 1152, 1153, 2176]:
        data = random_bits(length, length)
        got = code.decode(code.encode(data), length=length)
        assert np.array_equal(got.bits, data)
        assert got.corrected_bits == 0


@settings(max_examples=150)
@given(
    polys=st.lists(st.integers(-1023, 1023), min_size=2, max_size=2),
    ending=st.sampled_from(ENDINGS),
    length=st.integers(1, 100) | st.integers(1000, 2400),
    sigma=st.sampled_from([0.3, 0.4, 0.6]),
    erased=st.booleans(),
)
def test_the_hybrid_takes_any_invertible_code(polys, ending, length, sigma, erased):
    spec = f"conv(polys={polys}, termination={ending})"
    try:
        code = with_option(spec, "decoder=hybrid")
    except burstfec.SpecError:
        assume(False)
    received = noisy(code, random_bits(length), sigma, length)
    if erased:
        received[::50] = 0
    got, best = code.decode(received), with_option(spec, "decoder=viterbi").decode(received)
    assert np.count_nonzero(got.bits != best.bits) <= length // 200
    assert got.corrected_bits == np.count_nonzero(soft(code.encode(got.bits)) * received < 0)


@pytest.mark.parametrize("decoder", ["auto", "hybrid", "viterbi"])
def test_an_error_anywhere_is_corrected_and_counted(decoder):
    code, data = burstfec.code(f"conv(polys=[79, -109], decoder={decoder})"), random_bits(1300)
    sent = code.encode(data)
    for place in [*range(30), *range(2000, 2330), *range(len(sent) - 40, len(sent) - 9)]:
        received = sent.copy()
        received[[place, place + 9]] ^= 1
        got = code.decode(received)
        assert np.array_equal(got.bits, data)
        assert (got.status, got.corrected_bits) == ("corrected", 2)


def erased_bursts(rng, sent):
    return np.where(in_burst(rng, len(sent)), 0, gaussian(9, rng, sent))


def scattered_erasures(rng, sent):
    return np.where(rng.random(len(sent)) < 0.25, np.nan, gaussian(8, rng, sent))


@pytest.mark.parametrize(
    "channel",
    [lambda *given: gaussian(4, *given), fades, hard_bursts, erased_bursts, scattered_erasures],
)
def test_the_short_cuts_cost_under_five_percent(channel):
    data = random_bits(1 << 23)
    received = channel(np.random.default_rng(1), soft(burstfec.code("conv()").encode(data)))
    full = errors("conv(decoder=viterbi)", received, data)
    assert full > 20
    assert errors("conv(decoder=hybrid)", received, data) <= 1.05 * full
    assert errors("conv(decoder=auto)", received, data) <= 1.05 * full


def test_ties_in_a_burst_of_hard_errors_go_to_the_closer_errors():
    data = random_bits(1 << 20)
    received = burstfec.code("conv()").encode(data)
    in_a_burst = np.arange(len(received)) % 300 < 20
    received ^= in_a_burst & (np.random.default_rng(1).random(len(received)) < 0.2)
    assert errors("conv()", received, data) < 0.95 * errors("conv(decoder=viterbi)", received, data)


def test_neither_chunks_nor_earlier_frames_change_the_short_cuts():
    code, data = burstfec.code("conv(frame=3000)"), random_bits(60_000)
    sent = soft(code.encode(data))
    rng = np.random.default_rng(1)
    sigmas = np.repeat(rng.choice([0.3, 0.55, 0.9], len(sent)), 700)[: len(sent)]
    received = (sent + sigmas * rng.standard_normal(len(sent))).astype(np.float32)
    whole = code.decode(received).bits
    alone = [code.decode(frame).bits for frame in received.reshape(20, -1)]
    assert np.array_equal(np.concatenate(alone), whole)
    decoder = code.decoder()
    chunks = np.split(received, np.sort(rng.integers(0, len(received), 200)))
    assert np.array_equal(np.concatenate([*map(decoder.process, chunks), decoder.finish()]), whole)


@pytest.mark.parametrize("faint", [0, np.nan, 1e-3])
def test_a_clean_syndrome_is_not_trusted_across_faint_values(faint):
    """The faint values spell another code word but for one bit, which a table would mend."""
    code, data = burstfec.code("conv(decoder=hybrid)"), np.zeros(600, np.uint8)
    data[300] = 1
    received = soft(code.encode(data))
    received[np.flatnonzero(received > 0)[1:]] = -faint
    assert np.array_equal(code.decode(received).bits, data)


@pytest.mark.parametrize("scale", [1e-30, 0.05, 127, 1e30])
def test_the_scale_of_noisy_values_changes_nothing(scale):
    code, data = burstfec.code("conv()"), random_bits(50_000)
    for sigma in (0.45, 0.7):
        received = noisy(code, data, sigma)
        assert code.decode(received * np.float32(scale)).data == code.decode(received).data


@pytest.mark.parametrize(("pattern", "sigma"), [("11", 0.79), ("7/8", 0.47)])
def test_errors_do_not_gather_where_windows_meet(pattern, sigma):
    code, data = burstfec.code(f"conv() | puncture(pattern={pattern})"), random_bits(1 << 22)
    wrong = code.decode(noisy(code, data, sigma), length=len(data)).bits != data
    by_place = wrong.reshape(-1, 1024).mean(axis=0)
    assert 0 < np.mean([by_place[:16], by_place[-16:]]) < 1.5 * by_place.mean()


@pytest.mark.parametrize(
    ("rate", "distance"), [("2/3", 6), ("3/4", 5), ("4/5", 4), ("5/6", 4), ("6/7", 3), ("7/8", 3)]
)
def test_the_named_puncturings_have_their_rate_and_free_distance(rate, distance):
    code = burstfec.code(f"conv(octal=[171, 133]) | puncture(pattern={rate})")
    k, n = map(int, rate.split("/"))
    assert code.rate == pytest.approx(k / n)
    weights = (
        code.encode(bits("0" * phase + f"{word:b}")).sum()
        for phase in range(k)
        for word in range(1, 512, 2)
    )
    assert min(weights) == distance


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("conv(polys=[0, 109])", "polynomial of 0"),
        ("conv(polys=[171, 133], length=7)", "wider than length=7"),
        ("conv(polys=[65537, 3])", "longest register"),
        ("conv(polys=[5, 3])", r"catastrophic: the polynomials share the factor x\+1"),
        ("conv(polys=[79])", "2 to 8 polynomials"),
        ("conv(octal=[79, 109])", "not octal"),
        ("conv(k=2)", "k must be less"),
        ("conv(polys=[6, 14], termination=truncated)", "would lose the last"),
        ("conv(polys=[6, 14], decoder=hybrid)", "needs a code with an inverse"),
        ("conv(octal=[133, 171, 165], decoder=hybrid)", "for rate 1/2"),
        ("conv(symbols=12)", "for the table decoders"),
        ("conv() | puncture(pattern=9/10)", "must be a rate"),
        ("conv() | puncture(pattern=000)", "at least one bit"),
        ("conv() | puncture(pattern=10^99999999)", "at most"),
    ],
)
def test_what_cannot_work_is_refused(spec, cause):
    with pytest.raises(burstfec.SpecError, match=cause):
        burstfec.code(spec)
