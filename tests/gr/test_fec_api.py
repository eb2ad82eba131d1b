# SPDX-License-Identifier: GPL-3.0-or-later
"""Our codes inside each of gr-fec's own blocks."""

import numpy as np
import pytest
from gnuradio import blocks, burstfec, fec, gr
from support.grc import run_example, versions
from support.helpers import (
    flipped,
    pdu,
    random_bits,
    run_graph,
    soft,
    stream,
    tag,
    tags_of,
    through_pdu_block,
)

FIRE = "fire(burst=5, k=265)"
EXAMPLES = [burstfec.code(family.examples[0]) for family in burstfec.families()]
SOME = [FIRE, "conv(polys=[79, 109])", "cyclic(n=15, k=9) | matrix(rows=4, cols=15)"]


def frames_of(code, data, size):
    return np.concatenate([code.encode(frame) for frame in data.reshape(-1, size)])


@pytest.mark.parametrize("code", [code for code in EXAMPLES if not code.sends_symbols], ids=str)
def test_the_stream_blocks(code):
    data = random_bits(5 * 1000)
    sent = stream(data, fec.extended_encoder(burstfec.fec_encoder(code, 1000), None, "11"))
    assert np.array_equal(sent, frames_of(code, data, 1000))
    decoder = fec.extended_decoder(burstfec.fec_decoder(code, 1000), None)
    assert np.array_equal(stream(soft(sent) / 20, decoder), data)


@pytest.mark.parametrize("threading", ["capillary", "ordinary"])
def test_threads_may_even_share_one_object(threading):
    data = random_bits(64 * 530)
    sent = stream(
        data, fec.extended_encoder([burstfec.fec_encoder(FIRE, 530)] * 4, threading, "11")
    )
    received = soft(flipped(sent, np.arange(len(sent)) % 558 < 5))
    decoder = fec.extended_decoder([burstfec.fec_decoder(FIRE, 530)] * 4, threading)
    assert np.array_equal(stream(received, decoder), data)


@pytest.mark.parametrize("spec", SOME)
def test_the_tagged_blocks(spec):
    data, marks = random_bits(3 * 400), [tag(400 * i, "len", 400) for i in range(3)]
    encoder = fec.extended_tagged_encoder(burstfec.fec_encoder(spec, 400), "11", lentagname="len")
    sent, sink = run_graph(data, encoder, tags=marks)
    decoder = fec.extended_tagged_decoder(burstfec.fec_decoder(spec, 400), lentagname="len")
    got, sink = run_graph(soft(flipped(sent, [9, 10])), decoder, tags=sink.tags())
    assert np.array_equal(got, data)
    assert tags_of(sink, "len") == [(0, 400), (400, 400), (800, 400)]


@pytest.mark.parametrize("spec", SOME)
@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("size", [120, 184, 1000])
def test_the_pdu_blocks(spec, packed, size):
    data = random_bits(size)
    payload = np.packbits(data) if packed else data
    encoder = fec.async_encoder(burstfec.fec_encoder(spec, size, packed), packed, False, False)
    ((_, sent),) = through_pdu_block(encoder, [pdu(payload)], 1)
    received = soft(flipped(np.unpackbits(sent) if packed else sent, [9, 10]))
    decoder = fec.async_decoder(burstfec.fec_decoder(spec, size, packed), packed, False)
    ((metadata, got),) = through_pdu_block(decoder, [pdu(received)], 1)
    assert np.array_equal(got, payload)
    assert packed or metadata["iterations"] == 2


def test_the_example(tmp_path):
    for folder in versions("fec_api"):
        assert run_example(folder / "fec_api.grc", tmp_path) == "intact\n"


def test_a_failure_shows_in_the_iterations():
    decoder = fec.async_decoder(burstfec.fec_decoder("crc()", 8), False)
    ((metadata, _),) = through_pdu_block(decoder, [pdu(soft(random_bits(40)))], 1)
    assert metadata["iterations"] == -1


def test_the_ber_curve_generator():
    spec, levels = "conv(polys=[79, 109])", np.array([-3.0, 6.0])
    makers = burstfec.fec_encoder, burstfec.fec_decoder
    curve = fec.bercurve_generator(
        *([[make(spec, 2048)] for _ in levels] for make in makers), levels, threading=None
    )
    graph, sinks = gr.top_block(), [blocks.vector_sink_b() for _ in range(4)]
    for port, sink in enumerate(sinks):
        graph.connect((curve, port), blocks.head(1, 4096), sink)
    graph.run()
    got = [np.unpackbits(np.array(sink.data(), np.uint8)) for sink in sinks]
    shortest = min(map(len, got))
    weak, strong = (np.mean(got[i][:shortest] != got[i + 1][:shortest]) for i in (0, 2))
    assert shortest > 8000
    assert weak > 0.02
    assert strong == 0


@pytest.mark.parametrize(
    ("spec", "size", "cause"),
    [("dqpsk()", 8, "leave dqpsk"), (FIRE, 0, "at least 1 bit"), (FIRE, 1 << 40, "at most")],
)
def test_impossible_objects_are_refused(spec, size, cause):
    for make in (burstfec.fec_encoder, burstfec.fec_decoder):
        with pytest.raises(ValueError, match=cause):
            make(spec, size)
