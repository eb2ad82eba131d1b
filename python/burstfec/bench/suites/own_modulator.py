# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets over the stock modulators: how fast noise is searched, and how many packets arrive."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from gnuradio import blocks, digital, gr

from ...burstfec_python.modem import demodulator
from ...core.items import Array
from ...standards.blocks import deframer
from ...standards.packet import STANDARD
from ...standards.packet.wire import DEFAULT_SPEC
from .. import stock_modems as stock
from ..air import PATHS, SPS, over_the_air, through
from ..measure import Bench, Row, Speed

PACKETS = 400
SIZES = range(48, 81)
CHANNELS = {
    "quiet": (14, ""),
    "weak": (8, ""),
    **{name: (14, PATHS[name]) for name in ("short fades", "long fades", "impulses")},
}


class Modem(NamedTuple):
    modulator: Callable[[], list[Any]]
    demodulator: Callable[[], list[Any]]
    gives: type = np.float32
    boost_db: float = 0


MODEMS = {
    "GMSK Demod": Modem(stock.gmsk_modulator, stock.gmsk_demodulator, np.uint8),
    "GMSK, stock soft": Modem(stock.gmsk_modulator, stock.soft_fsk_demodulator),
    "GMSK, our Demodulator": Modem(stock.gmsk_modulator, lambda: [demodulator("fsk", SPS)]),
    "BPSK, stock soft": Modem(stock.bpsk_modulator, stock.bpsk_demodulator),
    "BPSK, our Demodulator": Modem(stock.bpsk_modulator, lambda: [demodulator("bpsk", SPS)]),
    # It is four times as wide as the others, so this gives it their SNR within its band.
    "OFDM, stock soft": Modem(
        lambda: [stock.OfdmModulator()], lambda: [stock.OfdmDemodulator()], boost_db=6
    ),
}


def delivered(modem: Modem, spec: str, payloads: list[bytes], channels: list[str]) -> list[int]:
    """How many of the payloads arrive over each of the channels."""
    packed = np.pad(np.packbits(STANDARD.frame(payloads, spec=spec)), (0, stock.FRAME_BYTES))
    signal = through(packed, *modem.modulator(), out_type=np.complex64)
    counts = []
    for esn0_db, path in (CHANNELS[name] for name in channels):
        heard = over_the_air(signal, esn0_db + modem.boost_db, path)
        frames = STANDARD.deframe(
            through(heard, *modem.demodulator(), out_type=modem.gives), spec=spec
        )
        good = {frame.data for frame in frames if frame.status != "failed"}
        if not good <= set(payloads):
            raise RuntimeError("a packet was delivered that was never sent")
        counts.append(len(good))
    return counts


def _searches(bench: Bench) -> Iterator[Row]:
    """Whole flowgraphs. The stock block is at its default, and fastest, two samples per symbol."""
    samples = bench.rng.standard_normal(4 * bench.bits, np.float32).view(np.complex64)
    stock_speed = bench.graph(
        lambda: [digital.gmsk_demod()], samples, np.uint8, bench.bits, lambda bits: len(bits) > 0
    ).graph

    def search(noise: Array) -> float:
        source = blocks.vector_source_f if noise.dtype == np.float32 else blocks.vector_source_b
        feed, sink = source(noise), deframer("packet", noise.dtype == np.float32)
        graph, store = gr.top_block(), blocks.message_debug()
        graph.connect(feed, sink)
        graph.msg_connect(sink, "out", store, "store")
        start = time.process_time()
        graph.run()
        if store.num_messages():
            raise RuntimeError("a packet was found in noise")
        return time.process_time() - start

    for name, noise in {
        "soft values": bench.rng.standard_normal(bench.bits, np.float32),
        "hard bits": bench.random_bits(bench.bits),
    }.items():
        speed = Speed.of(len(noise), min(search(noise) for _ in range(bench.repeats)))
        yield Row(f"deframer searching noise, {name}", speed, "gmsk_demod", stock_speed)


def run(bench: Bench) -> Iterator[Row]:
    yield from _searches(bench)
    count, channels = (5, ["impulses"]) if bench.quick else (PACKETS, list(CHANNELS))
    payloads = [bench.rng.bytes(size) for size in bench.rng.choice(SIZES, count)]
    for name, modem in MODEMS.items():
        for spec, label in ((DEFAULT_SPEC, "default code"), ("uncoded()", "no code")):
            counts = zip(channels, delivered(modem, spec, payloads, channels), strict=True)
            note = f"of {count}: " + ", ".join(f"{channel} {got}" for channel, got in counts)
            yield Row(f"{name}, {label}", None, note=note)
