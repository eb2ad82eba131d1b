# SPDX-License-Identifier: GPL-3.0-or-later
"""Our own parsers, on mangled input. `./dev check fuzz` runs these for much longer."""

import contextlib
import io
import re
import zlib

import numpy as np
from gnuradio import burstfec
from gnuradio.burstfec.core.registry import channel_models
from gnuradio.burstfec.files import protected
from hypothesis import given, settings
from hypothesis import strategies as st

TOKEN = r"\w+|\W"
EXTREMES = ["0", "1", "-1", "2", "63", "64", "65", "255", "256", "65535", "65536", "4294967296"]
EXTREMES += ["9" * 30, "1e9", "nan", "0x", "0o8", "x^600", "[]", "[[]]", "auto", "|", "\0", "é"]
MANY = settings(max_examples=20 * settings().max_examples)


@st.composite
def mangled(draw, families):
    examples = [spec for family in families for spec in family.examples]
    tokens = re.findall(
        TOKEN, " | ".join(draw(st.lists(st.sampled_from(examples), min_size=1, max_size=2)))
    )
    numbers = [index for index, token in enumerate(tokens) if token[0].isdigit()] or [0]
    for _ in range(draw(st.integers(0, 3))):
        at = draw(st.sampled_from(numbers) | st.integers(0, len(tokens) - 1))
        tokens[at] = draw(
            st.sampled_from(EXTREMES) | st.integers(0, 300).map(str) | st.sampled_from(tokens)
        )
    return "".join(tokens)


@MANY
@given(mangled(burstfec.families()), st.integers(1, 700))
def test_fuzz_specs(spec, length):
    try:
        code = burstfec.code(spec)
    except burstfec.SpecError as error:
        assert str(error)
        return
    assert burstfec.code(str(code)) == code
    if code.latency < 100_000:
        sent = code.encode(np.ones(length, np.uint8))
        assert len(sent) == code.encoded_length(length)
        noise = np.random.default_rng(length).normal(size=(2, len(sent))).astype(np.float32)
        received = noise[0] + 1j * noise[1] if code.sends_symbols else noise[0]
        assert len(code.decode(received, length=length).bits) == length


@MANY
@given(mangled(channel_models()))
def test_fuzz_channel_models(model):
    with contextlib.suppress(burstfec.SpecError):
        channel = burstfec.channel(model)
        items = np.ones(500, np.complex64 if channel._engine.takes_samples else np.uint8)
        assert len(channel.apply(items)) == len(items)


SPEC, DATA = "fire(burst=5, k=265)", bytes(range(200))
HEADER_CODE = burstfec.code("cyclic(g=0o224531, n=50, burst=8, depth=8)")
CODED_RECORD = 43


def protected_file():
    target = io.BytesIO()
    protected.encode(burstfec.code(SPEC), io.BytesIO(DATA), target)
    return target.getvalue()


def restores_exactly_or_refuses(stored):
    target = io.BytesIO()
    try:
        protected.decode(None, io.BytesIO(stored), target)
    except (ValueError, protected.NotRecovered) as error:
        return bool(str(error))
    return target.getvalue() == DATA


@MANY
@given(
    st.lists(st.tuples(st.integers(0, 500), st.integers(0, 40), st.binary(max_size=40)), max_size=3)
)
def test_fuzz_protected_files(splices):
    stored = bytearray(protected_file())
    for at, removed, inserted in splices:
        stored[at : at + removed] = inserted
    assert restores_exactly_or_refuses(bytes(stored))


@MANY
@given(st.lists(st.tuples(st.integers(0, 22), st.integers(0, 255)), min_size=1, max_size=4))
def test_fuzz_header_fields_under_a_right_checksum(changes):
    stored = protected_file()
    record = bytearray(HEADER_CODE.decode(stored[:CODED_RECORD]).data[:23])
    for at, value in changes:
        record[at] = value
    coded = HEADER_CODE.encode(bytes(record) + zlib.crc32(record).to_bytes(4, "big"))
    assert restores_exactly_or_refuses(coded + stored[CODED_RECORD:-CODED_RECORD] + coded)
