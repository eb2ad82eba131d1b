# SPDX-License-Identifier: GPL-3.0-or-later
"""Real recordings with fades added, and the frames that are found beyond their lists.

With -s, the test of fades prints the table that the manual gives.
"""

import itertools
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pytest
import soundfile
from gnuradio import burstfec
from gnuradio.burstfec.bench import stock_demodulators as stock
from gnuradio.burstfec.bench.air import through
from gnuradio.burstfec.bench.waveforms import BITS_PER_SYMBOL, shifted
from gnuradio.burstfec.core.modem import Demodulator
from scipy import signal as dsp
from support.helpers import shared

FADE, PERIOD, PLACEMENTS = 200, 3000, 4
LOOP_BANDWIDTHS = (0.002, 0.006, 0.02)


@dataclass
class Recording:
    name: str
    standard: str
    modulation: str
    sps: float
    settings: dict = field(default_factory=dict)
    rolloff: float | None = 0.35

    @cached_property
    def path(self):
        return shared(f"real/iq/{self.name}")

    @cached_property
    def samples(self):
        if self.path.suffix == ".wav":
            samples = soundfile.read(self.path, dtype="float32")[0]
        else:
            samples = (np.fromfile(self.path, np.uint8) - np.float32(127.5)).view(np.complex64)
        return samples / samples.std()

    @property
    def signal(self):
        if np.iscomplexobj(self.samples):
            return "iq"
        return "discriminator" if self.modulation == "fsk" or self.standard == "tetra" else "audio"

    def demodulated(self, samples):
        modem = Demodulator(self.modulation, self.sps, signal=self.signal, rolloff=self.rolloff)
        return np.concatenate([modem.process(samples), modem.finish()]), modem.carrier

    def by_stock_blocks(self, samples, carrier, bandwidth):
        if self.signal == "discriminator":
            row = stock.discriminator_audio(self.sps, bandwidth)
            return through(samples, *row, out_type=np.float32)
        row = stock.psk(self.modulation, self.sps, bandwidth, self.rolloff)
        symbols = through(shifted(samples, self.sps, -carrier), *row, out_type=np.complex64)
        return stock.psk_values(symbols, self.modulation)

    def frames(self, soft):
        found = burstfec.standard(self.standard).deframe(soft, **self.settings)
        return [frame for frame in found if frame.status != "failed"]

    def unlisted(self, frames):
        listed = Counter(self.path.with_suffix(".frames").read_text().split())
        return Counter(frame.data.hex() for frame in frames) - listed, listed

    def faded(self, starts):
        """The signal drops by 30 dB and noise takes over, which is loud in an FM receiver."""
        samples = self.samples.copy()
        rng = np.random.default_rng(0)
        level = 1.5 if self.signal == "discriminator" else 0.3
        for start in starts:
            part = samples[round(start * self.sps) : round((start + FADE) * self.sps)]
            rails = part.view(np.float32)
            rails[:] = 0.03 * rails + level * rng.standard_normal(len(rails))
        return samples


BY701 = Recording(
    "satellites/by701.wav",
    "ccsds",
    "bpsk",
    5,
    {"frame_size": 114, "dual": False, "differential": True},
)
C4FM = Recording("p25/c4fm_cc_48k.cu8", "p25", "pi4dqpsk", 10, rolloff=None)
RECORDINGS = [
    Recording("p25/cqpsk_cc_48k.cu8", "p25", "pi4dqpsk", 10, rolloff=None),
    C4FM,
    Recording("meteor/m2_300k.cu8", "meteor", "qpsk", 300 / 72, rolloff=0.6),
    BY701,
    Recording("satellites/ao73.wav", "ao40", "dbpsk", 40),
    Recording("satellites/smog_p.wav", "ao40", "fsk", 38.4, {"short": True}),
    Recording("satellites/smog_p_long.wav", "ao40", "fsk", 38.4),
    Recording("satellites/ks_1q.wav", "ccsds", "fsk", 2.4, {"frame_size": 223, "dual": True}),
    Recording("satellites/1kuns_pf.wav", "ax100", "fsk", 40),
    Recording("satellites/aistechsat3.wav", "ax100", "fsk", 5),
    Recording("satellites/innosat_2.wav", "ax100", "fsk", 10),
    Recording("satellites/luojia-1.wav", "ax100", "fsk", 10),
    Recording("satellites/ty_4.wav", "ax100", "fsk", 5),
]
every_recording = pytest.mark.parametrize("recording", RECORDINGS, ids=lambda each: each.name)


def alignment(clean, faded, first, count):
    """The delay and polarity at which a stretch of `faded` matches `clean`, and how well."""
    reach = 40
    around = np.sign(faded[first - reach : first + count + reach])
    fit = dsp.correlate(around, np.sign(clean[first : first + count]), "valid") / count
    best = int(abs(fit).argmax())
    return (best, np.sign(fit[best])), abs(fit[best])


def is_traffic(soft, level):
    """Clear throughout, and with no preamble at an end, which would match at many delays."""
    if abs(soft).reshape(-1, 50).mean(axis=1).min() < level:
        return False
    ends = np.sign(soft[30:180]), np.sign(soft[-180:-30])
    return all(abs(np.mean(end[lag:] * end[:-lag])) < 0.7 for end in ends for lag in range(1, 41))


@pytest.mark.parametrize("first", [400, 900, 1400])
@every_recording
def test_a_fade_causes_no_slip(recording, first, request):
    if recording is BY701:
        reason = "where this pass is weakest, the symbol clock is too faint to outlast every fade"
        request.applymarker(pytest.mark.xfail(reason=reason))
    clean, _ = recording.demodulated(recording.samples)
    width = BITS_PER_SYMBOL[recording.modulation]
    side, margin = 150, 20
    level = 0.4 * np.quantile(abs(clean), 0.95)
    starts = []
    for start in range(first, len(clean) // width - 500, 50):
        apart = not starts or start >= starts[-1] + 1500
        if apart and is_traffic(clean[width * (start - 200) : width * (start + 400)], level):
            starts.append(start)
    faded, _ = recording.demodulated(recording.faded(starts))
    if recording.modulation == "qpsk":
        # Which rail is which is settled by chance at the start.
        turned = (faded.reshape(-1, 2)[:, ::-1] * [1, -1]).ravel()
        faded = max(faded, turned, key=lambda view: alignment(clean, view, 100, 200)[1])
    assert starts
    for start in starts:
        before, fit_before = alignment(clean, faded, width * (start - margin - side), width * side)
        after, fit_after = alignment(clean, faded, width * (start + FADE + margin), width * side)
        assert before == after and min(fit_before, fit_after) > 0.8


def frames_through_fades(recording):
    """Those in the recording, those that we deliver, and the most that stock blocks do."""
    clean, carrier = recording.demodulated(recording.samples)
    length = int(len(recording.samples) / recording.sps)
    firsts = range(FADE, PERIOD, PERIOD // PLACEMENTS)
    copies = [recording.faded(range(first, length, PERIOD)) for first in firsts]
    ours = sum(len(recording.frames(recording.demodulated(copy)[0])) for copy in copies)
    theirs = [
        sum(
            len(recording.frames(recording.by_stock_blocks(copy, carrier, width)))
            for copy in copies
        )
        for width in LOOP_BANDWIDTHS
    ]
    return PLACEMENTS * len(recording.frames(clean)), ours, max(theirs)


def test_fades_cost_fewer_frames_than_behind_stock_blocks():
    counts = np.array([frames_through_fades(recording) for recording in RECORDINGS])
    _, ours, theirs = counts.sum(axis=0)
    assert ours > theirs


def test_the_frames_of_by701_continue_one_picture():
    frames = BY701.frames(BY701.demodulated(BY701.samples)[0])
    assert len(frames) >= 22
    # Each frame but the first carries 64 bytes of a JPEG file, and says where they belong.
    packets = [frame.data.replace(b"\xdb\xdc", b"\xc0") for frame in frames[1:]]
    places = [int.from_bytes(packet[13:16], "little") for packet in packets]
    assert places == list(range(0, 64 * len(packets), 64))
    assert packets[0][16:].startswith(b"\xff\xd8\xff\xe0")
    # The first lies just one frame before the second, as the next few do.
    assert len({b.pos - a.pos for a, b in itertools.pairwise(frames[:5])}) == 1


def test_an_unlisted_p25_block_repeats_a_listed_one():
    extra, listed = C4FM.unlisted(C4FM.frames(C4FM.demodulated(C4FM.samples)[0]))
    assert extra and extra.keys() <= listed.keys()


@pytest.mark.parametrize("name", ["disc_10s_48k", "disc_weak_48k"])
def test_unlisted_tetra_blocks_repeat_listed_ones_or_keep_the_time(name):
    recording = Recording(f"tetra/{name}.wav", "tetra", "pi4dqpsk", 48 / 18)
    frames = recording.frames(recording.demodulated(recording.samples)[0])
    extra, listed = recording.unlisted(frames)
    sync_size, slot_bits, slots = 8, 510, 4 * 18 * 60
    assert extra and all(text in listed or len(text) == 2 * sync_size for text in extra)
    # A sync block names its slot, frame and multiframe, which must agree with where it was found.
    lags = set()
    for frame in (frame for frame in frames if len(frame.data) == sync_size):
        word = int.from_bytes(frame.data, "big")
        slot = ((word >> 41 & 63) * 18 + (word >> 47 & 31)) * 4 + (word >> 52 & 3)
        lags.add((slot - round((frame.pos - frames[0].pos) / slot_bits)) % slots)
    assert len(lags) == 1
