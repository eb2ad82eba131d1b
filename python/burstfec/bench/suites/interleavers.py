# SPDX-License-Identifier: GPL-3.0-or-later
"""The interleavers against gr-dtv and gr-blocks, on bytes, inside their work functions."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from gnuradio import blocks, dtv

from ... import burstfec_python as native
from ...core.interleaving import interleave
from ...core.items import Array
from ..measure import Bench, Row, equals

FORNEY = "forney(branches=12, step=17)"
MATRIX = "matrix(rows=16, cols=255)"
PACKET = 204


def run(bench: Bench) -> Iterator[Row]:
    count = bench.bits // (80 * PACKET) * 80 * PACKET
    data = bench.rng.integers(0, 256, count, np.uint8)
    data[::PACKET] = 0x47
    data[:: 8 * PACKET] = 0xB8
    sent = interleave(FORNEY, data)
    delay = len(sent) - len(data)

    def delayed(got: Array) -> bool:
        return len(got) > count // 2 and np.array_equal(got[delay:], data[: len(got) - delay])

    def stock() -> list[object]:
        return [dtv.dvbt_convolutional_deinterleaver(136, 12, 17)]

    theirs = bench.graph(stock, sent, np.uint8, 8 * count, delayed).work
    ours = bench.graph(
        lambda: [native.deinterleaver(FORNEY)], sent, np.uint8, 8 * count, equals(data)
    )
    yield Row("Forney 12x17 deinterleaver", ours.work, "gr-dtv", theirs)

    order = np.arange(16 * 255).reshape(16, 255).T.ravel().tolist()
    check = equals(data.reshape(-1, 16 * 255)[:, order].ravel())
    theirs = bench.graph(
        lambda: [blocks.blockinterleaver_bb(order, True)], data, np.uint8, 8 * count, check
    ).work
    ours = bench.graph(lambda: [native.interleaver(MATRIX)], data, np.uint8, 8 * count, check)
    yield Row("matrix 16x255 interleaver", ours.work, "blockinterleaver_bb", theirs)
