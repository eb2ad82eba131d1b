# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples that put packets over stock modulators. Those with a radio are never started."""

import pytest
import yaml
from support.grc import platform, run_example, versions
from support.helpers import ROOT


def graph_of(name):
    return yaml.safe_load((ROOT / "examples" / f"{name}.grc").read_text())


@pytest.mark.parametrize(
    "path",
    [
        folder / f"packets_{modem}.grc"
        for modem in ("gmsk", "gfsk", "bpsk", "ofdm")
        for folder in versions(f"packets_{modem}")
    ],
    ids=lambda path: f"{path.parent.name}/{path.stem}",
)
def test_the_data_arrives_exactly_through_bursts(path, tmp_path):
    printed = run_example(path, tmp_path)
    words = next(line for line in printed.splitlines() if "bits corrected" in line).split()
    assert words[:2] == ["intact", "11596"] and int(words[3]) > 200


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("packets_usrp", ["source", "encoder", "modulator", "level", "burst", "end"]),
        ("packets_rtlsdr", ["end", "demodulator", "decoder", "sink"]),
    ],
)
def test_the_radio_pair_differs_from_the_gfsk_example_only_in_its_ends(name, row):
    radio, twin = graph_of(name), graph_of("packets_gfsk")
    assert [wire[0] for wire in radio["connections"]] == row[:-1]
    assert [wire[2] for wire in radio["connections"]] == row[1:]
    assert all(wire in twin["connections"] for wire in radio["connections"] if "end" not in wire)

    def shared(graph):
        names = ["spec", *row[1:-1]]
        return {
            b["name"]: (b["id"], b["parameters"]) for b in graph["blocks"] if b["name"] in names
        }

    assert shared(radio) == shared(twin)


def test_no_example_uses_a_deprecated_block():
    for path in (ROOT / "examples").glob("*.grc"):
        for block in graph_of(path.stem)["blocks"]:
            assert "Deprecated" not in platform().blocks[block["id"]].category, path.name
