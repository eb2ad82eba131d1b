# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens whatever the user names as a source of samples."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import BinaryIO

from ..files.output import reading
from ..files.signatures import identify
from . import radios, raw, sigmf_files, sockets, sound_files
from .recorder_names import stated_by_name
from .source import Note, Source, Tuning
from .streaming import drawn_from


def is_live(name: str) -> bool:
    return radios.is_radio(name) or sockets.is_socket(name)


def is_named_as_samples(name: str) -> bool:
    by_ending = sigmf_files.is_sigmf(name) or raw.format_by_name(name) is not None
    return by_ending or stated_by_name(name).rate is not None


def starts_as_sound(start: bytes) -> bool:
    kind = identify(start)
    return kind is not None and kind.name in sound_files.KINDS


@contextmanager
def open_source(
    name: str,
    tuning: Tuning,
    note: Note,
    *,
    width: float = 0,
    least_rate: float = 0,
    baseband: float = 0,
    file: BinaryIO | None = None,
) -> Iterator[Source]:
    """A recording, "-", a socket or a radio. `file` is the recording, if it is open already.

    A radio is set up for a signal `width` wide, that needs `least_rate` samples a second.
    `baseband` is how far a signal reaches whose I and Q, at the centre, may look like audio.
    """
    # A recording may be read twice, but a remark is made once.
    note = functools.cache(note)
    if radios.is_radio(name):
        radio = radios.open_radio(name, tuning, sending=False, width=width, least_rate=least_rate)
        if tuning.rate and not math.isclose(radio.rate, tuning.rate, rel_tol=1e-5):
            note(f"{name} runs at {radio.rate:,.0f} samples a second, which is resampled")
        read = functools.partial(drawn_from, radio.block)
        yield Source(
            name, read, note, rate=radio.rate, offset=radio.offset, repeatable=False, quantised=True
        )
        return
    with ExitStack() as stack:
        if sockets.is_socket(name):
            read = functools.partial(drawn_from, sockets.open_socket(name, sending=False))
            source = Source(name, read, note, repeatable=False)
        elif sigmf_files.is_sigmf(name):
            source = sigmf_files.open_sigmf(name, tuning.rate, stack, note)
        else:
            file = file or stack.enter_context(reading(name))
            source = _open_file(file, name, tuning, note, baseband)
        _apply(tuning, source)
        yield source


def _open_file(file: BinaryIO, name: str, tuning: Tuning, note: Note, baseband: float) -> Source:
    data = raw.RawBytes(file, "standard input" if name == "-" else name)
    kind, stated = identify(data.start), stated_by_name(name)
    if kind is None:
        source = raw.open_raw(
            data, tuning.format or raw.format_by_name(name) or stated.format, note
        )
    elif kind.name in sound_files.KINDS:
        # Recorders state a centre only for I and Q.
        form = tuning.format or ("cs16" if stated.centre else None)
        source = sound_files.open_sound(data, kind, form, note, baseband)
    else:
        raise ValueError(f"{data.name} is {kind}, not a recording of samples")
    source.rate, source.centre = source.rate or stated.rate, stated.centre
    return source


def _apply(tuning: Tuning, source: Source) -> None:
    """What the user says goes before what the recording says."""
    if tuning.rate and source.rate and not math.isclose(tuning.rate, source.rate):
        source.note(
            f"{source.name} states {source.rate:,.0f} samples a second; --rate overrides it"
        )
    source.rate, source.offset = tuning.rate or source.rate, tuning.offset
    if tuning.freq is None:
        return
    if source.centre is None or source.audio:
        source.note(
            f"{source.name} does not state its centre, so --freq is not used; "
            "--offset says where a signal lies"
        )
    elif tuning.offset is None or math.isclose(tuning.offset, tuning.freq - source.centre):
        source.offset = tuning.freq - source.centre
    else:
        raise ValueError(
            f"{source.name} is centred on {source.centre:,.0f} Hz, so --freq and --offset "
            "disagree; give one of them"
        )
