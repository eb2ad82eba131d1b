# SPDX-License-Identifier: GPL-3.0-or-later
"""Golay against liquid-dsp, BCH against IT++, and the other burst codes against gr-fec."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...core.codes import Code
from ...core.items import Array
from .. import gr_fec, itpp, liquid
from ..libraries import beside
from ..measure import Bench, Row, equals
from ..symbol_errors import case_name, with_errors
from .cyclic import packed_decode, with_bursts

WITHOUT_PEER = {
    "Burton (930,870)": ("burton(p=0o45, depth=6)", 870),
    "product (105,27)": ("product(row_g=0o35, col_g=0o171)", 27),
    "cyclic product (105,27)": ("cyclic_product(row_g=0o35, col_g=0o171)", 27),
    "concatenated (3570,1784)": ("concatenated(n=255, k=223, inner_g=0o171)", 1784),
    "modified Fire (63,42)": ("modified_fire(g=0o12463471)", 42),
}


def make_words(bench: Bench, code: Code, k: int, bits: int) -> tuple[Array, Array]:
    data = bench.random_bits(bits // (8 * k) * 8 * k)
    return data, code.encode(data).reshape(len(data) // k, -1)


def liquid_speed(bench: Bench, received: Array, data: Array) -> float:
    decode = partial(liquid.Golay().decode, np.packbits(received).tobytes())
    return bench.call(decode, len(data), equals(np.packbits(data).tobytes()))


def itpp_speed(bench: Bench, received: Array, data: Array) -> float:
    """On a part of the words, because it is slow."""
    words = len(received) // 16
    decode = partial(itpp.decode_bch, 255, 223, 4, received[:words])
    return bench.call(decode, 223 * words, equals(data[: 223 * words]))


def run(bench: Bench) -> Iterator[Row]:
    for name, spec, k, most, peer, peer_speed in (
        ("Golay (24,12)", "golay(form=matrix)", 12, 3, "liquid-dsp", liquid_speed),
        ("BCH (255,223)", "bch(n=255, k=223)", 223, 4, "IT++", itpp_speed),
    ):
        code = Code(spec)
        data, sent = make_words(bench, code, k, bench.bits)
        for errors in (0, most):
            received = with_errors(bench, sent, errors, 1)
            ours = packed_decode(bench, code, received, data)
            theirs = partial(peer_speed, bench, received, data)
            yield beside(f"{name}, {case_name(errors)}", ours, peer, theirs)

    call = gr_fec.yardsticks(bench)[0]
    for name, (spec, k) in WITHOUT_PEER.items():
        code = Code(spec)
        data, sent = make_words(bench, code, k, bench.bits // 4)
        burst = code.guarantee.burst if code.guarantee else 0
        for case, share in (("clean", 0), ("a burst in every word", 1)):
            received = with_bursts(bench, sent.ravel(), sent.shape[1], burst, share)
            speed = packed_decode(bench, code, received, data)
            yield Row(f"{name}, {case}", speed, "cc_decoder call", call, "no errors left")
