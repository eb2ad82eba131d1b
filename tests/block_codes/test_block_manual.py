# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures in the manual's tables of block codes are the product's."""

import re

from gnuradio import burstfec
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
