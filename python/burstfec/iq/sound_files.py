# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV, FLAC and Ogg, through libsndfile. Two channels are I and Q, and one is audio."""

from __future__ import annotations

import io
import math
import os
import re
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np

from ..core.items import Array
from ..files.output import writing
from ..files.signatures import FileKind
from .raw import AUDIO, RawBytes, to_samples
from .source import Chunks, Note, Source

KINDS = ("wav", "flac", "ogg")
FASTEST_SOUND_CARD = 384e3
_WRITTEN = {".wav": "WAV", ".flac": "FLAC"}
_SUBTYPES = {"cf32": "FLOAT", "cu8": "PCM_U8", "cs8": "PCM_S8", "cs16": "PCM_16", AUDIO: "PCM_16"}
_PLAIN = {"PCM_U8": "u1", "PCM_16": "<i2", "PCM_32": "<i4", "FLOAT": "<f4", "DOUBLE": "<f8"}
_READ_FRAMES = 1 << 16
# SF_ERR_SYSTEM, for which the library gives no cause.
_SYSTEM_ERROR = 2
# Sizes in a WAV header have 32 bits. Longer files are written as RF64.
_LONGEST_WAV = (1 << 32) - (1 << 24)
# A FLAC frame states its rate in 16 bits, as Hz or as tens of Hz.
_FLAC_RATES = (1 << 16) - 1
# The weaker of I and Q, or their difference, holds at least noise. 50 dB down is only dither.
_NEGLIGIBLE_POWER = 1e-5
# How libsndfile logs a header that promises more samples than the file has.
_CUT = re.compile(r"^data : \d+ \(should be \d+\)", re.MULTILINE)


def is_sound_name(name: str) -> bool:
    return Path(name).suffix.lower() in _WRITTEN


def nearest_rate(name: str, rate: float) -> float:
    """The closest sample rate that a file of this name can state."""
    container = _WRITTEN.get(Path(name).suffix.lower())
    if container == "FLAC" and rate > _FLAC_RATES:
        return 10 * min(math.ceil(rate / 10), _FLAC_RATES)
    return min(math.ceil(rate), (1 << 31) - 1) if container else rate


def _library() -> Any:
    import soundfile

    return soundfile


def open_sound(data: RawBytes, kind: FileKind, form: str | None, note: Note) -> Source:
    """A `form` says whether two channels are audio or I and Q. The header gives the rest."""
    soundfile, name, seekable = _library(), data.name, data.file.seekable()
    if kind.name != "wav" and not seekable:
        raise ValueError(f"{name} is {kind.what}, which cannot be read from a pipe; name the file")
    start = io.BytesIO(data.start)
    if seekable:
        data.file.seek(0)
    try:
        with soundfile.SoundFile(data.file if seekable else start) as header:
            rate, channels, subtype = header.samplerate, header.channels, header.subtype
            frames, log = header.frames, header.extra_info
            # The library has just stopped at the first sample.
            first_sample = data.file.tell() if seekable else start.tell()
    except soundfile.LibsndfileError as error:
        raise ValueError(f"{name} starts as {kind.what}, but: {error.error_string}") from None
    if channels > 2:
        raise ValueError(f"{name} has {channels} channels; audio has one, and I and Q are two")

    def decoded() -> Chunks:
        data.file.seek(0)
        try:
            with soundfile.SoundFile(data.file) as sound:
                while len(block := sound.read(_READ_FRAMES, "float32")):
                    yield block if channels == 1 else block.view(np.complex64).ravel()
        except soundfile.LibsndfileError as error:
            raise ValueError(f"{name} is cut or damaged: {error.error_string}") from None

    def streamed(pieces: Iterable[bytes]) -> Chunks:
        return to_samples(pieces, np.dtype(_PLAIN[subtype]), channels, name, note)

    read = decoded
    if seekable and frames > 0:
        if _CUT.search(log):
            note(f"{name} is truncated: it is shorter than its header says")
    elif seekable and (kind.name != "wav" or first_sample >= len(data.start)):
        raise ValueError(f"{name} is empty: it has a header, but no samples")
    elif subtype in _PLAIN:
        # A writer to a pipe, or one that was killed, never put the length into the header.
        def read() -> Chunks:
            return streamed(data.pieces(first_sample))
    else:
        raise ValueError(f"{name} states no length, and {subtype} samples need one; use 16 bits")

    source = Source(
        name,
        read,
        note,
        audio=channels == 1,
        rate=float(rate),
        repeatable=seekable,
        quantised=subtype.startswith("PCM"),
    )
    if channels == 2 and form in (None, AUDIO):
        whole = (len(data.start) - first_sample) // 16 * 16
        probe = read() if seekable else streamed([data.start[first_sample:][:whole]])
        _settle_stereo(source, _first_sound(probe), forced=form == AUDIO)
    return source


def _first_sound(chunks: Chunks) -> Array:
    with closing(chunks):
        return next((chunk for chunk in chunks if chunk.any()), np.zeros(0, np.complex64))


def _settle_stereo(source: Source, samples: Array, *, forced: bool) -> None:
    """Programs often save a receiver's audio on both channels, or on one of the two."""
    left, right = np.nan_to_num(samples.real).astype(float), np.nan_to_num(samples.imag)
    powers = [float(np.sum(np.square(rail, dtype=float))) for rail in (left, right, left - right)]
    if min(powers) < _NEGLIGIBLE_POWER * max(powers) and not forced:
        what = "the same audio on both channels" if powers[2] == min(powers) else "a silent channel"
        source.note(
            f"{source.name} has {what}, so it is read as audio and not as I and Q; "
            "--format cs16 overrides"
        )
    elif not forced:
        return
    stereo, channel = source.read, int(powers[1] > powers[0])

    def mono() -> Chunks:
        with closing(stereo()) as chunks:
            for chunk in chunks:
                yield chunk.view(np.float32)[channel::2].copy()

    source.read, source.audio = mono, True


def write(
    name: str, chunks: Iterable[Array], *, form: str, rate: float, length: float, force: bool
) -> None:
    """`length` is about how many samples will come."""
    soundfile, container = _library(), _WRITTEN[Path(name).suffix.lower()]
    channels, subtype = 1 if form == AUDIO else 2, _SUBTYPES[form]
    if not soundfile.check_format(container, subtype):
        raise ValueError(f"{container} cannot hold {form} samples; leave out --format")
    if rate != (nearest := nearest_rate(name, rate)):
        raise ValueError(
            f"{container} cannot state {rate:,.10g} samples a second; "
            f"give --rate {nearest}, or write SigMF"
        )
    if container == "WAV" and length * channels * np.dtype(_PLAIN[subtype]).itemsize > _LONGEST_WAV:
        container = "RF64"
    with writing(name, force=force) as target:
        try:
            # By descriptor, since the library would lose a Python file's errors.
            with soundfile.SoundFile(
                os.dup(target.fileno()), "w", int(rate), channels, subtype, format=container
            ) as sound:
                for chunk in chunks:
                    sound.write(chunk.view(np.float32).reshape(-1, channels))
        except soundfile.LibsndfileError as error:
            if error.code == _SYSTEM_ERROR:
                raise ValueError(f"cannot write {name}; is the disk full?") from None
            raise ValueError(
                f"cannot write {name} at {rate:,.0f} samples a second: {error.error_string}"
            ) from None
