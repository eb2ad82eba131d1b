# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from gnuradio import blocks, burstfec, gr
from gnuradio.burstfec.standards.catalog import standard
from gnuradio.burstfec.standards.framing.standard import configure
from support.helpers import cli, flipped, json_lines, random_bits, shared, soft, stored, unpack_pdu
from support.reference_cyclic import remainder, to_bits

OFFSETS = {"A": 0x0FC, "B": 0x198, "C": 0x168, "C'": 0x350, "D": 0x1B4}


def broadcast(groups):
    """The words of some groups of both versions, and their bits."""
    words = np.random.default_rng(0).integers(1 << 16, size=(groups, 4)).tolist()
    sent = []
    for group in words:
        for word, name in zip(
            group, ["A", "B", "C'" if group[1] & 0x800 else "C", "D"], strict=True
        ):
            sent += to_bits(word << 10 | remainder(word << 10, 0x5B9) ^ OFFSETS[name], 26)
    return [f"{word:04x}" for group in words for word in group], np.array(sent, np.uint8)


def find(bits, pieces=1, **settings):
    finder = configure(standard("rds"), settings).finder()
    frames = [f for piece in np.array_split(soft(bits), pieces) for f in finder.process(piece)]
    return frames + finder.finish()


def delivered(frames):
    return [frame.data.hex() for frame in frames if frame.status != "failed"]


@pytest.mark.parametrize("inverted", [0, 1])
@pytest.mark.parametrize("start", [0, 1, 26, 60])
def test_blocks_are_found_from_any_start_and_in_either_polarity(start, inverted):
    words, sent = broadcast(5)
    assert delivered(find(sent[start:] ^ inverted)) == words[-(-start // 26) :]


@pytest.mark.parametrize(("limit", "status"), [(0, "failed"), (2, "failed"), (3, "corrected")])
def test_the_burst_limit(limit, status):
    frames = find(flipped(broadcast(5)[1], [213, 215]), burst=limit)
    assert [frame.status for frame in frames] == ["clean"] * 8 + [status] + ["clean"] * 11


def test_a_corrected_block_at_the_very_end_is_not_lost():
    words, sent = broadcast(3)
    store, graph, block = blocks.message_debug(), gr.top_block(), burstfec.deframer("rds", burst=2)
    graph.connect(blocks.vector_source_b(flipped(sent, [-20]).tolist()), block)
    graph.msg_connect(block, "out", store, "store")
    graph.run(17)
    pdus = [unpack_pdu(message) for message in stored(store)]
    assert [data.tobytes().hex() for _, data in pdus] == words
    assert (pdus[-1][0]["status"], pdus[-1][0]["pos"], block.corrected_bits()) == (
        "corrected",
        286,
        1,
    )


@pytest.mark.parametrize("slip", [-3, -1, 1, 26])
def test_a_slip_costs_one_block_and_invents_none(slip):
    words, sent = broadcast(20)
    at = 40 * 26 + 13
    got = delivered(find(np.r_[sent[:at], random_bits(max(slip, 0)), sent[at - min(slip, 0) :]]))
    assert got in (words, words[:40] + words[41:])


@pytest.mark.parametrize("blocks_lost", [3, 12, 200])
def test_the_flywheel_carries_through_noise(blocks_lost):
    words, sent = broadcast(100)
    sent[26 * 40 : 26 * (40 + blocks_lost)] = random_bits(26 * blocks_lost, 3)
    frames = find(sent)
    assert delivered(frames) == words[:40] + words[40 + blocks_lost :]
    assert find(sent, pieces=777) == frames


def test_corrected_blocks_ahead_of_the_first_clean_one_are_reported():
    words = [word for group in range(6) for word in (0x3222, group, 0x1234, 0x5678)]
    sent = standard("rds").frame(word.to_bytes(2, "big") for word in words)
    frames = find(np.r_[random_bits(200), flipped(sent, range(5, 7 * 26, 26))], burst=2)
    assert delivered(frames) == [f"{word:04x}" for word in words]


def test_ten_minutes_of_noise_give_nothing():
    assert find(random_bits(712_500)) == []


@pytest.mark.parametrize(("name", "groups"), [("pr2", 709), ("krakow", 284), ("zet", 722)])
def test_real_broadcasts(name, groups):
    path = shared(f"real/rds/{name}.u8")
    known = json.loads(path.with_suffix(".json").read_text())
    allowed = {(f["pos"], f["status"], f["hex"]) for f in known["frames"] if 0 <= f["span"] <= 2}
    lines = json_lines(cli("deframe", "rds", path, "--set", "burst=2", "--json"))
    got = {(line["pos"], line["status"], line["hex"]) for line in lines if line["hex"]}
    assert got >= allowed
    places = {pos for pos, _, _ in got}
    starts = (first + 104 * n for first, count in known["params"]["segments"] for n in range(count))
    assert sum(places >= set(range(at, at + 104, 26)) for at in starts) == groups
    assert not {pos for pos, _, _ in got - allowed} & {frame["pos"] for frame in known["frames"]}
    assert {line["hex"] for line in lines if line["block"] == "A"} <= {known["peer"]["pi"], None}


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("burst=6", "from 0 to 5"), ("limit=1", "no setting 'limit'"), ("burst", "KEY=VALUE")],
)
def test_wrong_settings(setting, cause):
    assert cause in cli("deframe", "rds", "-", "--set", setting, expect=2).stderr


def test_no_frame_is_a_failure():
    assert "no rds frame" in cli("deframe", "rds", "-", input=bytes(999), expect=1).stderr
