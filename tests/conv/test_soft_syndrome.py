# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst convolutional codes on soft values."""

import re

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.soft_channels import gaussian, rayleigh
from gnuradio.burstfec.bench.suites.soft import POINTS, TARGET, error_rate
from gnuradio.burstfec.core.structure import chain_of, stages_of, with_hard_decoders
from support.bursts import bursts_at_the_limit
from support.helpers import ROOT, random_bits, soft

FAMILIES = [
    "hagelbarger(n=2, spread=16)",
    "hagelbarger(n=4, spread=2)",
    "bpm(n=3, depth=8)",
    "iwadare1(n=3, depth=4, interleave=bit)",
    "iwadare2(n=3, depth=5)",
    "hsu(n=4, depth=5, interleave=bit)",
    "rodgers(n=5, depth=4)",
    "min_constraint(n=4, depth=4)",
    "single_error(depth=15, interleave=bit)",
    "diffuse(spread=16)",
    "gallager(span=50)",
    "sullivan(span=40)",
    "wyner_ash(m=4)",
]
OTHER_SIZES = [
    *(
        f"{family}(n={n}{depth})"
        for family in ("hagelbarger", "bpm", "iwadare1", "iwadare2", "hsu", "rodgers")
        for n, depth in ((2, ""), (5, ", depth=3"), (3, ", depth=7, interleave=bit"), (16, ""))
    ),
    "bpm(n=32)",
    "min_constraint(n=3)",
    "min_constraint(n=2, taps=[[1, 4]], window=6)",
    "diffuse(spread=2, depth=3, interleave=bit)",
    "diffuse(spread=700)",
    "gallager(span=12, hold=10)",
    "wyner_ash(m=2)",
    "wyner_ash(m=8)",
    "wyner_ash(m=4, depth=2)",
]


def frames(rng, code, count):
    """Some within one window of the decoder, and some over several."""
    for longest in [40, 2 * chain_of(code).soft_latency] * (count // 2):
        data = rng.integers(0, 2, rng.integers(1, longest), np.uint8)
        yield data, soft(code.encode(data))


@pytest.mark.parametrize("spec", FAMILIES + OTHER_SIZES)
def test_the_stated_run_of_erasures_is_filled_and_is_twice_the_burst(spec):
    code, rng = burstfec.code(spec), np.random.default_rng(1)
    run = code.guarantee.erasures
    assert run >= 2 * code.guarantee.burst
    for number, (data, values) in enumerate(frames(rng, code, 24)):
        values *= 10 ** rng.uniform(-2, 2, len(values)) * 10 ** rng.uniform(-20, 20)
        last = max(0, len(values) - run)
        start = (0, last, rng.integers(last + 1))[min(number // 2, 2)]
        values[start : start + run] = rng.choice([0, np.nan])
        got = code.decode(values, length=len(data))
        assert np.array_equal(got.bits, data) and got.status != "failed"


def test_the_manual_gives_each_family_beside_its_limit():
    page = (ROOT / "docs" / "soft-decoding.md").read_text("utf-8")
    rows = re.findall(r"^\| `([^`]+)` \| (\d+) \| (\d+) \| (\d+) \|$", page, re.M)
    convolutional = [row for row in rows if stages_of(row[0])[0].describe().syndrome]
    assert {row[0].split("(")[0] for row in convolutional} == {s.split("(")[0] for s in FAMILIES}
    for spec, burst, erasures, limit in convolutional:
        code = burstfec.code(spec)
        assert (code.guarantee.burst, code.guarantee.erasures) == (int(burst), int(erasures))
        assert shortest_word_span(code) - 1 == int(limit)


def shortest_word_span(code):
    """From the encoder alone: its words, reduced until no two start or end at the same bit."""
    count = 6 * code.latency
    ending = {}
    for word in reversed([code.encode(one) for one in np.eye(count, dtype=np.uint8)]):
        number = int("".join(map(str, word[::-1])), 2)
        while (start := number & -number) in ending:
            number ^= ending[start]
        ending[start] = number
    by_end = {}
    for start in sorted(ending, reverse=True):
        number = ending[start]
        while number.bit_length() in by_end:
            number ^= by_end[number.bit_length()]
        by_end[number.bit_length()] = number
    return min(end + 1 - (number & -number).bit_length() for end, number in by_end.items())


@pytest.mark.parametrize("spec", FAMILIES + OTHER_SIZES)
def test_a_burst_within_the_guarantee_is_corrected_however_loud(spec):
    code, rng = burstfec.code(spec), np.random.default_rng(2)
    held = code.guarantee
    for data, values in frames(rng, code, 16):
        inside, wrong = bursts_at_the_limit(
            rng, len(values), held.burst, held.guard, held.alignment
        )
        low, high = rng.permutation([(0, 0), (0.3, 0.3), (2, 2), (-3, 3), (30, 30)])[0]
        own = 10 ** rng.uniform(low, high, len(values)) * (rng.random(len(values)) > 0.05)
        sizes = np.where(inside, own, rng.uniform(0.5, 1, len(values)))
        got = code.decode(values * sizes * np.where(wrong, -1, 1), length=len(data))
        assert np.array_equal(got.bits, data) and got.status != "failed"


@pytest.mark.parametrize("spec", FAMILIES)
@pytest.mark.parametrize("impulse", [6, 2])
def test_on_impulses_in_noise_it_loses_no_more_than_the_hard_decoder(spec, impulse):
    code, rng, data = burstfec.code(spec), np.random.default_rng(3), random_bits(100_000)
    held, values = code.guarantee, soft(code.encode(data))
    inside, _ = bursts_at_the_limit(rng, len(values), held.burst, 3 * held.guard, held.alignment)
    values = gaussian(7, rng, values, 1) + inside * rng.normal(0, impulse, len(values))
    assert error_rate(code, values, data) <= error_rate(with_hard_decoders(code), values, data)


@pytest.mark.parametrize(
    "spec", [spec for spec in POINTS if stages_of(spec)[0].describe().syndrome]
)
def test_the_error_rates_of_the_benchmark(spec):
    code, rng, data = burstfec.code(spec), np.random.default_rng(4), random_bits(1_000_000)
    sent = soft(code.encode(data))
    for path, decibels in zip((gaussian, rayleigh), POINTS[spec], strict=True):
        assert error_rate(code, path(decibels, rng, sent, code.rate), data) <= TARGET


@pytest.mark.parametrize("spec", FAMILIES)
def test_corrected_is_wrong_no_more_often_than_from_hard_bits(spec):
    code, rng = burstfec.code(spec), np.random.default_rng(5)
    verdicts = {code: [], with_hard_decoders(code): []}
    for decibels in np.linspace(-4, 7, 120):
        data = rng.integers(0, 2, 400, np.uint8)
        values = gaussian(decibels, rng, soft(code.encode(data)), code.rate)
        for decoder, wrong in verdicts.items():
            got = decoder.decode(values, length=len(data))
            wrong += [not np.array_equal(got.bits, data)] * (got.status == "corrected")
    ours, papers = map(np.mean, verdicts.values())
    assert ours < papers / 2


@pytest.mark.parametrize("spec", FAMILIES)
def test_what_is_no_signal_is_never_called_corrected(spec):
    code, rng = burstfec.code(spec), np.random.default_rng(6)
    count = code.encoded_length(20_000)
    noise = rng.normal(size=count)
    for values in (noise, np.copysign(np.inf, noise), np.where(rng.random(count) < 0.7, 0, noise)):
        assert code.decode(values).status in ("unchecked", "failed")
    assert code.decode(np.full(count, np.nan)).status == "failed"


@pytest.mark.parametrize("spec", FAMILIES)
def test_a_stream_lags_by_the_stated_latency_and_does_not_depend_on_its_cuts(spec):
    code, rng, data = burstfec.code(spec), np.random.default_rng(7), random_bits(20_000)
    values = rayleigh(9, rng, soft(code.encode(data)), code.rate)
    decoder, pieces, fed = code.decoder(), [], 0
    for piece in np.split(values, np.sort(rng.integers(len(values), size=300))):
        pieces.append(decoder.process(piece))
        fed += len(piece)
        assert fed - sum(map(len, pieces)) / code.rate <= chain_of(code).soft_latency + 16
    whole = code.decode(values)
    assert np.array_equal(np.concatenate([*pieces, decoder.finish()]), whole.bits)
    assert decoder.corrected_bits == whole.corrected_bits


@pytest.mark.parametrize("spec", FAMILIES)
def test_soft_false_slices_and_changes_nothing_on_the_wire(spec):
    code, data = burstfec.code(spec), random_bits(5000)
    paper = with_hard_decoders(code)
    assert "soft" not in code.spec and "soft=false" in paper.spec
    assert np.array_equal(paper.encode(data), code.encode(data))
    values = gaussian(4, np.random.default_rng(8), soft(code.encode(data)), code.rate)
    assert np.array_equal(paper.decode(values).bits, code.decode((values > 0).view(np.uint8)).bits)
