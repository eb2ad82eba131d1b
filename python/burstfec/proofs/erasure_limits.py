# SPDX-License-Identifier: GPL-3.0-or-later
"""The longest run of erasures that the last code of a chain can always fill.

Each word is laid out in the order of the air, and searched for the shortest stretch that it
cannot spare. Any part of a stretch that is filled is filled too.
"""

from __future__ import annotations

import math
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..burstfec_python import Placement, spec_values
from ..core.codes import Code
from ..core.items import Array
from ..core.structure import Stage, chain_of, stages_of
from .claims import Claim
from .spreading import Tolerance, period, spreads, wire_positions

MOST_BITS = 1 << 19
"""In one repetition of the words and the interleavers. For LDPC, a proof then takes a minute."""
MOST_MATRIX_BITS = 1 << 25
MOST_ROW_SUMS = 1 << 21
"""Each of these two takes about a second."""


class TooLargeError(ValueError):
    """The proof would take too long."""


class Limit(NamedTuple):
    longest: int
    start: int
    """Where a run of one more is not filled."""
    frame: int
    """Channel bits of a frame that holds that place."""
    guard: int
    period: int
    """After so many bits the code and its interleavers repeat."""
    method: str


def ends_in_ldpc(code: Code) -> bool:
    """Whether the last code of a chain is an LDPC code, with only interleavers after it."""
    return not code.sends_symbols and [each.family for each in _from_last(code)[:1]] == ["ldpc"]


def erasure_limit(code: Code) -> Limit | None:
    """In bits ahead of any dqpsk(). What the last code fills never reaches those before it."""
    stages = _from_last(code)
    if not stages or not chain_of(code).uses_soft or not chain_of(stages[0].spec).uses_soft:
        return None
    last, *interleavers = stages
    if last.family == "ldpc":
        return _by_peeling(last, interleavers)
    if last.family == "rs":
        return _by_symbols(last, interleavers)
    if last.describe().syndrome:
        return _of_sliding_code(last, interleavers)
    return _of_block_code(last, interleavers) if last.protection.word else None


def proof_by_spreading(code: Code, claim: Claim) -> str | None:
    """Where the whole is too large: the interleavers leave only runs that the code alone fills."""
    last, *interleavers = _from_last(code)
    alone = Code(last.spec)
    limit = erasure_limit(alone) if interleavers and all(map(period, interleavers)) else None
    if not limit:
        return None
    # Runs that lie further apart than a check reaches are solved apart.
    own = Claim(limit.longest, max(alone.latency + 2 * limit.period, 2 * limit.longest))
    proof = spreads(interleavers, Tolerance(own, last.protection.word, 0, 1), claim).proof
    return proof and f"{limit.method}, {proof}"


def _from_last(code: Code) -> list[Stage]:
    stages = stages_of(code)[: -1 if code.sends_symbols else None]
    stages = [stage for stage in stages if not stage.describe().keeps_errors]
    last = max((i for i, stage in enumerate(stages) if _period(stage) is None), default=None)
    return [] if last is None else stages[last:]


def _period(stage: Stage) -> int | None:
    return int(spec_values(stage.spec)["size"]) if stage.family == "shuffle" else period(stage)


def _repetition(interleavers: Sequence[Stage], bits: int) -> int:
    length = math.lcm(bits, *(_period(stage) or 1 for stage in interleavers))
    if interleavers and max(length, _latency(interleavers) // 2) > MOST_BITS:
        raise TooLargeError(
            f"the proof covers interleavers that line up with the words within {MOST_BITS:,} bits; "
            "use a smaller one, whose size is a multiple of n"
        )
    return length


def _latency(interleavers: Sequence[Stage]) -> int:
    return sum(Code(stage.spec).latency for stage in interleavers)


def _air_times(interleavers: Sequence[Stage], count: int) -> Array:
    if not interleavers:
        return np.arange(count)
    return wire_positions(" | ".join(stage.spec for stage in interleavers), count)


def _words(stage: Stage, interleavers: Sequence[Stage]) -> tuple[Array, int]:
    """When each bit is sent: a row for each word, until the order repeats. And the bits in all."""
    made_of, block = stage.describe(), stage.protection.word or stage.describe().n
    depth, width = getattr(made_of, "depth", 1), getattr(made_of, "symbol_bits", 1)
    length = _repetition(interleavers, block)
    if not interleavers:
        place = np.arange(block // depth)
        return (place // width * depth * width + place % width)[None, :], length
    times = _air_times(interleavers, length)
    if depth > 1:
        times = times.reshape(length // block, -1, depth, width).swapaxes(1, 2)
    return times.reshape(-1, block // depth), length


def _shortest(words: Array, stretches: Iterator[Array], length: int, method: str) -> Limit:
    """Each of `stretches` has the first and last times of what a word cannot spare."""
    first, last = np.concatenate([*stretches], axis=1)
    best = np.lexsort((first, last - first))[0]
    longest, guard = int(last[best] - first[best]), int(np.ptp(words, axis=1).max())
    return Limit(
        longest, int(first[best]), max(length, int(words.max()) + 1), guard, length, method
    )


def _by_symbols(stage: Stage, interleavers: Sequence[Stage]) -> Limit:
    """Any n - k symbols of a Reed-Solomon word can be solved for."""
    made_of = stage.describe()
    most = max(made_of.errors, int(spec_values(stage.spec)["erasures"]))
    words, length = _words(stage, interleavers)

    def stretches(times: Array) -> Array:
        order = np.argsort(times)
        # A symbol that is met twice counts twice, which errs on the safe side.
        met = np.flatnonzero(np.diff(order // made_of.symbol_bits, prepend=-1))
        places = times[order]
        return np.stack([places[met[1 : len(met) - most + 1] - 1], places[met[most:]]])

    method = "a count of the symbols that any run can touch"
    return _shortest(words, map(stretches, words), length, method)


def _of_block_code(stage: Stage, interleavers: Sequence[Stage]) -> Limit:
    row = Code(re.sub(r"\bdepth=\d+", "depth=1", stage.spec))
    words, length = _words(stage, interleavers)
    k = chain_of(row).decoded_length(words.shape[1])
    checks, g = words.shape[1] - k, int(getattr(stage.describe(), "generator", "0"), 0)
    if k * words.shape[1] > MOST_MATRIX_BITS and g >> checks == 1 and (np.diff(words) > 0).all():
        # The words of a cyclic code are the multiples of g, so g itself is the shortest.
        spans = (np.stack([times[:-checks], times[checks:]]) for times in words)
        return _shortest(words, spans, length, "the degree of the generator")
    return _by_rank(_generator(row, k, np.arange(k)), words, length)


def _of_sliding_code(stage: Stage, interleavers: Sequence[Stage]) -> Limit:
    """Its word is a frame of one of the codes that take turns, long enough for every phase."""
    alone, design = Code(stage.spec), stage.describe().syndrome
    assert design is not None
    n, k, stride = design.n, design.n - len(design.parity_lanes), design.stride
    length = _repetition(interleavers, n * stride)
    steps = (length + _latency(interleavers) + 2 * alone.latency) // (n * stride) + 2
    own = (np.arange(steps)[:, None] * k * stride + np.arange(k)).ravel()
    generator = _generator(alone, steps * k * stride, own)
    places = np.flatnonzero(generator.any(axis=0))
    # The two codes of a pair take turns by two bits.
    turn = 2 if stage.describe().placement == Placement.BY_PAIRS else n
    sent = places + turn * np.arange(stride)[:, None]
    words = _air_times(interleavers, int(sent.max()) + 1)[sent]
    found = _by_rank(generator[:, places], words, length)
    return found._replace(frame=max(found.frame, generator.shape[1]), guard=0)


def _generator(code: Code, bits: int, information: Array) -> Array:
    """What the encoder changes in a frame of so many `bits`, for each bit of `information`."""
    if len(information) * code.encoded_length(bits) > MOST_MATRIX_BITS:
        raise TooLargeError
    place, zero = np.arange(bits), code.encode(np.zeros(bits, np.uint8))
    return np.stack([code.encode((place == bit).view(np.uint8)) ^ zero for bit in information])


def _by_rank(generator: Array, words: Array, length: int) -> Limit:
    """Erasures have one solution unless a codeword lies within them."""
    spans: dict[bytes, Array] = {}
    budget = iter(range(MOST_ROW_SUMS))

    def stretches(times: Array) -> Array:
        order = np.argsort(times)
        if (key := order.tobytes()) not in spans:
            if (len(spans) + 1) * generator.size > MOST_MATRIX_BITS:
                raise TooLargeError
            spans[key] = order[_minimal_spans(generator.take(order, axis=1), budget)]
        return times[spans[key]]

    return _shortest(words, map(stretches, words), length, "a rank test on the encoder's words")


def _minimal_spans(generator: Array, budget: Iterator[int]) -> Array:
    """The ends of each row, once no two start or end together (Kschischang and Sorokine, 1995).

    Every codeword then covers the span of some row.
    """

    def reduce(rows: list[int], lead: Callable[[int], int]) -> dict[int, int]:
        pivots: dict[int, int] = {}
        for row in rows:
            for _ in budget:
                if (pivot := pivots.setdefault(lead(row), row)) is row:
                    break
                row ^= pivot
            else:
                raise TooLargeError
        return pivots

    def start(row: int) -> int:
        return (row & -row).bit_length()

    packed = np.packbits(generator, axis=1, bitorder="little")
    by_start = reduce([int.from_bytes(row.tobytes(), "little") for row in packed], start)
    by_end = reduce([by_start[at] for at in sorted(by_start, reverse=True)], int.bit_length)
    return np.array([[*map(start, by_end.values())], [*by_end]]) - 1


def _by_peeling(stage: Stage, interleavers: Sequence[Stage]) -> Limit:
    """Where no bit is wrong, an LDPC decoder solves each check that has one unknown bit.

    Whether that ends with every bit known depends only on which bits were erased.
    """
    alone = Code(stage.spec)
    words, length = _words(stage, interleavers)

    def stretches() -> Iterator[Array]:
        shortest = int(words.max()) + 2
        for times in words:
            if found := _Word(alone, times).shortest_unfilled(shortest):
                shortest, start = found
                yield np.array([[start], [start + shortest - 1]])

    return _shortest(words, stretches(), length, "every burst of erasures, through the decoder")


class _Word:
    """One word, with its bits numbered in their order on the air."""

    def __init__(self, code: Code, times: Array) -> None:
        self._code = code
        self._order = np.argsort(times)
        self._times = times[self._order]

    def shortest_unfilled(self, limit: int) -> tuple[int, int] | None:
        """The length and start of the shortest burst that loses it, if that is below `limit`."""
        found = None
        first, starts = 0, 1
        while first < len(self._times):
            last = min(first + starts, len(self._times)) - 1
            end = int(np.searchsorted(self._times, self._times[last] + limit - 1))
            if self._fills(first, end):
                first, starts = last + 1, 2 * starts
            elif starts > 1:
                starts = max(1, starts // 4)
            else:
                limit = self._shortest_from(first, end)
                found = limit, int(self._times[first])
        return found

    def _shortest_from(self, first: int, end: int) -> int:
        last = bisect_left(range(end), True, first, key=lambda at: not self._fills(first, at + 1))
        return int(self._times[last] - self._times[first]) + 1

    def _fills(self, first: int, end: int) -> bool:
        values = np.full(len(self._times), -1, np.float32)
        values[self._order[first:end]] = 0
        return self._code.decode(values).status != "failed"
