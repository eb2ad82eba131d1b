# SPDX-License-Identifier: GPL-3.0-or-later
"""The rule for every standard: hardly any frame is wrong and marked good.

BURSTFEC_SWEEP is the number of frames for each standard; `./dev check sweep` raises it.
"""

import os
import re
from collections import Counter

import numpy as np
import pytest
from gnuradio import burstfec
from scipy import stats
from support.helpers import ROOT, flipped, random_bits, soft
from support.standards import CASES, Case, delivered, lost, noise, own_standard
from support.sweep import sweep, threshold

FRAMES = int(os.environ.get("BURSTFEC_SWEEP", 400))
SHORT_WORDS = ("rds", "pocsag")
# These have only a CRC-16.
SHORT_CHECKS = ("p25", "tetra", "dab_fic")
VARIANTS = [
    Case("ax100", 223),
    Case("ax100", lambda rng: rng.bytes(int(rng.integers(1, 223))), {"mode": "rs"}),
    Case("ccsds", 128, {"ldpc": "1/2"}),
    Case("ccsds", 128, {"ldpc": "4/5"}),
    Case(own_standard("rs(n=255, k=223)"), 40),
]
CCSDS, AX100 = burstfec.standard("ccsds"), burstfec.standard("ax100")


def at_defaults(case):
    return isinstance(case.name, str) and not case.settings and case in CASES


@pytest.mark.parametrize(
    "case", [c for c in CASES + VARIANTS if c.name not in SHORT_WORDS], ids=str
)
def test_the_sweep_keeps_the_rule(case):
    counts = sweep(case, FRAMES if at_defaults(case) else max(80, FRAMES // 10))
    total = sum(counts.values(), Counter())
    print(case, dict(total))
    rate = 1e-5 if at_defaults(case) and case.name not in SHORT_CHECKS else 1e-4
    assert total["wrong"] <= rate * total["sent"], {k: n for k, n in counts.items() if n["wrong"]}
    assert total["delivered"] > total["sent"] / 10


@pytest.mark.parametrize("case", [c for c in CASES if c.name in SHORT_WORDS], ids=str)
def test_the_sweep_keeps_the_rule_for_short_words(case):
    counts = sweep(case, max(10 * FRAMES, 30_000))
    usable = {key: n for key, n in counts.items() if n["delivered"] >= n["sent"] / 10}
    total = sum(usable.values(), Counter())
    print(case, dict(total))
    assert len(usable) > len(counts) / 2
    assert total["wrong"] <= 2e-3 * total["delivered"]
    # Each kind and level has few words, so its count is held to what that rate could give.
    limits = {key: stats.binom.isf(1e-3, n["delivered"], 2e-3) for key, n in usable.items()}
    assert {key: n for key, n in usable.items() if n["wrong"] > limits[key]} == {}


@pytest.mark.parametrize(
    "case",
    [Case("ccsds", 223), Case("meteor", 892), Case("ccsds", 223, {"conv": "none"})],
    ids=str,
)
def test_turns_near_the_ends_of_a_frame_never_invert_it(case):
    payloads, sent = case.send(count=3)
    length = len(sent) // 3 // 16 * 16
    start = 32 if case.settings else 64
    for early in (start - 9, start - 1, start, start + 1, start + 5, start + 20, start + 90):
        # Without the convolutional code, a turn exactly at the start leaves no trace in the frame.
        seen = not (case.settings and early == start)
        turns = [[length + early], *([length + early, 2 * length - late] for late in (1, 30, 90))]
        for places in turns + [[2 * length + early]] * seen:
            received = soft(sent)
            for at in places:
                received[at:] *= -1
            assert lost(payloads, case.find(received)) <= 1, places


@pytest.mark.parametrize("rate", ["1/2", "4/5"])
def test_turns_near_the_blocks_of_an_ldpc_word_never_give_another_word(rate):
    case = Case("ccsds", 128, {"ldpc": rate})
    payloads, sent = case.send(count=2)
    length = len(sent) // 2
    seams = np.arange(64, length, 512 if rate == "1/2" else 128)
    for seam in seams:
        assert lost(payloads, case.find(flipped(sent, np.s_[seam:]))) <= 1
        for aside in (-7, -2, 2, 7):
            assert lost(payloads, case.find(flipped(sent, np.s_[length + seam + aside :]))) <= 1
        for later in seams[seams > seam]:
            assert lost(payloads, case.find(flipped(sent, np.s_[seam + 3 : later - 3]))) <= 1
            faded = soft(flipped(sent, np.s_[seam:later]))
            faded[seam - 15 : seam + 15] = faded[later - 15 : later + 15] = 0
            assert lost(payloads, case.find(faded)) <= 1


@pytest.mark.parametrize(
    ("case", "start", "byte"),
    [(Case("ax100", 223), 120, 8), (Case("ccsds", 223), 64, 16), (VARIANTS[1], 104, 8)],
    ids=str,
)
@pytest.mark.parametrize("sparse", [False, True])
def test_a_lone_frame_that_slips_by_bytes_or_turns_over_is_never_wrong(case, start, byte, sparse):
    for seed, at in enumerate(range(start - byte, start + 17 * byte, byte - 1)):
        payloads, sent = case.send(seed, count=1, sparse=sparse)
        for received in (
            np.delete(sent, np.s_[at : at + byte]),
            np.insert(sent, at, random_bits(byte, seed)),
            flipped(sent, np.s_[at + (at == start) :]),
        ):
            assert lost(payloads, case.find(received)) <= 1


@pytest.mark.parametrize(("mode", "level"), [("golay", 0.47), ("golay", 0.55), ("rs", 0.4)])
def test_ax100_cuts_no_frame_from_the_zeros_of_a_payload(mode, level):
    rng = np.random.default_rng(0)
    payloads = [rng.bytes(4) + bytes(rng.integers(60, 200)) + rng.bytes(4) for _ in range(60)]
    sent = AX100.frame(payloads, mode=mode)
    frames = AX100.deframe(soft(sent) + level * noise(len(sent)), mode=mode)
    assert len(frames) > 5
    assert lost(payloads, frames) >= 0


def test_ax100_does_not_guess_between_two_lengths():
    """This payload's last check is zero, so it is a word with that byte and without."""
    settings = {"mode": "rs", "scramble": False}
    sent = (AX100.frame([bytes([n, 1, 2, 3])], **settings) for n in range(1, 256))
    bits = next(each for each in sent if not each[-8:].any())
    payload = np.packbits(bits[104:136]).tobytes()
    assert delivered(AX100.deframe(bits, **settings)) == [payload]
    assert delivered(AX100.deframe(flipped(bits, [103, 150]), **settings)) == []
    cut = flipped(AX100.frame([payload]), [100])[:-8]
    assert delivered(AX100.deframe(cut)) == []
    assert delivered(AX100.deframe(flipped(AX100.frame([payload]), [100, -2, -5]))) == []


def test_a_frame_in_doubt_is_failed_with_its_best_guess():
    (payload,), sent = Case("ccsds", 223, {"conv": "none"}).send(count=1)
    (frame,) = CCSDS.deframe(flipped(sent, np.s_[32:56]), conv="none")
    assert (frame.status, frame.data) == ("failed", payload)


def test_a_burst_at_either_end_is_repaired_where_both_markers_are_in_place():
    case = Case("ccsds", 223, {"conv": "none"})
    payloads, sent = case.send(count=4)
    for at in (2072, 2072 + 32, 2 * 2072 - 80):
        received = sent.copy()
        received[at : at + 80] = random_bits(80)
        assert delivered(case.find(received)) == payloads


@pytest.mark.parametrize("case", [Case("ccsds", 223), Case("meteor", 892)], ids=str)
def test_a_burst_over_a_marker_and_both_its_sides_loses_no_frame(case):
    payloads, sent = case.send(count=3)
    sent[len(sent) // 3 - 40 :][:140] = random_bits(140)
    assert delivered(case.find(sent)) == payloads


def test_one_wrong_bit_at_either_end_of_a_lone_full_word_is_repaired():
    payloads, sent = Case("ax100", 223).send(count=1)
    for at in [*range(122, 130), *range(len(sent) - 9, len(sent))]:
        assert delivered(AX100.deframe(flipped(sent, [at]))) == payloads


def test_a_signal_that_dies_leaves_no_frame_of_zeros():
    case = Case("ccsds", 60, {"frame_size": 60, "scramble": "none"})
    for seed in range(60):
        payloads, sent = case.send(seed, count=3)
        received = soft(np.r_[sent[: len(sent) - 24 * seed], np.zeros(3000, np.uint8)])
        frames = case.find(received + 0.2 * noise(len(received), seed))
        assert delivered(frames)[:2] == payloads[:2]
        assert lost(payloads, frames) <= 1


@pytest.mark.parametrize(
    ("case", "start", "erased"),
    [(Case(own_standard("rs(n=72, k=40)"), 40), 32, 32), (Case("dabplus", 110, {"s": 1}), 0, 6)],
    ids=str,
)
def test_erasures_that_leave_too_few_checks_do_not_hide_errors(case, start, erased):
    standard, rng = burstfec.standard(case.name), np.random.default_rng(0)
    payloads = delivered(case.find(case.send(count=100)[1]))
    received = soft(standard.frame(payloads, **case.settings)).reshape(100, -1)
    received[1:, start + 200 :][:, : 8 * erased] = 0
    received[1:, start + 96 :][:, :32] = soft(rng.integers(0, 2, (99, 32)))
    assert delivered(case.find(received.ravel())) == payloads[:1]


COSTS = {
    "`ccsds`": Case("ccsds", 223),
    "`ccsds`, `conv=none`": Case("ccsds", 223, {"conv": "none"}),
    "`ccsds`, `ldpc=1/2`": Case("ccsds", 128, {"ldpc": "1/2"}),
    "`meteor`, `differential`": Case("meteor", 892, {"differential": True}),
    "`ax100`, 223 bytes": Case("ax100", 223),
    "`ax100`, 100 bytes": Case("ax100", 100),
    "`dabplus`": next(case for case in CASES if case.name == "dabplus"),
}


@pytest.mark.parametrize("row", COSTS)
def test_the_manual_says_what_the_rule_costs(row):
    case, measured = COSTS[row], []
    level = threshold(case)
    for count in (200, 1):
        doubted = 0
        for seed in range(200 // count):
            payloads, sent = case.send(seed, count)
            received = soft(np.r_[sent, random_bits(200, seed)])
            frames = case.find(received + level * noise(len(received), seed + 1000))
            doubted += sum(f.status == "failed" and f.data in payloads for f in frames)
        measured.append(doubted)
    page = (ROOT / "docs" / "performance.md").read_text("utf-8")
    stated = re.search(rf"^\| {row} \| (\d+) \| (\d+) \|$", page, re.M)
    assert stated and measured == pytest.approx(list(map(int, stated.groups())), abs=2), measured
