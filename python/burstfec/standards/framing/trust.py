# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a frame that has decoded is the one that was sent. Every standard asks here.

A decoder finds some word near what it was given, and that can be the wrong one in three ways:

- Noise lay near a word by chance: `beyond_chance`, `borne_out` and `above_capacity`.
- Nothing was sent, and a steady signal is a word: `is_silence`.
- The signal slipped or turned over, and so became another word: `anchors.py`.

The words of RDS and POCSAG are too short for any of that, and go by `odds.py`.
Evidence is in bits: chance gives n bits of it once in two to the n.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...burstfec_python.framing import Fit
from ...core.codes import Code, Decoded
from ...core.items import Array
from .bits import BYTE_WEIGHTS, as_soft, evidence_of, finite, signs_of
from .markers import USUAL_THRESHOLD, SyncWord
from .synchroniser import Window

# Of a Reed-Solomon word: a ruined one passes less than once in 100,000 times.
WORD_EVIDENCE = 17
# Where a fade may lie, as shares of the usual size of a value.
FADED = (0.25, 0.5)

CRC_EVIDENCE = 16
# A search of every place and view for a year makes 2^45 tries at 50 kbit/s.
WHEN_SEARCHING = 45
# The flywheel makes some 2^9 tries whenever a signal ends, so one ending in 100,000 is fooled.
WHEN_EXPECTED = 26


def beyond_chance(
    code: Code,
    got: Decoded,
    soft: Array,
    checks: int,
    depth: int = 1,
    wanted: float = WORD_EVIDENCE,
) -> bool:
    """Whether the values decoded, to interleaved Reed-Solomon words that fit too well for noise.

    There are `depth` of them, each with so many `checks`.
    """
    if got.status == "failed":
        return False
    spare = 8 * checks - got.corrected_bits * math.log2(len(soft))
    if spare >= wanted and np.abs(soft).min() > 0:
        return True
    word = code.encode(got.bits)
    agreed = signs_of(soft) * (2 * word.view(np.int8) - 1)
    # By symbol and then by word, how many bits are wrong and how many unknown.
    wrong, unknown = (_count_in_bytes(each, depth) for each in (agreed < 0, agreed == 0))
    length, damaged = len(wrong), wrong > 0
    spare = 8 * checks - np.where(damaged, 8, unknown).sum(axis=0)
    for row, errors in enumerate(damaged.sum(axis=0).tolist()):
        if spare[row] - log_choices(length, errors) >= wanted:
            continue
        # A false word has its errors anywhere, and at random values. True errors are often single
        # bits, or lie together, or where the values are weak. Trying all that costs two bits.
        erased = int(unknown[:, row].sum())
        single = 8 * checks - erased - log_choices(8 * length - erased, int(wrong[:, row].sum()))
        gathered = spare[row] - min(
            sum(log_choices(int(part.sum()), int(damaged[part, row].sum())) for part in parts)
            for suspects in _suspects(soft, damaged)
            for parts in [(suspects[:, row], ~suspects[:, row])]
        )
        if max(single, gathered) < wanted + 2:
            return False
    return True


def evidence_wanted(window: Window, sync: SyncWord) -> float:
    """What a block must still show, after the sync word at this place."""
    needed = WHEN_EXPECTED if window.expected else WHEN_SEARCHING
    return needed - sync.evidence(window.take(0, sync.span))


def borne_out(sent: Array, soft: Array, data_bits: int, wanted: float) -> bool:
    """Whether the values agree with a block by `wanted` more than its data could be made to."""
    return evidence_of(sent, soft) - data_bits >= wanted


def above_capacity(sent: Array, soft: Array, data_bits: int) -> bool:
    """Whether a block has more data than its values could carry, were it the one that was sent."""
    agreed = as_soft(sent) * soft
    return Fit(agreed).over_noise(agreed) < data_bits


def is_steady(word: Array) -> bool:
    """Whether its bits repeat one byte."""
    return word[8:].tobytes() == word[:-8].tobytes()


def is_silence(window: Window, word: Array, data: bytes) -> bool:
    """A dead channel decodes too. Only steady data behind a clear marker is sent so on purpose."""
    return is_steady(word) and not (data[1:] == data[:-1] and window.strength() >= USUAL_THRESHOLD)


def _count_in_bytes(marks: Array, depth: int) -> Array:
    counts: Array = BYTE_WEIGHTS[np.packbits(marks)].reshape(-1, depth)
    return counts


def log_choices(count: int, chosen: int) -> float:
    return math.log2(math.comb(count, chosen))


def _suspects(soft: Array, damaged: Array) -> Iterator[Array]:
    """Sets of symbols that are likelier to be wrong, each chosen without regard to their signs."""
    yield np.roll(damaged, 1)
    sizes = np.abs(finite(soft))
    weakest = sizes.reshape(*damaged.shape, 8).min(axis=2)
    for share in FADED:
        yield weakest < share * np.median(sizes)
