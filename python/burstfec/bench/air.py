# SPDX-License-Identifier: GPL-3.0-or-later
"""Named radio paths, for signals at four samples per symbol, and the limit that each sets."""

from __future__ import annotations

import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, filter, gr
from scipy import optimize

from ..core.channels import channel
from ..core.items import Array

SPS = 4
_BURSTS = f"guard={2400 * SPS}, jitter={1200 * SPS}"

PATHS = {
    "noise": "",
    "phase noise": f"drift(phase_noise_deg={5 / SPS**0.5})",
    "drift": f"drift(rate={1e-5 / SPS**2}, swing={0.15 / SPS})",
    "echo": f"echo(delays=[0, {1.5 * SPS}], gains_db=[0, -1])",
    "long echoes": f"echo(delays=[0, {3.3 * SPS}, {9.6 * SPS}], gains_db=[-3, 0, -4])",
    # 2 ms and 1 Hz at 2,400 Bd.
    "HF": f"echo(delays=[0, {4.8 * SPS}], gains_db=[0, 0], spread={1 / 2400 / SPS})",
    "flutter": f"echo(delays=[0], gains_db=[0], spread={0.01 / SPS})",
    "slow fading": f"rayleigh(doppler={0.002 / SPS}, carrier=drifting)",
    "short fades": f"fades(length={40 * SPS}, {_BURSTS})",
    "long fades": f"fades(length={200 * SPS}, {_BURSTS})",
    "impulses": f"impulses(length={40 * SPS}, {_BURSTS}, power_db=16)",
    # A fifth of the time.
    "pulses": f"impulses(length={30 * SPS}, guard=0, jitter={240 * SPS}, power_db=16)",
    "carrier": f"carrier(frequency={0.23 / SPS}, power_db=15)",
    # A signal in the next channel, steps of gain, and eight bits that sometimes clip.
    "cheap radio": f"carrier(frequency={1.45 / SPS}, power_db=20, bandwidth={1 / SPS}) | NOISE"
    f" | fades(length={5000 * SPS}, guard={5000 * SPS}, depth_db=4)"
    " | adc(bits=8, full_scale=22, dc=0.03, imbalance=0.03)",
}
"""Channel specs, which `|` can join. The noise comes last, or where one says NOISE."""


def through(items: Array, *row: Any, out_type: type) -> Array:
    """Files are much faster than vector sources and sinks."""
    with tempfile.TemporaryDirectory() as folder:
        before, after = Path(folder, "before"), Path(folder, "after")
        items.tofile(before)
        sink = blocks.file_sink(np.dtype(out_type).itemsize, str(after))
        graph = gr.top_block()
        graph.connect(blocks.file_source(items.itemsize, str(before), False), *row, sink)
        graph.run()
        sink.close()
        return np.fromfile(after, out_type)


def over_the_air(
    signal: Array,
    esn0_db: float,
    path: str = "",
    *,
    seed: int = 1,
    offset: float = 0.01,
    ppm: float = 50,
) -> Array:
    """What is heard over a path, such as one of `PATHS`, with noise alone before and after.

    The carrier is `offset` symbol rates off tune, and the sample clock is off by `ppm`.
    """
    scaled = signal / np.sqrt(np.mean(np.abs(signal) ** 2))
    padded = np.pad(scaled, (5000 + 777 * seed, 20_000)).astype(np.complex64)
    clocked = through(padded, filter.mmse_resampler_cc(0, 1 + ppm * 1e-6), out_type=np.complex64)
    stages = [f"drift(offset={offset / SPS})", path, "" if "NOISE" in path else "NOISE"]
    noise = f"awgn(snr_db={min(esn0_db - 10 * np.log10(SPS), 200)})"
    spec = " | ".join(stage for stage in stages if stage).replace("NOISE", noise)
    return np.asarray(channel(spec, seed).apply(clocked))


def limit_db(path: str, bits_per_symbol: float) -> float:
    """The Es/N0 at which Shannon's capacity is so many bits, for a receiver that knows the rays
    and the bursts. Carriers, and what follows the noise, are left out.
    """
    stages = [stage.strip() for stage in path.partition("NOISE")[0].split("|")]
    spec = " | ".join(stage for stage in stages if stage and not stage.startswith("carrier"))
    # Each row sounds the path with one impulse, and outlasts its echoes.
    silence = np.zeros((20_000, 16 * SPS), np.complex64)
    soundings = silence + (np.arange(16 * SPS) == 0)
    added, heard = (
        channel(spec or "drift()").apply(sent.ravel()).reshape(sent.shape)
        for sent in (silence, soundings)
    )
    gains = np.abs(np.fft.fft(heard - added)[:, np.arange(-8, 8)]) ** 2
    bursts = np.mean(np.abs(added[:, : 2 * SPS]) ** 2, axis=1, keepdims=True) / SPS

    def surplus(esn0_db: float) -> float:
        return float(np.log2(1 + gains / (10 ** (-esn0_db / 10) + bursts)).mean()) - bits_per_symbol

    return float(optimize.brentq(surplus, -30, 60))
