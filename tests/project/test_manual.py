# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's examples run as printed, also those of every release, and its lists are whole."""

import argparse
import re
import subprocess
import sys

import pytest
from gnuradio import burstfec
from gnuradio.burstfec.cli import build_parser
from support.helpers import ROOT

from tools.store_release import RELEASES, examples, pages

PAGES = pages(ROOT)


def programs(language):
    """Today's and those of every release, each once."""
    found = {}
    for page in [*PAGES, *sorted(RELEASES.glob("*/*.md"))]:
        name = page.name if page in PAGES else str(page.relative_to(RELEASES))
        found.setdefault(examples(page, language), name)
    return [pytest.param(program, id=name) for program, name in found.items() if program]


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("program", programs("python"))
def test_python(program, tmp_path):
    (tmp_path / "example.py").write_text(program)
    run([sys.executable, "example.py"], tmp_path)


@pytest.mark.parametrize("program", programs("bash"))
def test_commands(program, tmp_path):
    """Blocks marked sh install something or need a radio, so only those marked bash are run."""
    (tmp_path / "photo.jpg").write_bytes((ROOT / "LICENSE").read_bytes())
    run(["bash", "-euo", "pipefail", "-c", program], tmp_path)


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\]\(([\w./-]+)", PAGES[0].read_text("utf-8")))
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= linked
    assert all((ROOT / target).exists() for target in linked)


def quoted(page, pattern):
    """What matches `pattern` at the start of a piece of code type."""
    return set(re.findall(rf"`({pattern})", (ROOT / "docs" / page).read_text("utf-8")))


def subcommands(parser):
    """By name, such as "search conv". argparse has no public way to list them."""
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, command in action.choices.items():
                inner = {f"{name} {key}": each for key, each in subcommands(command)}
                yield from (inner or {name: command}).items()


def test_every_command_is_listed_with_options_that_exist():
    page = (ROOT / "docs" / "commands.md").read_text("utf-8")
    commands = dict(subcommands(build_parser()))
    assert [name for name in commands if not re.search(rf"`(burstfec )?{name}\b", page)] == []
    known = {flag for each in commands.values() for flag in each._option_string_actions}
    assert set(re.findall(r"--[a-z][a-z-]*", page)) <= known


def test_every_block_is_listed():
    blocks = {
        name for name in burstfec.__all__ if hasattr(getattr(burstfec, name), "to_basic_block")
    }
    assert "encoder_bb" in blocks
    assert blocks <= quoted("blocks.md", r"\w+")


def test_the_tutorial_lists_the_examples():
    listed = quoted("grc-tutorial.md", r"\w+\.grc")
    assert listed == {path.name for path in (ROOT / "examples").glob("*.grc")}


def test_the_architecture_shows_every_folder_of_the_engines():
    folders = {f"lib/{path.name}" for path in (ROOT / "lib").iterdir() if path.is_dir()}
    assert quoted("architecture.md", r"lib/\w+") == folders


def test_the_architecture_shows_the_layers_that_are_enforced():
    settings = (ROOT / "pyproject.toml").read_text("utf-8")
    layers = re.findall(r'"(.+)"', re.search(r"^layers = \[(.*?)\]", settings, re.M | re.S)[1])
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    assert set(re.findall(r"^\| (\d+) \| `(\w+)` \|", page, re.M)) == {
        (str(height), package)
        for height, layer in enumerate(reversed(layers), 1)
        for package in layer.split(" | ")
    }


@pytest.mark.parametrize("page", ["architecture.md", "adding-a-code.md"])
def test_the_sources_named_for_developers_exist(page):
    named = quoted(page, r"(?:lib|python|tests|include)/[\w./]+")
    assert named and [path for path in named if not (ROOT / path).exists()] == []


def test_adding_a_code_names_every_method_of_a_stage():
    header = (ROOT / "lib" / "core" / "stage.h").read_text("utf-8")
    methods = re.findall(r"virtual [^(~]+ (\w+)\(", header.split("class BURSTFEC_API stage")[1])
    assert "protect" in methods
    assert set(methods) <= quoted("adding-a-code.md", r"\w+")
