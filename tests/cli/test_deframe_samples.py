# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec deframe on I and Q, audio and radios."""

import json
import re
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
from gnuradio import burstfec
from gnuradio.burstfec.standards import p25
from gnuradio.burstfec.standards.framing.bits import bits_of
from scipy.ndimage import gaussian_filter1d
from support import radios
from support.helpers import cli, random_bits
from support.link import noise, random_bytes, wait_for
from support.recordings import command_runner, fsk, nrz, psk, recorded

PAYLOADS = [b"\xc0\xdb\xdc" + random_bytes(60, seed) for seed in range(3)]
BITS = np.r_[random_bits(300), burstfec.standard("ax100").frame(PAYLOADS), random_bits(300, 1)]
FSK = "--modulation fsk --baud 4800"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    soundfile.write("pass.wav", 0.5 * nrz(BITS, 10), 48_000)
    return command_runner(capsys)


def frames(printed):
    found = (json.loads(line)["hex"] for line in printed.splitlines())
    return [bytes.fromhex(digits) for digits in found if digits]


def test_discriminator_audio_in_every_container(run):
    audio, rate = soundfile.read("pass.wav")
    soundfile.write("pass.flac", audio, rate)
    soundfile.write("pass.ogg", audio, rate)
    soundfile.write("stereo.wav", np.c_[audio, audio], rate)
    (audio * 30_000).astype("<i2").tofile("rtl_fm.raw")
    raw = "rtl_fm.raw --format audio --rate 48k"
    for name in ("pass.wav", "pass.flac", "pass.ogg", "stereo.wav", raw):
        printed = run(f"deframe ax100 {FSK} {name} --json")
        assert frames(printed.out) == PAYLOADS
        assert ("same audio" in printed.err) == (name == "stereo.wav")
    piped = cli(
        "deframe", "ax100", "-", *FSK.split(), "--json", input=Path("pass.wav").read_bytes()
    )
    assert frames(piped.stdout) == PAYLOADS


def test_stereo_audio_through_a_pipe_behind_hiss(run):
    audio = np.pad(soundfile.read("pass.wav")[0], (200_000, 0))
    hiss = noise(len(audio), 1e-5)
    soundfile.write("a.wav", np.c_[hiss.real, audio + hiss.imag], 48_000, "PCM_24")
    piped = cli("deframe", "ax100", "-", *FSK.split(), "--json", input=Path("a.wav").read_bytes())
    assert frames(piped.stdout) == PAYLOADS


@pytest.mark.parametrize("phase", [0, 0.8])
def test_bpsk_at_the_very_centre_is_i_and_q(run, phase):
    signal = psk(BITS * 2.0 - 1, 40) * np.exp(1j * phase)
    soundfile.write("a.wav", np.c_[signal.real, signal.imag], 48_000)
    printed = run("deframe ax100 a.wav --modulation bpsk --baud 1200 --json")
    assert frames(printed.out) == PAYLOADS and "audio" not in printed.err


def test_a_carrier_in_the_audio(run):
    baseband = psk(BITS * 2.0 - 1, 40)
    audio = (baseband * np.exp(2j * np.pi * 1700 / 48e3 * np.arange(len(baseband)))).real
    soundfile.write("ssb.wav", audio + noise(len(audio), 0.01).real, 48_000)
    for place in ("", "--offset 1.6k --search 300"):
        printed = run(f"deframe ax100 ssb.wav --modulation bpsk --baud 1200 --json {place}")
        assert frames(printed.out) == PAYLOADS


@pytest.mark.parametrize(
    ("name", "rate", "offset", "flags"),
    [
        ("a.cf32", 48e3, 3e3, "--rate 48k"),
        ("capture.bin", 96e3, -30e3, "--rate 96k --offset -29k"),
        ("a.cf32", 96e3, 20e3, "--rate 96k --search 25k"),
        ("gqrx_20240131_120000_437000000_1920000_fc.raw", 1.92e6, 252e3, "--freq 437.25M"),
    ],
)
def test_i_and_q_off_tune(run, name, rate, offset, flags):
    recorded(fsk(BITS, 10), 48e3, rate, offset).tofile(name)
    assert frames(run(f"deframe ax100 {name} {FSK} {flags} --json").out) == PAYLOADS


def test_frames_are_saved_raw_or_as_kiss(run):
    run(f"deframe ax100 pass.wav {FSK} --output frames.bin")
    assert Path("frames.bin").read_bytes() == b"".join(PAYLOADS)
    assert "--force" in run(f"deframe ax100 pass.wav {FSK} --output frames.bin", expect=2).err
    run(f"deframe ax100 pass.wav {FSK} --output frames.kiss")
    saved = Path("frames.kiss").read_bytes()
    assert saved.startswith(bytes.fromhex("c0 00 dbdc dbdd dc"))
    escapes = {b"\xdb\xdc": b"\xc0", b"\xdb\xdd": b"\xdb"}
    parts = [re.sub(b"\xdb.", lambda pair: escapes[pair[0]], part) for part in saved.split(b"\xc0")]
    assert list(filter(None, parts)) == [b"\0" + payload for payload in PAYLOADS]
    assert (
        cli("deframe", "ax100", "pass.wav", *FSK.split(), "--output", "-", "--kiss").stdout == saved
    )


def test_a_failed_frame_is_not_saved(run):
    bits = burstfec.standard("ax100").frame(PAYLOADS)
    bits[-400:-100] ^= random_bits(300)
    bits.tofile("bits.u8")
    assert "1 failed" in run("deframe ax100 bits.u8 --output frames.bin").err
    assert Path("frames.bin").read_bytes() == b"".join(PAYLOADS[:2])


def test_a_live_radio_is_tuned_aside_from_its_dc_spike(run, monkeypatch):
    device = radios.plug_in(monkeypatch, radios.rtl_with_e4000())

    def air(centre, rate):
        return recorded(fsk(BITS, 10) / 20, 48e3, rate, 437.251e6 - centre) + 0.5

    device.air, device.once = air, True
    printed = run(f"deframe ax100 --from rtlsdr --freq 437.25M {FSK} --json")
    assert frames(printed.out) == PAYLOADS and 50e3 < 437.25e6 - device.freq < 400e3


@pytest.mark.parametrize("timeout", [[], ["--timeout", "2"]], ids=["Ctrl-C", "timeout"])
def test_a_live_run_ends_in_order(run, timeout):
    heard = np.tile(0.5 * nrz(BITS, 10), 3) * 30_000
    flags = [*FSK.split(), "--format", "audio", "--rate", "48k", "--output", "live.bin", *timeout]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen(["burstfec", "deframe", "ax100", "--from", "-", *flags], **pipes) as live:
        live.stdin.write(heard.astype("<i2").tobytes())
        live.stdin.flush()
        wait_for(lambda: Path("live.bin").exists() and Path("live.bin").stat().st_size)
        if not timeout:
            live.send_signal(signal.SIGINT)
        assert live.wait(60) == 0 and b"0 failed" in live.stderr.read()
    assert Path("live.bin").read_bytes().startswith(b"".join(PAYLOADS))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (f"ax100 a.cf32 {FSK}", "sample rate of a.cf32 is unknown"),
        ("ax100 pass.wav --modulation fsk", "give --baud"),
        ("ccsds pass.wav --baud 4800", "give --modulation"),
        (f"ax100 a.cf32 {FSK} --rate 48k --offset 30k", "outside the band"),
        ("ax100 pass.wav --modulation bpsk --baud 1200 --offset 30k", "outside the band"),
        (f"ax100 a.cf32 {FSK} --rate 9k", "at least 9,600 samples"),
        (f"ax100 empty.cu8 {FSK} --rate 48k", "is empty"),
        (f"ax100 floats.cu8 {FSK} --rate 48k", "--format cf32"),
        ("dvb a.cf32 --rate 1M", "cannot be read from I and Q"),
        ("ax100", "either a FILE or --from"),
        ("ax100 pass.wav --from rtlsdr", "either a FILE or --from"),
        (f"ax100 --from rtlsdr {FSK}", "--freq"),
        ("ax100 pass.wav --kiss", "--output"),
        ("ax100 pass.wav --output pass.wav --force", "named twice"),
    ],
)
def test_wrong_use_is_named(run, monkeypatch, arguments, cause):
    radios.plug_in(monkeypatch, radios.rtl_with_e4000())
    for name in ("a.cf32", "floats.cu8"):
        noise(20_000).tofile(name)
    Path("empty.cu8").touch()
    assert cause in run(f"deframe {arguments}", expect=2).err


def qpsk(count):
    return psk(1j ** np.random.default_rng(2).integers(4, size=count), 8)


@pytest.mark.parametrize(
    ("make", "seen"),
    [
        (lambda: np.zeros(50_000), "only silence"),
        (lambda: np.full(50_000, np.nan), "only silence"),
        (lambda: noise(300_000), "only noise"),
        (lambda: noise(100), "only 100 samples"),
        (lambda: recorded(np.ones(90_000) / 9, 1, 1, -0.25), r"at -24,000 Hz, .* a carrier"),
        (lambda: recorded(qpsk(9000), 1, 1, 0.25, 0.2), r"at \+2[34],\d00 Hz, .* about 12,000 Bd"),
        (lambda: recorded(fsk(random_bits(4000), 40, 4), 1, 1, 0.25), r"\+2[34],\d00 .* 2,400 Bd"),
        (
            lambda: np.r_[noise(300_000, 1e-3), recorded(qpsk(1500), 1, 1), noise(99_000, 1e-3)],
            "12,000 Bd",
        ),
    ],
    ids=["silence", "NaN", "noise", "short", "a tone", "QPSK", "wide FSK", "one packet"],
)
def test_what_was_seen_is_said(run, make, seen):
    make().astype(np.complex64).tofile("a.cf32")
    assert re.search(seen, run(f"deframe ax100 a.cf32 --rate 96k {FSK}", expect=1).err)


def test_the_wrong_speed_is_pointed_out_in_audio(run):
    said = run("deframe ax100 pass.wav --modulation fsk --baud 9600", expect=1).err
    assert "fsk at 9,600 Bd" in said and "a signal at about 4,800 Bd" in said
    soundfile.write("hiss.wav", noise(200_000, 0.02).real, 48_000)
    assert "no symbols" in run(f"deframe ax100 hiss.wav {FSK}", expect=1).err


def keyed(rate, seed, rounding=0.13):
    """Levels at 9,766 Bd, with edges rounded over so many symbols."""
    times = (np.arange(4 * rate) * 9766 / 4 / rate).astype(int)
    return gaussian_filter1d(random_bits(9766, seed)[times] * 2.0 - 1, rounding * 4 * rate / 9766)


@pytest.mark.parametrize("rate", [44_100, 48_000, 96_000])
@pytest.mark.parametrize(
    "kind", ["audio", "square audio", "fsk", "wide fsk", "bpsk", "qpsk", "oqpsk"]
)
def test_a_near_miss_of_the_speed_is_given_truly(run, rate, kind):
    first, second = keyed(rate, 1, 0.3), keyed(rate, 2, 0.3)
    signal = {
        "audio": keyed(rate, 1),
        "square audio": keyed(rate, 1, 0.01),
        "fsk": np.exp(0.5j * np.pi * 9766 / 4 / rate * np.cumsum(first)),
        "wide fsk": np.exp(2j * np.pi * 9766 / 4 / rate * np.cumsum(first)),
        "bpsk": first + 0j,
        "qpsk": first + 1j * second,
        "oqpsk": first + 1j * np.roll(second, round(2 * rate / 9766)),
    }[kind][::4] / 2 + noise(rate, 1e-4)
    soundfile.write(
        "a.wav", signal.real if "audio" in kind else np.c_[signal.real, signal.imag], rate
    )
    modulation = kind if "psk" in kind else "fsk"
    said = run(f"deframe ax100 a.wav --modulation {modulation} --baud 9600", expect=1).err
    assert re.search(r"about ([\d,]+) Bd", said)[1] in ("9,765", "9,766", "9,767")


@pytest.mark.parametrize(
    ("name", "sent", "size"),
    [
        ("ax100", {"mode": "rs"}, 60),
        ("ax100", {"scramble": "false", "mode": "rs"}, 60),
        ("ccsds", {"differential": "true"}, 223),
        ("ao40", {"short": "true"}, 128),
    ],
)
def test_the_setting_that_would_decode_is_named(run, name, sent, size):
    bits = burstfec.standard(name).frame([random_bytes(size, seed) for seed in range(3)], **sent)
    np.r_[noise(400_000).real, bits * 2 - 1.0, noise(200_000).imag].astype("f4").tofile("a.f32")
    flags = " ".join(f"--set {key}={value}" for key, value in sent.items())
    assert f"decode with {flags}\n" in run(f"deframe {name} a.f32", expect=1).err


def test_the_other_mode_is_named_from_samples(run):
    said = run(f"deframe ax100 pass.wav {FSK} --set mode=rs", expect=1).err
    assert said.endswith("decode with --set mode=golay\n")


@pytest.mark.parametrize("name", ["ax100", "ccsds", "gsm_bcch", "p25", "rds"])
def test_nothing_is_heard_in_noise_or_silence(run, name):
    np.r_[random_bits(50_000), np.zeros(20_000, np.uint8)].tofile("a.u8")
    said = run(f"deframe {name} a.u8", expect=1).err
    assert not re.search("heard|decode with|nac|training", said)


def test_the_frames_of_a_p25_voice_channel_are_named(run):
    def frame(kind):
        identifier = burstfec.code(p25.IDENTIFIER).encode(bits_of(f"{0x5A1:012b}{kind:04b}"))
        bits = np.r_[p25.SYNC, identifier, random_bits(1680 - 111, kind)].reshape(-1, 70)
        return np.pad(bits, ((0, 0), (0, 2)), constant_values=1).ravel()

    np.concatenate([frame(kind) for kind in (0, 5, 10, 5, 10, 5, 3)]).tofile("a.u8")
    said = run("deframe p25 a.u8", expect=1).err
    assert "7 times" in said and "3 voice (LDU1), 2 voice (LDU2)" in said and "nac" not in said


def test_rows_of_rds_without_check_words_are_recognised(run):
    Path("rows.txt").write_text(
        "".join(f"{0x4A20:016b} {n:016b} {7 * n:016b} {9 * n:016b}\n" for n in range(99))
    )
    assert "no check bits" in run("deframe rds rows.txt", expect=1).err


def test_a_log_of_decoded_frames_is_recognised(run):
    Path("log.hex").write_text("".join(random_bytes(60, seed).hex() + "\n" for seed in range(40)))
    said = run("deframe ax100 log.hex", expect=1).err
    assert "no check bits" in said and "--set" not in said
