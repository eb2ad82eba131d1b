# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's engines, without a flowgraph."""

import functools
import time
from types import SimpleNamespace

import numpy as np
import pmt
from gnuradio.burstfec.burstfec_python.link import ReceiveEngine
from gnuradio.burstfec.burstfec_python.link_blocks import frame_report
from gnuradio.burstfec.files.traces import TraceWriter, read_trace
from gnuradio.burstfec.link import DEFAULT_SPEC
from gnuradio.burstfec.link.transmitter import Transmitter

PACKET = 950
RS_SPEC = "rs(n=255, k=223, depth=8)"


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def random_bytes(count, seed=0):
    return np.random.default_rng(seed).bytes(count)


def _transmitter(spec, mode, sps, sender=0):
    mode = mode or ("standard" if spec == DEFAULT_SPEC else "custom")
    return Transmitter(spec, mode, sps, 1, sender)


def send(packets, spec=DEFAULT_SPEC, sps=4, mode=None):
    """The samples of packets that wait together, and so share frames."""
    transmitter, samples = _transmitter(spec, mode, sps), []
    for packet in packets:
        transmitter.add(packet)
    while transmitter.waiting:
        samples += transmitter.next_frame()
    return np.concatenate(samples)


def frames_of(packets, mode=None, sender=0, spec=DEFAULT_SPEC, sps=4, numbers=None):
    """The samples of a frame for each packet, or of a test frame for None."""
    transmitter, frames = _transmitter(spec, mode, sps, sender), []
    for transmitter.sequence, packet in zip(numbers or range(len(packets)), packets, strict=True):
        if packet:
            transmitter.add(packet)
        frames.append(np.concatenate([*transmitter.next_frame(pattern=not packet)]))
    return frames


@functools.cache
def numbered_frames(count, spec=DEFAULT_SPEC):
    """Packets of PACKET bytes, and the samples of a frame for each."""
    packets = [random_bytes(PACKET, seed) for seed in range(count)]
    samples = np.concatenate(frames_of(packets, spec=spec))
    samples.flags.writeable = False
    return packets, samples


FRAME = len(numbered_frames(1)[1])
"""The samples of one of those frames."""


def described(frames):
    """Each frame with its packets, and the keys of its report as attributes."""
    absent = dict.fromkeys(("mode", "sender", "sequence", "errors"))
    reports = [absent | pmt.to_python(frame_report(frame)) for frame in frames]
    return [
        SimpleNamespace(**report, packets=frame.packets, intact=report["status"] != "failed")
        for frame, report in zip(frames, reports, strict=True)
    ]


def receive(samples, spec=DEFAULT_SPEC, chunk=1 << 30, **settings):
    receiver, samples = ReceiveEngine(spec, **settings), samples.astype(np.complex64)
    pieces = (samples[at : at + chunk] for at in range(0, len(samples), chunk))
    frames = [frame for piece in pieces for frame in receiver.process(piece)]
    return described(frames + receiver.finish())


def traced(samples, path, spec=DEFAULT_SPEC):
    """The trace of a reception, and the reports that it was written from."""
    receiver, writer = ReceiveEngine(spec), TraceWriter(path, force=True)
    frames = receiver.process(samples) + receiver.finish()
    reports = [pmt.to_python(frame_report(frame, for_trace=True)) for frame in frames]
    for report in reports:
        writer.add(report)
    writer.close()
    return read_trace(path), reports


def lost_in(frames):
    return sum(frame.missed_frames + (not frame.intact) for frame in frames)


def packets_of(frames):
    return [packet for frame in frames for packet in frame.packets]


def noise(count, power=1.0, seed=0):
    rails = np.random.default_rng(seed).normal(0, np.sqrt(power / 2), 2 * count)
    return rails.astype(np.float32).view(np.complex64)
