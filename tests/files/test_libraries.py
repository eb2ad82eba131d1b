# SPDX-License-Identifier: GPL-3.0-or-later
"""Every list of packages asks for the same libraries, and one that is too old is named."""

import importlib
import re
from pathlib import Path

import pytest
from gnuradio.burstfec.files.libraries import LOWEST
from support.helpers import ROOT
from support.recordings import command_runner

NAMES = {"matplotlib-base": "matplotlib", "pysoundfile": "soundfile", "yaml": "pyyaml"}


def listed(path, section):
    """The lowest version of each package, or "" for any."""
    text = re.search(section, (ROOT / path).read_text(), re.DOTALL)[1].replace("python3-", "")
    found = re.findall(r"([a-z][\w-]*)(?: ?\(?>= ?([\d.]+))?", text)
    return {NAMES.get(name, name): version for name, version in found}


WHEEL = listed("pyproject.toml", r"\ndependencies = \[(.*?)\]")


@pytest.mark.parametrize(
    ("path", "section"),
    [
        ("conda/recipe.yaml", r"\n  run:(.*?)\n\n"),
        ("cmake/debian_package.cmake", r"_DEPENDS(.*?)\)\n"),
        ("tools/setup.sh", r"conda_packages=\((.*?)\n\)"),
    ],
)
def test_the_lists_agree(path, section):
    assert WHEEL.items() <= listed(path, section).items()


def test_the_code_asks_for_the_same_versions():
    stated = WHEEL | listed("pyproject.toml", r"\nsigmf = \[(.*?)\]")
    assert {name: stated[name.replace("_", "-")] for name in LOWEST} == LOWEST
    assert WHEEL.keys() <= listed("tools/setup.sh", r"debian_packages=\((.*?)\n\)").keys()
    assert WHEEL["numpy"] == WHEEL["scipy"] == ""


@pytest.mark.parametrize(
    ("name", "version", "command"),
    [
        ("sigmf", "1.9.1", "tx a.txt --to a.sigmf"),
        ("soundfile", "0.10.3", "tx a.txt --to a.wav"),
        ("charset_normalizer", "1.4.1", "analyze a.txt"),
    ],
)
def test_a_library_that_is_too_old_is_named(tmp_path, monkeypatch, capsys, name, version, command):
    monkeypatch.chdir(tmp_path)
    Path("a.txt").write_text("1\n5\n")
    monkeypatch.setattr(importlib.import_module(name), "__version__", version)
    said = command_runner(capsys)(command, expect=2).err
    assert f"{name}, {LOWEST[name]} or later, not {version}" in said
