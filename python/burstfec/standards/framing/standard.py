# SPDX-License-Identifier: GPL-3.0-or-later
"""What a radio standard must supply."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from ...burstfec_python import ItemFormat
from ...core.items import Array, Items, classify, is_packed, not_bits
from .bits import as_soft


@dataclass(frozen=True)
class Frame:
    """One frame found in a stream. If its status is "failed", its data cannot be trusted."""

    pos: int
    status: str
    data: bytes
    details: dict[str, Any] = field(default_factory=dict)


def distrusted(frame: Frame) -> Frame:
    """A frame in doubt is failed, and keeps its best guess."""
    return Frame(frame.pos, "failed", frame.data, frame.details | {"corrected_bits": 0})


class Finder(Protocol):
    """Finds frames in soft values. What it finds never depends on the chunking."""

    def process(self, soft: Array) -> list[Frame]: ...

    def finish(self) -> list[Frame]: ...


class Sender(Protocol):
    """Turns payloads into channel bits. One that it refuses leaves it as it was."""

    def process(self, payload: bytes) -> Array: ...

    def finish(self) -> Array: ...


class Description(Protocol):
    """A standard with its settings filled in."""

    def finder(self) -> Finder: ...

    def sender(self) -> Sender: ...


@dataclass(frozen=True)
class FrameByFrame:
    """The sender of a standard that carries nothing over from one frame to the next."""

    encode: Callable[[bytes], Array]

    def process(self, payload: bytes) -> Array:
        return self.encode(payload)

    def finish(self) -> Array:
        return np.empty(0, np.uint8)


def require_size(payload: bytes, sizes: int | range) -> None:
    allowed = range(sizes, sizes + 1) if isinstance(sizes, int) else sizes
    if len(payload) not in allowed:
        wanted = f"{allowed[0]}" if len(allowed) == 1 else f"{allowed[0]} to {allowed[-1]}"
        steps = f", in steps of {allowed.step}" if allowed.step > 1 and len(allowed) > 1 else ""
        raise ValueError(f"a payload must have {wanted} bytes{steps}, not {len(payload)}")


class Hexadecimal(int):
    """A setting's default that people know in hexadecimal."""

    def __str__(self) -> str:
        return hex(self)


_YES, _NO = ("true", "1", "yes"), ("false", "0", "no")
_NUMBER = re.compile(r"[0-9]{1,11}|0x[0-9a-f]{1,16}")


@dataclass(frozen=True)
class Setting:
    """A switch, a whole number in `allowed`, or one of the words in `allowed`.

    A default of None leaves the choice to the standard, and is written "auto". A default that is
    text, with no words in `allowed`, takes any text.
    """

    default: bool | int | str | None
    help: str
    allowed: range | tuple[str, ...] = range(2**31)
    framer_only: bool = False

    def check(self, key: str, value: Any) -> Any:
        """The value, which may be text from a command line, in its proper type."""
        if isinstance(self.default, str) and not isinstance(self.allowed, tuple):
            return str(value)
        text = "".join(str(value).lower().split())
        if isinstance(self.default, bool):
            if text not in _YES + _NO:
                raise ValueError(f"{key} must be true or false, not {value!r}")
            return text in _YES
        if self.default is None and text in ("auto", "none"):
            return None
        if isinstance(self.allowed, tuple):
            word = text.strip("[]()")
            if word not in self.allowed and "none" in self.allowed and self.default != "none":
                # A stage that can be left out also answers to a switch.
                word = "none" if word in _NO else str(self.default) if word in _YES else word
            if word not in self.allowed:
                raise ValueError(f"{key} must be {' or '.join(self.allowed)}, not {value!r}")
            return word
        base = 16 if text.startswith("0x") else 10
        if not (_NUMBER.fullmatch(text) and int(text, base) in self.allowed):
            shown = hex if isinstance(self.default, Hexadecimal) else str
            limits = f"{shown(self.allowed[0])} to {shown(self.allowed[-1])}"
            raise ValueError(f"{key} must be from {limits}, not {value!r}")
        return int(text, base)


@dataclass(frozen=True)
class Standard:
    """A named frame format. `describe` takes the settings as keywords."""

    name: str
    summary: str
    describe: Callable[..., Description]
    settings: Mapping[str, Setting] = field(default_factory=dict)

    def frame(self, payloads: Iterable[bytes], **settings: Any) -> Array:
        """The channel bits of one transmission, as uint8 zeros and ones."""
        sender = configure(self, settings).sender()
        pieces = []
        for payload in payloads:
            if not is_packed(payload):
                raise TypeError(f"expected a list of bytes, not one of {type(payload).__name__}")
            pieces.append(sender.process(bytes(payload)))
        return np.concatenate([*pieces, sender.finish()])

    def deframe(self, received: Items, **settings: Any) -> list[Frame]:
        """The frames in hard bits, packed bytes, soft values or QPSK symbols."""
        given, array = classify(received, soft_allowed=True)
        if given == ItemFormat.BITS and array.max(initial=0) > 1:
            raise not_bits(array)
        if given == ItemFormat.BYTES:
            array = np.unpackbits(array)
        finder = configure(self, settings).finder()
        soft = as_soft(array) if array.dtype == np.uint8 else array.view(np.float32)
        return finder.process(soft) + finder.finish()


def configure(standard: Standard, given: Mapping[str, Any]) -> Description:
    """The standard with these settings, and defaults for the rest. Wrong ones raise ValueError."""
    for key in given.keys() - standard.settings.keys():
        known = ", ".join(standard.settings) or "none"
        raise ValueError(f"{standard.name} has no setting {key!r}; it has {known}")
    return standard.describe(
        **{
            key: setting.check(key, given[key]) if key in given else setting.default
            for key, setting in standard.settings.items()
        }
    )
