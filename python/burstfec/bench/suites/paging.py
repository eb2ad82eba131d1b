# SPDX-License-Identifier: GPL-3.0-or-later
"""How weak a POCSAG page may be, for us and for multimon-ng, which get the same samples.

The page is made here. BURSTFEC_PAGES may name a folder of recordings instead: discriminator audio
at 22,050 samples a second, in WAV files whose names end in their speed, such as `air_1200.wav`.
"""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy import signal

from ...core.items import Array
from ...core.modem import demodulate
from ...files.libraries import library
from ...standards.catalog import standard
from ...standards.framing.bits import as_soft
from ..libraries import Absent
from ..measure import Bench, Row, require

RATE = 22_050
PEER = "multimon-ng"
# In dB: where the threshold of a page is sought, and how often that range is halved.
_WEAKEST, _STRONGEST, _HALVINGS = -12, 20, 8

Receiver = Callable[[Array, int], list[bytes]]


def words(samples: Array, baud: int) -> list[bytes]:
    """Every word that we deliver, idle ones too. Only exactly those sent count as the page."""
    frames = standard("pocsag").deframe(demodulate(samples, "fsk", RATE / baud))
    return [frame.data for frame in frames if frame.status != "failed"]


def printed(samples: Array, baud: int) -> list[bytes]:
    """The lines of multimon-ng that have a text."""
    if not shutil.which(PEER):
        raise Absent(f"{PEER} is not installed; Debian has it in {PEER}")
    command = [PEER, "-q", "-c", "-a", f"POCSAG{baud}", "-t", "raw", "-"]
    done = subprocess.run(command, input=samples.tobytes(), capture_output=True, check=True)
    return [line for line in done.stdout.splitlines() if b"Alpha:" in line]


def with_noise(audio: Array, snr_db: float, seed: int) -> Array:
    """As 16-bit samples, none clipped. The noise is white, and the ratio is that of all power."""
    noise = np.random.default_rng(seed).standard_normal(len(audio))
    heard = audio + audio.std() * 10 ** (-snr_db / 20) * noise
    samples: Array = np.round(heard * (32_000 / np.abs(heard).max())).astype(np.int16)
    return samples


def threshold(receive: Receiver, audio: Array, baud: int, pages: int) -> float:
    """The signal-to-noise ratio in dB at which half of the pages come right."""
    page = receive(with_noise(audio, np.inf, 0), baud)
    require(bool(page))

    def is_right(got: list[bytes]) -> bool:
        # The peer is forgiven any false page that it prints besides.
        return page[0] in got if receive is printed else got == page

    low, high = float(_WEAKEST), float(_STRONGEST)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        right = sum(is_right(receive(with_noise(audio, middle, i), baud)) for i in range(pages))
        low, high = (low, middle) if 2 * right >= pages else (middle, high)
    return (low + high) / 2


def made_page(baud: int) -> Array:
    """An address with the function for text, and forty characters."""
    text = "".join(f"{code:07b}"[::-1] for code in b"Meet at the north gate at half past nine")
    data = [0x1234 << 2 | 3] + [1 << 20 | int(text[at : at + 20], 2) for at in range(0, 280, 20)]
    bits = standard("pocsag").frame((each << 11).to_bytes(4, "big") for each in data)
    levels = np.pad(-as_soft(bits), 100)
    square = levels[np.arange(len(levels) * RATE // baud) * baud // RATE]
    audio: Array = signal.lfilter(*signal.butter(2, baud, fs=RATE), square)
    return audio


def recordings(folder: Path) -> Iterator[tuple[str, Array, int]]:
    if not (paths := sorted(folder.glob("*.wav"))):
        raise ValueError(f"{folder} has no WAV file")
    for path in paths:
        audio, rate = library("soundfile").read(path)
        baud = path.stem.rpartition("_")[2]
        if rate != RATE or audio.ndim != 1 or baud not in ("512", "1200", "2400"):
            raise ValueError(f"{path} must be mono at {RATE} S/s, and end in _512, _1200 or _2400")
        yield path.name, audio, int(baud)


def run(bench: Bench) -> Iterator[Row]:
    folder, pages = os.environ.get("BURSTFEC_PAGES"), 4 if bench.quick else 50
    made = ((f"a made page at {baud:,} Bd", made_page(baud), baud) for baud in (1200, 2400))
    for name, audio, baud in recordings(Path(folder)) if folder else made:
        ours = threshold(words, audio, baud, pages)
        try:
            theirs = threshold(printed, audio, baud, pages)
            beside = f"{PEER} at {theirs:.1f} dB; a lead of {theirs - ours:.1f} dB"
        except Absent as reason:
            beside = f"skipped: {reason}"
        yield Row(name, None, PEER, note=f"half of the pages at {ours:.1f} dB; {beside}")
