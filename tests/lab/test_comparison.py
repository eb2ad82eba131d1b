# SPDX-License-Identifier: GPL-3.0-or-later
"""How the BER meter finds and follows a stream, and the rates that it gives."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.lab.comparison import AUDIT, LONGEST_OUTAGE, Comparison, SentBits
from gnuradio.burstfec.lab.error_counts import ErrorCounts
from support.helpers import ROOT, random_bits

SIZE = 300_000


def unpacked(data):
    return np.unpackbits(np.frombuffer(data, np.uint8))


def errors_of(model, size=SIZE, seed=0):
    wrong = burstfec.channel(model, seed).apply(np.zeros(size, np.uint8))
    wrong[:32] = 0
    return wrong


def following(sent, decoded, chunk=50_001, max_delay=100_000):
    """Yields the comparison after each piece, and at the end."""
    history = SentBits()
    comparison = Comparison(history, max_delay, 64_000)
    for start in range(0, max(len(sent), len(decoded)), chunk):
        history.append(sent[start:][:chunk], False)
        comparison.decoded.append(decoded[start : start + chunk], False)
        comparison.advance()
        yield comparison
    comparison.finish()
    yield comparison


def compared(*streams, **options):
    *_, comparison = following(*streams, **options)
    return comparison.readings()


def pick(found, *keys):
    return tuple(found[key] for key in keys)


DATA = {
    "random": random_bits(SIZE),
    "text": np.resize(unpacked((ROOT / "LICENSE").read_bytes()), SIZE),
    "sparse": errors_of("bsc(p=0.01)", seed=9),
    "counted frames": unpacked(b"".join(b"Frame %5d, as all the rest." % n for n in range(1300)))[
        :SIZE
    ],
}


@pytest.mark.parametrize("delay", [0, 1, -1, 13, -4099, 90_000, -90_000])
@pytest.mark.parametrize("kind", DATA)
def test_it_finds_the_delay_and_counts_every_error(kind, delay):
    sent = DATA[kind]
    shared = sent[max(0, -delay) :]
    wrong = errors_of("bursts(length=40, guard=3000, jitter=3000)", len(shared))
    decoded = np.r_[np.zeros(max(0, delay), np.uint8), shared ^ wrong]
    found = compared(sent, decoded)
    assert pick(found, "locked", "delay", "slips") == (True, delay, 0)
    assert pick(found, "bits", "errors") == (len(shared), wrong.sum())


@pytest.mark.parametrize("chunk", [3000, 50_001, SIZE])
@pytest.mark.parametrize("lead", [40_000, 232 * 200, 90_000])
@pytest.mark.parametrize("model", ["bsc(p=0.02)", "bursts(length=200, guard=3000)"])
def test_frames_not_yet_sent_are_not_taken_for_their_like(model, lead, chunk):
    sent, wrong = DATA["counted frames"], errors_of(model, SIZE - lead)
    found = compared(sent, sent[lead:] ^ wrong, chunk)
    assert pick(found, "delay", "slips", "bits", "errors") == (-lead, 0, len(wrong), wrong.sum())


def test_a_lock_that_comes_only_at_the_end_is_followed_through():
    sent, wrong = DATA["text"], errors_of("bsc(p=0.001)", SIZE - 99_000)
    found = compared(sent, sent[99_000:] ^ wrong, 70_000)
    assert pick(found, "delay", "bits", "errors") == (-99_000, len(wrong), wrong.sum())


@pytest.mark.parametrize("length", [20, 300, 50_000])
def test_errors_at_the_very_start_count(length):
    sent, wrong = DATA["random"], np.zeros(SIZE, np.uint8)
    wrong[:length] = random_bits(length, 1)
    assert pick(compared(sent, sent ^ wrong), "bits", "errors") == (SIZE, wrong.sum())


@pytest.mark.parametrize(("size", "errors"), [(1, 0), (8, 0), (40, 1), (200, 27)])
def test_streams_too_short_for_a_search(size, errors):
    sent = random_bits(size)
    found = compared(sent, sent ^ (np.arange(size) < errors))
    assert pick(found, "locked", "delay", "bits", "errors") == (True, 0, size, errors)
    assert not compared(sent, sent ^ 1)["locked"]


def test_an_inverted_stream_is_named():
    sent = DATA["random"]
    assert compared(sent, sent[9:] ^ errors_of("bsc(p=0.99)")[9:])["inverted"]
    assert not compared(sent, random_bits(SIZE, 1))["inverted"]


@pytest.mark.parametrize("size", [200, 1000, 5000])
@pytest.mark.parametrize("delay", [0, 7])
def test_a_short_stream(size, delay):
    sent = random_bits(size)
    decoded = np.r_[random_bits(delay, 1), sent, np.zeros(9, np.uint8)]
    decoded[[50 + delay, size - 1 + delay]] ^= 1
    assert pick(compared(sent, decoded), "delay", "bits", "errors") == (delay, size, 2)


@pytest.mark.parametrize("lost", [1, 8, -3, 232, 12_000, -5000, 70_000])
@pytest.mark.parametrize("kind", DATA)
def test_a_slip_is_not_counted_as_errors(kind, lost):
    sent, at = DATA[kind], 100_123
    gained = random_bits(max(0, -lost), 1)
    decoded = np.r_[sent[:at], gained, sent[at + max(0, lost) :]]
    found = compared(sent, decoded)
    assert pick(found, "locked", "delay", "slips", "errors") == (True, -lost, 1, 0)
    assert found["bits"] + found["unmatched_bits"] == len(decoded)
    assert found["unmatched_bits"] <= len(gained)


@pytest.mark.parametrize("chunk", [777, SIZE])
def test_lost_packets_one_after_another(chunk):
    packets = random_bits(SIZE).reshape(-1, 4000)
    kept = np.arange(len(packets)) % 3 != 1
    found = compared(packets.ravel(), packets[kept].ravel(), chunk=chunk)
    assert pick(found, "slips", "errors") == ((~kept).sum(), 0)
    assert found["bits"] > 0.95 * packets[kept].size


@pytest.mark.parametrize("length", [3000, 20_000, 120_000])
def test_an_outage_counts_in_full_once_the_stream_is_back(length):
    sent, wrong = random_bits(SIZE), np.zeros(SIZE, np.uint8)
    wrong[20_000:][:length] = random_bits(length, 1)
    states = [each.readings() for each in following(sent, sent ^ wrong, 10_000)]
    assert pick(states[-1], "bits", "errors", "slips") == (SIZE, wrong.sum(), 0)
    unlocked = [found for found in states if not found["locked"]]
    assert bool(unlocked) == (length == 120_000)
    assert all(
        pick(found, "recent_rate", "delay", "errors") == (None, None, 0) for found in unlocked
    )


@pytest.mark.parametrize("rate", [0.1, 0.3, 0.4, 0.45])
def test_rates_near_a_half(rate):
    sent, wrong = random_bits(SIZE), errors_of(f"bsc(p={rate})")
    found = compared(sent, np.r_[random_bits(500, 1), sent ^ wrong])
    assert pick(found, "delay", "bits", "errors", "slips") == (500, SIZE, wrong.sum(), 0)


@pytest.mark.parametrize(
    ("sent", "decoded"),
    [
        (DATA["random"], random_bits(SIZE, 1)),
        (DATA["random"], DATA["random"] ^ 1),
        (DATA["random"], np.zeros(SIZE, np.uint8)),
        (np.zeros(SIZE, np.uint8), DATA["random"]),
        (DATA["sparse"], np.zeros(SIZE, np.uint8)),
        (DATA["sparse"], errors_of("bsc(p=0.01)", seed=10)),
        (DATA["text"], unpacked((ROOT / "LICENSE").read_bytes()[::-1])),
        (np.r_[np.zeros(50_000, np.uint8), DATA["random"]], np.zeros(0, np.uint8)),
    ],
    ids=["other", "inverted", "dead", "unsent", "sparse dead", "sparse", "text", "nothing"],
)
def test_no_rate_comes_from_streams_that_do_not_match(sent, decoded):
    for comparison in following(sent, decoded):
        assert pick(comparison.readings(), "locked", "rate", "recent_rate") == (False, None, None)
    assert comparison.readings()["unmatched_bits"] == len(decoded)


@pytest.mark.parametrize("period", [1, 2, 8, 511, 10_000])
def test_repeating_data_gives_the_true_rate(period):
    sent = np.resize(np.r_[1, 0, random_bits(period)][:period], SIZE + 5).astype(np.uint8)
    wrong = errors_of("bursts(length=40, guard=3000)")
    found = compared(sent, sent[5:] ^ wrong)
    assert pick(found, "errors", "slips") == (wrong.sum(), 0) and found["bits"] >= SIZE - 5
    assert found["delay"] is None if period == 1 else (found["delay"] + 5) % period == 0


@pytest.mark.parametrize(("delay", "shortest"), [(3, 3), (100, 100), (5100, 100), (900, -100)])
def test_repeating_data_gives_the_shortest_delay_and_no_slip(delay, shortest):
    sent = np.resize(random_bits(1000), SIZE)
    found = compared(sent, np.r_[np.zeros(delay, np.uint8), sent])
    assert pick(found, "errors", "slips") == (0, 0) and found["bits"] > SIZE - 6000
    assert found["delay"] in (shortest, delay)


def test_data_that_begins_with_a_long_run_of_zeros():
    sent = np.r_[np.zeros(200_000, np.uint8), random_bits(100_000)]
    found = compared(sent, np.r_[np.zeros(77, np.uint8), sent], 10_000)
    assert pick(found, "delay", "errors", "slips") == (77, 0, 0)


def test_a_slip_is_found_after_the_data_has_changed_its_nature():
    sent = np.r_[random_bits(AUDIT - 50_000), DATA["counted frames"]]
    found = compared(sent, np.delete(sent, AUDIT + 100_000 + np.arange(232)))
    assert pick(found, "delay", "slips", "errors") == (-232, 1, 0)


def test_what_it_holds_is_bounded_while_it_has_no_lock():
    size = 2 * LONGEST_OUTAGE
    *_, comparison = following(random_bits(size), random_bits(size, 1), 1 << 19)
    assert comparison.decoded.end - comparison.decoded.start < 1.1 * LONGEST_OUTAGE
    assert comparison.readings()["unmatched_bits"] == size


@pytest.mark.parametrize(
    ("model", "rate", "widest"),
    [
        ("bsc(p=0.01)", 0.01, 1.2),
        ("dense(length=50, gap=5000, p_good=0)", 25 / 5050, 3),
        ("dense(length=2000, gap=40000, p_good=0)", 1000 / 42000, 30),
    ],
)
def test_the_interval_holds_the_true_rate_of_bursts(model, rate, widest):
    estimates = []
    for seed in range(200):
        counts = ErrorCounts(64_000)
        for piece in np.array_split(errors_of(model, seed=seed), 7):
            counts.add(piece)
        estimates.append(counts.overall())
    assert np.mean([each.low <= rate <= each.high for each in estimates]) >= 0.92
    assert np.median([each.high / max(each.low, 1e-9) for each in estimates]) < widest


def test_lately_is_overall_until_its_window_is_full():
    counts = ErrorCounts(1_000_000)
    counts.add(errors_of("bsc(p=0.01)", 40_000))
    assert counts.recent() == counts.overall() and counts.recent().high < 0.013


def test_lately_forgets_and_no_errors_give_a_bound():
    counts = ErrorCounts(64_000)
    counts.add(errors_of("bsc(p=0.1)"))
    assert 0.09 < counts.recent().low < 0.1 < counts.recent().high < 0.11
    counts.add(np.zeros(70_000, np.uint8))
    assert str(counts.recent()).startswith("< ") and 3 / 70_000 < counts.recent().high < 1e-3
    assert counts.overall().count == counts.errors > 0


@pytest.mark.parametrize("model", ["bsc(p=0)", "bsc(p=0.1)", "bursts(length=100, guard=5000)"])
@pytest.mark.parametrize("kind", DATA)
def test_slips_amid_errors_never_add_to_the_count(kind, model):
    for seed in range(3):
        random, sent = np.random.default_rng(seed), DATA[kind]
        cuts = np.sort(random.choice(np.arange(20_000, SIZE, 20_011), 3, replace=False))
        starts = np.r_[0, cuts] + random.choice([1, 8, 232, 3000], 4)
        decoded = np.concatenate([sent[a:b] for a, b in zip(starts, [*cuts, SIZE], strict=True)])
        wrong = errors_of(model, len(decoded), seed)
        found = compared(sent, decoded ^ wrong)
        assert found["errors"] <= wrong.sum() + 10 and found["bits"] > len(decoded) / 2
