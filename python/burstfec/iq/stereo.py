# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells I and Q from a receiver's audio that was saved on two channels.

I and Q are a proper signal: equal in power, and with a cross-correlation that is odd in the lag
(Schreier and Scharf, Statistical Signal Processing of Complex-Valued Data, 2010). One sound on two
channels is far from that, whatever their levels, signs and delay.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..core.items import Array

_SEGMENT = 2048
# The loudest segments are judged, since a recording may begin with minutes of hiss.
_JUDGED = 64
# So many of them count as no louder than the next, so that clicks do not decide.
_CLICKS = 3
# Below this lie mains hum and the drift of DC, which I and Q may well share.
_LOWEST_SOUND = 100
# An imbalance of 3 dB and 15 degrees gives 0.6. Hiss as loud as the sound on one channel, 0.75.
_IMPROPER = 0.7
# A carrier delayed by a quarter cycle passes for proper, but not once it is whitened: a delay then
# correlates fully, and I and Q by at most 2 / pi.
_PURE_DELAY = 0.8
# Channels that correlate less do not carry the same sound.
_SAME_SOUND = 0.3


def _loudest(chunks: Iterable[Array]) -> Array:
    """Segments without their DC, the loudest first."""
    kept = rest = np.zeros(0, np.complex64)
    for chunk in chunks:
        samples = np.concatenate([kept.ravel(), rest, chunk])
        whole = len(samples) // _SEGMENT * _SEGMENT
        rows, rest = samples[:whole].reshape(-1, _SEGMENT), samples[whole:]
        rails = rows.view(np.float32)
        powers = np.einsum("ij,ij->i", rails, rails) - np.abs(rows.sum(axis=1)) ** 2 / _SEGMENT
        kept = rows[np.argsort(-powers)[:_JUDGED]]
    rows = kept if len(kept) else np.resize(rest, (1, _SEGMENT))
    rows = np.where(np.isfinite(rows), rows, 0).astype(complex)
    centred: Array = rows - rows.mean(axis=1, keepdims=True)
    return centred


@np.errstate(all="ignore")
def audio_channel(chunks: Iterable[Array], rate: float, baseband: float) -> tuple[int, bool]:
    """The better channel to take as audio, and whether the two are audio and not I and Q.

    BPSK at the very centre is improper too. But it lies below `baseband` Hz, and a carrier in
    audio above.
    """
    rows = _loudest(chunks)
    powers = rows.var(axis=1)
    ceiling = powers[min(_CLICKS, np.count_nonzero(powers) - 1)]
    rows *= np.sqrt(np.fmin(1, ceiling / powers))[:, None] * np.hanning(_SEGMENT)
    hertz = np.fft.rfftfreq(_SEGMENT, 1 / rate)
    left, right = (np.fft.rfft(rail) * (hertz > _LOWEST_SOUND) for rail in (rows.real, rows.imag))
    spectra = np.array([(np.abs(each) ** 2).sum(axis=0) for each in (left, right)])
    levels = spectra.sum(axis=1)
    product = (left * right.conj()).sum(axis=0)
    cross = np.fft.irfft(product) * _SEGMENT / 2
    shared = np.minimum(np.abs(cross), np.abs(cross + np.roll(cross[::-1], 1))).max()
    improper = np.hypot(levels[0] - levels[1], 2 * shared) > _IMPROPER * levels.sum()
    whitened = np.fft.irfft(np.nan_to_num(product / np.abs(product)))
    delayed = np.abs(whitened[1:]).max() > _PURE_DELAY
    on_centre = spectra[:, hertz < baseband].sum() > levels.sum() / 2
    if shared > _SAME_SOUND * np.sqrt(levels.prod()):
        # The louder may be so by its hiss, which shows where the sound is weakest.
        levels /= np.quantile(spectra, 0.1, axis=1)
    return int(levels[1] > levels[0]), bool((improper or delayed) and not on_centre)
