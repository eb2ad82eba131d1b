# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks the guarantee of a code that corrects nothing: that it notices every short burst."""

from __future__ import annotations

import numpy as np

from ..core.codes import Code
from ..core.structure import chain_of, stages_of
from .claims import Pattern

MOST_MATRIX_BITS = 1 << 27
SAMPLES = 2000


def can_prove(code: Code) -> bool:
    word = stages_of(code)[0].protection.word
    return len(stages_of(code)) == 1 and 0 < word**2 <= MOST_MATRIX_BITS


def unnoticed_by_rank(code: Code, length: int) -> Pattern | None:
    """A burst that breaks no check, if there is one. The code is linear, with its data first."""
    n = stages_of(code)[0].protection.word
    k = chain_of(code).decoded_length(n)
    words = code.encode(np.eye(k, dtype=np.uint8).ravel()).reshape(k, n)
    changes = [*(words ^ code.encode(np.zeros(k, np.uint8)))[:, k:], *np.eye(n - k, dtype=np.uint8)]
    syndromes = [int.from_bytes(np.packbits(change).tobytes(), "big") for change in changes]
    for start in range(max(1, n - length + 1)):
        # The low bits of each row remember which errors went into it.
        basis: list[int] = []
        for place, syndrome in enumerate(syndromes[start : start + length]):
            row = syndrome << length | 1 << place
            for known in basis:
                row = min(row, row ^ known)
            if row >> length == 0:
                return [start + bit for bit in range(length) if row >> bit & 1]
            basis.append(row)
    return None


def unnoticed_by_sampling(code: Code, length: int) -> Pattern | None:
    rng = np.random.default_rng(0)
    data = rng.integers(0, 2, 2 * code.latency + length, np.uint8)
    sent = code.encode(data)
    for _ in range(SAMPLES):
        received = sent.copy()
        rails = received.view(np.float32) if code.sends_symbols else received
        start = int(rng.integers(len(rails) - length + 1))
        errors = start + np.flatnonzero(np.r_[True, rng.random(length - 1) < 0.5])
        rails[errors] = -rails[errors] if code.sends_symbols else 1 - rails[errors]
        got = code.decode(received, length=len(data))
        if got.status != "failed" and not np.array_equal(got.bits, data):
            return [int(place) for place in errors]
    return None
