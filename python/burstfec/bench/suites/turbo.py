# SPDX-License-Identifier: GPL-3.0-or-later
"""Turbo DQPSK: its speed beside gr-fec's Viterbi decoder, and the frames that it loses."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...core.codes import Code
from ...core.items import Array
from .. import gr_fec
from ..measure import Bench, Row
from ..soft_channels import damaged
from .memory import resident_megabytes

TURBO = "conv(octal=[7, 5]) | shuffle(size=16384) | dqpsk()"
PUNCTURED = "conv(octal=[7, 5]) | puncture(pattern=3/4) | shuffle(size=16384) | dqpsk()"
CLASSIC = "rs(n=255, k=223, depth=4) | conv() | matrix(rows=1024, cols=16) | dqpsk"
FULL_FRAME = 8190

WANDER = "drift(phase_noise_deg=1)"
# With the noise of 4 dB, these are 15 dB above it.
IMPULSES = f"{WANDER} | impulses(length=100, guard=0, jitter=800, power_db=10.86)"
FADE = f"{WANDER} | fades(length=2458, guard=5735, depth_db=200)"
OFFSET = "drift(offset=0.05, phase_noise_deg=1)"
LOSSES = [
    ("noise", TURBO, FULL_FRAME, WANDER, 1.3),
    ("noise", TURBO, FULL_FRAME, WANDER, 1.7),
    ("noise", TURBO, 1022, WANDER, 2),
    ("noise", TURBO, 288, WANDER, 3),
    ("wander of 6 degrees", TURBO, FULL_FRAME, "drift(phase_noise_deg=6)", 2),
    ("offset of 5% of the symbol rate", TURBO, FULL_FRAME, OFFSET, 2),
    ("impulses a fifth of the time", TURBO, FULL_FRAME, IMPULSES, 4),
    ("a fade of 30% of the frame", TURBO, FULL_FRAME, FADE, 7),
    ("rate 3/4", PUNCTURED, 12286, WANDER, 4.5),
    ("Reed-Solomon and K=7", f"{CLASSIC}(iterations=40)", 7136, WANDER, 3),
    ("the same, not iterated", f"{CLASSIC}(detection=differential)", 7136, WANDER, 5),
]


def heard(bench: Bench, sent: Array, path: str, snr_db: float) -> Array:
    """At a random gain and phase, and from a random moment of the path's bursts."""
    gain = 10 ** bench.rng.uniform(-3, 3) * np.exp(2j * np.pi * bench.rng.random())
    late = np.pad(sent, (bench.rng.integers(len(sent)), 0))
    received = damaged(f"{path} | awgn(snr_db={snr_db})", bench.rng, late)
    return received[-len(sent) :] * np.complex64(gain)


def frames_over(
    bench: Bench, code: Code, bits: int, path: str, snr_db: float, count: int
) -> Iterator[tuple[Array, Array]]:
    for _ in range(count):
        data = bench.random_bits(bits)
        yield data, heard(bench, code.encode(data), path, snr_db)


def speed_at(bench: Bench, snr_db: float) -> float:
    code = Code(TURBO)
    frames = list(frames_over(bench, code, FULL_FRAME, WANDER, snr_db, 4 if bench.quick else 100))

    def nearly_all(got: list[Array]) -> bool:
        right = [np.array_equal(bits, data) for bits, (data, _) in zip(got, frames, strict=True)]
        return bool(np.mean(right) >= 0.99)

    def decode() -> list[Array]:
        return [code.decode(received).bits for _, received in frames]

    return bench.call(decode, FULL_FRAME * len(frames), nearly_all)


def memory_row(bench: Bench) -> Row:
    code = Code(TURBO)
    encoder, decoder, sizes = code.encoder(), code.decoder(), []
    for _ in range(10):
        for _ in range(bench.bits >> 17):
            sent = encoder.process(bench.random_bits(1 << 15))
            decoder.process(heard(bench, sent, WANDER, 4))
        sizes.append(resident_megabytes())
    return Row(
        "an endless stream",
        None,
        note=f"memory {sizes[-1] / sizes[0]:.3f}x at ten times the length",
    )


def run(bench: Bench) -> Iterator[Row]:
    yield memory_row(bench)
    theirs, _ = gr_fec.yardsticks(bench)
    for level in (2, 5, 10):
        yield Row(f"Es/N0 {level} dB", speed_at(bench, level), "cc_decoder call", theirs)
    for name, spec, bits, path, snr_db in LOSSES:
        code, count = Code(spec), 2 if bench.quick else 500 if bits > 2000 else 5000
        lost = passes = 0
        for data, received in frames_over(bench, code, bits, path, snr_db, count):
            got = code.decode(received, length=bits)
            lost += not np.array_equal(got.bits, data)
            passes += got.iterations
        note = f"{lost} of {count} frames lost, {passes / count:.1f} passes each"
        yield Row(f"{name}, {bits} bits, {snr_db} dB", None, note=note)
