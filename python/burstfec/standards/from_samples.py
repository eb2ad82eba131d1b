# SPDX-License-Identifier: GPL-3.0-or-later
"""Joins a recording or a radio to the demodulator that a standard needs."""

from __future__ import annotations

from contextlib import closing

from ..core.modem import MODULATIONS, Demodulator
from ..iq.filters import down_converted, resampled_audio
from ..iq.source import Chunks, Source, check_in_band
from .signals import BitsOnly, OwnFrontEnd, Signal, SingleCarrier, SoftSource

# A cheap receiver's crystal is this far off at VHF, and so is a satellite's Doppler shift.
_USUAL_SEARCH = 5e3
# For a fast signal, as a share of the symbol rate.
_USUAL_SEARCH_IN_BAUDS = 0.25
# Wide FSK, such as POCSAG's, reaches this far from its carrier whatever its speed.
_WIDEST_DEVIATION = 6e3
# The modem is given at least this many samples a symbol; above that, decimating first is cheaper.
_AMPLE_SPS = 32
# Most of PSK's power lies within so many symbol rates of its carrier.
_MAIN_LOBE = 0.6


def _demodulated(chunks: Chunks, demodulator: SoftSource) -> Chunks:
    with closing(chunks):
        for chunk in chunks:
            if len(chunk):
                yield demodulator.process(chunk)
    yield demodulator.finish()


class CarrierTuner:
    """For a signal that the modem demodulates. `search` is in Hz either side."""

    def __init__(self, signal: SingleCarrier, modulation: str, baud: float, search: float | None):
        self._signal, self._modulation, self._baud, self._search = signal, modulation, baud, search
        usual = max(_USUAL_SEARCH, _USUAL_SEARCH_IN_BAUDS * baud)
        self._iq_search = usual if search is None else search
        self.width = 2 * (baud + self._iq_search + _WIDEST_DEVIATION * (modulation == "fsk"))
        """Of the band that holds the signal, wherever the search finds it."""
        self.least_rate = 4 * baud
        self.staggered = modulation == "oqpsk"
        self.baseband = 0 if signal.discriminator or modulation == "fsk" else _MAIN_LOBE * baud

    def is_discriminator(self, source: Source) -> bool:
        """A place in the audio band means that there is a carrier."""
        by_nature = self._signal.discriminator or self._modulation == "fsk"
        return source.audio and by_nature and not source.offset

    def sought(self, source: Source) -> str:
        what = f"{self._modulation} at {self._baud:,g} Bd"
        if self.is_discriminator(source):
            return f"{what}, from a discriminator"
        if source.audio:
            return f"{what}, {f'near {source.offset:,.0f} Hz' if source.offset else 'on a carrier'}"
        return f"{what}, within {self._iq_search:,.0f} Hz of {source.offset or 0:+,.0f} Hz"

    def soft_values(self, source: Source, rate: float, chunks: Chunks) -> Chunks:
        baud, offset, search = self._baud, source.offset, self._search
        if rate < 2 * baud:
            raise ValueError(
                f"{baud:,g} Bd needs at least {2 * baud:,.0f} samples a second, "
                f"but {source.name} has {rate:,.0f}"
            )
        kind = (
            "discriminator" if self.is_discriminator(source) else "audio" if source.audio else "iq"
        )
        if offset:
            check_in_band(rate, offset, baud, audio=source.audio)
        if kind == "discriminator":
            offset = search = None
        elif kind == "iq":
            if (factor := int(rate / max(_AMPLE_SPS * baud, 2 * self.width))) > 1:
                chunks = down_converted(
                    chunks, rate, rate / factor, offset=offset or 0, width=self.width, audio=False
                )
                rate, offset = rate / factor, None
            search = min(self._iq_search, rate / 2)
        demodulator = Demodulator(
            self._modulation,
            rate / baud,
            signal=kind,
            offset=offset / baud if offset else None,
            search=None if search is None else search / baud,
            rolloff=self._signal.rolloff,
        )
        return _demodulated(chunks, demodulator)


class FrontEndTuner:
    """For a standard that demodulates its signal itself."""

    baseband, staggered = 0.0, False

    def __init__(self, name: str, signal: OwnFrontEnd) -> None:
        self._name, self._signal = name, signal
        self.width, self.least_rate = signal.bandwidth, signal.rate

    def is_discriminator(self, source: Source) -> bool:
        return False

    def sought(self, source: Source) -> str:
        if source.audio:
            return "a subcarrier in the audio"
        return f"a signal {self.width:,.0f} Hz wide at {source.offset or 0:+,.0f} Hz"

    def soft_values(self, source: Source, rate: float, chunks: Chunks) -> Chunks:
        signal, offset = self._signal, source.offset or 0
        if not source.audio:
            check_in_band(rate, offset, self.width, audio=False)
            tuned = down_converted(
                chunks, rate, signal.rate, offset=offset, width=self.width, audio=False
            )
            return _demodulated(tuned, signal.from_iq())
        if signal.from_audio is None:
            raise ValueError(f"{self._name} needs I and Q, but {source.name} holds audio")
        if rate < 2 * signal.highest_audio:
            raise ValueError(
                f"{self._name} lies outside the band of {source.name}: it needs audio of at least "
                f"{2 * signal.highest_audio:,.0f} samples a second, not {rate:,.0f}"
            )
        audio = resampled_audio(chunks, rate, signal.rate, signal.highest_audio)
        return _demodulated(audio, signal.from_audio())


def tuner_for(
    name: str, signal: Signal, modulation: str | None, baud: float | None, search: float | None
) -> CarrierTuner | FrontEndTuner:
    """For the standard called `name`. What the user gives goes before what the standard states."""
    if isinstance(signal, BitsOnly):
        raise ValueError(f"{name} cannot be read from I and Q or audio; it takes {signal.needs}")
    if isinstance(signal, OwnFrontEnd):
        if modulation or baud or search is not None:
            raise ValueError(
                f"{name} has a demodulator of its own; leave out --modulation, --baud and --search"
            )
        return FrontEndTuner(name, signal)
    modulation, baud = modulation or signal.modulation, baud or signal.baud
    if not modulation or not baud:
        missing = [f"--modulation ({', '.join(MODULATIONS)})"] * (not modulation)
        missing += ["--baud (symbols a second)"] * (not baud)
        raise ValueError(f"{name} is sent in more than one way; give {' and '.join(missing)}")
    return CarrierTuner(signal, modulation, baud, search)
