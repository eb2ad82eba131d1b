# SPDX-License-Identifier: GPL-3.0-or-later
"""The work of one worker: random data through a code and a channel, with the errors counted."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..burstfec_python import Chain, ChannelEngine, ItemFormat
from ..core.items import Array, run_frame
from ..core.structure import chain_of
from ..files.traces import Trace, set_bits
from .foreign import ForeignCode
from .tally import TrialCounts

SLICE = 1 << 17
"""Soft values handed over at once, so that they stay in the cache."""
SHORTEST_EVENT_GAP = 64
"""Decoded errors that lie closer than this, or than the latency, stem from one failure."""


def coding_of(code: str | ForeignCode) -> Chain | ForeignCode:
    return chain_of(code) if isinstance(code, str) else code


@dataclass(frozen=True)
class TrialPlan:
    """The shape of the trials, which all codes of a simulation share."""

    seed: int
    trial_bits: int
    """Channel bits that a trial covers, at least."""
    frame_bits: int
    packets: bool

    def frames(self, chain: Chain | ForeignCode) -> int:
        wanted = math.ceil(self.trial_bits * chain.rate / self.frame_bits)
        if self.packets:
            return math.ceil(self.trial_bits / _wire_bits(chain, self.frame_bits))
        whole_bytes = 8 // math.gcd(8, self.frame_bits)
        return -(-wanted // whole_bytes) * whole_bytes

    def data_bits(self, chain: Chain | ForeignCode) -> int:
        return self.frames(chain) * self.frame_bits

    def channel_bits(self, chain: Chain | ForeignCode) -> int:
        """At most, with the padding of last bytes."""
        if self.packets:
            return self.frames(chain) * (_wire_bits(chain, self.frame_bits) + 7)
        return _wire_bits(chain, self.data_bits(chain)) + 7

    def bits_per_sample(self, chain: Chain | ForeignCode) -> float:
        """Information bits, which turns Eb/N0 into Es/N0. Packets pay for their tails."""
        if self.packets:
            return self.frame_bits / chain.encoded_length(self.frame_bits)
        return chain.rate * (2 if chain.sends_symbols else 1)


def _wire_bits(chain: Chain | ForeignCode, bits: int) -> int:
    return chain.encoded_length(bits) * (2 if chain.sends_symbols else 1)


class Job(NamedTuple):
    code: str | ForeignCode
    channel: str | list[Array]
    """A model, or the error positions of each trial."""
    plan: TrialPlan
    trials: range


class Done(NamedTuple):
    outcomes: Array
    seconds: float


def replayed(
    trace: Trace, code: str | ForeignCode, plan: TrialPlan, trials: Iterable[int]
) -> list[Array]:
    """Each trial takes its own part of the trace, and runs on into the next to send its tail."""
    length = plan.channel_bits(coding_of(code))
    pieces = []
    for trial in trials:
        start = trial * plan.trial_bits
        laps = range(-start, length, trace.bits)
        cuts = np.searchsorted(trace.positions, [(-lap, length - lap) for lap in laps])
        parts = [trace.positions[a:b] + lap for lap, (a, b) in zip(laps, cuts, strict=True)]
        pieces.append(np.concatenate(parts))
    return pieces


class _Replay:
    """Stands in for a channel model on bits."""

    def __init__(self, positions: Array) -> None:
        self._positions = positions
        self._at = 0

    def flip(self, items: Array, packed: bool) -> None:
        assert packed
        first, last = np.searchsorted(self._positions, [self._at, self._at + 8 * len(items)])
        flags = np.zeros(8 * len(items), np.uint8)
        flags[self._positions[first:last] - self._at] = 1
        items ^= np.packbits(flags)
        self._at += len(flags)


class _Link:
    """An encoder and a decoder, in the formats that suit the channel."""

    def __init__(self, chain: Chain, on_samples: bool) -> None:
        self._chain, self._on_samples = chain, on_samples
        sent = received = ItemFormat.BYTES
        if chain.sends_symbols:
            sent = received = ItemFormat.SYMBOLS
            mapper = chain_of(chain.stages[-1].spec)
            self._demapper = mapper.decoder(ItemFormat.SYMBOLS, ItemFormat.BITS)
        elif on_samples:
            sent, received = ItemFormat.BITS, ItemFormat.SOFT
            self._soft = np.empty(SLICE, np.float32)
        self._encoder = chain.encoder(ItemFormat.BYTES, sent)
        self._decoder = chain.decoder(received, ItemFormat.BYTES)

    def send(self, data: Array, channel: ChannelEngine | _Replay) -> tuple[Array, int, int]:
        """The decoded bytes, and the errors and the bits on the channel."""
        self._decoder.reset()
        self._decoder.findings.list_failures = True
        if self._chain.sends_symbols:
            return self._send_symbols(run_frame(self._encoder, data, np.complex64), channel)
        sent = run_frame(self._encoder, data, np.uint8)
        if isinstance(channel, ChannelEngine) and self._on_samples:
            return self._send_bpsk(sent, channel)
        errors = np.zeros_like(sent)
        channel.flip(errors, True)
        return run_frame(self._decoder, sent ^ errors, np.uint8), _weight(errors), 8 * len(sent)

    def flagged(self) -> list[tuple[int, int]]:
        """The first byte and the length of each word that failed in the last `send`."""
        return self._decoder.findings.failures()

    def _send_bpsk(self, sent: Array, channel: ChannelEngine) -> tuple[Array, int, int]:
        decoded = np.empty(self._decoder.output_length(len(sent)), np.uint8)
        written = wrong = 0
        pieces = max(1, round(len(sent) / SLICE + 0.5))
        step = -(-len(sent) // pieces)
        for start in range(0, len(sent), step):
            bits = sent[start : start + step]
            wrong += channel.send_bpsk(bits, self._soft)
            last = start + step >= len(sent)
            written += self._decoder.pump(self._soft[: len(bits)], last, decoded[written:])
        return decoded, wrong, len(sent)

    def _send_symbols(
        self, symbols: Array, channel: ChannelEngine | _Replay
    ) -> tuple[Array, int, int]:
        sent = run_frame(self._demapper, symbols, np.uint8)
        if isinstance(channel, ChannelEngine) and self._on_samples:
            channel.disturb(symbols)
        else:
            rails = symbols.view(np.float32)
            errors = np.zeros(-(-len(rails) // 8), np.uint8)
            channel.flip(errors, True)
            rails[np.unpackbits(errors, count=len(rails)).view(bool)] *= -1
        wrong = np.count_nonzero(run_frame(self._demapper, symbols, np.uint8) != sent)
        return run_frame(self._decoder, symbols, np.uint8), int(wrong), len(sent)


class _ForeignLink:
    """As `_Link`, for a code that takes one bit per item."""

    def __init__(self, code: ForeignCode, on_samples: bool) -> None:
        self._code, self._on_samples = code, on_samples
        self._failed: list[int] = []

    def send(self, data: Array, channel: ChannelEngine | _Replay) -> tuple[Array, int, int]:
        bits = np.unpackbits(data)
        sent = self._code.encode(np.pad(bits, (0, -len(bits) % self._code.k)))
        received: Array
        if isinstance(channel, ChannelEngine) and self._on_samples:
            received = np.empty(len(sent), np.float32)
            wrong = channel.send_bpsk(sent, received)
        else:
            errors = np.zeros(-(-len(sent) // 8), np.uint8)
            channel.flip(errors, True)
            received = sent ^ np.unpackbits(errors, count=len(sent))
            wrong = int(np.count_nonzero(received != sent))
        decoded, self._failed = self._code.decode(received)
        return np.packbits(decoded), wrong, len(sent)

    def flagged(self) -> list[tuple[int, int]]:
        k = self._code.k
        # Inwards, so that a flag does not spill over to the neighbouring frames.
        edges = ((-(-word * k // 8), (word + 1) * k // 8) for word in self._failed)
        return [(first, max(1, stop - first)) for first, stop in edges]


def _weight(packed: Array) -> int:
    return int(np.count_nonzero(np.unpackbits(packed)))


def run_job(job: Job) -> Done:
    chain, plan = coding_of(job.code), job.plan
    on_samples = isinstance(job.channel, str) and ChannelEngine(job.channel, 0).takes_samples
    link: _Link | _ForeignLink
    if isinstance(chain, ForeignCode):
        link = _ForeignLink(chain, on_samples)
    else:
        link = _Link(chain, on_samples)
    size = plan.data_bits(chain) // 8
    words = -(-size // 8)
    # Data and noise depend on the number of the trial, and so not on how jobs are cut.
    random = np.random.PCG64(plan.seed)
    first_seed = int(random.random_raw())
    random.advance(job.trials.start * words)

    start = time.perf_counter()
    outcomes = []
    for index, trial in enumerate(job.trials):
        channel: ChannelEngine | _Replay
        if isinstance(job.channel, str):
            channel = ChannelEngine(job.channel, (first_seed + trial) % 2**64)
            channel.join_at_random()
        else:
            channel = _Replay(job.channel[index])
        data = random.random_raw(words).view(np.uint8)[:size]
        outcomes.append(_run_trial(chain, link, plan, data, channel))
    return Done(np.array(outcomes, np.int64), time.perf_counter() - start)


def _run_trial(
    chain: Chain | ForeignCode,
    link: _Link | _ForeignLink,
    plan: TrialPlan,
    data: Array,
    channel: ChannelEngine | _Replay,
) -> TrialCounts:
    # A foreign code's words are coded each on its own anyway.
    step = plan.frame_bits // 8 if plan.packets and isinstance(link, _Link) else len(data)
    wrong = data.copy()
    flagged: list[tuple[int, int]] = []
    channel_errors = channel_bits = 0
    for start in range(0, len(data), step):
        decoded, errors, bits = link.send(data[start : start + step], channel)
        wrong[start : start + step] ^= decoded[:step]
        channel_errors += errors
        channel_bits += bits
        flagged += [
            (start + first, start + min(step, first + count))
            for first, count in link.flagged()
            if first < step
        ]

    positions = set_bits(wrong)
    if len(positions) == 0:
        return TrialCounts(0, 0, 0, channel_errors, 0, 8 * len(data), channel_bits)
    apart = max(SHORTEST_EVENT_GAP, chain.latency * chain.rate)
    events = 1 + int(np.count_nonzero(np.diff(positions) > apart))
    damaged = np.zeros(8 * len(data) // plan.frame_bits, bool)
    damaged[positions // plan.frame_bits] = True
    frame_errors = int(np.count_nonzero(damaged))
    for first, stop in flagged:
        damaged[8 * first // plan.frame_bits : -(-8 * stop // plan.frame_bits)] = False
    undetected = int(np.count_nonzero(damaged))
    return TrialCounts(
        len(positions),
        frame_errors,
        undetected,
        channel_errors,
        events,
        8 * len(data),
        channel_bits,
    )
