# SPDX-License-Identifier: GPL-3.0-or-later
"""What link_arq carries, on a simulated clock. docs/long-outages.md has the figures."""

from __future__ import annotations

import functools
import math
import random
from collections.abc import Iterator

import numpy as np
import pmt

from ...burstfec_python.link import ReceiveEngine, TransmitEngine
from ...burstfec_python.link_blocks import frame_report
from ...core.channels import channel
from ...core.items import Array
from ...link import DEFAULT_SPEC
from ...packets.arq.modes import MODES, steady_margin_db
from ...packets.arq.session import ArqSettings
from ...packets.arq.station import Transmission
from ...standards.catalog import standard
from ..measure import Bench, Row
from ..two_way import Airtime, Arrival, Fate, TwoWayLink

PACKET_SIZE = 1000
BAUD = 100_000
BIT_RATE = 200_000
DELAY = 0.02
CODE = "rs(n=255, k=223, depth=5)"
_SPS = 2
# Noise ahead of a frame, in symbols, so that the receiver has to find it.
_LEAD_IN = 300


def _packets(count: int) -> list[bytes]:
    chance = random.Random(0)
    return [chance.randbytes(PACKET_SIZE) for _ in range(count)]


def _carried(
    settings: ArqSettings, airtime: Airtime, fate: Fate, count: int, seconds: float = math.inf
) -> float:
    """Bits a second, from the first call until `count` packets are across or the time is up."""
    link, packets = TwoWayLink(settings, airtime, fate, DELAY), _packets(count)
    for packet in packets:
        link.stations[0].send(packet)
    link.run(seconds, lambda: len(link.delivered[1]) == count)
    got = link.delivered[1]
    if got != packets[: len(got)]:
        raise RuntimeError("link_arq delivered wrong packets")
    return 8 * PACKET_SIZE * len(got) / link.now


def through_outages(settings: ArqSettings, count: int) -> float:
    """The share of what the losses allow: a tenth of the frames, and one second in ten."""
    chance = random.Random(1)

    def fate(sent: Transmission, start: float, stop: float) -> list[Arrival]:
        lost = max(start % 10, stop % 10) > 9 or chance.random() < 0.1
        return [] if lost else [Arrival(sent.data)]

    carried = _carried(settings, lambda sent: 8 * len(sent.data) / BIT_RATE, fate, count)
    return carried / (0.9 * 0.9 * BIT_RATE)


class _SwingingLink:
    """The link's own transmitter and receiver, in noise. Es/N0 swings between 0 and 10 dB."""

    def __init__(self, period: float) -> None:
        self._period = period
        self._rng = np.random.default_rng(1)
        self._transmitter = TransmitEngine(DEFAULT_SPEC, "standard", _SPS, 1)
        self._receiver = ReceiveEngine(DEFAULT_SPEC, _SPS)

    def airtime(self, sent: Transmission) -> float:
        return len(self._samples(sent)) / _SPS / BAUD

    def fate(self, sent: Transmission, start: float, stop: float) -> list[Arrival]:
        esn0_db = 5 + 5 * math.cos(math.pi * (start + stop) / self._period)
        signal = np.pad(self._samples(sent), _LEAD_IN * _SPS)
        noise = self._rng.standard_normal(2 * len(signal), np.float32).view(np.complex64)
        signal += noise * np.float32(math.sqrt(_SPS / 2 * 10 ** (-esn0_db / 10)))
        frames = self._receiver.process(signal) + self._receiver.finish()
        reports = [pmt.to_python(frame_report(each)) for each in frames]
        margins = [steady_margin_db(each["mode"], each["effective_snr_db"]) for each in reports]
        return [
            Arrival(data, db)
            for each, db in zip(frames, margins, strict=True)
            for data in each.packets
        ]

    def _samples(self, sent: Transmission) -> Array:
        self._transmitter.mode = sent.mode or "standard"
        self._transmitter.add(sent.data)
        self._transmitter.send_frame()
        return self._transmitter.read(self._transmitter.available)


def through_a_swing(period: float, trials: int) -> dict[str, float]:
    """Bits a symbol. A fixed mode is credited with each frame that arrives, at no cost for ARQ."""
    link, packet = _SwingingLink(period), _packets(1)[0]
    plenty = math.ceil(period * BAUD / 4 / PACKET_SIZE)
    carried = {"chosen": _carried(ArqSettings(), link.airtime, link.fate, plenty, period) / BAUD}
    for mode in MODES:
        sent, times = Transmission(packet, mode), (np.arange(trials) + 0.5) * period / 2 / trials
        arrived = sum(len(link.fate(sent, time, time)) for time in times)
        carried[mode] = arrived / trials * 8 * PACKET_SIZE / (link.airtime(sent) * BAUD)
    return carried


def _over_bursts(spec: str, gap: int) -> tuple[Airtime, Fate]:
    """The standard `packet` on hard bits."""
    packets, bursts = standard("packet"), channel(f"dense(length=100, gap={gap})", seed=1)

    @functools.cache
    def bits_for(size: int) -> int:
        return len(packets.frame([bytes(size)], spec=spec))

    def fate(sent: Transmission, start: float, stop: float) -> list[Arrival]:
        heard = packets.deframe(bursts.apply(packets.frame([sent.data], spec=spec)), spec=spec)
        return [Arrival(frame.data) for frame in heard if frame.status != "failed"]

    return lambda sent: bits_for(len(sent.data)) / BIT_RATE, fate


def _code_or_retransmission(gap: int, count: int) -> str:
    airtime, fate = _over_bursts(CODE, gap)
    sent = [Transmission(packet, None) for packet in _packets(count)]
    arrived = sum(len(fate(each, 0, 0)) for each in sent) / count
    alone = arrived * 8 * PACKET_SIZE / (airtime(sent[0]) * BIT_RATE)
    seconds = count * 8 * PACKET_SIZE / BIT_RATE
    plain, coded = (
        _carried(ArqSettings(adapt=False), *_over_bursts(spec, gap), count, seconds) / BIT_RATE
        for spec in ("uncoded()", CODE)
    )
    return (
        f"code alone {alone:.2f}, with {1 - arrived:.1%} lost; "
        f"retransmission alone {plain:.2f}; both {coded:.2f}"
    )


def run(bench: Bench) -> Iterator[Row]:
    count = 300 if bench.quick else 10_000
    for case, half_duplex in (("two frequencies", False), ("taking turns", True)):
        share = through_outages(ArqSettings(half_duplex, adapt=False), count)
        yield Row(f"losses and outages, {case}", None, note=f"{share:.0%} of what losses allow")
    carried = through_a_swing(*((3, 5) if bench.quick else (60, 200)))
    best = max(MODES, key=carried.__getitem__)
    note = "bits a symbol: " + ", ".join(f"{mode} {bits:.2f}" for mode, bits in carried.items())
    note += f"; {carried['chosen'] / carried[best]:.2f} times the best fixed mode"
    yield Row("Es/N0 swings from 0 to 10 dB", None, note=note)
    for gap in (1_000_000, 100_000, 30_000, 10_000, 3000, 1000):
        note = _code_or_retransmission(gap, 10 if bench.quick else 1000)
        yield Row(f"bursts {gap:,} bits apart", None, note=note)
