# SPDX-License-Identifier: GPL-3.0-or-later
"""The leanest rows of GNU Radio's own blocks that demodulate each kind of signal."""

from __future__ import annotations

from typing import Any

import numpy as np
from gnuradio import analog, digital, filter

from ..core.items import Array

_CLOCK_RANGE = 0.005
"""The share by which the symbol synchroniser may stray from the nominal rate."""


def gmsk(sps: int, cutoff: float = 0.5) -> list[Any]:
    """Gives hard bits. `cutoff` is that of the low-pass filter, in symbol rates."""
    taps = filter.firdes.low_pass(1, sps, cutoff, 0.25)
    return [filter.fir_filter_ccf(1, taps), digital.gmsk_demod(sps)]


def discriminator_audio(sps: float, bandwidth: float = 0.02) -> list[Any]:
    """Gives one float for each symbol. `bandwidth` is that of the loop."""
    return [
        filter.fir_filter_fff(1, np.full(round(sps), 1 / sps)),
        filter.dc_blocker_ff(round(32 * sps)),
        analog.agc_ff(0.02 / sps, 1, 1),
        digital.symbol_sync_ff(digital.TED_GARDNER, sps, bandwidth, 1, 1, _CLOCK_RANGE * sps, 1),
    ]


def psk(
    modulation: str, sps: float, bandwidth: float = 0.02, rolloff: float | None = 0.35
) -> list[Any]:
    """Gives symbols, or their steps, for `psk_values`. The carrier must be nearly on tune."""
    if rolloff is None:
        taps = filter.firdes.low_pass(1, sps, 0.75, 0.5)
    else:
        taps = filter.firdes.root_raised_cosine(1, sps, 1, rolloff, round(11 * sps))
    row = [
        filter.fir_filter_ccf(1, taps),
        analog.agc_cc(0.004 / sps, 1, 1),
        digital.symbol_sync_cc(digital.TED_GARDNER, sps, bandwidth, 1, 1, _CLOCK_RANGE * sps, 1),
    ]
    if modulation in ("bpsk", "qpsk"):
        return [*row, digital.costas_loop_cc(2 * bandwidth, 2 if modulation == "bpsk" else 4)]
    return [*row, digital.diff_phasor_cc()]


def psk_values(symbols: Array, modulation: str) -> Array:
    """Soft values in the order and with the signs of `demodulate`."""
    re, im = symbols.real, symbols.imag
    rails = {"qpsk": (re, im), "dqpsk": (-re - im, im - re), "pi4dqpsk": (-im, -re)}
    return np.asarray(np.stack(rails.get(modulation, (re,)), axis=1).ravel())
