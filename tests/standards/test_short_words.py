# SPDX-License-Identifier: GPL-3.0-or-later
"""What the defaults of RDS and POCSAG deliver, and what they hold back."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.suites import paging
from gnuradio.burstfec.standards.framing.standard import configure
from support.block_codes import peer
from support.helpers import ROOT, flipped, shared, soft
from support.short_words import cut, fades, payloads, slips, stuck, tally, turns, white
from support.standards import Case, delivered, pocsag_word

ALWAYS = {"rds": {"burst": 2}, "pocsag": {"errors": 2}}
COSTS = {
    "0.3% errors": white(0.003),
    "2% errors": white(0.02),
    "2% errors, soft values": white(0.02, soft=True),
    "40 random bits in 1,000": fades(40, 1000),
}
POCSAG = Case("pocsag", pocsag_word, count=48)


def cost(name, channel):
    tallies = (tally(name, COSTS[channel], 4000, **settings) for settings in ({}, ALWAYS[name]))
    return [number for each in tallies for number in each]


@pytest.mark.parametrize("name", ALWAYS)
@pytest.mark.parametrize("channel", COSTS)
def test_the_manual_says_what_the_defaults_cost(name, channel):
    lines = (ROOT / "docs" / "standards.md").read_text().splitlines()
    row = next(line for line in lines if line.startswith(f"| `{name}`, {channel} |"))
    stated = [int(cell.replace(",", "")) for cell in row.split("|")[2:-1]]
    # Another CPU's rounding may tip a word or two.
    assert cost(name, channel) == pytest.approx(stated, rel=0.005, abs=1)


@pytest.mark.parametrize(
    ("name", "channel", "kind", "least"),
    [
        ("rds", white(0.03, paired=True), "alike", 0.7),
        ("rds", white(0.03), "idle", 0.7),
        ("rds", white(0.04, soft=True, paired=True), "random", 0.6),
        ("rds", fades(200, 150), "random", 0.1),
        ("rds", fades(8, 50, level=0), "idle", 0.8),
        ("rds", cut(fades(6, 100, level=5, sigma=0.3)), "random", 0.3),
        ("rds", slips(26, 300), "idle", 0.8),
        ("pocsag", white(0.04), "random", 0.4),
        ("pocsag", white(0.05, soft=True), "random", 0.7),
        ("pocsag", fades(8, 100, level=0), "random", 0.8),
        ("pocsag", fades(12, 100), "random", 0.4),
        ("pocsag", stuck(34, 1000), "random", 0.8),
        ("pocsag", slips(1, 300), "random", 0.6),
        ("pocsag", slips(1, 300), "idle", 0.6),
        ("pocsag", turns(1000), "random", 0.7),
        ("pocsag", turns(2000, length=100), "random", 0.7),
    ],
)
def test_at_most_two_delivered_words_in_a_thousand_are_wrong(name, channel, kind, least):
    right, wrong = tally(name, channel, 4000, kind)
    assert right >= least * 4000
    assert wrong <= 2e-3 * (right + wrong)


@pytest.mark.parametrize(
    ("name", "safe", "always"),
    [
        ("rds/pr2", 2970, 2984),
        ("rds/zet", 2892, 2892),
        ("rds/krakow", 1138, 1138),
        ("pocsag/air_1200", 16, 16),
        ("pocsag/air_2400", 32, 32),
        ("pocsag/made_1bit", 32, 32),
    ],
)
def test_real_recordings_lose_little(name, safe, always):
    bits, kind = np.fromfile(shared(f"real/{name}.u8"), np.uint8), name.split("/")[0]
    first, second = (
        {(f.pos, f.data) for f in Case(kind, 0, settings).find(bits) if f.status != "failed"}
        for settings in ({}, ALWAYS[kind])
    )
    assert first <= second
    assert (len(first), len(second)) == (safe, always)


@pytest.mark.parametrize("errors", [0, 1, 2])
def test_a_number_corrects_that_much_always(errors):
    words, sent = POCSAG.send()
    received = flipped(sent, [608 + 3 * 32 + 9, 608 + 8 * 32 + 9, 608 + 8 * 32 + 20])
    frames = burstfec.standard("pocsag").deframe(received, errors=errors)
    assert [frame.data for frame in frames] == words
    assert [i for i, frame in enumerate(frames) if frame.status == "failed"] == [3, 8][errors:]


def test_a_turn_in_the_last_batch_inverts_no_word():
    words, sent = POCSAG.send()
    for at in range(len(sent) - 8 * 32 + 1, len(sent) - 7 * 32):
        got = delivered(POCSAG.find(flipped(sent, range(at, len(sent)))))
        assert len(got) >= 32 and set(got) <= set(words), at


@pytest.mark.parametrize("name", ALWAYS)
def test_neither_chunking_nor_an_earlier_stream_changes_a_verdict(name):
    rng, standard = np.random.default_rng(0), burstfec.standard(name)
    sent = soft(standard.frame([payloads(name, "alike", 600, rng)]))
    received = np.float32(fades(20, 400, level=1, sigma=0.5)(sent, rng)[0])
    finder = configure(standard, {}).finder()
    whole = finder.process(received) + finder.finish()
    pieces = [frame for piece in np.array_split(received, 500) for frame in finder.process(piece)]
    assert pieces + finder.finish() == whole
    assert {frame.status for frame in whole} == {"clean", "corrected", "failed"}


def test_lone_pages_come_whole_from_soft_values_that_signs_alone_lose():
    def whole(soft):
        channel = white(0.02, soft)
        return sum(tally("pocsag", channel, 14, seed=seed) == (16, 0) for seed in range(40))

    assert whole(soft=True) >= 25
    assert whole(soft=False) <= 10


@pytest.mark.parametrize("length", [12, 40])
def test_lone_pages_keep_the_rule_in_bursts_amid_noise(length):
    def channel(sent, rng):
        return white(0.005)(fades(length, 600)(sent, rng)[0], rng)

    right, wrong = np.sum([tally("pocsag", channel, 14, seed=seed) for seed in range(150)], axis=0)
    assert right >= 0.6 * 16 * 150
    assert wrong <= 2e-3 * (right + wrong)


@pytest.mark.parametrize("word", [5, 10, 15])
def test_a_wrong_bit_costs_no_earlier_word_in_a_page_that_fills_its_batch(word):
    words, sent = POCSAG.send(count=16)
    assert delivered(POCSAG.find(flipped(sent, [608 + 32 * word + 13])))[:word] == words[:word]


def test_pocsag_fills_five_erasures_in_a_word():
    words, sent = POCSAG.send()
    received = soft(sent)
    received[608 + 5 * 32 + np.array([1, 8, 15, 22, 30])] = 0
    assert delivered(POCSAG.find(received)) == words


@pytest.mark.parametrize("name", ALWAYS)
def test_values_that_are_not_numbers_give_no_wrong_word(name):
    def channel(sent, rng):
        values, _ = white(1e-4, soft=True)(sent, rng)
        values[1000:1040], values[2000], values[3000] = np.nan, np.inf, -np.inf
        return values, None

    right, wrong = tally(name, channel, 158)
    assert right >= 140 and wrong == 0


@pytest.mark.parametrize(("baud", "snr_db"), [(1200, -4), (2400, -1)])
def test_real_pages_come_whole_in_noise_in_which_multimon_prints_none(baud, snr_db):
    audio = next(a for _, a, b in paging.recordings(shared("real/iq/pocsag")) if b == baud)
    listed = shared(f"real/iq/pocsag/air_{baud}.frames").read_text().split()
    heard = [paging.with_noise(audio, snr_db, seed) for seed in range(10)]
    assert sum([w.hex() for w in paging.words(each, baud)] == listed for each in heard) >= 8
    (line,) = peer(paging.printed, paging.with_noise(audio, 40, 0), baud)
    assert not any(line in paging.printed(each, baud) for each in heard)
