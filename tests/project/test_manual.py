# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples in the README and the manual run as they are printed."""

import re
import subprocess
import sys

import pytest
from support.helpers import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if examples(page, language)]


def run(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("page", pages_with("python"))
def test_python(page, tmp_path):
    (tmp_path / "example.py").write_text("\n".join(examples(page, "python")))
    run([sys.executable, "example.py"], tmp_path)


@pytest.mark.parametrize("page", pages_with("bash"))
def test_commands(page, tmp_path):
    """Blocks marked sh install something or need a radio, so only those marked bash are run."""
    (tmp_path / "photo.jpg").write_bytes((ROOT / "LICENSE").read_bytes())
    run(["bash", "-euo", "pipefail", "-c", "\n".join(examples(page, "bash"))], tmp_path)


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\]\(([\w./-]+)", PAGES[0].read_text("utf-8")))
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= linked
    assert all((ROOT / target).exists() for target in linked)
