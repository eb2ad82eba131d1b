# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-fec's K=7 rate-1/2 code: the yardstick for every decoder."""

from __future__ import annotations

from typing import Any

import numpy as np
from gnuradio import fec

from ..core.codes import Code
from ..core.items import Array
from .air import through
from .measure import Bench, Check

FRAME = 8192
POLYS = [79, 109]


def make_encoder() -> Any:
    return fec.cc_encoder_make(FRAME, 7, 2, POLYS, 0, fec.CC_TERMINATED, False)


def make_decoder() -> Any:
    return fec.cc_decoder.make(FRAME, 7, 2, POLYS, 0, -1, fec.CC_TERMINATED, False)


def encode(bits: Array) -> Array:
    return through(bits, fec.encoder(make_encoder(), 1, 1), out_type=np.uint8)


def encoder_call(bench: Bench) -> float:
    bits = bench.random_bits(bench.bits // 2)
    sent = Code(f"conv(polys={POLYS}, frame={FRAME})").encode(bits)

    def check(got: Array) -> bool:
        return len(got) >= len(sent) - 5 * FRAME and np.array_equal(got, sent[: len(got)])

    return bench.graph(
        lambda: [fec.encoder(make_encoder(), 1, 1)], bits, np.uint8, len(bits), check
    ).work


def nearly_all_of(bits: Array) -> Check:
    """gr-fec strands the last frames of a stream."""
    return lambda got: len(got) >= len(bits) - 2 * FRAME and np.array_equal(got, bits[: len(got)])


def decoder_call(bench: Bench, soft: Array, bits: int, check: Check) -> float:
    """cc_decoder's own speed, on the bytes that its wrapper would make of `soft`."""
    quantised = np.clip(np.floor(128 + 48 * soft), 0, 255).astype(np.uint8)
    return bench.graph(
        lambda: [fec.decoder(make_decoder(), 1, 1)], quantised, np.uint8, bits, check
    ).work


def decoder_graph(bench: Bench, soft: Array, bits: int, check: Check) -> float:
    return bench.graph(
        lambda: [fec.extended_decoder(make_decoder(), threading=None)], soft, np.uint8, bits, check
    ).graph


def yardsticks(bench: Bench) -> tuple[float, float]:
    """The speeds of the cc_decoder call and of the extended_decoder flowgraph."""
    if "gr-fec" not in bench.peers:
        bits = bench.random_bits(bench.bits // 2)
        soft = encode(bits).astype(np.float32) * 2 - 1
        given = (bench, soft, len(bits), nearly_all_of(bits))
        bench.peers["gr-fec"] = decoder_call(*given), decoder_graph(*given)
    speeds: tuple[float, float] = bench.peers["gr-fec"]
    return speeds
