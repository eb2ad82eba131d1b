# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio ends, against stand-ins. No test opens a driver or looks for a device."""

import sys
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import burstfec, gr, zeromq
from gnuradio.burstfec.iq.drivers import HACKRF
from hypothesis import given
from hypothesis import strategies as st
from support import radios
from support.helpers import pdu
from support.link import packets_of, random_bytes, receive, wait_for
from support.recordings import command_runner, recorded

DATA = random_bytes(1000)
FREQ = 433.92e6


@pytest.fixture
def plug_in(monkeypatch):
    return lambda device: radios.plug_in(monkeypatch, device)


@pytest.fixture(autouse=True)
def run(tmp_path, monkeypatch, capsys, plug_in):
    plug_in(radios.usrp())
    for name in ("push_sink", "pull_source"):
        monkeypatch.setattr(zeromq, name, lambda *_: pytest.fail("a socket was opened"))
    monkeypatch.chdir(tmp_path)
    Path("sent").write_bytes(DATA)
    return command_runner(capsys)


def hearing(device, samples, dc=0):
    """Puts samples at 1 MS/s on the air at FREQ."""
    device.air = lambda centre, rate: recorded(samples, 1e6, rate, FREQ - centre) + dc
    return device


def on_air(device):
    """What it radiated, without the long silence before and after."""
    radiated = device.radiated()
    heard = np.flatnonzero(radiated)
    return radiated[heard[0] : heard[-1] + 1000]


@pytest.fixture
def samples(run):
    run("tx sent --to clean.cf32")
    return np.fromfile("clean.cf32", np.complex64)


def test_a_usrp_to_an_rtl_sdr_with_a_dc_spike(run, plug_in):
    usrp = plug_in(radios.usrp())
    run("tx sent --to uhd:serial=31 --freq 433.92M --antenna TX/RX")
    assert (usrp.arguments, usrp.freq, usrp.antenna) == ("serial=31", FREQ, "TX/RX")
    assert usrp.gains == {"PGA": 0}
    rtl = plug_in(hearing(radios.rtl_with_e4000(), on_air(usrp) / 5, dc=0.5))
    run("rx got --from rtlsdr --freq 433.92e6 --gain 20 --timeout 60")
    assert Path("got").read_bytes() == DATA
    assert rtl.arguments == "driver=rtlsdr" and not rtl.agc
    # The spike lies outside the signal's 338 kHz, and the signal inside the band.
    assert 169e3 < FREQ - rtl.freq < 500e3 - 169e3
    assert rtl.gains == radios.rtl_with_e4000().gains | {"TUNER": 20}


@pytest.mark.parametrize(
    ("device", "end", "rate"),
    [
        (radios.hackrf(True), "soapy:driver=hackrf", 8e6),
        (radios.hackrf(True), "soapy:serial=1 --rate 1M", 1e6),
        (radios.pluto(), "soapy:driver=plutosdr", 1e6),
        (radios.usrp(), "uhd --rate 200k --baud 50k", 200e3),
    ],
)
def test_the_last_frame_leaves_the_radio(run, plug_in, device, end, rate):
    plug_in(device)
    assert "sent 1,000 bytes in 1 frame," in run(f"tx sent --freq 433.92M --to {end}").out
    assert device.rate == rate and set(device.gains.values()) == {0}
    on_air(device).tofile("air.cf32")
    device.written.clear()
    run(f"rx got --from air.cf32 --sps {32 if rate == 8e6 else 4}")
    assert Path("got").read_bytes() == DATA


def test_a_lone_pdu_fills_a_hackrfs_buffer():
    device, graph = radios.hackrf(True), gr.top_block()
    device.buffers = 0  # The queue drains while the radio runs.
    transmitter, sink = burstfec.link_tx(tail=device.buffer), radios.Stream(device, True)
    feeder = burstfec.link_meter()
    graph.msg_connect(feeder, "out", transmitter, "in")
    graph.connect(transmitter, sink)
    graph.start()
    try:
        feeder.message_port_pub(pmt.intern("out"), pdu(b"alone"))
        wait_for(lambda: len(device.radiated()))
    finally:
        graph.stop()
        graph.wait()
    assert packets_of(receive(device.radiated())) == [b"alone"]


def test_a_hackrf_receives_at_8_ms_with_its_amplifier_off(run, plug_in, samples):
    device = plug_in(hearing(radios.hackrf(False), samples))
    run("rx got --from soapy:driver=hackrf --freq 433.92M --timeout 60")
    assert Path("got").read_bytes() == DATA
    assert (device.rate, device.gains) == (8e6, {"AMP": 0, "LNA": 16, "VGA": 16})


@given(st.floats(0, 116))
def test_a_hackrfs_gain_is_split_within_its_steps(gain):
    stages = HACKRF.split_gain(gain, False)
    assert gain - 2 < sum(stages.values()) <= gain and stages["AMP"] == 14 * (gain > 102)
    assert stages["LNA"] in range(0, 41, 8) and stages["VGA"] in range(0, 63, 2)


def test_a_receiver_at_another_rate_is_resampled(run, plug_in, samples):
    device = plug_in(hearing(radios.usrp(), samples))
    device.true_rate = 1e6 * 25 / 24
    printed = run("rx got --from uhd --freq 433.92M --rate 1M --offset 0 --timeout 60")
    assert Path("got").read_bytes() == DATA and "1,041,667" in printed.err
    assert device.freq == FREQ


@pytest.mark.parametrize(
    ("command", "make", "state", "cause"),
    [
        ("tx sent --to uhd", radios.usrp, {}, "--freq"),
        ("tx sent --to soapy:driver=lime", radios.pluto, {}, "--freq"),
        ("tx sent --to rtlsdr --freq 1G", radios.pluto, {}, "only receive"),
        ("rx got --from rtlsdr --freq 1G --rate 500k", radios.pluto, {}, "900,001 to 3,200,000"),
        (
            "tx sent --to uhd --freq 1G --rate 1.03M",
            radios.usrp,
            {"true_rate": 1e6},
            "--rate 1000000",
        ),
        ("tx sent --to uhd --freq 433.92", radios.usrp, {}, "cannot tune"),
        ("tx sent --to soapy --freq 9G", lambda: radios.hackrf(True), {}, "cannot tune"),
        ("rx got --from rtlsdr --freq 7M", radios.rtl_with_e4000, {}, "cannot tune"),
        ("tx sent --to soapy:driver=plutosdr --freq 1G --gain -40", radios.pluto, {}, "0 to 89 dB"),
        ("tx sent --to uhd --freq 1G --gain 100", radios.usrp, {}, "0 to 89.75 dB"),
        ("rx got --from rtlsdr --freq 1G --gain 49", radios.rtl_with_e4000, {}, "-1 to 42 dB"),
        ("tx sent --to uhd --freq 1G --offset 400k", radios.usrp, {}, "outside the band"),
        (
            "rx got --from uhd --freq 1G",
            radios.usrp,
            {"error": KeyError("No devices")},
            "No devices",
        ),
        ("rx got --from rtlsdr --freq 1G", radios.usrp, {"error": RuntimeError()}, "SoapySDRUtil"),
        ("tx sent --to tcp://*:5555", radios.usrp, {}, "loopback"),
        ("rx got --from tcp://127.0.0.1:99999", radios.usrp, {}, "loopback"),
    ],
)
def test_what_a_radio_cannot_do(run, plug_in, tmp_path, command, make, state, cause):
    device = plug_in(make())
    vars(device).update(state)
    assert cause in run(command, expect=2).err
    assert not device.written and not device.logged
    assert [path.name for path in tmp_path.iterdir()] == ["sent"]


def test_a_missing_driver(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "gnuradio.uhd", None)
    assert "no gr-uhd" in run("rx got --from uhd --freq 1G", expect=2).err
