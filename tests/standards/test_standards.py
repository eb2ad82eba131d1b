# SPDX-License-Identifier: GPL-3.0-or-later
"""What every standard promises, on transmissions from its own framer."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.standards.catalog import STANDARDS
from hypothesis import given, settings
from hypothesis import strategies as st
from support.helpers import flipped, random_bits, soft
from support.standards import CASES, SELF_FINDING, Case, delivered, noise

every_case = pytest.mark.parametrize("case", CASES, ids=str)
self_finding = pytest.mark.parametrize("case", SELF_FINDING, ids=str)


def lost(payloads, frames):
    """How many payloads are missing. Whatever is delivered must have been sent, in that order."""
    remaining = iter(payloads)
    assert all(data in remaining for data in delivered(frames))
    return len(payloads) - len(delivered(frames))


def test_every_standard_has_a_case():
    assert {burstfec.standard(case.name).name for case in CASES} >= set(STANDARDS)


@every_case
def test_round_trip(case):
    payloads, sent = case.send()
    frames = case.find(sent)
    assert [(frame.data, frame.status) for frame in frames] == [(p, "clean") for p in payloads]


@self_finding
@settings(max_examples=4)
@given(st.integers(0, 3000), st.sampled_from([1e-3, -1, 1e3]), st.integers(0, 999))
def test_frames_are_found_amid_noise_in_either_polarity(case, lead, scale, seed):
    payloads, sent = case.send(seed)
    received = scale * np.r_[noise(lead, seed), soft(sent), noise(700, seed + 1)]
    assert delivered(case.find(received)) == payloads


@self_finding
def test_a_start_within_a_frame_costs_only_the_frames_that_it_cuts(case):
    payloads, sent = case.send()
    cut = len(sent) // 4 | 1
    assert 0 < lost(payloads, case.find(sent[cut:])) <= len(payloads) // 4 + 1 + case.slip_costs


@self_finding
@pytest.mark.parametrize("slip", [-16, -3, -1, 1, 2, 8])
def test_frames_are_found_again_after_a_slip(case, slip):
    payloads, sent = case.send()
    at = len(sent) * 4 // 7
    received = np.r_[sent[:at], random_bits(max(slip, 0)), sent[at - min(slip, 0) :]]
    assert lost(payloads, case.find(received)) <= case.slip_costs


@self_finding
def test_frames_are_found_again_after_the_polarity_turns(case):
    payloads, sent = case.send()
    sent[len(sent) * 4 // 7 :] ^= 1
    # An inverted POCSAG word is as valid, so nothing tells where in the batch it turned.
    assert lost(payloads, case.find(sent)) <= (16 if case.name == "pocsag" else case.slip_costs)


@pytest.mark.parametrize("turn", [0, 90, 180, 270])
@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("case", [c for c in CASES if c.name in ("ccsds", "meteor")], ids=str)
def test_qpsk_is_read_at_every_rotation(case, turn, mirrored):
    payloads, sent = case.send(count=2)
    symbols = soft(sent).view(np.complex64)
    frames = case.find((symbols.conj() if mirrored else symbols) * 1j ** (turn // 90))
    assert delivered(frames) == payloads
    if not case.settings.get("differential"):
        assert {(f.details["rotation"], f.details["mirrored"]) for f in frames} == {
            (turn, mirrored)
        }


def test_meteors_interleaver_outlasts_a_fade_a_slip_and_a_turn():
    case = Case("meteor", 892, {"interleaved": True, "differential": True})
    payloads, sent = case.send(count=3)
    symbols = soft(sent).view(np.complex64)
    symbols[200_000:230_000] = noise(60_000).view(np.complex64)
    symbols[700_000:] *= 1j
    received = np.delete(symbols.view(np.float32), range(900_000, 900_006))
    assert delivered(case.find(np.r_[noise(37), received], pieces=9)) == payloads


@every_case
def test_chunking_never_matters(case):
    payloads, sent = case.send()
    received = soft(sent) + 0.35 * noise(len(sent))
    received[len(sent) // 2 :][: len(sent) // 6] = noise(len(sent) // 6, 1)
    frames = case.find(received)
    assert 0 < lost(payloads, frames) < len(payloads)
    assert case.find(received, pieces=len(sent) // 83) == frames


@every_case
def test_a_repair_is_reported(case):
    payloads, sent = case.send()
    frames = case.find(flipped(sent, [len(sent) * 4 // 7 + 15]))
    assert delivered(frames) == payloads
    repaired = [frame for frame in frames if frame.status == "corrected"]
    # Differential decoding makes two errors of one.
    errors = 2 if str(case) == "meteor-differential" else 1
    assert [frame.details["corrected_bits"] for frame in repaired] == [errors]


@pytest.mark.parametrize("case", [c for c in CASES if c.name == "ccsds"], ids=str)
def test_the_flywheel_carries_over_a_lost_marker_and_reports_a_lost_frame(case):
    payloads, sent = case.send()
    length = len(sent) // len(payloads) // 16 * 16
    sent[length:][:64] = random_bits(64)
    sent[3 * length + 64 : 4 * length - 64] = random_bits(length - 128)
    frames = case.find(sent)
    assert [frame.pos for frame in frames] == list(range(0, 6 * length, length))
    assert delivered(frames) == payloads[:3] + payloads[4:]


@pytest.mark.parametrize("name", STANDARDS)
def test_noise_and_dead_channels_give_no_frame(name):
    """`burstfec bench standards` runs a full ten minutes of each."""
    steady = [np.tile(soft(np.array(bits)), 20_000) for bits in ([0, 0], [1, 1], [0, 1])]
    odd = np.random.default_rng(0).choice(np.float32([np.nan, np.inf, -np.inf, 3e38, 0]), 40_000)
    for received in [noise(500_000), *steady, np.zeros(40_000), odd, noise(1), noise(0)]:
        assert delivered(burstfec.standard(name).deframe(received)) == []


@pytest.mark.parametrize("name", ["ccsds", "meteor", "ao40"])
def test_the_second_pass_rescues_frames_and_invents_none(name):
    case = next(case for case in CASES if case.name == name)
    payloads, sent = case.send(count=30)
    frames = case.find(soft(sent) + 0.88 * noise(len(sent)))
    assert lost(payloads, frames) < len(payloads)
    assert sum(frame.details["second_pass"] for frame in frames) >= 2


def test_ax100_finds_the_length_when_a_burst_has_ruined_the_header():
    ax100 = burstfec.standard("ax100")
    payloads = [bytes(range(size)) for size in (9, 100, 200)]
    for payload in payloads:
        sent = ax100.frame([payload])
        sent[96:128] ^= random_bits(32)
        assert delivered(ax100.deframe(np.r_[sent, random_bits(2500)])) == [payload]


@every_case
def test_a_payload_of_the_wrong_size_is_refused(case):
    for payload in (b"", bytes(65_539)):
        with pytest.raises(ValueError, match=f"bytes.*not {len(payload)}"):
            burstfec.standard(case.name).frame([payload], **case.settings)


@pytest.mark.parametrize(
    ("name", "given_settings", "cause"),
    [
        ("ccsd", {}, "choose from rds, gsm_bcch"),
        ("ccsds", {"frame_size": 255}, "up to 223, not 255"),
        ("ccsds", {"frame_size": 223, "depth": 2}, "a multiple of 2"),
        ("ccsds", {"depth": "9" * 5000}, "from 1 to 8"),
        ("ccsds", {"polys": "171,133"}, "79,-109 or"),
        ("ccsds", {"dual": "perhaps"}, "true or false"),
        ("gsm_bcch", {"burst": 13}, "from 0 to 12"),
        ("dabplus", {"s": 112}, "from 1 to 24"),
        ("dvb", {"depth": 1}, "it has none"),
    ],
)
def test_wrong_settings(name, given_settings, cause):
    with pytest.raises(ValueError, match=cause):
        burstfec.deframer(name, **given_settings)


@pytest.mark.parametrize(
    ("sync", "spec", "size", "cause"),
    [
        ("0x7e", "crc()", 8, "16 to 1024 bits"),
        ("1acffc1d", "crc()", 8, "after 0x"),
        ("0x1acffc1d", "crc()", 10**9, "size must be"),
        ("0x1acffc1d", "conv()", 8, r"put crc\(\)"),
        ("0x1acffc1d", "crc() | dqpsk()", 8, "dqpsk"),
    ],
)
def test_a_format_that_cannot_work_is_refused(sync, spec, size, cause):
    with pytest.raises(ValueError, match=cause):
        burstfec.FrameFormat(sync, spec, size)
