# SPDX-License-Identifier: GPL-3.0-or-later
"""The link beside one of stock blocks: CPU, memory, weakest signal and longest fade."""

from __future__ import annotations

import bisect
import os
import tempfile
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import digital, fec

from ...core.items import Array
from ...link import DEFAULT_SPEC, FAST_SPEC
from ...link.blocks import link_rx, link_tx
from ...sim.air import SPS, over_the_air, through
from .. import gr_fec, stock_link
from ..commands import cost_of
from ..measure import Bench, Row

SIGNALS_DB = [step / 2 for step in range(32, 4, -1)]
FADES = [1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 150, 200, 250, 300, 350, 400, 450, 500, 700]
FADES += range(1000, 5001, 250)


def run(bench: Bench) -> Iterator[Row]:
    data = bench.rng.bytes(stock_link.FRAME_BYTES * (20 if bench.quick else 200))
    yield from _speed(bench, data)
    yield _memory(data)
    seeds = range(1, 2 if bench.quick else 4)
    for name, spec in (("default code", DEFAULT_SPEC), ("fast code", FAST_SPEC)):
        yield _limits(name, _send(spec, data), lambda got, s=spec: _receive(s, got) == data, seeds)  # type: ignore[misc]
    yield _limits(
        "stock link", stock_link.send(data), lambda got: stock_link.delivers(data, got), seeds
    )


def _send(spec: str, data: bytes) -> Array:
    transmitter = link_tx(spec, source="stream")
    return np.trim_zeros(
        through(np.frombuffer(data, np.uint8), transmitter, out_type=np.complex64), "b"
    )


def _receive(spec: str, samples: Array) -> bytes:
    return through(samples, link_rx(spec, stream=True), out_type=np.uint8).tobytes()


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
    sent = _send(DEFAULT_SPEC, data)
    for case, samples, expected in (
        ("link_rx at 14 dB", over_the_air(sent, 14), data),
        ("link_rx at 5.5 dB", over_the_air(sent, 5.5), data),
        ("link_rx on noise", over_the_air(sent, -40), b""),
    ):
        ours = speed(
            lambda: [link_rx(stream=True)], samples, lambda got, e=expected: got.tobytes() == e
        )
        note = f"{1e3 / SPS / ours:.0f} ns a sample, against {1e3 / SPS / theirs:.0f}"
        yield Row(case, ours, "generic_demod + extended_decoder", theirs, 1, note)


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


def _limits(name: str, sent: Array, intact: Callable[[Array], bool], seeds: range) -> Row:
    def hardest(steps: Sequence[float], channel: Callable[[Any, int], Array]) -> str:
        def fails(step: float) -> bool:
            return not all(intact(channel(step, seed)) for seed in seeds)

        passed = bisect.bisect_left(steps, True, key=fails)
        return f"{steps[passed - 1]:g}" if passed else "none"

    def faded(symbols: int, seed: int) -> Array:
        model = f"fades(length={SPS * symbols}, guard={SPS * 9000}, jitter={SPS * 4000})"
        return over_the_air(sent, 14, seed=seed, bursts=model)

    weakest = hardest(SIGNALS_DB, lambda esn0_db, seed: over_the_air(sent, esn0_db, seed=seed))
    note = f"weakest Es/N0: {weakest} dB; longest fade: {hardest(FADES, faded)} symbols"
    return Row(name, None, note=note)
