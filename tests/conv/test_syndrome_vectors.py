# SPDX-License-Identifier: GPL-3.0-or-later
"""The known answers for the burst convolutional and DQPSK codes, through arrays and blocks."""

import numpy as np
import pytest
from gnuradio import burstfec
from support.helpers import bits, stream, text, vectors

CODES = [pytest.param(v, id=v["id"]) for v in vectors("convolutional")["codes"]]
DQPSK = [pytest.param(v, id=v["id"]) for v in vectors("dqpsk")["vectors"] if v["family"] != "dqpsk"]


def by_arrays(spec):
    code = burstfec.code(spec)
    return code.encode, lambda received: code.decode(received).bits


def by_blocks(spec):
    symbols = burstfec.code(spec).sends_symbols
    encoder = burstfec.encoder_bc if symbols else burstfec.encoder_bb
    decoder = burstfec.decoder_cb if symbols else burstfec.decoder_bb
    return (
        lambda info: stream(info, encoder(spec), chunk=7),
        lambda received: stream(received, decoder(spec), chunk=7),
    )


@pytest.fixture(params=[by_arrays, by_blocks])
def coders(request):
    return request.param


def symbols_at(quarter_turns):
    return np.exp(1j * np.pi * (0.25 + quarter_turns / 2)).astype(np.complex64)


@pytest.mark.parametrize("vector", CODES)
def test_burst_codes(vector, coders):
    encode, decode = coders(vector["spec"])
    assert text(encode(bits(vector["info"]))) == vector["coded"]
    for case in vector["cases"]:
        assert text(decode(bits(case["corrupted"]))) == case["decoded"], case["kind"]


@pytest.mark.parametrize("vector", CODES)
def test_stated_figures(vector):
    code = burstfec.code(vector["spec"])
    held = code.guarantee
    assert (held.burst, held.guard) == (vector["b"], vector["g"])
    assert held.alignment == (vector["n"] if vector["type"] == "B2" else 1)
    assert code.latency == vector["latency"] * vector["n"]
    assert code.rate == pytest.approx(vector["k"] / vector["n"])


@pytest.mark.parametrize("vector", DQPSK)
def test_dqpsk_codes_on_bits(vector, coders):
    encode, decode = coders(vector["spec"])
    assert text(encode(bits(vector["info"]))) == vector["coded"]
    for trial in vector["trials"]:
        assert text(decode(bits(trial["corrupted"]))) == trial["decoded"]


@pytest.mark.parametrize("vector", [v for v in DQPSK if "phase_errors" in v.values[0]["trials"][0]])
def test_dqpsk_codes_on_symbols(vector, coders):
    spec = str(burstfec.code(vector["spec"])).replace("decoder=auto", "decoder=syndrome")
    if "decoder=" not in spec and not spec.startswith("wyner_ash"):
        spec = spec[:-1] + ", decoder=syndrome)"
    encode, decode = coders(spec + " | dqpsk()")
    phases = bits(vector["phases"]).astype(int)
    assert np.allclose(encode(bits(vector["info"])), symbols_at(phases), atol=1e-6)
    for trial in vector["trials"]:
        if "phase_errors" in trial:
            received = phases + trial["rotation"]
            for index, turn in trial["phase_errors"]:
                received[index] += turn
            assert text(decode(symbols_at(received))) == trial["decoded"]
