# SPDX-License-Identifier: GPL-3.0-or-later
"""link_tx, link_rx and link_meter in flowgraphs."""

import gc
import re
import time
import tracemalloc
import weakref

import numpy as np
import pmt
import pytest
from gnuradio import blocks, burstfec, gr
from gnuradio.burstfec.files.traces import read_trace
from gnuradio.burstfec.link.link_statistics import LinkStatistics
from gnuradio.burstfec.link.packing import Packer
from gnuradio.burstfec.runtime.flowgraphs import ChunkSource
from gnuradio.burstfec.runtime.pdus import QUEUE_LIMIT
from gnuradio.burstfec.sim.air import through
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from support.helpers import ROOT, pdu, run_graph, stored, tags_of, unpack_pdu
from support.link import SLOT, full_frames, noise, pattern_frames, random_bytes, send, wait_for


@pytest.mark.parametrize(("size", "sps"), [(0, 4), (1, 2), (882, 4), (883, 3), (3000, 8)])
def test_a_stream_keeps_its_last_byte(size, sps):
    data = np.frombuffer(random_bytes(size), np.uint8)
    row = burstfec.link_tx(sps=sps, source="stream"), burstfec.link_rx(sps=sps, stream=True)
    assert np.array_equal(run_graph(data, *row, chunk=500)[0], data)


@pytest.mark.parametrize("sps", [2.048, 4.096, 9.6])
def test_the_receiver_takes_any_rate(sps):
    sent = send([b"any rate"], sps=8)
    heard = signal.resample_poly(sent, round(sps * 125), 1000)
    heard = heard * np.exp(0.2j * np.pi / sps * np.arange(len(heard))) + noise(len(heard), sps / 5)
    receiver = burstfec.link_rx(sps=sps, stream=True)
    assert through(heard.astype(np.complex64), receiver, out_type=np.uint8).tobytes() == b"any rate"


def test_a_burst_is_tagged_and_stays_within_a_radios_range():
    sent, sink = run_graph(np.zeros(800, np.uint8), burstfec.link_tx(source="stream"))
    assert tags_of(sink, "tx_sob") == [(0, True)]
    assert tags_of(sink, "tx_eob") == [(len(sent) - 1, True)]
    assert np.abs(sent).max() < 0.8 and np.std(sent[:SLOT]) == pytest.approx(0.5, rel=0.01)
    spectrum, width = np.abs(np.fft.fft(sent)) ** 2, np.abs(np.fft.fftfreq(len(sent), 1 / 4))
    assert spectrum[width > 0.7].sum() < 1e-4 * spectrum.sum()


@pytest.mark.parametrize(("sps", "chunk"), [(2, None), (2, 300), (4, None)])
def test_a_stream_is_one_burst(sps, chunk):
    transmitter = burstfec.link_tx(sps=sps, source="stream")
    sent, sink = run_graph(np.zeros(10 * 882 + 1, np.uint8), transmitter, chunk=chunk)
    assert len(sent) == (11 + 1) * SLOT // 4 * sps
    assert tags_of(sink, "tx_sob") == [(0, True)]
    assert tags_of(sink, "tx_eob") == [(len(sent) - 1, True)]


def test_the_queues_limit_bounds_real_memory():
    packer = Packer()
    tracemalloc.start()
    try:
        for number in range(20_000):
            packer.add(number.to_bytes(8, "big"))
        assert tracemalloc.get_traced_memory()[0] <= packer.waiting
    finally:
        tracemalloc.stop()
    with pytest.raises(ValueError, match="faster than"):
        while packer.waiting <= QUEUE_LIMIT:
            packer.add(bytes(1 << 20))


def test_a_loss_is_tagged_in_the_stream():
    packets, sent = full_frames(5)
    receiver = burstfec.link_rx(stream=True)
    data, sink = run_graph(np.delete(sent, slice(SLOT, 3 * SLOT)), receiver)
    assert data.tobytes() == b"".join(packets[:1] + packets[3:])
    assert tags_of(sink, "link_lost") == [(882, 2)]
    assert (receiver.delivered_frames(), receiver.lost_frames()) == (3, 2)


def test_each_pdu_arrives_while_the_link_runs_and_bad_ones_are_skipped():
    transmitter, receiver, store = burstfec.link_tx(), burstfec.link_rx(), blocks.message_debug()
    feeder, graph = burstfec.link_meter(), gr.top_block()
    graph.msg_connect(feeder, "out", transmitter, "in")
    graph.connect(transmitter, receiver)
    graph.msg_connect(receiver, "out", store, "store")
    graph.start()
    bad = [pmt.intern("text"), pdu(b""), pdu(np.ones(4, np.float32)), pdu(bytes(2**20 + 1))]
    payloads = [b"\xff", random_bytes(2000), bytes(23), random_bytes(255)]
    try:
        for count, (wrong, payload) in enumerate(zip(bad, payloads, strict=True), 1):
            feeder.message_port_pub(pmt.intern("out"), wrong)
            feeder.message_port_pub(pmt.intern("out"), pdu(payload))
            wait_for(lambda count=count: store.num_messages() == count)
    finally:
        graph.stop()
        graph.wait()
    received = [unpack_pdu(message) for message in stored(store)]
    assert [data.tobytes() for _, data in received] == payloads
    assert {metadata["status"] for metadata, _ in received} == {"clean"}
    assert transmitter.bad_inputs() == len(bad)


@pytest.mark.parametrize(
    "arguments",
    [
        {"sps": 1},
        {"sps": 2.5},
        {"sps": np.nan},
        {"level": 0},
        {"tail": -1},
        {"source": "file"},
        {"spec": "fier()"},
    ],
)
def test_wrong_arguments_are_refused(arguments):
    with pytest.raises(ValueError):
        burstfec.link_tx(**arguments)


def measure(model, frames, **options):
    receiver, meter, graph = burstfec.link_rx(), burstfec.link_meter(**options), gr.top_block()
    transmitter = burstfec.link_tx(source="pattern", level=1)
    graph.connect(
        transmitter, blocks.head(8, frames * SLOT), burstfec.burst_channel_cc(model), receiver
    )
    graph.msg_connect(receiver, "status", meter, "in")
    graph.run()
    return meter


def test_the_meter_finds_the_bursts_that_were_put_in(tmp_path):
    meter = measure(
        "fades(length=816, guard=12784, depth_db=60) | awgn(snr_db=14)", 8, trace=tmp_path / "trace"
    )
    found = meter.readings()
    # Of each 34 symbols, 32 carry two coded bits.
    assert found["bursts"] == 8 * SLOT // 13_600
    assert found["mean_burst"] == pytest.approx(384, rel=0.05)
    assert found["mean_gap"] == pytest.approx(6016, rel=0.02)
    assert (found["frames"], found["lost_frames"], found["error_rate_after"]) == (8, 0, 0)
    trace = read_trace(tmp_path / "trace")
    assert (trace.bits, trace.error_rate) == (8 * 16_384, found["error_rate_before"])
    assert "0 of 8 frames lost" in meter.summary()
    with pytest.raises(ValueError, match="exists"):
        burstfec.link_meter(tmp_path / "trace")


def test_the_pattern_shows_the_errors_of_frames_that_fail():
    found = measure("awgn(snr_db=-3)", 6).readings()
    assert found["frame_loss"] == 1 and 0.01 < found["error_rate_after"] < 0.5
    # Gray DQPSK, detected differentially at Es/N0 = 3 dB (Eb/N0 = 0 dB), errs at 0.164.
    assert found["error_rate_before"] == pytest.approx(0.164, abs=0.008)


def metered(samples, **options):
    receiver, meter, graph = burstfec.link_rx(), burstfec.link_meter(**options), gr.top_block()
    graph.connect(source := ChunkSource(iter([samples]), np.complex64), receiver)
    graph.msg_connect(receiver, "status", meter, "in")
    graph.run()
    assert source.error is None and receiver.lost_frames() == meter.readings()["lost_frames"]
    return meter


def test_the_meter_says_when_the_signal_has_gone():
    frames, quiet = pattern_frames(range(2)), noise(12 * SLOT)
    gone = metered(np.r_[frames, quiet])
    assert re.match(r"no signal since \d\d:\d\d:\d\d .* 0 of 2 frames lost", gone.summary())
    assert gone.readings()["silent_seconds"] >= 0
    back = metered(np.r_[frames, quiet, pattern_frames([2])])
    assert back.summary().startswith("Es/N0") and back.readings()["silent_seconds"] is None


def test_the_meter_notices_that_the_samples_have_stopped(monkeypatch):
    meter = metered(pattern_frames(range(2)))
    meter.start()
    monkeypatch.setattr(time, "time", lambda now=time.time(): now + 3600)  # noqa: B008
    assert meter.readings()["silent_seconds"] >= 3600 and "no signal since" in meter.summary()


@pytest.mark.parametrize(
    ("turns", "lost"),
    [
        ([([0, 1], 0), ([77, 78], 0), ([2, 3], 0), ([79], 0), ([4], 0)], 0),
        ([([77], 0), ([0], 0), ([78], 0), ([1], 0)], 0),
        ([([0, 1], 0), ([152, 153], 0.03)], 0),
        ([([0], 0), ([50], 0.03), ([2], 0), ([53], 0.03)], 3),
        ([([0, 4, 5], 0), ([0, 1, 2], 0)], 3),
    ],
    ids=["one carrier", "the higher first", "one change", "with losses", "a restart"],
)
def test_senders_that_take_turns(turns, lost):
    found = metered(np.concatenate([pattern_frames(*turn) for turn in turns])).readings()
    heard = sum(len(numbers) for numbers, _ in turns)
    assert (found["lost_frames"], found["frames"]) == (lost, heard + lost)


def test_the_meter_outlives_its_trace():
    meter = metered(pattern_frames(range(3)), trace="/dev/full")
    assert (meter.readings()["frames"], meter.bad_inputs()) == (3, 0)


def test_the_meter_skips_other_messages():
    meter, graph = burstfec.link_meter(), gr.top_block()
    graph.msg_connect(burstfec.pdu_encoder("golay()"), "out", meter, "in")
    graph.start()
    for message in (pmt.PMT_NIL, pdu(b"data"), pmt.to_pmt({"status": "clean"})):
        meter.to_basic_block()._post(pmt.intern("in"), message)
    graph.stop()
    graph.wait()
    assert meter.bad_inputs() == 3 and meter.summary() == "no frame yet"


@given(st.sets(st.integers(0, 199)), st.sampled_from([5, 20, 50]))
def test_bursts_do_not_depend_on_where_frames_end(errors, frame_bits):
    def readings(bits):
        tally = LinkStatistics(guard=7)
        for start in range(0, 200, bits):
            wrong = np.array(sorted(at - start for at in errors if start <= at < start + bits))
            sizes = {"coded_bits": bits, "data_bits": bits, "data_errors": 0, "missed_frames": 0}
            tally.add({**sizes, "errors": wrong, "snr_db": 0, "status": "corrected"})
        tally.end_run()
        return tally.readings() | {"frames": None}

    assert readings(frame_bits) == readings(200)


def test_a_flowgraph_keeps_its_blocks_alive():
    row = [burstfec.link_tx(source="stream"), burstfec.link_rx(stream=True), burstfec.link_meter()]
    watched = [weakref.ref(block) for block in (row[0]._block, row[1]._block, row[2])]
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b([1, 2, 3]), *row[:2], sink)
    graph.msg_connect(row[1], "status", row[2], "in")

    def alive():
        burstfec.link_meter()
        gc.collect()
        return [each() is not None for each in watched]

    row.clear()
    assert alive() == [True] * 3
    graph.run()
    assert sink.data() == [1, 2, 3]
    del graph
    gc.collect()
    # Not the other two: in GNU Radio, a hierarchical block with a message port owns itself.
    assert not alive()[2]


def test_the_manuals_example(capsys):
    page = (ROOT / "docs" / "link.md").read_text(encoding="utf-8")
    exec(page.split("```python\n")[1].split("```")[0], {})
    assert "0 of 12 frames lost" in capsys.readouterr().out
