# SPDX-License-Identifier: GPL-3.0-or-later
"""Turbo DQPSK: its speed beside gr-fec's Viterbi decoder, and the frames that it loses."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.codes import Code
from ...core.items import Array
from .. import gr_fec
from ..measure import Bench, Row
from .memory import resident_megabytes

TURBO = "conv(octal=[7, 5]) | shuffle(size=16384) | dqpsk()"
PUNCTURED = "conv(octal=[7, 5]) | puncture(pattern=3/4) | shuffle(size=16384) | dqpsk()"
CLASSIC = "rs(n=255, k=223, depth=4) | conv() | matrix(rows=1024, cols=16) | dqpsk"
FULL_FRAME = 8190


@dataclass(frozen=True)
class Path:
    """A channel of random gain and phase. Angles are degrees a symbol."""

    snr_db: float
    wander: float = 1
    drift: float = 0
    impulse_share: float = 0
    """Of the time, in which the noise is 15 dB up: 100 symbols at a stretch."""
    fade_share: float = 0
    """Of the frame, in which the signal is gone: all at one stretch."""

    def apply(self, sent: Array, rng: np.random.Generator) -> Array:
        count = len(sent)
        steps = np.radians(self.drift + self.wander * rng.standard_normal(count))
        signal = sent * np.exp(1j * (np.cumsum(steps) + rng.uniform(0, 2 * np.pi)))
        noise = (
            rng.standard_normal(2 * count).view(complex) * (10 ** (-self.snr_db / 10) / 2) ** 0.5
        )
        stretches = -(-count // 100)
        loud = rng.permutation(stretches) < round(self.impulse_share * stretches)
        noise[loud.repeat(100)[:count]] *= 10 ** (15 / 20)
        faded = int(self.fade_share * count)
        signal[rng.integers(count - faded) :][:faded] = 0
        return np.asarray((signal + noise) * 10 ** rng.uniform(-3, 3), np.complex64)


LOSSES = [
    ("noise", TURBO, FULL_FRAME, Path(1.3)),
    ("noise", TURBO, FULL_FRAME, Path(1.7)),
    ("noise", TURBO, 1022, Path(2)),
    ("noise", TURBO, 288, Path(3)),
    ("wander of 6 degrees", TURBO, FULL_FRAME, Path(2, wander=6)),
    ("offset of 5% of the symbol rate", TURBO, FULL_FRAME, Path(2, drift=18)),
    ("impulses a fifth of the time", TURBO, FULL_FRAME, Path(4, impulse_share=0.2)),
    ("a fade of 30% of the frame", TURBO, FULL_FRAME, Path(7, fade_share=0.3)),
    ("rate 3/4", PUNCTURED, 12286, Path(4.5)),
    ("Reed-Solomon and K=7", f"{CLASSIC}(iterations=40)", 7136, Path(3)),
    ("the same, not iterated", f"{CLASSIC}(detection=differential)", 7136, Path(5)),
]


def frames_over(
    bench: Bench, code: Code, bits: int, path: Path, count: int
) -> Iterator[tuple[Array, Array]]:
    for _ in range(count):
        data = bench.random_bits(bits)
        yield data, path.apply(code.encode(data), bench.rng)


def speed_at(bench: Bench, snr_db: float) -> float:
    code = Code(TURBO)
    frames = list(frames_over(bench, code, FULL_FRAME, Path(snr_db), 4 if bench.quick else 100))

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
            decoder.process(Path(4).apply(sent, bench.rng))
        sizes.append(resident_megabytes())
    return Row(
        "an endless stream",
        None,
        note=f"memory {sizes[-1] / sizes[0]:.3f}x at ten times the length",
    )


def run(bench: Bench) -> Iterator[Row]:
    yield memory_row(bench)
    theirs, _ = gr_fec.yardsticks(bench)
    for snr_db, target in ((2, 0.03), (5, None), (10, 0.3)):
        speed = speed_at(bench, snr_db)
        note = f"{speed / theirs:.3f}x"
        yield Row(f"Es/N0 {snr_db} dB", speed, "cc_decoder call", theirs, target, note)
    for name, spec, bits, path in LOSSES:
        code, count = Code(spec), 2 if bench.quick else 500 if bits > 2000 else 5000
        lost = passes = 0
        for data, received in frames_over(bench, code, bits, path, count):
            got = code.decode(received, length=bits)
            lost += not np.array_equal(got.bits, data)
            passes += got.iterations
        note = f"{lost} of {count} frames lost, {passes / count:.1f} passes each"
        yield Row(f"{name}, {bits} bits, {path.snr_db} dB", None, note=note)
