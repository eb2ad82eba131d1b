# SPDX-License-Identifier: GPL-3.0-or-later
"""How far apart the words of a block code lie, worked out without the C++ tables."""

from __future__ import annotations

import math

import numpy as np

from ..core.items import Array


def powers_of_x(modulus: int, count: int) -> list[int]:
    """The first so many, modulo a binary polynomial."""
    powers = [1]
    for _ in range(count - 1):
        powers.append(min(powers[-1] << 1, powers[-1] << 1 ^ modulus))
    return powers


def bch_bound(generator: Array, n: int, field: int, first_root: int, step: int = 1) -> int:
    """A distance that a code of length `n` is sure to have: 1 + its run of consecutive roots.

    `generator` holds coefficients in the field, highest power first.
    """
    order = (1 << field.bit_length() - 1) - 1
    powers = powers_of_x(field, order)
    if len(set(powers)) < order or order // math.gcd(order, step) < n:
        return 1
    exp, log = np.array(powers), np.zeros(order + 1, np.int64)
    log[exp] = np.arange(order)
    roots = (first_root + np.arange(len(generator))) * step
    values = np.zeros(len(roots), np.int64)
    for coefficient in generator:
        values = np.where(values, exp[(log[values] + roots) % order], 0) ^ coefficient
    return 1 + int(np.argmax(values != 0))


def scattered_errors_stand_out(generator: int, n: int, errors: int, burst: int = 0) -> bool:
    """Whether each pattern of up to `errors` bits has a syndrome of its own in a cyclic code.

    It must not be that of another burst of up to `burst` bits either.
    """
    residues = powers_of_x(generator, n)
    syndromes, ends = [np.zeros(1, np.uint64)], [np.zeros(1, np.int64)]
    for _ in range(errors):
        # Patterns are in order of their highest bit, so those below any bit come first.
        counts = np.searchsorted(ends[-1], np.arange(n), side="right")
        lighter = syndromes[-1]
        syndromes.append(
            np.concatenate(
                [lighter[:c] ^ np.uint64(r) for c, r in zip(counts, residues, strict=True)]
            )
        )
        ends.append(np.repeat(np.arange(1, n + 1), counts))
    every = np.concatenate(syndromes)
    # Turned to start at x^0, a burst is its own syndrome.
    beyond = every[np.concatenate(ends) > burst]
    return len(np.unique(every)) == len(every) and bool((beyond >> np.uint64(burst)).all())
