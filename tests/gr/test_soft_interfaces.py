# SPDX-License-Identifier: GPL-3.0-or-later
"""Every interface gives soft values to the classic codes' decoders, and owns up to a guess."""

import io

import numpy as np
import pmt
import pytest
from gnuradio import blocks, burstfec, fec
from gnuradio.burstfec.core.structure import with_hard_decoders
from gnuradio.burstfec.files import protected
from support.grc import new_block, own_errors
from support.helpers import (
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
from support.recordings import command_runner

HAGELBARGER = burstfec.code("hagelbarger(n=2, spread=16)")
FIRE = burstfec.code("fire(c=23, p=x^17+x^3+1, n=224)")
FRAME = 8 * 184
DATA = random_bits(12 * FRAME)
FRAMES = DATA.reshape(-1, FRAME)
PAYLOADS = [np.packbits(frame).tobytes() for frame in FRAMES]
BOTH = pytest.mark.parametrize("code", [HAGELBARGER, FIRE], ids=["hagelbarger", "fire"])


def faded(code, sent, period=997):
    """With noise, at an odd scale, and with fades of 1.8 times the guarantee."""
    values = sent.view(np.float32) * 2**0.5 if sent.dtype.kind == "c" else soft(sent)
    in_fade = (np.arange(len(values)) + 300) % period < 1.8 * code.guarantee.burst
    noise = np.random.default_rng(1).normal(0, 0.1, len(values))
    return ((values * np.where(in_fade, 0.03, 1) + noise) * 700).astype(np.float32)


def in_frames(code):
    return faded(code, np.concatenate([code.encode(frame) for frame in FRAMES]))


def delivered(frames):
    data = b"".join(frame.data for frame in frames if frame.status != "failed")
    return np.unpackbits(np.frombuffer(data, np.uint8))


def by_stream(code, decoding):
    marks = [tag(code.encoded_length(len(DATA)) // 2, "mark", 1)]
    values = faded(code, code.encode(DATA))
    got, sink = run_graph(values, burstfec.decoder_fb(decoding), tags=marks, chunk=101)
    assert tags_of(sink, "mark") == [(pytest.approx(len(DATA) // 2, abs=32), 1)]
    return got


def by_length_tags(code, decoding):
    size = code.encoded_length(FRAME)
    marks = [tag(size * at, "len", size) for at in range(len(FRAMES))]
    return stream(in_frames(code), burstfec.decoder_fb(decoding, length_tag="len"), tags=marks)


def by_pdus(code, decoding):
    sent = through_pdu_block(burstfec.pdu_encoder(code, False), map(pdu, FRAMES), len(FRAMES))
    received = [pdu(faded(code, bits)) for _, bits in sent]
    got = through_pdu_block(burstfec.pdu_decoder(decoding, False), received, len(FRAMES))
    return np.concatenate([bits for _, bits in got])


def by_fec_api(code, decoding):
    return stream(
        in_frames(code), fec.extended_decoder(burstfec.fec_decoder(decoding, FRAME), None)
    )


def by_packets(code, decoding):
    packet = burstfec.standard("packet")
    values = faded(code, packet.frame(PAYLOADS, spec=str(with_hard_decoders(code))))
    return delivered(packet.deframe(values, spec=str(decoding)))


def by_own_standard(code, decoding):
    spec = f"crc() | {decoding}" if code == HAGELBARGER else decoding
    own = burstfec.Standard("own", "", lambda: burstfec.FrameFormat("0x1acffc1d", spec, FRAME // 8))
    return delivered(own.deframe(faded(code, own.frame(PAYLOADS))))


def by_file(code, decoding):
    sent, restored = io.BytesIO(), io.BytesIO()
    protected.encode(burstfec.code(f"{code} | dqpsk()"), io.BytesIO(b"".join(PAYLOADS)), sent)
    values = faded(code, np.frombuffer(sent.getvalue(), np.complex64))
    try:
        protected.decode(burstfec.code(f"{decoding} | dqpsk()"), io.BytesIO(values), restored)
    except protected.NotRecovered:
        return []
    return np.unpackbits(np.frombuffer(restored.getvalue(), np.uint8))


@BOTH
@pytest.mark.parametrize(
    "way", [by_stream, by_length_tags, by_pdus, by_fec_api, by_packets, by_own_standard, by_file]
)
def test_fades_that_only_the_soft_decoder_survives(way, code):
    assert np.array_equal(way(code, code), DATA)
    assert not np.array_equal(way(code, with_hard_decoders(code)), DATA)


@pytest.mark.parametrize(
    ("spec", "period", "bits"),
    [
        (HAGELBARGER, 997, 200_000),
        (FIRE, 997, 200_000),
        ("fire(burst=5, k=265)", 850, 265 * 1600),
        ("diffuse(spread=16)", 601, 200_000),
        ("fire(burst=5, k=265) | matrix(rows=20, cols=279)", 11_400, 265 * 20 * 200),
    ],
    ids=str,
)
def test_self_alignment_through_those_fades_a_slip_and_an_inversion(spec, period, bits):
    code, data = burstfec.code(spec), random_bits(bits)
    values = faded(code, code.encode(data), period)
    half = len(values) // 2
    received = np.concatenate([values[37:half], -values[half + 3 :]])
    got, sink = run_graph(received, burstfec.decoder_fb(code, align=True))
    for part in (data[bits // 10 : bits // 3], data[-bits // 3 :]):
        assert part.tobytes() in got.tobytes()
    assert [locked for _, locked in tags_of(sink, "fec_lock")] == [1, 0, 1]


@BOTH
def test_simulate(code):
    model = f"fades(length={int(1.8 * code.guarantee.burst)}, guard=1000) | awgn(snr_db=17)"
    found = burstfec.simulate([code, with_hard_decoders(code)], model, max_bits=1e5, workers=1)
    assert [point.ber.count > 0 for point in found.points] == [False, True]


@BOTH
def test_soft_leaves_no_mark_on_a_protected_file(code):
    files = [io.BytesIO(), io.BytesIO()]
    for each, target in zip((code, with_hard_decoders(code)), files, strict=True):
        protected.encode(each, io.BytesIO(PAYLOADS[0]), target)
    assert files[0].getvalue() == files[1].getvalue()


@pytest.mark.parametrize("family", ["hagelbarger", "fire"])
def test_in_grc_only_decoders_have_the_field_and_it_starts_on(family):
    encoder, decoder = (new_block(f"burstfec_{family}_{role}") for role in ("encoder", "decoder"))
    assert "soft" not in encoder.params and decoder.params["soft"].get_evaluated() is True
    assert own_errors(encoder) == own_errors(decoder) == []


def with_a_guess(sent, first=0):
    """All the checks of the second word go into its repair."""
    values = soft(sent)
    values[first + 250 : first + 290] = 0
    return values


def test_a_guess_on_arrays_and_streams():
    values = with_a_guess(FIRE.encode(FRAMES[0]))
    got = FIRE.decode(values)
    assert (got.status, got.guesses, got.failures) == ("unchecked", [range(184, 368)], [])
    decoder, store = burstfec.decoder_fb(FIRE), blocks.message_debug()
    _, sink = run_graph(values, decoder, status=store)
    assert tags_of(sink, "fec_unchecked") == [(184, 184)]
    (told,) = map(pmt.to_python, stored(store))
    assert (told["status"], told["guessed_words"], decoder.guessed_words()) == ("unchecked", 1, 1)


def test_a_guess_in_pdus_and_the_fec_api():
    sent = FIRE.encode(FRAMES[0])
    guessed, clean = pdu(with_a_guess(sent)), pdu(soft(sent))
    for drop, statuses in ((False, ["unchecked", "clean"]), (True, ["clean"])):
        decoder = burstfec.pdu_decoder(FIRE, False, drop)
        got = through_pdu_block(decoder, [guessed, clean], len(statuses))
        assert [metadata["status"] for metadata, _ in got] == statuses
    decoder = fec.async_decoder(burstfec.fec_decoder(FIRE, FRAME), False, False)
    assert through_pdu_block(decoder, [guessed], 1)[0][0]["iterations"] == -2


@pytest.mark.parametrize(("check", "status"), [("", "unchecked"), ("crc() | ", "corrected")])
def test_a_guess_in_a_standard_of_ones_own(check, status):
    spec = f"{check}{FIRE}"
    own = burstfec.Standard("own", "", lambda: burstfec.FrameFormat("0x1acffc1d", spec, FRAME // 8))
    (frame,) = own.deframe(with_a_guess(own.frame(PAYLOADS[:1]), 32))
    assert (frame.status, frame.data) == (status, PAYLOADS[0])


def test_decode_takes_a_guess_only_on_the_word_of_a_checksum(tmp_path, capsys):
    run, spec = command_runner(capsys), f"{FIRE} | dqpsk()"
    plain, coded = tmp_path / "plain", tmp_path / "coded"
    plain.write_bytes(PAYLOADS[0])
    for options, status, words in ((["--raw"], 1, "best guess"), ([], 0, "checksum verified")):
        run("encode", spec, plain, coded, "--force", *options)
        symbols = np.fromfile(coded, np.complex64)
        symbols[-420:-402] = 0
        symbols.tofile(coded)
        printed = run("decode", spec, coded, tmp_path / "out", "--force", *options, expect=status)
        assert words in printed.err
