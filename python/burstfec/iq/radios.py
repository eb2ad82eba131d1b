# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a USRP or a SoapySDR radio.

Drivers clip or merely log a setting that is out of range, so each is checked here first.
"""

from __future__ import annotations

import importlib
import re
from dataclasses import dataclass
from typing import Any

from . import drivers
from .source import Tuning, check_in_band

_RADIO = re.compile(r"(uhd|soapy|rtlsdr)(?::(.*))?", re.DOTALL)
_FAILURES = (RuntimeError, LookupError, ValueError)
# A receiver's DC spike and the noise around it are over by here.
_CLEAR_OF_DC = 100e3
# The share of the sample rate, either side of the centre, over which a radio's filters are flat.
_FLAT_BAND = 0.45
# Synthesisers have steps. Further off than this share of the rate, the frequency was clipped.
_TUNING_ERROR = 0.01
# A receiver follows a clock that is off by some parts in ten thousand, so this is harmless.
_RATE_ERROR = 1e-5


@dataclass(frozen=True)
class Radio:
    block: Any
    rate: float
    """What it really runs at."""
    offset: float
    """Of the signal from the frequency that it is tuned to."""
    queue: int


def is_radio(name: str) -> bool:
    return _RADIO.fullmatch(name) is not None


def component(name: str) -> Any:
    """A part of GNU Radio that may not be installed."""
    try:
        return importlib.import_module(f"gnuradio.{name}")
    except ImportError as error:
        raise ValueError(
            f"this GNU Radio has no gr-{name} ({error}); with conda, install gnuradio-{name}"
        ) from None


def open_radio(
    name: str, tuning: Tuning, *, sending: bool, width: float, least_rate: float
) -> Radio:
    """For a signal `width` wide. With no rate given, it runs at its usual one or `least_rate`."""
    kind, _, arguments = name.partition(":")
    if tuning.freq is None:
        raise ValueError("a radio needs a frequency; give --freq, in Hz")
    if kind == "rtlsdr":
        kind, arguments = "soapy", f"driver=rtlsdr,{arguments}".rstrip(",")
    if drivers.driver_name(arguments) == "rtlsdr":
        _check_rtl(tuning.rate or max(drivers.RTLSDR.rate, least_rate), sending)
    module, make = component(kind), _Usrp if kind == "uhd" else _Soapy
    try:
        device = make(module, arguments, sending)
    except _FAILURES as error:
        raise ValueError(f"cannot open {name}: {_one_line(error)}; {make.ADVICE}") from None
    asked = tuning.rate or max(device.driver.rate, least_rate)
    offset = tuning.offset
    if offset is None:
        # A transmitter stays on the signal, where its carrier leak bothers no neighbour.
        offset = 0 if sending else _aside(asked, width)
        if not device.reaches(tuning.freq - offset):
            offset = -offset
    elif offset:
        check_in_band(asked, offset, width, audio=False)
    centre = tuning.freq - offset
    try:
        if not device.reaches(centre):
            raise ValueError(f"it cannot tune to {centre:,.0f} Hz")
        device.set_gain_safely(None)
        rate, tuned = device.tune(asked, centre, tuning.antenna)
        if abs(tuned - centre) > _TUNING_ERROR * asked:
            raise ValueError(f"it cannot tune to {centre:,.0f} Hz, and went to {tuned:,.0f}")
        if sending and abs(rate / asked - 1) > _RATE_ERROR:
            raise ValueError(f"it cannot send {asked:,.0f} samples a second; try --rate {rate:.0f}")
        # Last, since the range of gains may depend on the frequency.
        device.set_gain_safely(tuning.gain)
    except _FAILURES as error:
        raise ValueError(f"{name} refuses these settings: {_one_line(error)}") from None
    return Radio(device.block, asked if sending else rate, offset, device.driver.queue)


def _aside(rate: float, width: float) -> float:
    """How far from a receiver's DC spike to put the signal: not at all, if it has no room."""
    offset = min(width / 2 + _CLEAR_OF_DC, _FLAT_BAND * rate - width / 2)
    return float(round(offset)) if offset > width / 2 else 0.0


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())


def _check_rtl(rate: float, sending: bool) -> None:
    if sending:
        raise ValueError("an RTL-SDR can only receive")
    if not any(low <= rate <= high for low, high in drivers.RTL_RATES):
        ranges = " or ".join(f"{low:,} to {high:,}" for low, high in drivers.RTL_RATES)
        raise ValueError(f"an RTL-SDR takes {ranges} samples a second, not {rate:,.0f}")


def _chosen_gain(
    gain: float | None, low: float, high: float, driver: drivers.Driver, sending: bool
) -> float:
    if gain is None:
        return low if sending else driver.receive_gain or (low + high) / 2
    if not low <= gain <= high:
        raise ValueError(f"--gain must be from {low:g} to {high:g} dB, not {gain:g}")
    return gain


class _Usrp:
    ADVICE = "uhd_find_devices lists the USRPs"

    def __init__(self, uhd: Any, arguments: str, sending: bool) -> None:
        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        self.block = (
            uhd.usrp_sink(arguments, stream, "") if sending else uhd.usrp_source(arguments, stream)
        )
        self.driver, self._sending = drivers.USRP, sending

    def reaches(self, freq: float) -> bool:
        """UHD tells where it really went, so that is checked afterwards."""
        return freq >= 0

    def tune(self, rate: float, freq: float, antenna: str | None) -> tuple[float, float]:
        self.block.set_samp_rate(rate)
        self.block.set_center_freq(freq, 0)
        if antenna:
            self.block.set_antenna(antenna, 0)
        return self.block.get_samp_rate(), self.block.get_center_freq(0)

    def set_gain_safely(self, gain: float | None) -> None:
        gains = self.block.get_gain_range(0)
        chosen = _chosen_gain(gain, gains.start(), gains.stop(), self.driver, self._sending)
        self.block.set_gain(chosen, 0)


class _Soapy:
    ADVICE = "SoapySDRUtil --info lists the drivers, and --find the radios"

    def __init__(self, soapy: Any, arguments: str, sending: bool) -> None:
        make = soapy.sink if sending else soapy.source
        self.block = make(arguments, "fc32", 1, "", "", [""], [""])
        self.driver = drivers.soapy_driver(arguments, self.block.list_gains(0))
        self._sending = sending
        # An RTL-SDR still states its tuner's range when the tuner is bypassed.
        self._ranges = [] if "direct_samp" in arguments else self.block.get_frequency_range(0)

    def reaches(self, freq: float) -> bool:
        """Drivers echo a frequency that they failed to tune to, so only the range can tell."""
        within = (each.minimum() <= freq <= each.maximum() for each in self._ranges)
        return any(within) or not self._ranges

    def tune(self, rate: float, freq: float, antenna: str | None) -> tuple[float, float]:
        self.block.set_sample_rate(0, rate)
        self.block.set_frequency(0, freq)
        if antenna:
            self.block.set_antenna(0, antenna)
        return self.block.get_sample_rate(0), self.block.get_frequency(0)

    def set_gain_safely(self, gain: float | None) -> None:
        # A gain that moves by itself would undo the fades that the decoder should be told of.
        if self.block.has_gain_mode(0):
            self.block.set_gain_mode(0, False)
        stage = [self.driver.gain_stage] if self.driver.gain_stage else []
        gains = self.block.get_gain_range(0, *stage)
        chosen = _chosen_gain(gain, gains.minimum(), gains.maximum(), self.driver, self._sending)
        if self.driver.split_gain:
            for each, share in self.driver.split_gain(chosen, self._sending).items():
                self.block.set_gain(0, each, share)
        else:
            self.block.set_gain(0, *stage, chosen)
