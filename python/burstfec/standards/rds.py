# SPDX-License-Identifier: GPL-3.0-or-later
"""RDS: blocks of 16 data bits and 10 check bits, told apart by offset words.

There is no sync word. A random window passes as a corrected block one time in twenty, so
such a block is held until a clean one after it shows that the alignment still holds.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .framing.bits import as_soft, bits_of, finite
from .framing.odds import Judge
from .framing.standard import Frame, Setting, Standard, require_size
from .rds_code import BLOCK, DATA, DISTANCE, SPEC, SYMBOL_BURST, RdsBlockDecoder
from .rds_subcarrier import (
    BANDWIDTH,
    CHIP_RATE,
    RATE,
    SUBCARRIER,
    FmDiscriminator,
    MultiplexDemodulator,
)
from .signals import OwnFrontEnd

GROUP = 4 * BLOCK
OFFSETS = {"A": 0x0FC, "B": 0x198, "C": 0x168, "C'": 0x350, "D": 0x1B4}
PLACES = {"A": 0, "B": 1, "C": 2, "C'": 2, "D": 3}
NAMES = [[name for name in PLACES if PLACES[name] == place] for place in range(4)]
VERSION_BIT = 4

# Four clean blocks among twelve: noise does that about once in a week of listening.
CLEAN_TO_LOCK = 4
LOCK_WINDOW = 12 * BLOCK
# Each failed block adds one to a count of bad blocks, and each clean one takes this much off.
CLEAN_CREDIT = 3
BAD_TO_UNLOCK = 24
# Three seconds of blocks that no clean one has confirmed.
MOST_HELD = 128
# Ahead of the first clean block, block A is sought in so many groups.
LOOK_BACK = 4 * GROUP
# Enough values to tell what kind of detector made them.
RECENT = 4 * GROUP
HISTORY = MOST_HELD * BLOCK + LOCK_WINDOW + LOOK_BACK + RECENT
# Four groups, or a third of a second, are judged together.
JUDGED_TOGETHER = 16
# The odds that block B is right about the version, when the block after it fits the other.
VERSION_ODDS = 100
# Blocks are decoded so many at a time, where the input has them.
RUN = 256
TROUBLE = {"clean": 0, "corrected": 1, "failed": 2}

Alignment = tuple[int, bool]
"""Where groups start, modulo their length, and whether the bits are inverted."""


def offset_bits(name: str) -> Array:
    return np.array([OFFSETS[name] >> (BLOCK - 1 - i) & 1 for i in range(BLOCK)], np.uint8)


class Block(NamedTuple):
    pos: int
    name: str
    inverted: bool
    status: str
    word: int
    values: Array
    """With the polarity and the offset word undone."""
    other_version: int = 0
    """The odds, before its values are seen, that C is C' or the reverse."""
    doubted: bool = False
    """Whether it may be noise, or out of alignment."""


def _doubted(block: Block) -> Block:
    return block._replace(status="failed", doubted=True)


class RdsFinder:
    def __init__(self, burst: int | None) -> None:
        self._burst = burst
        self._decoder = RdsBlockDecoder(SYMBOL_BURST if burst is None else burst)
        self._code = self._decoder.code
        self._masks = {name: -as_soft(offset_bits(name)) for name in OFFSETS}
        inversion = int(np.bitwise_xor.reduce(self._code.columns))
        self._marks = {word: (name, False) for name, word in OFFSETS.items()}
        self._marks |= {word ^ inversion: (name, True) for name, word in OFFSETS.items()}
        self._is_mark = np.isin(np.arange(1 << self._code.checks), list(self._marks))
        self._restart()

    def _restart(self) -> None:
        self._soft = np.empty(0, np.float32)
        self._start = 0
        self._hits: defaultdict[Alignment, list[int]] = defaultdict(list)
        self._locked: Alignment | None = None
        self._next = 0
        self._confirmed = 0
        self._bad_blocks = 0
        self._decoded: dict[tuple[int, int, bool], list[Block]] = {}
        self._held: list[Block] = []
        self._previous: Block | None = None
        self._judge = Judge(self._code, DISTANCE, True) if self._burst is None else None
        self._unjudged: list[Block] = []
        self._found: list[Frame] = []

    def process(self, soft: Array) -> list[Frame]:
        first = max(0, len(self._soft) - BLOCK + 1)
        self._soft = np.concatenate([self._soft, finite(soft)], dtype=np.float32)
        bits = (self._soft[first:] > 0).view(np.uint8)
        count = max(0, len(self._soft) - BLOCK + 1 - first)
        syndromes = np.zeros(count, np.uint16)
        for i, column in enumerate(self._code.columns.astype(np.uint16)):
            syndromes ^= bits[i : i + count] * column
        marks = np.flatnonzero(self._is_mark.take(syndromes))
        for index, syndrome in zip(marks.tolist(), syndromes[marks].tolist(), strict=True):
            position = self._start + first + index
            self._decode_until(position + BLOCK)
            self._note_clean_block(position, *self._marks[syndrome])
        self._decode_until(self._start + len(self._soft))
        if not self._judge:
            self._report([], flush=True)

        spent = max(0, len(self._soft) - HISTORY)
        self._soft, self._start = self._soft[spent:], self._start + spent
        found, self._found = self._found, []
        return found

    def finish(self) -> list[Frame]:
        if self._bad_blocks == 0:
            self._release()
        trusted = 0
        while trusted < len(self._held) and self._held[trusted].status != "failed":
            trusted += 1
        self._report(self._held[:trusted] + list(map(_doubted, self._held[trusted:])), flush=True)
        found = self._found
        self._restart()
        return found

    def _note_clean_block(self, position: int, name: str, inverted: bool) -> None:
        alignment = ((position - BLOCK * PLACES[name]) % GROUP, inverted)
        oldest = max(position - LOCK_WINDOW + 1, self._confirmed - BLOCK // 2)
        hits = [hit for hit in self._hits[alignment] if hit >= oldest] + [position]
        self._hits[alignment] = hits
        if alignment == self._locked or len(hits) < CLEAN_TO_LOCK:
            return
        # Repeated data can mimic one block in every group, but hardly two different ones.
        if len({hit % GROUP for hit in hits}) > 1:
            self._previous = None
            first = self._first_block(hits[0], position, alignment)
            self._unlock(before=first)
            self._locked, self._next = alignment, first
            self._decode_until(position + BLOCK)

    def _first_block(self, first_clean: int, latest: int, alignment: Alignment) -> int:
        """Block A names the station, so a corrected one is as good as clean if it comes again."""
        oldest = max(first_clean - LOOK_BACK, self._confirmed - BLOCK // 2, 0)
        places = range(oldest + (alignment[0] - oldest) % GROUP, latest + 1, GROUP)
        blocks = [self._decode(place, *alignment) for place in places]
        names = Counter(block.word for block in blocks if block.status != "failed")
        repeated = (b.pos for b in blocks if b.status != "failed" and names[b.word] > 1)
        return min(first_clean, next(repeated, first_clean))

    def _unlock(self, before: int) -> None:
        self._report([_doubted(b) for b in self._held if b.pos + BLOCK <= before], flush=True)
        self._held, self._locked, self._previous, self._bad_blocks = [], None, None, 0

    def _decode_until(self, end: int) -> None:
        while self._locked is not None and self._next + BLOCK <= end:
            block = self._previous = self._decode(self._next, *self._locked)
            self._next += BLOCK
            self._held.append(block)
            if block.status == "clean":
                # The block that clears the count may be chance, so it waits for one more.
                if self._bad_blocks == 0:
                    self._release()
                self._bad_blocks = max(0, self._bad_blocks - CLEAN_CREDIT)
            self._bad_blocks += block.status == "failed"
            if self._bad_blocks > BAD_TO_UNLOCK or len(self._held) > MOST_HELD:
                self._unlock(before=self._next)
                self._confirmed = self._next

    def _release(self) -> None:
        for index, block in enumerate(self._held):
            nearby = self._held[max(0, index - 2) : index + 3]
            in_noise = block.status != "clean" and [b.status for b in nearby].count("failed") >= 3
            self._unjudged.append(_doubted(block) if in_noise else block)
        self._report([], flush=False)
        self._held, self._confirmed = [], self._next

    def _report(self, blocks: list[Block], flush: bool) -> None:
        self._unjudged += blocks
        if len(self._unjudged) < (1 if flush else JUDGED_TOGETHER):
            return
        blocks, self._unjudged = self._unjudged, []
        _, _, _, statuses, answers, rows, other_version, doubted = zip(*blocks, strict=True)
        values, words = np.array(rows), np.array(answers)
        trouble = np.array([TROUBLE[status] for status in statuses])
        trusted = trouble < TROUBLE["failed"]
        if self._judge:
            rival = OFFSETS["C"] ^ OFFSETS["C'"], np.array(other_version)
            words, against = self._judge.weigh(values, words, trouble, rival)
            trusted = self._judge.trusts(np.where(doubted, np.inf, against))
        wrong = (np.where(self._code.unpack(words), values < 0, values > 0)).sum(axis=1) * trusted
        for block, word, bits, good in zip(
            blocks, words.tolist(), wrong.tolist(), trusted.tolist(), strict=True
        ):
            status = "clean" if block.status == "clean" else "corrected"
            data = (word >> BLOCK - DATA).to_bytes(2, "big")
            details = {"block": block.name, "corrected_bits": bits, "inverted": block.inverted}
            self._found.append(Frame(block.pos, status if good else "failed", data, details))

    def _decode(self, position: int, phase: int, inverted: bool) -> Block:
        if (position, phase, inverted) not in self._decoded:
            self._decode_run(position, phase, inverted)
        tries = self._decoded[position, phase, inverted]
        if len(tries) == 1:
            return tries[0]
        if self._previous and self._previous.status != "failed":
            # Block B's version bit says whether C or C' follows, but a clean block knows best.
            named, other = tries[:: -1 if self._previous.word >> BLOCK - 1 - VERSION_BIT & 1 else 1]
            return other._replace(other_version=VERSION_ODDS) if other.status == "clean" else named
        best, other = sorted(tries, key=lambda block: TROUBLE[block.status])
        status = "failed" if best.status == other.status else best.status
        return best._replace(status=status, other_version=1)

    def _decode_run(self, first: int, phase: int, inverted: bool) -> None:
        """Decodes the blocks from `first` on, under each name that their place allows."""
        end = min(first + RUN * BLOCK, self._start + len(self._soft) - BLOCK + 1)
        run = [
            (position, name)
            for position in range(first, end, BLOCK)
            for name in NAMES[(position - phase) % GROUP // BLOCK]
        ]
        ends = np.array([position + BLOCK for position, _ in run])[:, None]
        values = self._soft[ends - self._start + np.arange(-BLOCK, 0)] * (-1 if inverted else 1)
        values *= np.array([self._masks[name] for _, name in run])

        def recent(rows: Array) -> Array:
            """The first values of a stream are repeated."""
            places = (ends[rows] + np.arange(-BLOCK - RECENT, 0)) % ends[rows]
            stream: Array = self._soft.take(places - self._start)
            return stream

        statuses, words = self._decoder.decode(values, recent)
        self._decoded = {}
        for (pos, name), *got in zip(run, statuses.tolist(), words.tolist(), values, strict=True):
            self._decoded.setdefault((pos, phase, inverted), []).append(
                Block(pos, name, inverted, *got)
            )


class RdsSender:
    """Takes the blocks of each group in order, starting with A."""

    def __init__(self) -> None:
        self._code = Code(SPEC.format(0))
        self._place = 0
        self._third = "C"

    def process(self, payload: bytes) -> Array:
        require_size(payload, range(2, 65537, 2))
        blocks = self._code.encode(bits_of(payload)).reshape(-1, BLOCK)
        for block in blocks:
            name = ("A", "B", self._third, "D")[self._place]
            if name == "B":
                self._third = "C'" if block[VERSION_BIT] else "C"
            block ^= offset_bits(name)
            self._place = (self._place + 1) % 4
        return np.ravel(blocks)

    def finish(self) -> Array:
        self._place = 0
        return np.empty(0, np.uint8)


@dataclass(frozen=True)
class Rds:
    burst: int | None
    signal = OwnFrontEnd(
        RATE, BANDWIDTH, FmDiscriminator, MultiplexDemodulator, SUBCARRIER + CHIP_RATE
    )

    def finder(self) -> RdsFinder:
        return RdsFinder(self.burst)

    def sender(self) -> RdsSender:
        return RdsSender()


STANDARD = Standard(
    "rds",
    "FM Radio Data System: (26,16) blocks of 2 bytes",
    Rds,
    {"burst": Setting(None, "Longest burst to correct always; auto goes by the odds.", range(6))},
)
