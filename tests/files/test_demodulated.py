# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings as people save them read like clean ones, or are refused with the cause."""

import io
import textwrap

import numpy as np
import pytest
from gnuradio.burstfec.files.demodulated import read_soft
from support.helpers import random_bits, soft, text

BITS = random_bits(4800)
DIGITS, HEX = text(BITS), np.packbits(BITS).tobytes().hex()
LINES = textwrap.wrap(DIGITS, 26)


class Dribble(io.BytesIO):
    """A pipe that gives a few bytes at a time."""

    most = 7

    def read1(self, size):
        return super().read1(min(size, self.most))


def read(name, content, forced=None, kind=io.BytesIO):
    return np.concatenate(list(read_soft(kind(content), name, forced))) > 0


FORMS = [
    ("a.u8", BITS.tobytes()),
    ("-", BITS.tobytes()),
    ("a.BIN", np.packbits(BITS).tobytes()),
    ("a.s8", (soft(BITS) * 32).astype(np.int8).tobytes()),
    ("a.us8", (soft(BITS) * 32 + 128).astype(np.uint8).tobytes()),
    ("a.f32", (soft(BITS) * 1e-3).tobytes()),
    ("-", soft(BITS).tobytes()),
    ("a.txt", DIGITS.encode()),
    ("a.txt", "\r\n".join(LINES).encode("utf-8-sig")),
    ("a.txt", "\r".join(["# café, 101.1 MHz", *LINES, ""]).encode("cp1252")),
    ("a.txt", "\n\n".join(f" {line}\t// 1 block" for line in LINES).encode("utf-16")),
    ("a.txt", ("#" + "10" * 2000 + "\n" + DIGITS).encode()),
    ("a.csv", ", ".join(DIGITS).encode()),
    ("a.txt", HEX.upper().encode()),
    ("a.hex", " ".join("0x" + pair for pair in textwrap.wrap(HEX, 2)).encode()),
    ("a.txt", ", ".join(map(hex, np.packbits(BITS))).encode()),
    ("a.txt", "\n".join(LINES).encode("utf-16-le")),
    ("a.txt", "\n".join(f"{line} // μs €" for line in LINES).encode("utf-16-be")),
    ("a.txt", "\n".join(f"{line}\u00a0// μs €" for line in LINES).encode()),
    ("a.txt", "\n".join(f"{bit:.18e}" for bit in BITS).encode()),
    ("a.csv", ",".join(f"{bit:.1E}" for bit in BITS).encode()),
    ("a.csv", ";".join(f"{bit:.1f}" for bit in BITS).encode()),
    ("a.csv", "\r\n".join(["sep=;", *map(";".join, LINES)]).encode()),
    ("a.txt", "\n".join(["```", *(f"\x1b[01;31m{line}\x1b[m" for line in LINES), "```"]).encode()),
    ("-", np.packbits(BITS).tobytes()),
    ("-", (soft(BITS) * 32).astype(np.int8).tobytes()),
]


@pytest.mark.parametrize("kind", [io.BytesIO, Dribble])
@pytest.mark.parametrize(("name", "content"), FORMS, ids=range(len(FORMS)))
def test_forms(name, content, kind):
    assert np.array_equal(read(name, content, kind=kind), BITS)


@pytest.mark.parametrize("most", [3, 64, 1025])
def test_the_size_of_the_reads_never_matters(most):
    kind = type("Pipe", (Dribble,), {"most": most})
    for name, content in FORMS:
        assert np.array_equal(read(name, content, kind=kind), BITS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_the_sample_may_end_anywhere_in_a_line(encoding):
    for indent in range(45):
        content = " " * indent + "\r\n".join(f"{line}\u00a0// \U0001f4fb" for line in LINES)
        assert np.array_equal(read("a.txt", content.encode(encoding)), BITS)


@pytest.mark.parametrize(("name", "content"), [FORMS[1], FORMS[6], FORMS[7]], ids=range(3))
def test_a_live_pipe_need_not_say_much_to_be_read(name, content):
    pipe = io.BytesIO(content * 100)
    read_soft(pipe, name)
    assert pipe.tell() <= 8192


def test_unsigned_soft_values_keep_their_size_and_128_is_erased():
    (values,) = read_soft(io.BytesIO(bytes([0, 127, 128, 129, 255])), "-", "us8")
    assert values.tolist() == [-128, -1, 0, 1, 127]


def test_only_hexadecimal_text_is_suspected_of_being_decoded_already():
    log = "\n".join(textwrap.wrap(HEX, 16)).encode()
    assert "no check bits" in read_soft(io.BytesIO(log), "groups.txt").doubt
    assert read_soft(io.BytesIO(BITS.tobytes()), "a.u8").doubt == ""


def test_a_silent_start_does_not_decide_the_format():
    content = bytes(40_000) + soft(BITS).tobytes()
    assert np.array_equal(read("-", content)[10_000:], BITS)


@pytest.mark.parametrize(
    ("name", "content", "remark"),
    [
        ("a.s8", np.packbits(BITS).tobytes(), "looks like packed bytes"),
        ("a.bin", (soft(BITS) * 32).astype(np.int8).tobytes(), "looks like signed 8-bit"),
        ("a.dat", np.packbits(BITS).tobytes(), "is read so"),
        ("a.soft", (soft(BITS) * 32 + 128).astype(np.uint8).tobytes(), "give --format us8"),
    ],
    ids=["s8", "bin", "dat", "us8"],
)
def test_what_is_only_likely_is_remarked_on(name, content, remark):
    notes = []
    read_soft(io.BytesIO(content), name, note=notes.append)
    assert len(notes) == 1 and remark in notes[0]


@pytest.mark.parametrize(
    ("name", "content", "forced", "cause"),
    [
        ("a.u8", b"", None, "is empty"),
        ("a.u8", DIGITS.encode(), None, "looks like text of 0s and 1s"),
        ("a.bin", BITS.tobytes(), None, "looks like one bit per byte"),
        ("a.s8", soft(BITS).tobytes(), None, "looks like 32-bit float"),
        ("a.f32", np.packbits(BITS).tobytes(), None, "does not look like"),
        ("a.u8", np.packbits(BITS).tobytes(), None, "give --format bin"),
        ("a.dat", np.packbits(BITS).tobytes()[:99], None, "cannot tell"),
        ("a.s8", b"RIFF" + bytes(99), None, "WAV"),
        ("a.txt", "\n".join([*LINES[:9], "01x0"]).encode(), None, "line 10: 'x'"),
        ("a.txt", b"0.5 -0.25 1.0", None, "does not belong"),
        ("a.txt", b"0.001 1.0 1.0", None, "'.' does not belong"),
        ("a.csv", b"0,1,1,0\n1,#N/A,0,1", "bits", "line 2: '#'"),
        ("a.csv", b"0,1,1,0\n1,,0,1", None, "line 2: a value is missing"),
        ("a.csv", b"0,1,1,0\n,1,0,1", None, "line 2: a value is missing"),
        ("a.csv", "".join(f"{at},{BITS[at]}\n" for at in range(99)).encode(), None, "row number"),
        ("a.hex", "".join(f"{at:06x} 1a cf\n" for at in range(0, 99, 2)).encode(), None, "address"),
        ("a.txt", str(np.packbits(BITS).tolist()).encode(), None, "decimal numbers"),
        ("a.hex", " ".join(map("{:x}".format, np.packbits(BITS))).encode(), None, "leading zeros"),
        ("a.u8", (soft(BITS) * 32 + 128).astype(np.uint8).tobytes(), None, "us8 if 128 means"),
        ("a.log", b"3001 0408 E0CD 5261 @2020/08/21 17:49:02.51\n" * 9, None, "no check bits"),
        ("-", bytes(7), "f32", "middle of a 32-bit float"),
    ],
)
def test_refusals(name, content, forced, cause):
    with pytest.raises(ValueError, match=cause):
        read(name, content, forced)
