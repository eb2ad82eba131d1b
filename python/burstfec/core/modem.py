# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples to soft values, for arrays and for streams of them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..burstfec_python.modem import Demodulation, modulations
from .items import Array

MODULATIONS = tuple(modulations())


class Demodulator(Demodulation):
    """`demodulate` for a stream that comes in pieces. The output does not depend on their sizes."""

    def __init__(
        self,
        modulation: str,
        sps: float,
        *,
        signal: str = "iq",
        offset: float | None = None,
        search: float | None = None,
        rolloff: float | None = 0.35,
    ) -> None:
        super().__init__(modulation, sps, signal, offset, search, rolloff)
        self._signal = signal

    def process(self, samples: ArrayLike) -> Array:
        """The soft values that are now ready. `finish` gives the rest."""
        array = np.asarray(samples)
        if array.dtype.kind not in "iufc":
            raise TypeError(f"samples must be numbers, not {array.dtype}")
        if array.ndim != 1:
            raise ValueError(f"samples must be one row, not an array of shape {array.shape}")
        is_iq = self._signal == "iq"
        if array.size and np.iscomplexobj(array) != is_iq:
            wanted, given = ("complex", "real") if is_iq else ("real", "complex")
            raise TypeError(
                f"signal={self._signal!r} takes {wanted} samples, and these are {given}"
            )
        with np.errstate(over="ignore"):
            array = np.ascontiguousarray(array, np.complex64 if is_iq else np.float32)
        return super().process(array.view(np.float32))


def demodulate(
    samples: ArrayLike,
    modulation: str,
    sps: float,
    *,
    signal: str | None = None,
    offset: float | None = None,
    search: float | None = None,
    rolloff: float | None = 0.35,
) -> Array:
    """Soft values from a recording: positive for 1, and 0 where a burst or a gap hid the bit.

    Args:
        samples: Complex IQ or real audio, at any gain.
        modulation: fsk (also for GFSK and GMSK), bpsk, dbpsk, qpsk, oqpsk, dqpsk or pi4dqpsk.
        sps: Samples per symbol, from 2 to 4096. It need not be whole.
        signal: "iq", "audio" that holds a carrier, or an FM "discriminator"'s output. Left out,
            real samples are a discriminator's output for fsk, and otherwise hold a carrier.
        offset: Where the carrier is expected, in symbol rates. Left out, it is 0 in IQ, and all
            of the band is searched in audio.
        search: How far to look either side of the offset, in symbol rates; 0.25 if left out.
        rolloff: Of a PSK signal's root-raised-cosine pulses. None asks for a flat filter.
    """
    array = np.asarray(samples)
    if signal is None:
        real = "discriminator" if modulation == "fsk" else "audio"
        signal = "iq" if np.iscomplexobj(array) else real
    stream = Demodulator(
        modulation, sps, signal=signal, offset=offset, search=search, rolloff=rolloff
    )
    return np.concatenate([stream.process(array), stream.finish()])
