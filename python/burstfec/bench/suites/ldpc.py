# SPDX-License-Identifier: GPL-3.0-or-later
"""LDPC codes: speed beside gr-fec's Viterbi decoder, in noise and in bursts."""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from ...core.codes import Code
from ...core.items import Array
from ...core.structure import stages_of
from .. import gr_fec
from ..measure import Bench, Row, equals
from ..soft_channels import damaged, gaussian

LONG = "ldpc(n=8192, k=4096)"
SHUFFLED = f"{LONG} | shuffle(size=8192)"
TIMED_BITS = 1 << 20
MOST_FAILED_SHARE = 0.25
BURST_LENGTH = 50

Impairment = Callable[[np.random.Generator, Array], Array]


def clean(_: np.random.Generator, sent: Array) -> Array:
    return sent.astype(np.float32) * 2 - 1


def noise(decibels: float, rate: float = 0.5) -> Impairment:
    return lambda rng, sent: gaussian(decibels, rng, clean(rng, sent), rate)


def bursts(share: float) -> Impairment:
    """Hard bits. Half are wrong in a burst, and 0.5% elsewhere."""
    to_bad = share / (1 - share) / BURST_LENGTH
    model = f"gilbert_elliott(to_bad={to_bad}, to_good={1 / BURST_LENGTH}, p_good=0.005)"
    return lambda rng, sent: damaged(model, rng, sent)


CASES: list[tuple[str, str, Impairment]] = [
    (LONG, "clean", clean),
    (LONG, "4 dB", noise(4)),
    (LONG, "2 dB", noise(2)),
    (LONG, "1.3 dB", noise(1.3)),
    (SHUFFLED, "clean", clean),
    (SHUFFLED, "bursts 15% of the time", bursts(0.15)),
    (SHUFFLED, "bursts 20% of the time", bursts(0.2)),
    ("ldpc(n=2048, k=1024)", "2.5 dB", noise(2.5)),
    ("ldpc(n=5120, k=4096)", "3.5 dB", noise(3.5, 0.8)),
    ("ldpc(n=128, k=64)", "5 dB", noise(5)),
]


def decoding(bench: Bench, code: Code, bits: Array, received: Array) -> tuple[float, str]:
    """The speed, and a note of the work that it took."""
    k = stages_of(code)[0].describe().k
    words = len(bits) // k
    got = code.decode(received)
    wrong = np.count_nonzero((got.bits != bits).reshape(words, k).any(axis=1))
    is_right = wrong <= got.failed_words <= MOST_FAILED_SHARE * words
    speed = bench.call(lambda: code.decode(received), len(bits), lambda _: is_right, received)
    return speed, f"{got.iterations / words:.1f} passes a word; {got.failed_words} of {words} lost"


def on_noise(bench: Bench, spec: str) -> float:
    """The slowest that it gets, since every word takes all the work that the decoder will give."""
    code, words = Code(spec), 16
    values = bench.rng.standard_normal(words * 8192, np.float32)
    return bench.call(
        lambda: code.decode(values), words * 4096, lambda got: got.failed_words == words
    )


def run(bench: Bench) -> Iterator[Row]:
    peer = gr_fec.yardsticks(bench)[0]
    bits = bench.random_bits(min(bench.bits, TIMED_BITS))
    for spec, name, impair in CASES:
        code = Code(spec)
        speed, note = decoding(bench, code, bits, impair(bench.rng, code.encode(bits)))
        yield Row(f"{spec}, {name}", speed, "cc_decoder call", peer, note)
    for spec in (LONG, "ldpc(n=8192, k=4096, bursts=false)"):
        yield Row(f"{spec}, no signal", on_noise(bench, spec), "cc_decoder call", peer)
    code = Code(LONG)
    speed = bench.call(
        lambda: code.encode(bits),
        len(bits),
        lambda sent: equals(bits)(code.decode(sent).bits),
        bits,
    )
    yield Row(f"{LONG}, encoding", speed, "cc_encoder call", gr_fec.encoder_call(bench))
