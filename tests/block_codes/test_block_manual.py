# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures in the manual's tables of block codes are the product's."""

import re

import numpy as np
from gnuradio import burstfec
from gnuradio.burstfec.core.structure import chain_of
from support.block_codes import facts
from support.helpers import ROOT

PAGE = (ROOT / "docs" / "block-codes.md").read_text(encoding="utf-8")


def test_rates_and_bursts():
    rows = re.findall(r"\| `([^`]+)` \| (0\.\d+) \| (\d+) \|$", PAGE, re.MULTILINE)
    assert len(rows) == 10
    for spec, rate, burst in rows:
        code = burstfec.code(spec)
        assert (f"{code.rate:.3f}", code.guarantee.burst) == (rate, int(burst))


def test_chances_of_acceptance():
    rows = re.findall(r"^\| `([^`]+)` \| ([\d.e-]+) \|$", PAGE, re.MULTILINE)
    assert len(rows) == 7
    for spec, chance in rows:
        assert f"{facts(burstfec.code(spec)).random_word_accepted:.2g}" == chance


def shortest_span(code, k):
    """Of any codeword. Rows whose first bits differ, and whose last bits do, include that word."""
    words = code.encode(np.eye(k, dtype=np.uint8).ravel()).reshape(k, -1)
    words ^= code.encode(np.zeros(k, np.uint8))
    rows = [int.from_bytes(np.packbits(word).tobytes(), "big") for word in words]
    for end in int.bit_length, lambda row: row & -row:
        by_end = {}
        for row in sorted(rows):
            rest = row
            while end(rest) in by_end:
                rest ^= by_end[end(rest)]
            by_end[end(rest)] = rest
        rows = by_end.values()
    return min((row // (row & -row)).bit_length() for row in rows)


def test_erasures_and_their_limits():
    rows = re.findall(r"^\| `([^`]+)` \|[^|]+\| (\d+) \| (\d+) \| (\d+) \|$", PAGE, re.MULTILINE)
    assert len(rows) == 11
    for spec, *figures in rows:
        code = burstfec.code(spec)
        limit = shortest_span(code, chain_of(code).decoded_length(code.latency)) - 1
        assert [code.guarantee.burst, code.guarantee.erasures, limit] == list(map(int, figures))
