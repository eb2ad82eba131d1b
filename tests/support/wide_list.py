# SPDX-License-Identifier: GPL-3.0-or-later
"""The codes that a user might try by hand, for advise to beat."""

from gnuradio import burstfec

CODES = [
    *(f"rs(n=255, k={k}, depth=#)" for k in (129, 171, 191, 205, 223, 239)),
    *(f"rs(n={n}, k={k}, depth=#)" for n, k in ((15, 9), (15, 13), (31, 17), (31, 25), (63, 33))),
    *(f"rs(n={n}, k={k}, depth=#)" for n, k in ((63, 49), (127, 65), (127, 97), (204, 188))),
    *(f"bch(n={n}, k={k}, depth=#)" for n, k in ((31, 16), (63, 36), (63, 51), (127, 64))),
    *(f"bch(n={n}, k={k}, depth=#)" for n, k in ((255, 131), (255, 199), (511, 385), (1023, 923))),
    *(f"cyclic(n={n}, k={k}, depth=#)" for n, k in ((15, 9), (63, 48), (255, 239))),
    "cyclic(n=63, k=48, decoder=shortest, depth=#)",
    "fire(burst=5, k=265, depth=#)",
    "fire(burst=12, k=184, depth=#)",
    "golay() | forney(branches=24, step=#)",
    "conv() | forney(branches=16, step=#)",
    "conv() | matrix(rows=#, cols=64)",
    "conv() | puncture(pattern=3/4) | forney(branches=32, step=#)",
    "rs(n=204, k=188) | forney(branches=12, step=#, unit=8)",
    "rs(n=255, k=223, depth=#) | conv() | puncture(pattern=2/3)",
    *(f"{name}(n={n}, depth=#)" for name in ("bpm", "iwadare1", "rodgers") for n in (2, 4, 8)),
    *(f"hagelbarger(n={n}, spread=#)" for n in (2, 4)),
    "diffuse(spread=#)",
    "gallager(span=#)",
]
SIZES = sorted({round(1.2**power) for power in range(50)})


def within(rate, latency):
    """Each code at its greatest size within the limits."""
    found = {}
    for pattern in CODES:
        for size in SIZES:
            spec = pattern.replace("#", str(size))
            try:
                code = burstfec.code(spec)
            except burstfec.SpecError:
                continue
            if code.rate < rate or code.latency > latency:
                break
            found[pattern] = spec
    return list(found.values())
