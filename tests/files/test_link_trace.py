# SPDX-License-Identifier: GPL-3.0-or-later
"""Trace 2, which holds the symbols that the link's receiver saw."""

import struct
import tracemalloc
import zlib

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.air import PATHS, over_the_air
from gnuradio.burstfec.files import link_trace, traces
from gnuradio.burstfec.files.traces import LinkTrace, TraceWriter, read_trace
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import ROOT
from support.link import frames_of, random_bytes, receive, traced

SAMPLE = ROOT / "tests" / "samples" / "trace-v2.trace"
TITLE = b"# burstfec error trace, version 2\n"


def read(tmp_path, content):
    (tmp_path / "t").write_bytes(content)
    return read_trace(tmp_path / "t")


def records_of(data):
    """By the manual alone: where each record ends, and its body."""
    at = len(TITLE)
    while length := struct.unpack_from(">I", data, at)[0]:
        assert struct.unpack_from(">I", data, at + 4)[0] == zlib.crc32(data[at : at + 4])
        at += 8 + length
        yield at, zlib.decompress(data[at - length : at])


def with_body(body):
    packed = zlib.compress(body)
    length = struct.pack(">I", len(packed))
    return TITLE + length + struct.pack(">I", zlib.crc32(length)) + packed


def test_version_2_stays_readable():
    """Six frames: the second has an echo, the third was never heard, and the fifth failed."""
    trace = read_trace(SAMPLE)
    assert trace.bits == 6 * 1742
    rates = [trace.part(1742 * i, 1742 * (i + 1)).error_rate for i in range(6)]
    assert rates == pytest.approx([0, 0, 0.5, 0, 0.18, 0], rel=0.2)
    assert [(f.symbols, f.unheard) for f in trace.frames] == [
        (1160, n * 1160) for n in (0, 0, 1, 0, 0)
    ]
    _, (delay,), (gains,) = trace.frames[1].seen()
    main = abs(trace.frames[1].seen().symbols).mean()
    assert (delay, abs(gains).mean() / main) == pytest.approx((3, 0.5), abs=0.1)
    assert "1 of 5 frames failed" in trace.notes[0] and "1 of 6 frames were never" in trace.notes[1]
    (point,) = burstfec.simulate("robust", trace, frame_bits=400, workers=1).points
    assert 0 < point.fer.value < 0.5


def test_the_format_is_the_one_that_the_manual_states():
    _, body = list(records_of(SAMPLE.read_bytes()))[1]
    kind, echoes, missed, bits, symbols, _ = struct.unpack_from(">BBIIIf", body)
    assert (kind, echoes, missed) == (0, 1, 0)
    rest, frame = body[18 + -(-bits // 8) :], read_trace(SAMPLE).frames[1].seen()
    assert struct.unpack_from(">f", rest) == tuple(frame.echo_delays)
    values = (np.sinh(np.frombuffer(rest[4:], np.int8) / 12) / 4).view(complex)
    assert len(frame.symbols) == symbols
    assert values == pytest.approx(np.r_[frame.echo_gains[0], frame.symbols], rel=1e-6)


@pytest.mark.parametrize("path", ["noise", "long echoes"])
def test_what_is_left_of_a_symbol_is_its_gain_and_noise(tmp_path, path):
    heard = over_the_air(np.concatenate(frames_of([None], "standard")), 10, PATHS[path])
    trace, (report,) = traced(heard, tmp_path / "t")
    assert trace.positions.tolist() == report["errors"].tolist() and not trace.notes
    symbols = trace.frames[0].seen().symbols
    noise = np.mean(abs(np.diff(symbols)) ** 2) / 2
    # The strongest of the three paths has 53% of the power.
    snr_db = 10 if path == "noise" else 7.2
    assert 10 * np.log10(np.mean(abs(symbols) ** 2) / noise - 1) == pytest.approx(snr_db, abs=0.3)
    assert (tmp_path / "t").stat().st_size < 2 * len(symbols)


@pytest.mark.parametrize(
    ("path", "snr_db"), [("noise", 3), ("long fades", 14), ("impulses", 14), ("slow fading", 12)]
)
def test_a_frame_of_unknown_content_stands_for_as_many_errors_as_it_had(tmp_path, path, snr_db):
    def trace_of(packet):
        sent = np.concatenate(frames_of([packet] * 2, "custom", spec="uncoded()"))
        return traced(over_the_air(sent, snr_db, PATHS[path]), tmp_path / "t", "uncoded()")[0]

    known, unknown = trace_of(None), trace_of(random_bytes(4095))
    assert "2 of 2 frames failed with unknown content" in unknown.notes[0] and not known.notes
    assert 0.9 < unknown.error_rate / known.error_rate < 1.4


def test_a_report_has_symbols_only_for_a_trace():
    (frame,) = receive(frames_of([b"data"])[0])
    assert frame.intact and not hasattr(frame, "seen")


def test_reports_without_symbols_give_a_trace_of_errors(tmp_path):
    writer, report = TraceWriter(tmp_path / "t"), {"coded_bits": 100, "missed_frames": 0}
    for more in ({"errors": [7]}, {"errors": [9], "cut": True}, {}, {"errors": [99]}):
        writer.add(report | more)
    writer.close()
    trace = read_trace(tmp_path / "t")
    assert not isinstance(trace, LinkTrace) and "only the errors" in trace.notes[0]
    assert (trace.bits, trace.positions[0], trace.positions[-1]) == (300, 7, 299)
    assert 30 < len(trace.part(100, 200).positions) < 70


def test_the_writer_keeps_nothing_in_memory(tmp_path):
    _, (report,) = traced(frames_of([random_bytes(500)])[0], tmp_path / "t")
    writer = TraceWriter(tmp_path / "long")
    tracemalloc.start()
    for _ in range(300):
        writer.add(report)
    kept, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert kept < 20_000 and len(read_trace(tmp_path / "long").frames) == 300
    writer.close()


def test_a_saved_trace_keeps_its_symbols(tmp_path):
    read_trace(SAMPLE).save(tmp_path / "copy")
    assert (tmp_path / "copy").read_bytes() == SAMPLE.read_bytes()


@pytest.mark.parametrize("tail", [b"", bytes(5000)], ids=["killed", "power cut"])
def test_a_cut_trace_opens_as_far_as_it_goes(tmp_path, tail):
    data = SAMPLE.read_bytes()
    for count, (end, _) in enumerate(records_of(data), 1):
        for length in (end,) if tail else (end, end + 3, min(end + 100, len(data) - 1)):
            trace = read(tmp_path, data[:length] + tail)
            assert len(trace.frames) == count and "not closed" in trace.notes[0]


@given(st.integers(len(TITLE), SAMPLE.stat().st_size - 1), st.integers(1, 255))
def test_a_damaged_trace_is_refused_with_what_can_be_read(tmp_path, at, flip):
    data = bytearray(SAMPLE.read_bytes())
    ends = [len(TITLE), *(end for end, _ in records_of(data) if end <= at)]
    data[at] ^= flip
    with pytest.raises(ValueError, match=f"frame {len(ends)}; its first {ends[-1]:,} bytes"):
        read(tmp_path, data)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TITLE, "no bits were recorded"),
        (SAMPLE.read_bytes().replace(b"\n", b"\r\n"), "changed as if it were text"),
        (SAMPLE.read_bytes().replace(b"version 2", b"version 3"), "needs a newer"),
        (with_body(bytes(1 << 24)), "damaged in frame 1"),
        (with_body(struct.pack(">BBIIIf", 1, 0, 0, 9, 8, np.nan) + bytes(16)), "damaged"),
        (with_body(struct.pack(">BBIIIf", 1, 0, 0, 99, 8, 1) + bytes(16)), "damaged"),
    ],
    ids=range(6),
)
def test_what_is_no_trace_is_refused(tmp_path, content, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, content)


@pytest.mark.parametrize(
    ("module", "limit", "value"), [(traces, "LARGEST_FILE", 3000), (link_trace, "MOST_ERRORS", 100)]
)
def test_a_trace_past_a_limit_is_read_up_to_it(monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    trace = read_trace(SAMPLE)
    assert 0 < len(trace.frames) < 5 and f"the first {len(trace.frames)} frames" in trace.notes[0]
