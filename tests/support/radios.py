# SPDX-License-Identifier: GPL-3.0-or-later
"""Stand-ins for radios, which behave as their drivers' sources say. None opens a device."""

import sys
from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
from gnuradio import gr, soapy, uhd
from gnuradio.burstfec.runtime.lifetime import KeptAlive


@dataclass
class Device:
    stages: dict
    """The range of each gain stage, in the driver's order."""
    freqs: tuple
    buffer: int = 1
    """It sends only whole buffers of so many samples."""
    buffers: int = 0
    """So many full ones wait in its queue, and are dropped when it stops."""
    true_rate: float | None = None
    error: Exception | None = None
    air: object = None
    """Called with the centre and the rate, it gives what the antenna hears."""
    once: bool = False
    """The stream ends with the signal, and does not go round."""
    gains: dict = field(default_factory=dict)
    rate: float = 0
    freq: float = 0
    antenna: str = ""
    agc: bool = True
    arguments: str | None = None
    logged: list = field(default_factory=list)
    written: list = field(default_factory=list)

    def __post_init__(self):
        # The worst that the last program may have left.
        self.gains = {stage: high for stage, (_, high) in self.stages.items()}

    def radiated(self):
        samples = np.concatenate([np.zeros(0, np.complex64), *self.written])
        return samples[: max(len(samples) // self.buffer - self.buffers, 0) * self.buffer]


def hackrf(sending):
    stages = {"VGA": (0, 47)} if sending else {"LNA": (0, 40), "VGA": (0, 62)}
    return Device(stages | {"AMP": (0, 14)}, (0, 7.25e9), buffer=131_072, buffers=15 + 4)


def pluto():
    return Device({"PGA": (0, 89)}, (70e6, 6e9), buffer=32_768, buffers=4)


def rtl_with_e4000():
    stages = {f"IF{number}": (0, 9) for number in range(1, 7)}
    return Device(stages | {"TUNER": (-1, 42)}, (52e6, 2.2e9))


def usrp():
    return Device({"PGA": (0, 89.75)}, (50e6, 6e9), buffers=1 << 18)


class Stream(KeptAlive, gr.sync_block):
    def __init__(self, device, sending):
        ports = ([np.complex64], None) if sending else (None, [np.complex64])
        super().__init__("stand_in", *ports)
        self.device, self._heard, self._at = device, None, 0

    def work(self, input_items, output_items):
        device = self.device
        if input_items:
            device.written.append(input_items[0].copy())
            return len(input_items[0])
        if self._heard is None:
            self._heard = device.air(device.freq, device.rate).astype(np.complex64)
        piece = self._heard[self._at :][: len(output_items[0])]
        output_items[0][: len(piece)] = piece
        self._at += len(piece)
        if not device.once:
            self._at %= len(self._heard)
        return len(piece) or -1


class SoapyCalls:
    def list_gains(self, channel):
        return list(self.device.stages)

    def get_gain_range(self, channel, stage=None):
        ranges = [self.device.stages[stage]] if stage else self.device.stages.values()
        return soapy.range_t(*map(sum, zip(*ranges, strict=True)))

    def set_gain(self, channel, *stage_and_gain):
        *stage, gain = stage_and_gain
        allowed = self.get_gain_range(channel, *stage)
        if not allowed.minimum() <= gain <= allowed.maximum():
            self.device.logged.append("gain out of range")
        elif stage:
            self.device.gains[stage[0]] = gain
        else:
            # SoapySDR fills the stages in their order.
            gain -= allowed.minimum()
            for name, (low, high) in self.device.stages.items():
                self.device.gains[name] = low + (share := min(gain, high - low))
                gain -= share

    def has_gain_mode(self, channel):
        return True

    def set_gain_mode(self, channel, automatic):
        self.device.agc = automatic

    def get_frequency_range(self, channel):
        return [soapy.range_t(*self.device.freqs)]

    def set_frequency(self, channel, freq):
        self.device.freq = freq
        if not self.device.freqs[0] <= freq <= self.device.freqs[1]:
            self.device.logged.append("cannot tune")

    def get_frequency(self, channel):
        return self.device.freq

    def set_sample_rate(self, channel, rate):
        self.device.rate = self.device.true_rate or rate

    def get_sample_rate(self, channel):
        return self.device.rate

    def set_antenna(self, channel, antenna):
        self.device.antenna = antenna


class UhdCalls:
    """UHD clips what is out of range."""

    def get_gain_range(self, channel):
        return uhd.meta_range_t(*self.device.stages["PGA"], 0.25)

    def set_gain(self, gain, channel):
        self.device.gains["PGA"] = np.clip(gain, *self.device.stages["PGA"])

    def set_center_freq(self, freq, channel):
        self.device.freq = np.clip(freq, *self.device.freqs)

    def get_center_freq(self, channel):
        return self.device.freq

    def set_samp_rate(self, rate):
        self.device.rate = self.device.true_rate or rate

    def get_samp_rate(self):
        return self.device.rate

    def set_antenna(self, antenna, channel):
        self.device.antenna = antenna


def plug_in(monkeypatch, device):
    """Makes `device` the only radio, behind both gr-uhd and gr-soapy."""

    def maker(calls, real, sending):
        assert all(hasattr(real, name) for name in vars(calls) if not name.startswith("_"))

        def make(arguments, *_):
            if device.error:
                raise device.error
            device.arguments = arguments
            return type("StandIn", (calls, Stream), {})(device, sending)

        return make

    fake_soapy = SimpleNamespace(
        sink=maker(SoapyCalls, soapy.sink, True), source=maker(SoapyCalls, soapy.source, False)
    )
    fake_uhd = SimpleNamespace(
        usrp_sink=maker(UhdCalls, uhd.usrp_sink, True),
        usrp_source=maker(UhdCalls, uhd.usrp_source, False),
        stream_args=uhd.stream_args,
    )
    monkeypatch.setitem(sys.modules, "gnuradio.soapy", fake_soapy)
    monkeypatch.setitem(sys.modules, "gnuradio.uhd", fake_uhd)
    return device
