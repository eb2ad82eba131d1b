# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults that users of other FEC software have met, tried on every family where they apply."""

import signal
import subprocess
import time

import numpy as np
import pmt
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.burstfec_python import MAX_PDU_ITEMS
from support.helpers import (
    flipped,
    pdu,
    random_bits,
    run_graph,
    shared,
    soft,
    stream,
    tag,
    tags_of,
    text,
    through_pdu_block,
)

K7 = "conv(polys=[79, 109])"


@pytest.fixture(params=[family.examples[0] for family in burstfec.families()])
def code(request):
    return burstfec.code(request.param)


def test_bad_pdus_are_counted_and_the_next_one_decodes(code):
    ((_, sent),) = through_pdu_block(burstfec.pdu_encoder(code), [pdu(b"good\xff")], 1)
    bad = [
        pdu(np.zeros(0, np.float32)),
        pdu(np.zeros(1, np.complex64 if code.sends_symbols else np.float32)),
        pdu(np.zeros(code.encoded_length(8 * MAX_PDU_ITEMS + 800) // 8 + 8, np.uint8)),
        pdu(np.zeros(64, np.int16)),
        pmt.intern("no PDU"),
        pmt.cons(pmt.PMT_NIL, pmt.from_long(1)),
    ]
    decoder = burstfec.pdu_decoder(code)
    ((_, got),) = through_pdu_block(decoder, [*bad, pdu(sent)], 1)
    assert (got.tobytes(), decoder.bad_inputs()) == (b"good\xff", len(bad))


@pytest.mark.parametrize("count", [11, 13])
def test_a_soft_pdu_beside_the_length_of_a_tail_is_refused(count):
    good, decoder = soft(burstfec.code(K7).encode([1])), burstfec.pdu_decoder(K7, False)
    ((_, got),) = through_pdu_block(decoder, [pdu(np.ones(count, np.float32)), pdu(good)], 1)
    assert (got.tolist(), decoder.bad_inputs()) == ([1], 1)


def test_packed_bytes_on_a_bit_input_are_noticed(code):
    with pytest.raises(ValueError, match="packed"):
        code.encode(np.arange(200, dtype=np.uint8))
    encoder = (burstfec.encoder_bc if code.sends_symbols else burstfec.encoder_bb)(code)
    stream(np.arange(200, dtype=np.uint8), encoder)
    assert encoder.bad_inputs() > 0


def test_with_a_crc_a_frame_of_noise_is_never_delivered_as_good(code):
    checked = burstfec.code(f"crc() | {code}")
    sent = checked.encode(random_bits(800))
    noise = np.flatnonzero(random_bits(len(sent) * (1 + code.sends_symbols), 1))
    assert checked.decode(flipped(sent, noise), length=800).status == "failed"


def test_two_blocks_may_share_a_code(code):
    if code.sends_symbols:
        pytest.skip("symbols cannot be encoded again")
    data = random_bits(20_000)
    row = [burstfec.encoder_bb(code) for _ in "ab"] + [burstfec.decoder_bb(code) for _ in "ab"]
    assert np.array_equal(stream(data, *row)[: len(data)], data)


def test_chunk_edges_on_a_real_recording():
    values = np.fromfile(shared("real/sat_ccsds/by701.s8"), np.int8)[:30_000].astype(np.float32)
    first, *others = (stream(values, burstfec.decoder_fb(K7), chunk=size) for size in (1, 80, 4096))
    assert all(np.array_equal(first, other) for other in others)


def test_errors_do_not_gather_at_chunk_edges():
    data = random_bits(2048 * 500)
    sent = soft(burstfec.code(K7).encode(data))
    received = sent + np.random.default_rng(1).normal(0, 10**-0.15, len(sent)).astype(np.float32)
    wrong = np.flatnonzero(stream(received, burstfec.decoder_fb(K7), chunk=2048) != data)
    assert len(wrong) > 100
    assert np.mean((wrong + 64) % 2048 < 128) < 0.2


@pytest.mark.parametrize(
    ("octal", "pairs"),
    [("171, 133", "11 10 11 11 00 01 11"), ("561, 753", "11 01 11 11 10 01 00 01 11")],
)
def test_the_order_of_polynomials(octal, pairs):
    assert text(burstfec.code(f"conv(octal=[{octal}])").encode([1])) == pairs.replace(" ", "")


def test_tags_through_gsms_chain():
    specs = [
        "fire(c=23, p=0o400011, n=224, burst=12)",
        "conv(octal=[23, 33])",
        "matrix(rows=57, cols=8)",
    ]
    row = [burstfec.encoder_bb(spec, length_tag="len") for spec in specs]
    row += [burstfec.decoder_bb(spec, length_tag="len") for spec in reversed(specs)]
    data = items = random_bits(184_000)
    tags = [tag(184 * frame, "len", 184) for frame in range(1000)] + [tag(1900, "own", 7)]
    for block, size in zip(row, (224, 456, 456, 456, 224, 184), strict=True):
        items, sink = run_graph(items, block, tags=tags)
        tags = sink.tags()
        assert tags_of(sink, "len") == [(size * frame, size) for frame in range(1000)]
    assert np.array_equal(items, data)
    assert tags_of(sink, "own") == [(1900, 7)]


def test_a_solid_burst_of_eight_is_corrected_once_interleaved():
    code, data = burstfec.code(K7 + " | matrix(rows=16, cols=32)"), random_bits(2000)
    for start in range(1000, 1090):
        got = code.decode(flipped(code.encode(data), slice(start, start + 8)), length=len(data))
        assert np.array_equal(got.bits, data)


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_command_leaves_no_file(tmp_path, stop):
    command = ["burstfec", "encode", "--raw", K7, "-", tmp_path / "out"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(bytes(1 << 20))
        while not any(tmp_path.iterdir()):
            time.sleep(0.01)
        process.send_signal(stop)
        assert process.wait(60) == 130
        assert process.stderr.read() == b"burstfec: interrupted\n"
    assert list(tmp_path.iterdir()) == []


def test_a_closed_pipe_ends_a_command_quietly():
    command = f"head -c 9000000 /dev/zero | burstfec encode --raw '{K7}' - - | head -c 1"
    done = subprocess.run(["bash", "-c", command], capture_output=True, timeout=120)
    assert (len(done.stdout), done.stderr) == (1, b"")
