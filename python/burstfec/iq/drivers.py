# SPDX-License-Identifier: GPL-3.0-or-later
"""What differs from one make of radio to the next. docs/recordings.md names the sources."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

USUAL_RATE = 1e6
RTL_RATES = ((225_001, 300_000), (900_001, 3_200_000))

_HACKRF_BUFFER = 131_072
_HACKRF_AMP, _HACKRF_LNA, _HACKRF_RX_VGA, _HACKRF_TX_VGA = 14, 40, 62, 47
# The driver's 15 buffers, the one being filled, and the four transfers of libhackrf.
_HACKRF_QUEUE = 20 * _HACKRF_BUFFER


def _hackrf_stages(gain: float, sending: bool) -> dict[str, float]:
    """The amplifier is easily damaged, so it stays off while the other stages suffice."""
    amp = _HACKRF_AMP * (gain > (_HACKRF_TX_VGA if sending else _HACKRF_LNA + _HACKRF_RX_VGA))
    rest = gain - amp
    if sending:
        return {"AMP": amp, "VGA": rest}
    # The LNA has steps of 8 dB and the VGA of 2 dB. The maker advises to keep them alike.
    lna = min(8 * round(rest / 16), _HACKRF_LNA)
    return {"AMP": amp, "LNA": lna, "VGA": 2 * ((rest - lna) // 2)}


@dataclass(frozen=True)
class Driver:
    queue: int = _HACKRF_QUEUE
    """Samples that it may hold, and drop when it is stopped. Where unknown, the most known."""
    rate: float = USUAL_RATE
    receive_gain: float | None = None
    """Unless the user gives one. None is the middle of the range."""
    gain_stage: str | None = None
    """The only stage that a gain is meant for."""
    split_gain: Callable[[float, bool], dict[str, float]] | None = None
    """The gain of each stage, where the driver's own choice is bad."""


# An allowance: what a USRP holds depends on its model and its transport.
USRP = Driver(queue=1 << 18)
# Below 8 MS/s its filters let neighbours alias in. 16 dB in each stage is the maker's start.
HACKRF = Driver(rate=8e6, receive_gain=32, split_gain=_hackrf_stages)
# With an E4000 tuner, a plain gain would go to six IF stages first.
RTLSDR = Driver(gain_stage="TUNER")
_SOAPY = {
    "hackrf": HACKRF,
    "rtlsdr": RTLSDR,
    # Five buffers of at most a thirtieth of a second, which the last second of silence covers.
    "plutosdr": Driver(queue=0),
    "bladerf": Driver(queue=33 * 4096),
}


def driver_name(arguments: str) -> str:
    names = re.findall(r"driver\s*=\s*(\w+)", arguments)
    return str(names[-1]).lower() if names else ""


def soapy_driver(arguments: str, gain_stages: Sequence[str]) -> Driver:
    """By its name, or else by its gain stages: gr-soapy's bindings do not tell the driver."""
    if known := _SOAPY.get(driver_name(arguments)):
        return known
    if {"AMP", "VGA"} <= set(gain_stages) <= {"AMP", "LNA", "VGA"}:
        return HACKRF
    return RTLSDR if "TUNER" in gain_stages else Driver()
