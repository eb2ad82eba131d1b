# SPDX-License-Identifier: GPL-3.0-or-later
"""The (26,16) code of RDS, decoded from hard bits or soft values."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..core.items import Array
from .framing.short_code import WEAK, ShortCode, symbol_sizes

SPEC = "cyclic(g=0x5b9, n=26, burst={})"
BLOCK, DATA, DISTANCE = 26, 16, 3
# The bits are coded differentially, so a wrong symbol on the air makes a burst of two.
SYMBOL_BURST = 2
# As many as there are bursts of up to two bits, so a ruined block passes no more often.
GUESSES = 2 * BLOCK
# The sizes of neighbouring values correlate by about 0.45 if they share a symbol, and else by 0.
SHARED_SYMBOL_CORRELATION = 0.2


def _errs_in_pairs(recent: Array) -> Array:
    """Whether each row comes from a differential detector, as a real receiver's values do."""
    sizes = np.abs(recent, dtype=float)
    sizes -= sizes.mean(axis=1, keepdims=True)
    shared, whole = (sizes[:, 1:] * sizes[:, :-1]).sum(axis=1), (sizes * sizes).sum(axis=1)
    paired: Array = shared > SHARED_SYMBOL_CORRELATION * whole
    return paired


class RdsBlockDecoder:
    def __init__(self, burst: int) -> None:
        self.code = ShortCode(SPEC.format(burst), DATA)
        self._burst = burst

    def decode(self, soft: Array, recent: Callable[[Array], Array]) -> tuple[Array, Array]:
        """The status and the word of each row, which has had its offset word removed.

        A block with no weak value is corrected as a burst. Else the weak values are suspected.
        `recent` gives the stream that leads up to the end of some rows.
        """
        code, bits, sizes = self.code, soft > 0, np.abs(soft)
        heard, erased = code.pack(bits), np.count_nonzero(sizes == 0, axis=1)
        syndromes = code.syndromes(heard)
        errors, clean = code.repairs[syndromes], (syndromes == 0) & (erased == 0)
        fits = ((errors > 0) | (syndromes == 0)) & (erased <= code.checks)

        weak = np.count_nonzero(sizes <= WEAK * np.sort(sizes)[:, BLOCK // 2, None], axis=1)
        rows = np.flatnonzero((syndromes > 0) & (weak > 0))
        if len(rows) and self._burst >= SYMBOL_BURST:
            # Among many weak values, a burst of strong ones is more often chance than an impulse.
            fits[rows] &= (weak[rows] <= SYMBOL_BURST) | (self._burst > SYMBOL_BURST)
            paired = _errs_in_pairs(recent(rows))
            for in_pairs, some in enumerate((rows[~paired], rows[paired])):
                size = symbol_sizes(sizes[some]) if in_pairs else sizes[some]
                best, costs = code.search(bits[some], size, bool(in_pairs), guesses=GUESSES)
                found = costs[:, 0] < np.inf
                errors[some[found]], fits[some[found]] = best[found], True
        return np.where(
            clean, "clean", np.where(fits, "corrected", "failed")
        ), heard ^ errors * fits
