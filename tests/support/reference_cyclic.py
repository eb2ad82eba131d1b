# SPDX-License-Identifier: GPL-3.0-or-later
"""Slow, plain decoders for polynomial codes, on Python's integers."""


def remainder(word, g):
    while word.bit_length() >= g.bit_length():
        word ^= g << (word.bit_length() - g.bit_length())
    return word


def to_bits(word, n):
    return [word >> power & 1 for power in reversed(range(n))]


def bursts(n, limit, wrap=False):
    """Every error pattern of span up to `limit`, with its shortest span."""
    found = {}
    for pattern in range(1, 1 << limit, 2):
        for at in range(n if wrap else n - pattern.bit_length() + 1):
            moved = pattern << at
            found.setdefault((moved | moved >> n) & ((1 << n) - 1), pattern.bit_length())
    return found


def decoding_table(g, n, limit, wrap=False, shortest=False):
    """Syndrome to error pattern, for the syndromes that just one burst explains."""
    candidates = {}
    for error, span in bursts(n, limit, wrap).items():
        candidates.setdefault(remainder(error, g), []).append((span if shortest else 0, error))
    table = {}
    for syndrome, options in candidates.items():
        options.sort()
        if len(options) == 1 or options[0][0] < options[1][0]:
            table[syndrome] = options[0][1]
    return table | {0: 0}
