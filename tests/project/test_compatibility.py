# SPDX-License-Identifier: GPL-3.0-or-later
"""What was released stays: the meaning of specs, the bits on the wire, and saved flowgraphs."""

from support.grc import run_example
from support.helpers import ROOT

from tools import snapshot

RELEASED = snapshot.SNAPSHOT.read_text().splitlines()


def test_every_key_of_a_spec_keeps_its_default_and_choices():
    assert {line for line in RELEASED if line.startswith("spec")} - set(snapshot.specs()) == set()


def test_every_spec_still_sends_the_same_bits():
    lines = [line for line in RELEASED if line.startswith("wire")]
    assert lines and [snapshot.wire(line.split(" ", 2)[2]) for line in lines] == lines


def test_additions_are_deliberate():
    assert snapshot.formats() - set(RELEASED) == set(), "run ./dev run python3 -m tools.snapshot"


def test_a_saved_flowgraph_still_runs(tmp_path):
    assert run_example(ROOT / "tests" / "samples" / "flowgraph_v1.grc", tmp_path).startswith(
        "intact"
    )
