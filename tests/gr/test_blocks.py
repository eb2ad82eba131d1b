# SPDX-License-Identifier: GPL-3.0-or-later
"""Reports, bad input and the life cycle of the stream and PDU blocks."""

import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, burstfec, gr
from gnuradio.burstfec.burstfec_python import MAX_PDU_ITEMS
from support.helpers import (
    flipped,
    pdu,
    random_bits,
    run_graph,
    soft,
    stored,
    stream,
    tag,
    tags_of,
    through_pdu_block,
)

FIRE = burstfec.code("fire(burst=5, k=265)")
FILLED = burstfec.code("fire(burst=5, k=265) | matrix(rows=2, cols=279)")
DATA = random_bits(4 * 265)
SENT = FIRE.encode(DATA)


def test_a_decoder_reports_through_tags_messages_and_counters():
    decoder, status = burstfec.decoder_bb(FIRE), blocks.message_debug()
    _, sink = run_graph(flipped(SENT, [280, 282, 600, 650, 700]), decoder, status=status, chunk=64)
    assert tags_of(sink, "fec_corrected") == [(265, 2)]
    assert tags_of(sink, "fec_failed") == [(530, 265)]
    assert (decoder.corrected_bits(), decoder.failed_words(), decoder.bad_inputs()) == (2, 1, 0)
    reports = [pmt.to_python(message) for message in stored(status)]
    assert sum(report["corrected_bits"] for report in reports) == 2
    assert reports[-1]["status"] == "failed"


def test_packed_tags_count_bytes():
    received = np.packbits(flipped(SENT[: 3 * 279], [300, 350, 400]))
    _, sink = run_graph(received, burstfec.decoder_bb(FIRE, packed=True))
    assert tags_of(sink, "fec_failed")[0] == (33, 34)


def test_packed_bytes_on_a_bit_input_do_not_pass_silently(capfd):
    encoder, status = burstfec.encoder_bb(FIRE), blocks.message_debug()
    stream(np.frombuffer(b"these are packed", np.uint8), encoder, status=status)
    assert encoder.bad_inputs() == 1
    assert "set packed" in pmt.to_python(stored(status)[0])["cause"]
    assert "set packed" in "".join(capfd.readouterr())


def test_a_stream_that_starts_late_is_flagged():
    decoder = burstfec.decoder_bb(FIRE)
    stream(FIRE.encode(random_bits(265 * 200))[100:], decoder)
    assert decoder.failed_words() > 120


def test_a_cut_stream_gives_up_what_it_has():
    decoder = burstfec.decoder_bb(FILLED)
    got, sink = run_graph(FILLED.encode(DATA)[:-100], decoder)
    assert np.array_equal(got[:530], DATA[:530])
    assert len(got) == len(DATA)
    assert (530, 530) in tags_of(sink, "fec_failed")


def test_the_pad_bit_of_a_mapper_is_no_failure():
    decoder = burstfec.decoder_bb(FIRE)
    row = burstfec.encoder_bb(FIRE), burstfec.dqpsk_mapper_bc(), burstfec.dqpsk_demapper_cb()
    assert np.array_equal(stream(DATA[:265], *row, decoder), DATA[:265])
    assert decoder.failed_words() == 0


def test_an_empty_stream_ends():
    assert len(stream(DATA[:0], burstfec.encoder_bb(FILLED), burstfec.decoder_bb(FILLED))) == 0


def test_a_tagged_frame_may_exceed_the_buffers():
    data = random_bits(400_000)
    row = [make(FIRE, length_tag="n") for make in (burstfec.encoder_bb, burstfec.decoder_bb)]
    assert np.array_equal(stream(data, *row, tags=[tag(0, "n", len(data))]), data)


@pytest.mark.parametrize("first", [None, "text", -4, 0, 2**50, 500])
def test_a_wrong_length_tag_costs_no_data(first):
    encoder = burstfec.encoder_bb(FIRE, length_tag="n")
    tags = [tag(0, "n", first)] * (first is not None) + [tag(100, "n", 50)]
    sent, sink = run_graph(DATA[:150], encoder, tags=tags)
    assert np.array_equal(sent, np.r_[FIRE.encode(DATA[:100]), FIRE.encode(DATA[100:150])])
    assert tags_of(sink, "n")[-1] == (114, 64)
    assert encoder.bad_inputs() == 1


@pytest.mark.parametrize(
    ("make", "spec", "cause"),
    [
        (burstfec.encoder_bb, "dqpsk()", "carries complex symbols"),
        (burstfec.decoder_fb, "dqpsk()", "carries complex symbols"),
        (burstfec.decoder_cb, FIRE, "need a spec that ends in"),
        (burstfec.pdu_decoder, "fier()", "did you mean 'fire'"),
        (burstfec.dqpsk_demapper_cb, "soft", "'coherent' or 'differential'"),
    ],
)
def test_constructors_refuse_what_cannot_work(make, spec, cause):
    with pytest.raises(ValueError, match=cause):
        make(spec)


def test_a_flowgraph_can_run_again():
    source, sink = blocks.vector_source_b(DATA[:300].tolist()), blocks.vector_sink_b()
    graph = gr.top_block()
    graph.connect(source, burstfec.encoder_bb(FIRE), burstfec.decoder_bb(FIRE), sink)
    for _ in range(2):
        graph.run()
        source.rewind()
    assert np.array_equal(sink.data(), np.tile(DATA[:300], 2))


def test_data_flows_again_after_locking_and_unlocking():
    decoder, graph = burstfec.decoder_bb(FILLED), gr.top_block()
    source = blocks.vector_source_b(DATA.tolist(), repeat=True)
    graph.connect(source, burstfec.encoder_bb(FILLED), decoder, blocks.null_sink(1))
    graph.start()
    for _ in range(5):
        time.sleep(0.01)
        graph.lock()
        graph.unlock()
    # GNU Radio 3.10.5 empties its buffers on unlock, so the data itself cannot be compared.
    before, deadline = decoder.nitems_written(0), time.monotonic() + 30
    while decoder.nitems_written(0) < before + 10**6 and time.monotonic() < deadline:
        time.sleep(0.01)
    graph.stop()
    graph.wait()
    assert decoder.nitems_written(0) >= before + 10**6


NOT_PDUS = [
    pmt.intern("text"),
    pmt.PMT_NIL,
    pmt.to_pmt({"key": 1}),
    pmt.cons(pmt.from_long(1), pmt.make_u8vector(40, 0)),
    pmt.cons(pmt.PMT_NIL, pmt.make_s16vector(40, 0)),
    pmt.cons(pmt.PMT_NIL, pmt.make_c32vector(40, 0)),
    pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(0, 0)),
    pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(2 * MAX_PDU_ITEMS, 0)),
]


def test_the_encoder_counts_bad_pdus_and_goes_on():
    bad = [*NOT_PDUS, pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(MAX_PDU_ITEMS + 1, 0))]
    encoder = burstfec.pdu_encoder(FIRE)
    ((_, coded),) = through_pdu_block(encoder, [*bad, pdu(b"good")], 1)
    assert coded.tobytes() == FIRE.encode(b"good")
    assert encoder.bad_inputs() == len(bad)


def test_the_decoder_counts_bad_pdus_and_goes_on(capfd):
    bad = NOT_PDUS + [pdu(np.ones(count, np.float32)) for count in (0, 1, 11, 13)]
    good = pdu(soft(FIRE.encode(np.unpackbits(np.frombuffer(b"good", np.uint8)))))
    decoder = burstfec.pdu_decoder(FIRE)
    ((metadata, data),) = through_pdu_block(decoder, [*bad, good], 1)
    assert (data.tobytes(), metadata["status"]) == (b"good", "clean")
    assert decoder.bad_inputs() == len(bad)
    log = "".join(capfd.readouterr())
    assert all(cause in log for cause in ("not a PDU", "empty", "over the limit", "too short"))


def test_packed_bytes_in_a_bit_pdu_are_refused():
    encoder = burstfec.pdu_encoder(FIRE, packed=False)
    ((_, coded),) = through_pdu_block(encoder, [pdu(b"packed"), pdu(DATA)], 1)
    assert np.array_equal(coded, SENT)
    assert encoder.bad_inputs() == 1


def test_noise_is_flagged_and_dropped_only_on_request():
    noise, good = pdu(np.packbits(random_bits(800))), pdu(FIRE.encode(b"good"))
    passed = through_pdu_block(burstfec.pdu_decoder(FIRE), [noise, good], 2)
    assert [metadata["status"] for metadata, _ in passed] == ["failed", "clean"]
    ((_, data),) = through_pdu_block(burstfec.pdu_decoder(FIRE, drop_failed=True), [noise, good], 1)
    assert data.tobytes() == b"good"


def test_the_length_is_coded_only_where_fill_would_hide_it():
    ((_, coded),) = through_pdu_block(burstfec.pdu_encoder(FILLED), [pdu(b"abc")], 1)
    assert coded.tobytes() == FILLED.encode(b"\0\0\0\3abc")


def test_an_impossible_length_field_is_a_failure():
    lying = pdu(FILLED.encode(b"\0\0\1\0abc"))
    ((metadata, data),) = through_pdu_block(burstfec.pdu_decoder(FILLED), [lying], 1)
    assert (metadata["status"], data.tobytes().rstrip(b"\0")) == ("failed", b"abc")
