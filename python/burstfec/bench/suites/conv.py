# SPDX-License-Identifier: GPL-3.0-or-later
"""Convolutional decoders against gr-fec and gr-trellis, on the same noise."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from gnuradio import digital, fec, trellis

from ... import burstfec_python as native
from ...core.codes import Code
from ...core.items import Array
from .. import gr_fec
from ..measure import Bench, Row
from ..soft_channels import fades, gaussian, hard_bursts

K7 = f"conv(polys={gr_fec.POLYS}, frame={gr_fec.FRAME}, decoder=%s)"
OTHER_CODES = {
    "K=3, rate 1/2": [0o7, 0o5],
    "K=5, rate 1/2": [0o23, 0o33],
    "K=7, rate 1/3": [0o133, 0o171, 0o165],
    "K=7, rate 1/4": [0o133, 0o171, 0o145, 0o133],
    "K=9, rate 1/2": [0o561, 0o753],
    "K=9, rate 1/3": [0o557, 0o663, 0o711],
}
TIMED_BITS = 1 << 20
SHORT_FRAME = 2048
TABLE_DECODERS = "full full_feedback second_lookup fractional leading_one soft_table"

Impairment = Callable[[np.random.Generator, Array], Array]


CHANNELS: dict[str, Impairment] = {
    **{f"{decibels} dB": partial(gaussian, decibels) for decibels in (3, 4.5, 6, 8, 10)},
    "fades": fades,
    "hard bursts": hard_bursts,
}


class ErrorMeter:
    """A check that keeps the error rate. gr-fec strands the last frames, so they are left out."""

    def __init__(self, bits: Array) -> None:
        self._bits = bits[: -2 * gr_fec.FRAME]
        self.rate = 1.0

    def __call__(self, got: Array) -> bool:
        if len(got) >= len(self._bits):
            self.rate = float(np.mean(got[: len(self._bits)] != self._bits))
        return self.rate < 0.02

    def __str__(self) -> str:
        return f"{self.rate:.2e}" if self.rate else "0"


def antipodal(code: Code, bits: Array) -> Array:
    sent: Array = code.encode(bits)
    return sent.astype(np.float32) * 2 - 1


def call(bench: Bench, code: Code, received: Array, bits: Array) -> tuple[float, ErrorMeter]:
    """The error rate is that of all the data. The speed is for a part that the cache can hold,
    as it holds the buffers of the peers."""
    errors = ErrorMeter(bits)
    is_right = errors(code.decode(received).bits)
    count = min(len(bits), TIMED_BITS)
    part = received[: code.encoded_length(count)]
    return bench.call(lambda: code.decode(part), count, lambda _: is_right, part), errors


def against_gr_fec(bench: Bench, bits: Array) -> Iterator[Row]:
    auto, viterbi = Code(K7 % "auto"), Code(K7 % "viterbi")
    sent = antipodal(auto, bits)
    for name, channel in CHANNELS.items():
        soft = channel(bench.rng, sent)
        theirs, ours = ErrorMeter(bits), ErrorMeter(bits)
        peer = gr_fec.decoder_call(bench, soft, len(bits), theirs)
        for label, code in (("viterbi", viterbi), ("auto", auto)):
            speed, errors = call(bench, code, soft, bits)
            note = f"BER {errors}; peer {theirs}"
            yield Row(f"K=7, {name}, {label}", speed, "cc_decoder call", peer, note)
        peer = gr_fec.decoder_graph(bench, soft, len(bits), theirs)
        speed = bench.graph(
            lambda: [native.decoder_fb(auto)], soft, np.uint8, len(bits), ours
        ).graph
        note = f"BER {ours}; peer {theirs}"
        yield Row(f"K=7, {name}, flowgraph", speed, "extended_decoder", peer, note)


def harder_work(bench: Bench, bits: Array) -> Iterator[Row]:
    """cc_decoder keeps its usual frames and its K=7, so it is only a yardstick here."""
    theirs = ErrorMeter(bits)
    soft = gaussian(3, bench.rng, antipodal(Code(K7 % "auto"), bits))
    peer = gr_fec.decoder_call(bench, soft, len(bits), theirs)

    sent = antipodal(Code(f"conv(polys={gr_fec.POLYS}, frame={SHORT_FRAME})"), bits)
    frames = list(gaussian(3, bench.rng, sent).reshape(len(bits) // SHORT_FRAME, -1))
    timed = frames[: TIMED_BITS // SHORT_FRAME]
    code, errors = Code(f"conv(polys={gr_fec.POLYS})"), ErrorMeter(bits)
    is_right = errors(np.concatenate([code.decode(frame).bits for frame in frames]))
    speed = bench.call(
        lambda: [code.decode(frame) for frame in timed],
        len(timed) * SHORT_FRAME,
        lambda _: is_right,
    )
    case = f"K=7, 3 dB, a Python call for each {SHORT_FRAME:,} bits"
    yield Row(case, speed, "cc_decoder call", peer, note=f"BER {errors}; peer {theirs}")

    # Our decoder object in the block that runs cc_decoder, which hands it a frame at a time.
    speed = bench.graph(
        lambda: [fec.decoder(native.fec_decoder(code, SHORT_FRAME), 4, 1)],
        np.concatenate(frames),
        np.uint8,
        len(bits),
        errors,
    ).work
    case = f"K=7, 3 dB, FEC API frames of {SHORT_FRAME:,} bits"
    yield Row(case, speed, "cc_decoder call", peer, f"BER {errors}; peer {theirs}")

    code = Code(f"conv(octal=[561, 753], frame={gr_fec.FRAME})")
    speed, errors = call(bench, code, gaussian(3, bench.rng, antipodal(code, bits)), bits)
    yield Row("K=9, 3 dB, auto", speed, "cc_decoder call", peer, f"BER {errors}; peer {theirs}")


def gr_trellis_decoder(polys: list[int], steps: int) -> list[Any]:
    n = len(polys)
    points = [2.0 * (block >> bit & 1) - 1 for block in range(1 << n) for bit in range(n)[::-1]]
    machine = trellis.fsm(1, n, polys)
    return [trellis.viterbi_combined_fb(machine, steps, 0, 0, n, points, digital.TRELLIS_EUCLIDEAN)]


def against_gr_trellis(bench: Bench, bits: Array) -> Iterator[Row]:
    # gr-trellis is slow, so it gets only the start of the data.
    frames = 4 if bench.quick else 12
    for name, polys in OTHER_CODES.items():
        code = Code(f"conv(octal=[{', '.join(map(oct, polys))}], frame={gr_fec.FRAME})")
        soft = gaussian(3, bench.rng, antipodal(code, bits), 1 / len(polys))
        speed, errors = call(bench, code, soft, bits)
        steps = code.encoded_length(gr_fec.FRAME) // len(polys)
        start = bits[: frames * gr_fec.FRAME]
        theirs = ErrorMeter(start)

        def check(got: Array, steps: int = steps, meter: ErrorMeter = theirs) -> bool:
            return meter(got.reshape(-1, steps)[:, : gr_fec.FRAME].ravel())

        make = partial(gr_trellis_decoder, polys, steps)
        peer = bench.graph(make, soft[: frames * steps * len(polys)], np.uint8, len(start), check)
        note = f"BER {errors}; peer {theirs} on the first {len(start):,} bits"
        yield Row(f"{name}, 3 dB", speed, "gr-trellis call", peer.work, note)


def other_decoders(bench: Bench, bits: Array) -> Iterator[Row]:
    peer = gr_fec.yardsticks(bench)[0]
    soft = gaussian(7, bench.rng, antipodal(Code(K7 % "auto"), bits))
    for decoder in ("auto", *TABLE_DECODERS.split()):
        hard = decoder != "soft_table"
        received = (soft > 0).astype(np.uint8) if hard else soft
        speed, errors = call(bench, Code(K7 % decoder), received, bits)
        case = f"K=7, 7 dB, {decoder}{', hard bits' * hard}"
        yield Row(case, speed, "cc_decoder call", peer, note=f"BER {errors}")
    punctured = Code(f"{K7 % 'auto'} | puncture(pattern=3/4)")
    soft = gaussian(4, bench.rng, antipodal(punctured, bits), 3 / 4)
    speed, errors = call(bench, punctured, soft, bits)
    yield Row("K=7, rate 3/4, 4 dB", speed, "cc_decoder call", peer, note=f"BER {errors}")


def run(bench: Bench) -> Iterator[Row]:
    bits = bench.random_bits(max(bench.bits // 2, 16 * gr_fec.FRAME))
    yield from against_gr_fec(bench, bits)
    yield from harder_work(bench, bits)
    yield from against_gr_trellis(bench, bits)
    yield from other_decoders(bench, bits)
