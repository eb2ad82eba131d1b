# SPDX-License-Identifier: GPL-3.0-or-later
"""What was released stays: the meaning of specs, the bits on the wire, and saved flowgraphs."""

import pytest
import yaml
from support.grc import compile_with_grcc, platform, run_example, versions
from support.helpers import ROOT

from tools import snapshot
from tools.store_release import RELEASES

RELEASED = snapshot.SNAPSHOT.read_text().splitlines()
FLOWGRAPHS = sorted(RELEASES.glob("*/*.grc"))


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


@pytest.mark.parametrize("path", FLOWGRAPHS, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_released_flowgraph_names_only_blocks_and_fields_that_exist(path):
    """GRC itself drops an unknown field without a word, and resets an unknown choice."""
    graph = platform().make_flow_graph()
    for saved in yaml.safe_load(path.read_text())["blocks"]:
        if saved["id"].startswith(("burstfec", "variable_burstfec")):
            fields = graph.new_block(saved["id"]).params
            for key, value in saved["parameters"].items():
                assert not fields[key].is_enum() or str(value) in fields[key].options


@pytest.mark.parametrize("release", sorted(RELEASES.iterdir()), ids=lambda folder: folder.name)
def test_the_released_flowgraphs_compile(release, tmp_path):
    """The tests in grc/ compile today's examples, and run every version of them."""
    if changed := [path for path in release.glob("*.grc") if release in versions(path.stem)]:
        compile_with_grcc(changed, tmp_path)
