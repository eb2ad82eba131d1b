# SPDX-License-Identifier: GPL-3.0-or-later
"""The air format: a stored recording, the manual's text, and parsers under random input."""

import hashlib
import io
import struct

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.air import over_the_air
from gnuradio.burstfec.burstfec_python.link import ReceiveEngine
from gnuradio.burstfec.link import DEFAULT_SPEC
from gnuradio.burstfec.link.pieces import Incoming, Outgoing
from gnuradio.burstfec.link.transmitter import Transmitter
from hypothesis import given, settings
from hypothesis import strategies as st
from support import reference_link as reference
from support.helpers import ROOT, cli
from support.link import SLOT, packets_of, random_bytes, receive, send
from support.reference_link import bits_of, sealed

SAMPLE = ROOT / "tests" / "samples" / "link-v1.cu8"
TEXT = b"Bursts cannot touch this.\n"


def test_version_1_is_still_received():
    assert cli("rx", "-", "--from", SAMPLE, "--sps", 2).stdout == TEXT


def test_version_1_is_still_sent():
    sent = cli("tx", "-", "--to", "-", "--format", "cu8", "--sps", 2, input=TEXT).stdout
    assert (
        np.abs(np.frombuffer(sent, np.uint8) - np.fromfile(SAMPLE, np.uint8).astype(int)).max() <= 1
    )


class Format1:
    """Frames of `size` bytes with their checksum, in `slots` slots, with any content at all."""

    def __init__(self, spec, size, slots=1):
        self.code, self.capacity, self.slots = burstfec.code(spec), size - 4, slots
        test_frame = self.coded(0, hashlib.shake_128(bytes(4)).digest(self.capacity))
        self.id = sealed(np.packbits(test_frame).tobytes())[-2:]

    def coded(self, sequence, content):
        body = sealed(content.ljust(self.capacity, b"\0"), struct.pack(">I", sequence))
        return self.code.encode(bits_of(body))

    def samples(self, contents):
        slots = []
        for sequence, content in enumerate(contents):
            bits = self.coded(sequence, content)
            bits = np.pad(bits, (0, self.slots * 16_384 - len(bits))).reshape(self.slots, -1)
            for index, part in enumerate(bits):
                fields = bytes([1, index]) + self.id + struct.pack(">I", sequence)
                slots.append(reference.slot_samples(fields, part))
        return np.concatenate(slots)


def records(packet, size):
    body = sealed(packet)
    parts = [body[at : at + size] for at in range(0, len(body), size)]
    flags = [0x8000 * (i == 0) + 0x4000 * (i == len(parts) - 1) for i in range(len(parts))]
    return [
        struct.pack(">H", flag + len(part)) + part for flag, part in zip(flags, parts, strict=True)
    ]


def test_the_sample_is_what_the_manual_describes():
    air = Format1(DEFAULT_SPEC, 892)
    piece = b"F" + hashlib.sha256(TEXT).digest()[:8] + struct.pack(">II", len(TEXT), 0) + TEXT
    turns = reference.slot_turns(b"\1\0" + air.id + bytes(4), air.coded(0, *records(piece, 886)))

    samples = (np.fromfile(SAMPLE, np.uint8) - 127.5).view(complex)
    symbols = np.convolve(samples, reference.pulse(2))[28::2][:8705]
    assert np.abs(np.angle(symbols[1:] / symbols[:-1] / turns)).max() < 0.1
    assert reference.receive(samples, DEFAULT_SPEC, 892, sps=2) == [piece]


def test_the_reference_receiver_agrees_and_needs_a_stronger_signal():
    packets = [b"a", random_bytes(2000), b"\0"]
    fair, weak = (over_the_air(send(packets), esn0_db, ppm=0) for esn0_db in (7, 3.7))
    assert reference.receive(fair, DEFAULT_SPEC, 892) == packets_of(receive(fair)) == packets
    assert reference.receive(weak, DEFAULT_SPEC, 892) != packets_of(receive(weak)) == packets


def test_a_later_version_is_named(tmp_path):
    fields = b"\2\0" + Format1(DEFAULT_SPEC, 892).id + bytes(4)
    reference.slot_samples(fields, np.zeros(16_384, int)).tofile(tmp_path / "v2.cf32")
    assert "upgrade" in cli("rx", "-", "--from", tmp_path / "v2.cf32", expect=1).stderr


@pytest.mark.parametrize("mode", ["", "custom"])
@pytest.mark.parametrize("size", [64, 892, 16_389, 16_390, 16_391, 16_392, 40_004])
def test_the_largest_packet_leaves_no_room_for_another(size, mode):
    # In format 1, the frame is one block of the interleaver.
    spec = f"matrix(rows={min(size, 4096) if mode else size}, cols=8)"
    packet = random_bytes(Transmitter(spec, mode).packet_size)
    frames = receive(send([packet, b"next"], spec, mode=mode), spec)
    assert [frame.packets for frame in frames] == [[packet], [b"next"]]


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
        for frame in receiver.process(np.pad(slot, (rng.integers(SLOT), 0))):
            assert frame.packets == [] and frame.missed < 6
            closed += 1
    assert closed > 30 and receiver.counts.other_version and receiver.counts.other_code


@given(st.integers(0, 3000), st.integers(18, 200))
def test_even_pieces_are_no_more_than_full_ones_and_differ_by_a_byte(size, packet_size):
    full, even = (
        list(Outgoing(io.BytesIO(bytes(size)), packet_size, evenly=evenly).packets())
        for evenly in (False, True)
    )
    sizes, incoming = [len(packet) for packet in even], Incoming(io.BytesIO(bytes(size)))
    assert len(even) == len(full) and max(sizes) <= min(min(sizes) + 1, packet_size)
    for packet in even:
        incoming.add(packet)
    assert incoming.complete and incoming.matches_its_digest()


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 110), st.integers(0, 40)) | st.binary(max_size=30)))
def test_fuzzed_pieces_leave_exactly_the_gaps_that_are_listed(pieces):
    data, target = bytes(range(1, 101)), io.BytesIO(bytes(100))
    head = next(Outgoing(io.BytesIO(data), 60).packets())[:13]
    incoming, have = Incoming(target), set()
    incoming.add(head + bytes(4))
    for piece in pieces:
        if isinstance(piece, tuple):
            offset, length = piece
            piece = head + struct.pack(">I", offset) + data.ljust(200)[offset : offset + length]
            have |= set(range(offset, offset + length)) if offset + length <= 100 else set()
        incoming.add(piece)
    assert [at for gap in incoming.gaps for at in range(*gap)] == sorted(set(range(100)) - have)
    assert target.getvalue() == bytes(data[at] * (at in have) for at in range(100))
    assert incoming.received == len(have)
