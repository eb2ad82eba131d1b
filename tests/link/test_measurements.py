# SPDX-License-Identifier: GPL-3.0-or-later
"""Each figure of the link's meter is true, or is said to be unknown."""

import functools
import json

import numpy as np
import pytest
from gnuradio.burstfec.bench.air import PATHS, over_the_air
from gnuradio.burstfec.link import DEFAULT_SPEC, MODES
from gnuradio.burstfec.link.link_statistics import LinkStatistics
from support.link import RS_SPEC, frames_of, noise, random_bytes, receive
from support.recordings import command_runner


@functools.cache
def signal(mode="standard", count=1, size=2000, **settings):
    packets = [random_bytes(size, seed) for seed in range(count)]
    return np.concatenate(frames_of(packets, mode, **settings))


def echoed(samples, esn0_db, delay=0, size=0, sps=4):
    """The Es/N0 is that of both paths as they add up. `delay` is in symbols."""
    heard = np.pad(samples, 200 * sps)
    heard = heard + size * np.roll(heard, round(delay * sps))
    power = np.sum(np.abs(heard) ** 2) / len(samples)
    return heard + noise(len(heard), power * sps * 10 ** (-esn0_db / 10))


def tally(frames):
    statistics = LinkStatistics()
    for frame in frames:
        statistics.add(vars(frame))
    statistics.end_run()
    return statistics


@pytest.mark.parametrize("esn0_db", [8, 16, 25])
@pytest.mark.parametrize(
    ("delay", "size", "sps", "mode"),
    [
        (0, 0, 4, "standard"),
        (3.5, 0.5, 4, "standard"),
        (3.5, 1, 4, "robust"),
        (0.25, 0.7j, 4, "fast"),
        (0.5, -0.5, 2, "standard"),
        (1, 0.1, 3, "custom"),
        (11.6, 0.7, 5, "fast"),
        (11.75, -0.8, 4, "standard"),
        (-7.3, 0.08j, 10, "robust"),
    ],
)
def test_an_echo_is_not_taken_for_noise(delay, size, sps, mode, esn0_db):
    [frame] = receive(echoed(signal(mode, sps=sps), esn0_db, delay, size, sps), sps=sps)
    assert frame.snr_db == pytest.approx(esn0_db, abs=1)


@pytest.mark.parametrize("esn0_db", [8, 25])
@pytest.mark.parametrize("name", ["HF", "slow fading", "long fades", "impulses", "pulses"])
def test_neither_are_fades_and_impulses(name, esn0_db):
    frames = receive(over_the_air(signal(count=3, size=4000), esn0_db, PATHS[name]))
    assert np.mean([frame.snr_db for frame in frames]) == pytest.approx(esn0_db, abs=1.5)


@pytest.mark.parametrize("esn0_db", [4, 14, 25])
def test_a_frame_that_fails_shows_its_es_n0_too(esn0_db):
    samples = signal("fast", size=4000).copy()
    samples[10_000:30_000] = 0
    [frame] = receive(echoed(samples, esn0_db, 3.5, 0.5))
    # The level was set over the whole frame, of which the fade takes a fifth.
    assert not frame.intact and frame.snr_db == pytest.approx(esn0_db + 1, abs=1.5)


@pytest.mark.parametrize(
    ("mode", "name"),
    [
        *(
            (mode, name)
            for mode in ("robust", "standard", "fast")
            for name in ("noise", "long echoes", "short fades", "impulses")
        ),
        ("robust", "slow fading"),
        ("robust", "pulses"),
        ("standard", "long fades"),
        ("standard", "HF"),
        ("standard", "pulses"),
    ],
)
def test_the_frames_bear_out_the_margin(mode, name):
    def heard(esn0_db):
        samples = signal(mode, 4, 2000 if mode == "robust" else 4000)
        return receive(over_the_air(samples, esn0_db, PATHS[name], seed=21))

    weakest_db = 15 - np.median([f.margin_db for f in heard(15) if f.margin_db is not None])
    above, below = (sum(f.intact for f in heard(weakest_db + step)) for step in (2, -2))
    assert above > 2 > below


@pytest.mark.parametrize("esn0_db", [5, 6.5, 14])
@pytest.mark.parametrize(
    "path",
    [PATHS["long fades"], PATHS["flutter"], PATHS["pulses"], "fades(length=1200, guard=9000)"],
)
def test_fast_claims_no_margin_that_it_lacks(path, esn0_db):
    frames = receive(over_the_air(signal("fast", 3, 4000), esn0_db, path))
    lost = not all(frame.intact for frame in frames)
    assert len(frames) == 3
    for frame in frames:
        assert frame.margin_db is None or (frame.margin_db >= 0) == frame.intact
        assert not lost or (frame.margin_db or 0) < 1.5


def test_the_figure_that_chooses_the_mode_does_not_depend_on_it():
    heard = [over_the_air(signal(mode, 2), 10, PATHS["long fades"]) for mode in MODES]
    levels = [frame.effective_snr_db for samples in heard for frame in receive(samples)]
    assert levels == pytest.approx([9.5] * 8, abs=0.7)


@pytest.mark.parametrize("spec", [DEFAULT_SPEC, RS_SPEC])
def test_a_custom_code_has_no_margin(spec):
    [frame] = receive(echoed(signal("custom", spec=spec), 15), spec)
    assert frame.intact and frame.margin_db is None
    assert frame.effective_snr_db == pytest.approx(15, abs=1)
    assert "margin" not in tally([frame]).summary()


@pytest.mark.parametrize(("lost", "heard"), [((1.1, 1.9), 3), ((0.99, 2.01), 2)])
def test_a_lost_frame_leaves_the_error_rates_unknown(lost, heard):
    samples = signal(count=3).copy()
    samples[slice(*(int(place * len(samples) / 3) for place in lost))] = 0
    frames = receive(echoed(samples, 20))
    statistics = tally(frames)
    found = statistics.readings()
    assert (len(frames), found["lost_frames"], found["unchecked_frames"]) == (heard, 1, 1)
    assert found["error_rate_before"] is found["error_rate_after"] is found["margin_db"] is None
    assert "error rate unknown, since the errors in 1 lost frame" in statistics.summary()
    assert all(frame.snr_db is None or frame.snr_db > 0 for frame in frames)


@pytest.mark.parametrize("kept", [(0, 2.4), (0, 2.9), (0.1, 3), (0.55, 3)])
def test_a_frame_that_the_input_cuts_is_left_out(kept):
    samples = signal(count=3, size=4000)
    samples = samples + noise(len(samples), 4 * 10**-2.0)
    frames = receive(samples[slice(*(int(place * len(samples) / 3) for place in kept))])
    [cut] = [frame for frame in frames if frame.cut]
    assert cut.burst_share is cut.margin_db is None
    found = tally(frames).readings()
    assert (found["frames"], found["lost_frames"]) == (2 + cut.intact, 0)
    assert (found["bursts"], found["error_rate_before"], found["burst_share"]) == (0, 0, 0)
    assert found["snr_db"] == pytest.approx(20, abs=1)


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return command_runner(capsys)


@pytest.mark.parametrize(
    ("frames", "cause"), [(0.4, "only part of a frame"), (1.4, "the input ended before the file")]
)
def test_rx_does_not_blame_the_path_for_a_cut_frame(frames, cause, run, tmp_path):
    (tmp_path / "sent").write_bytes(random_bytes(8000))
    run("tx", "sent", "--to", "air.cf32")
    samples = np.fromfile("air.cf32", np.complex64)
    samples[: int(frames * len(samples) / 2)].tofile("air.cf32")
    printed = run("rx", "got", "--from", "air.cf32", "--json", expect=1)
    assert cause in printed.err and "fade" not in printed.err
    found = json.loads(printed.out)
    assert (found["frames"], found["lost_frames"], found["bursts"]) == (int(frames), 0, 0)


@pytest.mark.parametrize(("place", "dc"), [(0.3, 3), (-0.72, 3), (0.9, 30), (1.2, 30), (-1.6, 100)])
def test_the_receivers_own_dc_spike_is_no_carrier(place, dc, run, tmp_path):
    (tmp_path / "sent").write_bytes(random_bytes(4000))
    run("tx", "sent", "--to", "air.cf32", "--sps", 8)
    samples = np.pad(np.fromfile("air.cf32", np.complex64), (40_000, 0))
    turns = 2j * np.pi * np.arange(len(samples)) / 8
    heard = (samples + np.exp(0.2 * turns)) * np.exp(place * turns) + dc + noise(len(samples), 0.02)
    heard.astype(np.complex64).tofile("air.cf32")
    flags = ["--sps", 8, "--rate", 8e5, f"--offset={place * 1e5}", "--json"]
    [(offset, _)] = json.loads(run("rx", "got", "--from", "air.cf32", *flags).out)["carriers"]
    assert offset == pytest.approx(0.2, abs=0.005)


def test_nor_is_it_to_the_block():
    [frame] = receive(over_the_air(signal(), 15, offset=0.2) + 3)
    assert frame.intact and len(frame.carriers) == 0


def test_the_spectrum_is_measured():
    heard = echoed(signal(), 25, 2, 0.8)
    heard += 3 * np.exp(2j * np.pi * -0.375 / 4 * np.arange(len(heard)))
    frequencies, levels = tally(receive(heard)).spectrum

    def level(frequency):
        return np.interp(frequency, frequencies, levels)

    # The echo adds at whole multiples of half the symbol rate, and cancels between them.
    assert level(0) - level(0.25) == pytest.approx(20 * np.log10(1.8 / 0.2), abs=3)
    assert level(0) - level(0.78) == pytest.approx(25 + 10 * np.log10(1.8**2 / 1.64), abs=3)
    assert frequencies[np.argmax(levels)] == pytest.approx(-0.375, abs=0.01)
