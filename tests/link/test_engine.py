# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 2 against what real paths do to a signal."""

import re

import numpy as np
import pytest
from gnuradio.burstfec.bench.air import PATHS, over_the_air
from gnuradio.burstfec.burstfec_python.link import ReceiveEngine, TransmitEngine
from gnuradio.burstfec.link import DEFAULT_SPEC, MODES
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import ROOT
from support.link import described, frames_of, lost_in, noise, packets_of, random_bytes, receive


def sent(sizes, **settings):
    packets = [random_bytes(size, seed) for seed, size in enumerate(sizes)]
    return packets, np.concatenate(frames_of(packets, **settings))


def on_the_air(samples, esn0_db, offset=0.01, seed=0, sps=4):
    """`offset` is in symbol rates: one number, or one for each sample."""
    turned = samples * np.exp(2j * np.pi / sps * np.cumsum(np.broadcast_to(offset, len(samples))))
    padded = np.pad(turned, 700 * sps + seed % 7)
    return padded + noise(len(padded), sps * 10 ** (-esn0_db / 10), seed)


def weakest_db(path, mode):
    """From the manual's table."""
    page = (ROOT / "docs" / "link.md").read_text(encoding="utf-8").replace("\u2212", "-")
    row = re.search(rf"^\| {path} \| (.*) \|$", page, re.IGNORECASE | re.MULTILINE)[1]
    return float(row.split(" | ")[MODES.index(mode)])


@pytest.mark.parametrize("seed", [11, 12])
@pytest.mark.parametrize("name", PATHS)
def test_standard_gets_through_every_path(name, seed):
    packets, samples = sent([3950] * 2)
    # The manual's figures are for its own two seeds.
    esn0_db = weakest_db(name, "standard") + 2
    assert packets_of(receive(over_the_air(samples, esn0_db, PATHS[name], seed=seed))) == packets


@pytest.mark.parametrize(
    ("esn0_db", "path"),
    [
        (
            8,
            "echo(delays=[0, 46.8], gains_db=[0, -2]) | drift(rate=3e-7, swing=0.04)"
            " | carrier(frequency=0.05, power_db=12)",
        ),
        (
            9,
            "echo(delays=[0, 9.6], gains_db=[-2, 0]) | drift(phase_noise_deg=1.5)"
            " | impulses(length=120, guard=0, jitter=2160, power_db=12)",
        ),
        (8, f"echo(delays=[0, 2.8], gains_db=[0, -1]) | {PATHS['cheap radio']}"),
    ],
)
def test_impairments_may_come_together(esn0_db, path):
    packets, samples = sent([3950] * 2)
    assert packets_of(receive(over_the_air(samples, esn0_db, path, seed=3))) == packets


@pytest.mark.parametrize(
    ("mode", "size", "rate"),
    [("robust", 2047, 0.21), ("standard", 4095, 0.435), ("fast", 4095, 0.655)],
)
def test_each_mode_works_at_its_weakest_signal(mode, size, rate):
    esn0_db = weakest_db("noise", mode)
    packets, samples = sent([size] * 3, mode=mode)
    frames = receive(over_the_air(samples, esn0_db))
    assert packets_of(frames) == packets
    assert 8 * 3 * size / (len(samples) / 2) >= rate
    assert all(frame.iterations > 0 for frame in frames)
    assert abs(np.median([frame.margin_db for frame in frames])) < 1


def test_a_strong_signal_needs_no_iteration():
    [frame] = receive(on_the_air(sent([2000])[1], 14))
    assert (frame.intact, frame.iterations) == (True, 0)
    assert frame.snr_db == pytest.approx(14, abs=1)


def test_lone_short_packets_arrive_at_4_db():
    packets = [random_bytes(32, seed) for seed in range(300)]
    offsets = np.random.default_rng(0).uniform(-0.1, 0.1, len(packets))
    heard = [
        on_the_air(frame, 4, offset, seed)
        for seed, (frame, offset) in enumerate(zip(frames_of(packets), offsets, strict=True))
    ]
    assert len(set(packets_of(receive(np.concatenate(heard)))) & set(packets)) >= 297


@pytest.mark.parametrize("mode", ["robust", "standard", "fast"])
@pytest.mark.parametrize("size", [1, 32, 70, 2047])
def test_its_own_closing_silence_delivers_a_frame(mode, size):
    transmitter, receiver = TransmitEngine(DEFAULT_SPEC, mode), ReceiveEngine(DEFAULT_SPEC)
    for seed in range(12 if size < 100 else 2):
        transmitter.add(packet := random_bytes(size, seed))
        transmitter.send_frame()
        transmitter.send_silence()
        samples = transmitter.read(1 << 30)
        assert packets_of(receiver.process(np.pad(samples, (9 * seed, 0)))) == [packet]
    assert (mode, size) != ("standard", 32) or len(samples) <= 4 * 512


@pytest.mark.parametrize(("size", "fade"), [(32, 100), (200, 400), (4095, 3000), (4095, 9000)])
@pytest.mark.parametrize("place", [0, 0.5, 1])
def test_no_one_fade_hides_a_frame(size, fade, place):
    packets, samples = sent([size])
    first = int(place * (len(samples) - 4 * fade))
    samples[first : first + 4 * fade] *= 0.03
    assert packets_of(receive(on_the_air(samples, 12))) == packets


def test_a_satellite_pass_loses_no_frame():
    # The steepest part of a pass at 9,600 Bd, 150 Hz/s, near each end of the search and between.
    packets, samples = sent([3950] * 2)
    for centre in (0.96, 0.4, 0, -0.96):
        sweep = -150 / 9600**2 * (np.arange(len(samples)) - len(samples) / 2) / 4
        frames = receive(on_the_air(samples, 6, centre + sweep), search=1.1)
        assert packets_of(frames) == packets


@pytest.mark.parametrize(
    ("sps", "search", "offset"), [(2, 0.25, 0.1), (5, 9, -1.7), (40, 15, 13.3)]
)
def test_any_sample_rate_and_search(sps, search, offset):
    packets, samples = sent([100, 32], sps=sps)
    frames = receive(on_the_air(samples, 8, offset, sps=sps), sps=sps, search=search)
    assert packets_of(frames) == packets
    assert frames[0].carrier_offset == pytest.approx(offset, abs=0.005)


def test_it_reports_echoes_carriers_and_swapped_rails():
    packets, samples = sent([3000])
    heard = on_the_air(samples + 0.5j * np.roll(samples, 22), 12, 0.05)
    heard += 3 * np.exp(0.5j * np.pi * -0.2 * np.arange(len(heard)))
    [frame] = receive(heard.conj())
    [echo], [carrier] = frame.echoes, frame.carriers
    assert (frame.packets, frame.swapped) == (packets, True)
    assert echo == (pytest.approx(5.5, abs=0.2), pytest.approx(-6, abs=1))
    assert carrier[0] == pytest.approx(0.2, abs=0.001)
    assert frame.carrier_offset == pytest.approx(-0.05, abs=0.003)


def test_senders_that_take_turns_are_counted_apart():
    first = frames_of([bytes([n]) * 40 for n in range(6)], sender=1)
    second = frames_of([bytes([n]) * 40 for n in range(6)], "robust", sender=200)
    turns = [*first[:3], *second[:2], *first[3:], *second[4:]]
    frames = receive(on_the_air(np.concatenate(turns), 12))
    assert [frame.sender for frame in frames] == [1, 1, 1, 200, 200, 1, 1, 1, 200, 200]
    assert [frame.missed_frames for frame in frames] == [0] * 8 + [2, 0]


def test_a_failed_frame_is_not_also_missed():
    frames = frames_of([random_bytes(500, seed) for seed in range(3)])
    frames[1][2000:-2000] = 0
    heard = receive(on_the_air(np.concatenate(frames), 12))
    assert [(frame.intact, frame.missed_frames) for frame in heard] == [
        (True, 0),
        (False, 0),
        (True, 0),
    ]


@pytest.mark.parametrize(
    ("numbers", "missed"),
    [
        ([0, 1, 4], [0, 0, 2]),
        ([0, 1, 9000, 16_383], [0, 0, 8998, 7382]),
        ([0, 1, 2, 0, 1], [0] * 5),
        ([0, 5, 2, 3, 3], [0, 4, 2, 0, 3]),
        ([16_382, 16_383, 16_384], [0, 0, 0]),
        ([16_380, 16_386], [0, 5]),
    ],
    ids=["gap", "long outages", "restart", "restarts that fade", "wrap", "gap at the wrap"],
)
def test_the_numbers_tell_the_losses(numbers, missed):
    frames = receive(np.concatenate(frames_of([b"x"] * len(numbers), numbers=numbers)))
    assert [frame.missed_frames for frame in frames] == missed


@pytest.mark.parametrize(
    ("lost", "pause"), [(16_000, 16_000), (16_383, 16_383), (16_390, 16_390), (0, 16_300)]
)
def test_the_time_tells_an_outage_that_the_numbers_cannot(lost, pause):
    *before, after = frames_of([b"x"] * 3, sps=2, numbers=[500, 501, 502 + lost])
    receiver, hundred = ReceiveEngine(DEFAULT_SPEC, 2), np.zeros(100 * len(after), np.complex64)
    chunks = [*before, *[hundred] * (pause // 100), hundred[: pause % 100 * len(after)], after]
    frames = [frame for chunk in chunks for frame in receiver.process(chunk)] + receiver.finish()
    assert [frame.missed_frames for frame in described(frames)] == [0, 0, lost]


@pytest.mark.parametrize(("listened", "missed"), [(2, 0), (3, 3)])
def test_frames_before_the_first_are_lost_only_if_the_receiver_was_listening(listened, missed):
    [frame] = frames_of([b"x"], numbers=[3])
    assert lost_in(receive(np.pad(frame, (listened * len(frame), 0)))) == missed


@pytest.mark.parametrize(
    ("mode", "esn0_db", "raw"),
    [("standard", 0, 0.269), ("fast", 1.5, 0.217), ("custom", 1.5, 0.217)],
)
def test_a_test_frame_that_fails_shows_its_errors_and_no_other_frame_does(mode, esn0_db, raw):
    """`raw` is the error rate of Gray DQPSK with differential detection."""
    samples = frames_of(
        [None, bytes(4095), None, random_bytes(4095)], mode, 9, numbers=[777, 1, 9, 2]
    )
    frames = receive(on_the_air(np.concatenate(samples), esn0_db))
    assert [(frame.intact, frame.errors is None) for frame in frames] == [
        (False, False),
        (False, True),
    ] * 2
    for frame in frames[::2]:
        assert len(frame.errors) / frame.coded_bits == pytest.approx(raw, abs=0.01)
        assert 0 < frame.data_errors < 0.4 * frame.data_bits


def test_under_overload_it_gives_up_on_hard_frames_only():
    easy, hard = frames_of([random_bytes(1000, seed) for seed in range(2)])
    heard = np.concatenate([on_the_air(easy, 14), on_the_air(hard, 3)])
    frames = receive(heard, is_overloaded=lambda: True)
    assert [(frame.intact, frame.given_up) for frame in frames] == [(True, False), (False, True)]


@pytest.mark.parametrize(
    "spec",
    [
        "uncoded()",
        "hagelbarger(n=2, spread=8)",
        "rs(n=255, k=223, depth=4) | dqpsk()",
        "ldpc(n=2048, k=1024)",
        DEFAULT_SPEC,
    ],
)
def test_custom_takes_any_spec(spec):
    packets, samples = sent([5, 900], mode="custom", spec=spec)
    assert packets_of(receive(on_the_air(samples, 17), spec)) == packets


def test_a_long_packet_spans_frames_and_short_ones_share_one():
    packets = [random_bytes(10_000), b"a", b"bc", b"def"]
    transmitter = TransmitEngine(DEFAULT_SPEC, "fast")
    for packet in packets:
        transmitter.add(packet)
    while transmitter.waiting:
        transmitter.send_frame()
    frames = receive(transmitter.read(1 << 30))
    assert (len(frames), packets_of(frames)) == (3, packets)


@given(
    place=st.floats(0, 1),
    length=st.integers(1, 20_000),
    harm=st.sampled_from(["nan", "infinite", "huge", "silent", "dropped", "other sender"]),
    chunk=st.integers(50, 50_000),
)
def test_damage_never_wedges_it_or_yields_a_false_packet(place, length, harm, chunk):
    packets, samples = sent([600, 32, 600])
    other, rival = sent([700], sender=9)
    first = int(place * len(samples))
    hit = samples[first : first + length]
    if harm == "dropped":
        samples = np.delete(samples, slice(first, first + length))
    elif harm == "other sender":
        hit += rival[: len(hit)]
    else:
        hit[:] = {"nan": np.nan, "infinite": np.inf, "huge": 1e30, "silent": 0}[harm]
    last, closing = sent([50], sender=5)
    stream = np.concatenate([samples, np.zeros(400), closing])
    stream += noise(len(stream), 0.2)
    got = packets_of(receive(stream, chunk=chunk))
    assert set(got) <= {*packets, *other, *last} and last[0] in got
    assert len(set(got)) == len(got)
    assert got == packets_of(receive(stream))


def test_noise_gives_no_frame():
    assert receive(noise(4_000_000)) == []


def test_every_instruction_set_hears_the_same(on_every_target):
    _, samples = sent([700, 32])
    heard = on_the_air(samples + 0.7 * np.roll(samples, 9), 6)

    def results():
        return [(f.packets, f.iterations, f.snr_db, f.clock_ppm) for f in receive(heard)]

    *vector, portable = on_every_target(results)
    assert len(portable) == 2 and all(each == portable for each in vector)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: TransmitEngine(DEFAULT_SPEC, "standart"), "did you mean 'standard'"),
        (lambda: TransmitEngine(DEFAULT_SPEC, "fast", sender=256), "from 0 to 255"),
        (lambda: TransmitEngine("matrix(rows=1000, cols=1000)", "custom"), "smaller interleaver"),
        (lambda: ReceiveEngine(DEFAULT_SPEC, 256, search=100), "search must be"),
        (lambda: ReceiveEngine(DEFAULT_SPEC, search=float("nan")), "search must be"),
    ],
)
def test_wrong_settings_name_their_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
