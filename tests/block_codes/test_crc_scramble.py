# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks and scramblers, against catalogues, zlib and GNU Radio's own."""

import binascii
import zlib

import numpy as np
import pytest
from gnuradio import blocks, burstfec, digital, dtv
from gnuradio.burstfec.proofs import detection
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import flipped, random_bits, soft, stream

# The check of "123456789" as it is sent.
CHECKS = {
    "crc32": "2639f4cb",
    "crc32c": "839206e3",
    "crc32_mpeg2": "0376e6e7",
    "crc8": "f4",
    "crc16_ccsds": "29b1",
    "crc16_dab": "d64e",
    "crc16_x25": "6e90",
    "crc16_xmodem": "31c3",
    "crc16_kermit": "8921",
    "crc16_arc": "3dbb",
    "crc16_modbus": "374b",
    "crc24_lte": "cde703",
    "crc64_xz": "fa3919dfbbc95d99",
}


@pytest.mark.parametrize("name", CHECKS)
@pytest.mark.parametrize("block", ["", ", block=72"])
def test_named_checks_are_the_catalogues(name, block):
    assert burstfec.code(f"crc(name={name}{block})").encode(b"123456789")[9:].hex() == CHECKS[name]


@given(data=st.binary(min_size=1, max_size=300))
def test_checks_are_pythons(data):
    assert burstfec.code("crc()").encode(data) == data + zlib.crc32(data).to_bytes(4, "little")
    check = binascii.crc_hqx(data, 0xFFFF).to_bytes(2, "big")
    assert burstfec.code("crc(name=crc16_ccsds)").encode(data) == data + check


@given(
    width=st.sampled_from([8, 16, 24, 40, 56]),
    reflected=st.booleans(),
    numbers=st.tuples(*[st.integers(0, 2**56)] * 3),
    data=st.binary(min_size=1, max_size=40),
)
def test_any_check_is_gnu_radios(width, reflected, numbers, data):
    poly, start, final = (number % (1 << width) | 1 for number in numbers)
    poly |= 2
    theirs = digital.crc(width, poly, start, final, reflected, reflected)
    if reflected:
        start = int(f"{start:0{width}b}"[::-1], 2)
    code = burstfec.code(
        f"crc(poly={poly:#x}, width={width}, start={start:#x}, final_xor={final:#x}, "
        f"bit_order={'lsb' if reflected else 'msb'}, byte_order=big)"
    )
    assert int.from_bytes(code.encode(data)[len(data) :], "big") == theirs.compute(list(data))


@pytest.mark.parametrize("spec", ["crc()", "crc(name=crc16_dab)", "crc(name=crc16_x25, block=50)"])
@pytest.mark.parametrize("length", [1, 7, 64, 75])
def test_every_wrong_bit_is_noticed(spec, length):
    code = burstfec.code(spec)
    sent = code.encode(random_bits(length))
    assert all(code.decode(flipped(sent, [at])).status == "failed" for at in range(len(sent)))


@pytest.mark.parametrize("name", CHECKS)
@pytest.mark.parametrize("block", [96, 101])
def test_every_burst_that_a_check_claims_to_detect_changes_it(name, block):
    code = burstfec.code(f"crc(name={name}, block={block})")
    assert detection.unnoticed_by_rank(code, code.guarantee.detects) is None
    errors = detection.unnoticed_by_rank(code, code.encoded_length(block) - block + 1)
    assert code.decode(flipped(code.encode(random_bits(block)), errors)).status == "clean"


@pytest.mark.parametrize(
    ("spec", "result"),
    [
        ("crc(block=96)", "proved"),
        ("cyclic(n=15, k=9, burst=0, depth=2)", "proved"),
        ("cyclic(n=15, k=9, burst=0) | scramble()", "sampled"),
    ],
)
def test_verify_checks_what_is_only_detected(spec, result):
    assert burstfec.verify(spec).claim.result == result


def test_a_check_lets_a_chain_report_failure():
    data, ruined = random_bits(1200), np.arange(300, 320)
    for spec, status in (("golay(n=23)", "corrected"), ("crc() | golay(n=23)", "failed")):
        code = burstfec.code(spec)
        got = code.decode(flipped(code.encode(data), ruined[::2]))
        assert got.status == status
        assert not np.array_equal(got.bits, data)


def test_each_block_fails_by_itself():
    code = burstfec.code("crc(block=100)")
    got = code.decode(flipped(code.encode(random_bits(450)), [140, 570]))
    assert got.failures == [range(100, 200), range(400, 450)]


@pytest.mark.parametrize(
    ("name", "start"), [("ccsds", "ff480ec09a0d70bc"), ("dab", "07be"), ("wifi", "0ef2c902")]
)
def test_sequences_start_as_in_their_standards(name, start):
    assert burstfec.code(f"scramble(name={name})").encode(bytes(len(start) // 2)).hex() == start


def test_the_ccsds_sequence_is_gnu_radios():
    data = random_bits(10_000)
    theirs = stream(data, digital.additive_scrambler_bb(0xA9, 0xFF, 7, 1000))
    assert np.array_equal(burstfec.code("scramble(name=ccsds, block=1000)").encode(data), theirs)


def test_g3ruh_is_gnu_radios_and_synchronises_itself():
    code, data = burstfec.code("scramble(name=g3ruh)"), random_bits(5000)
    sent = code.encode(data)
    # GNU Radio's sends its register first.
    assert np.array_equal(sent[:-17], stream(data, digital.scrambler_bb(0x21, 0, 16))[17:])
    assert np.array_equal(code.decode(sent[1234:]).bits[17:], data[1234 + 17 :])
    wrong = code.decode(flipped(sent, [100])).bits != data
    assert np.flatnonzero(wrong).tolist() == [100, 112, 117]


@pytest.mark.parametrize("gain", [1e-30, 1, 1e30])
def test_soft_values_pass_through_g3ruh(gain):
    code, data = burstfec.code("conv() | scramble(name=g3ruh)"), random_bits(4000)
    values = soft(code.encode(data)) * gain
    values[::29] *= -0.1
    values[5::301] = np.nan
    assert np.array_equal(code.decode(values).bits, data)
    assert not np.array_equal(code.decode(values > 0).bits, data)


def test_dvb_dispersal_is_gr_dtvs():
    packets = np.random.default_rng(0).integers(0, 256, (64, 188), np.uint8)
    packets[:, 0] = 0x47
    theirs = stream(packets.ravel(), dtv.dvbt_energy_dispersal(1), blocks.vector_to_stream(1, 1504))
    assert len(theirs) >= 16 * 188
    ours = burstfec.code("scramble(name=dvb)").encode(packets.tobytes())
    assert ours[: len(theirs)] == theirs.tobytes()


def test_erasures_pass_through_a_scrambler():
    code, data = burstfec.code("rs(n=60, k=40) | scramble()"), random_bits(320)
    values = soft(code.encode(data))
    values[80:240] = 0
    assert np.array_equal(code.decode(values).bits, data)


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("crc(poly=0x1021)", "give width"),
        ("crc(poly=0x8408, width=16)", "highest power first"),
        ("crc(name=crc32, poly=0x107)", "not both"),
        ("crc(start=1)", "needs poly"),
        ("crc(poly=0x107, start=0x100)", "at most 8 bits"),
        ("crc(poly=0x5, width=5, byte_order=little)", "whole bytes"),
        ("scramble(poly=x^7+x^4+1, start=0)", "only zeros"),
        ("scramble(poly=x^31+x^28+1)", "with block"),
        ("scramble(name=dvb, block=8)", "by itself"),
        ("scramble(name=g3ruh, block=8)", "never restarts"),
        ("conv() | scramble(name=g3ruh) | puncture(pattern=3/4)", "put puncture before"),
    ],
)
def test_refusals_name_the_cause(spec, cause):
    with pytest.raises(burstfec.SpecError, match=cause):
        burstfec.code(spec)
