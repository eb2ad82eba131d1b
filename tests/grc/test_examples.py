# SPDX-License-Identifier: GPL-3.0-or-later
"""The flowgraphs in examples/, also as each release had them. None with a radio is started."""

import functools
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
import soundfile
import yaml
from gnuradio import burstfec
from gnuradio.burstfec.bench.air import over_the_air
from scipy import signal
from support.grc import compile_with_grcc, versions
from support.helpers import ROOT, random_bits
from support.link import noise, random_bytes
from support.recordings import nrz, recorded
from support.reference_cyclic import remainder, to_bits

EXAMPLES = sorted((ROOT / "examples").glob("*.grc"))
WINDOW = """
import time
from PyQt5 import Qt
from {name} import {name}
application = Qt.QApplication([])
graph = {name}()
graph.start()
if hasattr(graph, "flowgraph_started"):  # newer releases hold their probes back until then
    graph.flowgraph_started.set()
graph.show()
def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        application.processEvents()
        time.sleep(0.01)
{steps}
graph.stop()
graph.wait()
"""


def of_every_release(*names, rows=None):
    """Runs a test on each version of the examples in `names`, or of each row's, with the row."""
    cases = [(names, ())] if rows is None else [(row[:1], row) for row in rows]
    return [
        pytest.param(
            EXAMPLES if folder == ROOT / "examples" else [folder / f"{n}.grc" for n in needed],
            *row,
            id=f"{folder.name}/{needed[0]}",
        )
        for needed, row in cases
        for folder in versions(*needed)
    ]


def using(*names):
    return pytest.mark.parametrize("run", of_every_release(*names), indirect=True)


@pytest.fixture(scope="module")
def compiled(tmp_path_factory):
    @functools.cache
    def folder_with(*paths):
        compile_with_grcc(paths, folder := tmp_path_factory.mktemp("examples"))
        return folder

    return folder_with


@pytest.fixture
def run(request, compiled):
    """Runs a command in the folder where grcc has put the examples."""
    folder = compiled(*getattr(request, "param", EXAMPLES))
    environment = os.environ | {"HOME": str(folder), "QT_QPA_PLATFORM": "offscreen"}

    def command(*arguments):
        done = subprocess.run(
            arguments, cwd=folder, env=environment, capture_output=True, text=True, timeout=300
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    command.folder = folder
    return command


def in_a_window(run, name, *steps):
    return run(sys.executable, "-c", WINDOW.format(name=name, steps="\n".join(steps)))


@pytest.mark.parametrize(
    ("run", "name", "size"),
    of_every_release(rows=[("link_pdus", 10_400), ("pdus", 10_400), ("stock_modem", 11_596)]),
    indirect=["run"],
)
def test_data_arrives_through_bursts(run, name, size):
    words = run(sys.executable, f"{name}.py").splitlines()[-1].split()
    assert words[:2] == ["intact", str(size)] and int(words[3]) > 200


@using("file_over_bursts")
def test_the_demo_flowgraph(run):
    words = run(sys.executable, "file_over_bursts.py", "--file", ROOT / "LICENSE").split()
    assert words[:2] == ["intact", str((ROOT / "LICENSE").stat().st_size)]
    assert int(words[3]) > 1000


@using("link_simulation")
def test_the_simulation_follows_its_sliders(run):
    shown = in_a_window(
        run,
        "link_simulation",
        "panel = graph._meter_win",
        "wait_for(lambda: 'Receiving' in panel.headline.text())",
        "print(panel.headline.text(), *(each.text() for each in panel.values.values()), sep='; ')",
        "print('echo at', round(panel.figure.axes[0].lines[1].get_xdata()[0], 1))",
        "graph.set_mode('fast')",
        "wait_for(lambda: 'fast mode' in panel.headline.text())",
        "graph.set_fade(10_000)",
        "wait_for(lambda: graph.meter.readings()['lost_frames'])",
        "graph.stop(); graph.wait(); panel.reset_button.click()",
        "print(panel.headline.text(), len(panel.figure.axes[2].lines[1].get_xdata()))",
    )
    assert re.search(r"standard mode from sender 0; [\d.]+ dB; \+.*; 0 of \d+;", shown), shown
    assert re.search(r"echo at 3\.[3-7]", shown), shown
    assert "No frame yet 0" in shown


@using("code_lab")
def test_the_code_lab_follows_its_sliders(run):
    in_a_window(
        run,
        "code_lab",
        "panel = graph._meter_win",
        "def errors_with(**sliders):",
        "    for name, value in sliders.items():",
        "        getattr(graph, f'set_{name}')(value)",
        "    for _ in range(2):  # the first round empties the buffers",
        "        panel.reset_button.click()",
        "        found = graph.meter.readings",
        "        wait_for(lambda: all(each['bits'] > 300_000 for each in found().values()))",
        "    panel.refresh()",
        "    return [each['rate'].value for each in found().values()]",
        "graph.throttle.set_sample_rate(3e6)",
        "plain, *coded = errors_with()",
        "assert plain > 1e-3 and max(coded) < plain / 10, (plain, coded)",
        "assert 1.7 < errors_with(spacing=graph.spacing // 2)[0] / plain < 2.3",
        "assert min(errors_with(burst=60)[:3]) > 3e-3",
        "channel, spread, decoded = (strip.places for strip in panel.map.strips[-3:])",
        "assert len(set(spread // 100)) > 3 * len(set(channel // 100)) and not len(decoded)",
        "assert min(errors_with(burst=1, noise=-3)) > 0.02",
    )


@using("recording_transmitter", "recording_receiver")
def test_the_transmitter_to_the_receiver(run):
    data, air = random_bytes(3000), run.folder / "air.cf32"
    (run.folder / "sent").write_bytes(data)
    run(sys.executable, "recording_transmitter.py", "--file", "sent")
    heard = over_the_air(np.fromfile(air, np.complex64), 12, "fades(length=800, guard=9000)")
    heard.tofile(air)
    in_a_window(run, "recording_receiver", "wait_for(lambda: graph.sink.nitems_read(0) >= 3000)")
    assert (run.folder / "received.bin").read_bytes() == data


def fm_station(bits):
    """A tone, the stereo pilot and RDS, a little off tune, at 1.14 million samples a second."""
    levels = np.cumsum(bits) % 2 * 2.0 - 1
    halves = signal.resample(np.kron(levels, [1, -1]), 960 * len(bits))
    turn = 2 * np.pi * np.arange(len(halves)) / 1.14e6
    hertz = 60e3 * np.sin(1e3 * turn) + 7e3 * np.sin(19e3 * turn) + 5e3
    hertz += 2e3 * halves * np.sin(57_003 * turn)
    return np.exp(2j * np.pi * np.cumsum(hertz) / 1.14e6) + noise(len(turn), 0.02)


@using("recording_rds")
def test_rds_from_an_fm_station(run):
    words = np.random.default_rng(0).integers(1 << 16, size=60) & ~0x800
    blocks = [
        to_bits(word << 10 | remainder(word << 10, 0x5B9) ^ offset, 26)
        for word, offset in zip(words.tolist(), [0x0FC, 0x198, 0x168, 0x1B4] * 15, strict=True)
    ]
    fm_station(np.ravel(blocks)).astype(np.complex64).tofile(run.folder / "fm.cf32")
    printed = re.findall(r"^0000: (..) (..)", run(sys.executable, "recording_rds.py"), re.MULTILINE)
    heard = " ".join(map("".join, printed))
    # The loops need a few groups to lock, and the filters keep the last block.
    assert " ".join(f"{word:04x}" for word in words[16:-2]) in heard


def printed_pdus(output):
    """The bytes of each PDU that a Message Debug block has printed."""
    dumps = (re.findall(r"^[0-9a-f]{4}: (.*)", part, re.M) for part in output.split("pdu length"))
    return [bytes.fromhex(" ".join(lines)) for lines in dumps if lines]


@using("recording_satellite")
def test_a_satellite_from_a_wav_file(run):
    payloads = [random_bytes(size, size) for size in (20, 100, 200)]
    audio = nrz(np.r_[random_bits(200), burstfec.standard("ax100").frame(payloads)], 5)
    soundfile.write(run.folder / "pass.wav", 0.4 * audio + noise(len(audio), 0.02).real, 48_000)
    assert printed_pdus(run(sys.executable, "recording_satellite.py")) == payloads


@using("recording_p25")
def test_p25_from_i_and_q(run):
    blocks = [b"\x80" + random_bytes(11, seed) for seed in range(6)]
    pairs = np.r_[random_bits(200), burstfec.standard("p25").frame(blocks)].reshape(-1, 2)
    steps = np.pi / 4 * (1 - 2.0 * pairs[:, 0]) * (1 + 2 * pairs[:, 1])
    sent = signal.resample_poly(np.exp(1j * np.cumsum(steps)), 10, 1)
    recorded(sent, 48e3, 48e3, 300, noise_power=0.1).tofile(run.folder / "p25.cf32")
    heard = printed_pdus(run(sys.executable, "recording_p25.py"))
    # The framer puts each block's CRC into its last two bytes.
    assert [block[:10] for block in heard] == [block[:10] for block in blocks]


@pytest.mark.parametrize(
    ("run", "name"), of_every_release(rows=[("cpp_output",), ("cpp_link",)]), indirect=["run"]
)
def test_the_cpp_output_builds_and_runs(run, name):
    prefix, out = run.folder / "prefix", run.folder / f"{name}_build"
    run("cmake", f"-DCMAKE_INSTALL_PREFIX={prefix}", "-P", ROOT / "build/lib/cmake_install.cmake")
    run("cmake", "-S", name, "-B", out, "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", out)
    (run.folder / "sent.bin").write_bytes(data := random_bytes(10_001))
    run(out / name)
    assert (run.folder / "received.bin").read_bytes() == data


@pytest.mark.parametrize(
    "name", ["usrp_transmitter", "usrp_receiver", "rtlsdr_receiver", "rtlsdr_rds"]
)
def test_a_radio_example_differs_from_its_twin_only_in_the_radio(name):
    def without_the_end(name):
        graph = yaml.safe_load((ROOT / "examples" / f"{name}.grc").read_text())
        own = ("end", "recording", "freq", "gain", "needs_freq")
        kept = [each for each in graph["blocks"] if each["name"] not in own]
        for each in kept:
            if each["id"] == "burstfec_link_rx":
                assert (each["parameters"].pop("live", None) == "True") != ("recording" in name)
        return kept, graph["connections"]

    assert without_the_end(name) == without_the_end(f"recording_{name.split('_')[1]}")


SEARCHES = {
    "Viterbi": "Convolutional Decoder (Viterbi)",
    "turbo": "Turbo DQPSK Decoder",
    "CCSDS": "CCSDS Deframer",
    "P25": "P25 Deframer",
    "FUNcube": "AO-40 (FUNcube) Deframer",
    "Rayleigh": "Channel: Rayleigh fading",
    "AWGN": "Channel: Gaussian noise",
    "Gilbert": "Channel: Gilbert-Elliott",
    "retransmission": "Link ARQ (retransmission)",
    "BER": "BER Meter",
    "GMSK": "Demodulator (FSK, GMSK, PSK)",
    "erasure": "Cell Decoder (packet erasures)",
    "Reed": "Reed-Solomon Decoder",
}


@pytest.mark.skipif(not shutil.which("xvfb-run"), reason="needs xvfb-run for a virtual display")
def test_the_editor_shows_and_finds_every_block_and_example(run):
    window = ROOT / "tests" / "support" / "grc_window.py"
    shown = run("xvfb-run", "-a", sys.executable, window, *EXAMPLES, *SEARCHES)
    assert {f"{typed} finds {label}" for typed, label in SEARCHES.items()} <= set(
        shown.splitlines()
    )
    blocks = len(list((ROOT / "grc").glob("*.block.yml")))
    assert shown.splitlines()[-1] == f"{len(EXAMPLES)} flowgraphs, {blocks} blocks, errors: []"
