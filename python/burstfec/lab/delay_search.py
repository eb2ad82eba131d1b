# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds where a piece of the decoded stream lies in what was sent, by correlation."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ..core.items import Array

# Chance reaches so many standard deviations less than once in 10^9 places.
_DEVIATIONS = 6
# Channel errors can make a wrong place fit sparse data better by a few bits.
_LEAST_LEAD = 8
# So many of the places that resemble a match most show in which bits the data varies.
_RIVALS = 256
_RESEMBLANCE = 8
# Transforms of this many points in all stay in the cache.
_POINTS_AT_ONCE = 1 << 19


class Match(NamedTuple):
    place: int
    error_rate: float
    rival_rate: float
    """The error rate at the next best place."""
    distinctness: float
    """The share of the sent bits that differ at the most similar place: a half for random data."""
    period: int = 0
    """After so many bits the sent data repeats, if it does."""
    constant: bool = False
    """The sent bits are all the same, so that the place means nothing."""

    @property
    def doubtful(self) -> bool:
        """In data that resembles itself, a wrong place can look like the right one with errors."""
        return self.error_rate > 0 and self.distinctness < 0.4 and not self.constant


def find(probe: Array, sent: Array, expected: int, *, held: bool) -> Match | None:
    """The place of `probe` in `sent`, unless chance or the data's own patterns could explain it.

    Where the data repeats, it is the place nearest to `expected`. If that one is `held` from an
    earlier match, it needs less proof than another.
    """
    size = len(probe)
    if len(sent) < size:
        return None
    most = size / 2 - _DEVIATIONS * math.sqrt(size) / 2
    if sent.min() == sent.max():
        wrong = np.count_nonzero(probe != sent[0])
        return Match(expected, wrong / size, 0.5, 0, constant=True) if wrong < most else None

    errors = _errors_by_place(probe, sent)
    fewest = int(errors.min())
    if fewest >= most:
        return None
    ties = np.flatnonzero(errors == fewest)
    place = int(ties[np.abs(ties - expected).argmin()])
    there = sent[place : place + size]
    period = 0
    if all(np.array_equal(there, sent[tie : tie + size]) for tie in ties[[0, len(ties) // 2, -1]]):
        errors[ties] = size
        period = int(ties[1] - ties[0]) if len(ties) > 1 else 0
    errors[place] = size
    # More than one, because a probe that spans a slip has a rival that is nothing like it.
    rivals = []
    for _ in range(4):
        rival = int(errors.argmin())
        differing = np.count_nonzero(there != sent[rival : rival + size])
        rivals.append((int(errors[rival]) - fewest, differing))
        errors[rival] = size
    lead, differing = rivals[0]
    nearest = min(distance or size // 2 for _, distance in rivals)
    match = Match(place, fewest / size, min(0.5, (fewest + lead) / size), nearest / size, period)
    # Between two wrong places, the bits in which they differ side with either at random.
    needed = min(_DEVIATIONS * math.sqrt(differing), 0.75 * differing)
    if not (held and place == expected):
        if there.min() == there.max() or lead < max(needed, _LEAST_LEAD):
            return None
        if match.doubtful and _is_other_data(probe, there, sent):
            return None
    return match if lead >= needed else None


def fits_in_place(probe: Array, sent: Array) -> bool:
    """Whether two streams of one length agree from their first bits, too well for chance."""
    wrong, ones, sent_ones = np.count_nonzero(probe != sent), probe.mean(), sent.mean()
    chance = len(probe) * (ones + sent_ones - 2 * ones * sent_ones)
    # With one place to try, fewer deviations suffice.
    return bool(not wrong or wrong < min(chance / 2, chance - 3 * math.sqrt(chance)))


def _least(errors: Array) -> Array:
    """The places with the fewest errors."""
    # The least of each run gives a limit that spares sorting nearly all of them.
    lows = np.sort(np.minimum.reduceat(errors, np.arange(0, len(errors), 128)))
    places = np.flatnonzero(errors <= lows[:_RIVALS][-1])
    least: Array = places[np.argsort(errors[places], kind="stable")[:_RIVALS]]
    return least


def _is_other_data(probe: Array, there: Array, sent: Array) -> bool:
    """Whether the errors keep to the bits in which the data varies, such as a frame's number."""
    distances = _errors_by_place(there, sent)
    rivals = _least(distances)
    nearest = distances.min(initial=len(there), where=distances > 0)
    varies = np.zeros(len(there), bool)
    for rival in rivals[distances[rivals] <= _RESEMBLANCE * nearest]:
        varies |= there != sent[rival : rival + len(there)]
    # Errors of the channel would fall on them only by chance.
    return bool(varies[probe != there].mean() > (1 + varies.mean()) / 2)


def _errors_by_place(probe: Array, sent: Array) -> Array:
    """By overlap-save, which with transforms in batches is twice as fast as SciPy's own."""
    from scipy.fft import irfft, next_fast_len, rfft

    size, places = len(probe), len(sent) - len(probe) + 1
    # Four rows fill a vector register.
    points = next_fast_len(size + min(3 * size, places // 4), real=True)
    step = points - size + 1
    padded = np.concatenate([sent, np.zeros(-places % step, np.uint8)])
    rows = np.lib.stride_tricks.sliding_window_view(padded, points)[::step]
    # A sent 1 adds an error where the probe has 0, and takes one away where it has 1.
    weights = rfft(1 - 2 * probe.astype(np.float32), points).conj()
    sums, batch = np.empty((len(rows), step), np.float32), _POINTS_AT_ONCE // points
    for row in range(0, len(rows), batch):
        spectra = rfft(rows[row : row + batch].astype(np.float32))
        spectra *= weights
        sums[row : row + batch] = irfft(spectra, points, overwrite_x=True)[:, :step]
    errors = sums.ravel()[:places]
    errors += np.count_nonzero(probe)
    return errors.round(out=errors)


def matching_run(wrong: Array, match: Match) -> int:
    """How many of these bits most likely come before the streams part; `wrong` marks errors."""
    rate, run = match.error_rate, 0
    # The match may itself reach beyond the parting, so the first answer gives a better rate.
    for _ in range(2):
        parted = max(match.rival_rate, 1e-4)
        right = min(max(rate, 1e-5), 0.99 * parted)
        gains = np.log([(1 - right) / (1 - parted), right / parted]).astype(np.float32)
        run = int(np.cumsum(np.concatenate([[0], gains[wrong]])).argmax())
        rate = min(rate, np.count_nonzero(wrong[: run * 7 // 8]) / max(1, run * 7 // 8))
    return run
