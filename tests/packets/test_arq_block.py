# SPDX-License-Identifier: GPL-3.0-or-later
"""link_arq in flowgraphs, and with the link's own transmitter and receiver."""

import gc
import subprocess
import sys
import threading
import weakref
from contextlib import contextmanager

import pmt
import pytest
from gnuradio import blocks, burstfec, gr
from gnuradio import pdu as pdu_blocks
from gnuradio.burstfec.bench.suites.retransmission import through_a_swing
from support.grc import compile_with_grcc, versions
from support.helpers import pdu, stored, unpack_pdu
from support.link import random_bytes, wait_for

PACKETS = [random_bytes(1 + 37 * number % 600, number) for number in range(100)]


@contextmanager
def running(graph):
    graph.start()
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


def post(block, message, port="in"):
    block.to_basic_block()._post(pmt.intern(port), message)


def store_of(graph, block, port):
    store = blocks.message_debug()
    graph.msg_connect(block, port, store, "store")
    return store


def payloads(store):
    return [unpack_pdu(message)[1].tobytes() for message in stored(store)]


def over_the_link(seed):
    fades = burstfec.burst_channel_cc("fades(length=9000, guard=40000) | awgn(snr_db=12)", seed)
    return burstfec.link_tx(mode="standard", level=1), fades, burstfec.link_rx()


def over_packets(seed):
    bursts = burstfec.burst_channel_bb("bursts(length=3000, guard=40000)", seed)
    return burstfec.framer("packet"), bursts, burstfec.deframer("packet")


@pytest.mark.parametrize(("path", "mode"), [(over_the_link, "fast"), (over_packets, "robust")])
@pytest.mark.parametrize("half_duplex", [False, True])
def test_packets_cross_both_ways(path, mode, half_duplex):
    graph, ends = gr.top_block(), [burstfec.link_arq(half_duplex) for _ in range(2)]
    for seed, (near, far) in enumerate((ends, ends[::-1])):
        row = path(seed)
        graph.connect(*row)
        graph.msg_connect(near, "to_link", row[0], "in")
        graph.msg_connect(row[-1], "out", far, "from_link")
    stores = [store_of(graph, end, "out") for end in ends]
    sent = store_of(graph, ends[0], "to_link")
    with running(graph):
        for packet in PACKETS:
            post(ends[0], pdu(packet))
            post(ends[1], pdu(packet[::-1]))
        wait_for(lambda: all(store.num_messages() == len(PACKETS) for store in stores))
        wait_for(lambda: ends[0].readings()["waiting"] == 0)
    assert payloads(stores[1]) == PACKETS
    assert payloads(stores[0]) == [packet[::-1] for packet in PACKETS]
    assert ends[0].readings()["repeated"] > 0
    assert mode in {unpack_pdu(message)[0]["mode"] for message in stored(sent)}


def wired(graph, near, far):
    graph.msg_connect(near, "to_link", far, "from_link")
    graph.msg_connect(far, "to_link", near, "from_link")


def test_it_outlives_a_source_that_ends_and_a_pause_of_the_flowgraph():
    graph, near, far = gr.top_block(), burstfec.link_arq(), burstfec.link_arq()
    data = random_bytes(50_000)
    to_pdus = pdu_blocks.tagged_stream_to_pdu(gr.types.byte_t, "length")
    cutter = blocks.stream_to_tagged_stream(1, 1, 100, "length")
    graph.connect(blocks.vector_source_b(list(data)), cutter, to_pdus)
    graph.msg_connect(to_pdus, "pdus", near, "in")
    wired(graph, near, far)
    store = store_of(graph, far, "out")
    with running(graph):
        wait_for(lambda: store.num_messages() == 500)
    with running(graph):
        post(near, pdu(b"more"))
        wait_for(lambda: store.num_messages() == 501)
    assert b"".join(payloads(store)) == data + b"more"


def test_it_tells_of_bad_input_and_of_silence():
    graph, alone = gr.top_block(), burstfec.link_arq(timeout=0.2)
    status = store_of(graph, alone, "status")
    with running(graph):
        post(alone, pdu(b"noise", mode=3, effective_snr_db="high"), "from_link")
        for message in (pdu(b"fine"), pmt.intern("text"), pdu(bytes(65_001))):
            post(alone, message)
        wait_for(lambda: status.num_messages() == 3 and alone.readings()["foreign"] == 1)
    reports = [pmt.to_python(message) for message in stored(status)]
    assert [report["index"] for report in reports if report["status"] == "bad_input"] == [1, 2]
    assert "gone" in {report["status"] for report in reports}
    assert alone.bad_inputs() == 2 and alone.readings()["waiting"] == 1
    with pytest.raises(ValueError, match="timeout"):
        burstfec.link_arq(timeout=0)


def test_it_leaves_no_thread_and_is_freed():
    threads = set(threading.enumerate())
    graph, block = gr.top_block(), burstfec.link_arq()
    calls = store_of(graph, block, "to_link")
    with running(graph):
        wait_for(calls.num_messages)
    assert not [each for each in set(threading.enumerate()) - threads if "keep_time" in each.name]
    gone = weakref.ref(block)
    del graph, block
    burstfec.link_arq()
    gc.collect()
    assert gone() is None


def test_choosing_modes_beats_each_fixed_one():
    carried = through_a_swing(20, 40)
    assert carried.pop("chosen") >= 1.2 * max(carried.values())


@pytest.mark.parametrize("folder", versions("two_stations"), ids=lambda folder: folder.name)
def test_the_example_of_two_stations(folder, tmp_path):
    compile_with_grcc([folder / "two_stations.grc"], tmp_path)
    command = [sys.executable, tmp_path / "two_stations.py"]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=True)
    words = done.stdout.splitlines()[-1].split()
    assert words[:2] == ["intact", "102000"] and int(words[3]) > 0
