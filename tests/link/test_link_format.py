# SPDX-License-Identifier: GPL-3.0-or-later
"""The air format: a stored recording, the manual's text, and parsers under random input."""

import hashlib
import io
import struct
import zlib

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.link import DEFAULT_SPEC, slots
from gnuradio.burstfec.link import packing as packets
from gnuradio.burstfec.link.demodulator import Slot
from gnuradio.burstfec.link.pieces import Incoming, Outgoing
from gnuradio.burstfec.link.receiver import Receiver
from gnuradio.burstfec.link.transmitter import Transmitter
from hypothesis import given, settings
from hypothesis import strategies as st
from support.helpers import ROOT, cli, soft
from support.link import SLOT, random_bytes

SAMPLE = ROOT / "tests" / "samples" / "link-v1.cu8"
TEXT = b"Bursts cannot touch this.\n"


def test_version_1_is_still_received():
    assert cli("rx", "-", "--from", SAMPLE, "--sps", 2).stdout == TEXT


def test_version_1_is_still_sent():
    sent = cli("tx", "-", "--to", "-", "--format", "cu8", "--sps", 2, input=TEXT).stdout
    assert (
        np.abs(np.frombuffer(sent, np.uint8) - np.fromfile(SAMPLE, np.uint8).astype(int)).max() <= 1
    )


def test_the_sample_is_what_the_manual_describes():
    def crc(data):
        return struct.pack(">I", zlib.crc32(data))

    def coded(spec, data):
        return burstfec.code(spec).encode(np.unpackbits(np.frombuffer(data, np.uint8)))

    def frame(content):
        content = content.ljust(888, b"\0")
        return coded(DEFAULT_SPEC, content + crc(bytes(4) + content))

    def sequence(delays, count):
        bits = [1] * delays[-1]
        while len(bits) < count:
            bits.append(sum(bits[-delay] for delay in delays) & 1)
        return np.array(bits)

    piece = b"F" + hashlib.sha256(TEXT).digest()[:8] + struct.pack(">II", len(TEXT), 0) + TEXT
    record = struct.pack(">H", 0xC000 + len(piece) + 4) + piece + crc(piece)
    code_id = crc(np.packbits(frame(hashlib.shake_128(bytes(4)).digest(888))).tobytes())[2:]
    fields = b"\1\0" + code_id + bytes(4)
    header = np.zeros(512, int)
    header[np.arange(510) * 197 % 512] = coded(
        "conv(octal=[175,131,135,135,147])", fields + crc(fields)
    )
    groups = np.hstack(
        [np.zeros((256, 2), int), header.reshape(256, 2), frame(record).reshape(256, 64)]
    )
    groups ^= sequence([14, 15], 256 * 68).reshape(256, 68)
    groups[:, 0] = groups[:, 1] = sequence([4, 5, 6, 8], 256)
    turns = np.array([1, 1j, -1j, -1])[groups.reshape(-1, 2) @ [2, 1]]

    samples = (np.fromfile(SAMPLE, np.uint8) - 127.5).view(complex)
    symbols = np.convolve(samples, slots.pulse(2))[28::2][:8705]
    assert np.abs(np.angle(symbols[1:] / symbols[:-1] / turns)).max() < 0.1


def test_a_later_version_is_named(tmp_path):
    transmitter = Transmitter(DEFAULT_SPEC)
    header = slots.Header(transmitter.frame.id, 0, 0, version=2)
    bits = np.zeros(slots.SLOT_BITS, np.uint8)
    transmitter.shape(slots.to_symbols(header, bits)).tofile(tmp_path / "v2.cf32")
    assert "upgrade" in cli("rx", "-", "--from", tmp_path / "v2.cf32", expect=1).stderr


@pytest.mark.parametrize("capacity", [60, 888, 16_385, 16_386, 16_387, 16_388, 40_000])
def test_the_largest_packet_leaves_no_room_for_another(capacity):
    packer = packets.Packer()
    packet = random_bytes(packets.largest_in(capacity))
    packer.add(packet)
    packer.add(b"next")
    assert packets.Unpacker().feed(packer.take(capacity)) == [packet]
    assert packets.Unpacker().feed(packer.take(capacity)) == [b"next"] and not packer.waiting


@settings(max_examples=200)
@given(
    st.lists(st.integers(1, 200), max_size=8),
    st.integers(60, 300),
    st.randoms(use_true_random=False),
)
def test_fuzzed_frames_give_no_packet_that_was_not_sent(sizes, capacity, random):
    sent = [random_bytes(size, seed) for seed, size in enumerate(sizes)]
    packer, frames = packets.Packer(), []
    for packet in sent:
        packer.add(packet)
    while packer.waiting:
        frames.append(packer.take(capacity).ljust(capacity, b"\0"))
    clean, fuzzed = packets.Unpacker(), packets.Unpacker()
    assert [packet for frame in frames for packet in clean.feed(frame)] == sent
    for frame in map(bytearray, random.choices(frames, k=2 * len(frames)) if frames else []):
        for _ in range(random.randrange(3)):
            frame[random.choice([0, 1, random.randrange(capacity)])] = random.randrange(256)
        assert set(fuzzed.feed(bytes(frame[: random.randrange(2 * capacity)]))) <= set(sent)


def test_a_packet_without_end_is_dropped_at_the_limit():
    unpacker, body = packets.Unpacker(), slots.seal(bytes(70 * 16_000 - 4))
    heads = [0x8000] + [0] * 68 + [0x4000]
    records = (
        struct.pack(">H", head + 16_000) + body[16_000 * i :][:16_000]
        for i, head in enumerate(heads)
    )
    assert not any(map(unpacker.feed, records))


@pytest.mark.parametrize("spec", ["golay()", "golay() | matrix(rows=64, cols=1024)"])
def test_fuzzed_headers_and_frames_with_good_checksums(spec):
    rng, receiver = np.random.default_rng(1), Receiver(spec)
    code, start, closed = receiver.frame, 0, 0
    for _ in range(400):
        fields = bytearray(rng.bytes(8))
        if rng.random() < 0.8:
            fields[:4] = 1, rng.integers(6) + 128 * rng.integers(2), *divmod(code.id, 256)
            fields[4:] = struct.pack(">I", rng.integers(-3, 3) % 2**32)
        header = slots.Header.unpack(slots.seal(bytes(fields)))
        assert header.pack()[:8] == fields
        bits = code.encode(code.sealed(header.sequence, rng.bytes(code.capacity)))
        bits = np.resize(bits, slots.SLOT_BITS)
        start += rng.integers(3 * SLOT)
        for frame in receiver.accept(
            start, Slot(header, soft(bits), bits > 0, bits, 0, 0, 0, 0, False)
        ):
            assert frame.packets == [] and 0 <= frame.missed < 6
            closed += 1
    assert closed > 30 and receiver.counts["other_version"] and receiver.counts["other_code"]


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
