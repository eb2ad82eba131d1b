# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings as other programs write them, read through rx, and what tx writes for those."""

import gzip
import json
import struct
import subprocess
import tarfile
import wave
import zipfile
from pathlib import Path

import numpy as np
import pytest
import sigmf
import soundfile
from gnuradio.burstfec.iq import sigmf_files, wav
from gnuradio.burstfec.iq.inputs import open_source
from gnuradio.burstfec.iq.raw import guess_format
from gnuradio.burstfec.iq.recorder_names import stated_by_name
from gnuradio.burstfec.iq.source import Tuning
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import cli, random_bits
from support.link import noise, random_bytes
from support.recordings import command_runner, fsk, nrz, psk, recorded

DATA = random_bytes(1500)
GQRX = "gqrx_20240131_120000_433670000_2000000_fc.raw"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("sent").write_bytes(DATA)
    return command_runner(capsys)


@pytest.fixture
def samples(run):
    run("tx sent --to clean.cf32")
    return np.fromfile("clean.cf32", np.complex64)


def receive(run, arguments):
    printed = run(f"rx got --force --from {arguments}")
    assert Path("got").read_bytes() == DATA
    return printed.err


def read(name, **tuning):
    notes = []
    with open_source(name, Tuning(**tuning), notes.append) as source:
        return np.concatenate(list(source.chunks())), source, " ".join(notes)


def rails(samples):
    return samples.view(np.float32).reshape(-1, 2)


@pytest.mark.parametrize("where", ["--freq 433.92M", "--offset 250k --baud 250k", "--search 400k"])
def test_a_gqrx_file_tuned_aside(run, samples, where):
    recorded(samples, 1e6, 2e6, 250e3, noise_power=0.3).tofile(GQRX)
    assert receive(run, f"{GQRX} {where}") == ""


def test_a_signal_that_is_missed_is_pointed_out(run, samples):
    recorded(samples, 1e6, 2e6, -250e3, noise_power=0.1).tofile(GQRX)
    said = run(f"rx got --from {GQRX}", expect=1).err
    assert "a signal at -250,000 Hz" in said and "about 250,000 Bd" in said
    assert "outside the band" in run(f"rx got --from {GQRX} --freq 435M", expect=2).err
    assert "disagree" in run(f"rx got --from {GQRX} --freq 433.92M --offset 1k", expect=2).err
    receive(run, f"{GQRX} --offset -250k")


@pytest.mark.parametrize("ending", ["sigmf-meta", "sigmf", "sigmf.gz", "sigmf.xz", "sigmf.zip"])
def test_sigmf_at_2048_ks_as_the_library_writes_it(run, samples, ending):
    heard = recorded(samples, 1e6, 2.048e6, 300e3)
    (heard.view(np.float32) * 100).astype("i1").tofile("a.sigmf-data")
    fields = {"core:datatype": "ci8", "core:sample_rate": 2.048e6}
    theirs = sigmf.SigMFFile(data_file="a.sigmf-data", global_info=fields)
    theirs.add_capture(0, {"core:frequency": 433.62e6})
    theirs.tofile("a") if ending == "sigmf-meta" else theirs.archive(f"a.{ending}")
    assert receive(run, f"a.{ending} --freq 433.92M") == ""


@pytest.mark.parametrize("ending", ["sigmf", "sigmf.gz", "sigmf.zip"])
def test_the_library_reads_our_archives(run, ending):
    run(f"tx sent --to w.{ending} --rate 2.048M --baud 250k --freq 433.92M --offset 100k")
    ours = sigmf.fromarchive(f"w.{ending}")
    assert (ours.sample_rate, ours.get_captures()[0]["core:frequency"]) == (2.048e6, 433.82e6)
    if ending == "sigmf":
        with tarfile.open("w.sigmf") as tar:
            assert sorted(tar.getnames()) == ["w", "w/w.sigmf-data", "w/w.sigmf-meta"]
    receive(run, f"w.{ending} --freq 433.92M")


def test_an_archive_with_the_names_of_the_first_release(run):
    run("tx sent --to w.sigmf-meta --sps 3")
    with tarfile.open("w.sigmf", "w") as tar:
        for part in ("data", "meta"):
            tar.add(f"w.sigmf-{part}", f"w.sigmf/w.sigmf.sigmf-{part}")
    receive(run, "w.sigmf")


@pytest.mark.parametrize(
    "name",
    ["A.SIGMF-META", "A.SIGMF-DATA", "A.SIGMF", "A.SigMF.GZ", "A.SIGMF.ZIP", "A.WAV", "A.CF32"],
)
def test_endings_in_upper_case(run, name):
    run(f"tx sent --to {name}")
    receive(run, name)


def test_a_sigmf_pair_whose_endings_differ_in_case(run):
    run("tx sent --to a.sigmf-meta")
    Path("a.sigmf-meta").rename("a.SIGMF-META")
    receive(run, "a.SIGMF-META")
    receive(run, "a.sigmf-data")


def zipped_pair(name, extra=(), **spoiled):
    with zipfile.ZipFile(name, "w") as archive:
        for each in extra:
            archive.writestr(each, b"\0\5\x16\7")
        archive.write("a.sigmf-meta")
        archive.write("a.sigmf-data")
        for key, value in spoiled.items():
            setattr(archive.infolist()[-1], key, value)


def test_archives_from_macos(run):
    run("tx sent --to a.sigmf-meta")
    zipped_pair("a.sigmf.zip", ["__MACOSX/._a.sigmf-meta", "__MACOSX/._a.sigmf-data"])
    with tarfile.open("a.sigmf", "w") as tar:
        for part in ("meta", "data"):
            tar.add("sent", f"./a/._a.sigmf-{part}")
            tar.add(f"a.sigmf-{part}", f"./a/a.sigmf-{part}")
    assert receive(run, "a.sigmf.zip") == receive(run, "a.sigmf") == ""


@pytest.mark.parametrize(
    ("spoiled", "cause"), [({"flag_bits": 1}, "password"), ({"compress_type": 9}, "method")]
)
def test_a_zip_file_that_cannot_be_unpacked(run, spoiled, cause):
    run("tx sent --to a.sigmf-meta")
    zipped_pair("a.sigmf.zip", **spoiled)
    assert cause in run("rx got --from a.sigmf.zip", expect=2).err


def test_a_huge_archive_is_read_without_seeking_its_end(run):
    run("tx sent --to a.sigmf-meta")
    with tarfile.open("a.tar", "w") as tar:
        tar.add("a.sigmf-meta")
        start = tar.offset
    head = tarfile.TarInfo("a.sigmf-data")
    head.size = 1 << 35
    content = Path("a.tar").read_bytes()[:start] + head.tobuf() + Path("a.sigmf-data").read_bytes()
    Path("a.sigmf.gz").write_bytes(gzip.compress(content + bytes(1 << 22), 1))
    receive(run, "a.sigmf.gz")


def test_slow_unpacking_and_further_recordings_are_remarked(run, monkeypatch):
    run("tx sent --to a.sigmf-meta")
    with tarfile.open("a.sigmf.gz", "w:gz", compresslevel=1) as tar:
        for name in ("a.sigmf-data", "a.sigmf-meta", "b.sigmf-data", "b.sigmf-meta"):
            tar.add("a" + name[1:], name)
    assert "only a is read" in receive(run, "a.sigmf.gz")
    monkeypatch.setattr(sigmf_files, "_SLOW_TO_SKIP", 10_000)
    notes = read("a.sigmf.gz")[2]
    assert "takes a while" in notes and "only a is read" in notes


def test_sigmf_headers_between_captures_are_skipped(run):
    values = np.arange(2000, dtype="<f4")
    Path("odd.dat").write_bytes(
        b"head" + values[:1000].tobytes() + b"two" + values[1000:].tobytes() + b"trailer"
    )
    fields = {"core:datatype": "cf32_le", "core:dataset": "odd.dat", "core:trailing_bytes": 7}
    captures = [
        {"core:sample_start": 0, "core:header_bytes": 4, "core:frequency": 1e6},
        {"core:sample_start": 500, "core:header_bytes": 3, "core:frequency": 2e6},
    ]
    Path("odd.sigmf-meta").write_text(json.dumps({"global": fields, "captures": captures}))
    got, source, notes = read("odd.sigmf-meta")
    assert np.array_equal(got.view(np.float32), values)
    assert source.centre == 1e6 and "retuned" in notes and "truncated" not in notes


@pytest.mark.parametrize(
    ("name", "stated"),
    [
        (GQRX, (2e6, 433.67e6, "cf32")),
        ("SDRSharp_20240131_120000Z_137100000Hz_IQ.wav", (None, 137.1e6, None)),
        ("SDRSharp_20140101_120000Z_145800kHz_IQ.wav", (None, 145.8e6, None)),
        ("HDSDR_20240131_120000Z_7100kHz_RF.wav", (None, 7.1e6, None)),
        ("baseband_137900000Hz_12-00-00_31-01-2024.wav", (None, 137.9e6, None)),
        ("2024-01-31_12-00-00_6000000SPS_1701300000Hz.s16", (6e6, 1701.3e6, "cs16")),
        ("x/name-f4.339200e+08-s2.000000e+06-t20240131120000.cfile", (2e6, 433.92e6, None)),
        ("pass_48k.cu8", (None, None, None)),
        ("SDRSharp_20240131_120000Z_137100000Hz_AF.wav", (None, None, None)),
    ],
)
def test_what_a_recorders_name_states(name, stated):
    assert stated_by_name(name) == stated


@given(st.floats(0, 12), st.integers(-300, 300))
def test_16_bit_samples_are_known_at_any_level(octaves, dc):
    values = np.rint(noise(8000, 2).view(np.float32) * 2**octaves + dc)
    assert guess_format(values.astype("<i2").tobytes()) == "cs16"


@given(st.floats(0, 5))
def test_8_bit_samples_are_known_at_any_level(octaves):
    values = np.clip(np.rint(noise(8000, 2).view(np.float32) * 2**octaves), -128, 127)
    assert guess_format(values.astype("i1").tobytes()) == "cs8"
    assert guess_format((values + 128).astype("u1").tobytes()) == "cu8"


@given(st.integers(3, 127))
def test_a_strong_8_bit_signal_is_known_up_to_full_scale(peak):
    values = np.rint(fsk(random_bits(500), 10).view(float) * 2 * peak)
    assert guess_format(values.astype("i1").tobytes()) == "cs8"
    assert guess_format((values + 128).astype("u1").tobytes()) == "cu8"
    assert guess_format((values * 256).astype("<i2").tobytes()) == "cs16"


def test_quiet_16_bit_samples_as_uhds_examples_save_them(run, samples):
    np.rint(recorded(samples, 1, 1).view(np.float32) * 40).astype("<i2").tofile("usrp_samples.dat")
    assert "read as cs16" in receive(run, "usrp_samples.dat")


def wav_bytes(pcm, rate, length=None):
    """With a chunk ahead of the data, as SDR# writes."""
    body = b"WAVEfmt " + struct.pack("<IHHIIHH", 16, 1, 2, rate, 4 * rate, 4, 16)
    body += b"auxi" + struct.pack("<I", 164) + bytes(164)
    body += b"data" + struct.pack("<I", len(pcm) if length is None else length)
    return b"RIFF" + struct.pack("<I", len(body) + (len(pcm) if length is None else 0)) + body + pcm


@pytest.mark.parametrize(
    "length", [None, 0, 4000, 2**32 - 1], ids=["whole", "killed", "stale", "streamed"]
)
def test_a_wav_file_and_a_wav_pipe(run, samples, length):
    pcm = (recorded(samples, 1, 1).view(np.float32) * 9000).astype("<i2").tobytes()
    Path("a.wav").write_bytes(wav_bytes(pcm, 10**6, length))
    assert ("more than its header" in receive(run, "a.wav")) == (length in (0, 4000))
    assert cli("rx", "-", "--from", "-", input=Path("a.wav").read_bytes()).stdout == DATA


@pytest.mark.parametrize("stated", [0, 1000, 600_000])
@pytest.mark.parametrize(
    "kind",
    [
        "WAV PCM_U8",
        "WAV PCM_24",
        "WAV ULAW",
        "WAV IMA_ADPCM",
        "WAV GSM610",
        "WAVEX FLOAT",
        "RF64 PCM_16",
    ],
)
def test_a_wav_of_any_type_is_read_beyond_its_stated_length(run, kind, stated):
    container, subtype = kind.split()
    soundfile.write("a.wav", noise(640_000, 0.02).real, 48_000, subtype, format=container)
    theirs, content = (
        soundfile.read("a.wav", 640_000, dtype="float32")[0],
        bytearray(Path("a.wav").read_bytes()),
    )
    stated = min(stated, len(content) // 8 * 6)
    struct.pack_into(
        "<I", content, 28 if container == "RF64" else content.index(b"data") + 4, stated
    )
    Path("a.wav").write_bytes(content)
    ours, _, notes = read("a.wav")
    assert np.array_equal(ours[:640_000], theirs) and "more than its header" in notes


LIST = b"LIST\5\0\0\0INFOx\0"


@pytest.mark.parametrize(
    "tail",
    [
        LIST,
        LIST + b"id3 " + struct.pack("<I", 700_000) + bytes(700_000),
        b"TAG" + bytes(125),
        LIST + b"ID3\3\0" + bytes(99),
    ],
    ids=["LIST", "a picture", "ID3v1", "ID3v2"],
)
def test_metadata_behind_the_samples_is_not_read(run, tail, monkeypatch):
    pcm = (noise(5000).view(np.float32) * 3000).astype("<i2").tobytes()
    Path("a.wav").write_bytes(wav_bytes(pcm, 48_000) + tail)
    samples, _, notes = read("a.wav")
    assert (len(samples), notes) == (5000, "")
    monkeypatch.setattr(wav, "_WRAP", 1 << 14)
    Path("a.wav").write_bytes(wav_bytes(pcm, 48_000, len(pcm) % (1 << 14)) + tail)
    samples, _, notes = read("a.wav")
    assert len(samples) == 5000 and "more than its header" in notes


@pytest.mark.parametrize("start", [b"abcd\0\0\1\0", b"RIFF\x98\x0f\0\0"], ids=["chance", "joined"])
def test_samples_that_start_like_a_chunk_are_read(run, start):
    Path("a.wav").write_bytes(wav_bytes(bytes(400), 48_000) + start + bytes(3992))
    assert len(read("a.wav")[0]) == 1100


@pytest.mark.parametrize("name", ["a.wav", "a.flac"])
def test_a_cut_sound_file_gives_what_it_has(run, name):
    soundfile.write(name, rails(noise(300_000, 0.02)), 48_000)
    whole, _, notes = read(name)
    assert (len(whole), notes) == (300_000, "")
    Path(name).write_bytes(Path(name).read_bytes()[:600_001])
    part, _, notes = read(name)
    assert len(part) > 130_000 and np.array_equal(part, whole[: len(part)])
    assert "truncated" in notes or "cut" in notes


@pytest.mark.parametrize(
    ("flags", "channels", "rate"),
    [
        ("--to a.wav", 2, 10**6),
        ("--to a.wav --offset 100k", 2, 10**6),
        ("--to a.wav --format audio", 1, 48_000),
        ("--to a.wav --baud 1200", 1, 48_000),
        ("--to a.wav --baud 2400", 1, 48_000),
        ("--to a.wav --rate 8k --sps 8", 1, 8000),
        ("--to a.wav --baud 1200 --sps 2", 2, 2400),
        ("--to a.wav --baud 1200 --format cs16", 2, 4800),
        ("--to a.wav --baud 1200 --offset 0", 2, 4800),
        ("--to a.wav --baud 9600", 2, 38_400),
        ("--to a.wav --baud 2400 --offset 1800 --rate 44.1k", 1, 44_100),
    ],
)
def test_tx_writes_wav(run, flags, channels, rate):
    run(f"tx sent {flags}")
    with wave.open("a.wav") as theirs:
        assert (theirs.getnchannels(), theirs.getframerate()) == (channels, rate)
    assert receive(run, flags.removeprefix("--to ").replace("--format audio", "")) == ""


@pytest.mark.parametrize(
    ("flags", "rate"), [("", 655_350), ("--sps 4", 655_350), ("--baud 19201", 76_810)]
)
def test_flac_gets_a_rate_that_it_can_state(run, flags, rate):
    run(f"tx sent --to a.flac {flags}")
    assert soundfile.info("a.flac").samplerate == rate
    receive(run, f"a.flac {flags}")


def test_audio_stays_within_a_voice_channel_and_is_found_off_tune(run):
    run("tx sent --to a.flac --offset 1900")
    audio, rate = soundfile.read("a.flac")
    spectrum, freqs = np.abs(np.fft.rfft(audio)) ** 2, np.fft.rfftfreq(len(audio), 1 / rate)
    assert spectrum[np.abs(freqs - 1900) > 850].sum() < 1e-3 * spectrum.sum()
    assert np.abs(audio).max() < 0.9
    receive(run, "a.flac --search 600")


HISS = noise(300_000, 2e-6).astype(complex)
PACKET = np.pad(0.3 * nrz(random_bits(2000), 5), (250_000, 40_000))
CARRIER = np.pad(psk(random_bits(1000) * 2.0 - 1, 40), (250_000, 9719))
SSB = (CARRIER * np.exp(2j * np.pi / 32 * np.arange(len(CARRIER)))).real


@pytest.mark.parametrize("sound", [PACKET, SSB], ids=["discriminator", "carrier"])
@pytest.mark.parametrize(
    "other",
    [
        lambda sound: sound,
        lambda sound: 0 * sound,
        lambda sound: HISS.imag,
        lambda sound: 0.3 * sound + HISS.imag,
        lambda sound: -sound + 0.1,
        lambda sound: np.roll(sound, 1) + HISS.imag,
        lambda sound: np.roll(sound, 8),
        lambda sound: np.roll(sound, 100),
        lambda sound: sound + 50 * HISS.imag,
    ],
    ids=["same", "silent", "idle", "weak", "inverted", "late", "later", "latest", "hissing"],
)
def test_audio_saved_as_stereo(run, sound, other):
    sound = sound + HISS.real
    for pair in (np.c_[sound, other(sound)], np.c_[other(sound), sound]):
        soundfile.write("a.wav", pair, 48_000, "FLOAT")
        got, source, notes = read("a.wav")
        assert source.audio and "read as audio" in notes
        assert max(abs(np.corrcoef(got, np.roll(sound, by))[0, 1]) for by in (0, 1, 8, 100)) > 0.99
    assert not read("a.wav", format="cs16")[1].audio


@pytest.mark.parametrize("offset", [0, 0.01, -0.25])
@pytest.mark.parametrize("index", [0.5, 1, 4])
@pytest.mark.parametrize("flaw", ["none", "imbalance", "DC", "hum", "a click"])
def test_i_and_q_stay_i_and_q(run, offset, index, flaw):
    signal = np.pad(fsk(random_bits(2000), 10, index), (250_000, 30_000)) + HISS
    signal *= np.exp(2j * np.pi * offset * np.arange(len(signal)))
    signal += {
        "none": 0,
        "imbalance": (0.3 + 0.2j) * signal.real,
        "DC": 0.4,
        "hum": (0.5 + 0.5j) * np.sin(2 * np.pi * 50 / 48e3 * np.arange(len(signal))),
        "a click": 30 * np.equal(np.arange(len(signal)) // 50, 20),
    }[flaw]
    soundfile.write("a.wav", np.c_[signal.real, signal.imag], 48_000, "FLOAT")
    assert not read("a.wav")[1].audio


@pytest.mark.parametrize("name", ["a.cu8", "a.cf32"])
def test_clipping_is_remarked(run, name):
    for gain, clipped in ((0.2, False), (1, True)):
        values = np.clip(noise(50_000, 2).view(np.float32) * gain, -1, 1)
        (values if name == "a.cf32" else (values * 127.5 + 127.5).astype("u1")).tofile(name)
        assert ("clipped, in 32%" in read(name)[2]) == clipped


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("rx got --from empty.wav", "no samples"),
        ("rx got --from three.wav", "3 channels"),
        ("rx got --from cut.sigmf.gz", "not a readable SigMF"),
        ("tx sent --to full.wav", "disk full"),
        ("tx sent --to a.flac --rate 1M", "give --rate 655350"),
        ("tx sent --to a.flac --rate 48k --format cf32", "cannot hold cf32"),
        ("tx sent --to a.wav --baud 2400 --offset 1k", "outside the band"),
        ("tx sent --to a.sigmf --format audio", "sound file"),
        ("tx sent --to a.cf32 --rate 1M --baud 100k --sps 4", "two of the three"),
        ("tx sent --to a.cf32 --rate 1M --baud 600k", "at least 2"),
        ("tx sent --to a.cf32 --rate 1G --baud 1", "too far apart"),
    ],
)
def test_what_cannot_be_read_or_written(run, command, cause):
    soundfile.write("empty.wav", np.zeros((0, 2)), 48_000)
    soundfile.write("three.wav", np.zeros((9, 3)), 48_000)
    Path("full.wav").symlink_to("/dev/full")
    run("tx sent --to cut.sigmf.gz")
    Path("cut.sigmf.gz").write_bytes(Path("cut.sigmf.gz").read_bytes()[:9999])
    assert cause in run(command, expect=2).err
    assert not [*Path().glob("a.*"), *Path().glob(".*")]


def test_raw_audio_through_a_pipe(run):
    flags = ["--format", "audio", "--rate", "8k"]
    with subprocess.Popen(
        ["burstfec", "tx", "sent", "--to", "-", *flags], stdout=subprocess.PIPE
    ) as tx:
        assert cli("rx", "-", "--from", "-", *flags, stdin=tx.stdout).stdout == DATA
