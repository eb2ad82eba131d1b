# SPDX-License-Identifier: GPL-3.0-or-later
"""Channel models fitted to a trace by maximum likelihood."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.items import Array
from ..files.traces import Trace

MOST_GAPS = 1 << 21
"""More would slow a fit and not improve it. They are taken in pieces from all over the trace."""
PIECES = 32
MOST_CLEAN_STATES = 5
RAREST = 1e-12
"""The least probability that the channel models take."""
MOST_STEPS, SETTLED = 2000, 1e-4
"""Of a fit, and the gain in log-likelihood at which it ends. A gain of 1 would be significant."""
NEGLIGIBLE_ERRORS = 0.1
"""Expected of the good state over the whole trace. With fewer, it is taken to have none."""


@dataclass(frozen=True)
class Fit:
    """A fitted model. `spec` names it as a channel."""

    name: str
    parameters: dict[str, Any]
    bic: float
    """Schwarz's information criterion: of two fits to one trace, the lower is the better."""

    @property
    def spec(self) -> str:
        def text(value: Any) -> str:
            return f"[{', '.join(map(text, value))}]" if isinstance(value, list) else f"{value:.4g}"

        return f"{self.name}({', '.join(f'{k}={text(v)}' for k, v in self.parameters.items())})"


def clean_runs(trace: Trace) -> Array:
    """The clean bits before each error, round a circle. Of very many, evenly spread pieces."""
    runs: Array = np.diff(trace.positions, prepend=trace.positions[-1] - trace.bits) - 1
    if len(runs) <= MOST_GAPS:
        return runs
    return np.concatenate([part[: MOST_GAPS // PIECES] for part in np.array_split(runs, PIECES)])


def fit_fritchman(trace: Trace) -> Fit:
    """With one error state, the clean runs are independent, and a mixture of geometric ones."""
    runs = clean_runs(trace)
    lengths, counts = np.unique(runs, return_counts=True)
    # Long runs go into bins 1% wide, which the likelihood hardly notices.
    bins = np.unique((100 * np.log1p(lengths)).astype(int), return_inverse=True)[1]
    totals = np.bincount(bins, counts)
    means = np.bincount(bins, counts * lengths.astype(float)) / totals

    fits = []
    for states in range(1, MOST_CLEAN_STATES + 1):
        weights, gaps, likelihood = _geometric_mixture(means, totals, states)
        parameters = {"weights": weights.tolist(), "gaps": np.minimum(gaps, 1 / RAREST).tolist()}
        bic = (2 * states - 1) * math.log(len(runs)) - 2 * likelihood
        fits.append(Fit("fritchman", parameters, bic))
    return min(fits, key=lambda fit: fit.bic)


def _geometric_mixture(runs: Array, counts: Array, states: int) -> tuple[Array, Array, float]:
    """Expectation and maximisation, from means spread over all the scales."""
    gaps = np.geomspace(runs[0] + 0.5, runs[-1] / 2 + 1, states)
    weights = np.full(states, 1 / states)
    likelihood = -math.inf
    for _ in range(MOST_STEPS):
        logs = np.log(weights / (1 + gaps)) - runs[:, None] * np.log1p(1 / gaps)
        either = np.logaddexp.reduce(logs, axis=1)
        before, likelihood = likelihood, float(counts @ either)
        if likelihood - before < SETTLED:
            break
        shares = np.exp(logs - either[:, None]) * counts[:, None]
        totals = shares.sum(axis=0) + RAREST
        weights, gaps = totals / counts.sum(), np.maximum(runs @ shares / totals, RAREST)
    order = np.argsort(gaps)
    return weights[order], gaps[order], likelihood


class _TwoStateLikelihood:
    """The product of one 2x2 matrix per error, taken in pairs so that equal pairs cost once."""

    def __init__(self, runs: Array) -> None:
        self._lengths, kinds = np.unique(runs, return_inverse=True)
        self._levels: list[tuple[Array, Array]] = []
        known = len(self._lengths)
        while len(kinds) > 1:
            # The kind after the last one stands for the identity.
            padded = np.r_[kinds, known] if len(kinds) % 2 else kinds
            pairs, kinds = np.unique(padded[::2] * (known + 1) + padded[1::2], return_inverse=True)
            self._levels.append(np.divmod(pairs, known + 1))
            known = len(pairs)

    def __call__(self, to_bad: float, to_good: float, p_good: float, p_bad: float) -> float:
        moves = np.array([[1 - to_bad, to_bad], [to_good, 1 - to_good]])
        clean, wrong = moves * [1 - p_good, 1 - p_bad], moves * [p_good, p_bad]
        # Powers of `clean`, by its two eigenvalues.
        spread = math.sqrt((clean[0, 0] - clean[1, 1]) ** 2 + 4 * clean[0, 1] * clean[1, 0])
        larger = (clean.trace() + spread) / 2
        lasting = (clean - (larger - spread) * np.eye(2)) / spread
        fading = np.power(1 - spread / larger, self._lengths)
        parts = [(part @ wrong).reshape(4, 1) for part in (lasting, np.eye(2) - lasting)]
        cells = np.maximum(parts[0] + parts[1] * fading, 1e-100)
        logs = self._lengths * math.log(larger)

        for left, right in self._levels:
            cells, logs = np.c_[cells, [1, 0, 0, 1]], np.append(logs, 0)
            (a, b, c, d), (e, f, g, h) = cells.take(left, axis=1), cells.take(right, axis=1)
            cells = np.array([a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h])
            scale = cells.sum(axis=0)
            cells /= scale
            logs = logs[left] + logs[right] + np.log(scale)
        return float(logs[0] + math.log(cells[0, 0] + cells[3, 0]))


def capacity(sample: Trace, **model: float) -> float:
    """Of a Gilbert-Elliott channel, in bits per channel bit: 1 less the entropy of its errors.

    That has no closed form, so it is taken from the likelihood of a long `sample` of the `model`.
    """
    runs = clean_runs(sample)
    return 1 + _TwoStateLikelihood(runs)(**model) / math.log(2) / float(runs.sum() + len(runs))


def fit_gilbert_elliott(trace: Trace) -> Fit:
    from scipy.optimize import minimize
    from scipy.special import expit, logit

    runs = clean_runs(trace)
    likelihood = _TwoStateLikelihood(runs)
    limits = logit([RAREST, 1 - 1e-6])
    starts = [np.clip(logit(start), *limits) for start in _first_guesses(runs)]

    def cost(logits: Array) -> float:
        return -likelihood(*expit(logits))

    best = minimize(
        cost,
        min(starts, key=cost),
        method="L-BFGS-B",
        bounds=[limits] * 4,
        options={"eps": 1e-5, "ftol": 1e-10, "maxfun": 400},
    )
    to_bad, to_good, p_good, p_bad = expit(best.x).tolist()
    if p_good > p_bad:
        to_bad, to_good, p_good, p_bad = to_good, to_bad, p_bad, p_good
    if p_good * trace.bits < NEGLIGIBLE_ERRORS:
        p_good = 0.0
    parameters = {"to_bad": to_bad, "to_good": to_good, "p_good": p_good, "p_bad": p_bad}
    bic = (3 + (p_good > 0)) * math.log(len(runs)) + 2 * float(best.fun)
    return Fit("gilbert_elliott", parameters, bic)


def _first_guesses(runs: Array) -> list[Array]:
    """For each of many lengths, the model in which longer clean runs part the bursts."""
    guesses = []
    for longest in np.geomspace(2, runs.max() + 2, 12):
        inside = runs <= longest
        bursts = np.count_nonzero(inside[1:] & ~inside[:-1]) + 0.5
        lone = np.count_nonzero(~inside[1:] & ~inside[:-1]) + 0.5
        bad_errors = np.count_nonzero(inside) + bursts
        bad_bits, good_bits = runs[inside].sum() + bad_errors + 1, runs[~inside].sum() + lone + 1
        rates = [bursts / good_bits, bursts / bad_bits, lone / good_bits, bad_errors / bad_bits]
        guesses.append(np.clip(rates, RAREST, 0.99))
    return guesses
