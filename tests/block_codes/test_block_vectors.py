# SPDX-License-Identifier: GPL-3.0-or-later
"""The known answers for block codes, through arrays and through blocks."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, burstfec
from support.helpers import bits, stored, stream, tag, text, vectors

BLOCK = vectors("block")
CASES = [pytest.param(v, id=v["id"]) for v in BLOCK["vectors"]]


@pytest.mark.parametrize("vector", CASES)
def test_arrays(vector):
    code = burstfec.code(vector["spec"])
    assert text(code.encode(bits(vector["info"]))) == vector["coded"]
    for trial in vector["trials"]:
        got = code.decode(bits(trial["corrupted"]))
        assert (text(got.bits), got.status) == (trial["decoded"], trial["status"])


@pytest.mark.parametrize("vector", CASES)
def test_blocks(vector):
    spec, trials = vector["spec"], vector["trials"]
    assert text(stream(bits(vector["info"]), burstfec.encoder_bb(spec))) == vector["coded"]
    received = np.concatenate([bits(trial["corrupted"]) for trial in trials])
    n = len(vector["coded"])
    frames, status = (
        [tag(start, "n", n) for start in range(0, len(received), n)],
        blocks.message_debug(),
    )
    decoded = stream(
        received, burstfec.decoder_bb(spec, length_tag="n"), tags=frames, status=status
    )
    assert text(decoded) == "".join(trial["decoded"] for trial in trials)
    verdicts = [pmt.to_python(message)["status"] for message in stored(status)]
    assert verdicts == [trial["status"] for trial in trials]


@pytest.mark.parametrize(
    ("spec", "trial"),
    [(v["spec"], trial) for v in BLOCK["vectors"] for trial in v["trials"] if "trace" in trial],
)
def test_fire_decoders_flip_the_traced_burst(spec, trial):
    code, received, trace = burstfec.code(spec), bits(trial["corrupted"]), trial["trace"]
    burst = np.roll(bits(trace["pattern"].zfill(len(received))), trace["q"])
    assert np.array_equal(code.encode(code.decode(received).bits) ^ received, burst)


@pytest.mark.parametrize(("name", "g"), [("pattern", "x^9+1"), ("location", "x^5+x^2+1")])
def test_remainders_are_the_registers_of_the_worked_example(name, g):
    """Its burst is x^2 + ... + x^6, and 279 shifts bring either register back to the start."""
    code = burstfec.code(f"cyclic(g={g}, k=400, burst=0)")
    for shifts, register in enumerate(BLOCK["example_20_2"][f"{name}_register"]):
        sent = code.encode(bits("1111100" + "0" * (279 + shifts - len(register))))
        assert text(sent[::-1][: len(register)]) == register
