# SPDX-License-Identifier: GPL-3.0-or-later
"""The Packet Encoder and Decoder, and the fixed-size pair, alone and around stock modems."""

import runpy
import time

import numpy as np
import pmt
import pytest
from gnuradio import blocks, burstfec, digital, gr
from gnuradio.burstfec.bench.suites.own_modulator import CHANNELS, MODEMS, delivered
from gnuradio.pdu import tagged_stream_to_pdu
from hypothesis import given, settings
from hypothesis import strategies as st
from support.grc import new_block, own_errors
from support.helpers import pdu, run_graph, shared, soft, stored, stream, tags_of, unpack_pdu
from support.standards import lost

PACKET = burstfec.standard("packet")
DEFAULT_SPEC = PACKET.settings["spec"].default


def data_of(count, seed=0):
    return np.random.default_rng(seed).integers(0, 256, count, np.uint8)


def cut(data, size):
    return [data[at : at + size].tobytes() for at in range(0, len(data), size)]


def made_in_grc(key, **fields):
    block = new_block(f"burstfec_{key}", **fields)
    assert own_errors(block) == []
    return eval(block.templates.render("make"), {"burstfec": burstfec})


def live(messages, *row, expected):
    """What comes out of a flowgraph that is still running, with nothing behind the messages."""
    graph, store, feed = gr.top_block(), blocks.message_debug(), gr.basic_block("feed", None, None)
    feed.message_port_register_out(pmt.intern("out"))
    graph.msg_connect(feed, "out", row[0], "in")
    graph.connect(*row)
    graph.msg_connect(row[-1], "out", store, "store")
    graph.start()
    for message in messages:
        feed.message_port_pub(pmt.intern("out"), message)
    deadline = time.monotonic() + 60
    while store.num_messages() < expected and time.monotonic() < deadline:
        time.sleep(0.005)
    graph.stop()
    graph.wait()
    return [unpack_pdu(message)[1].tobytes() for message in stored(store)]


@settings(max_examples=20)
@given(st.integers(0, 700), st.integers(1, 300), st.booleans(), st.sampled_from([7, None]))
def test_a_stream_is_cut_into_tagged_packets(count, size, packed, chunk):
    data = data_of(count if size > 20 else count // 20)
    encoder = burstfec.packet_encoder(stream=True, size=size, packed=packed)
    got, sink = run_graph(data, encoder, chunk=chunk)
    frames = PACKET.deframe(got.tobytes() if packed else got)
    assert [(f.details["piece"], f.data) for f in frames] == list(enumerate(cut(data, size)))
    packets = [PACKET.frame([bytes(8) + frame.data]) for frame in frames]
    packets = [np.packbits(each) if packed else each for each in packets]
    assert len(got) == sum(map(len, packets))
    edges = np.cumsum([0, *map(len, packets)]).tolist()
    assert tags_of(sink, "packet_len") == list(zip(edges, map(len, packets), strict=False))
    assert tags_of(sink, "tx_sob") == [(at, True) for at in edges[:-1]]
    assert tags_of(sink, "tx_eob") == [(at - 1, True) for at in edges[1:]]


def test_tags_can_be_left_off_and_the_filler_changed():
    options = {"length_tag": "", "burst_tags": False, "run_in": 9, "run_out": 0}
    got, sink = run_graph(data_of(5), burstfec.packet_encoder(stream=True, **options))
    assert got.tobytes().startswith(b"\x55" * 9 + b"\xf4")
    assert len(got) == len(PACKET.frame([bytes(8 + 5)])) // 8 + 5 - 1
    assert not sink.tags()


@pytest.mark.parametrize("chunk", [13, None])
@pytest.mark.parametrize(
    ("received", "convert"), [("bits", np.array), ("packed", np.packbits), ("soft", soft)]
)
def test_a_failed_packet_is_reported_and_never_delivered(received, convert, chunk):
    payloads = cut(data_of(400), 100)
    packets = [PACKET.frame([payload]) for payload in payloads]
    packets[1][150:-150] = 0
    decoder, status = (
        burstfec.packet_decoder(received=received, stream=True),
        blocks.message_debug(),
    )
    bits = np.concatenate([np.ones(3, np.uint8), *packets]) ^ 1
    got, sink = run_graph(convert(bits), decoder, status=status, chunk=chunk)
    assert got.tobytes() == payloads[0] + payloads[2] + payloads[3]
    assert tags_of(sink, "packet_len") == [(0, 100), (100, 100), (200, 100)]
    assert tags_of(sink, "packet_lost") == [(100, 1)]
    assert [pmt.to_python(each)["status"] for each in stored(status)][:2] == ["clean", "failed"]
    assert (decoder.delivered_packets(), decoder.failed_packets()) == (3, 1)


def test_packed_bytes_on_a_bit_input_are_noticed():
    decoder = burstfec.packet_decoder(stream=True)
    assert len(stream(np.packbits(PACKET.frame([b"packed"])), decoder)) == 0
    assert decoder.bad_inputs() > 0


def test_bad_pdus_are_counted_and_skipped():
    encoder = burstfec.packet_encoder()
    bad = [
        pdu(b""),
        pdu(bytes(65536)),
        pdu(np.ones(4, np.float32)),
        pmt.intern("text"),
        pmt.PMT_NIL,
    ]
    good = [b"a", data_of(65535).tobytes()]
    messages = [pdu(good[0]), *bad, pmt.PMT_EOF, pdu(good[1])]
    assert live(messages, encoder, burstfec.packet_decoder(received="packed"), expected=2) == good
    assert encoder.bad_inputs() == len(bad)


def test_pdus_are_sent_as_the_standard_sends_them():
    cutter, encoder = tagged_stream_to_pdu(gr.types.byte_t, "n"), burstfec.packet_encoder()
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    tagger = blocks.stream_to_tagged_stream(1, 1, 9, "n")
    graph.connect(blocks.vector_source_b(data_of(27)), tagger, cutter)
    graph.msg_connect(cutter, "pdus", encoder, "in")
    graph.connect(encoder, sink)
    graph.run()
    assert np.array_equal(sink.data(), np.packbits(PACKET.frame(cut(data_of(27), 9))))


def test_a_flowgraph_ends_when_its_pdus_do():
    data, graph, sink = data_of(30_000), gr.top_block(), blocks.vector_sink_b()
    cutter, encoder = tagged_stream_to_pdu(gr.types.byte_t, "n"), burstfec.packet_encoder()
    graph.connect(
        blocks.vector_source_b(data), blocks.stream_to_tagged_stream(1, 1, 100, "n"), cutter
    )
    graph.msg_connect(cutter, "pdus", encoder, "in")
    graph.connect(encoder, burstfec.packet_decoder(received="packed", stream=True), sink)
    graph.run()
    assert bytes(sink.data()) == data.tobytes()


@pytest.mark.parametrize("packed", [True, False])
@pytest.mark.parametrize("modem", ["gmsk", "gfsk"])
def test_the_last_packet_leaves_a_stock_modem_with_nothing_behind_it(modem, packed):
    payloads = [b"one", b"the last"]
    modulator = getattr(digital, f"{modem}_mod")(4, do_unpack=packed)
    row = burstfec.packet_encoder(packed=packed), modulator, getattr(digital, f"{modem}_demod")(4)
    assert live(map(pdu, payloads), *row, burstfec.packet_decoder(), expected=2) == payloads


def test_the_length_tags_fit_the_samples_of_a_burst():
    scale = blocks.tagged_stream_multiply_length(gr.sizeof_gr_complex, "packet_len", 8 * 4)
    row = burstfec.packet_encoder(stream=True, size=50), digital.gfsk_mod(4), scale
    samples, sink = run_graph(data_of(120), *row)
    starts, lengths = zip(*tags_of(sink, "packet_len"), strict=True)
    assert [*starts, len(samples)] == np.cumsum([0, *lengths]).tolist()
    assert [at for at, _ in tags_of(sink, "tx_sob")] == list(starts)


def test_the_length_tags_suit_the_stock_ofdm_transmitter():
    ends = {"packet_length_tag_key": "packet_len"}
    encoder = burstfec.packet_encoder(stream=True, size=100)
    samples = np.pad(stream(data_of(300), encoder, digital.ofdm_tx(**ends)), 2000)
    decoder = burstfec.packet_decoder(received="packed", stream=True)
    assert np.array_equal(stream(samples, digital.ofdm_rx(**ends), decoder), data_of(300))


@pytest.mark.parametrize("modem", ["GMSK, our Demodulator", "BPSK, our Demodulator"])
def test_every_packet_crosses_every_channel(modem):
    payloads = cut(data_of(30 * 64), 64)
    assert delivered(MODEMS[modem], DEFAULT_SPEC, payloads, list(CHANNELS)) == [30] * len(CHANNELS)


@pytest.mark.parametrize(("modem", "modulation"), [("GMSK", "fsk"), ("BPSK", "bpsk")])
def test_packets_cross_channels_that_we_did_not_write(modem, modulation):
    tool = runpy.run_path(str(shared("tools/channel.py")))
    rng = np.random.default_rng(2)
    payloads = [rng.bytes(size) for size in rng.integers(48, 81, 400)]
    modulator = MODEMS[f"{modem}, our Demodulator"].modulator()
    signal = stream(np.packbits(PACKET.frame(payloads)), *modulator)
    for name in ("quiet", "weak", "short_fades", "long_fades", "impulses"):
        heard = tool["apply"](signal, 2, **tool["CHANNELS"][name])
        frames = PACKET.deframe(burstfec.demodulate(heard, modulation, 4))
        assert lost(payloads, frames) <= 4, name


def test_over_ofdm_the_code_removes_nine_losses_in_ten():
    payloads = cut(data_of(100 * 64), 64)
    coded, plain = (
        100 - delivered(MODEMS["OFDM, stock soft"], spec, payloads, ["impulses"])[0]
        for spec in (DEFAULT_SPEC, "uncoded()")
    )
    assert plain >= 10 and coded <= plain / 10


@pytest.mark.parametrize(
    ("make", "options", "cause"),
    [
        (burstfec.packet_encoder, {"size": 0}, "size must be from 1 to 65535"),
        (burstfec.packet_encoder, {"run_in": -1}, "run_in must be from 0"),
        (burstfec.packet_encoder, {"run_out": 1.5}, "run_out must be from 0"),
        (burstfec.packet_decoder, {"received": "float"}, "bits, packed, soft"),
        (burstfec.packet_decoder, {"sync": 0x2DD4}, "after 0x"),
    ],
)
def test_wrong_arguments_are_refused(make, options, cause):
    with pytest.raises(ValueError, match=cause):
        make(**options)


def test_the_fields_of_grc_reach_the_packets():
    fields = {"spec": "fire(burst=8, k=256)", "sync": "0x2dd4"}
    encoder = made_in_grc("packet_encoder", output="bits", size="40", **fields)
    sent = stream(data_of(100), encoder)
    assert [frame.data for frame in PACKET.deframe(sent, **fields)] == cut(data_of(100), 40)
    decoder = made_in_grc("packet_decoder", received="soft", **fields)
    assert np.array_equal(stream(soft(sent), decoder), data_of(100))


def test_the_fixed_size_pair_needs_only_its_fields():
    fields = {"sync": "0010110111010100", "spec": "crc() | hagelbarger(n=2, spread=4)", "size": "9"}
    framer, deframer = (made_in_grc(f"fixed_{end}", **fields) for end in ("framer", "deframer"))
    payloads, tap = cut(data_of(27), 9), burstfec.burst_channel_bb("bursts(length=3, guard=150)")
    assert live(map(pdu, [b"short", *payloads]), framer, tap, deframer, expected=3) == payloads
    assert framer.bad_inputs() == 1 and deframer.corrected_bits() > 0


@pytest.mark.parametrize(
    ("key", "fields", "cause"),
    [
        ("packet_encoder", {"spec": "fier()"}, "did you mean 'fire'"),
        ("packet_decoder", {"sync": "0x2d"}, "16 to 64 bits"),
        ("fixed_framer", {"spec": "conv()"}, "put crc() in front"),
        ("fixed_deframer", {"size": "0"}, "size must be from 1"),
    ],
)
def test_grc_shows_why_a_field_is_refused(key, fields, cause):
    [error] = own_errors(new_block(f"burstfec_{key}", **fields))
    assert cause in error
