# SPDX-License-Identifier: GPL-3.0-or-later
"""The cyclic engine against gr-fec."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ... import burstfec_python as native
from ...core.codes import Code
from ...core.items import Array
from ...core.structure import stages_of
from .. import gr_fec
from ..measure import Bench, Row, equals

CODES = {
    "Fire (279,265)": "fire(c=9, p=0o45, n=279, burst=5)",
    "GSM (224,184)": "fire(c=23, p=0o400011, n=224, burst=12, invert_parity=true)",
    "RDS (26,16)": "cyclic(g=0o2671, n=26, burst=5)",
}


def with_bursts(bench: Bench, sent: Array, n: int, burst: int, share: float) -> Array:
    """A burst of full length, at a random place, in that share of the words."""
    words = np.flatnonzero(bench.rng.random(len(sent) // n) < share)
    starts = words * n + bench.rng.integers(0, n - burst + 1, len(words))
    patterns = bench.random_bits(len(words) * burst).reshape(-1, burst)
    patterns[:, [0, -1]] = 1
    received = sent.copy()
    received[starts[:, None] + np.arange(burst)] ^= patterns
    return received


def packed_decode(bench: Bench, code: Code, received: Array, bits: Array) -> float:
    packed = np.packbits(received).tobytes()
    check = equals(np.packbits(bits).tobytes())
    return bench.call(lambda: code.decode(packed).data, len(bits), check, packed)


def stream_decode(bench: Bench, code: Code, received: Array, bits: Array) -> float:
    return bench.graph(
        lambda: [native.decoder_bb(code)], received, np.uint8, len(bits), equals(bits)
    ).graph


def run(bench: Bench) -> Iterator[Row]:
    call, graph = gr_fec.yardsticks(bench)
    for name, spec in CODES.items():
        code = Code(spec)
        word = stages_of(code)[0].describe()
        n, k = word.n, word.k
        burst = code.guarantee.burst if code.guarantee else 0
        bits = bench.random_bits(2 * bench.bits // (8 * k) * 8 * k)
        sent = code.encode(bits)
        for case, share in (("clean", 0), ("a burst in every word", 1)):
            speed = packed_decode(bench, code, with_bursts(bench, sent, n, burst, share), bits)
            yield Row(f"{name}, packed, {case}", speed, "cc_decoder call", call)
        speed = stream_decode(bench, code, with_bursts(bench, sent, n, burst, 0.01), bits)
        yield Row(f"{name}, flowgraph, bursts in 1%", speed, "extended_decoder", graph)
