# SPDX-License-Identifier: GPL-3.0-or-later
"""RDS: blocks of 16 data bits and 10 check bits, told apart by offset words.

There is no sync word. A random window passes as a corrected block one time in twenty, so
such a block is held until a clean one after it shows that the alignment still holds.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np

from ..core.codes import Code
from ..core.items import Array
from .framing.bits import as_soft, bits_of, finite
from .framing.odds import Judge
from .framing.standard import Frame, Setting, Standard, distrusted, require_size
from .rds_code import (
    BLOCK,
    CODE,
    DATA,
    DISTANCE,
    SYMBOL_BURST,
    RdsBlock,
    RdsBlockDecoder,
    bit_syndromes,
    is_clean,
)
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

Alignment = tuple[int, bool]
"""Where groups start, modulo their length, and whether the bits are inverted."""


def offset_bits(name: str) -> Array:
    return np.array([OFFSETS[name] >> (BLOCK - 1 - i) & 1 for i in range(BLOCK)], np.uint8)


class RdsFinder:
    def __init__(self, burst: int | None) -> None:
        self._burst = burst
        self._code = RdsBlockDecoder(SYMBOL_BURST if burst is None else burst)
        self._masks = {name: -as_soft(offset_bits(name)) for name in OFFSETS}
        inversion = int(np.bitwise_xor.reduce(bit_syndromes()))
        self._marks = {word: (name, False) for name, word in OFFSETS.items()}
        self._marks |= {word ^ inversion: (name, True) for name, word in OFFSETS.items()}
        self._restart()

    def _restart(self) -> None:
        self._soft = np.empty(0, np.float32)
        self._start = 0
        self._hits: defaultdict[Alignment, list[int]] = defaultdict(list)
        self._locked: Alignment | None = None
        self._next = 0
        self._confirmed = 0
        self._bad_blocks = 0
        self._held: list[Frame] = []
        self._previous: Frame | None = None
        self._judge = (
            Judge(CODE, DATA, DISTANCE, differential=True) if self._burst is None else None
        )
        self._unjudged: list[Frame] = []
        self._found: list[Frame] = []

    def process(self, soft: Array) -> list[Frame]:
        first = max(0, len(self._soft) - BLOCK + 1)
        self._soft = np.concatenate([self._soft, finite(soft)], dtype=np.float32)
        bits = (self._soft[first:] > 0).view(np.uint8)
        count = max(0, len(self._soft) - BLOCK + 1 - first)
        syndromes = np.zeros(count, np.uint16)
        for i, column in enumerate(bit_syndromes()):
            syndromes ^= bits[i : i + count] * column
        for index in np.flatnonzero(np.isin(syndromes, list(self._marks))):
            position = self._start + first + int(index)
            self._decode_until(position + BLOCK)
            self._note_clean_block(position, *self._marks[int(syndromes[index])])
        self._decode_until(self._start + len(self._soft))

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
        self._report(self._held[:trusted] + list(map(distrusted, self._held[trusted:])), flush=True)
        found = self._found
        self._restart()
        return found

    def _note_clean_block(self, position: int, name: str, inverted: bool) -> None:
        alignment = ((position - BLOCK * PLACES[name]) % GROUP, inverted)
        oldest = max(position - LOCK_WINDOW + 1, self._confirmed - BLOCK // 2)
        hits = [hit for hit in self._hits[alignment] if hit >= oldest] + [position]
        self._hits[alignment] = hits
        # Repeated data can mimic one block in every group, but hardly two different ones.
        varied = len({hit % GROUP for hit in hits}) > 1
        if alignment != self._locked and len(hits) >= CLEAN_TO_LOCK and varied:
            self._previous = None
            first = self._first_block(hits[0], position, alignment)
            self._unlock(before=first)
            self._locked, self._next = alignment, first
            self._decode_until(position + BLOCK)

    def _first_block(self, first_clean: int, latest: int, alignment: Alignment) -> int:
        """Block A names the station, so a corrected one is as good as clean if it comes again."""
        oldest = max(first_clean - LOOK_BACK, self._confirmed - BLOCK // 2, 0)
        places = range(oldest + (alignment[0] - oldest) % GROUP, latest + 1, GROUP)
        frames = [self._decode(place, *alignment) for place in places]
        names = Counter(frame.data for frame in frames if frame.status != "failed")
        repeated = (f.pos for f in frames if f.status != "failed" and names[f.data] > 1)
        return min(first_clean, next(repeated, first_clean))

    def _unlock(self, before: int) -> None:
        self._report([distrusted(f) for f in self._held if f.pos + BLOCK <= before], flush=True)
        self._held, self._locked, self._previous, self._bad_blocks = [], None, None, 0

    def _decode_until(self, end: int) -> None:
        while self._locked is not None and self._next + BLOCK <= end:
            frame = self._previous = self._decode(self._next, *self._locked)
            self._next += BLOCK
            self._held.append(frame)
            if frame.status == "clean":
                # The block that clears the count may be chance, so it waits for one more.
                if self._bad_blocks == 0:
                    self._release()
                self._bad_blocks = max(0, self._bad_blocks - CLEAN_CREDIT)
            self._bad_blocks += frame.status == "failed"
            if self._bad_blocks > BAD_TO_UNLOCK or len(self._held) > MOST_HELD:
                self._unlock(before=self._next)
                self._confirmed = self._next

    def _release(self) -> None:
        for index, frame in enumerate(self._held):
            nearby = self._held[max(0, index - 2) : index + 3]
            in_noise = sum(other.status == "failed" for other in nearby) >= 3
            self._unjudged.append(
                distrusted(frame) if in_noise and frame.status == "corrected" else frame
            )
        self._report([], flush=self._judge is None)
        self._held, self._confirmed = [], self._next

    def _report(self, frames: list[Frame], flush: bool) -> None:
        self._unjudged += frames
        if len(self._unjudged) < (1 if flush else JUDGED_TOGETHER):
            return
        frames, self._unjudged = self._unjudged, []
        values, other_version = zip(*(frame.details.pop("heard") for frame in frames), strict=True)
        if self._judge:
            rival = OFFSETS["C"] ^ OFFSETS["C'"]
            against = self._judge.weigh(frames, np.array(values), rival, np.array(other_version))
            frames = self._judge.verdicts(frames, against)
        self._found += frames

    def _decode(self, position: int, phase: int, inverted: bool) -> Frame:
        soft = self._soft[position - self._start :][:BLOCK] * (-1 if inverted else 1)
        recent = self._soft[
            max(0, position - RECENT) - self._start : position + BLOCK - self._start
        ]
        names = [
            name for name, place in PLACES.items() if place == (position - phase) % GROUP // BLOCK
        ]
        other_version = dict.fromkeys(names, len(names) - 1)
        if len(names) > 1 and self._previous and self._previous.status != "failed":
            # Block B's version bit says whether C or C' follows, but a clean block knows best.
            names = names[::-1] if self._previous.data[0] & 0x80 >> VERSION_BIT else names
            other_version = {names[0]: 0, names[1]: VERSION_ODDS}
            if not is_clean(soft * self._masks[names[1]]):
                names = names[:1]
        tries = [(self._code.decode(soft * self._masks[name], recent), name) for name in names]
        clean = [each for each in tries if each[0].status == "clean"]
        fits = clean or [each for each in tries if each[0].status == "corrected"]
        guess = RdsBlock("failed", np.packbits(soft[:DATA] > 0).tobytes()), names[0]
        got, name = fits[0] if len(fits) == 1 else guess
        details = {"block": name, "corrected_bits": got.corrected_bits, "inverted": inverted}
        details["heard"] = soft * self._masks[name], other_version[name]
        return Frame(position, got.status, got.data, details)


class RdsSender:
    """Takes the blocks of each group in order, starting with A."""

    def __init__(self) -> None:
        self._code = Code(CODE)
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
