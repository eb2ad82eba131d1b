# SPDX-License-Identifier: GPL-3.0-or-later
"""The live ends: a USRP, a SoapySDR radio, or a ZeroMQ socket that stands in for one."""

from __future__ import annotations

import importlib
import re
from dataclasses import dataclass
from typing import Any

from gnuradio import gr

RTL_RATES = ((225_001, 300_000), (900_001, 3_200_000))
_LOOPBACK = re.compile(r"tcp://(?:localhost|(127(?:\.\d{1,3}){3})):(\d{1,5})")
_RADIO = re.compile(r"(uhd|soapy|rtlsdr)(?::(.*))?", re.DOTALL)
_QUEUED_MESSAGES = 4


@dataclass(frozen=True)
class Tuning:
    rate: float
    freq: float | None = None
    gain: float | None = None
    antenna: str | None = None


def is_socket(name: str) -> bool:
    return re.match(r"\w+://", name) is not None


def is_radio(name: str) -> bool:
    return _RADIO.fullmatch(name) is not None


def _component(name: str) -> Any:
    try:
        return importlib.import_module(f"gnuradio.{name}")
    except ImportError as error:
        raise ValueError(
            f"this GNU Radio has no gr-{name} ({error}); with conda, install gnuradio-{name}"
        ) from None


def open_socket(name: str, *, sending: bool) -> Any:
    """PUSH and PULL, so that the sender waits for its receiver and nothing is dropped."""
    parts = _LOOPBACK.fullmatch(name)
    if not parts or not 0 < int(parts[2]) < 1 << 16:
        raise ValueError(f"a ZeroMQ end must be on loopback, like tcp://127.0.0.1:5555, not {name}")
    zeromq = _component("zeromq")
    make = zeromq.push_sink if sending else zeromq.pull_source
    address = f"tcp://{parts[1] or '127.0.0.1'}:{parts[2]}"
    try:
        return make(gr.sizeof_gr_complex, 1, address, 100, False, _QUEUED_MESSAGES)
    except RuntimeError as error:
        raise ValueError(f"cannot open {name}: {error}") from None


def open_radio(name: str, tuning: Tuning, *, sending: bool) -> tuple[Any, float]:
    """The radio's block, and the sample rate that it really runs at."""
    kind, _, arguments = name.partition(":")
    if tuning.freq is None:
        raise ValueError("a radio needs a frequency; give --freq, in Hz")
    if kind == "rtlsdr":
        kind, arguments = "soapy", f"driver=rtlsdr,{arguments}".rstrip(",")
    if re.search(r"driver\s*=\s*rtlsdr", arguments):
        _check_rtl(tuning.rate, sending)
    driver = _component(kind)
    make, tune = (_make_usrp, _tune_usrp) if kind == "uhd" else (_make_soapy, _tune_soapy)
    try:
        radio = make(driver, arguments, sending)
    except (RuntimeError, LookupError, ValueError) as error:
        advice = {
            "uhd": "uhd_find_devices lists the USRPs",
            "soapy": "SoapySDRUtil --info lists the drivers, and --find the radios",
        }[kind]
        raise ValueError(f"cannot open {name}: {_one_line(error)}; {advice}") from None
    try:
        rate, freq = tune(radio, tuning, sending)
    except (RuntimeError, LookupError, ValueError) as error:
        raise ValueError(f"{name} refuses these settings: {_one_line(error)}") from None
    # UHD clips a frequency to its range without an error, which must never go on the air.
    if abs(freq - tuning.freq) > 0.01 * tuning.rate:
        raise ValueError(f"{name} cannot tune to {tuning.freq:,.0f} Hz; it went to {freq:,.0f}")
    if sending and abs(rate / tuning.rate - 1) > 1e-5:
        raise ValueError(
            f"{name} cannot send {tuning.rate:,.0f} samples a second; try --rate {rate:.0f}"
        )
    return radio, rate


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())


def _check_rtl(rate: float, sending: bool) -> None:
    if sending:
        raise ValueError("an RTL-SDR can only receive")
    if not any(low <= rate <= high for low, high in RTL_RATES):
        ranges = " or ".join(f"{low:,} to {high:,}" for low, high in RTL_RATES)
        raise ValueError(f"an RTL-SDR takes {ranges} samples a second, not {rate:,.0f}")


def _make_usrp(uhd: Any, arguments: str, sending: bool) -> Any:
    stream = uhd.stream_args(cpu_format="fc32", channels=[0])
    return uhd.usrp_sink(arguments, stream, "") if sending else uhd.usrp_source(arguments, stream)


def _tune_usrp(radio: Any, tuning: Tuning, sending: bool) -> tuple[float, float]:
    radio.set_samp_rate(tuning.rate)
    radio.set_center_freq(tuning.freq, 0)
    if tuning.gain is None:
        radio.set_normalized_gain(0.0 if sending else 0.5, 0)
    else:
        radio.set_gain(tuning.gain, 0)
    if tuning.antenna:
        radio.set_antenna(tuning.antenna, 0)
    return radio.get_samp_rate(), radio.get_center_freq(0)


def _make_soapy(soapy: Any, arguments: str, sending: bool) -> Any:
    return (soapy.sink if sending else soapy.source)(arguments, "fc32", 1, "", "", [""], [""])


def _tune_soapy(radio: Any, tuning: Tuning, sending: bool) -> tuple[float, float]:
    radio.set_sample_rate(0, tuning.rate)
    radio.set_frequency(0, tuning.freq)
    # A gain that moves by itself would undo the fades that the decoder should be told of.
    if radio.has_gain_mode(0):
        radio.set_gain_mode(0, False)
    gains = radio.get_gain_range(0)
    unasked = gains.minimum() if sending else (gains.minimum() + gains.maximum()) / 2
    radio.set_gain(0, unasked if tuning.gain is None else tuning.gain)
    if tuning.antenna:
        radio.set_antenna(0, tuning.antenna)
    return radio.get_sample_rate(0), radio.get_frequency(0)
