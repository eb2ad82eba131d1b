# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares specs and modes over a real path. docs/air-formats.md states what is sent."""

DEFAULT_ENTRIES = (
    "uncoded()",
    "hagelbarger(n=2, spread=64)",
    "fire(burst=8, k=104, depth=16)",
    "rs(n=255, k=223, depth=4)",
    "conv(polys=[79, 109]) | matrix(rows=128, cols=64)",
    "fast",
    "standard",
    "robust",
)
MOST_ENTRIES = 32
MOST_ROUNDS = (1 << 32) - 1
