# SPDX-License-Identifier: GPL-3.0-or-later
"""Other people's signals, against the frames that other people's decoders find in them."""

import functools
import json

import numpy as np
import pytest
from gnuradio import burstfec
from support.helpers import cli, json_lines, shared, soft
from support.reference_cyclic import remainder
from support.standards import Case, delivered, staggered

RECORDINGS = {
    "gsm_bcch/bcch.u8": ("gsm_bcch", {}),
    "sat_ccsds/by701.s8": ("ccsds", {"frame_size": 114, "dual": False, "differential": True}),
    "sat_ccsds/ks_1q.s8": ("ccsds", {}),
    "sat_ao40/ao73.s8": ("ao40", {}),
    "sat_ao40/smog_p_long.s8": ("ao40", {}),
    "sat_ao40/smog_p.s8": ("ao40", {"short": True}),
    **{
        f"sat_golay/{name}.s8": ("ax100", {})
        for name in ("1kuns_pf", "aistechsat3", "innosat_2", "luojia-1", "ty_4")
    },
    "meteor_lrpt/mn2_72k.s8": ("meteor", {}),
    "meteor_lrpt/mn22_80k.s8": ("meteor", {"interleaved": True, "differential": True}),
    "dabplus/sub112k.bin": ("dabplus", {}),
    "dab_fic/fic.s8": ("dab_fic", {}),
    **{
        f"pocsag/{name}.u8": ("pocsag", {"errors": 2})
        for name in ("air_1200", "air_2400", "made_1bit", "made_2bit")
    },
    "dvb_outer/forney.bin": ("dvb", {}),
}


def values(name):
    path = shared(f"real/{name}")
    if path.suffix == ".s8":
        return np.fromfile(path, np.int8).astype(np.float32)
    items = np.fromfile(path, np.uint8)
    return soft(np.unpackbits(items) if path.suffix == ".bin" else items)


def listed(name):
    """The delivered frames of the recording's list, by position."""
    known = json.loads(shared(f"real/{name}").with_suffix(".json").read_text())
    return {frame["pos"]: bytes.fromhex(frame["hex"]) for frame in known["frames"] if frame["hex"]}


@functools.cache
def found(name):
    standard, settings = RECORDINGS[name]
    frames = burstfec.standard(standard).deframe(values(name), **settings)
    return {frame.pos: frame.data for frame in frames if frame.status != "failed"}


@pytest.mark.parametrize("name", RECORDINGS)
def test_every_listed_frame_is_delivered_at_its_place(name):
    assert found(name).items() >= listed(name).items()
    if name not in ("sat_ccsds/by701.s8", "meteor_lrpt/mn22_80k.s8"):
        assert found(name) == listed(name)


@pytest.mark.parametrize("name", ["meteor_lrpt/mn2_72k.s8", "meteor_lrpt/mn22_80k.s8"])
def test_real_meteor_frames_are_found_with_staggered_rails(name):
    received = values(name)[1:] if "80k" in name else values(name)
    received = staggered(received[: len(received) // 2 * 2], signs=(1, -1))
    frames = burstfec.standard("meteor").deframe(received, **RECORDINGS[name][1])
    assert delivered(frames) == list(found(name).values())


def test_rescued_meteor_frames_fit_the_counter_and_the_chain_of_packets():
    name = "meteor_lrpt/mn22_80k.s8"
    frames = {int.from_bytes(data[2:5], "big"): data for data in found(name).values()}
    assert len(found(name)) >= 85
    for pos, data in found(name).items():
        counter = 0x1A0B82 + (pos - 2004160) // 16384
        assert data[:8] == b"\x40\x05" + counter.to_bytes(3, "big") + bytes(3)
        # From the first packet, the lengths must lead to the next frame's first packet.
        following = frames.get(counter + 1, b"")
        packets, at = data[10:] + following[10:], int.from_bytes(data[8:10], "big")
        while at < 882 and at + 6 <= len(packets):
            assert packets[at] == 0x08 and 64 <= packets[at + 1] <= 70
            at += 7 + int.from_bytes(packets[at + 4 : at + 6], "big")
        assert not following or at - 882 == int.from_bytes(following[8:10], "big")


@pytest.mark.parametrize(
    ("name", "lead"),
    [
        ("gsm_bcch/bcch.u8", 0),
        ("sat_ccsds/ks_1q.s8", 0),
        ("sat_ao40/ao73.s8", 0),
        ("sat_ao40/smog_p.s8", 0),
        ("sat_golay/ty_4.s8", 64),
        ("dab_fic/fic.s8", 0),
        ("pocsag/air_1200.u8", 608),
    ],
)
def test_a_framer_sends_what_the_real_transmitter_sent(name, lead):
    standard, settings = RECORDINGS[name]
    pos, payload = min(listed(name).items())
    sent = burstfec.standard(standard).frame([payload], **settings)[lead:]
    compared = 32 if standard == "pocsag" else len(sent)
    # The rest is channel errors, and fill that each transmitter chooses for itself.
    assert np.mean((values(name)[pos:][:compared] > 0) == sent[:compared]) > 0.9


def test_the_dvb_framer_agrees_with_gr_dtv():
    name = "dvb_outer/forney.bin"
    sent = burstfec.standard("dvb").frame(listed(name).values())
    assert np.array_equal(sent[: 117 * 1632], values(name)[: 117 * 1632] > 0)


@pytest.mark.parametrize("pieces", [1500, 30])
def test_a_real_pass_in_pieces(pieces):
    name = "sat_ccsds/by701.s8"
    case = Case("ccsds", 114, RECORDINGS[name][1])
    assert delivered(case.find(values(name), pieces)) == list(listed(name).values())


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_the_scale_of_real_soft_values_does_not_matter(scale):
    frames = burstfec.standard("dab_fic").deframe(scale * values("dab_fic/fic.s8"))
    assert delivered(frames) == list(listed("dab_fic/fic.s8").values())


def test_the_command_gives_the_list_failures_included():
    path = shared("real/dabplus/sub112k.bin")
    known = json.loads(path.with_suffix(".json").read_text())["frames"]
    lines = json_lines(cli("deframe", "dabplus", path, "--set", "s=14", "--json"))
    columns = [[(f["pos"], f["status"], f["hex"]) for f in frames] for frames in (lines, known)]
    # Nothing shows that the two ruined superframes ahead of the first good one were sent.
    assert columns[0] == columns[1][2:]


def bursts_of(span):
    return [1] if span == 1 else range(1 << span - 1 | 1, 1 << span, 2)


def gsm_bursts(message, error):
    """The four bursts of a message whose Fire word has `error` added, by the standard."""
    data = int("".join(f"{byte:08b}"[::-1] for byte in message), 2) << 40
    word = (data | remainder(data, 0x10004820009) ^ (1 << 40) - 1) ^ error
    bits = np.array(list(f"{word:0224b}"), int)
    coded = np.stack([np.convolve(bits, taps) % 2 for taps in ([1, 0, 0, 1, 1], [1, 1, 0, 1, 1])])
    k, bursts = np.arange(456), np.zeros((4, 148), np.uint8)
    j = 2 * (49 * k % 57) + k % 8 // 4
    bursts[k % 4, np.r_[3:60, 88:145][j]] = coded.T.ravel()
    return bursts.ravel()


@pytest.mark.parametrize("limit", [0, 6, 12])
def test_bursts_in_gsm_frames_are_repaired_up_to_the_limit_and_refused_beyond(limit):
    message, rng = listed("gsm_bcch/bcch.u8")[0], np.random.default_rng(limit)
    trials = [
        (span, bursts_of(span)[rng.integers(len(bursts_of(span)))] << shift)
        for span in range(1, 21)
        for shift in [0, 224 - span, *rng.integers(224 - span, size=20).tolist()]
    ]
    received = np.concatenate([gsm_bursts(message, error) for _, error in trials])
    frames = burstfec.standard("gsm_bcch").deframe(received, burst=limit)
    statuses = ["corrected" if span <= limit else "failed" for span, _ in trials]
    assert [frame.status for frame in frames] == statuses
    assert set(delivered(frames)) <= {message}


def test_bursts_in_a_dabplus_header_are_repaired_up_to_five_bits_and_refused_at_six():
    """The bursts go in ahead of Reed-Solomon, which would otherwise mend them first."""
    real = min(listed("dabplus/sub112k.bin").items())[1][:220]
    word, code = (
        int.from_bytes(real[2:11] + real[:2], "big"),
        burstfec.code("rs(n=120, k=110, depth=2)"),
    )
    trials = [
        (span, burst << shift)
        for span in range(1, 7)
        for burst in bursts_of(span)
        for shift in range(89 - span)
    ]
    headers = [(word ^ error).to_bytes(11, "big") for _, error in trials]
    received = b"".join(code.encode(each[9:] + each[:9] + real[11:]) for each in headers)
    frames = burstfec.standard("dabplus").deframe(received + code.encode(real), s=2)
    repairable = [240 * index for index, (span, _) in enumerate(trials) if span <= 5]
    assert [frame.pos for frame in frames if frame.status == "corrected"] == repairable
    assert set(delivered(frames)) == {real}
