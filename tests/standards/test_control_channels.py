# SPDX-License-Identifier: GPL-3.0-or-later
"""P25 and TETRA: their own rules, and real transmitters."""

from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.standards import tetra_bursts
from gnuradio.burstfec.standards.framing.bits import bits_of
from support.helpers import random_bits, shared, soft
from support.standards import Case, delivered, lost, noise, p25_block, tetra_blocks

P25, TETRA = burstfec.standard("p25"), burstfec.standard("tetra")
CASES = [Case("p25", p25_block, count=60), Case("tetra", None, count=60, series=tetra_blocks)]
both = pytest.mark.parametrize("case", CASES, ids=str)
# TIA-102.BAAA: four bits for each dibit, by the dibit before.
TRELLIS = ["2c1f", "e0d3", "97a4", "5b68"]


def without_status(bits):
    return bits.reshape(-1, 72)[:, :70].ravel()


def listed(name):
    return [bytes.fromhex(line) for line in shared(f"real/iq/{name}.frames").read_text().split()]


@both
def test_a_mirrored_spectrum_is_read(case):
    payloads, sent = case.send()
    sent[::2] ^= 1
    assert delivered(case.find(sent)) == payloads


@both
def test_soft_values_give_more_blocks_than_their_signs(case):
    payloads, sent = case.send()
    received = soft(sent) + 0.55 * noise(len(sent))
    assert 3 * lost(payloads, case.find(received)) < lost(payloads, case.find(received > 0))


@both
def test_a_burst_over_the_sync_word_costs_nothing(case):
    payloads, sent = case.send()
    start, length = (720, 114) if case.name == "p25" else (510 + 230, 52)
    sent[start : start + length] = random_bits(length)
    assert delivered(case.find(sent)) == payloads


@pytest.mark.parametrize(("case", "rate"), zip(CASES, [9600, 36_000], strict=True), ids=str)
def test_a_minute_of_noise_behind_a_signal_gives_nothing(case, rate):
    """`burstfec bench standards` runs ten."""
    payloads, sent = case.send()
    assert delivered(case.find(np.r_[soft(sent), noise(60 * rate)])) == payloads


def test_a_p25_frame_is_built_as_the_standards_tables_say():
    block = p25_block(np.random.default_rng(0))
    bits = without_status(P25.frame([block], nac="0x0d6"))
    assert np.packbits(bits[:112]).tobytes().hex() == "5575f5ff77ff0d672f75778a17bc"
    dibits = [0, *(bits_of(block).reshape(-1, 2) @ [2, 1]), 0]
    groups = [TRELLIS[before][dibit] for before, dibit in pairwise(dibits)]
    sent = "".join("".join(groups[first::4]) for first in range(4))
    assert np.array_equal(bits[112:], np.r_[bits_of("0x" + sent), np.zeros(42)])


def test_p25_frames_of_one_two_and_three_blocks():
    rng = np.random.default_rng(0)
    blocks = [p25_block(rng, last) for last in (1, 0, 1, 0, 0, 1, 1)]
    sent = P25.frame([blocks[0], b"".join(blocks[1:3]), *blocks[3:]])
    assert len(sent) == 2 * (180 + 288 + 360 + 180)
    frames = P25.deframe(sent)
    assert [(f.data, f.details["nac"]) for f in frames] == [(block, 0x293) for block in blocks]
    for index, frame in enumerate(frames):
        damaged = sent.copy()
        damaged[frame.pos :][:150] = random_bits(150)
        statuses = [each.status for each in P25.deframe(damaged)]
        assert statuses == ["failed" if each == index else "clean" for each in range(7)]


def test_p25_frames_of_other_kinds_are_passed_over():
    payloads, sent = CASES[0].send(count=3)
    data_unit = burstfec.code("bch(n=63, k=16)").encode(bits_of("0x293c"))
    sent[360 + np.r_[48:70, 72:113]] = data_unit
    assert [frame.data for frame in P25.deframe(sent)] == [payloads[0], payloads[2]]


def test_tetra_blocks_ahead_of_the_first_sync_block_are_not_lost():
    sync, half, full, *_ = tetra_blocks(np.random.default_rng(0), 5)
    sent = TETRA.frame([sync, half, *[full] * 100, sync, half])
    frames = Case("tetra", None).find(soft(sent[510:]), pieces=50)
    assert [frame.data for frame in frames] == [*[full] * 100, sync, half]


def test_tetra_follows_a_change_of_cell():
    payloads = [block for seed in (0, 1) for block in tetra_blocks(np.random.default_rng(seed), 5)]
    assert delivered(TETRA.deframe(TETRA.frame(payloads))) == payloads


@pytest.mark.parametrize(("access", "failures"), [(0, 1), (0b11_000101_000101, 0)])
def test_a_tetra_slot_that_carries_speech_is_no_failure(access, failures):
    payloads = tetra_blocks(np.random.default_rng(0), 5)
    sent = TETRA.frame(payloads)
    sent[510 + 20 : 510 + 200] = random_bits(180)
    word = bits_of(f"{tetra_bursts.access_words()[access]:030b}")
    sent[510 + tetra_bursts.FULL_BURST.access] ^= word
    assert Counter(frame.status for frame in TETRA.deframe(sent)) == Counter(
        clean=4, failed=failures
    )


def test_the_tetra_framer_fills_an_odd_half_slot_and_refuses_what_it_cannot_send():
    sync, _, full, *_ = tetra_blocks(np.random.default_rng(0), 5)
    null = bytes.fromhex("001080" + "00" * 13)
    assert delivered(TETRA.deframe(TETRA.frame([sync, full, sync]))) == [
        sync,
        null,
        full,
        sync,
        null,
    ]
    with pytest.raises(ValueError, match="sync block of 8 bytes must come first"):
        TETRA.frame([full])
    with pytest.raises(ValueError, match="last four must be 0"):
        TETRA.frame([b"\x01" * 8])


def test_real_tetra_bits_decode_and_the_framer_sends_the_same_bursts():
    bits = np.fromfile(shared("real/iq/tetra/bits_1s.u8"), np.uint8)
    frames = [frame for frame in TETRA.deframe(bits) if frame.status == "clean"]
    assert [frame.data for frame in frames] == listed("tetra/bits_1s")
    sequence = tetra_bursts.scrambling(tetra_bursts.cell_of(frames[0].data))[:30]
    sent = TETRA.frame(frame.data for frame in frames).reshape(-1, 510)
    real = bits[frames[0].pos - 94 :][: sent.size].reshape(-1, 510)
    for ours, theirs in zip(sent, real, strict=True):
        kind = max(tetra_bursts.BURSTS, key=lambda kind: kind.sync.strength(soft(theirs)))
        # The access assignment is the cell's own, and it enters the phase adjustment.
        access = theirs[kind.access]
        assert int("".join(map(str, access ^ sequence)), 2) in tetra_bursts.access_words()
        blocks = [ours[places] for _, places in kind.blocks]
        assert np.array_equal(kind.assemble(access, blocks), theirs)


def test_a_real_p25_signal_decodes_and_the_framer_sends_the_same_bits():
    samples = np.fromfile(shared("real/iq/p25/cqpsk_cc_48k.cu8"), np.uint8) - np.float32(127.5)
    received = burstfec.demodulate(samples.view(np.complex64), "pi4dqpsk", 10, rolloff=None)
    frames = [frame for frame in P25.deframe(received) if frame.status != "failed"]
    assert [frame.data for frame in frames] == listed("p25/cqpsk_cc_48k")
    sent = P25.frame([frames[5].data], nac=frames[5].details["nac"])
    real = received[frames[5].pos - 114 :][:360] > 0
    assert np.array_equal(without_status(sent), without_status(real))
