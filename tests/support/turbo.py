# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel for DQPSK symbols that shares no code with the product."""

import numpy as np

TURBO = "conv(octal=[7, 5]) | shuffle(size=16384) | dqpsk()"


def over_the_path(sent, snr_db, seed, *, wander=1, drift=0, gain=1, noise_gain=1):
    """Angles are degrees a symbol. The gains are voltages, for all symbols or for each."""
    rng = np.random.default_rng(seed)
    phase = np.cumsum(np.radians(rng.normal(drift, wander, len(sent)))) + rng.uniform(0, 7)
    noise = rng.normal(0, (10 ** (-snr_db / 10) / 2) ** 0.5, 2 * len(sent)).view(complex)
    return (sent * gain * np.exp(1j * phase) + noise * noise_gain).astype(np.complex64)


def stretches(count, length, share, seed):
    """True in `share` of `count` places, `length` at a time."""
    place = np.arange(count) + np.random.default_rng(seed).integers(count)
    return place % round(length / share) < length
