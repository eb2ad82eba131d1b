# SPDX-License-Identifier: GPL-3.0-or-later
"""The settings of ccsds and ax100, against published numbers and GNU Radio's own blocks."""

import numpy as np
import pytest
from gnuradio import burstfec, digital, fec
from support.helpers import flipped, random_bits, soft, stream, vectors
from support.standards import Case, delivered, lost, noise, staggered

CCSDS, AX100 = burstfec.standard("ccsds"), burstfec.standard("ax100")
BARE = {"conv": "none", "dual": False}
# 131.0-B, table 3-1: which of the outputs C1 and C2 are sent.
PUNCTURING = {
    "2/3": ("10", "11"),
    "3/4": ("101", "110"),
    "5/6": ("10101", "11010"),
    "7/8": ("1000101", "1111010"),
}


@pytest.mark.parametrize(
    ("scramble", "start"),
    [(8, "ff480ec09a"), (True, "ff480ec09a"), (17, "1c71b91ba9"), ("no", "00" * 5)],
)
def test_the_scramblers_start_as_published(scramble, start):
    sent = CCSDS.frame([bytes(5)], frame_size=5, rs="none", scramble=scramble, **BARE)
    assert np.packbits(sent).tobytes().hex() == "1acffc1d" + start


def test_the_generator_for_eight_errors_is_the_published_one():
    powers = [1]
    for _ in range(254):
        powers.append(powers[-1] << 1 ^ 0x187 * (powers[-1] >> 7))
    sent = CCSDS.frame([b"\x01"], frame_size=1, rs=239, scramble=False, **BARE)
    half = [0, 30, 230, 49, 235, 129, 81, 76]
    assert [powers.index(byte) for byte in np.packbits(sent)[4:]] == [*half, 173, *half[::-1]]


@pytest.mark.parametrize("rate", PUNCTURING)
def test_a_punctured_stream_is_gr_fecs_with_bits_left_out(rate):
    case = Case("ccsds", 223, {"conv": rate})
    payloads, sent = case.send(count=9)
    bits = np.r_[CCSDS.frame(payloads, conv="none"), np.zeros(8, np.uint8)]
    encoder = fec.cc_encoder_make(len(bits), 7, 2, [79, 109], 0, fec.CC_STREAMING, False)
    coded = stream(bits, fec.encoder(encoder, 1, 1))
    keep = np.array([list(row) for row in PUNCTURING[rate]]).T.ravel() == "1"
    assert np.array_equal(sent, coded[np.resize(keep, len(coded))])

    # Frames start at every phase of the pattern, and on either rail.
    received = np.r_[noise(100), soft(sent) + 0.3 * noise(len(sent)), noise(len(sent) % 2)]
    turned = (received.view(np.complex64) * 1j).view(np.float32)
    for each in (received, turned, staggered(received, signs=(-1, 1))):
        assert delivered(case.find(each)) == payloads
        assert delivered(case.find(each[1001:], pieces=7)) == payloads[1:]


@pytest.mark.parametrize("differential", [False, True])
@pytest.mark.parametrize("conv", ["none", "1/2", "3/4", "7/8"])
def test_without_reed_solomon_markers_vouch_for_unchecked_frames(conv, differential):
    settings = {"rs": False, "frame_size": 64, "conv": conv, "differential": differential}
    case = Case("ccsds", 64, settings)
    payloads, sent = case.send()
    received = np.r_[noise(50_000), soft(sent), noise(50_000 + len(sent) % 2, 1)]
    turned = (received.view(np.complex64) * 1j).view(np.float32)
    for each in (received, -received, turned, staggered(received, swapped=True)):
        frames = [frame for frame in case.find(each) if frame.status != "failed"]
        assert [(f.status, f.data) for f in frames] == [("unchecked", p) for p in payloads]
    assert delivered(case.find(sent[:-100])) == payloads[:-1]


@pytest.mark.parametrize(
    "settings",
    [
        {"rs": "none", "frame_size": 64, "conv": "none"},
        {"rs": "none", "frame_size": 64, "conv": "7/8"},
        {"rs": 239, "conv": "none", "scramble": False},
        {"rs": 239, "conv": "2/3", "scramble": False},
    ],
)
def test_the_weaker_profiles_give_nothing_from_noise_or_silence(settings):
    for received in (noise(1_000_000), np.ones(20_000), np.zeros(20_000)):
        assert delivered(CCSDS.deframe(received, **settings)) == []


@pytest.mark.parametrize("case", [Case("ccsds", 223), Case("ccsds", 223, BARE), Case("ax100", 40)])
def test_zeros_are_data_when_the_scrambler_is_off(case):
    standard, payloads = burstfec.standard(case.name), [bytes(case.payload)] * 2
    sent = standard.frame(payloads, scramble=False, **case.settings)
    received = np.r_[sent, np.zeros(10_000, np.uint8)]
    assert delivered(standard.deframe(received, scramble=False, **case.settings)) == payloads


@pytest.mark.parametrize(("rs", "errors"), [(223, 16), (239, 8)])
def test_reed_solomon_alone_corrects_its_errors(rs, errors):
    case = Case("ccsds", rs, {"rs": rs, **BARE})
    payloads, sent = case.send(count=1)
    assert delivered(case.find(flipped(sent, 50 + 64 * np.arange(errors)))) == payloads
    assert delivered(case.find(flipped(sent, 50 + 64 * np.arange(errors + 1)))) == []


@pytest.mark.parametrize("size", [128, 512])
@pytest.mark.parametrize(("rate", "n"), [("1/2", 2048), ("2/3", 1536), ("4/5", 1280)])
def test_ldpc_frames_are_a_marker_and_a_scrambled_known_word(rate, n, size):
    spec = f"ldpc(n={n * size // 128}, k={8 * size})"
    known = next(code for code in vectors("ldpc")["codes"] if code["spec"] == spec)
    word = bytes.fromhex(known["codewords"][0])
    sent = CCSDS.frame([word[:size]], ldpc=rate, frame_size=size)
    scrambled = burstfec.code("scramble(name=ccsds)").encode(word)
    assert np.packbits(sent).tobytes() == bytes.fromhex("034776c7272895b0") + scrambled


@pytest.mark.parametrize("scramble", [8, 17, "none"])
def test_ldpc_frames_come_through_noise(scramble):
    case = Case("ccsds", 512, {"ldpc": "1/2", "frame_size": 512, "scramble": scramble})
    payloads, sent = case.send(count=10)
    # Eb/N0 is 1.6 dB.
    received = np.r_[noise(50_000), soft(sent) + 0.83 * noise(len(sent)), -np.ones(50_000)]
    assert delivered(case.find(received)) == payloads


@pytest.mark.parametrize("scramble", [8, "none"])
@pytest.mark.parametrize("rate", ["1/2", "2/3", "4/5"])
def test_a_slip_or_a_turn_within_an_ldpc_frame_never_gives_wrong_data(rate, scramble):
    case = Case("ccsds", 128, {"ldpc": rate, "scramble": scramble})
    payloads, sent = case.send(count=3)
    length = len(sent) // 3
    for at in range(length + 40, 2 * length, 61):
        for received in (np.delete(sent, at), flipped(sent, np.s_[at:])):
            assert lost(payloads, case.find(received)) <= 1


def test_ax100_takes_another_sync_word_and_no_scrambler():
    sent = AX100.frame([b"hello"], sync="0x1acffc1d", scramble="false")
    data = np.packbits(sent).tobytes()
    assert (data[8:12].hex(), data[15:20]) == ("1acffc1d", b"hello")
    assert delivered(AX100.deframe(sent)) == []


def test_ax100s_reed_solomon_mode_is_scrambled_as_gnu_radio_expects():
    sent = np.r_[AX100.frame([b"hello"], mode="rs"), np.zeros(8, np.uint8)]
    word = burstfec.code("rs(n=37, k=5, field=0x187, first_root=112, root_step=11)").encode(
        b"hello"
    )
    plain = bytes.fromhex("aa930b51de") + bytes([38]) + word
    assert plain in np.packbits(stream(sent, digital.descrambler_bb(0x21, 0, 16))).tobytes()


@pytest.mark.parametrize("scale", [1, -0.01])
def test_ax100s_reed_solomon_mode_outlasts_a_ruined_length(scale):
    case = Case("ax100", lambda rng: rng.bytes(int(rng.integers(1, 223))), {"mode": "rs"})
    payloads, sent = case.send()
    sent[96:112] ^= random_bits(16)
    received = scale * np.r_[noise(500), soft(sent) + 0.3 * noise(len(sent)), noise(3000)]
    assert lost(payloads, case.find(received, pieces=40)) == 0
