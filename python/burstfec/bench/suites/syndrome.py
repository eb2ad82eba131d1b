# SPDX-License-Identifier: GPL-3.0-or-later
"""The burst convolutional codes against gr-fec."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...core.codes import Code
from ...core.items import Array
from ...core.structure import stages_of
from .. import gr_fec
from ..measure import Bench, Row, equals
from ..soft_channels import gaussian
from . import conv
from .cyclic import packed_decode, stream_decode

SPECS = (
    "hagelbarger(n=2, spread=8)",
    "hagelbarger(n=4, spread=2)",
    "bpm(n=3)",
    "bpm(n=4, depth=8)",
    "iwadare1(n=2, depth=9, interleave=bit)",
    "iwadare2(n=3, depth=8)",
    "hsu(n=4, depth=5, interleave=bit)",
    "rodgers(n=5, depth=4)",
    "min_constraint(n=4)",
    "single_error()",
    "diffuse(spread=16)",
    "gallager(span=50)",
    "sullivan(span=40)",
    "wyner_ash(m=4)",
    "dqpsk_threshold()",
)


def with_bursts(bench: Bench, code: Code, sent: Array, period: int) -> Array:
    """A burst of the guaranteed length in each period, or as often as the guard space allows."""
    held = code.guarantee
    assert held is not None
    period = max(period // held.alignment * held.alignment, held.burst + held.guard)
    received = sent.copy()
    bursts = received[: len(sent) // period * period].reshape(-1, period)[:, : held.burst]
    patterns = bench.random_bits(bursts.size).reshape(bursts.shape)
    patterns[:, [0, -1]] = 1
    bursts ^= patterns
    return received


def packed_encode(bench: Bench, code: Code, bits: Array, sent: Array) -> float:
    data = np.packbits(bits).tobytes()
    check = equals(np.packbits(sent).tobytes())
    return bench.call(lambda: code.encode(data), len(bits), check, data)


def gr_trellis_call(bench: Bench, bits: Array) -> float:
    """On one clean frame, since its speed does not depend on the noise."""
    frame = bits[: 8 * gr_fec.FRAME]
    soft = conv.antipodal(Code("conv(octal=[171, 133])"), frame)
    make = partial(conv.gr_trellis_decoder, [0o171, 0o133], len(soft) // 2)
    return bench.graph(make, soft, np.uint8, len(frame), equals(np.pad(frame, (0, 6)))).work


def trellis_decoders(bench: Bench) -> Iterator[Row]:
    bits = bench.random_bits(max(bench.bits // 8, 4 * gr_fec.FRAME))
    peer = gr_trellis_call(bench, bits)
    for spec, decibels in (("dqpsk_dv(m=4)", 5), ("dqpsk_threshold()", 5)):
        code = Code(f"{spec} | dqpsk()")
        rails = code.encode(bits).view(np.float32) * np.float32(np.sqrt(2))
        received = gaussian(decibels, bench.rng, rails, code.rate).view(np.complex64)
        speed, errors = conv.call(bench, code, received, bits)
        case = f"{spec}, trellis, {decibels} dB"
        yield Row(case, speed, "gr-trellis call, K=7", peer, f"BER {errors}")


def run(bench: Bench) -> Iterator[Row]:
    yield from trellis_decoders(bench)
    call, graph = gr_fec.yardsticks(bench)
    encoder = gr_fec.encoder_call(bench)
    for spec in SPECS:
        code = Code(spec)
        # Whole bytes both ways, so that no fill comes back.
        k = 8 * stages_of(code)[0].describe().k
        bits = bench.random_bits(bench.bits // k * k)
        sent = code.encode(bits)
        speed = packed_encode(bench, code, bits, sent)
        yield Row(f"{spec}, encode", speed, "cc_encoder call", encoder)
        sparse, dense = (with_bursts(bench, code, sent, period) for period in (10_000, 0))
        speed = packed_decode(bench, code, sparse, bits)
        yield Row(f"{spec}, packed, sparse", speed, "cc_decoder call", call)
        speed = packed_decode(bench, code, dense, bits)
        yield Row(f"{spec}, packed, back to back", speed, "cc_decoder call", call, "no errors left")
        speed = stream_decode(bench, code, sparse, bits)
        yield Row(f"{spec}, flowgraph, sparse", speed, "extended_decoder", graph)
