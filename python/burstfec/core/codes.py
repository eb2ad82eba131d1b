# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes, and whole frames through them."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ..burstfec_python import Chain, ItemFormat
from .coders import Coder, Status, open_engine
from .items import DTYPES, Array, Items, classify, run_frame, spec_text, whole_number


@dataclass(frozen=True)
class Guarantee:
    """Bursts of at most `burst` channel bits, with `guard` clean bits between, are corrected.

    Bursts up to `detects` are corrected or flagged. Where `alignment` is above 1, bursts
    and guard spaces count in whole blocks of that many bits. `erasures` is the longest run of
    erased values that is always filled.
    """

    burst: int
    guard: int
    detects: int
    alignment: int
    erasures: int


@dataclass(frozen=True, eq=False)
class Decoded:
    """A decoded frame, and what the decoder did to it."""

    status: Status
    corrected_bits: int
    failed_words: int
    mode_changes: int = field(repr=False)
    """How often an adaptive decoder entered or left its burst mode."""
    iterations: int = field(repr=False)
    """Passes that an iterative decoder made, over all words. Other decoders give 0."""
    failures: list[range] = field(repr=False)
    """The bits of each failed word, which are as they were received."""
    guesses: list[range] = field(repr=False)
    """The bits of each best guess, which too few checks were left to confirm."""
    _items: Array = field(repr=False)
    _packed: bool = field(repr=False)
    _may_end_in_fill: bool = field(repr=False)

    @cached_property
    def bits(self) -> Array:
        """The information, as uint8 zeros and ones."""
        return np.unpackbits(self._items) if self._packed else self._items

    @cached_property
    def data(self) -> bytes:
        """The information packed, most significant bit first."""
        if self._packed:
            return self._items.tobytes()
        whole = len(self._items) // 8 * 8
        only_fill = self._may_end_in_fill and not self._items[whole:].any()
        return np.packbits(self._items[:whole] if only_fill else self._items).tobytes()


class Code:
    """A code, or a chain of codes and interleavers. It is immutable; see `code`."""

    def __init__(self, spec: str | Code) -> None:
        self._chain = Chain(spec_text(spec))

    @property
    def spec(self) -> str:
        """The canonical spec, which `str` also gives."""
        return self._chain.spec

    @property
    def rate(self) -> float:
        """Information bits per channel bit, on an endless stream."""
        return self._chain.rate

    @property
    def latency(self) -> int:
        """Channel bits of delay, encoder and decoder together, summed over the stages."""
        return self._chain.latency

    @property
    def guarantee(self) -> Guarantee | None:
        """What is always corrected, or None where no theorem says."""
        held = self._chain.guarantee
        return None if held is None else Guarantee(*held)

    @property
    def sends_symbols(self) -> bool:
        """Whether the chain ends in dqpsk(), so that complex symbols go on the channel."""
        return self._chain.sends_symbols

    def encoded_length(self, bits: int) -> int:
        """Channel bits (or symbols) in a frame of so many information bits."""
        return self._chain.encoded_length(whole_number(bits, "the length"))

    def encode(self, data: Items) -> Any:
        """Encodes one frame, tail included.

        Zeros and ones give a uint8 array, and bytes give bytes. After dqpsk(), both give
        complex64 symbols.
        """
        given, array = classify(data, soft_allowed=False)
        engine, produced = open_engine(self._chain, given, decoding=False)
        output = run_frame(engine, array, DTYPES[produced])
        return output.tobytes() if produced == ItemFormat.BYTES else output

    def decode(self, received: Items, length: int | None = None) -> Decoded:
        """Decodes one frame of hard bits, bytes, soft values or complex symbols.

        `length` is the number of information bits sent. Without it, any fill that the code
        needed comes back as trailing zeros.
        """
        given, array = classify(received, soft_allowed=True)
        if len(array) == 0 and self.sends_symbols:
            given = ItemFormat.SYMBOLS
        packed = given == ItemFormat.BYTES
        if packed and length is not None and length % 8:
            given, array, packed = ItemFormat.BITS, np.unpackbits(array), False
        engine, _ = open_engine(self._chain, given, decoding=True)
        unit = 8 if packed else 1
        array = array[: -(-self._frame_length(len(array) * unit, unit, length) // unit)]

        findings = engine.findings
        findings.list_failures = True
        output = run_frame(engine, array, np.uint8)[: None if length is None else length // unit]
        end, failed_words = len(output) * unit, findings.failed_words
        may_end_in_fill = length is None and not self._keeps_length
        return Decoded(
            findings.status,
            findings.corrected_bits,
            failed_words,
            findings.mode_changes,
            findings.iterations,
            _bit_ranges(findings.failures(), unit, end) if failed_words else [],
            _bit_ranges(findings.guesses(), unit, end) if findings.guessed_words else [],
            output,
            packed,
            may_end_in_fill,
        )

    def encoder(self) -> Coder:
        """An encoder that takes a frame in chunks."""
        return Coder(self._chain, decoding=False)

    def decoder(self) -> Coder:
        """A decoder that takes a frame in chunks."""
        return Coder(self._chain, decoding=True)

    @cached_property
    def _keeps_length(self) -> bool:
        return self._chain.keeps_length(ItemFormat.BITS)

    @property
    def _noun(self) -> str:
        return "symbols" if self.sends_symbols else "bits"

    def _frame_length(self, received: int, unit: int, length: int | None) -> int:
        """The channel bits (or symbols) of the frame, without the padding of a last byte."""
        if length is not None:
            sent = self.encoded_length(length)
            if not sent <= received < sent + 8:
                raise ValueError(
                    f"length={length} bits makes a frame of {sent} {self._noun}, "
                    f"but {received} came"
                )
            # Packed frames are sent at the longest length that gives their number of bytes.
            return received if unit == 8 else sent
        held = self._chain.decoded_length(received) // unit * unit
        shorter = self._chain.encoded_length(held)
        if received >= shorter + unit:
            raise ValueError(
                f"this code never sends a frame of {received} {self._noun}; "
                f"the nearest lengths are {shorter} and {self.encoded_length(held + unit)}"
            )
        return received

    def __str__(self) -> str:
        return self.spec

    def __repr__(self) -> str:
        return f"burstfec.code({self.spec!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Code) and self.spec == other.spec

    def __hash__(self) -> int:
        return hash(self.spec)

    def __reduce__(self) -> tuple[type[Code], tuple[str]]:
        return Code, (self.spec,)


def _bit_ranges(stretches: list[tuple[int, int]], unit: int, end: int) -> list[range]:
    return [range(min(at * unit, end), min((at + count) * unit, end)) for at, count in stretches]


def code(spec: str | Code) -> Code:
    """The code that a spec names. A wrong spec raises `SpecError`.

    >>> fire = code("fire(burst=5, k=265)")
    >>> received = fire.encode([1, 0] * 50)
    >>> received[20:25] ^= 1
    >>> fire.decode(received)
    Decoded(status='corrected', corrected_bits=5, failed_words=0)
    """
    return spec if isinstance(spec, Code) else Code(spec)
