# SPDX-License-Identifier: GPL-3.0-or-later
"""Block codes that rest on a minimum distance, or on the codes that they are made of."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from ...burstfec_python import spec_values
from ...core.codes import Code
from ...core.items import Array
from ...core.structure import Stage
from ..claims import Attempt, Claim
from ..distance import bch_bound, scattered_errors_stand_out
from .polynomial import tells_apart

Values = dict[str, str]


class Argument(NamedTuple):
    """What a family's theorem gives, and whether its conditions were found to hold."""

    holds: bool | None
    method: str
    claim: Claim


def prove(argue: Callable[[Stage, Values], Argument], stage: Stage, claim: Claim) -> Attempt:
    argument = argue(stage, spec_values(stage.spec))
    if argument.holds and argument.claim.implies(claim):
        return Attempt(argument.method)
    starts = range(stage.protection.symbol)
    return Attempt(suspects=(list(range(start, start + claim.burst)) for start in starts))


def _in_rows(n: int, symbols: int, depth: int, width: int = 1) -> Claim:
    """For interleaved rows of `n` symbols, where each survives so many wrong neighbours."""
    return Claim((symbols * depth - 1) * width + 1, ((n - 1) * depth + 1) * width - 1)


def _generator(spec: str, width: int, depth: int) -> Array:
    """From the real encoder: the shortest word, whose information is a lone 1."""
    code, zeros = Code(spec), np.zeros(width, np.uint8)
    word = code.encode(zeros) ^ code.encode(np.append(zeros[1:], 1))
    symbols: Array = word.reshape(-1, width) @ (1 << np.arange(width))[::-1]
    return symbols[::depth]


def _rs_distance(values: Values) -> int:
    """Another basis only renames the symbols, so the conventional one speaks for it."""
    n, k, field, first_root = (int(values[key], 0) for key in ("n", "k", "field", "first_root"))
    step = int(values.get("root_step", 1))
    spec = f"rs(n={n}, k={k}, field={field:#x}, first_root={first_root}, root_step={step})"
    return bch_bound(_generator(spec, field.bit_length() - 1, 1), n, field, first_root, step)


def _by_roots(distance: int) -> str:
    return f"the BCH bound on the encoder's generator, which has {distance - 1} consecutive roots"


def _traps(values: Values, prefix: str, n: int) -> bool | None:
    burst = int(values[prefix + "burst"])
    return tells_apart(int(values[prefix + "g"], 0), n, burst, burst)


def reed_solomon(stage: Stage, values: Values) -> Argument:
    own = stage.describe()
    n, errors, depth, width = own.n, own.errors, own.depth, own.symbol_bits
    distance = _rs_distance(values)
    return Argument(distance > 2 * errors, _by_roots(distance), _in_rows(n, errors, depth, width))


def bch(stage: Stage, values: Values) -> Argument:
    n, errors, depth = (int(values[key]) for key in ("n", "errors", "depth"))
    parity_bits = int(values["extended"] == "true")
    generator = _generator(stage.spec, 1, depth)[: -parity_bits or None]
    distance = bch_bound(generator, n - parity_bits, int(values["field"], 0), 1)
    return Argument(distance > 2 * errors, _by_roots(distance), _in_rows(n, errors, depth))


def golay(stage: Stage, values: Values) -> Argument:
    n, errors = stage.protection.word, stage.protection.errors
    information = np.arange(4096)[:, None] >> np.arange(12) & 1
    words = Code(stage.spec).encode(information.ravel()).reshape(-1, n)
    distance = (words[1:] ^ words[0]).sum(axis=1).min()
    method = f"the weights of all 4,096 words, of which the least is {distance}"
    return Argument(distance > 2 * errors, method, _in_rows(n, errors, 1))


def burton(stage: Stage, values: Values) -> Argument:
    own = stage.describe()
    n, depth, width = own.n, own.depth, own.symbol_bits
    holds = tells_apart(int(own.generator, 0), n, width, width, step=width)
    method = f"a rank test on every pair of subblocks of {width} bits"
    return Argument(holds, method, _in_rows(n // width, 1, depth, width))


def product(stage: Stage, values: Values) -> Argument:
    row_n, col_n, burst = (int(values[key]) for key in ("row_n", "col_n", "col_burst"))
    method = f"a rank test on every pair of bursts of {burst} bits in a column"
    return Argument(_traps(values, "col_", col_n), method, _in_rows(col_n, burst, row_n))


def cyclic_product(stage: Stage, values: Values) -> Argument:
    """A burst gives too many errors only to neighbouring rows, which are a burst in each column."""
    row_g, row_n, errors = (int(values[key], 0) for key in ("row_g", "row_n", "row_errors"))
    col_n, burst, depth = (int(values[key]) for key in ("col_n", "col_burst", "depth"))
    return Argument(
        scattered_errors_stand_out(row_g, row_n, errors) and _traps(values, "col_", col_n),
        "the syndromes of every error pattern in a row, and a rank test on the columns",
        _in_rows(row_n * col_n, col_n * errors + burst, depth),
    )


def concatenated(stage: Stage, values: Values) -> Argument:
    own = stage.describe()
    n, errors, inner_n = own.n, own.errors, own.inner_n
    distance = _rs_distance(values)
    return Argument(
        distance > 2 * errors and _traps(values, "inner_", inner_n),
        _by_roots(distance) + ", and a rank test on the inner code",
        Claim((errors - 1) * inner_n + 2 * int(values["inner_burst"]) + 1, n * inner_n - 1),
    )


def modified_fire(stage: Stage, values: Values) -> Argument:
    g, n, burst, errors = (int(values[key], 0) for key in ("g", "n", "burst", "errors"))
    return Argument(
        _traps(values, "", n) and scattered_errors_stand_out(g, n, errors, burst),
        f"a rank test on bursts of {burst} bits, and the syndromes of all patterns of {errors}",
        _in_rows(n, max(burst, errors), int(values["depth"])),
    )


PROVERS = {
    "rs": partial(prove, reed_solomon),
    **{
        argue.__name__: partial(prove, argue)
        for argue in (bch, golay, burton, product, cyclic_product, concatenated, modified_fire)
    },
}
