# SPDX-License-Identifier: GPL-3.0-or-later
"""Other people's transmitters, from I and Q or audio to frames, through the command."""

import json
from collections import Counter

import pytest
from support.helpers import ROOT, shared, vectors
from support.recordings import command_runner

INDEX = ROOT.parent / "shared" / "real" / "iq" / "index.json"
ENTRIES = {each["file"]: each for each in json.loads(INDEX.read_text())} if INDEX.exists() else {}
# The lists hold every word that these settings correct, whatever its odds.
ALWAYS_CORRECT = {"rds": ["--set", "burst=2"], "pocsag": ["--set", "errors=2"]}


# The names are kept here too, so that each recording that is missing counts as a skip.
@pytest.mark.parametrize("name", sorted({*vectors("real_recordings"), *ENTRIES}))
def test_a_recording_gives_its_listed_frames(name, capsys):
    path, entry = shared(f"real/iq/{name}"), ENTRIES[name]
    run = command_runner(capsys)
    flags = [*entry["args"].split(), *ALWAYS_CORRECT.get(entry["standard"], [])]
    printed = run("deframe", entry["standard"], path, *flags, "--json")
    found = Counter(json.loads(line)["hex"] for line in printed.out.splitlines())
    listed = Counter(path.with_suffix(".frames").read_text().split())
    assert listed.total() == entry["listed"]
    assert (found & listed).total() >= entry["least"]
