# SPDX-License-Identifier: GPL-3.0-or-later
"""What `verify` proves of erasures, against plain searches and the real decoders."""

import json

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.proofs.erasure_bursts import filled_erasures
from gnuradio.burstfec.proofs.erasure_limits import erasure_limit
from support.helpers import cli, random_bits, soft
from support.ldpc import CCSDS, own_spec, parity_checks, peels

SHORT = "ldpc(n=128, k=64)"
EXAMPLES = [spec for family in burstfec.families() for spec in family.examples]
FILLING = [spec for spec in EXAMPLES if getattr(burstfec.code(spec).guarantee, "erasures", 0)]
TIGHT = {
    "fire(burst=5, k=265) | matrix(rows=8, cols=279)": 112,
    "fire(burst=5, k=265) | matrix(rows=8, cols=279) | dqpsk()": 109,
    "fire(burst=5, k=265, depth=1000)": 14_000,
    "fire(burst=8, k=20000)": 26,
    "fire(burst=5, k=265, soft=false)": 5,
    "crc() | golay() | scramble()": 12,
    "hagelbarger(n=2, spread=8) | matrix(rows=8, cols=200)": 257,
    "iwadare1(n=2, depth=1001, interleave=bit)": 9009,
    "bpm(n=3, depth=8) | dqpsk()": 47,
    "bpm(n=3, depth=8) | matrix(rows=4, cols=300)": 197,
    "rs(n=255, k=223)": 31 * 8 + 1,
    "rs(n=31, k=22, erasures=0)": 3 * 5 + 1,
    "rs(n=204, k=188) | forney(branches=12, step=17, unit=8)": 191 * 8 + 1,
    "rs(n=204, k=188, erasures=12) | forney(branches=12, step=17, unit=8)": 143 * 8 + 1,
}


@pytest.mark.parametrize(
    ("spec", "lift", "punctured"), [(SHORT, 16, 0), ("ldpc(n=1536, k=1024)", 4, 16)]
)
def test_the_burst_is_that_of_a_plain_search(spec, lift, punctured):
    circulants = [(row, column, shift % lift) for row, column, shift in CCSDS[spec]["circulants"]]
    checks = parity_checks(circulants, lift)
    place = np.arange(checks.shape[1])
    n = len(place) - punctured

    def always_fills(burst):
        masks = ((place >= n) | (place >= at) & (place < at + burst) for at in range(n))
        return all(peels(checks, mask) for mask in masks)

    found = burstfec.verify(own_spec(circulants, lift, punctured)).erasures
    assert always_fills(found.burst) and not always_fills(found.burst + 1)
    assert found.guard == n - 1


@pytest.mark.parametrize(
    "spec",
    [
        SHORT,
        "ldpc(n=128, k=64, iterations=1) | shuffle(size=256)",
        f"{SHORT} | matrix(rows=3, cols=64) | scramble()",
        f"crc(block=32) | {SHORT} | forney(branches=4, step=9)",
    ],
)
def test_the_whole_chain_fills_that_burst_and_no_longer_one(spec):
    code, found = burstfec.code(spec), burstfec.verify(spec).erasures
    data = random_bits(64 * 24)
    sent = soft(code.encode(data))
    rng = np.random.default_rng(1)
    period = found.burst + found.guard
    for start in range(400):
        # The sizes vary wildly, and the bursts come as close together as the claim allows.
        values = sent * rng.lognormal(0, 3, len(sent)).astype(np.float32)
        values[(np.arange(len(sent)) - start) % period < found.burst] = 0
        got = code.decode(values, length=len(data))
        assert np.array_equal(got.bits, data) and got.status != "failed"
    sent[found.unfilled_at : found.unfilled_at + found.burst + 1] = 0
    inner = burstfec.code(spec.removeprefix("crc(block=32) | "))
    assert inner.decode(sent).status == "failed"


def test_nothing_is_claimed_against_errors():
    assert burstfec.code(SHORT).guarantee is None
    assert burstfec.verify(SHORT).claim.burst == 0
    assert burstfec.verify(SHORT, 1, 127).claim.result == "sampled"
    assert burstfec.verify(SHORT, 40, 127).claim.result == "refuted"
    assert burstfec.verify("hsu(n=3)", burst=3).erasures is None


@pytest.mark.parametrize(
    ("inner", "cause"),
    [("shuffle(size=1000001)", "line up"), ("dqpsk()", "no guarantee"), ("conv()", "no guarantee")],
)
def test_what_cannot_be_proved_is_refused(inner, cause):
    with pytest.raises(ValueError, match=cause):
        burstfec.verify(f"{SHORT} | {inner}")


def test_the_command():
    burst = json.loads(cli("verify", SHORT, "--json").stdout)["erasures"]["burst"]
    assert f"fills a burst of {burst} erasures" in cli("verify", SHORT).stdout.decode()


def loses(code, start, run, frame, cases=32):
    """Replays a counter-example without the verifier's help."""
    for seed in range(cases):
        data = np.random.default_rng(seed).integers(0, 2, frame, np.uint8)
        values = code.encode(data) if code.sends_symbols else soft(code.encode(data))
        values.view(np.float32)[start : start + run] = 0
        got = code.decode(values, length=frame)
        if got.status == "failed" or not np.array_equal(got.bits, data):
            return True
    return False


@pytest.mark.parametrize("spec", [*FILLING, *TIGHT])
def test_every_stated_run_is_proved_and_tight(spec):
    code = burstfec.code(spec)
    run = code.guarantee.erasures
    found = filled_erasures(code, run, bursts_proved=True)
    assert (run, found.result) == (TIGHT.get(spec, run), "proved")
    if spec in TIGHT or not code.sends_symbols:
        assert found.longer == "refuted" and loses(code, found.unfilled_at, run + 1, found.frame)


@pytest.mark.parametrize(
    "spec",
    [
        "hagelbarger(n=2, spread=8) | matrix(rows=8, cols=80)",
        "hagelbarger(n=2, spread=8) | forney(branches=4, step=30)",
        "cyclic(n=7, k=3) | ramsey(n1=8, n2=20) | dqpsk(detection=differential)",
        "hsu(n=2) | matrix(rows=3, cols=20) | forney(branches=2, step=150)",
        "wyner_ash(m=4, depth=2) | dqpsk()",
        "diffuse(spread=4) | matrix(rows=64, cols=512)",
    ],
)
def test_a_chain_fills_twice_its_guarantee(spec):
    found = burstfec.verify(spec)
    assert found.erasures.burst >= 2 * found.claim.burst and found.erasures.result == "proved"


@pytest.mark.parametrize("spec", ["golay()", "cyclic(n=15, k=5) | forney(branches=3, step=2)"])
def test_the_limit_is_the_shortest_span_of_all_codewords(spec):
    code, k = burstfec.code(spec), 12
    messages = (np.arange(1, 1 << k)[:, None] >> np.arange(k) & 1).astype(np.uint8)
    spans = [np.ptp(np.flatnonzero(code.encode(np.r_[bits, [0] * 12]))) for bits in messages]
    assert erasure_limit(code).longest == min(spans)


@pytest.mark.parametrize(
    ("spec", "run", "result"),
    [
        ("hsu(n=2)", 5, "proved"),
        ("hsu(n=2)", 10, "refuted"),
        ("hsu(n=2, soft=false)", 9, "refuted"),
        ("golay(form=matrix)", 10, "refuted"),
        ("conv()", 4, "sampled"),
        ("conv()", 14, "refuted"),
        (SHORT, 2, "proved"),
        (SHORT, 64, "refuted"),
    ],
)
def test_a_claim_of_ones_own(spec, run, result):
    printed = cli("verify", spec, "--erasures", run, "--json", expect=int(result == "refuted"))
    found = json.loads(printed.stdout)["erasures"]
    assert (found["burst"], found["result"]) == (run, result)
    if result == "refuted":
        assert loses(burstfec.code(spec), found["unfilled_at"], run, found["frame"])


@pytest.mark.parametrize("run", [0, -1, 1 << 40])
def test_a_run_that_cannot_be_tried_is_refused(run):
    with pytest.raises(ValueError, match="run"):
        burstfec.verify("hsu(n=2)", erasures=run)


@pytest.mark.parametrize("spec", ["single_error(soft=false)", "single_error()", "conv()"])
def test_the_flush_of_an_interleaver_is_no_loss(spec):
    code = burstfec.code(f"{spec} | forney(branches=16, step=8)")
    values = soft(code.encode(np.ones(1, np.uint8)))
    values[-100:] = 0
    got = code.decode(values, length=1)
    assert got.bits.tolist() == [1] and got.status != "failed"
