# SPDX-License-Identifier: GPL-3.0-or-later
"""Shifts and resamples signals with GNU Radio's filters. Rates and widths are in Hz."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from gnuradio import blocks, filter

from .source import Chunks
from .streaming import passed_through

WIDEST_RATIO = 1 << 16
"""Between two sample rates. The filters' delay, and with it their memory, grows in proportion."""
_STOPBAND_DB = 60
_ARMS = 32
# A stage's taps grow with its decimation, and must fit GNU Radio's buffers.
_LARGEST_DECIMATION = 64
# The narrowest transition band, as a share of the lower rate, for a signal that nearly fills it.
_NARROWEST_TRANSITION = 0.05
# Enough to empty the longest of these filters, in samples at the lower rate.
_FLUSH_SAMPLES = 256


def _taps(gain: float, rate: float, lower_rate: float, width: float) -> list[float]:
    """Flat over `width`, and shut before anything can alias into it at `lower_rate`."""
    transition = max(lower_rate - width, _NARROWEST_TRANSITION * lower_rate)
    return list(filter.firdes.low_pass_2(gain, rate, lower_rate / 2, transition, _STOPBAND_DB))


def resampler(rate: float, new_rate: float, width: float, *, real: bool = False) -> Any:
    """A block that changes the rate by any ratio, for a signal `width` wide around 0."""
    make = filter.pfb_arb_resampler_fff if real else filter.pfb_arb_resampler_ccf
    return make(new_rate / rate, _taps(_ARMS, _ARMS * rate, min(rate, new_rate), width), _ARMS)


def _same(rate: float, other: float) -> bool:
    return math.isclose(rate, other, rel_tol=1e-9)


def _flush(rate: float, new_rate: float) -> int:
    if not 1 / WIDEST_RATIO <= rate / new_rate <= WIDEST_RATIO:
        raise ValueError(
            f"{rate:,.10g} and {new_rate:,.10g} samples a second are too far apart to resample; "
            "check --rate and --baud"
        )
    return math.ceil(_FLUSH_SAMPLES * max(rate / new_rate, 1))


def down_converted(
    chunks: Chunks, rate: float, new_rate: float, *, offset: float, width: float, audio: bool
) -> Chunks:
    """I and Q at `new_rate` of the signal that lies at `offset`, in I and Q or in audio."""
    flush, in_type = _flush(rate, new_rate), np.float32 if audio else np.complex64
    row = []
    while (factor := min(int(rate / new_rate + 1e-9), _LARGEST_DECIMATION)) > 1 or offset or audio:
        factor = max(factor, 1)
        taps = _taps(1, rate, rate / factor, width) if factor > 1 else [1.0]
        make = filter.freq_xlating_fir_filter_fcf if audio else filter.freq_xlating_fir_filter_ccf
        row.append(make(factor, taps, offset, rate))
        rate, offset, audio = rate / factor, 0, False
    if not _same(rate, new_rate):
        row.append(resampler(rate, new_rate, width))
    return passed_through(chunks, row, (in_type, np.complex64), flush) if row else chunks


def resampled_audio(chunks: Chunks, rate: float, new_rate: float, highest: float) -> Chunks:
    """Audio at `new_rate`, with everything up to the frequency `highest` kept."""
    if _same(rate, new_rate):
        return chunks
    flush = _flush(rate, new_rate)
    row = [resampler(rate, new_rate, 2 * highest, real=True)]
    return passed_through(chunks, row, (np.float32, np.float32), flush)


def up_converted(
    chunks: Chunks, rate: float, new_rate: float, *, offset: float, width: float, audio: bool
) -> Chunks:
    """A signal around 0 moved to `offset`, as I and Q or as audio at `new_rate`."""
    flush = _flush(rate, new_rate)
    row = [] if _same(rate, new_rate) else [resampler(rate, new_rate, width)]
    if offset:
        row.append(blocks.rotator_cc(2 * math.pi * offset / new_rate))
    if audio:
        row.append(blocks.complex_to_real())
    types = np.complex64, np.float32 if audio else np.complex64
    return passed_through(chunks, row, types, flush) if row else chunks
