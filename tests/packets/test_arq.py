# SPDX-License-Identifier: GPL-3.0-or-later
"""Retransmission, on a simulated clock."""

import random
import struct
import zlib

import pytest
from gnuradio.burstfec.bench.two_way import Arrival, TwoWayLink
from gnuradio.burstfec.packets.arq.frames import WINDOW, ArqFrame, FrameCodec, Greeting
from gnuradio.burstfec.packets.arq.modes import MODES
from gnuradio.burstfec.packets.arq.session import ArqSettings
from gnuradio.burstfec.packets.arq.station import ArqStation
from hypothesis import given, settings
from hypothesis import strategies as st
from support.helpers import ROOT

SPEED = 25_000
"""Bytes a second."""


def numbered(count, size=200, mark=b"a"):
    return [mark + number.to_bytes(4, "big") + bytes(size - 5) for number in range(count)]


def clean(sent, start, stop):
    return [Arrival(sent.data)]


def link_of(fate=clean, *, speed=SPEED, delay=0.02, seed=0, **options):
    return TwoWayLink(
        ArqSettings(**options), lambda sent: len(sent.data) / speed, fate, delay, seed
    )


def carry(link, there, back=(), within=1e5):
    for station, packets in zip(link.stations, (there, back), strict=True):
        for packet in packets:
            station.send(packet)
    link.run(link.now + within, lambda: not any(len(each.outgoing) for each in link.stations))


def statuses(link, end):
    return [event["status"] for event in link.events[end]]


def lossy(seed, loss=0.1, period=10):
    """The last second of each period is an outage."""
    chance = random.Random(seed)

    def fate(sent, start, stop):
        in_outage = max(start % period, stop % period) > period - 1
        return [] if in_outage or chance.random() < loss else [Arrival(sent.data)]

    return fate


@pytest.mark.parametrize(
    ("size", "speed", "delay", "both_ways"),
    [(200, SPEED, 0.02, False), (1000, SPEED, 0.02, True), (1000, SPEED, 0.27, False)],
)
def test_ten_thousand_packets_through_losses_and_outages(size, speed, delay, both_ways):
    link, there = link_of(lossy(size), speed=speed, delay=delay), numbered(10_000, size)
    back = numbered(10_000 * both_ways, size, b"b")
    carry(link, there, back)
    assert link.delivered == [back, there]
    allowed = speed * 0.9 * 0.9
    assert 10_000 * size / link.now >= 0.8 * allowed


@pytest.mark.parametrize("both_ways", [False, True])
@pytest.mark.parametrize(("speed", "delay"), [(1000, 0.05), (SPEED, 0.02), (SPEED, 0.27)])
def test_taking_turns(speed, delay, both_ways):
    link = link_of(lossy(1), speed=speed, delay=delay, half_duplex=True)
    there, back = numbered(2000, 500), numbered(2000 * both_ways, 500, b"b")
    carry(link, there, back)
    assert link.delivered == [back, there]
    assert (len(there) + len(back)) * 500 / link.now >= 0.6 * speed * 0.9 * 0.9
    assert link.collisions < 0.03 * link.frames


def test_one_end_is_enough_to_ask_for_turns():
    link = link_of(half_duplex=True)
    link.stations[1] = ArqStation(ArqSettings(), random.Random(5), 0)
    carry(link, numbered(500), numbered(500), within=30)
    assert link.delivered == [numbered(500)] * 2 and link.collisions < 0.03 * link.frames


@settings(max_examples=40, deadline=None)
@given(seed=st.integers(0, 9999), loss=st.floats(0, 0.5), half_duplex=st.booleans())
def test_copies_late_frames_and_damage_never_show(seed, loss, half_duplex):
    chance = random.Random(seed)

    def fate(sent, start, stop):
        damaged = bytearray(sent.data)
        damaged[chance.randrange(len(damaged))] ^= 1 << chance.randrange(8)
        forms = sent.data, sent.data, bytes(damaged), sent.data[: chance.randrange(len(damaged))]
        late = (Arrival(form, None, chance.choice([0, 0, 0.05, 3])) for form in forms)
        return [arrival for arrival in late if chance.random() > loss**0.5]

    link = link_of(fate, seed=seed, half_duplex=half_duplex)
    there, back = numbered(120, 30), numbered(60, 300, b"b")
    carry(link, there, back)
    assert link.delivered == [back, there]
    assert "restarted" not in statuses(link, 0) + statuses(link, 1)


def recording(frames):
    def fate(sent, start, stop):
        frames.append(sent.data)
        return [Arrival(sent.data)]

    return fate


def test_a_frame_from_before_the_numbers_wrapped_is_ignored():
    frames, packets = [], numbered(65_600, 5)
    link = link_of(recording(frames))
    carry(link, packets[:65_536])
    for frame in frames[:200]:
        assert link.stations[1].receive(frame, link.now) == []
    carry(link, packets[65_536:])
    assert link.delivered[1] == packets


def test_replayed_sessions_and_a_stations_own_frames_are_ignored():
    frames = []
    link = link_of(recording(frames))
    carry(link, numbered(20, mark=b"o"), numbered(20, mark=b"o"))
    link.restart(0)
    link.restart(1)
    for _ in range(2):
        for station in link.stations:
            assert not any(station.receive(frame, link.now) for frame in frames)
        carry(link, numbered(20))
    assert link.delivered[1][20:] == numbered(20) * 2
    assert statuses(link, 1) == ["connected"] * 2


def test_a_third_station_cannot_break_in():
    third = ArqStation(ArqSettings(), random.Random(9), 0)
    third.send(b"intruder")

    def fate(sent, start, stop):
        if start < 2:
            return [Arrival(sent.data)]
        third.receive(sent.data, stop)
        return [*losses(sent, start, stop), *(Arrival(f.data) for f in third.transmissions(stop))]

    losses = lossy(0)
    link = link_of(fate)
    carry(link, numbered(3000))
    assert link.delivered == [[], numbered(3000)] and third.session is None


def test_stations_of_another_name_do_not_pair_up():
    link = link_of(name="north")
    link.stations[1] = ArqStation(ArqSettings(name="south"), random.Random(1), 0)
    carry(link, [b"hello"], within=30)
    assert link.delivered[1] == [] and link.events[0] == [{"status": "gone", "waiting": 1}]


@pytest.mark.parametrize("half_duplex", [False, True])
def test_it_says_gone_and_back_and_loses_nothing(half_duplex):
    def fate(sent, start, stop):
        return [] if 3 < start < 600 else [Arrival(sent.data)]

    link = link_of(fate, half_duplex=half_duplex, timeout=20)
    carry(link, numbered(1000), within=22)
    assert statuses(link, 0) == ["connected"]
    link.run(24)
    assert statuses(link, 0) == statuses(link, 1) == ["connected", "gone"]
    frames = link.frames
    link.run(600)
    assert link.frames - frames < 590
    carry(link, [], within=20)
    assert link.delivered[1] == numbered(1000)
    assert statuses(link, 0) == ["connected", "gone", "back"]


@pytest.mark.parametrize("half_duplex", [False, True])
def test_an_idle_link_stays_up_with_few_frames(half_duplex):
    link = link_of(lossy(2), half_duplex=half_duplex)
    link.run(1000)
    assert statuses(link, 0) == ["connected"] and link.frames < 2500
    carry(link, [b"ping"], within=5)
    assert link.delivered[1] == [b"ping"]


@pytest.mark.parametrize("half_duplex", [False, True])
def test_the_receiver_restarts(half_duplex):
    link, packets = link_of(lossy(3), half_duplex=half_duplex), numbered(2000)
    carry(link, packets, within=6)
    before, acknowledged = link.delivered[1], link.stations[0].outgoing.acknowledged
    link.delivered[1] = []
    link.restart(1)
    carry(link, [])
    assert 0 < acknowledged <= len(before) < 2000 and before == packets[: len(before)]
    first = packets.index(link.delivered[1][0])
    assert acknowledged <= first <= len(before) and link.delivered[1] == packets[first:]
    assert link.events[0][-1]["status"] == "restarted"
    assert link.events[0][-1]["resent"] >= len(before) - first


def test_the_sender_restarts():
    link = link_of(lossy(4, 0.3))
    carry(link, numbered(2000), within=6)
    link.restart(0)
    link.run(7)
    before, held = len(link.delivered[1]), len(link.stations[1].session.incoming)
    carry(link, numbered(50, mark=b"b"))
    assert link.delivered[1] == numbered(before) + numbered(50, mark=b"b")
    assert held > 0 and link.events[1][-1]["abandoned"] == held


@pytest.mark.parametrize(("speed", "delay"), [(300, 0.01), (SPEED, 0.002), (SPEED, 1.3)])
def test_timers_and_window_follow_the_link(speed, delay):
    link, backlogs = link_of(speed=speed, delay=delay), []
    for packet in numbered(5000):
        link.stations[0].send(packet)
    link.run(1e5, lambda: backlogs.append(link.backlog(0)) or len(link.delivered[1]) == 5000)
    frame = 221 / speed
    assert link.stations[0].outgoing.repeated == 0
    assert max(backlogs) < 8 * frame + 3 * (2 * delay + frame)
    assert link.now < 1.05 * 5000 * frame + 30 * delay


def test_acknowledgements_ride_on_data():
    link = link_of()
    carry(link, numbered(2000), numbered(2000))
    assert link.frames < 1.2 * 4000


def test_one_missing_packet_holds_up_no_more_than_the_window():
    def fate(sent, start, stop):
        return [] if b"stuck" in sent.data else [Arrival(sent.data)]

    link = link_of(fate)
    carry(link, [b"stuck", *numbered(2000)], within=30)
    assert len(link.stations[1].session.incoming) == WINDOW - 1


def test_what_cannot_be_taken_is_refused():
    station = ArqStation(ArqSettings(), random.Random(0), 0)
    for packet in (b"", bytes(65_001)):
        with pytest.raises(ValueError, match="1 to 65000 bytes"):
            station.send(packet)
    with pytest.raises(ValueError, match="faster than they can be sent"):
        for _ in range(1100):
            station.send(bytes(65_000))
    with pytest.raises(ValueError, match="timeout"):
        ArqStation(ArqSettings(timeout=float("nan")), random.Random(0), 0)


@given(st.binary(min_size=14, max_size=40), st.integers(0x10, 0x17))
def test_any_frame_with_a_right_checksum_leaves_the_station_working(fields, first):
    link = link_of()
    link.run(2)
    station, body = link.stations[0], bytes([first]) + fields
    session = struct.pack(">II", station._far, station._own)
    station.receive(body + zlib.crc32(session + body).to_bytes(4, "big"), 2)
    carry(link, numbered(5), within=5)
    assert link.now <= 7 and link.frames < 500


def margin_link(margin_db, works):
    def fate(sent, start, stop):
        margin = margin_db(start) - MODES[sent.mode].extra_db
        modes.append((start, sent.mode, len(sent.data)))
        return [Arrival(sent.data, margin)] if works(sent.mode, margin) else []

    modes = []
    return link_of(fate), modes


def usual_mode(modes, start, stop):
    used = [mode for time, mode, size in modes if start < time < stop and size > 200]
    return max(MODES, key=used.count)


def test_the_mode_follows_sudden_changes():
    link, modes = margin_link(lambda time: [9, 1, 4.5, 9][int(time // 5) % 4], lambda _, m: m > 0)
    carry(link, numbered(3000), within=20)
    usual = [usual_mode(modes, start + 1, start + 5) for start in (0, 5, 10, 15)]
    assert usual == ["fast", "robust", "standard", "fast"]


def test_a_mode_that_fails_despite_its_margin_is_left():
    link, modes = margin_link(lambda _: 9, lambda mode, _: mode != "fast")
    carry(link, numbered(1000), within=30)
    assert link.delivered[1] == numbered(1000) and usual_mode(modes, 0, 30) == "standard"


def test_without_adapting_no_mode_is_asked_for():
    asked = set()
    link = link_of(lambda sent, *_: asked.add(sent.mode) or [Arrival(sent.data, 9)], adapt=False)
    carry(link, numbered(10))
    assert asked == {None}


def test_the_sample_of_version_1_is_what_the_manual_states():
    def sealed(text, session=bytes(8)):
        body = bytes.fromhex(text)
        return body + zlib.crc32(b"north" + session + body).to_bytes(4, "big")

    session = bytes.fromhex("0000000a 0000000b")
    stated = [
        sealed("18 0000000a 00000000"),
        sealed("18 0000000b 0000000a"),
        sealed("14 00000001 00000000 0000 0000 80 00", session),
        sealed("13 00010002 000003e8 0304 0506 f6 02 0501 0019 0708 4869", session),
    ]
    sample = (ROOT / "tests" / "samples" / "arq-v1.hex").read_text().split()
    assert [bytes.fromhex(line) for line in sample] == stated
    codec = FrameCodec("north")
    for data, greeting in zip(stated, (Greeting(10), Greeting(11, 10)), strict=False):
        assert codec.unpack_greeting(data) == greeting
    poll = ArqFrame(1, 0, 0, 0, poll=True)
    full = ArqFrame(0x10002, 1000, 0x304, 0x506, 0x105, -2.5, False, 0.25, 0x708, b"Hi")
    for data, frame in zip(stated[2:], (poll, full), strict=True):
        assert codec.unpack(data, 10, 11) == frame and codec.pack(frame, 10, 11) == data
