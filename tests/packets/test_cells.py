# SPDX-License-Identifier: GPL-3.0-or-later
"""Rebuilding lost packets."""

import gc
import time
import weakref

import numpy as np
import pmt
import pytest
from gnuradio import blocks, burstfec, gr
from gnuradio.burstfec.packets.cells import HORIZON, CellDecoder, CellEncoder
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import ROOT, pdu, stored, through_pdu_block, unpack_pdu

LONGEST_RUNS = {
    "conv()": 6,
    "conv(polys=[3, 7])": 2,
    "conv(polys=[7, 11, 1], k=2)": 1,
    "conv(polys=[93, 118, 75, 42, 95], k=3)": 1,
}


def some_packets(count, seed=0):
    rng = np.random.default_rng(seed)
    return [rng.bytes(rng.integers(1, 40)) + bytes(rng.integers(3)) for _ in range(count)]


def cells_of(packets, spec="conv()"):
    encoder = CellEncoder(spec)
    return [encoder.encode(packet) for packet in packets] + encoder.flush()


def delivered(cells, decoder):
    found = [packet for cell in cells for packet in decoder.decode(cell)[1]]
    by_number = {packet.sequence: packet.data for packet in found}
    assert len(by_number) == len(found)
    return by_number


@pytest.mark.parametrize(("spec", "run"), LONGEST_RUNS.items())
def test_the_longest_run_is_rebuilt_wherever_it_lies(spec, run):
    packets = some_packets(30)
    cells = cells_of(packets, spec)
    for start in range(len(packets)):
        decoder = CellDecoder(spec)
        assert delivered(cells[:start] + cells[start + run :], decoder) == dict(enumerate(packets))
        assert decoder.lost == 0


@given(seed=st.integers(0, 999), loss=st.floats(0, 0.9), spec=st.sampled_from(list(LONGEST_RUNS)))
def test_what_comes_out_is_right_and_the_rest_is_counted(seed, loss, spec):
    rng, packets = np.random.default_rng(seed), some_packets(300, seed)
    cells = cells_of(packets, spec)[:300]
    jumbled = np.argsort(np.arange(300) + rng.normal(0, 3, 300))
    arriving = [cells[at] for at in jumbled for _ in range(2) if rng.random() > loss**0.5]
    decoder = CellDecoder(spec)
    got = delivered([cells[0], *arriving, cells[-1]], decoder)
    assert all(packets[number] == data for number, data in got.items())
    assert decoder.lost + decoder.missing == 300 - len(got)


def test_nearly_all_packets_survive_the_loss_of_a_fifth_of_the_cells():
    packets = some_packets(3000)
    cells = cells_of(packets)
    kept = np.flatnonzero(np.random.default_rng(1).random(len(cells)) > 0.2)
    decoder = CellDecoder("conv()")
    got = delivered([cells[at] for at in kept], decoder)
    assert sum(got.get(number) != packet for number, packet in enumerate(packets)) <= 6
    assert max(len(decoder._known), len(decoder._rows), len(decoder._done)) < 2 * HORIZON


def test_a_late_listener_and_a_restarted_sender():
    before, after = some_packets(1000), some_packets(20, 1)
    decoder = CellDecoder("conv()")
    assert delivered(cells_of(before)[900:], decoder) == dict(list(enumerate(before))[894:])
    assert delivered(cells_of(after)[2:], decoder) == dict(enumerate(after))
    assert decoder.lost == 0


def test_a_long_outage_at_a_restart_is_counted():
    decoder = CellDecoder("conv()")
    delivered(cells_of(some_packets(20)), decoder)
    got = delivered(cells_of(some_packets(500, 1))[300:], decoder)
    assert decoder.lost == 500 - len(got) > 290


def test_cells_of_the_first_format_are_read():
    cells = map(bytes.fromhex, (ROOT / "tests/samples/cells-v1.hex").read_text().split())
    assert delivered(cells, CellDecoder("conv()")) == {0: b"one", 1: b"lost\0", 2: b"three"}


@pytest.mark.parametrize("make", [burstfec.cell_encoder, burstfec.cell_decoder])
def test_a_block_that_only_the_flowgraph_holds_stays_alive(make):
    graph, block = gr.top_block(), make()
    graph.msg_connect(block, "out", blocks.message_debug(), "store")
    watched = weakref.ref(block)
    del block
    make()
    gc.collect()
    assert watched() is not None


def test_the_blocks_rebuild_lost_and_damaged_packets():
    packets = [*some_packets(19), bytes(65535)]
    encoder, store, graph = burstfec.cell_encoder(), blocks.message_debug(), gr.top_block()
    graph.msg_connect(encoder, "out", store, "store")
    graph.start()
    bad = [pdu(b""), pdu(bytes(65536)), pdu(np.ones(4, np.float32)), pmt.intern("no PDU")]
    for port, messages, total in (
        ("in", bad + [pdu(packet, own=index) for index, packet in enumerate(packets)], 20),
        ("flush", [pmt.PMT_T] * 2, 32),
    ):
        for message in messages:
            encoder.to_basic_block()._post(pmt.intern(port), message)
        deadline = time.monotonic() + 30
        while store.num_messages() < total and time.monotonic() < deadline:
            time.sleep(0.001)
    graph.stop()
    graph.wait()
    cells = stored(store)
    assert (len(cells), encoder.bad_inputs()) == (32, 4)

    cells[3] = pdu(unpack_pdu(cells[3])[1] ^ 1)
    cells[4] = pdu(cells_of([b"another code"], "conv(polys=[5, 7])")[0])
    del cells[17:20]
    decoder = burstfec.cell_decoder()
    for metadata, vector in through_pdu_block(decoder, bad + cells, len(packets)):
        number = metadata["sequence"]
        assert vector.tobytes() == packets[number]
        assert metadata["rebuilt"] == (number in (3, 4, 17, 18, 19))
        assert metadata.get("own") == (None if metadata["rebuilt"] else number)
    assert (decoder.rebuilt_packets(), decoder.lost_packets(), decoder.bad_inputs()) == (5, 0, 6)
