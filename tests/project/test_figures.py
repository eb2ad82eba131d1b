# SPDX-License-Identifier: GPL-3.0-or-later
"""The script behind "Choosing a code" runs, and what the chapter reads from it is so."""

import re

import pytest
from gnuradio import burstfec
from support.helpers import ROOT

from tools import figures

PAGE = "".join(
    (ROOT / "docs" / name).read_text("utf-8")
    for name in ("choosing.md", "papers.md", "soft-decoding.md")
)


def test_the_script_draws_every_figure_of_the_chapter(tmp_path, capsys):
    figures.main(["--effort", "0.001", "--workers", "1", "--to", str(tmp_path)])
    shown = set(re.findall(r"\(figures/(.+?)\)", PAGE))
    assert shown == {path.name for path in tmp_path.iterdir()}
    assert all((figures.FOLDER / name).exists() for name in shown)
    printed = capsys.readouterr().out
    for method, row in (("Method I", "I"), ("Method I, feedback", "I, with feedback")):
        stated = re.search(rf"^\| {row} \| `.+` \| (\S+) \|", PAGE, re.MULTILINE)
        found = re.search(rf"\| {method} \| (\S+)", printed)
        assert float(found[1]) == pytest.approx(float(stated[1]), rel=0.5)


def test_the_latencies_in_the_chapter():
    rows = re.findall(r"^\| `(.+)` \| (\d+,\d{3}) \|", PAGE, re.MULTILINE)
    assert len(rows) == 8
    for spec, latency in rows:
        assert f"{burstfec.code(spec.replace(chr(92), '')).latency:,}" == latency
