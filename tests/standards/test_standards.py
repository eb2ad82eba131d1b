# SPDX-License-Identifier: GPL-3.0-or-later
"""What every standard promises, on transmissions from its own framer."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.standards.catalog import STANDARDS
from gnuradio.burstfec.standards.framing.standard import configure
from hypothesis import given, settings
from hypothesis import strategies as st
from support.helpers import flipped, random_bits, soft
from support.standards import ALIGNED, CASES, SELF_FINDING, Case, delivered, lost, noise, staggered

every_case = pytest.mark.parametrize("case", CASES, ids=str)
# These spread a payload over later ones, or need those to be sure of it.
LAGGING = ("rds", "pocsag", "dvb", "dabplus", "tetra")
INVERTIBLE = [case for case in CASES if case.settings in ({"conv": "none"}, {"ldpc": "2/3"})]
RATES = {"none": 1, "1/2": 1 / 2, "2/3": 2 / 3, "3/4": 3 / 4, "5/6": 5 / 6, "7/8": 7 / 8}
self_finding = pytest.mark.parametrize("case", SELF_FINDING, ids=str)


def test_every_standard_has_a_case():
    assert {burstfec.standard(case.name).name for case in CASES} >= set(STANDARDS)


@every_case
def test_round_trip(case):
    payloads, sent = case.send()
    frames = case.find(sent)
    assert [(frame.data, frame.status) for frame in frames] == [(p, "clean") for p in payloads]


@pytest.mark.parametrize("case", [c for c in CASES if c.name == "pocsag"], ids=str)
@pytest.mark.parametrize("count", [1, 15, 16, 17, 32])
def test_a_flawless_page_is_delivered_whole_even_if_no_idle_word_ends_it(case, count):
    for seed in range(5):
        payloads, sent = case.send(seed, count)
        assert delivered(case.find(sent))[:count] == payloads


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
    if case.name == "pocsag" and abs(slip) > 8:
        # No closing sync word vouches for this batch's polarity, so the default doubts a word more.
        assert lost(payloads, case.find(received)) <= case.slip_costs + 1
        case = replace(case, settings={"errors": 2})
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
    if not case.settings.get("differential") and case.settings.get("conv") != "2/3":
        assert {(f.details["rotation"], f.details["mirrored"]) for f in frames} == {
            (turn, mirrored)
        }


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
@pytest.mark.parametrize("swapped", [False, True])
@pytest.mark.parametrize("case", [c for c in CASES if c.name in ("ccsds", "meteor")], ids=str)
def test_offset_qpsk_is_read_with_either_rail_a_symbol_late(case, swapped, signs):
    payloads, sent = case.send(count=3)
    frames = case.find(
        staggered(np.r_[noise(10), soft(sent), noise(10 + len(sent) % 2)], swapped, signs)
    )
    assert delivered(frames) == payloads


@pytest.mark.parametrize(("swapped", "signs"), [(False, (1, -1)), (True, (1, 1))])
def test_offset_qpsk_is_read_through_meteors_interleaver(swapped, signs):
    case = Case("meteor", 892, {"interleaved": True, "differential": True})
    payloads, sent = case.send(count=2)
    frames = case.find(staggered(np.r_[noise(10), soft(sent), noise(10)], swapped, signs))
    assert delivered(frames) == payloads
    assert all(frame.details["staggered"] for frame in frames)


@pytest.mark.parametrize("case", INVERTIBLE, ids=str)
def test_a_frame_that_a_turn_could_change_unseen_comes_out_with_the_next_marker(case):
    payloads, sent = case.send(count=2)
    finder = configure(burstfec.standard(case.name), case.settings).finder()
    assert delivered(finder.process(soft(sent[: len(sent) // 2 + 68]))) == payloads[:1]


@pytest.mark.parametrize("gap", [0, 16, 1500])
@pytest.mark.parametrize(
    "case", [c for c in CASES if c.name not in LAGGING and c not in INVERTIBLE], ids=str
)
def test_each_frame_comes_out_with_its_last_value(case, gap):
    """Also when it is damaged, and when a gap puts it where no frame was expected."""
    description = configure(burstfec.standard(case.name), case.settings)
    sender, finder = description.sender(), description.finder()
    for index, payload in enumerate(case.send(count=4)[0]):
        sent = sender.process(payload)
        received = flipped(sent, [len(sent) // 2] if index % 2 else [])
        assert delivered(finder.process(soft(received))) == [payload]
        if gap and case in SELF_FINDING:
            assert delivered(finder.process(np.r_[soft(sender.finish()), noise(gap, index)])) == []


@pytest.mark.parametrize("offset", range(40, 100, 3))
def test_a_turn_of_phase_just_behind_the_marker_does_not_invert_a_frame(offset):
    case = Case("ccsds", 223)
    payloads, sent = case.send(count=3)
    sent[len(sent) // 3 // 16 * 16 + offset :] ^= 1
    assert lost(payloads, case.find(sent)) <= 1


@pytest.mark.parametrize(("conv", "byte"), [("1/2", 16), ("none", 8)])
def test_a_byte_lost_just_behind_the_marker_does_not_shift_a_frame(conv, byte):
    case = Case("ccsds", 223, {"conv": conv})
    payloads, sent = case.send(count=3)
    for at in range((259 + 2) * byte, (259 + 6) * byte):
        assert lost(payloads, case.find(np.delete(sent, np.s_[at : at + byte]))) <= 1


@every_case
def test_a_frame_with_an_erased_value_is_not_clean(case):
    payloads, sent = case.send()
    received = soft(sent)
    received[len(sent) * 4 // 7 + 15] = 0
    frames = case.find(received)
    assert delivered(frames) == payloads
    assert [frame.status for frame in frames if frame.status != "clean"] == ["corrected"]


@pytest.mark.parametrize("case", ALIGNED, ids=str)
def test_aligned_input_is_read_in_either_polarity(case):
    payloads, sent = case.send()
    sent[len(sent) // 3 : len(sent) * 2 // 3] ^= 1
    frames = case.find(sent)
    assert delivered(frames) == payloads
    assert [frame.details["inverted"] for frame in frames] == [0, 0, 1, 1, 0, 0]


@pytest.mark.parametrize("ruined", [[0], [1], [2], [0, 1], [0, 2]])
def test_dab_fic_reports_the_good_units_of_a_damaged_block(ruined):
    case = next(case for case in CASES if case.name == "dab_fic")
    (block,), sent = case.send(count=1)
    for unit in ruined:
        sent[768 * unit + 200 :][:300] = random_bits(300)
    frames = case.find(sent)
    assert [(frame.pos, frame.details["unit"]) for frame in frames] == [(0, 0), (768, 1), (1536, 2)]
    assert delivered(frames) == [block[32 * i :][:32] for i in range(3) if i not in ruined]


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
    # With no convolutional code, differential decoding makes two errors of one.
    doubled = case.settings.get("differential") and case.settings.get("conv") == "none"
    assert [frame.details["corrected_bits"] for frame in repaired] == [2 if doubled else 1]


@pytest.mark.parametrize("case", [c for c in CASES if c.name == "ccsds"], ids=str)
def test_the_flywheel_carries_over_a_lost_marker_and_reports_a_lost_frame(case):
    payloads, sent = case.send()
    sender = configure(burstfec.standard(case.name), case.settings).sender()
    starts = np.cumsum([0, *(len(sender.process(payload)) for payload in payloads[:-1])])
    marker = round(32 / RATES[case.settings.get("conv", "1/2")])
    sent[starts[1] :][:marker] = random_bits(marker)
    sent[starts[3] + 64 : starts[4] - 64] = random_bits(starts[4] - starts[3] - 128)
    frames = case.find(sent)
    assert [frame.pos for frame in frames] == starts.tolist()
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
        assert delivered(ax100.deframe(sent)) == [payload]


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
        ("ccsds", {"rs": "none"}, "frame_size must give"),
        ("ccsds", {"rs": 239, "frame_size": 240}, "up to 239, not 240"),
        ("ccsds", {"conv": "4/5"}, "1/2 or 2/3 or"),
        ("ccsds", {"ldpc": "1/2", "frame_size": 223}, "128 or 512, not 223"),
        ("ccsds", {"ldpc": "1/2", "conv": "3/4"}, "takes no conv"),
        ("ax100", {"sync": "0x123456789"}, "0x0 to 0xffffffff"),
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
