# SPDX-License-Identifier: GPL-3.0-or-later
"""A careful link of stock blocks: K=7, a 64 x 64 interleaver, an access code and soft bits."""

from __future__ import annotations

import numpy as np
from gnuradio import analog, blocks, digital, fec, filter

from ..core.items import Array
from .air import SPS, through
from .gr_fec import POLYS

FRAME_BYTES = 255
_SIDE = 64
_CODED_BITS = 2 * (8 * FRAME_BYTES + 6)
_ACCESS_CODE = np.array(list(digital.packet_utils.default_access_code), np.uint8)
RATE = 8 * FRAME_BYTES / (_SIDE**2 + len(_ACCESS_CODE))
_ACCESS_ERRORS = 12
_TUNING_BYTES = 1000


def modulate(packed: Array) -> Array:
    """With random bytes before and after, for the loops to lock on and the filters to empty."""
    filler = np.random.default_rng(0).integers(0, 256, _TUNING_BYTES, np.uint8)
    modulator = digital.generic_mod(digital.constellation_dqpsk(), True, SPS)
    return through(np.concatenate([filler, packed, filler]), modulator, out_type=np.complex64)


def send(data: bytes) -> Array:
    """`data` holds whole frames."""
    encoder = fec.cc_encoder_make(8 * FRAME_BYTES, 7, 2, POLYS, 0, fec.CC_TERMINATED, False)
    bits = np.unpackbits(np.frombuffer(data, np.uint8))
    coded = through(bits, fec.encoder(encoder, 1, 1), out_type=np.uint8).reshape(-1, _CODED_BITS)
    squares = np.pad(coded, ((0, 0), (0, _SIDE**2 - _CODED_BITS))).reshape(-1, _SIDE, _SIDE)
    mixed = squares.transpose(0, 2, 1).reshape(len(coded), -1)
    return modulate(np.packbits(np.hstack([np.tile(_ACCESS_CODE, (len(coded), 1)), mixed])))


def receive(samples: Array) -> bytes:
    """generic_demod's front end, with its loops narrowed so that it holds a weak signal."""
    taps = filter.firdes.root_raised_cosine(32, 32 * SPS, 1.0, 0.35, 11 * 32 * SPS)
    steps = through(
        samples,
        analog.agc_cc(1e-3, 1, 1),
        digital.fll_band_edge_cc(SPS, 0.35, 55, 0.002),
        digital.pfb_clock_sync_ccf(SPS, 0.01, taps, 32, 16, 0.01),
        digital.diff_phasor_cc(),
        out_type=np.complex64,
    )
    soft = np.stack([-steps.real - steps.imag, steps.imag - steps.real], axis=1).ravel()
    agreement = np.correlate(np.sign(soft), _ACCESS_CODE * 2.0 - 1)
    starts = np.flatnonzero(agreement >= len(_ACCESS_CODE) - 2 * _ACCESS_ERRORS) + len(_ACCESS_CODE)
    squares = [soft[at : at + _SIDE**2] for at in starts if at + _SIDE**2 <= len(soft)]
    frames = [square.reshape(_SIDE, _SIDE).T.ravel()[:_CODED_BITS] for square in squares]
    # gr-fec strands the last frames of a stream.
    flushed = np.concatenate([*frames, np.zeros(2 * _CODED_BITS)]).astype(np.float32)
    decoder = fec.cc_decoder.make(8 * FRAME_BYTES, 7, 2, POLYS, 0, -1, fec.CC_TERMINATED, False)
    row = fec.extended_decoder(decoder, threading=None), blocks.pack_k_bits_bb(8)
    return through(flushed, *row, out_type=np.uint8).tobytes()[: len(frames) * FRAME_BYTES]


def delivers(data: bytes, samples: Array) -> bool:
    """Whether every frame arrives. It is not held against the link that false ones do too."""
    received = receive(samples)
    return all(data[at : at + FRAME_BYTES] in received for at in range(0, len(data), FRAME_BYTES))
