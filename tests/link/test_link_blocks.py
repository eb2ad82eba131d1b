# SPDX-License-Identifier: GPL-3.0-or-later
"""link_tx, link_rx and link_meter in flowgraphs."""

import functools
import gc
import re
import time
import weakref
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, burstfec, gr
from gnuradio import pdu as pdu_blocks
from gnuradio.burstfec.bench.air import over_the_air, through
from gnuradio.burstfec.files.traces import read_trace
from gnuradio.burstfec.link import DEFAULT_SPEC
from gnuradio.burstfec.link.link_statistics import LinkStatistics
from gnuradio.burstfec.runtime.flowgraphs import ChunkSource
from gnuradio.burstfec.runtime.pdus import QUEUE_LIMIT
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from support.helpers import ROOT, pdu, run_graph, stored, tags_of, unpack_pdu
from support.link import (
    FRAME,
    PACKET,
    RS_SPEC,
    frames_of,
    noise,
    packets_of,
    random_bytes,
    receive,
    send,
    wait_for,
)


def pattern_frames(numbers):
    return np.concatenate(frames_of([None] * len(numbers), numbers=numbers))


TEST_FRAME = len(pattern_frames([0]))


@pytest.mark.parametrize(("size", "sps"), [(0, 4), (1, 2), (4085, 4), (4086, 3), (3000, 8)])
@pytest.mark.parametrize("mode", [None, "robust", "custom"])
def test_a_stream_keeps_its_last_byte(size, sps, mode):
    data = np.frombuffer(random_bytes(size), np.uint8)
    row = (
        burstfec.link_tx(sps=sps, source="stream", mode=mode),
        burstfec.link_rx(sps=sps, stream=True),
    )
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
    assert np.abs(sent).max() < 0.8 and np.std(sent[:-200]) == pytest.approx(0.5, rel=0.01)
    spectrum, width = np.abs(np.fft.fft(sent)) ** 2, np.abs(np.fft.fftfreq(len(sent), 1 / 4))
    assert spectrum[width > 0.7].sum() < 1e-4 * spectrum.sum()


@pytest.mark.parametrize(("sps", "chunk"), [(2, None), (2, 300), (4, None)])
def test_a_stream_is_one_burst(sps, chunk):
    transmitter = burstfec.link_tx(sps=sps, source="stream")
    sent, sink = run_graph(np.zeros(4 * 4085, np.uint8), transmitter, chunk=chunk)
    assert 0 < len(sent) - TEST_FRAME * sps < 40 * sps
    assert tags_of(sink, "tx_sob") == [(0, True)]
    assert tags_of(sink, "tx_eob") == [(len(sent) - 1, True)]


def post(block, payload, **metadata):
    message = pmt.cons(pmt.to_pmt(metadata), pmt.cdr(pdu(payload)))
    block.to_basic_block()._post(pmt.intern("in"), message)


@contextmanager
def running(*row):
    graph = gr.top_block()
    graph.connect(*row)
    graph.start()
    try:
        yield
    finally:
        graph.stop()
        graph.wait()


def sent_for(transmitter):
    """The samples and tags for the PDUs that were posted."""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter.to_basic_block()._post(
        pmt.intern("system"), pmt.cons(pmt.intern("done"), pmt.from_long(1))
    )
    graph.connect(transmitter, sink)
    graph.run()
    return np.array(sink.data(), np.complex64), sink


@pytest.mark.unsanitized
def test_the_queues_limit_bounds_real_memory():
    def resident():
        return int(Path("/proc/self/statm").read_text().split()[1]) * 4096

    transmitter, port, small = burstfec.link_tx(), pmt.intern("in"), pdu(bytes(8))
    with running(transmitter, blocks.throttle(8, 1e5), blocks.null_sink(8)):
        post(transmitter, bytes(10_000))
        wait_for(transmitter.waiting_bytes)
        before = resident()
        for _ in range(100):
            for _ in range(1000):
                transmitter._post(port, small)
            wait_for(lambda: not transmitter.nmsgs(port))
        assert resident() - before <= transmitter.waiting_bytes() and not transmitter.bad_inputs()
        large = pdu(bytes(1 << 20))
        for _ in range(64):
            transmitter._post(port, large)
        wait_for(transmitter.bad_inputs)
        assert QUEUE_LIMIT - (2 << 20) < transmitter.waiting_bytes() <= QUEUE_LIMIT


@pytest.mark.parametrize("tail", [0, 100_000])
def test_a_lone_packet_is_one_short_burst(tail):
    transmitter = burstfec.link_tx(mode="standard", tail=tail)
    post(transmitter, bytes(32))
    sent, sink = sent_for(transmitter)
    assert len(sent) - tail <= 4 * 512 and not sent[len(sent) - tail :].any()
    assert (tags_of(sink, "tx_sob"), tags_of(sink, "tx_eob")) == (
        [(0, True)],
        [(len(sent) - 1, True)],
    )


def test_a_pdu_may_name_its_own_mode():
    transmitter = burstfec.link_tx(mode="standard", sender=7)
    modes = [None, "robust", "robust", "quick", "fast", None, "custom"]
    for number, mode in enumerate(modes):
        post(transmitter, bytes([number]), **({"mode": mode} if mode else {}))
    frames = receive(sent_for(transmitter)[0])
    assert [(frame.mode, b"".join(frame.packets)) for frame in frames] == [
        ("standard", b"\0"),
        ("robust", b"\1\2"),
        ("fast", b"\4"),
        ("standard", b"\5"),
        ("custom", b"\6"),
    ]
    assert {frame.sender for frame in frames} == {7} and transmitter.bad_inputs() == 1


@pytest.mark.parametrize(
    ("spec", "mode", "used", "warns"),
    [
        (None, None, "standard", False),
        (RS_SPEC, None, "custom", False),
        (DEFAULT_SPEC, None, "custom", False),
        (None, "custom", "custom", False),
        (DEFAULT_SPEC, "fast", "fast", False),
        (RS_SPEC, "standard", "standard", True),
    ],
)
def test_the_mode_follows_from_the_spec(spec, mode, used, warns, capfd):
    transmitter = burstfec.link_tx(spec, mode=mode)
    assert ("the spec serves only the mode custom" in "".join(capfd.readouterr())) == warns
    post(transmitter, b"packet")
    [frame] = receive(sent_for(transmitter)[0], spec or DEFAULT_SPEC)
    assert (transmitter.mode(), frame.mode, frame.packets) == (used, used, [b"packet"])


def test_the_mode_changes_while_it_runs_and_each_packet_comes_unpushed():
    transmitter, receiver, store = (
        burstfec.link_tx(sender=9),
        burstfec.link_rx(),
        blocks.message_debug(),
    )
    graph, modes = gr.top_block(), ["fast", "", "robust", "wrong", "standard"]
    graph.connect(transmitter, receiver)
    graph.msg_connect(receiver, "out", store, "store")
    graph.start()
    try:
        for count, mode in enumerate(modes, 1):
            transmitter.set_mode(mode)
            post(transmitter, bytes(32))
            wait_for(lambda count=count: store.num_messages() == count)
    finally:
        graph.stop()
        graph.wait()
    heard = [unpack_pdu(message)[0] for message in stored(store)]
    assert [each.get("mode") for each in heard] == [
        "fast",
        "standard",
        "robust",
        "robust",
        "standard",
    ]
    assert [each.get("sender") for each in heard] == [9] * 5
    assert all(each["margin_db"] > 10 for each in heard) and transmitter.mode() == "standard"


def test_a_stream_does_not_end_in_a_short_frame():
    data = random_bytes(2 * 4085 + 2)
    transmitter = burstfec.link_tx(source="stream", mode="standard")
    packets = packets_of(receive(run_graph(np.frombuffer(data, np.uint8), transmitter)[0]))
    assert b"".join(packets) == data and list(map(len, packets)) == [4085, 2044, 2043]


def test_a_stream_sends_what_it_has_when_it_stalls():
    source, sink = pdu_blocks.pdu_to_tagged_stream(gr.types.byte_t), blocks.vector_sink_b()
    row = burstfec.link_tx(source="stream", mode="standard"), burstfec.link_rx(stream=True)
    with running(source, *row, sink):
        source._post(pmt.intern("pdus"), pdu(b"typed"))
        wait_for(lambda: bytes(sink.data()) == b"typed")


@functools.cache
def streamed(size, seed=0):
    data = np.frombuffer(random_bytes(size, seed), np.uint8)
    return data, run_graph(data, burstfec.link_tx(source="stream"))[0]


@pytest.mark.parametrize(
    ("parts", "tags", "lost", "warnings"),
    [
        ("a01 b0123", [], 0, []),
        ("a01 b23", [(2, 2)], 2, ["gap: 2 frames"]),
        ("c01 b23", [(2, 2)], 2, ["gap: 2 frames"]),
        ("b01 a01", [(2, 1)], 1, ["gap: 1 frame"]),
        ("b012", [], 1, ["end is missing: 1 frame"]),
        ("b0--", [], 1, ["signal has gone amid the stream", "end is missing: 1 frame"]),
        ("a01--", [], 0, []),
    ],
)
def test_a_stream_shows_the_losses_that_its_numbers_hide(parts, tags, lost, warnings, capfd):
    """A part names a stream, and those of its frames that are heard; a dash is silence."""
    streams = {"a": streamed(2 * 4085), "b": streamed(4 * 4085, 1), "c": streamed(3 * 4085, 2)}
    heard, expected = [], []
    for name, *numbers in parts.split():
        data, samples = streams[name]
        for number in numbers:
            if number == "-":
                heard.append(np.zeros(2 * TEST_FRAME, np.complex64))
            else:
                heard.append(samples[int(number) * TEST_FRAME :][:TEST_FRAME])
                expected.append(data[int(number) * 4085 :][:4085])
    receiver = burstfec.link_rx(stream=True)
    data, sink = run_graph(np.concatenate(heard), receiver)
    assert np.array_equal(data, np.concatenate(expected)) and receiver.lost_frames() == lost
    assert tags_of(sink, "link_lost") == [(4085 * before, count) for before, count in tags]
    lines = "".join(capfd.readouterr()).splitlines()
    assert all(part in line for part, line in zip(warnings, lines, strict=True)), lines


def test_a_frame_that_dropped_samples_cut_is_counted_once():
    """The shorter fourth frame ends before the second would have."""
    data, samples = streamed(20_000)
    heard = np.delete(samples, slice(TEST_FRAME * 13 // 10, TEST_FRAME * 33 // 10))
    receiver = burstfec.link_rx(stream=True)
    got, sink = run_graph(heard + noise(len(heard), 0.002), receiver)
    assert np.array_equal(got, np.r_[data[:4085], data[3 * 4085 :]])
    assert (tags_of(sink, "link_lost"), receiver.lost_frames()) == ([(4085, 2)], 2)


@pytest.mark.parametrize("live", [False, True])
def test_only_a_live_receiver_gives_up_when_samples_pile_up(live):
    """The source is far faster than any receiver, and each frame needs several passes."""
    heard = over_the_air(send([random_bytes(4095)] * 16, mode="standard"), 3.5)
    receiver = burstfec.link_rx(stream=True, live=live)
    through(heard, receiver, out_type=np.uint8)
    assert receiver.lost_frames() == receiver.given_up_frames() == 16 - receiver.delivered_frames()
    assert (receiver.given_up_frames() > 0) == live and receiver.delivered_frames() > 0


def test_the_search_reaches_as_far_as_it_is_told():
    sent = send([b"far off"], sps=8, mode="standard")
    heard = (sent * np.exp(2j * np.pi * 2.3 / 8 * np.arange(len(sent)))).astype(np.complex64)
    near, far = (burstfec.link_rx(sps=8, stream=True, search=search) for search in (0.25, 2.5))
    assert (run_graph(heard, near)[0].tobytes(), run_graph(heard, far)[0].tobytes()) == (
        b"",
        b"far off",
    )


@pytest.mark.parametrize(
    ("heard", "tags", "lost", "warnings"),
    [
        ("0 1 2", [], 0, []),
        ("0 3 - 5", [(1, 2), (2, 1)], 3, ["gap: 2 frames were lost before byte 950", "gap: 1"]),
        ("0 1 2 3 - - 2 3", [(4, 2)], 2, ["gap: 2 frames"]),
        ("0 9000", [(1, 8999)], 8999, ["gap: 8999 frames"]),
        ("- - 2", [(0, 2)], 2, ["start is missing: 2 frames"]),
        ("7 8", [(0, 7)], 0, ["start is missing: 7 frames"]),
        ("0 1 cut", [], 1, ["end is missing: 1 frame was lost after byte 1900"]),
    ],
)
def test_each_loss_in_a_stream_is_tagged_and_logged(heard, tags, lost, warnings, capfd):
    def samples_for(word):
        [frame] = frames_of([bytes(PACKET)], numbers=[int(word) if word.isdigit() else 2])
        return {"-": 0 * frame, "cut": frame[: FRAME // 4]}.get(word, frame)

    receiver = burstfec.link_rx(stream=True)
    data, sink = run_graph(np.concatenate([samples_for(word) for word in heard.split()]), receiver)
    assert len(data) == PACKET * sum(map(str.isdigit, heard.split()))
    assert tags_of(sink, "link_lost") == [(PACKET * before, count) for before, count in tags]
    assert receiver.lost_frames() == lost
    lines = "".join(capfd.readouterr()).splitlines()
    assert all(part in line for part, line in zip(warnings, lines, strict=True)), lines


def test_a_packet_that_the_end_cuts_off_is_counted_and_logged(capfd):
    receiver = burstfec.link_rx(stream=True)
    assert run_graph(send([b"a", bytes(6000)])[:TEST_FRAME], receiver)[0].tobytes() == b"a"
    assert receiver.lost_frames() == 1 and "end is missing: 1 frame" in "".join(capfd.readouterr())


def test_a_flowgraph_that_runs_again_has_lost_nothing():
    source, sink, graph = blocks.vector_source_b([1, 2]), blocks.vector_sink_b(), gr.top_block()
    graph.connect(source, burstfec.link_tx(source="stream"), burstfec.link_rx(stream=True), sink)
    for _ in range(2):
        source.rewind()
        graph.run()
    assert sink.data() == [1, 2, 1, 2] and not tags_of(sink, "link_lost")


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
        {"mode": "quick"},
        {"mode": "fast", "sender": 256},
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
        transmitter, blocks.head(8, frames * TEST_FRAME), burstfec.burst_channel_cc(model), receiver
    )
    graph.msg_connect(receiver, "status", meter, "in")
    graph.run()
    return meter


def test_the_meter_finds_the_bursts_that_were_put_in(tmp_path):
    meter = measure(
        "fades(length=816, guard=12784, depth_db=60) | awgn(snr_db=14)", 2, trace=tmp_path / "trace"
    )
    found = meter.readings()
    # Nine symbols in ten carry two coded bits.
    assert found["bursts"] == 2 * TEST_FRAME // 13_600
    assert found["mean_burst"] == pytest.approx(0.9 * 816 / 2, rel=0.05)
    assert found["mean_gap"] == pytest.approx(0.9 * 12_784 / 2, rel=0.02)
    assert (found["frames"], found["lost_frames"], found["error_rate_after"]) == (2, 0, 0)
    trace = read_trace(tmp_path / "trace")
    assert (trace.bits, trace.error_rate) == (found["bits"], found["error_rate_before"])
    assert [frame.symbols for frame in trace.frames] == [pytest.approx(TEST_FRAME / 4, abs=20)] * 2
    assert "0 of 2 frames lost" in meter.summary()
    with pytest.raises(ValueError, match="exists"):
        burstfec.link_meter(tmp_path / "trace")


def test_the_pattern_shows_the_errors_of_frames_that_fail():
    found = measure("awgn(snr_db=-6)", 2).readings()
    assert found["frame_loss"] == 1 and 0.01 < found["error_rate_after"] < 0.5
    # Gray DQPSK, detected differentially at Es/N0 = 0 dB, errs at 0.269.
    assert found["error_rate_before"] == pytest.approx(0.269, abs=0.008)


def metered(samples, **options):
    receiver, meter, graph = burstfec.link_rx(), burstfec.link_meter(**options), gr.top_block()
    graph.connect(source := ChunkSource(iter([samples]), np.complex64), receiver)
    graph.msg_connect(receiver, "status", meter, "in")
    graph.run()
    assert source.error is None and receiver.lost_frames() == meter.readings()["lost_frames"]
    return meter


def test_the_meter_reports_the_channel():
    sent = send([random_bytes(4095)] * 2, mode="standard")
    heard = over_the_air(sent + 0.5 * np.roll(sent, 12), 12, offset=0.05)
    meter = metered((heard + 3 * np.exp(0.1j * np.pi * np.arange(len(heard)))).astype(np.complex64))
    found = meter.readings()
    assert (found["mode"], found["sender"], found["lost_frames"]) == ("standard", 0, 0)
    assert found["carrier_offset"] == pytest.approx(0.05, abs=0.002) and 6 < found["margin_db"] < 11
    ((delay, level_db),), ((offset, _),) = found["echoes"], found["carriers"]
    assert (delay, level_db) == (pytest.approx(3, abs=0.3), pytest.approx(-6, abs=1.5))
    assert offset == pytest.approx(0.2, abs=0.005)
    assert re.search("in standard mode; an echo of .*; a carrier of", meter.summary())


def test_the_meter_says_when_the_signal_has_gone():
    frames, quiet = pattern_frames(range(2)), noise(3 * TEST_FRAME)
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


def test_a_reset_forgets_all_frames():
    meter = metered(np.r_[pattern_frames([0, 2]), noise(3 * TEST_FRAME)])
    assert meter.readings()["lost_frames"] == 1
    meter.reset()
    assert meter.readings() == burstfec.link_meter().readings()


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
    meter = weakref.ref(row[2])
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b([1, 2, 3]), *row[:2], sink)
    graph.msg_connect(row[1], "status", row[2], "in")

    def alive():
        burstfec.link_meter()
        gc.collect()
        return meter() is not None

    row.clear()
    assert alive()
    graph.run()
    assert sink.data() == [1, 2, 3]
    del graph
    gc.collect()
    assert not alive()


def test_the_manuals_example(capsys):
    page = (ROOT / "docs" / "link.md").read_text(encoding="utf-8")
    exec(page.split("```python\n")[1].split("```")[0], {})
    assert "0 of 3 frames lost" in capsys.readouterr().out
