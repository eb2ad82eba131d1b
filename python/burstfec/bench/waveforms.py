# SPDX-License-Identifier: GPL-3.0-or-later
"""Textbook signals for measuring demodulators, and the count of the bits that come back wrong."""

from __future__ import annotations

import numpy as np
from gnuradio.filter import firdes
from scipy import signal, special

from ..core.channels import channel
from ..core.items import Array
from .soft_channels import damaged

BITS_PER_SYMBOL = {
    "fsk": 1,
    "bpsk": 1,
    "dbpsk": 1,
    "qpsk": 2,
    "oqpsk": 2,
    "dqpsk": 2,
    "pi4dqpsk": 2,
}
FINE = 32
"""Samples per symbol before resampling: enough for straight lines between them."""
PULSE_SYMBOLS = 16


def modulate(
    bits: Array,
    modulation: str,
    sps: float,
    *,
    rolloff: float = 0.35,
    index: float = 0.5,
    bt: float = 0.35,
) -> Array:
    """IQ of unit power, with the first symbol `PULSE_SYMBOLS / 2` symbols in."""
    length = PULSE_SYMBOLS * FINE + 1
    if modulation == "fsk":
        time = np.arange(length) / FINE - PULSE_SYMBOLS / 2
        scale = 2 * np.pi * bt / np.sqrt(np.log(2))
        pulse = special.ndtr((time + 0.5) * scale) - special.ndtr((time - 0.5) * scale)
        phase = np.cumsum(signal.upfirdn(pulse / FINE, 2.0 * bits - 1, FINE)) * np.pi * index
        return np.asarray(np.exp(1j * _resampled(phase, sps)).astype(np.complex64))
    pulse = np.array(firdes.root_raised_cosine(1, FINE, 1, rolloff, length))
    fine = signal.upfirdn(pulse * np.sqrt(FINE / (pulse @ pulse)), _symbols(bits, modulation), FINE)
    if modulation == "oqpsk":
        fine = fine.real + 1j * np.roll(fine.imag, FINE // 2)
    return _resampled(fine, sps).astype(np.complex64)


def _symbols(bits: Array, modulation: str) -> Array:
    signs = 2.0 * bits - 1
    if modulation in ("bpsk", "dbpsk"):
        return signs if modulation == "bpsk" else np.cumprod(signs)
    if modulation in ("qpsk", "oqpsk"):
        return np.asarray((signs[::2] + 1j * signs[1::2]) / np.sqrt(2))
    steps = np.array([0, 2, 6, 4])[2 * bits[::2] + bits[1::2]] + (modulation == "pi4dqpsk")
    return np.asarray(np.exp(0.25j * np.pi * np.cumsum(steps)))


def _resampled(fine: Array, sps: float) -> Array:
    return np.asarray(
        np.interp(np.arange(0, len(fine) - 1, FINE / sps), np.arange(len(fine)), fine)
    )


def shifted(samples: Array, sps: float, offset: float, sweep: float = 0) -> Array:
    """With a carrier that starts at `offset` symbol rates and gains `sweep` in each symbol."""
    model = f"drift(offset={offset / sps}, rate={sweep / sps**2})"
    return np.asarray(channel(model).apply(samples.astype(np.complex64)))


def noisy(samples: Array, sps: float, esn0_db: float, rng: np.random.Generator) -> Array:
    """With the noise that gives a signal of unit power this Es/N0."""
    return damaged(
        f"awgn(snr_db={esn0_db - 10 * np.log10(sps)})", rng, samples.astype(np.complex64)
    )


def aligned(soft: Array, bits: Array, modulation: str) -> Array:
    """The values for `bits`, at the one delay and rotation that fit best.

    Since one choice serves for all of them, a slip shows as a long run of errors.
    """
    views = [soft]
    if modulation in ("bpsk", "qpsk", "oqpsk"):
        views.append(-soft)
    if modulation in ("qpsk", "oqpsk"):
        pairs = soft.reshape(-1, 2)
        turned = ((pairs[:, ::-1] if modulation == "qpsk" else pairs) * [1, -1]).ravel()
        views += [turned, -turned]
    fits = [signal.correlate(np.sign(view), 2.0 * bits - 1, "full", "fft") for view in views]
    best = int(np.argmax([fit.max() for fit in fits]))
    start = int(fits[best].argmax()) + 1
    return np.pad(views[best], len(bits))[start : start + len(bits)]


def error_rate(soft: Array, bits: Array, modulation: str) -> float:
    """An erasure counts as half an error."""
    return float(np.mean(1 - np.sign(aligned(soft, bits, modulation)) * (2.0 * bits - 1)) / 2)


def theory_db(modulation: str, rate: float) -> float:
    """The Es/N0 at which ideal coherent detection of a kind of PSK has this bit error rate."""
    # After differential decoding, a bit is wrong when just one of two decisions is.
    differential = modulation in ("dbpsk", "dqpsk", "pi4dqpsk")
    raw = (1 - np.sqrt(1 - 2 * rate)) / 2 if differential else rate
    return float(10 * np.log10(special.erfcinv(2 * raw) ** 2 * BITS_PER_SYMBOL[modulation]))


def discriminated(samples: Array) -> Array:
    """What an FM receiver gives, in radians a sample."""
    return np.asarray(np.angle(samples[1:] * samples[:-1].conj()).astype(np.float32))
