# SPDX-License-Identifier: GPL-3.0-or-later
"""conv against GNU Radio's own CC Encoder and CC Decoder, in all four of their modes."""

import numpy as np
import pytest
from gnuradio import burstfec, fec
from support.helpers import random_bits, soft, stream

FRAME = 512
MODES = {
    "CC_STREAMING": "termination=truncated",
    "CC_TERMINATED": f"termination=tail, frame={FRAME}",
    "CC_TAILBITING": f"termination=tailbiting, frame={FRAME}",
    "CC_TRUNCATED": f"termination=truncated, frame={FRAME}",
}
pytestmark = pytest.mark.parametrize("mode", MODES)


def ours(polys, mode):
    return burstfec.code(f"conv(polys={polys}, {MODES[mode]})")


def their_encoding(data, polys, mode):
    length = max(abs(poly) for poly in polys).bit_length()
    encoder = fec.cc_encoder_make(FRAME, length, len(polys), polys, 0, getattr(fec, mode), False)
    return stream(data, fec.encoder(encoder, 1, 1))


def their_decoding(received, polys, mode):
    """gr-fec strands the last frames of a stream, so some are added."""
    decoder = fec.cc_decoder.make(FRAME, 7, 2, polys, 0, -1, getattr(fec, mode), False)
    padded = np.pad(received, (0, 8 * FRAME))
    return stream(padded, fec.extended_decoder(decoder, threading=None))


def with_noise(sent, sigma):
    return soft(sent) + np.random.default_rng(3).normal(0, sigma, len(sent)).astype(np.float32)


@pytest.mark.parametrize("polys", [[79, 109], [109, 79], [79, -109], [25, 23], [109, 79, 87]])
def test_their_encoder_feeds_our_decoder(polys, mode):
    data, code = random_bits(20 * FRAME), ours(polys, mode)
    sent = their_encoding(data, polys, mode)
    assert np.array_equal(sent, code.encode(data))
    decoder = burstfec.decoder_fb(code)
    assert np.array_equal(stream(with_noise(sent, 0.36), decoder), data)
    assert decoder.corrected_bits() > 20


@pytest.mark.parametrize("polys", [[79, 109], [109, 79], [79, -109]])
def test_our_encoder_feeds_their_decoder(polys, mode):
    data = random_bits(20 * FRAME)
    sent = stream(data, burstfec.encoder_bb(ours(polys, mode)))
    assert np.array_equal(their_decoding(with_noise(sent, 0.36), polys, mode)[: len(data)], data)


def test_we_make_no_more_errors_than_they_do(mode):
    data, code = random_bits(800 * FRAME), ours([79, 109], mode)
    received = with_noise(code.encode(data), 0.79)
    theirs = np.count_nonzero(their_decoding(received, [79, 109], mode)[: len(data)] != data)
    assert 1000 < np.count_nonzero(code.decode(received).bits != data) <= theirs


def test_impulses_hurt_us_no_more_than_them(mode):
    data, code = random_bits(400 * FRAME), ours([79, 109], mode)
    sent = code.encode(data)
    hit = np.random.default_rng(4).random(len(sent)) < 0.02
    received = np.where(hit, with_noise(sent, 10), with_noise(sent, 0.4))
    theirs = np.count_nonzero(their_decoding(received, [79, 109], mode)[: len(data)] != data)
    assert 10 < np.count_nonzero(code.decode(received).bits != data) <= theirs
