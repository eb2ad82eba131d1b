# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's CPU beside that of stock blocks, its memory, and its delay."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import digital, fec

from ...burstfec_python.link_blocks import link_rx, link_tx
from ...core.items import Array
from .. import gr_fec, link_delay, stock_link
from ..air import PATHS, SPS, over_the_air, through
from ..commands import cost_of
from ..measure import Bench, Row

DELAY_BAUD, DELAY_PACKETS_A_SECOND, DELAY_SIGNAL_DB = 9600, 20, 8


def run(bench: Bench) -> Iterator[Row]:
    data = bench.rng.bytes(stock_link.FRAME_BYTES * (20 if bench.quick else 200))
    yield from _speed(bench, data)
    yield _memory(data)
    yield _delay(20 if bench.quick else 400)


def _send(data: bytes) -> Array:
    transmitter = link_tx(source="stream")
    return np.trim_zeros(
        through(np.frombuffer(data, np.uint8), transmitter, out_type=np.complex64), "b"
    )


def _speed(bench: Bench, data: bytes) -> Iterator[Row]:
    """Each symbol counts as one bit on both sides, so the ratio is that of CPU per sample."""

    def speed(make: Callable[[], Sequence[Any]], samples: Array, check: Any) -> float:
        return bench.graph(make, samples, np.uint8, len(samples) // SPS, check).graph

    def stock() -> list[Any]:
        return [
            digital.generic_demod(digital.constellation_dqpsk(), True, SPS),
            digital.chunks_to_symbols_bf([-1, 1]),
            fec.extended_decoder(gr_fec.make_decoder(), threading=None),
        ]

    coded = np.packbits(gr_fec.encode(np.unpackbits(np.frombuffer(data, np.uint8))))
    heard = over_the_air(stock_link.modulate(coded), 14)
    # This pair has no framing, so its bits cannot be checked: only that they all came.
    theirs = speed(stock, heard, lambda got: len(got) >= 8 * len(data) - 2 * gr_fec.FRAME)
    sent = _send(data)
    for case, samples, expected in (
        ("standard at 14 dB", over_the_air(sent, 14), data),
        ("noise alone", over_the_air(sent, -40), b""),
        ("standard at 2.2 dB", over_the_air(sent, 2.2), data),
        ("standard, an echo at 6.5 dB", over_the_air(sent, 6.5, PATHS["echo"]), data),
    ):
        ours = speed(
            lambda: [link_rx(stream=True)], samples, lambda got, e=expected: got.tobytes() == e
        )
        note = f"{1e3 / SPS / ours:.0f} ns a sample, against {1e3 / SPS / theirs:.0f}"
        yield Row(case, ours, "generic_demod + extended_decoder", theirs, note)


def _memory(data: bytes) -> Row:
    sizes = []
    with tempfile.TemporaryDirectory() as folder:
        sent, air, received = (str(Path(folder, name)) for name in ("sent", "air.cu8", "received"))
        for times in (1, 10):
            Path(sent).write_bytes(data * times)
            cost_of("tx", sent, "--to", air, "--force")
            peak = cost_of("rx", received, "--from", air, "--force").megabytes
            sizes.append(f"{peak:.0f} MB for {os.path.getsize(air) // 2:,} samples")
    return Row("burstfec rx, peak memory", None, note=", ".join(sizes))


def _delay(count: int) -> Row:
    delays = link_delay.delays(DELAY_BAUD, DELAY_PACKETS_A_SECOND, count, DELAY_SIGNAL_DB)
    median, most = 1e3 * np.quantile(delays, [0.5, 1])
    note = f"median {median:.0f} ms, longest {most:.0f} ms; {len(delays)} of {count} arrived"
    return Row(f"delay at {DELAY_BAUD:,} Bd", None, note=note)
