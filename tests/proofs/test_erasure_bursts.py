# SPDX-License-Identifier: GPL-3.0-or-later
"""What `verify` proves of LDPC codes, against a plain search on the written-out matrix."""

import json

import numpy as np
import pytest
from gnuradio import burstfec
from support.helpers import cli, random_bits, soft
from support.ldpc import CCSDS, own_spec, parity_checks, peels

SHORT = "ldpc(n=128, k=64)"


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
    assert burstfec.verify("hsu(n=3)").erasures is None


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
