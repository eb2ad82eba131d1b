# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio ends, against stand-ins. No test opens a driver or looks for a device."""

import sys
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import blocks, soapy, uhd, zeromq
from gnuradio.burstfec.cli import main
from scipy import signal
from support.link import random_bytes

DATA = random_bytes(1000)
REAL = {"usrp_sink": uhd, "usrp_source": uhd, "sink": soapy, "source": soapy}


class Radio:
    """A file block that takes only the calls that the real class has."""

    def __init__(self, bench, kind, *arguments):
        if bench.error:
            raise bench.error
        self.bench, self.real = bench, getattr(REAL[kind], kind)
        bench.calls[kind] = arguments
        sending = kind.endswith("sink")
        self.block = blocks.file_sink(8, "air") if sending else blocks.file_source(8, "air", True)

    def to_basic_block(self):
        return self.block.to_basic_block()

    def __getattr__(self, name):
        assert hasattr(self.real, name), name
        answers = {
            "get_samp_rate": self.bench.rate,
            "get_sample_rate": self.bench.rate,
            "get_center_freq": self.bench.freq,
            "get_frequency": self.bench.freq,
            "has_gain_mode": True,
            "get_gain_range": soapy.range_t(0, 50),
        }

        def call(*arguments):
            self.bench.calls[name] = arguments
            return answers.get(name)

        return call


@pytest.fixture(autouse=True)
def bench(tmp_path, monkeypatch):
    state = SimpleNamespace(rate=1e6, freq=433.92e6, error=None, calls={})
    for module in ("uhd", "soapy"):
        makers = {kind: lambda *given, kind=kind: Radio(state, kind, *given) for kind in REAL}
        stand_in = SimpleNamespace(**makers, stream_args=uhd.stream_args)
        monkeypatch.setitem(sys.modules, f"gnuradio.{module}", stand_in)
    for name in ("push_sink", "pull_source"):
        monkeypatch.setattr(zeromq, name, lambda *_: pytest.fail("a socket was opened"))
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sent").write_bytes(DATA)
    return state


def test_a_usrp_to_an_rtl_sdr(bench, tmp_path):
    assert (
        main(["tx", "sent", "--to", "uhd:serial=31", "--freq", "433.92M", "--antenna", "TX/RX"])
        == 0
    )
    assert main(["rx", "got", "--from", "rtlsdr", "--freq", "433.92e6", "--gain", "20"]) == 0
    assert (tmp_path / "got").read_bytes() == DATA
    calls = bench.calls
    assert (calls["usrp_sink"][0], calls["source"][0]) == ("serial=31", "driver=rtlsdr")
    assert calls["set_center_freq"] == (433.92e6, 0) and calls["set_frequency"] == (0, 433.92e6)
    assert calls["set_normalized_gain"] == (0, 0) and calls["set_gain"] == (0, 20)
    assert calls["set_antenna"] == ("TX/RX", 0) and calls["set_gain_mode"] == (0, False)


def test_a_receiver_at_another_rate_is_resampled(bench, tmp_path, capsys):
    assert main(["tx", "sent", "--to", "soapy:driver=hackrf", "--freq", "433.92M"]) == 0
    assert bench.calls["set_gain"] == (0, 0)
    sent = np.fromfile("air", np.complex64)
    sent = sent[np.flatnonzero(sent)[0] : np.flatnonzero(sent)[-1]]
    signal.resample_poly(sent, 25, 24).astype(np.complex64).tofile("air")
    bench.rate = 1e6 * 25 / 24
    assert main(["rx", "got", "--from", "uhd", "--freq", "433.92M", "--timeout", "30"]) == 0
    assert (tmp_path / "got").read_bytes() == DATA and "1,041,667" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "state", "cause"),
    [
        ("tx sent --to uhd", {}, "--freq"),
        ("tx sent --to soapy:driver=lime", {}, "--freq"),
        ("tx sent --to rtlsdr --freq 1G", {}, "only receive"),
        ("rx got --from rtlsdr --freq 1G --rate 500k", {}, "900,001 to 3,200,000"),
        ("tx sent --to uhd --freq 433.92M --rate 1.03M", {}, "--rate 1000000"),
        ("tx sent --to uhd --freq 433.92", {"freq": 50e6}, "cannot tune"),
        ("rx got --from uhd --freq 1G", {"error": KeyError("No devices found")}, "No devices"),
        ("rx got --from rtlsdr --freq 1G", {"error": RuntimeError("no match")}, "SoapySDRUtil"),
        ("tx sent --to tcp://*:5555", {}, "loopback"),
        ("rx got --from tcp://127.0.0.1:99999", {}, "loopback"),
    ],
)
def test_what_a_radio_cannot_do(bench, tmp_path, capsys, command, state, cause):
    vars(bench).update(state)
    assert main(command.split()) == 2
    assert cause in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir() if path.stat().st_size] == ["sent"]


def test_a_missing_driver(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "gnuradio.uhd", None)
    assert main(["rx", "got", "--from", "uhd", "--freq", "1G"]) == 2
    assert "no gr-uhd" in capsys.readouterr().err
