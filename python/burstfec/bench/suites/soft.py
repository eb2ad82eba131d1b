# SPDX-License-Identifier: GPL-3.0-or-later
"""The classic codes on soft values: error rates beside the papers' decoders, and speed."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core.codes import Code
from ...core.items import Array
from ...core.structure import with_hard_decoders
from .. import gr_fec
from ..measure import Bench, Row
from ..soft_channels import gaussian, rayleigh

POINTS = {
    "hagelbarger(n=2, spread=16)": (7.2, 16),
    "diffuse(spread=16)": (5.4, 12.5),
    "gallager(span=50)": (5.3, 14),
    "iwadare1(n=3, depth=7, interleave=bit)": (6.2, 14.5),
    "bpm(n=3, depth=8)": (5.8, 15),
    "rodgers(n=4, depth=8)": (6.1, 16),
    "fire(c=23, p=x^17+x^3+1, n=224)": (5.1, 15),
    "fire(burst=5, k=265)": (6.4, 21),
    "bch(n=255, k=223)": (5.2, 16.5),
}
"""The Eb/N0 by which each must reach `TARGET`, in noise and in fading."""

TARGET = 1e-4
STRONG_DB = 14
TIMED_BITS = 1 << 17
"""What the cache can hold, as it holds the buffers of the peer."""


def error_rate(code: Code, values: Array, bits: Array) -> float:
    return float(np.mean(code.decode(values, length=len(bits)).bits != bits))


def measure(bench: Bench, code: Code, values: Array, bits: Array) -> tuple[float, str]:
    soft, hard = (error_rate(each, values, bits) for each in (code, with_hard_decoders(code)))
    # A quick run has too few bits to tell: one lost word is over the target.
    is_right = soft <= TARGET or (bench.quick and soft <= hard)
    part = values[: code.encoded_length(TIMED_BITS)]
    speed = bench.call(lambda: code.decode(part), TIMED_BITS, lambda _: is_right, part)
    return speed, f"BER {soft:.1e}; {hard:.1e} with soft=false"


def run(bench: Bench) -> Iterator[Row]:
    call, _ = gr_fec.yardsticks(bench)
    bits = bench.random_bits(max(bench.bits // 2, TIMED_BITS))
    for spec, (in_noise, in_fading) in POINTS.items():
        code = Code(spec)
        sent = code.encode(bits).astype(np.float32) * 2 - 1
        for name, path, decibels in (
            ("noise", gaussian, in_noise),
            ("fading", rayleigh, in_fading),
            ("noise", gaussian, STRONG_DB),
        ):
            speed, note = measure(bench, code, path(decibels, bench.rng, sent, code.rate), bits)
            yield Row(f"{spec}, {name}, {decibels} dB", speed, "cc_decoder call", call, note)
