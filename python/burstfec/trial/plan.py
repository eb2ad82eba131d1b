# SPDX-License-Identifier: GPL-3.0-or-later
"""What a trial sends and in which order, and the packet that tells the receiver."""

from __future__ import annotations

import hashlib
import struct
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ..burstfec_python import SpecError
from ..burstfec_python.trial import MOST_CODED_BITS, TrialEntry, TrialFrames
from ..core.structure import stages_of
from ..link import DEFAULT_SPEC, MODES
from . import MOST_ENTRIES

MAGIC = b"\xb7TRIAL"
_VERSION = 1
_HEAD = struct.Struct(">6sBIIIB")
_ENTRY = struct.Struct(">HH")
AIRTIME_PER_PLAN = 8
"""The rounds take at least so many times the airtime of the plans among them."""

# With no code, this fills the link's longest frame.
_USUAL_CODED_BITS = 32_768
# A frame may lose a tenth to a code's blocks, and a tenth more to its fill and tail.
_LEAST_LENGTH, _LEAST_LOAD = 0.9, 0.8
# What one spec may take, so that a plan from the air can ask for no more than one spec can.
_MOST_TABLE_BYTES = 1 << 28
_MOST_SIZE = MOST_CODED_BITS // 8


@dataclass(frozen=True)
class Plan:
    number: int
    """Tells this trial from others."""
    rounds: int | None
    """None for a trial that goes on until it is stopped."""
    names: tuple[str, ...]
    sizes: tuple[int, ...]
    """The bytes of content in each entry's frames."""

    @classmethod
    def of(cls, entries: Sequence[str], rounds: int | None, number: int) -> Plan:
        """With frames of about the same length for all."""
        names = tuple(" ".join(entry.split()) for entry in entries)
        return cls(number, rounds, names, _equal_sizes(_entries(names)))

    @cached_property
    def entries(self) -> list[TrialEntry]:
        entries = _entries(self.names)
        for entry, size in zip(entries, self.sizes, strict=True):
            entry.size = size
        return entries

    @cached_property
    def frames(self) -> TrialFrames:
        """Raises ValueError for a plan that is past any limit."""
        return TrialFrames(self.number, self.entries)

    @cached_property
    def symbols(self) -> list[int]:
        """The airtime of each entry's frame."""
        return [entry.symbols for entry in self.entries]

    def order(self, round_: int) -> tuple[int, ...]:
        """Of the entries. It is new in each round, so periodic fades cannot pick on one."""
        return _order(self.number, round_ % (1 << 32), len(self.names))

    def packet(self, rounds_sent: int) -> bytes:
        fields = self.number, self.rounds or 0, rounds_sent % (1 << 32), len(self.names)
        return _HEAD.pack(MAGIC, _VERSION, *fields) + b"".join(
            _ENTRY.pack(size, len(name)) + name.encode()
            for name, size in zip(self.names, self.sizes, strict=True)
        )


def read_plan(packet: bytes) -> tuple[Plan, int]:
    """The plan in a packet that starts with MAGIC, and the rounds that were sent before it."""
    names, sizes, at = [], [], _HEAD.size
    if packet[len(MAGIC) : len(MAGIC) + 1] > bytes([_VERSION]):
        raise ValueError("it is of a newer version; upgrade gr-burstfec")
    try:
        _, version, number, rounds, rounds_sent, count = _HEAD.unpack_from(packet)
        for _ in range(count):
            size, length = _ENTRY.unpack_from(packet, at)
            at += _ENTRY.size + length
            names.append(packet[at - length : at].decode("latin-1"))
            sizes.append(size)
    except struct.error:
        raise ValueError("it ends too soon") from None
    if version != _VERSION or at != len(packet) or 0 < rounds < rounds_sent:
        raise ValueError("its fields do not agree")
    return Plan(number, rounds or None, tuple(names), tuple(sizes)), rounds_sent


@lru_cache(maxsize=2)
def _order(number: int, round_: int, entries: int) -> tuple[int, ...]:
    drawn = hashlib.shake_128(struct.pack(">II", number, round_)).digest(4 * entries)
    return tuple(sorted(range(entries), key=lambda entry: drawn[4 * entry : 4 * entry + 4]))


def _entries(names: Sequence[str]) -> list[TrialEntry]:
    if not 0 < len(names) <= MOST_ENTRIES:
        raise ValueError(f"a trial has 1 to {MOST_ENTRIES} entries, not {len(names)}")
    entries, table_bytes = [], 0
    for place, name in enumerate(names, 1):
        # The name goes to terminals, and the parser's errors quote it.
        if odd := [letter for letter in name if not " " <= letter <= "~"]:
            raise ValueError(f"entry {place} holds the character {odd[0]!a}, which no spec has")
        is_mode = name.lower() in MODES
        spec = DEFAULT_SPEC if is_mode else name
        try:
            entry = TrialEntry(name.lower() if is_mode else "custom", spec)
        except ValueError as error:
            is_word = isinstance(error, SpecError) and "(" not in name
            modes = f" is none of the modes {', '.join(MODES)}, and no spec" if is_word else ""
            raise ValueError(f"entry {place}{modes}: {error}") from None
        if entry.coded_bits(1) > MOST_CODED_BITS:
            raise ValueError(
                f"entry {place}: this code's blocks or delay do not fit the link's longest frame, "
                f"{MOST_CODED_BITS:,} channel bits; choose a smaller interleaver"
            )
        table_bytes += sum(getattr(each.describe(), "table_bytes", 0) for each in stages_of(spec))
        entries.append(entry)
    if table_bytes > _MOST_TABLE_BYTES:
        raise ValueError(
            f"the entries' tables take {table_bytes >> 20:,} MiB together, and the limit is "
            f"{_MOST_TABLE_BYTES >> 20} MiB"
        )
    return entries


def _equal_sizes(entries: list[TrialEntry]) -> tuple[int, ...]:
    """The shortest frames that suit every code's blocks and delay, or else those that suit best."""

    def size_within(entry: TrialEntry, bits: int) -> int:
        return bisect_right(range(1, _MOST_SIZE), bits, key=entry.coded_bits)

    rates = [8 * _MOST_SIZE / entry.coded_bits(_MOST_SIZE) for entry in entries]
    least = max(_USUAL_CODED_BITS, *(entry.coded_bits(1) for entry in entries))
    choices = []
    for bits in (*range(least, MOST_CODED_BITS, 1024), MOST_CODED_BITS):
        sizes = tuple(size_within(entry, bits) for entry in entries)
        lengths = [entry.coded_bits(size) for entry, size in zip(entries, sizes, strict=True)]
        loads = [8 * size / rate / n for size, rate, n in zip(sizes, rates, lengths, strict=True)]
        fit = min(min(lengths) / max(lengths) / _LEAST_LENGTH, min(loads) / _LEAST_LOAD)
        if fit >= 1:
            return sizes
        choices.append((fit, -bits, sizes))
    return max(choices)[2]
