# SPDX-License-Identifier: GPL-3.0-or-later
"""Says what soft values hold, for when a standard found no frame in them."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ..core.items import Array
from .framing.standard import Description, Setting, Standard, configure

# Several of the longest frames. The input's start is kept, and its clearest stretch.
_STRETCH = 1 << 17
# About the shortest packet.
_ROW = 512
_FEW_VALUES = 16
# All changes of one setting, and of two where a standard has few.
_MOST_TRIALS = 32


def _clarity(soft: Array) -> float:
    """Of the best row: 1 for symbols of one size, 2 / pi for noise, and 0 for a steady level."""
    rows = soft[: len(soft) // _ROW * _ROW].reshape(-1, _ROW)
    with np.errstate(all="ignore"):
        clarity = (np.abs(rows).mean(axis=1) ** 2 - rows.mean(axis=1) ** 2) / (rows**2).mean(axis=1)
    return float(np.nan_to_num(clarity).max(initial=0))


def _values(setting: Setting) -> tuple[Any, ...]:
    if isinstance(setting.default, bool):
        return False, True
    return tuple(setting.allowed) if len(setting.allowed) <= _FEW_VALUES else ()


def _shown(settings: Mapping[str, Any]) -> list[str]:
    return [f"{key}={'auto' if each is None else each}".lower() for key, each in settings.items()]


class Diagnosis:
    def __init__(self, standard: Standard, given: Mapping[str, Any]) -> None:
        self._standard, self._given = standard, given
        self._used = {
            key: setting.check(key, given[key]) if key in given else setting.default
            for key, setting in standard.settings.items()
            if not setting.framer_only
        }
        self._recent: Array = np.zeros(0, np.float32)
        self._kept: list[Array] = []
        self._clearest = -1.0

    def add(self, soft: Array) -> None:
        self._recent = np.concatenate([self._recent, soft])
        while len(self._recent) >= _STRETCH:
            self._judge(self._recent[:_STRETCH])
            # They overlap, so that one holds a packet whole.
            self._recent = self._recent[_STRETCH * 3 // 4 :]

    def _judge(self, stretch: Array) -> None:
        if (clarity := _clarity(stretch)) > self._clearest:
            self._clearest, self._kept[1:] = clarity, [stretch.copy()]

    def settings(self) -> str:
        """Those that the receiver used."""
        return f" with {' '.join(_shown(self._used))}; --set changes these" if self._used else ""

    def findings(self) -> tuple[str, bool]:
        """A sentence, or none, and whether it leaves no doubt about the cause."""
        self._judge(self._recent)
        trials = itertools.islice(self._changes(), _MOST_TRIALS)
        counts = [(self._delivered(change), change) for change in trials]
        count, change = max(counts, key=lambda each: each[0], default=(0, {}))
        if count:
            return f"Frames decode with --set {' --set '.join(_shown(change))}", True
        return _sync_words(configure(self._standard, self._given), self._kept)

    def _changes(self) -> Iterator[dict[str, Any]]:
        others = [
            [(key, value) for value in _values(self._standard.settings[key]) if value != used]
            for key, used in self._used.items()
        ]
        for count in (1, 2):
            for chosen in itertools.combinations(others, count):
                yield from map(dict, itertools.product(*chosen))

    def _delivered(self, change: dict[str, Any]) -> int:
        """Frames that passed a check, and are not the steady word of a dead channel."""
        try:
            found = [
                self._standard.deframe(each, **{**self._given, **change}) for each in self._kept
            ]
        except ValueError:
            return 0
        frames = itertools.chain(*found)
        return sum(f.status in ("clean", "corrected") and len(set(f.data)) > 1 for f in frames)


def _sync_words(description: Description, stretches: list[Array]) -> tuple[str, bool]:
    """A description with `kind_of` names the frames that it does not decode."""
    marker: Any = getattr(description, "marker", None)
    kind_of = getattr(description, "kind_of", lambda _: None)
    heard = max((_kinds(marker, kind_of, each) for each in stretches), key=len) if marker else []
    if not heard:
        return "", False
    said = f"Its sync word was heard at least {f'{len(heard):,} times' if heard[1:] else 'once'}"
    kinds = Counter(filter(None, heard))
    if not kinds:
        return said, False
    listed = ", ".join(f"{count:,} {kind}" for kind, count in kinds.most_common())
    return f"{said}, ahead of kinds of frame that are not decoded: {listed}", True


def _kinds(marker: Any, kind_of: Any, soft: Array) -> list[str | None]:
    """One for each sync word."""
    padded, kinds = np.pad(soft, (0, marker.span + 2 * _ROW)), dict[int, str | None]()
    for pos, view in marker.search(padded, 0):
        if pos < len(soft):
            frame = view.gather(
                lambda at, n, rest=padded[pos:]: rest[at : at + n], 0, marker.span + _ROW
            )
            if marker.strength(frame[: marker.span]) >= marker.sure:
                kinds[pos] = kinds.get(pos) or kind_of(frame)
    return list(kinds.values())
