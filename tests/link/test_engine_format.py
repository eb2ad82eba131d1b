# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 2: rebuilt from the manual's text, and a stored recording."""

import hashlib
import re
import zlib

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.air import through
from gnuradio.burstfec.burstfec_python.link import TransmitEngine
from gnuradio.burstfec.trial.plan import Plan
from gnuradio.filter import firdes
from support.helpers import ROOT
from support.link import packets_of, random_bytes, receive, send

MANUAL = " ".join((ROOT / "docs" / "air-formats.md").read_text().split())
SAMPLE = ROOT / "tests" / "samples" / "link-v2.cu8"
SAMPLE_FRAMES = [
    ("standard", 32),
    ("robust", 1),
    ("fast", 1100),
    ("standard", 300),
    ("robust", 64),
    ("custom", 20),
]
CUSTOM = "fire(burst=8, k=512)"


def stated(pattern):
    found = re.search(pattern, MANUAL).groups()
    return [int(each) if each.isdigit() else each for each in found]


def sequence(count):
    bits = [1] * 8
    while len(bits) < count:
        bits.append(bits[-4] ^ bits[-5] ^ bits[-6] ^ bits[-8])
    return np.array(bits, np.uint8)


P = sequence(255)


def p(first, count):
    return P[(first + np.arange(count)) % 255]


def coded(spec, data):
    return burstfec.code(spec).encode(np.unpackbits(np.frombuffer(data, np.uint8)))


def spec_and_number(mode, size):
    if mode == "custom":
        return CUSTOM, *stated(r"Mode number (\d) is `custom`")
    number, inner = stated(rf"\| `{mode}` \| (\d) \| `(.*?)` \|")
    rows = re.findall(r"\| (\d+) \| `([^`]+)` \| `([^`]+)` \|", MANUAL)
    outer = [row[1 + (mode == "fast")] for row in rows if int(row[0]) <= size][-1]
    [order] = stated(r"\[`(shuffle.*?)`\]")
    return " | ".join([outer, inner.replace("\\", ""), order]), number


def header(number, size, marker):
    fields = number << 17 | size << 5 | marker
    return (fields << 12 | zlib.crc32(fields.to_bytes(3, "big")) & 0xFFF).to_bytes(4, "big")


def marker_steps(fields, take):
    spec, stride = stated(r"coded with `(conv\(octal=\[133.*?)`.*? place (\d+) \*i\* mod 96")
    places = [int(n) for n in re.findall(r"\d+", stated(r"In each run, steps (.*?), counted")[0])]
    [gap], [first] = stated(r"with (\d+) data steps between"), stated(r"bit p\((\d+) \+ \*j\*\)")
    bits = p(0, 96)
    bits[np.arange(96) * stride % 96] ^= coded(spec, fields)
    pairs, pilots = iter(bits.reshape(-1, 2)), iter(p(first, 80))
    for run in range(8):
        yield take(gap if run else 0)
        yield from (next(pairs) if step in places else [next(pilots)] * 2 for step in range(16))


def frame_symbols(mode, content, sender, kind, count, trial=None):
    spec, number = spec_and_number(mode, len(content))
    fields = (
        (*stated(r"header has the mode number (\d)"), count) if trial else (number, len(content))
    )
    body = bytes([sender]) + (kind << 14 | count).to_bytes(2, "big") + content
    body += zlib.crc32(header(*fields, 0) + body).to_bytes(4, "big")
    bits = coded(spec, body)
    steps = max(-(-len(bits) // 2), *stated(r"at least (\d+) of them"))
    whitening = p(0, 2 * steps)
    if trial:
        drawn = hashlib.shake_128(b"T" + trial).digest(steps)
        whitening = np.unpackbits(np.frombuffer(drawn, np.uint8))[: 2 * steps]
    data = list(np.pad(bits, (0, 2 * steps - len(bits))) ^ whitening)[::-1]

    def take(count):
        return [data.pop() for _ in range(2 * count)]

    parts = [*marker_steps(header(*fields, 0), take)]
    if steps < stated(r"If it is under (\d+)")[0]:
        parts.append(take(len(data) // 2))
    else:
        held, spacing = stated(r"ceil\(\(\*D\* − (\d+)\) / (\d+)\)")  # noqa: RUF001
        markers = 1 - (held - steps) // spacing
        outside = steps - held * markers
        each = -(-outside // (stated(r"ceil\(\*R\* / \((\d+)")[0] * (markers - 1)))
        gaps = each * (markers - 1)
        for k in range(1, gaps + 1):
            parts.append(take(k * outside // gaps - (k - 1) * outside // gaps))
            if k % each:
                parts.append(p(32 * k, 32))
            else:
                parts += marker_steps(header(*fields, k // each), take)
    assert not data
    return burstfec.code("dqpsk()").encode(np.concatenate(parts).astype(np.uint8))


def shaped(symbols, sps):
    taps = np.array(firdes.root_raised_cosine(1, sps, 1, 0.35, 14 * sps + 1))
    spaced = np.kron(symbols, np.eye(sps)[0])
    return np.convolve(spaced, taps * np.sqrt(sps / np.sum(taps**2)))


@pytest.mark.parametrize("mode", ["robust", "standard", "fast", "custom"])
@pytest.mark.parametrize("size", [1, 32, 63, 64, 255, 256, 1023, 1024, 2047])
def test_the_manual_is_enough_to_build_a_frame(mode, size):
    transmitter = TransmitEngine(CUSTOM, mode, 2, 1, sender=7)
    for count in range(2):
        packet = random_bytes(size, count)
        transmitter.add(packet)
        transmitter.send_frame()
        expected = shaped(frame_symbols(mode, packet, 7, 1, count), 2)
        assert np.allclose(transmitter.read(1 << 30), expected, atol=1e-4)


def test_a_test_frame_holds_shake128_and_the_count_never_returns_to_zero():
    transmitter = TransmitEngine(CUSTOM, "standard", 2, 1)
    transmitter.sequence = 1 << 14
    transmitter.send_frame(pattern=True)
    content = hashlib.shake_128((1).to_bytes(4, "big")).digest(4095)
    expected = shaped(frame_symbols("standard", content, 0, 2, 1), 2)
    assert np.allclose(transmitter.read(1 << 30), expected, atol=1e-4)


def test_the_manual_is_enough_to_build_a_trial():
    plan = Plan(int.from_bytes(b"abcd", "big"), 300, (CUSTOM, "fast"), (90, 5000))
    head = b"\xb7TRIAL\1abcd\0\0\1\x2c\0\0\0\x82\2"
    assert plan.packet(130) == head + b"\0\x5a\0\x14" + CUSTOM.encode() + b"\x13\x88\0\4fast"
    for r in range(20):
        drawn = np.frombuffer(hashlib.shake_128(b"abcd" + r.to_bytes(4, "big")).digest(8), ">u4")
        assert list(plan.order(r)) == np.argsort(drawn).tolist()
    transmitter = TransmitEngine("uncoded()", "robust", 2, 1, trial=plan.frames)
    for turn, mode, size in (2, "custom", 90), (128 + 2, "fast", 5000):
        transmitter.send_turn(turn)
        content = hashlib.shake_128(turn.to_bytes(4, "big")).digest(size)
        expected = shaped(frame_symbols(mode, content, 0, 2, turn, b"abcd"), 2)
        assert np.allclose(transmitter.read(1 << 30), expected, atol=1e-4)


def sample_packets():
    return [hashlib.shake_128(mode.encode()).digest(size) for mode, size in SAMPLE_FRAMES]


def test_the_stored_recording_opens():
    rails = np.fromfile(SAMPLE, np.uint8).astype(np.float32) - 127.5
    frames = receive(rails.view(np.complex64), CUSTOM)
    assert packets_of(frames) == sample_packets()
    assert [(frame.mode, frame.sender) for frame in frames] == [(m, 3) for m, _ in SAMPLE_FRAMES]


@pytest.mark.parametrize(("frames", "lost"), [(2, 0), (1, 1)])
def test_the_stored_stream_opens_and_its_marks_show_a_missing_end(frames, lost):
    rails = np.fromfile(SAMPLE.with_stem("link-v2-stream"), np.uint8).astype(np.float32) - 127.5
    samples = rails.view(np.complex64)[: len(rails) // 4 * frames]
    receiver = burstfec.link_rx(sps=2, stream=True)
    data = through(samples, receiver, out_type=np.uint8).tobytes()
    assert data == hashlib.shake_128(b"stream").digest(2100 * frames)
    assert receiver.lost_frames() == lost


@pytest.mark.parametrize("size", [64, 892, 4096])
def test_the_largest_packet_leaves_no_room_for_another(size):
    spec = f"matrix(rows={size}, cols=8)"
    packet = random_bytes(TransmitEngine(spec, "custom").packet_size)
    frames = receive(send([packet, b"next"], spec), spec)
    assert [frame.packets for frame in frames] == [[packet], [b"next"]]
