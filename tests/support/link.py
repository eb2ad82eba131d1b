# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's engines, without a flowgraph."""

import functools
import time

import numpy as np
import pmt
from gnuradio.burstfec.burstfec_python.link import ReceiveEngine
from gnuradio.burstfec.burstfec_python.link_blocks import frame_report
from gnuradio.burstfec.link import DEFAULT_SPEC
from gnuradio.burstfec.link.transmitter import Transmitter

SLOT = 4 * 8720


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


def random_bytes(count, seed=0):
    return np.random.default_rng(seed).bytes(count)


def send(packets, spec=DEFAULT_SPEC, sps=4, mode=""):
    transmitter = Transmitter(spec, mode, sps, level=1)
    for packet in packets:
        transmitter.add(packet)
    slots = []
    while transmitter.waiting:
        slots += transmitter.next_frame()
    return np.concatenate(slots)


@functools.cache
def full_frames(count, spec=DEFAULT_SPEC):
    """Packets that each fill a frame, and their samples."""
    packets = [random_bytes(Transmitter(spec).packet_size, seed) for seed in range(count)]
    samples = send(packets, spec)
    samples.flags.writeable = False
    return packets, samples


def pattern_frames(sequences, offset=0):
    """The samples of a test frame for each number, `offset` symbol rates off tune."""
    transmitter, slots = Transmitter(DEFAULT_SPEC), []
    for transmitter.sequence in sequences:
        slots += transmitter.next_frame(pattern=True)
    samples = np.concatenate(slots)
    return (samples * np.exp(0.5j * np.pi * offset * np.arange(len(samples)))).astype(np.complex64)


def receive(samples, spec=DEFAULT_SPEC, chunk=1 << 30, sps=4):
    receiver, samples = ReceiveEngine(spec, sps), samples.astype(np.complex64)
    pieces = (samples[at : at + chunk] for at in range(0, len(samples), chunk))
    return [frame for piece in pieces for frame in receiver.process(piece)] + receiver.finish()


def report_of(frame):
    return pmt.to_python(frame_report(frame))


def packets_of(frames):
    return [packet for frame in frames for packet in frame.packets]


def noise(count, power=1.0, seed=0):
    rails = np.random.default_rng(seed).normal(0, np.sqrt(power / 2), 2 * count)
    return rails.astype(np.float32).view(np.complex64)
