# SPDX-License-Identifier: GPL-3.0-or-later
"""The demodulator against rows of stock blocks: speed in a flowgraph, and the signal it needs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

from ...burstfec_python.modem import demodulator
from ...core.items import Array
from ...core.modem import MODULATIONS, demodulate
from .. import stock_demodulators as stock
from ..air import through
from ..measure import Bench, Row
from ..waveforms import (
    BITS_PER_SYMBOL,
    discriminated,
    error_rate,
    modulate,
    noisy,
    shifted,
    theory_db,
)

SPS = 4
CLOCK = 1 + 50e-6
OFFSET = 0.01
"""Small enough for the stock rows, which have no frequency search."""
RATE = 1e-2
CUTOFFS = (0.4, 0.5, 0.6, 0.7)
_PSK_PEER = "filter, agc, symbol_sync, "


def run(bench: Bench) -> Iterator[Row]:
    bits = bench.random_bits(10_000 if bench.quick else 400_000)
    for modulation in MODULATIONS:
        yield _speed(bench, bits, modulation, "iq")
    yield _speed(bench, bits, "fsk", "discriminator")
    for modulation in MODULATIONS:
        yield _sensitivity(bench, bits[:200_000], modulation)


def _signal(bits: Array, modulation: str) -> Array:
    return shifted(modulate(bits, modulation, SPS * CLOCK), SPS, OFFSET)


def _speed(bench: Bench, bits: Array, modulation: str, signal: str) -> Row:
    def speed(make: Any, kind: str, out_type: type, values: Callable[[Array], Array]) -> float:
        samples = noisy(_signal(bits, kind), SPS, 25, bench.rng)
        samples = samples if signal == "iq" else discriminated(samples)

        def check(got: Array) -> bool:
            # The stock loops take a while to lock.
            return error_rate(values(got), bits[2000:], kind) < RATE

        return bench.graph(make, samples, out_type, len(bits), check).graph

    ours = speed(lambda: [demodulator(modulation, SPS, signal)], modulation, np.float32, np.asarray)
    if signal == "discriminator":
        peer = "filter, dc_blocker, agc, symbol_sync"
        theirs = speed(partial(stock.discriminator_audio, SPS), "fsk", np.float32, np.asarray)
    elif modulation == "fsk":
        peer = "filter, gmsk_demod"
        theirs = speed(partial(stock.gmsk, SPS, 0.6), "fsk", np.uint8, _signed)
    else:
        # GNU Radio has no row for OQPSK, so that for QPSK stands in.
        kind = modulation.removeprefix("o")
        peer = _PSK_PEER + ("costas_loop" if kind in ("bpsk", "qpsk") else "diff_phasor")
        values = partial(stock.psk_values, modulation=kind)
        theirs = speed(partial(stock.psk, kind, SPS), kind, np.complex64, values)
    per_sample = 1e3 * BITS_PER_SYMBOL[modulation] / SPS / ours
    return Row(f"{modulation}, {signal}", ours, peer, theirs, f"{per_sample:.0f} ns a sample")


def _signed(bits: Array) -> Array:
    return 2.0 * bits - 1


def _sensitivity(bench: Bench, bits: Array, modulation: str) -> Row:
    clean = _signal(bits, modulation)

    def ours(db: float) -> float:
        soft = demodulate(noisy(clean, SPS, db, bench.rng), modulation, SPS)
        return error_rate(soft, bits, modulation)

    def best_stock(db: float) -> float:
        samples = noisy(clean, SPS, db, bench.rng)
        return min(gmsk_demod_error_rate(samples, bits, cutoff) for cutoff in CUTOFFS)

    if modulation == "fsk":
        needed, beside = _needed_db(ours, 8), f"gmsk_demod {_needed_db(best_stock, 11):.2f}"
    else:
        theory = theory_db(modulation, RATE)
        needed, beside = _needed_db(ours, theory), f"theory {theory:.2f}"
    return Row(f"{modulation}, 1% errors", None, note=f"Es/N0 {needed:.2f} dB; {beside} dB")


def gmsk_demod_error_rate(samples: Array, bits: Array, cutoff: float) -> float:
    """The median over pieces that are aligned one by one, so that its slips are forgiven."""
    got = _signed(through(samples, *stock.gmsk(SPS, cutoff), out_type=np.uint8))
    piece, margin = 2000, 200
    rates = [
        error_rate(got[at - margin : at + piece + margin], bits[at : at + piece], "fsk")
        for at in range(piece, len(bits) - piece, piece)
    ]
    return float(np.median(rates))


def _needed_db(rate_at: Callable[[float], float], near: float) -> float:
    """Where a line through the logarithms of two error rates reaches `RATE`."""
    low, high = np.log([rate_at(near - 0.5), rate_at(near + 0.5)])
    return float(near - 0.5 + (low - np.log(RATE)) / (low - high))
