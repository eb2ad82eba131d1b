# SPDX-License-Identifier: GPL-3.0-or-later
"""simulate against a gr-fec flowgraph and on two cores, and what advise costs."""

from __future__ import annotations

import os
import resource
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import analog, blocks, digital, fec, gr

from ...advice.advisor import advise
from ...core.channels import Channel
from ...files.traces import Trace
from ...sim.results import Point
from ...sim.simulation import simulate
from .. import gr_fec
from ..measure import Bench, Row
from .memory import resident_megabytes

K7 = "conv(polys=[79, 109])"
KNOWN_BER = {3: 3.6e-4, 5: 5e-7}
"""Of soft Viterbi decoding, by Eb/N0."""
ADVISE_ALLOWANCE = 3e9
"""advise may take as long as cc_decoder takes for so many bits."""
LINKS = (
    "dense(length=60, gap=8000, p_good=1e-4)",
    "diffuse(length=800, gap=10000)",
    "bursts(length=300, guard=5000, jitter=4000)",
)


def run(bench: Bench) -> Iterator[Row]:
    for ebn0_db in KNOWN_BER:
        yield _beside_gr_fec(bench, ebn0_db)
    yield _two_workers(bench)
    if not bench.quick:
        yield from (_advise(bench, link) for link in LINKS)
    if Path("/proc/self/statm").exists():
        yield _memory(bench)


def _simulate(ebn0_db: float, bits: int, workers: int = 1, **options: Any) -> Point:
    model = f"awgn(ebn0_db={ebn0_db})"
    return simulate(K7, model, events=bits, max_bits=bits, workers=workers, **options).points[0]


def _stock_ber(ebn0_db: float, data: list[int], bits: int) -> float:
    """As gr-fec's own fec_test does it, with the same source of noise."""
    source, head = blocks.vector_source_b(data, repeat=True), blocks.head(1, bits)
    add, wrong = blocks.add_ff(), blocks.xor_bb()
    counts = blocks.vector_sink_f()
    graph = gr.top_block()
    encoder = fec.encoder(gr_fec.make_encoder(), 1, 1)
    decoder = fec.extended_decoder(gr_fec.make_decoder(), threading=None)
    graph.connect(source, head, encoder, digital.chunks_to_symbols_bf([-1, 1]), add, decoder, wrong)
    graph.connect(analog.noise_source_f(analog.GR_GAUSSIAN, 10 ** (-ebn0_db / 20), 1), (add, 1))
    graph.connect(blocks.vector_source_b(data, repeat=True), (wrong, 1))
    graph.connect(wrong, blocks.uchar_to_float(), blocks.integrate_ff(gr_fec.FRAME), counts)
    graph.run()
    return float(np.mean(counts.data())) / gr_fec.FRAME


def _beside_gr_fec(bench: Bench, ebn0_db: int) -> Row:
    bits, data = max(1 << 21, bench.bits), bench.random_bits(1 << 16).tolist()
    rates: list[float] = []

    def plausible(ber: float) -> bool:
        rates.append(ber)
        return abs(ber - KNOWN_BER[ebn0_db]) < KNOWN_BER[ebn0_db] / 2 + 2e-5

    ours = bench.call(lambda: _simulate(ebn0_db, 4 * bits).ber.value, 4 * bits, plausible)
    theirs = bench.call(lambda: _stock_ber(ebn0_db, data, bits), bits, plausible)
    note = "BER {:.1e}; gr-fec {:.1e}".format(*rates)
    return Row(f"simulate K=7, {ebn0_db} dB", ours, "gr-fec flowgraph", theirs, note)


@contextmanager
def _every_core() -> Iterator[int]:
    """Undoes the bench's pinning, to the cores of whatever started it."""
    if not hasattr(os, "sched_setaffinity"):
        yield os.cpu_count() or 1
        return
    pinned = os.sched_getaffinity(0)
    os.sched_setaffinity(0, os.sched_getaffinity(os.getppid()))
    try:
        yield len(os.sched_getaffinity(0))
    finally:
        os.sched_setaffinity(0, pinned)


def _two_workers(bench: Bench) -> Row:
    """By the clock, with the start of the workers, so it needs two idle cores."""
    case, bits = "simulate, two workers", 256 * bench.bits
    seconds: dict[int, list[float]] = {1: [], 2: []}
    points = []
    with _every_core() as cores:
        if cores < 2:
            return Row(case, None, note="needs two cores")
        busy = -_cpu_seconds()
        for workers in (1, 2) * min(2, bench.repeats):
            start = time.perf_counter()
            points.append(_simulate(3, bits, workers))
            seconds[workers].append(time.perf_counter() - start)
        busy += _cpu_seconds()
    if any(point != points[0] for point in points):
        raise RuntimeError("the results depend on the number of workers")
    one, two = (bits / min(seconds[workers]) / 1e6 for workers in (1, 2))
    share = busy / (sum(seconds[1]) + 2 * sum(seconds[2]))
    note = f"by the clock; the workers had their cores {share:.0%} of the time"
    return Row(case, two, "one worker", one, note)


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _advise(bench: Bench, link: str) -> Row:
    """Speeds are bits of trace a second, so the peer's is what the allowance comes to."""
    trace = Trace.from_errors(Channel(link, 1).apply(np.zeros(10**7, np.uint8)))
    allowed = ADVISE_ALLOWANCE / 1e6 / gr_fec.yardsticks(bench)[0]
    start = time.process_time()
    winner = advise(trace, workers=1).candidates[0]
    seconds = time.process_time() - start
    note = f"{seconds:.1f} s of {allowed:.1f} s; BER {trace.error_rate:.1e} to {winner.ber}"
    case = f"advise, 1e7 bits of {link.partition('(')[0]}"
    return Row(case, 10 / seconds, "cc_decoder on 3e9 bits", 10 / allowed, note)


def _memory(bench: Bench) -> Row:
    sizes = []
    for bits in (4 * bench.bits, 128 * bench.bits):
        seen: list[float] = []
        _simulate(3, bits, progress=lambda _, seen=seen: seen.append(resident_megabytes()))
        sizes.append(f"{max(seen):.1f} MB for {bits:.1e} bits")
    return Row("simulate, memory", None, note=", ".join(sizes))
