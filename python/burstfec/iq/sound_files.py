# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV, FLAC and Ogg, through libsndfile. Two channels are I and Q, and one is audio."""

from __future__ import annotations

import io
import math
import os
import time
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from ..core.items import Array
from ..files.libraries import library
from ..files.output import writing
from ..files.signatures import FileKind
from .raw import AUDIO, RAILS, RawBytes
from .source import Chunks, Note, Source
from .stereo import audio_channel
from .wav import Wav

KINDS = ("wav", "flac", "ogg")
FASTEST_SOUND_CARD = 384e3
_WRITTEN = {".wav": "WAV", ".flac": "FLAC"}
_SUBTYPES = {"cf32": "FLOAT", "cu8": "PCM_U8", "cs8": "PCM_S8", "cs16": "PCM_16", AUDIO: "PCM_16"}
# Their blocks need nothing from those before.
_PIECEWISE = ("PCM", "FLOAT", "DOUBLE", "ULAW", "ALAW", "IMA_ADPCM", "MS_ADPCM")
_READ_FRAMES = 1 << 16
# SF_ERR_SYSTEM, for which the library gives no cause.
_SYSTEM_ERROR = 2
# Sizes in a WAV header have 32 bits. Longer files are written as RF64.
_LONGEST_WAV = (1 << 32) - (1 << 24)
# A FLAC frame states its rate in 16 bits, as Hz or as tens of Hz.
_FLAC_RATES = (1 << 16) - 1
# Two channels are judged by so many samples: six minutes of a file at 48,000 a second. A pipe's
# must be kept meanwhile, and a live one cannot be waited for.
_JUDGED_OF_FILE, _JUDGED_OF_PIPE, _JUDGED_SECONDS = 1 << 24, 1 << 21, 1


def is_sound_name(name: str) -> bool:
    return Path(name).suffix.lower() in _WRITTEN


def nearest_rate(name: str, rate: float) -> float:
    """The closest sample rate that a file of this name can state."""
    container = _WRITTEN.get(Path(name).suffix.lower())
    if container == "FLAC" and rate > _FLAC_RATES:
        return 10 * min(math.ceil(rate / 10), _FLAC_RATES)
    return min(math.ceil(rate), (1 << 31) - 1) if container else rate


def open_sound(
    data: RawBytes, kind: FileKind, form: str | None, note: Note, baseband: float
) -> Source:
    """A `form` says whether two channels are audio or I and Q. The header gives the rest."""
    soundfile, name, seekable = library("soundfile"), data.name, data.file.seekable()
    wav = Wav(data, note) if kind.name == "wav" else None
    if not (wav or seekable):
        raise ValueError(f"{name} is {kind.what}, which cannot be read from a pipe; name the file")

    def rewound() -> BinaryIO:
        data.file.seek(0)
        return data.file

    try:
        header = soundfile.info(io.BytesIO(wav.holding(wav.start)) if wav else rewound())
    except soundfile.LibsndfileError as error:
        raise ValueError(f"{name} starts as {kind.what}, but: {error.error_string}") from None
    channels = header.channels
    if channels > 2:
        raise ValueError(f"{name} has {channels} channels; audio has one, and I and Q are two")

    def decoded(file: BinaryIO) -> Chunks:
        with soundfile.SoundFile(file) as sound:
            while len(block := sound.read(_READ_FRAMES, "float32")):
                yield block if channels == 1 else block.view(np.complex64).ravel()

    def unchecked() -> Chunks:
        if not wav:
            yield from decoded(rewound())
            return
        piecewise = header.subtype.startswith(_PIECEWISE)
        for piece in wav.pieces() if piecewise else [b"".join(wav.pieces())]:
            if piece:
                yield from decoded(io.BytesIO(wav.holding(piece)))
            else:
                yield np.zeros(0, np.float32 if channels == 1 else np.complex64)

    def read() -> Chunks:
        empty = True
        try:
            for chunk in unchecked():
                empty = empty and not len(chunk)
                yield chunk
        except soundfile.LibsndfileError as error:
            raise ValueError(f"{name} is cut or damaged: {error.error_string}") from None
        if empty:
            raise ValueError(f"{name} is empty: it has a header, but no samples")

    source = Source(
        name,
        read,
        note,
        audio=channels == 1,
        rate=float(header.samplerate),
        repeatable=seekable,
        quantised=header.subtype.startswith("PCM"),
    )
    if channels == 2 and (form == AUDIO or (not form and header.samplerate <= FASTEST_SOUND_CARD)):
        _settle_stereo(source, header.samplerate, baseband, forced=form == AUDIO)
    return source


def _settle_stereo(source: Source, rate: float, baseband: float, *, forced: bool) -> None:
    """Programs often save a receiver's audio on both channels, or on one of the two."""
    stereo, judged = source.read, source.read()
    kept: list[Array] = []

    def start() -> Iterator[Array]:
        left = _JUDGED_OF_FILE if source.repeatable else _JUDGED_OF_PIPE
        deadline = time.monotonic() + _JUDGED_SECONDS
        try:
            for chunk in judged:
                yield chunk
                left -= len(chunk) if kept or chunk.any() else 0
                if not source.repeatable:
                    kept.append(chunk)
                if left <= 0 or (kept and time.monotonic() > deadline):
                    return
        except ValueError:
            # A damaged end is remarked when it is reached again.
            if not source.repeatable:
                raise

    def resumed() -> Chunks:
        while kept:
            yield kept.pop(0)
        yield from stereo() if source.repeatable else judged

    channel, audio = audio_channel(start(), rate, baseband)

    def mono() -> Chunks:
        for chunk in resumed():
            yield chunk.view(np.float32)[channel::2].copy()

    source.audio = audio or forced
    source.read = mono if source.audio else resumed
    if audio and not forced:
        source.note(
            f"{source.name} has the same audio on both channels, or a silent channel, so the "
            f"{('left', 'right')[channel]} is read as audio; --format cs16 reads I and Q"
        )


def write(
    name: str, chunks: Iterable[Array], *, form: str, rate: float, length: float, force: bool
) -> None:
    """`length` is about how many samples will come."""
    soundfile, container = library("soundfile"), _WRITTEN[Path(name).suffix.lower()]
    channels, subtype = 1 if form == AUDIO else 2, _SUBTYPES[form]
    if not soundfile.check_format(container, subtype):
        raise ValueError(f"{container} cannot hold {form} samples; leave out --format")
    if rate != (nearest := nearest_rate(name, rate)):
        raise ValueError(
            f"{container} cannot state {rate:,.10g} samples a second; "
            f"give --rate {nearest}, or write SigMF"
        )
    if container == "WAV" and length * channels * RAILS[form].itemsize > _LONGEST_WAV:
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
