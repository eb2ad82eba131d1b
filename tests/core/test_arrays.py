# SPDX-License-Identifier: GPL-3.0-or-later
"""What the array interface accepts and refuses."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio import burstfec
from support.helpers import flipped, random_bits, soft

FIRE = burstfec.code("fire(burst=5, k=265)")
DATA = random_bits(600)
SENT = FIRE.encode(DATA)


@pytest.mark.parametrize(
    "form", [DATA.tolist(), DATA.astype(bool), DATA.astype(">i4"), DATA * 1.0, DATA.repeat(2)[::2]]
)
def test_bits_may_come_in_any_type(form):
    assert np.array_equal(FIRE.encode(form), SENT)


@pytest.mark.parametrize("kind", [bytes, bytearray, memoryview])
def test_bytes_are_packed_most_significant_bit_first(kind):
    assert FIRE.encode(kind(np.packbits(DATA).tobytes())) == np.packbits(SENT).tobytes()


@pytest.mark.parametrize("position", [0, 100, 599])
@pytest.mark.parametrize("dtype", [np.uint8, np.int64])
def test_a_value_above_one_suggests_packed_input(position, dtype):
    data = DATA.astype(dtype)
    data[position] = 128
    for call in (FIRE.encode, FIRE.encoder().process, FIRE.decoder().process):
        with pytest.raises(ValueError, match=f"item {position} is 128; pass packed data as bytes"):
            call(data)


@pytest.mark.parametrize(
    ("items", "error", "cause"),
    [
        ("0101", TypeError, "not str"),
        (None, TypeError, "not NoneType"),
        (np.zeros((2, 279), np.uint8), ValueError, "one-dimensional"),
        (np.array([1, -1] * 20, np.int8), ValueError, "soft values must be floats"),
        (np.ones(279, np.complex64), ValueError, "ends in '| dqpsk"),
        (np.zeros(285, np.uint8), ValueError, "nearest lengths are 279 and 294"),
        (b"x", ValueError, "never sends a frame of 8 bits"),
    ],
)
def test_bad_input_to_a_decoder(items, error, cause):
    with pytest.raises(error, match=cause):
        FIRE.decode(items)


def test_a_length_must_fit_the_frame():
    with pytest.raises(ValueError, match="length=500 bits makes a frame of 528 bits, but 642 came"):
        FIRE.decode(SENT, length=500)
    with pytest.raises(ValueError, match="length must be from 0"):
        FIRE.decode(SENT, length=-1)


def test_a_length_reads_through_the_padding_of_the_last_byte():
    packed = np.packbits(FIRE.encode(DATA[:333]))
    for received in (packed.tobytes(), np.unpackbits(packed)):
        assert np.array_equal(FIRE.decode(received, length=333).bits, DATA[:333])


@pytest.mark.parametrize("scale", [1e-300, 1e300])
def test_doubles_beyond_the_range_of_floats(scale):
    assert FIRE.decode(soft(SENT).astype(np.float64) * scale).status == "clean"


def test_erasures_are_errors_at_worst():
    values = soft(SENT)
    values[40:45] = [0, np.nan, 0, np.nan, -0.0]
    assert np.array_equal(FIRE.decode(values).bits, DATA)


def test_a_failed_word_is_passed_on_and_located():
    received = flipped(SENT, [3, 300, 350, 400])
    got = FIRE.decode(received)
    assert (got.status, got.corrected_bits, got.failures) == ("failed", 1, [range(265, 530)])
    assert np.array_equal(got.bits, np.r_[DATA[:265], received[279:544], DATA[530:]])


def test_the_outer_code_has_the_last_word():
    code = burstfec.code("fire(burst=40, k=600) | cyclic(g=0o2671, n=26, burst=0)")
    got = code.decode(flipped(code.encode(DATA), [30, 33]))
    assert (got.status, got.failed_words) == ("corrected", 0)
    assert np.array_equal(got.bits, DATA)


def test_a_refused_chunk_costs_a_coder_nothing():
    encoder = FIRE.encoder()
    first = encoder.process(DATA[:300])
    for wrong in (b"packed", [2]):
        with pytest.raises(ValueError, match=r"cannot switch|must be 0 or 1"):
            encoder.process(wrong)
    assert np.array_equal(np.r_[first, encoder.process(DATA[300:]), encoder.finish()], SENT)


def test_threads_may_share_a_code():
    code, data = burstfec.code("fire(burst=7, k=300)"), random_bits(300_000)
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda _: code.decode(flipped(code.encode(data), [5])).bits, range(8))
    assert all(np.array_equal(result, data) for result in results)
