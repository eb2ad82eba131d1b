# SPDX-License-Identifier: GPL-3.0-or-later
"""The demappers against gr-digital, inside their work functions."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from gnuradio import digital

from ... import burstfec_python as native
from ...core.channels import Channel
from ...core.codes import Code
from ..measure import Bench, Row, equals


def run(bench: Bench) -> Iterator[Row]:
    bits = bench.random_bits(bench.bits)
    symbols = Channel("awgn(snr_db=25)").apply(Code("dqpsk()").encode(bits))
    turns = 2 * bits[::2] + (bits[::2] ^ bits[1::2])
    rails = symbols.view(np.float32) > 0

    def stock_hard() -> list[Any]:
        return [
            digital.constellation_decoder_cb(digital.constellation_dqpsk()),
            digital.diff_decoder_bb(4),
        ]

    table = digital.constellation_qpsk()
    table.gen_soft_dec_lut(8)

    def stock_soft() -> list[Any]:
        return [digital.constellation_soft_decoder_cf(table)]

    def work(make: Any, out_type: type, check: Any) -> float:
        return bench.graph(make, symbols, out_type, len(bits), check).work

    hard = work(stock_hard, np.uint8, lambda got: np.array_equal(got[1:], turns))
    # The stock block gives each symbol's rails, imaginary first, with no differential step.
    soft = work(stock_soft, np.float32, equals_signs(rails.reshape(-1, 2)[:, ::-1].ravel()))
    for detection in ("coherent", "differential"):
        speed = work(lambda d=detection: [native.dqpsk_demapper_cb(d)], np.uint8, equals(bits))
        yield Row(f"hard, {detection}", speed, "constellation_decoder + diff_decoder", hard)
        speed = work(
            lambda d=detection: [native.dqpsk_demapper_cf(d)], np.float32, equals_signs(bits)
        )
        yield Row(f"soft, {detection}", speed, "constellation_soft_decoder, table", soft)


def equals_signs(bits: Any) -> Any:
    return lambda got: np.array_equal(got > 0, bits)
