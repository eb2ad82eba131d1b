# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 1, which is only read: stored recordings, and slots built from the manual's text."""

import hashlib
import struct

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.air import over_the_air, through
from gnuradio.burstfec.burstfec_python.link import ReceiveEngine
from gnuradio.burstfec.link import DEFAULT_SPEC
from support import reference_link as reference
from support.helpers import ROOT, cli
from support.link import RS_SPEC, described, lost_in, noise, packets_of, random_bytes, receive
from support.reference_link import Format1, records

SLOT = 4 * 8720
TEXT = b"Bursts cannot touch this.\n"
RECORDINGS = {
    "link-v1": (TEXT, None),
    "link-v1-frames": (hashlib.shake_128(b"frames").digest(2500), None),
    "link-v1-slots": (
        hashlib.shake_128(b"slots").digest(3000),
        "rs(n=255, k=223, depth=4) | conv() | matrix(rows=2048, cols=16)",
    ),
    # Its one frame is longer than any of format 2.
    "link-v1-long": (
        hashlib.shake_128(b"long").digest(14_000),
        "golay() | matrix(rows=256, cols=896)",
    ),
}


def path_of(name):
    return ROOT / "tests" / "samples" / f"{name}.cu8"


def stored(name):
    return (np.fromfile(path_of(name), np.uint8) - np.float32(127.5)).view(np.complex64)


@pytest.mark.parametrize("name", RECORDINGS)
def test_rx_opens_a_stored_recording(name):
    data, spec = RECORDINGS[name]
    flags = ["--code", spec] if spec else []
    assert cli("rx", "-", "--from", path_of(name), "--sps", 2, *flags).stdout == data


@pytest.mark.parametrize("name", RECORDINGS)
def test_the_block_opens_a_stored_recording(name):
    data, spec = RECORDINGS[name]
    receiver = burstfec.link_rx(*[spec] * bool(spec), sps=2, stream=True)
    packets = through(stored(name), receiver, out_type=np.uint8).tobytes()
    head = b"F" + hashlib.sha256(data).digest()[:8] + len(data).to_bytes(4, "big")
    assert b"".join(piece[4:] for piece in packets.split(head)) == data
    assert receiver.lost_frames() == 0


def test_stored_test_frames_open():
    frames = receive(stored("link-v1-pattern"), DEFAULT_SPEC, sps=2)
    assert [(f.intact, f.sequence, f.packets) for f in frames] == [(True, 0, []), (True, 1, [])]


def test_a_stored_test_frame_that_fails_shows_its_errors():
    frames = receive(stored("link-v1-pattern") + noise(SLOT, 2 * 64**2 / 10**0.15), sps=2)
    # Gray DQPSK, detected differentially at Es/N0 = 1.5 dB, errs at 0.217.
    rates = [len(frame.errors) / frame.coded_bits for frame in frames if not frame.intact]
    assert rates == pytest.approx([0.217] * 2, abs=0.015)


def test_a_live_receiver_does_not_look_for_it():
    receiver = burstfec.link_rx(sps=2, stream=True, live=True)
    assert len(through(stored("link-v1"), receiver, out_type=np.uint8)) == 0


def test_another_code_is_named():
    flags = ["--from", path_of("link-v1"), "--sps", 2, "--code", RS_SPEC]
    assert "another code" in cli("rx", "-", *flags, expect=1).stderr


def sent(count, numbers=None):
    """Packets that each fill a slot, and their samples."""
    packets = [random_bytes(882, seed) for seed in range(count)]
    contents = [record for packet in packets for record in records(packet, 886)]
    return packets, Format1(DEFAULT_SPEC, 892).samples(contents, numbers)


@pytest.mark.parametrize(("esn0_db", "offset"), [(3.5, 0.01), (7, -0.25)])
def test_a_weak_or_mistuned_recording_opens(esn0_db, offset):
    packets, samples = sent(8)
    assert packets_of(receive(over_the_air(samples, esn0_db, offset=offset).conj())) == packets


@pytest.mark.parametrize("first", range(0, 8720 - 3750, 450))
def test_it_outlasts_a_long_fade_anywhere_in_its_slot(first):
    packets, samples = sent(1)
    samples[4 * first : 4 * (first + 3750)] *= 0.03
    assert packets_of(receive(over_the_air(samples, 14, seed=first % 7))) == packets


@pytest.mark.parametrize("change", [-1000, -SLOT - 5000, 1000, 50_000])
def test_samples_dropped_or_added_are_counted_right(change):
    packets, samples = sent(5)
    at = SLOT * 14 // 10
    heard = np.r_[samples[:at], np.zeros(max(change, 0)), samples[at + max(-change, 0) :]]
    frames = receive(heard + noise(len(heard), 0.1))
    delivered = packets_of(frames)
    assert delivered[0] == packets[0] and delivered[-2:] == packets[3:]
    assert lost_in(frames) == 5 - len(delivered)


def test_a_recording_that_lacks_its_start_and_end_opens():
    packets, samples = sent(2)
    assert packets_of(receive(samples[6000:-6000])) == packets


def test_a_deep_interleaver_outlasts_the_loss_of_whole_slots():
    spec = "rs(n=255, k=223, depth=4) | conv() | matrix(rows=8192, cols=16)"
    size = 7136
    packet = random_bytes(size - 10)
    heard = Format1(spec, size, 8).samples(records(packet, size))
    heard[2 * SLOT : 3 * SLOT] = heard[7 * SLOT :] = 0
    assert packets_of(receive(heard + noise(len(heard), 0.1), spec)) == [packet]


def test_gaps_in_the_numbers_are_counted():
    frames = receive(sent(6, [0, 3, 100_000, 0, 5, 2])[1])
    assert [frame.missed_frames for frame in frames] == [0, 2, 99_996, 0, 4, 2]


def test_the_sample_is_what_the_manual_describes():
    air = Format1(DEFAULT_SPEC, 892)
    piece = b"F" + hashlib.sha256(TEXT).digest()[:8] + struct.pack(">II", len(TEXT), 0) + TEXT
    turns = reference.slot_turns(b"\1\0" + air.id + bytes(4), air.coded(0, *records(piece, 886)))

    samples = (np.fromfile(path_of("link-v1"), np.uint8) - 127.5).view(complex)
    symbols = np.convolve(samples, reference.pulse(2))[28::2][:8705]
    assert np.abs(np.angle(symbols[1:] / symbols[:-1] / turns)).max() < 0.1


@pytest.mark.parametrize("seed", range(4))
def test_fuzzed_frames_give_no_packet_that_was_not_sent(seed):
    rng, air = np.random.default_rng(seed), Format1("uncoded()", 2048)
    sent = [rng.bytes(size) for size in rng.integers(1, 200, 8)]
    all_records = [record for packet in sent for record in records(packet, rng.integers(20, 100))]
    contents = [b"".join(all_records)]
    for _ in range(50):
        first = rng.integers(len(all_records))
        content = bytearray(b"".join(all_records[first:][: rng.integers(1, 9)]))
        for _ in range(rng.integers(3)):
            content[rng.choice([0, 1, rng.integers(len(content))])] = rng.integers(256)
        contents.append(bytes(content))
    frames = receive(air.samples(contents), "uncoded()")
    assert frames[0].packets == sent and sum(frame.intact for frame in frames) == len(contents)
    assert set(packets_of(frames)) == set(sent)


def test_a_packet_without_end_is_dropped_at_the_limit():
    air = Format1("uncoded()", 2048)
    frames = receive(
        air.samples(records(bytes(2**20 + 1), 2042) + records(b"next", 99)), "uncoded()"
    )
    assert all(frame.intact for frame in frames) and packets_of(frames) == [b"next"]


@pytest.mark.parametrize(
    ("spec", "size", "slots"),
    [("golay()", 1023, 1), ("golay() | matrix(rows=64, cols=1024)", 4095, 4)],
)
def test_fuzzed_headers_and_frames_with_good_checksums(spec, size, slots):
    rng, receiver, air = np.random.default_rng(1), ReceiveEngine(spec), Format1(spec, size, slots)
    closed = 0
    for _ in range(400):
        fields = bytearray(rng.bytes(8))
        if rng.random() < 0.8:
            fields[:4] = 1, rng.integers(6) + 128 * rng.integers(2), *air.id
            fields[4:] = struct.pack(">I", rng.integers(-3, 3) % 2**32)
        bits = air.coded(int.from_bytes(fields[4:], "big"), rng.bytes(air.capacity))
        slot = reference.slot_samples(bytes(fields), np.resize(bits, 16_384))
        for frame in described(receiver.process(np.pad(slot, (rng.integers(SLOT), 0)))):
            assert frame.packets == []
            closed += 1
    assert closed > 30 and receiver.counts.unread_headers and receiver.counts.other_code
