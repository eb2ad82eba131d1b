# SPDX-License-Identifier: GPL-3.0-or-later
"""Erased values slice to zeros, which pass every linear check. No decoder may be fooled."""

import numpy as np
import pytest
from gnuradio import burstfec
from support.helpers import random_bits, run_graph, soft, tags_of

CHECKED = [
    "fire(burst=8, k=512)",
    "fire(burst=8, k=512) | dqpsk()",
    "bch(n=255, k=223)",
    "golay(form=matrix)",
    "concatenated(n=255, k=223, inner_g=0o171)",
    "product(row_g=0o35, row_n=7, col_g=0o171, col_n=15)",
    "crc(name=crc16_xmodem, block=256) | fire(burst=8, k=512)",
    "crc(name=crc16_xmodem, block=256) | conv()",
    "crc(name=crc16_xmodem, block=256) | hagelbarger(n=2, spread=8)",
    "rs(n=255, k=223) | conv() | puncture(pattern=3/4)",
    "rs(n=255, k=223) | conv() | matrix(rows=16, cols=16)",
]
UNCHECKED = ["conv()", "conv(frame=200, termination=tailbiting)", "diffuse(spread=16)"]


def values_of(code, data):
    sent = code.encode(data)
    return sent if code.sends_symbols else soft(sent)


@pytest.mark.parametrize("erased", [0, np.nan])
@pytest.mark.parametrize("spec", CHECKED + UNCHECKED)
def test_a_long_gap_fails_where_it_lies(spec, erased):
    code, data = burstfec.code(spec), random_bits(30_000)
    values = values_of(code, data)
    values[len(values) // 3 : 2 * len(values) // 3] = erased
    got = code.decode(values, length=len(data))
    flagged = np.zeros(len(data), bool)
    for failure in got.failures:
        flagged[failure.start : failure.stop] = True
    assert got.status == "failed"
    assert flagged[10_200:19_800].all()
    assert not flagged[:8000].any() and not flagged[22_000:].any()


@pytest.mark.parametrize("spec", ["crc(name=crc16_xmodem)", "crc(name=crc16_xmodem) | conv()"])
def test_a_frame_check_of_zeros_does_not_pass_for_an_erased_frame(spec):
    code = burstfec.code(spec)
    got = code.decode(np.zeros(code.encoded_length(100), np.float32))
    assert (got.status, got.failures) == ("failed", [range(100)])


@pytest.mark.parametrize("spec", ["fire(burst=8, k=512)", "golay(form=matrix)"])
def test_a_mostly_erased_word_passes_as_it_came(spec):
    code = burstfec.code(spec)
    values = np.zeros(code.encoded_length(12), np.float32)
    place = 12 if "golay" in spec else 0
    values[place] = 1
    got = code.decode(values)
    assert (got.status, got.corrected_bits, got.bits.tolist()) == ("failed", 0, [1] + [0] * 11)


@pytest.mark.parametrize("spec", CHECKED)
def test_a_few_erasures_are_a_repair_even_where_zeros_were_sent(spec):
    code = burstfec.code(spec)
    values = values_of(code, np.zeros(3000, np.uint8))
    values[700] = 0
    got = code.decode(values, length=3000)
    assert got.status == "corrected" and not got.bits.any()


@pytest.mark.parametrize("words", [2, 3, 5])
def test_erasures_find_their_word_through_a_short_shuffled_block(words):
    code, order = burstfec.code("bch(n=63, k=45) | shuffle(size=252)"), "shuffle(size=252)"
    gains = np.ones(63 * words, np.float32)
    gains[-63:] = 0
    got = code.decode(values_of(code, random_bits(45 * words)) * burstfec.interleave(order, gains))
    assert got.failures == [range(45 * (words - 1), 45 * words)]


@pytest.mark.parametrize("length", [1, 2, 9])
def test_a_few_erased_bits_fail_behind_many_checks(length):
    code = burstfec.code("rs(n=255, k=223) | conv() | puncture(pattern=1110^20+1100^6)")
    got = code.decode(np.zeros(code.encoded_length(length), np.float32), length=length)
    assert (got.status, got.failures) == ("failed", [range(length)])


def test_a_block_tags_the_erased_word():
    code = burstfec.code("fire(burst=5, k=265) | matrix(rows=2, cols=279)")
    values = values_of(code, random_bits(4 * 265))
    values[559::2] = 0
    _, sink = run_graph(values, burstfec.decoder_fb(code), chunk=50)
    assert tags_of(sink, "fec_failed") == [(3 * 265, 265)]
