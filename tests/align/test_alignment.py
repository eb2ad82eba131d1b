# SPDX-License-Identifier: GPL-3.0-or-later
"""Decoders that join a stream in the middle, and follow it across slips."""

import numpy as np
import pytest
from gnuradio import blocks, burstfec
from support.helpers import random_bits, run_graph, soft, stored, stream, tag, tags_of

FIRE = "fire(burst=5, k=265)"
CHAINS = [
    FIRE + " | matrix(rows=8, cols=279)",
    FIRE + " | dqpsk()",
    "cyclic(n=15, k=9) | forney(branches=5, step=4)",
    "rs(n=31, k=21) | scramble(name=ccsds, block=155) | conv(polys=[79, -109])",
    "conv(polys=[79, 109]) | puncture(pattern=3/4)",
    "conv(polys=[79, 109]) | dqpsk(pi4=true)",
    "dqpsk_dv(m=4) | dqpsk()",
    "crc(block=64) | hagelbarger(n=2, spread=4)",
]
NEEDS_A_CODE = (
    "golden",
    "matrix",
    "forney",
    "ramsey",
    "shuffle",
    "dqpsk",
    "scramble",
    "puncture",
    "crc",
    "uncoded",
)
SPECS = CHAINS + [
    family.examples[0] for family in burstfec.families() if family.name not in NEEDS_A_CODE
]


def aligned(code, received, **options):
    kind = {"u": burstfec.decoder_bb, "f": burstfec.decoder_fb, "c": burstfec.decoder_cb}
    got, sink = run_graph(received, kind[received.dtype.kind](code, align=True), **options)
    return got, tags_of(sink, "fec_lock")


def holds(got, wanted):
    return wanted.tobytes() in got.tobytes()


def message_for(code, seed=0):
    return random_bits(60_000 + 300 * min(code.latency, 2300), seed)


@pytest.mark.parametrize("spec", SPECS)
def test_it_joins_in_mid_stream_and_follows_a_lost_and_a_gained_item(spec):
    code = burstfec.code(spec)
    data = message_for(code)
    sent = code.encode(data)
    one, two = len(sent) // 3, 2 * len(sent) // 3
    got, locks = aligned(code, np.concatenate([sent[37:one], sent[one + 1 : two], sent[two - 1 :]]))
    third = len(data) // 3
    assert holds(got, data[third // 10 : third // 3])
    assert holds(got, data[third + third // 2 : third + third * 6 // 10])
    assert holds(got, data[-third // 10 :])
    assert locks[0] == (0, 1)
    assert len(got) == pytest.approx(len(data), abs=4 * code.latency + 100)


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("data_kind", ["random", "zeros"])
def test_bursts_within_the_guarantee_never_unlock_it(spec, data_kind):
    code = burstfec.code(spec)
    held, data = code.guarantee, message_for(code)[:250_000] * (data_kind == "random")
    if held is None or code.sends_symbols:
        pytest.skip("it guarantees nothing in channel bits")
    received, period = code.encode(data), held.burst + held.guard
    errors = np.arange(len(received)) % period < held.burst
    # Clean, then solid bursts back to back, then bursts of any shape now and then.
    errors[: len(errors) // 3 // period * period] = False
    late = slice(2 * len(errors) // 3, None)
    errors[late] &= np.random.default_rng(1).random(len(errors))[late] < 0.4
    got, locks = aligned(code, received ^ errors)
    assert np.array_equal(got[: len(data)], data)
    assert [state for _, state in locks] == [1]


@pytest.mark.parametrize("spec", [FIRE, "conv(polys=[7, 5])", "hagelbarger(n=2, spread=4)"])
@pytest.mark.parametrize("convert", [np.asarray, soft])
def test_it_finds_the_polarity(spec, convert):
    code, data = burstfec.code(spec), random_bits(60_000)
    sent = code.encode(data)
    if np.array_equal(code.encode(np.ones(2650, np.uint8))[300:900], np.ones(600)):
        pytest.skip("the inverse of a word is a word")
    got, _ = aligned(code, convert(1 - sent[11:]))
    assert holds(got, data[1000:])


def test_a_slip_is_tagged_and_reported_and_costs_about_a_window():
    code, data, status = burstfec.code(FIRE), random_bits(400 * 265), blocks.message_debug()
    received = np.delete(code.encode(data), 200 * 279 + 100)
    got, locks = aligned(code, received, status=status)
    assert [state for _, state in locks] == [1, 0, 1]
    assert abs(locks[2][0] - 200 * 265) < 60 * 265
    assert holds(got, data[: 140 * 265]) and holds(got, data[260 * 265 :])
    told = [str(message) for message in stored(status)]
    assert sum("unlocked" in text for text in told) == 1


@pytest.mark.parametrize("spec", [FIRE, "rs(n=63, k=51)", "conv(polys=[79, 109])"])
def test_noise_never_locks_it_and_ends_a_lock(spec):
    code, data = burstfec.code(spec), random_bits(80_000)
    noise = np.random.default_rng(2).normal(size=150_001).astype(np.float32)
    got, locks = aligned(code, np.concatenate([noise, soft(code.encode(data)), noise]))
    assert [state for _, state in locks] == [1, 0]
    assert locks[0][0] > (len(noise) - 15_000) * code.rate
    assert holds(got, data[30_000:60_000])


def test_silence_is_no_lock():
    assert aligned(FIRE, np.zeros(50_000, np.float32))[1] == []


def test_viterbi_decoding_aligns_at_3_db():
    code, data = burstfec.code("conv(polys=[79, 109])"), random_bits(100_000)
    sent = soft(code.encode(data))
    received = sent + np.random.default_rng(1).normal(0, 10**-0.15, len(sent)).astype(np.float32)
    got, locks = aligned(code, np.delete(received, 100_001)[1:])
    assert np.mean(got[:40_000] != data[1:40_001]) < 2e-3
    assert np.mean(got[-40_000:] != data[-40_000:]) < 2e-3
    assert [state for _, state in locks] == [1, 0, 1]


def test_the_chunking_changes_nothing_and_tags_survive():
    code = burstfec.code("cyclic(n=15, k=9)")
    received = np.delete(code.encode(random_bits(20_000)), 15_000)[4:]
    runs = [
        run_graph(
            received, burstfec.decoder_bb(code, align=True), tags=[tag(9000, "mark", 1)], chunk=size
        )
        for size in (None, 7)
    ]
    assert np.array_equal(runs[0][0], runs[1][0])
    assert tags_of(runs[0][1], "fec_lock") == tags_of(runs[1][1], "fec_lock")
    for _, sink in runs:
        ((offset, _),) = tags_of(sink, "mark")
        assert abs(offset - 9000 * code.rate) <= 15


def test_packed_bytes_may_slip_by_a_bit():
    code, data = burstfec.code("rs(n=32, k=24, field=0x11d)"), np.packbits(random_bits(80_000))
    received = np.packbits(code.encode(np.unpackbits(data))[3:])
    assert holds(stream(received, burstfec.decoder_bb(code, packed=True, align=True)), data[24:])


@pytest.mark.parametrize("lost_bytes", [1, 5, 188])
def test_interleaved_words_that_are_almost_right_after_a_slip(lost_bytes):
    """Each row is then a word of the code, or a few symbols from one."""
    code, data = (
        burstfec.code("rs(n=255, k=223, depth=8)"),
        np.packbits(random_bits(8 * 1784 * 160)),
    )
    sent = np.frombuffer(code.encode(data.tobytes()), np.uint8)
    received = np.delete(sent, 50 * 2040 + 100 + np.arange(lost_bytes))[700:]
    got = stream(received, burstfec.decoder_bb(code, packed=True, align=True))
    assert holds(got, data[1784 * 72 :])


@pytest.mark.parametrize("length", [1, 300, 5000])
def test_a_short_aligned_stream_comes_out_whole(length):
    code, data = burstfec.code(FIRE), random_bits(length)
    assert np.array_equal(aligned(code, code.encode(data))[0], data)


@pytest.mark.parametrize(
    ("spec", "options", "cause"),
    [
        ("matrix(rows=4, cols=4)", {}, "no checks"),
        ("crc() | " + FIRE, {}, "give it a block length"),
        (FIRE + " | matrix(rows=64, cols=64)", {}, "line up again only after"),
        (FIRE, {"length_tag": "packet_len"}, "already mark"),
    ],
)
def test_what_cannot_align_is_refused(spec, options, cause):
    with pytest.raises(ValueError, match=cause):
        burstfec.decoder_bb(spec, align=True, **options)


@pytest.mark.parametrize("spec", ["hagelbarger(n=2, spread=8)", "conv()", "fire(burst=5, k=265)"])
def test_packed_output_is_refused_where_nothing_marks_a_byte(spec):
    for block in (burstfec.decoder_bb, burstfec.decoder_fb):
        with pytest.raises(ValueError, match="where a byte starts"):
            block(spec, packed=True, align=True)
