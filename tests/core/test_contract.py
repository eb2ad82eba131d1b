# SPDX-License-Identifier: GPL-3.0-or-later
"""What every family promises. Each example in the registry is tested, so new ones are too."""

import pickle

import numpy as np
import pmt
import pytest
from gnuradio import burstfec
from hypothesis import given
from hypothesis import strategies as st
from support.bursts import assert_guarantee_holds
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

CHAINS = [
    "fire(burst=5, k=265) | matrix(rows=8, cols=279)",
    "fire(burst=5, k=265, invert_parity=true) | matrix(rows=7, cols=1)",
    "cyclic(n=15, k=9) | matrix(rows=6, cols=37) | dqpsk()",
    "cyclic(n=15, k=9, depth=4) | matrix(rows=5, cols=15, unit=4)",
    "cyclic(n=15, k=5) | forney(branches=4, step=7)",
    "cyclic(n=15, k=9, depth=3) | forney(branches=3, step=12, unit=2)",
    "cyclic(n=7, k=3) | ramsey(n1=8, n2=20) | dqpsk(pi4=true, detection=differential)",
    "cyclic(n=31, k=21) | matrix(rows=3, cols=5) | fire(burst=4, k=50)"
    " | forney(branches=2, step=1, unit=8)",
    "matrix(rows=4, cols=6) | cyclic(n=63, k=51)",
    "dqpsk_threshold() | matrix(rows=5, cols=35) | dqpsk()",
    "wyner_ash(m=4, placement=inside) | matrix(rows=8, cols=32) | dqpsk()",
    "fire(burst=5, k=265) | shuffle(size=700) | matrix(rows=3, cols=50)",
]
SPECS = [spec for family in burstfec.families() for spec in family.examples] + CHAINS


@pytest.fixture(params=SPECS, scope="module")
def code(request):
    return burstfec.code(request.param)


def encoder_block(code, **options):
    return (burstfec.encoder_bc if code.sends_symbols else burstfec.encoder_bb)(code, **options)


def decoder_block(code, **options):
    return (burstfec.decoder_cb if code.sends_symbols else burstfec.decoder_bb)(code, **options)


def damaged(sent, seed, rate=0.01):
    width = 2 if sent.dtype.kind == "c" else 1
    return flipped(
        sent, np.flatnonzero(np.random.default_rng(seed).random(width * len(sent)) < rate)
    )


def assert_data_then_zeros(got, data):
    assert np.array_equal(got[: len(data)], data)
    assert not np.any(got[len(data) :])


def in_pieces(coder, items, cuts):
    edges = [0, *sorted(cut % (len(items) + 1) for cut in cuts), len(items)]
    parts = [coder.process(items[a:b]) for a, b in zip(edges, edges[1:], strict=False)]  # noqa: RUF007
    parts.append(coder.finish())
    return b"".join(parts) if isinstance(parts[0], bytes) else np.concatenate(parts)


lengths = st.integers(0, 70) | st.integers(0, 6000)
cut_lists = st.lists(st.integers(0, 40) | st.integers(0, 10**6), max_size=12)


def test_the_canonical_spec_names_the_same_code(code):
    again = burstfec.code(str(code).upper().replace("=", " = "))
    assert again == code == pickle.loads(pickle.dumps(code))


@given(length=lengths)
def test_bits_of_any_length_come_back(code, length):
    data = random_bits(length, length)
    sent = code.encode(data)
    assert len(sent) == code.encoded_length(length)
    got = code.decode(sent)
    assert_data_then_zeros(got.bits, data)
    assert got.status in ("clean", "unchecked")
    assert (got.corrected_bits, got.failed_words) == (0, 0)
    assert np.array_equal(code.decode(sent, length=length).bits, data)


@given(data=st.binary(max_size=400))
def test_bytes_of_any_length_come_back(code, data):
    sent = code.encode(data + b"\xff")
    got = code.decode(sent)
    assert got.data.rstrip(b"\0") == data + b"\xff"
    assert got.status in ("clean", "unchecked")
    assert code.decode(sent, length=8 * len(data) + 8).data == data + b"\xff"


def test_the_rate_is_that_of_a_long_frame(code):
    sent = code.encoded_length(10**11) * (2 if code.sends_symbols else 1)
    assert 10**11 / sent == pytest.approx(code.rate, rel=1e-4)


def test_the_latency_is_about_how_long_a_bit_waits(code):
    encoder, decoder = code.encoder(), code.decoder()
    step = max(1, code.latency // 50)
    taken = given_back = longest = 0
    for _ in range(200):
        given_back += len(decoder.process(encoder.process(np.zeros(step, np.uint8))))
        taken += step
        longest = max(longest, (taken - given_back) / code.rate)
    # Stages that work in whole words may wait for one more; a live channel delays more than this.
    assert code.latency / 3 <= longest <= 2 * code.latency


@pytest.mark.parametrize("scale", [1e-3, 1.0, 1e3, np.inf])
def test_soft_values_of_any_scale_decode(code, scale):
    data = random_bits(1500)
    sent = code.encode(data)
    received = (
        sent * np.float32(min(scale, 1e30))
        if code.sends_symbols
        else soft(sent) * np.float32(scale)
    )
    assert np.array_equal(code.decode(received, length=len(data)).bits, data)


@given(length=lengths, cuts=cut_lists, packed=st.booleans())
def test_the_chunking_changes_nothing(code, length, cuts, packed):
    data = random_bits(length + 1, length)
    sent = code.encode(data)
    received = damaged(sent, length)
    if packed:
        data = np.packbits(data).tobytes()
        sent = received = code.encode(data)
    assert np.array_equal(in_pieces(code.encoder(), data, cuts), sent)
    whole, decoder = code.decode(received), code.decoder()
    expected = whole.data if isinstance(received, bytes) else whole.bits
    assert np.array_equal(in_pieces(decoder, received, cuts), expected)
    assert (decoder.status, decoder.corrected_bits, decoder.failed_words) == (
        whole.status,
        whole.corrected_bits,
        whole.failed_words,
    )


def test_a_coder_starts_afresh_after_each_frame(code):
    encoder, decoder = code.encoder(), code.decoder()
    for length in (700, 1, 333):
        data = random_bits(length, length)
        sent = in_pieces(encoder, data, [])
        assert np.array_equal(sent, code.encode(data))
        received = damaged(sent, length, 0.2)
        assert np.array_equal(in_pieces(decoder, received, []), code.decode(received).bits)


@pytest.mark.parametrize("spec", [spec for spec in SPECS if burstfec.code(spec).guarantee])
@given(seed=st.integers(0, 2**32))
def test_the_guarantee_holds(spec, seed):
    code = burstfec.code(spec)
    period = code.guarantee.detects + code.guarantee.guard
    data = random_bits(int(12 * period * code.rate) + seed % 97, seed)
    assert_guarantee_holds(np.random.default_rng(seed), code, data)


def test_clean_decoding_returns_after_an_overload(code):
    stretch = 4000 + 4 * code.latency
    data = random_bits(4 * stretch)
    sent = code.encode(data)
    noise = np.flatnonzero(random_bits(stretch, 1))
    got = code.decode(flipped(sent, noise), length=len(data))
    assert np.array_equal(got.bits[-stretch:], data[-stretch:])


def test_every_instruction_set_agrees(code, on_every_target):
    data = random_bits(3001)
    rng = np.random.default_rng(1)
    sent = code.encode(data)
    rails = sent.view(np.float32) if code.sends_symbols else soft(sent)
    noisy = rails + rng.normal(0, 0.42, len(rails)).astype(np.float32)
    noisy[rng.integers(len(noisy), size=6)] = [0, -0.0, np.nan, np.inf, -np.inf, 1e-42]
    noisy = noisy.view(np.complex64) if code.sends_symbols else noisy

    def outputs():
        results = [code.decode(noisy), code.decode(damaged(sent, 2))]
        return code.encode(data).tobytes(), [(got.data, got.corrected_bits) for got in results]

    *vector, portable = on_every_target(outputs)
    assert all(result == portable for result in vector)


@pytest.mark.parametrize(("length", "chunk"), [(1, None), (700, 3), (70_001, None)])
def test_stream_blocks_match_the_arrays(code, length, chunk):
    data = random_bits(length)
    sent = code.encode(data)
    assert np.array_equal(stream(data, encoder_block(code), chunk=chunk), sent)
    received = damaged(sent, length)
    expected, decoder = code.decode(received), decoder_block(code)
    assert np.array_equal(stream(received, decoder, chunk=chunk), expected.bits)
    assert decoder.corrected_bits() == expected.corrected_bits
    assert decoder.failed_words() == expected.failed_words
    if not code.sends_symbols:
        values = soft(received)
        assert np.array_equal(
            stream(values, burstfec.decoder_fb(code), chunk=chunk), code.decode(values).bits
        )


@pytest.mark.parametrize("length", [1, 33, 2000])
def test_packed_streams_give_up_their_last_byte(code, length):
    data = np.full(length, 0xFF, np.uint8)
    row = encoder_block(code, packed=True), decoder_block(code, packed=True)
    assert_data_then_zeros(stream(data, *row, chunk=7), data)


@pytest.mark.parametrize("packed", [False, True])
def test_tags_come_back_to_their_item(code, packed):
    marks = [tag(offset, "mark", offset) for offset in (0, 1, 2, 3, 264, 267, 1000, 2998, 2999)]
    row = encoder_block(code, packed=packed), decoder_block(code, packed=packed)
    _, sink = run_graph(random_bits(3000), *row, tags=marks, chunk=101)
    assert tags_of(sink, "mark") == [(mark.offset, mark.offset) for mark in marks]
    assert all(pmt.is_false(found.srcid) for found in sink.tags() if str(found.key) == "mark")


def test_tagged_frames_are_coded_one_by_one(code):
    frames = [random_bits(length, length) for length in (1, 184, 184, 1000, 7)]
    starts = np.cumsum([0] + [len(frame) for frame in frames]).tolist()
    tags = [
        tag(start, "packet_len", len(frame)) for start, frame in zip(starts, frames, strict=False)
    ]
    items = np.concatenate(frames)
    expected = [code.encode(frame) for frame in frames]
    for block in (encoder_block, decoder_block):
        items, sink = run_graph(items, block(code, length_tag="packet_len"), tags=tags, chunk=50)
        assert np.array_equal(items, np.concatenate(expected))
        sizes = [len(frame) for frame in expected]
        starts = np.cumsum([0, *sizes[:-1]]).tolist()
        assert tags_of(sink, "packet_len") == list(zip(starts, sizes, strict=True))
        if block is encoder_block:
            tags, expected = sink.tags(), [code.decode(frame).bits for frame in expected]


@pytest.mark.parametrize("packed", [True, False])
def test_pdus_keep_their_length_and_metadata(code, packed):
    last = b"\xff" if packed else b"\x01"
    payloads = [random_bits(size - 1).tobytes() + last for size in (1, 2, 23, 255)] + [bytes(9)]
    messages = [pdu(payload, number=index) for index, payload in enumerate(payloads)]
    coded = through_pdu_block(burstfec.pdu_encoder(code, packed), messages, len(payloads))
    messages = [pdu(vector, **metadata) for metadata, vector in coded]
    if not code.sends_symbols:
        unpack = np.unpackbits if packed else np.asarray
        messages += [pdu(soft(unpack(vector)), **metadata) for metadata, vector in coded]
    decoded = through_pdu_block(burstfec.pdu_decoder(code, packed), messages, len(messages))
    for metadata, vector in decoded:
        assert vector.tobytes() == payloads[metadata["number"]]
        assert metadata["status"] in ("clean", "unchecked")
        assert metadata["corrected_bits"] == 0
