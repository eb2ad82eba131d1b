# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes worth trying at a given rate and latency."""

from __future__ import annotations

import bisect
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..burstfec_python import Chain, SpecError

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
BURST_ONLY = ("cyclic", "fire", "hagelbarger", "bpm", "iwadare1", "iwadare2", "hsu", "rodgers")
SHORTLISTED_BURST_CODES = 5


class Shape(NamedTuple):
    """Specs whose latency and burst length grow in step with a size, from 1."""

    spec: Callable[[int], str]
    effort: float = 1
    """Roughly, the time to simulate it, where most codes take 1."""


@dataclass(frozen=True)
class Design:
    spec: str
    family: str
    rate: float
    latency: int
    burst: int
    """Guaranteed wherever it falls, or 0."""
    guard: int
    effort: float


@lru_cache(maxsize=1 << 14)
def design_of(spec: str, effort: float = 1) -> Design | None:
    """None if the values are beyond the family's limits."""
    try:
        chain = Chain(spec)
    except SpecError:
        return None
    burst, guard, _, alignment = chain.guarantee or (0, 0, 0, 1)
    family = "+".join(s.family for s in chain.stages if s.family not in ("forney", "puncture"))
    return Design(spec, family, chain.rate, chain.latency, burst * (alignment == 1), guard, effort)


def _length_for(checks: int, rate: float) -> int:
    return max(checks + 1, math.ceil(checks / (1 - rate) - 1e-9))


def _checks_in(length: int, rate: float) -> int:
    return math.floor(length * (1 - rate) + 1e-9)


def _fixed(spec: str, effort: float = 1) -> Shape:
    return Shape(lambda _: spec, effort)


def _deep(start: str, effort: float = 1) -> Shape:
    return Shape(lambda size: f"{start}, depth={size})" if size > 1 else f"{start})", effort)


def _spread(code: str, branches: int, effort: float = 1) -> Shape:
    return Shape(lambda size: f"{code} | forney(branches={branches}, step={size})", effort)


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
    if rate <= 12 / 23:
        yield _spread("golay(n=23)", 23)
        yield _fixed("golay(n=23)")


def _cyclic(rate: float) -> Iterator[Shape]:
    for n, k in [(n, k) for n, k in SHORT_CYCLIC if k / n >= rate][:3]:
        yield _deep(f"cyclic(n={n}, k={k}")
        yield _deep(f"cyclic(n={n}, k={k}, decoder=shortest")
    for burst in (2, 5, 12):
        period = 2 * burst - 1
        checks = period + max(burst, (_length_for(3 * burst, rate) // period).bit_length())
        yield _deep(f"fire(burst={burst}, k={_length_for(checks, rate) - checks}")


def _burst_convolutional(rate: float) -> Iterator[Shape]:
    n = _length_for(1, rate)

    def by_bits(name: str) -> Shape:
        return Shape(lambda size: f"{name}(n={n}, depth={1 + n * (size - 1)}, interleave=bit)")

    yield from map(by_bits, ("iwadare1", "iwadare2", "hsu", "rodgers"))
    yield Shape(lambda size: f"hagelbarger(n={n}, spread={size})")
    if n > 2:
        yield Shape(lambda size: f"bpm(n={n}, depth={size})")
    else:
        yield Shape(lambda size: f"diffuse(spread={size + 1})")
        yield Shape(lambda size: f"gallager(span={size + 11})")
        yield Shape(lambda size: f"gallager(span={size + 11}, hold=40)")
    if rate <= 1 / 3:
        yield Shape(lambda size: f"sullivan(span={size + 11})")


def _viterbi(rate: float) -> Iterator[Shape]:
    usable = [(own, codes) for own, *codes in VITERBI if own >= rate]
    if 1 / 3 < rate <= 1 / 2:
        yield Shape(lambda size: f"conv(termination=tailbiting, frame={24 + 8 * size})", 3)
    for code, effort in zip(usable[0][1] if usable else [], (1.5, 4), strict=False):
        yield _fixed(code, effort)
        yield from (_spread(code, branches, effort) for branches in (11, 23, 47, 97))

    def inside(code: str, k: int, step: int) -> Shape:
        def spec(size: int) -> str:
            spread = f" | forney(branches=23, step={step * size})" if step else ""
            return f"rs(n=255, k={k}, depth={size}) | {code}{spread}"

        return Shape(spec, 2)

    for own, (code, *_) in usable:
        if 8 <= (checks := _checks_in(255, rate / own) // 2 * 2) <= 96:
            yield from (inside(code, 255 - checks, step) for step in (0, 8))


def _shapes(rate: float, window: int) -> Iterator[Shape]:
    yield from _reed_solomon(rate, window)
    yield from _bch(rate, window)
    yield from _cyclic(rate)
    yield from _burst_convolutional(rate)
    yield from _viterbi(rate)


def _sized(shape: Shape, size: int) -> Design | None:
    return design_of(shape.spec(size), shape.effort)


def _largest_size(shape: Shape, rate: float, latency: int) -> int:
    """That keeps within the limits, or 0."""

    def fits(size: int) -> bool:
        design = _sized(shape, size)
        return design is not None and design.latency <= latency and design.rate >= rate

    first, second = _sized(shape, 1), _sized(shape, 2)
    if first is None or not fits(1):
        return 0
    if second is None or second.latency == first.latency:
        return 1
    size = 1 + (latency - first.latency) // (second.latency - first.latency)
    return size if fits(size) else bisect.bisect(range(1, size), False, key=lambda s: not fits(s))


def filling(rate: float, latency: int) -> list[Design]:
    """Each shape as strong as the limits allow, less the burst codes with the least guarantees."""
    found = {}
    for shape in _shapes(rate, latency):
        if (size := _largest_size(shape, rate, latency)) and (design := _sized(shape, size)):
            found[design.spec] = design
    # The shortest-burst decoder corrects far more than it guarantees.
    rivals = [d for d in found.values() if d.family in BURST_ONLY and "shortest" not in d.spec]
    for weak in sorted(rivals, key=lambda design: -design.burst)[SHORTLISTED_BURST_CODES:]:
        del found[weak.spec]
    return list(found.values())


def gallager_rate(burst: int, guard: int) -> float:
    """No code above this rate corrects all such bursts."""
    return (guard - burst) / (guard + burst)


def guaranteeing(burst: int, guard: int, rate: float, latency: int) -> list[Design]:
    """Codes within the limits that correct all such bursts, by falling rate."""
    least = max(1e-4, 1 - gallager_rate(burst, guard))
    if least > 1 - rate:
        return []
    near = min(1 - rate, 2 * least)
    found = {}
    for spare in {
        *np.geomspace(least, near, 30).tolist(),
        *np.geomspace(near, 1 - rate, 8).tolist(),
    }:
        for shape in _shapes(1 - spare, min(latency, guard + 1)):
            design = _just_enough(shape, _largest_size(shape, rate, latency), burst)
            if design is not None and design.guard <= guard:
                found[design.spec] = design
    return sorted(found.values(), key=lambda d: (-d.rate, d.latency, -d.burst, len(d.spec), d.spec))


def _just_enough(shape: Shape, largest: int, burst: int) -> Design | None:
    def reach(size: int) -> int:
        design = _sized(shape, size)
        return design.burst if design else 0

    if largest == 0 or reach(largest) < burst:
        return None
    return _sized(shape, 1 + bisect.bisect_left(range(1, largest), burst, key=reach))
