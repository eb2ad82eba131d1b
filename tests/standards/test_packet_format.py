# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet format is stored for ever: it is what the manual says, and what the sample holds."""

import ctypes
import itertools
import math
import re
import struct
import subprocess
import zlib

import numpy as np
import pytest
from gnuradio import burstfec
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import ROOT, bits, stream, text
from support.reference_cyclic import remainder

PACKET = burstfec.standard("packet")
MANUAL = (ROOT / "docs" / "packet-format.md").read_text("utf-8")
SAMPLE = (ROOT / "tests" / "samples" / "packet-v1.txt").read_text().splitlines()[1:]


def listing(language):
    return re.search(rf"^```{language}\n(.*?)^```", MANUAL, re.M | re.S)[1]


def spelt(data):
    return "".join(f"{byte:08b}" for byte in data)


def whitened(plain):
    sequence = [1] * 9
    while len(sequence) < len(plain):
        sequence.append(sequence[-5] ^ sequence[-9])
    return "".join(str(int(bit) ^ mask) for bit, mask in zip(plain, sequence, strict=False))


def marker(tag, length):
    words = ""
    for byte in length.to_bytes(2, "big"):
        word = (tag << 8 | byte) << 11
        word |= remainder(word, sum(1 << power for power in (11, 10, 6, 5, 4, 2, 0)))
        words += f"{word:023b}{word.bit_count() % 2}"
    return spelt(bytes.fromhex(re.search(r"sync word is `(.*?)`", MANUAL)[1])) + whitened(words)


def as_the_manual_says(payload, version=1, header=b""):
    crc = zlib.crc32(bytes([version]) + len(payload).to_bytes(2, "big") + header + payload)
    register, coded = 0, []
    for bit in spelt(header + payload + crc.to_bytes(4, "little")) + "0" * 8:
        register = register >> 1 | int(bit) << 8
        coded += [(register & taps).bit_count() % 2 for taps in (0o561, 0o753)]
    n = len(coded)
    stride = next(p for p in itertools.count(610 * n // 1597) if math.gcd(p, n) == 1)
    moved = text(coded[i] for i in sorted(range(n), key=lambda i: i * stride % n))
    body = whitened("".join("0" + moved[at : at + 15].ljust(15, "0") for at in range(0, n, 15)))
    head, tail = (marker(2 * version + kind, len(payload)) for kind in (0, 1))
    return "01" * 16 + head + body + tail + "01" * 4


@given(st.binary(min_size=1, max_size=40) | st.binary(min_size=250, max_size=300))
def test_the_bits_are_those_that_the_manual_states(payload):
    assert text(PACKET.frame([payload])) == as_the_manual_says(payload)


def test_the_pieces_of_a_stream_are_those_that_the_manual_states():
    encoder = burstfec.packet_encoder(stream=True, size=3, packed=False)
    sent = stream(np.frombuffer(b"abcde", np.uint8), encoder)
    own = PACKET.deframe(sent)[0].details["stream"]
    assert text(sent) == "".join(
        as_the_manual_says(payload, 2, struct.pack(">II", 2 * own + more, piece))
        for piece, (payload, more) in enumerate([(b"abc", 1), (b"de", 0)])
    )


def test_the_manuals_figures_are_right():
    assert spelt(bytes.fromhex(re.sub(r".*:", "", listing("text")))) == text(PACKET.frame([b"Hi"]))
    assert spelt(bytes.fromhex(re.search(r"it begins `(.*?)`", MANUAL)[1])) == whitened("0" * 32)
    assert re.search(r"default spec is `(.*?)`", MANUAL)[1] == PACKET.settings["spec"].default


def test_the_manuals_firmware_sends_the_same_bytes(tmp_path):
    (tmp_path / "send.c").write_text(listing("c"))
    command = ["cc", "-Wall", "-Werror", "-shared", "-fPIC", "-o", "send.so", "send.c"]
    subprocess.run(command, cwd=tmp_path, check=True, timeout=120)
    make_packet = ctypes.CDLL(str(tmp_path / "send.so")).make_packet
    times, more = re.search(r"hold ([\d.]+) times the payload and (\d+) bytes", MANUAL).groups()
    for size in [*range(1, 40), 255, 256, 4097, 65535]:
        payload = np.random.default_rng(size).bytes(size)
        out = ctypes.create_string_buffer(int(float(times) * size) + int(more))
        count = make_packet(payload, size, out)
        assert out.raw[:count] == np.packbits(PACKET.frame([payload])).tobytes()


def test_another_version_is_never_delivered():
    for version in (0, 3, 4, 7):
        frames = PACKET.deframe(bits(as_the_manual_says(b"from the future", version)))
        assert all(frame.status == "failed" for frame in frames)


@pytest.mark.parametrize("line", SAMPLE, ids=range(len(SAMPLE)))
def test_the_stored_sample_is_read_and_sent_again(line):
    sync, spec, payload, sent = line.split("; ")
    payload, sent = bytes.fromhex(payload), bytes.fromhex(sent)
    defaults = {key: setting.default for key, setting in PACKET.settings.items()}
    settings = {} if defaults == {"sync": sync, "spec": spec} else {"sync": sync, "spec": spec}
    assert [(f.data, f.status) for f in PACKET.deframe(sent, **settings)] == [(payload, "clean")]
    assert np.packbits(PACKET.frame([payload], **settings)).tobytes() == sent


def test_the_stored_stream_is_read():
    sent = bytes.fromhex((ROOT / "tests" / "samples" / "packet-v2.hex").read_text())
    assert [(f.details["piece"], f.details["more"], f.data) for f in PACKET.deframe(sent)] == [
        (0, True, b"A stream in "),
        (1, True, b"numbered pie"),
        (2, False, b"ces."),
    ]
