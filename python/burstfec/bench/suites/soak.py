# SPDX-License-Identifier: GPL-3.0-or-later
"""Ten billion bits through bursts and slips: no growth, no stall, and right counts."""

from __future__ import annotations

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pmt
from gnuradio import blocks, gr

from ... import burstfec_python as native
from ...runtime.flowgraphs import run_until
from ..measure import Bench, Row
from .memory import resident_megabytes

SPEC = "fire(burst=5, k=265) | matrix(rows=4, cols=279)"
BURST, GUARD = 20, 49_980
SLIP_EVERY = 1 << 21
LONGEST_PAUSE = 30
# Every correctable byte of each word is wrong, which fills the counter soonest.
COUNTING_SPEC, WORD_BYTES, WRONG_BYTES = "rs(n=255, k=127)", 255, 64


class Watch:
    """Notes the memory once the run has settled, and whether the output ever stops."""

    def __init__(self, decoder: Any, settled: int) -> None:
        self._decoder, self._settled = decoder, settled
        self._seen, self._since = 0, time.monotonic()
        self.early = self.late = 0.0

    def stalled(self) -> bool:
        written = self._decoder.nitems_written(0)
        if written > self._seen:
            self._seen, self._since = written, time.monotonic()
            self.late = resident_megabytes()
        if written >= self._settled and not self.early:
            self.early = self.late
        return time.monotonic() - self._since > LONGEST_PAUSE


def run(bench: Bench) -> Iterator[Row]:
    if Path("/proc/self/statm").exists():
        yield through_slips(bench)
    yield counting_corrections(bench)


def through_slips(bench: Bench) -> Row:
    bits = 10**7 if bench.quick else 10**10
    encoder, steady = native.encoder_bb(SPEC), native.decoder_bb(SPEC)
    slipping = native.decoder_bb(SPEC, align=True)
    channel = native.burst_channel_bb(f"bursts(length={BURST}, guard={GUARD}, density=1)")
    channel.set_min_output_buffer(4 * SLIP_EVERY)
    locks = blocks.tag_debug(1, "", "fec_lock")
    locks.set_display(False)
    locks.set_save_all(True)
    graph = gr.top_block()
    source = blocks.vector_source_b(bench.random_bits(100_003), repeat=True)
    graph.connect(source, blocks.head(1, bits), encoder, channel, steady, blocks.null_sink(1))
    graph.connect(channel, blocks.keep_m_in_n(1, SLIP_EVERY - 1, SLIP_EVERY, 0), slipping, locks)

    watch, start = Watch(slipping, bits // 10), time.process_time()
    run_until(graph, watch.stalled)
    seconds = time.process_time() - start

    sent = encoder.nitems_written(0)
    gains = [tag.offset for tag in locks.current_tags() if pmt.to_long(tag.value)]
    checks = {
        "stalled": steady.nitems_written(0) >= bits,
        "miscounted its corrections": abs(steady.corrected_bits() / BURST - sent / (BURST + GUARD))
        <= 1,
        "failed words within its guarantee": steady.failed_words() == 0,
        "missed a slip": len(gains) >= sent // SLIP_EVERY,
        "misplaced a tag": gains == sorted(gains) and gains[-1] > bits - 3 * SLIP_EVERY,
    }
    for fault, held in checks.items():
        if not held:
            raise RuntimeError(f"the soak {fault}")
    note = (
        f"{watch.early:.1f} MB after {bits // 10:.0e} bits, {watch.late:.1f} MB after {bits:.0e}; "
        f"{steady.corrected_bits():,} bits corrected; {len(gains):,} locks, last at {gains[-1]:,}"
    )
    return Row("encoder, bursts, slips, two decoders", bits / seconds / 1e6, note=note)


def counting_corrections(bench: Bench) -> Row:
    words = 1000 if bench.quick else 8_500_000
    damaged_zeros = [0xFF] * WRONG_BYTES + [0] * (WORD_BYTES - WRONG_BYTES)
    source = blocks.vector_source_b(damaged_zeros, repeat=True)
    decoder, graph = native.decoder_bb(COUNTING_SPEC, packed=True), gr.top_block()
    graph.connect(source, blocks.head(1, words * WORD_BYTES), decoder, blocks.null_sink(1))

    start = time.process_time()
    graph.run()
    seconds = time.process_time() - start

    counted, made = decoder.corrected_bits(), words * WRONG_BYTES * 8
    if counted != made:
        raise RuntimeError(f"the soak counted {counted:,} corrections of {made:,}")
    speed = 8 * decoder.nitems_written(0) / seconds / 1e6
    return Row("every word damaged to the limit", speed, note=f"{counted:,} bits corrected")
