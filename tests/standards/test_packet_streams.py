# SPDX-License-Identifier: GPL-3.0-or-later
"""Every gap in a stream of packets is tagged, counted and logged."""

import re
import subprocess
import sys

import numpy as np
import pytest
from gnuradio import burstfec
from support.helpers import random_bits, run_graph, tags_of

SIZE = 8


def data_of(count, seed=0):
    return np.random.default_rng(seed).integers(0, 256, (count, SIZE), np.uint8)


def packets_of(data):
    encoder = burstfec.packet_encoder(stream=True, size=SIZE, packed=False)
    return run_graph(data.ravel(), encoder)[0].reshape(len(data), -1)


def heard(*packets):
    """The pieces, each gap as the piece behind it and its length, and the count of the lost."""
    decoder = burstfec.packet_decoder(stream=True)
    got, sink = run_graph(np.concatenate([each.ravel() for each in packets]), decoder)
    gaps = [(at / SIZE, lost) for at, lost in tags_of(sink, "packet_lost")]
    return got.reshape(-1, SIZE).tolist(), gaps, decoder.failed_packets()


@pytest.mark.parametrize(("first", "count"), [(0, 1), (0, 300), (5, 1), (5, 2), (5, 256), (1, 398)])
@pytest.mark.parametrize("fate", ["cut out", "noise", "ruined"])
def test_a_gap_is_counted_exactly(first, count, fate):
    packets, gap = packets_of(data := data_of(400)), slice(first, first + count)
    if fate == "cut out":
        packets = np.delete(packets, gap, axis=0)
    else:
        spoilt = packets[gap] if fate == "noise" else packets[gap, 112:-88]
        spoilt[:] = random_bits(spoilt.shape)
    assert heard(packets) == (np.delete(data, gap, axis=0).tolist(), [(first, count)], count)


@pytest.mark.parametrize("missed", [0, 3, 5, 9])
@pytest.mark.parametrize("seed", [0, 1], ids=["the same data", "other data"])
def test_a_sender_starts_again_and_its_first_packets_are_missed(missed, seed):
    before, after = data_of(5), data_of(12, seed)
    got = heard(packets_of(before), packets_of(after)[missed:])
    assert got == ([*before.tolist(), *after[missed:].tolist()], [(5, missed)][:missed], missed)


def test_a_lost_end_is_counted():
    packets = packets_of(data_of(5))
    assert heard(packets[:4])[1:] == ([], 1)
    assert heard(packets[:4], packets_of(data_of(5))[2:])[1:] == ([(4, 3)], 3)


def test_a_recording_that_is_played_again_has_no_gap():
    packets = packets_of(data_of(5))
    assert heard(packets, packets)[1:] == ([], 0)


def test_senders_that_take_turns_are_told_apart():
    one, other = packets_of(data_of(9)), packets_of(data_of(3))
    assert heard(one[:3], other[:2], one[4:], other[2:])[2] == 1


def test_each_gap_is_logged(tmp_path):
    packets_of(data_of(9))[[1, 2, 6]].tofile(tmp_path / "bits")
    program = """
from gnuradio import blocks, burstfec, gr
graph = gr.top_block()
decoder = burstfec.packet_decoder(stream=True)
graph.connect(blocks.file_source(1, "bits"), decoder, blocks.null_sink(1))
graph.run()
"""
    command = [sys.executable, "-c", program]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=120)
    assert re.findall(r"warning: (.*)", done.stdout + done.stderr) == [
        "1 packet lost before byte 0 of the output",
        "3 packets lost before byte 16 of the output",
        "1 packet lost at the end, and perhaps more",
    ]
