# SPDX-License-Identifier: GPL-3.0-or-later
"""The demodulator as a stream and as a block, and what it does with bad input."""

import re
from functools import cache

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.bench.waveforms import discriminated, error_rate, modulate, noisy, shifted
from gnuradio.burstfec.core.modem import MODULATIONS, Demodulator
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from support.grc import new_block, own_errors
from support.helpers import ROOT, random_bits, stream

SPS = 5.3
BITS = random_bits(3000)
KINDS = [(name, "iq") for name in MODULATIONS] + [
    ("bpsk", "audio"),
    ("fsk", "discriminator"),
    ("pi4dqpsk", "discriminator"),
]
every_kind = pytest.mark.parametrize("modulation, signal", KINDS)


@cache
def recording(modulation, signal):
    """A packet with noise on both sides."""
    packet = shifted(modulate(BITS, modulation, SPS), SPS, 1.3 if signal == "audio" else 0.05)
    samples = noisy(np.pad(packet, 4000), SPS, 30, np.random.default_rng(0))
    if signal == "iq":
        return samples
    return samples.real.copy() if signal == "audio" else discriminated(samples)


def whole(samples, modulation, signal):
    return burstfec.demodulate(samples, modulation, SPS, signal=signal)


@given(kind=st.sampled_from(KINDS), sizes=st.lists(st.integers(0, 3000), min_size=1, max_size=40))
def test_the_output_does_not_depend_on_the_chunking(kind, sizes):
    samples = recording(*kind)
    modem = Demodulator(kind[0], SPS, signal=kind[1])
    pieces = [modem.process(piece) for piece in np.split(samples, np.cumsum(sizes))]
    assert np.array_equal(np.concatenate([*pieces, modem.finish()]), whole(samples, *kind))


@every_kind
def test_a_second_stream_starts_afresh(modulation, signal):
    samples = recording(modulation, signal)
    modem = Demodulator(modulation, SPS, signal=signal)
    first, second = (np.concatenate([modem.process(samples), modem.finish()]) for _ in range(2))
    assert np.array_equal(first, second)
    assert modem.symbols * modem.bits_per_symbol == 2 * len(first)
    assert 0 < modem.locked_symbols <= modem.symbols


@every_kind
def test_every_instruction_set_gives_the_same_values(modulation, signal, on_every_target):
    results = on_every_target(lambda: whole(recording(modulation, signal), modulation, signal))
    assert all(np.array_equal(result, results[-1]) for result in results)


@pytest.mark.parametrize("chunk", [7, None])
@every_kind
def test_the_block_gives_all_that_the_call_does(modulation, signal, chunk):
    samples = recording(modulation, signal)
    soft = stream(samples, burstfec.demodulator(modulation, SPS, signal), chunk=chunk)
    assert np.array_equal(soft, whole(samples, modulation, signal))
    assert error_rate(soft, BITS[100:-100], modulation) < 2e-3


@every_kind
def test_the_output_lags_by_no_more_than_the_manual_says(modulation, signal):
    manual = (ROOT / "docs" / "demodulator.md").read_text()
    longest = int(re.search(r"at most\s+([\d,]+)\s+symbols late", manual)[1].replace(",", ""))
    samples = np.resize(recording(modulation, signal), 60_000)
    modem = Demodulator(modulation, SPS, signal=signal)
    for end in range(500, len(samples), 500):
        modem.process(samples[end - 500 : end])
        assert end / SPS - modem.symbols < longest


@pytest.mark.parametrize("length", [0, 1, 9, 5000])
@every_kind
def test_silence_of_any_length_gives_erasures(modulation, signal, length):
    soft = whole(np.zeros(length, recording(modulation, signal).dtype), modulation, signal)
    symbols = len(soft) / Demodulator(modulation, SPS).bits_per_symbol
    assert soft.dtype == np.float32 and not soft.any()
    assert abs(symbols - length / SPS) <= 1


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_noise_is_mostly_erased(modulation):
    noise = noisy(np.zeros(100_000, np.complex64), SPS, 0, np.random.default_rng(0))
    soft = whole(noise, modulation, "iq")
    assert np.mean(soft == 0) > 0.8


@given(
    kind=st.sampled_from(KINDS),
    junk=arrays(np.float32, 40, elements=st.floats(width=32)),
    stretch=st.integers(1, 300),
)
def test_no_numbers_spoil_the_packet_after_them(kind, junk, stretch):
    samples = recording(*kind)
    junk = np.repeat(junk.view(samples.dtype), stretch)
    soft = whole(np.concatenate([junk, samples[:4000], samples]), *kind)
    assert np.all(abs(soft) <= 30)
    assert error_rate(soft, BITS[100:-100], kind[0]) < 2e-3


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ({"modulation": "qspk"}, "did you mean 'qpsk'"),
        ({"sps": 1.9}, "from 2 to 4096, not 1.9"),
        ({"sps": float("nan")}, "from 2 to 4096"),
        ({"signal": "real"}, "no kind of signal 'real'"),
        ({"signal": "discriminator"}, "can hold fsk or pi4dqpsk, but not qpsk"),
        ({"modulation": "fsk", "signal": "discriminator", "offset": 1}, "takes no offset"),
        ({"offset": 2.5}, "outside the band"),
        ({"offset": float("nan")}, "outside the band"),
        ({"signal": "audio", "offset": 0.1}, "outside the band"),
        ({"search": -1}, "search is a distance"),
        ({"rolloff": 0}, "rolloff must be from 0.05 to 1"),
    ],
)
@pytest.mark.parametrize("make", [Demodulator, burstfec.demodulator])
def test_wrong_settings_are_refused_with_their_cause(make, arguments, cause):
    with pytest.raises(ValueError, match=cause):
        make(**{"modulation": "qpsk", "sps": 4, **arguments})


@pytest.mark.parametrize(
    "samples, signal, cause",
    [
        (np.ones(9), "iq", "takes complex samples, and these are real"),
        (np.ones(9, complex), "audio", "takes real samples, and these are complex"),
        (np.ones((9, 2)), None, r"one row, not an array of shape \(9, 2\)"),
        (b"\x7f\x80", None, "must be numbers"),
    ],
)
def test_wrong_samples_are_refused_with_their_cause(samples, signal, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        burstfec.demodulate(samples, "bpsk", 4, signal=signal)


@pytest.mark.parametrize("sps", [2, 4096])
@pytest.mark.parametrize("modulation", ["fsk", "qpsk"])
def test_the_extreme_settings_run(modulation, sps):
    bits = BITS[:400]
    signal = modulate(bits, modulation, sps, rolloff=0.5)
    soft = burstfec.demodulate(signal, modulation, sps, search=float("inf"), rolloff=0.5)
    assert error_rate(soft, bits, modulation) == 0
    assert len(burstfec.demodulate(signal, modulation, sps, offset=-sps / 2, rolloff=0.05)) > 0


def test_the_grc_block_writes_none_as_cpp_does():
    block = new_block("burstfec_demodulator", modulation="bpsk", signal="audio", search="2")
    assert own_errors(block) == []
    assert block.sinks[0].dtype == "float"
    assert '("bpsk", 4, "audio", std::nullopt, 2, 0.35)' in block.cpp_templates.render("make")
    assert own_errors(new_block("burstfec_demodulator", modulation="bpsk", signal="discriminator"))
