# SPDX-License-Identifier: GPL-3.0-or-later
"""The dvb deframer reads runs of packets in bulk, which must change nothing that it reports."""

import numpy as np
import pytest
from gnuradio.burstfec.standards import dvb
from support.helpers import soft


def damaged_stream(rng):
    packets = rng.integers(0, 256, (400, dvb.SIZE), np.uint8)
    packets[:, 0] = np.where(np.arange(len(packets)) % 8, dvb.SYNC, dvb.INVERTED_SYNC)
    values = soft(dvb.STANDARD.frame(map(bytes, packets)))
    values[rng.random(len(values)) < rng.choice([1e-4, 2e-3])] *= -1
    values[rng.integers(0, len(values), 4)] = 0, 0, np.nan, np.inf
    for start, length in zip(rng.integers(0, len(values) - 3000, 3), (700, 950, 3000), strict=True):
        values[start : start + length] = rng.normal(0, rng.choice([0.1, 1]), length)
    slipped = np.delete(values, rng.integers(0, len(values)))
    return rng.choice([-1, 1]) * slipped[rng.integers(0, 5000) :]


@pytest.mark.parametrize("seed", range(6))
def test_runs_give_the_same_frames_as_single_packets(seed, monkeypatch):
    values = damaged_stream(np.random.default_rng(seed))
    read_run, runs = dvb.Dvb.read_run, []

    def counted(*given):
        runs.append(read_run(*given))
        return runs[-1]

    monkeypatch.setattr(dvb.Dvb, "read_run", counted)
    in_runs = dvb.STANDARD.deframe(values)
    monkeypatch.setattr(dvb.Dvb, "read_run", lambda *_: [])
    assert in_runs == dvb.STANDARD.deframe(values)
    assert sum(map(len, runs)) > 200
    assert {"corrected", "failed"} <= {frame.status for frame in in_runs}
