# SPDX-License-Identifier: GPL-3.0-or-later
"""TETRA's downlink control channels. A frame is the data of one block, filled to whole bytes.

All but the sync block are scrambled with the cell's own sequence, which the sync block names.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..core.items import Array
from .framing.bits import as_soft, bits_of
from .framing.markers import AnyOf, Marker
from .framing.standard import Finder, Frame, Sender, Standard
from .framing.synchroniser import Reading, Synchroniser, Window
from .framing.trust import evidence_wanted
from .signals import SingleCarrier
from .tetra_bursts import (
    BURST,
    BURSTS,
    FULL_BURST,
    FULL_SLOT,
    HALF_SLOT,
    HALVES_BURST,
    SYNC_BLOCK,
    SYNC_BURST,
    DownlinkBurst,
    LogicalChannel,
    access_words,
    block_code,
    cell_of,
    scrambling,
)

# Sync blocks may be a multiframe of 72 bursts apart, and one of them may be lost.
FLYWHEEL = 2 * 72 + 4
# The access assignment's code has distance 8.
ACCESS_ERRORS = 3
FIRST_TRAFFIC_MARKER = 4
NULL_BLOCK = bytes.fromhex("001080").ljust(HALF_SLOT.size, b"\0")


class TetraReader:
    """It remembers the cell, so each stream needs its own."""

    length = BURST
    flywheel = FLYWHEEL
    counts_bytes = False

    def __init__(self) -> None:
        self.marker: Marker = AnyOf([burst.sync for burst in BURSTS])
        self._cell: int | None = None

    def read(self, window: Window) -> Reading:
        """As the kind of burst that its training sequence suggests, or else as any that decodes."""
        soft = window.take(0, BURST)
        likeliest, *others = sorted(BURSTS, key=lambda burst: -burst.sync.strength(soft))
        frames = self._blocks(window, soft, likeliest)
        if _good(frames) < len(likeliest.blocks):
            if likeliest.sync.strength(soft) < likeliest.sync.sure:
                readings = [frames, *(self._blocks(window, soft, burst) for burst in others)]
                frames = max(readings, key=_good)
            if self._carries_traffic(soft[likeliest.access]):
                frames = [frame for frame in frames if frame.status != "failed"]
        return Reading(frames, BURST)

    def _blocks(self, window: Window, soft: Array, burst: DownlinkBurst) -> list[Frame]:
        wanted, frames = evidence_wanted(window, burst.sync), []
        for channel, places in burst.blocks:
            cell = 0 if channel == SYNC_BLOCK else self._cell
            if cell is None:
                continue
            plain = soft[places] * -as_soft(scrambling(cell)[: channel.length])
            frame = block_code(channel).decode(plain, wanted, block=channel.name)
            if channel == SYNC_BLOCK and frame.status != "failed":
                self._cell = cell_of(frame.data)
            frames.append(replace(frame, pos=int(places[0])))
        return frames

    def _carries_traffic(self, access: Array) -> bool:
        """Speech has another code, so its slots are no failures."""
        if self._cell is None:
            return False
        bits = (access > 0) ^ scrambling(self._cell)[: len(access)]
        word = np.uint32(int.from_bytes(np.packbits(bits).tobytes(), "big") >> 2)
        errors: Array = access_words() ^ word
        # Each turn clears one error from every word.
        for _ in range(ACCESS_ERRORS):
            errors &= errors - 1
        nearest = int(errors.argmin())
        header, usage = divmod(nearest >> 6, 64)
        return not errors[nearest] and header != 0 and usage >= FIRST_TRAFFIC_MARKER


def _good(frames: list[Frame]) -> int:
    return sum(frame.status != "failed" for frame in frames)


class TetraSender:
    """A sync block or a half slot waits for the half slot that completes its burst."""

    def __init__(self) -> None:
        self._cell: int | None = None
        self._waiting: tuple[DownlinkBurst, bytes] | None = None

    def process(self, payload: bytes) -> Array:
        channel = self._channel(payload)
        if self._waiting and channel == HALF_SLOT:
            (burst, first), self._waiting = self._waiting, None
            return self._send(burst, [first, payload])
        earlier = self.finish()
        if channel == FULL_SLOT:
            return np.concatenate([earlier, self._send(FULL_BURST, [payload])])
        if channel == SYNC_BLOCK:
            self._cell = cell_of(payload)
        self._waiting = SYNC_BURST if channel == SYNC_BLOCK else HALVES_BURST, payload
        return earlier

    def finish(self) -> Array:
        return self.process(NULL_BLOCK) if self._waiting else np.empty(0, np.uint8)

    def _channel(self, payload: bytes) -> LogicalChannel:
        channels = {channel.size: channel for channel in (SYNC_BLOCK, HALF_SLOT, FULL_SLOT)}
        if (channel := channels.get(len(payload))) is None:
            raise ValueError(f"a payload must have 8, 16 or 34 bytes, not {len(payload)}")
        if payload[-1] & 0xF:
            raise ValueError(f"a block has {channel.data_bits} bits, so its last four must be 0")
        if channel != SYNC_BLOCK and self._cell is None:
            raise ValueError("a sync block of 8 bytes must come first, to name the scrambling code")
        return channel

    def _send(self, burst: DownlinkBurst, payloads: list[bytes]) -> Array:
        sequence, blocks = scrambling(self._cell or 0), []
        for (channel, _), payload in zip(burst.blocks, payloads, strict=True):
            coded = block_code(channel).encode(bits_of(payload)[: channel.data_bits])
            blocks.append(
                coded ^ (scrambling(0) if channel == SYNC_BLOCK else sequence)[: len(coded)]
            )
        # An access assignment of zeros: common control, with the uplink reserved.
        return burst.assemble(sequence[: len(burst.access)], blocks)


@dataclass(frozen=True)
class Tetra:
    # A matched filter would gain half a decibel on a perfect signal, but it loses blocks of one
    # that a limiter or a discriminator has been through.
    signal = SingleCarrier("pi4dqpsk", 18_000, rolloff=None, discriminator=True)

    def finder(self) -> Finder:
        return Synchroniser(TetraReader())

    def sender(self) -> Sender:
        return TetraSender()


STANDARD = Standard(
    "tetra", "TETRA downlink control channels: sync, half-slot and full-slot blocks", Tetra
)
