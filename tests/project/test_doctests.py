# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example in a docstring runs."""

import doctest
import importlib

import pytest
from gnuradio import burstfec
from support.helpers import ROOT

SOURCE = ROOT / "python"
MODULES = sorted(
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__")
    for path in SOURCE.rglob("*.py")
    if ">>> " in path.read_text("utf-8")
)


@pytest.mark.parametrize("name", MODULES)
def test_docstring_examples(name):
    module = importlib.import_module(f"gnuradio.{name}")
    result = doctest.testmod(module, extraglobs={"code": burstfec.code})
    assert result.attempted > 0 and result.failed == 0
