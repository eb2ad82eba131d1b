# SPDX-License-Identifier: GPL-3.0-or-later
"""error_meter and coded_channel in flowgraphs."""

import numpy as np
import pytest
from gnuradio import blocks, burstfec, gr
from gnuradio.burstfec.lab import meter as meter_module
from gnuradio.burstfec.lab.coded_channel import CodedFrames
from gnuradio.burstfec.lab.error_map import KEY, ErrorMap
from gnuradio.burstfec.runtime.flowgraphs import ChunkSource
from support.helpers import random_bits, run_graph, stream, tag, tags_of

BURSTS = "bursts(length=20, guard=3000)"
FADES = "fades(length=30, guard=3000) | awgn(snr_db=20)"


def source(items, repeat=False):
    return blocks.vector_source_b(items.tolist(), repeat)


def measured(sent, rows, **options):
    """Each row of blocks leads from the one source to the meter."""
    graph, meter = gr.top_block(), burstfec.error_meter(list(rows), **options)
    feed = ChunkSource(iter([sent]), np.uint8)
    graph.connect(feed, meter)
    for port, row in enumerate(rows.values(), 1):
        graph.connect(feed, *row, (meter, port))
    graph.run()
    return meter


def coded(spec, packed=False):
    channel = burstfec.burst_channel_bb(BURSTS, packed=packed)
    return [burstfec.encoder_bb(spec, packed), channel, burstfec.decoder_bb(spec, packed)]


@pytest.mark.parametrize("packed", [False, True])
def test_several_codes_at_once(packed):
    sent = random_bits(200_000)
    rows = {"none": coded("uncoded()", packed), "Fire": coded("fire(burst=20, k=1000)", packed)}
    meter = measured(np.packbits(sent) if packed else sent, rows, packed=packed)
    none, fire = meter.readings().values()
    assert none["errors"] == np.count_nonzero(burstfec.channel(BURSTS).apply(sent) != sent)
    assert none["rate"].low < none["errors"] / 200_000 == none["rate"].value < none["rate"].high
    assert (none["bits"], fire["bits"], fire["errors"]) == (200_000, 200_000, 0)
    assert "Fire: locked, delay 0; BER < 1.5e-04, 0 of 200,000 bits" in meter.summary()
    meter.reset()
    assert [(each["bits"], each["rate"]) for each in meter.readings().values()] == [(0, None)] * 2


def test_a_long_latency_or_delay_stalls_nothing():
    rows = {
        "deep": coded("hagelbarger(n=2, spread=8) | matrix(rows=2000, cols=2000)"),
        "late": [blocks.delay(1, 1_500_000)],
        "early": [blocks.skiphead(1, 1_500_000)],
    }
    found = measured(random_bits(3_000_000), rows).readings().values()
    assert [(each["delay"], each["errors"]) for each in found] == [
        (0, 0),
        (1_500_000, 0),
        (-1_500_000, 0),
    ]
    assert [each["bits"] for each in found] == [3_000_000, 3_000_000, 1_500_000]


def test_an_endless_reference_is_held_back_and_ends_with_the_decoded_stream(monkeypatch):
    monkeypatch.setattr(meter_module, "LONGEST_LEAD", 1 << 20)
    monkeypatch.setattr(meter_module, "PATIENCE_SECONDS", 600)
    pattern, held = random_bits(50_000), []
    graph, meter = gr.top_block(), burstfec.error_meter(max_delay=100_000)

    def pieces():
        for _ in range(200):
            history = meter._streams.sent.history
            held.append(history.end - history.start)
            yield pattern

    feed = ChunkSource(pieces(), np.uint8)
    graph.connect(source(pattern, repeat=True), meter)
    graph.connect(feed, (meter, 1))
    graph.run()
    found = meter.readings()["Decoded"]
    assert (found["bits"], found["errors"]) == (10_000_000, 0)
    assert max(held) < 4_000_000


def test_a_silent_stream_holds_up_no_other(monkeypatch):
    monkeypatch.setattr(meter_module, "LONGEST_LEAD", 1 << 20)
    monkeypatch.setattr(meter_module, "PATIENCE_SECONDS", 0.1)
    rows = {"alive": [], "silent": [blocks.skiphead(1, 1 << 40)]}
    alive, silent = measured(random_bits(4_000_000), rows).readings().values()
    assert (alive["bits"], silent["locked"], silent["rate"]) == (4_000_000, False, None)


@pytest.mark.parametrize(
    "interleaver",
    [
        "",
        " | matrix(rows=32, cols=63)",
        " | matrix(rows=500, cols=500)",
        " | forney(branches=32, step=2)",
    ],
)
def test_taps_map_a_chain_that_is_wired_by_hand(interleaver):
    spec = "hagelbarger(n=2, spread=3)" + interleaver
    model, sent = "bursts(length=16, guard=9000, density=1)", random_bits(1_500_000)
    graph, meter = gr.top_block(), burstfec.error_meter(["plain", "mine"], taps={"mine": spec})
    feed, encoder = ChunkSource(iter([sent]), np.uint8), burstfec.encoder_bb(spec)
    channel = burstfec.burst_channel_bb(model)
    graph.connect(feed, encoder, channel, burstfec.decoder_bb(spec), (meter, 2))
    for port, block in {0: feed, 1: feed, 3: encoder}.items():
        graph.connect(block, (meter, port))
    graph.connect(channel, blocks.delay(1, 13), (meter, 4))
    graph.run()
    plain, found = meter._maps()
    assert plain.channel is None and np.median(np.diff(found.channel)) == 1
    if interleaver:
        assert np.median(np.diff(found.deinterleaved)) > 30
        assert abs(len(found.deinterleaved) - len(found.channel)) <= 16
    else:
        assert found.deinterleaved is None and len(found.decoded)
        assert all(abs(found.channel - place).min() < 40 for place in found.decoded)


def test_a_second_run_counts_on_without_a_warning(capfd):
    graph, meter = gr.top_block(), burstfec.error_meter(window=1e5)
    feed = source(random_bits(50_000))
    for port in (0, 1):
        graph.connect(feed, (meter, port))
    for _ in range(2):
        feed.rewind()
        graph.run()
    assert meter.readings()["Decoded"]["bits"] == 100_000 and capfd.readouterr() == ("", "")


def test_it_prints_its_readings(capsys):
    measured(random_bits(5000), {"plain": []}, verbose=True)
    assert "plain: locked, delay 0; BER < 6.0e-03" in capsys.readouterr().out


def test_packed_bytes_on_a_bit_input_are_named(capfd):
    measured(np.packbits(random_bits(50_000)), {"plain": []})
    assert "other than 0 and 1; set packed" in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: burstfec.error_meter([]), "a name of its own"),
        (lambda: burstfec.error_meter(["a", "a"]), "a name of its own"),
        (lambda: burstfec.error_meter([1]), "must be strings"),
        (lambda: burstfec.error_meter(3), "must be strings"),
        (lambda: burstfec.error_meter(window="x"), "window must be from 1000"),
        (lambda: burstfec.error_meter(taps={"other": "uncoded()"}), "some of the names"),
        (lambda: burstfec.error_meter(taps={"Decoded": "fier()"}), "did you mean 'fire'"),
        (lambda: burstfec.error_meter(window=0), "window must be from 1000"),
        (lambda: burstfec.error_meter(max_delay=1 << 30), "max_delay must be from 0"),
        (lambda: burstfec.coded_channel("fier()", BURSTS), "did you mean 'fire'"),
        (lambda: burstfec.coded_channel("uncoded()", "fade()"), "did you mean 'fades'"),
        (lambda: burstfec.coded_channel("uncoded()", BURSTS, frame_bits=0), "from 1 to"),
    ],
)
def test_wrong_arguments(make, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        make()


@pytest.mark.parametrize("size", [1, 10_000, 25_001])
@pytest.mark.parametrize("model", [BURSTS, FADES])
@pytest.mark.parametrize("mapper", ["", " | dqpsk()"])
def test_a_coded_channel_returns_every_bit_and_tag(mapper, model, size):
    sent = random_bits(size)
    spec = "conv(polys=[79, 109]) | matrix(rows=32, cols=63)" + mapper
    block = burstfec.coded_channel(spec, model, frame_bits=10_000)
    decoded, sink = run_graph(sent, block, tags=[tag(size - 1, "mine", 5)], chunk=999)
    assert np.array_equal(decoded, sent) and tags_of(sink, "mine") == [(size - 1, 5)]
    maps = [each for each in sink.tags() if each.key == KEY]
    assert [each.offset for each in maps] == list(range(0, size, 10_000))
    assert size == 1 or len(ErrorMap.from_pmt(maps[0].value).channel) > 50


def test_the_map_shows_a_burst_spread_and_repaired():
    model, sent = "bursts(length=16, guard=5000, density=1)", random_bits(2048)
    frames = CodedFrames("conv(polys=[79, 109]) | matrix(rows=32, cols=64)", model, 0)
    decoded, found = frames.send(sent)
    assert np.array_equal(decoded, sent) and len(found.decoded) == 0
    assert np.diff(found.channel).tolist() == [1] * 15
    row, column = found.channel % 32, found.channel % 2048 // 32
    assert set(found.deinterleaved) == set(found.channel // 2048 * 2048 + 64 * row + column)


def test_every_code_meets_the_same_channel_and_every_frame_another():
    lanes = [CodedFrames(spec, BURSTS, 3) for spec in ("uncoded()", "hagelbarger(n=2, spread=8)")]
    seen = []
    for _ in range(2):
        plain, coded = (lane.send(random_bits(20_000))[1] for lane in lanes)
        assert np.array_equal(plain.channel, coded.channel[coded.channel < 20_000])
        assert np.array_equal(plain.channel, plain.decoded) and plain.deinterleaved is None
        seen.append(plain.channel.tolist())
    assert seen[0] != seen[1]


def test_the_model_changes_and_a_wrong_one_is_ignored():
    block = burstfec.coded_channel("uncoded()", "bsc(p=0)")
    block.set_model("bsc(p=1)")
    block.set_model("bsc(p=2)")
    assert stream(np.zeros(100, np.uint8), block).all()
