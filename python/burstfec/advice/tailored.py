# SPDX-License-Identifier: GPL-3.0-or-later
"""Better candidates than its examples would give, for a family whose values need working out."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from .shapes import Shape, fixed, spread

SMALL_FIELDS = {3: 0xB, 4: 0x13, 5: 0x25, 6: 0x43, 7: 0x89, 8: 0x11D}
WIDEST_SYMBOL = 12
FEW_RS_ERRORS, MOST_RS_ERRORS = 96, 512
MOST_RS_WORK = 1 << 23
"""Errors in a word times latency, which the time to simulate a code follows."""
MOST_BCH_CHECKS = 512
SHORT_CYCLIC = (
    *((15, 5), (7, 3), (15, 7), (41, 21), (19, 11), (15, 9), (27, 17), (59, 39), (50, 34)),
    *((63, 44), (63, 48), (67, 54), (63, 51), (103, 88), (131, 119), (169, 155), (255, 239)),
    *((290, 277), (511, 499), (1023, 1010)),
)
K7, K9 = "conv(octal=[171, 133])", "conv(octal=[561, 753])"
VITERBI = (
    (1 / 3, "conv(octal=[133, 171, 165])", "conv(octal=[557, 663, 711])"),
    (1 / 2, K7, K9),
    (2 / 3, f"{K7} | puncture(pattern=2/3)", f"{K9} | puncture(pattern=1110)"),
    (3 / 4, f"{K7} | puncture(pattern=3/4)", f"{K9} | puncture(pattern=111010)"),
    (5 / 6, f"{K7} | puncture(pattern=5/6)"),
    (7 / 8, f"{K7} | puncture(pattern=7/8)"),
)
SHORTEST_SPAN = 12
CCSDS_LDPC = {
    1 / 2: ((8192, 4096), (2048, 1024), (512, 256), (256, 128), (128, 64)),
    2 / 3: ((6144, 4096), (1536, 1024)),
    4 / 5: ((5120, 4096), (1280, 1024)),
}
TURBO_PUNCTURING = {1 / 2: "", 2 / 3: " | puncture(pattern=2/3)", 3 / 4: " | puncture(pattern=3/4)"}
TURBO_STEP, LONGEST_TURBO = 64, 1 << 14
"""Sizes of the shuffle. A longer one gains under a tenth of a decibel."""
LDPC_EFFORT, TURBO_EFFORT = 40, 100

Tailor = Callable[[float, int], Iterator[Shape]]
"""Takes the least rate, and the most bits that a word may have."""
TAILORS: dict[str, Tailor] = {}


def _tailors(family: str) -> Callable[[Tailor], Tailor]:
    return lambda tailor: TAILORS.setdefault(family, tailor)


def _length_for(checks: int, rate: float) -> int:
    return max(checks + 1, math.ceil(checks / (1 - rate) - 1e-9))


def _checks_in(length: int, rate: float) -> int:
    return math.floor(length * (1 - rate) + 1e-9)


def _deep(start: str, effort: float = 1, *, bursts_only: bool = False) -> Shape:
    def spec(size: int) -> str:
        return f"{start}, depth={size})" if size > 1 else f"{start})"

    return Shape(spec, effort, bursts_only)


@_tailors("rs")
def _reed_solomon(rate: float, window: int) -> Iterator[Shape]:
    # On bursts of one length, a word that just holds a whole number of them beats a longer one.
    strengths = {round(errors) for errors in np.geomspace(1, max(1, 127 * (1 - rate)), 14)}
    most = min(MOST_RS_ERRORS, max(FEW_RS_ERRORS, MOST_RS_WORK // window))
    for m in range(3, WIDEST_SYMBOL + 1):
        longest = min(2**m - 1, _length_for(2 * most, rate))
        words = window / (m * longest)
        # Whole words at full length, or shortened so that one more fits the window.
        for n in (longest * (words >= 1), window // (m * math.ceil(words))):
            strengths.add(_checks_in(n, rate) // 2)
    for errors in sorted(strengths - {0}):
        n = _length_for(2 * errors, rate)
        m = max(3, n.bit_length())
        named = n != 2**m - 1 and m < 8
        field = f", field={SMALL_FIELDS[m]:#x}" if named else ""
        effort = 1 + errors / 30 * (m > 8)
        yield _deep(f"rs(n={n}, k={n - 2 * errors}{field}", effort)


@_tailors("bch")
def _bch(rate: float, window: int) -> Iterator[Shape]:
    for m in range(4, min(window.bit_length(), WIDEST_SYMBOL + 2) + 1):
        full = 2**m - 1
        room = min(MOST_BCH_CHECKS, _checks_in(min(full, window), rate))
        roots: set[int] = set()
        for first in range(1, full // 2, 2):
            more = roots | {first * 2**power % full for power in range(m)}
            if len(more) > room:
                break
            roots = more
        n = _length_for(len(roots), rate)
        if n.bit_length() == m:
            yield _deep(f"bch(n={n}, k={n - len(roots)}", 1 + len(roots) / 250)


@_tailors("golay")
def _golay(*_: float) -> Iterator[Shape]:
    # The longer one detects a fourth error, where the perfect code would add more.
    for n in (23, 24):
        yield spread(f"golay(n={n})", n)
        yield fixed(f"golay(n={n})")


@_tailors("cyclic")
def _cyclic(rate: float, _: int) -> Iterator[Shape]:
    for n, k in [(n, k) for n, k in SHORT_CYCLIC if k / n >= rate][:3]:
        yield _deep(f"cyclic(n={n}, k={k}", bursts_only=True)
        # This decoder corrects far more than it guarantees.
        yield _deep(f"cyclic(n={n}, k={k}, decoder=shortest")


@_tailors("fire")
def _fire(rate: float, _: int) -> Iterator[Shape]:
    for burst in (2, 5, 12):
        period = 2 * burst - 1
        checks = period + max(burst, (_length_for(3 * burst, rate) // period).bit_length())
        k = _length_for(checks, rate) - checks
        yield _deep(f"fire(burst={burst}, k={k}", bursts_only=True)


def _by_bits(family: str, rate: float, _: int) -> Iterator[Shape]:
    """Interleaving by bits needs a depth of one more than a multiple of n."""
    n = _length_for(1, rate)
    yield Shape(
        lambda size: f"{family}(n={n}, depth={1 + n * (size - 1)}, interleave=bit)",
        bursts_only=True,
    )


TAILORS |= {name: partial(_by_bits, name) for name in ("iwadare1", "iwadare2", "hsu", "rodgers")}


@_tailors("gallager")
def _gallager(*_: float) -> Iterator[Shape]:
    yield Shape(lambda size: f"gallager(span={size + SHORTEST_SPAN - 1})")
    yield Shape(lambda size: f"gallager(span={size + SHORTEST_SPAN - 1}, hold=40)")


@_tailors("conv")
def _viterbi(rate: float, _window: int) -> Iterator[Shape]:
    usable = [(own, codes) for own, *codes in VITERBI if own >= rate]
    if 1 / 3 < rate <= 1 / 2:
        yield Shape(lambda size: f"conv(termination=tailbiting, frame={24 + 8 * size})", 3)
    for code, effort in zip(usable[0][1] if usable else [], (1.5, 4), strict=False):
        yield fixed(code, effort)
        yield from (spread(code, branches, effort) for branches in (11, 23, 47, 97))

    def inside(code: str, k: int, step: int) -> Shape:
        def spec(size: int) -> str:
            outer = f" | forney(branches=23, step={step * size})" if step else ""
            return f"rs(n=255, k={k}, depth={size}) | {code}{outer}"

        return Shape(spec, 2)

    for own, (code, *_) in usable:
        if 8 <= (checks := _checks_in(255, rate / own) // 2 * 2) <= 96:
            yield from (inside(code, 255 - checks, step) for step in (0, 8))


@_tailors("ldpc")
def _ldpc(rate: float, window: int) -> Iterator[Shape]:
    words = next((words for own, words in CCSDS_LDPC.items() if own >= rate), ())
    for n, k in [(n, k) for n, k in words if n <= window][:1]:
        yield fixed(f"ldpc(n={n}, k={k})", LDPC_EFFORT)

    def shuffled(n: int, k: int) -> Shape:
        return Shape(lambda size: f"ldpc(n={n}, k={k}) | shuffle(size={n * size})", LDPC_EFFORT)

    # The shuffle holds a block at each end, besides the word in the decoder.
    yield from [shuffled(n, k) for n, k in words if 3 * n <= window][:1]


def turbo(rate: float) -> Iterator[Shape]:
    """A short code that is decoded in turns with DQPSK itself."""

    def shuffled(puncturing: str) -> Shape:
        def spec(size: int) -> str:
            bits = min(LONGEST_TURBO, TURBO_STEP * size)
            return f"conv(octal=[7, 5]){puncturing} | shuffle(size={bits}) | dqpsk()"

        return Shape(spec, TURBO_EFFORT)

    yield from [shuffled(stage) for own, stage in TURBO_PUNCTURING.items() if own >= rate][:1]
