# SPDX-License-Identifier: GPL-3.0-or-later
"""The standards that demodulate their own samples: DAB's OFDM and the RDS subcarrier."""

import numpy as np
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.standards.framing.standard import configure
from gnuradio.burstfec.standards.signals import signal_of
from scipy import signal
from support.helpers import cli, json_lines, random_bits, soft
from support.standards import Case, delivered, fic_block, lost, noise

DAB, RDS = Case("dab_fic", fic_block, count=12), Case("rds", 2, count=64)
RDS_AT_2 = Case("rds", 2, {"burst": 2})
DAB_RATE, RDS_RATE = 2_048_000, 256_000


def receive(case, samples, pieces=1):
    front_end = signal_of(configure(burstfec.standard(case.name), {}))
    source = front_end.from_iq() if np.iscomplexobj(samples) else front_end.from_audio()
    parts = [source.process(piece) for piece in np.array_split(samples, pieces)]
    return np.concatenate([*parts, source.finish()])


def complex_noise(count, seed=0):
    return noise(2 * count, seed).view(np.complex64) / np.float32(2**0.5)


def tuned(samples, offset, rate):
    return (samples * np.exp(2j * np.pi * offset / rate * np.arange(len(samples)))).astype("c8")


def mode_one(bits, clock_error=0.0):
    """Transmission frames of unit power, as EN 300 401 section 14 has them."""
    places = [0]
    for _ in range(2047):
        places.append((13 * places[-1] + 511) % 2048)
    carriers = [place - 1024 for place in places if 256 <= place <= 1792 and place != 1024]
    frames = []
    for fic in bits.reshape(-1, 9216):
        rails = -soft(np.r_[random_bits(3072), fic, random_bits(72 * 3072, 1)]).reshape(76, 2, -1)
        spectra = np.zeros((76, 2048), complex)
        spectra[:, carriers] = np.cumprod((rails[:, 0] + 1j * rails[:, 1]) / 2**0.5, axis=0)
        symbols = np.fft.ifft(spectra) * 2048 / 1536**0.5
        frames += [np.zeros(2656), np.hstack([symbols[:, -504:], symbols]).ravel()]
    samples = np.concatenate(frames)
    return signal.resample(samples, round(len(samples) * (1 + clock_error))).astype("c8")


@pytest.mark.parametrize(
    ("offset", "clock_error", "mirrored"),
    [(0, 0, False), (-23_456, 120e-6, False), (7500, -60e-6, True)],
)
def test_dab_through_an_echo_with_a_cheap_receiver(offset, clock_error, mirrored):
    payloads, sent = DAB.send()
    samples = np.r_[np.zeros(77_777), mode_one(sent, clock_error)]
    samples = tuned(samples + 0.7j * np.roll(samples, 150), offset, DAB_RATE)
    samples = (samples.conj() if mirrored else samples) + 0.4 * complex_noise(len(samples)) + 0.3
    assert delivered(DAB.find(receive(DAB, samples))) == payloads
    assert np.array_equal(receive(DAB, samples), receive(DAB, samples, pieces=61))


def test_dab_outlasts_a_deep_fade_and_lost_samples():
    payloads, sent = DAB.send(count=16)
    samples = mode_one(sent) + 0.1 * complex_noise(4 * 196_608)
    samples[100_000:120_000] = 0
    samples[50_000], samples[60_000] = np.nan, np.inf
    samples = np.delete(samples, np.r_[450_000:480_001])
    assert delivered(DAB.find(receive(DAB, samples))) == payloads


@pytest.mark.parametrize("case", [DAB, RDS], ids=str)
def test_noise_and_silence_give_nothing(case):
    for samples in (complex_noise(700_000), *(np.full(n, 0j, "c8") for n in (0, 5, 300_000))):
        assert case.find(receive(case, samples)) == []


def multiplex(bits, rate):
    """Stereo sound, its pilot, and RDS at 3 kHz of the 75 kHz deviation."""
    symbols = soft(np.bitwise_xor.accumulate(np.r_[random_bits(60, 5), bits, random_bits(60, 6)]))
    chips = np.outer(symbols, [1, -1]).ravel()
    count = round(len(chips) * rate / 2375)
    frequency = np.fft.rfftfreq(count, 1 / rate)
    shape = np.cos(np.pi * frequency / 4750) * (frequency < 2375)
    data = np.fft.irfft(np.resize(np.fft.fft(chips), len(shape)) * shape, count)
    turn = 2 * np.pi * np.arange(count) / rate
    sound = 0.4 * np.sin(1000 * turn) + 0.3 * np.sin(3100 * turn) * np.sin(38_000 * turn)
    return sound + 0.09 * np.sin(19_000 * turn) + 0.04 * data / data.max() * np.cos(57_000 * turn)


def broadcast(bits, rate):
    return np.exp(2j * np.pi * 75_000 / rate * np.cumsum(multiplex(bits, rate))).astype("c8")


@pytest.mark.parametrize("clock_error", [0, 100e-6])
def test_rds_from_fm_and_from_its_multiplex(clock_error):
    payloads, sent = RDS.send()
    rate = RDS_RATE * (1 + clock_error)
    samples = tuned(broadcast(sent, rate), 5000, rate)
    samples += 0.1 * complex_noise(len(samples))
    assert delivered(RDS.find(receive(RDS, samples))) == payloads
    assert np.array_equal(receive(RDS, samples), receive(RDS, samples, pieces=23))
    assert delivered(RDS.find(receive(RDS, -multiplex(sent, rate).astype("f4")))) == payloads


def test_rds_from_a_wav_file_of_the_multiplex(tmp_path):
    soundfile = pytest.importorskip("soundfile")
    payloads, sent = RDS.send()
    soundfile.write(tmp_path / "mpx.wav", multiplex(sent, 192_000), 192_000)
    lines = json_lines(cli("deframe", "rds", tmp_path / "mpx.wav", "--json"))
    assert [bytes.fromhex(line["hex"]) for line in lines if line["hex"]] == payloads


@pytest.mark.parametrize("differential", [True, False])
def test_soft_values_give_more_rds_blocks_and_fewer_wrong_ones(differential):
    payloads, sent = RDS.send(count=2000)
    symbols = soft(np.bitwise_xor.accumulate(np.r_[0, sent]).astype(np.uint8))
    symbols += 0.55 * noise(len(symbols))
    before, after = symbols[:-1], symbols[1:]
    values = -np.sign(before * after) * np.minimum(abs(before), abs(after))
    values = values if differential else soft(sent) + 0.55 * noise(len(sent))

    def tally(received):
        good = [frame for frame in RDS_AT_2.find(received) if frame.status != "failed"]
        right = sum(frame.data == payloads[frame.pos // 26] for frame in good)
        return len(payloads) - right, len(good) - right

    (missing, wrong), (missing_hard, wrong_hard) = tally(values), tally(values > 0)
    assert missing < missing_hard / 3
    assert wrong < wrong_hard * 0.7


def test_a_burst_of_strong_soft_values_in_rds_is_still_corrected():
    payloads, sent = RDS.send(count=400)
    values = soft(sent) * (1 + 0.15 * noise(len(sent)))
    for index, at in enumerate(range(8 * 26, len(sent) - 52, 53)):
        values[at : at + 1 + index % 2] *= -4
    assert lost(payloads, RDS_AT_2.find(values)) == 0
