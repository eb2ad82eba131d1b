# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings. The library writes the metadata and archives; the samples are streamed.

Its own reader of archives would hold a compressed recording in memory.
"""

from __future__ import annotations

import hashlib
import json
import lzma
import math
import re
import shlex
import sys
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..burstfec_python import VERSION
from ..core.items import Array
from ..files.libraries import library
from ..files.output import check_free, writing
from ..files.protected import chunks
from .raw import to_bytes, to_samples
from .source import Chunks, Note, Source

META, DATA = ".sigmf-meta", ".sigmf-data"
SPS_KEY = "burstfec:samples_per_symbol"
_ARCHIVE = re.compile(r"(.*)\.sigmf(?:\.(gz|xz|zip))?", re.DOTALL | re.IGNORECASE)
_LARGEST_META = 1 << 26
# A compressed archive takes seconds to skip so many bytes.
_SLOW_TO_SKIP = 1 << 28
_ZIP_ENCRYPTED = 1
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)


def is_sigmf(name: str) -> bool:
    return _is_part(name) or _ARCHIVE.fullmatch(name) is not None


def _is_part(name: str, *endings: str) -> bool:
    """macOS adds a file that starts with ._ beside each, for its attributes."""
    return name.lower().endswith(endings or (META, DATA)) and not Path(name).name.startswith("._")


def _partner(name: str, ending: str) -> str:
    """The name of a pair's file with that ending, in upper case if that of `name` is."""
    stem, own = name[: -len(ending)], name[-len(ending) :]
    return name if own.lower() == ending else stem + (ending.upper() if own.isupper() else ending)


def _library() -> Any:
    # Debian's pip writes only to a named folder, and a new NumPy would break GNU Radio.
    site = shlex.quote(str(Path(__file__).absolute().parents[3]))
    return library(
        "sigmf",
        "install jsonschema and defusedxml, and then: "
        f"{sys.executable} -m pip install sigmf --upgrade --no-deps --target {site}",
    )


def write(
    name: str,
    samples: Iterable[Array],
    *,
    sps: float,
    rate: float,
    centre: float | None,
    force: bool,
) -> None:
    recording = _library().SigMFFile(
        global_info={
            "core:datatype": "cf32_le",
            "core:sample_rate": rate,
            "core:recorder": f"gr-burstfec {VERSION}",
            "core:extensions": [{"name": "burstfec", "version": "1.0.0", "optional": True}],
            SPS_KEY: sps,
        }
    )
    recording.add_capture(0, {} if centre is None else {"core:frequency": centre})
    path = Path(name)

    def store(target: BinaryIO) -> None:
        digest = hashlib.sha512()
        for chunk in samples:
            target.write(data := to_bytes(chunk, "cf32"))
            digest.update(data)
        recording.set_global_field("core:sha512", digest.hexdigest())

    if parts := _ARCHIVE.fullmatch(path.name):
        stem, compression = parts[1] or "recording", parts[2] and parts[2].lower()
        with writing(name, force=force) as archive, tempfile.TemporaryDirectory() as folder:
            data_path = Path(folder, stem + DATA)
            with open(data_path, "wb") as data_file:
                store(data_file)
            recording.set_data_file(data_path, skip_checksum=True)
            recording.archive(name=stem, fileobj=archive, compression=compression)
        return
    check_free(Path(_partner(name, DATA)), force=force)
    with (
        writing(_partner(name, META), force=force) as meta,
        writing(_partner(name, DATA), force=force) as target,
    ):
        store(target)
        meta.write(recording.dumps().encode() + b"\n")


class _Member(NamedTuple):
    """A file of an archive or a folder."""

    name: str
    size: int
    open: Callable[[], Any]


def _listing(name: str, stack: ExitStack, note: Note) -> Iterator[_Member]:
    """One at a time, since a compressed tar file must be unpacked to get to the next."""
    if name.lower().endswith(".zip"):
        zipped = stack.enter_context(zipfile.ZipFile(name))
        for entry in zipped.infolist():
            if entry.flag_bits & _ZIP_ENCRYPTED:
                raise ValueError("it is locked with a password; unpack it first")
            yield _Member(entry.filename, entry.file_size, partial(zipped.open, entry))
        return
    tar = stack.enter_context(tarfile.open(name))  # noqa: SIM115
    for each in filter(tarfile.TarInfo.isfile, tar):
        yield _Member(each.name, each.size, partial(tar.extractfile, each))
        if each.size > _SLOW_TO_SKIP and not name.lower().endswith(".sigmf"):
            note(f"{name}: unpacking {each.size:,} bytes to see what follows them takes a while")


class _Archive:
    def __init__(self, listing: Iterator[_Member]) -> None:
        self._seen: list[_Member] = []
        self._rest = listing

    def first(self, fits: Callable[[str], bool]) -> _Member | None:
        found = next((each for each in self._seen if fits(each.name)), None)
        while not found and (member := next(self._rest, None)):
            self._seen.append(member)
            found = member if fits(member.name) else None
        return found

    def named(self, name: str) -> _Member:
        if found := self.first(lambda each: Path(each.lower()) == Path(name.lower())):
            return found
        raise ValueError(f"it lacks {name}")


def _on_disk(name: str) -> _Member:
    """With its ending in either case."""
    path = Path(name)
    spellings = (path.with_suffix(case(path.suffix)) for case in (str, str.lower, str.upper))
    path = next(filter(Path.exists, spellings), path)
    return _Member(str(path), path.stat().st_size, partial(path.open, "rb"))


def open_sigmf(name: str, rate: float | None, stack: ExitStack, note: Note) -> Source:
    """`rate` is the user's, if any. `stack` keeps an archive open."""
    archive = _Archive(iter(()) if _is_part(name) else _listing(name, stack, note))
    try:
        if _is_part(name):
            meta, named = _on_disk(_partner(name, META)), _on_disk
        elif found := archive.first(lambda each: _is_part(each, META)):
            meta, named = found, archive.named
        else:
            raise ValueError(f"it holds no {META} file")
        if meta.size > _LARGEST_META:
            raise ValueError(f"its metadata is over {_LARGEST_META:,} bytes")
        with meta.open() as file:
            metadata = json.load(file)
        fields, captures = metadata.get("global", {}), metadata.get("captures", [])
        dtype, channels = _sample_type(fields)
        stated_rate, sps = (_number(fields, key) for key in ("core:sample_rate", SPS_KEY))
        if channels == 1 and not (rate or stated_rate):
            raise ValueError(
                "its samples are real, not complex, and it states no rate; give --rate"
            )
        centres = [
            centre for each in captures if (centre := _number(each, "core:frequency", -math.inf))
        ]
        if dataset := fields.get("core:dataset"):
            data = named(str(Path(meta.name).with_name(dataset)))
        else:
            data = named(_partner(name if _is_part(name) else meta.name, DATA))
        size = data.size - int(_number(fields, "core:trailing_bytes") or 0)
        headers = _headers(fields, captures, channels * dtype.itemsize)
        # A zip file tells only now that its method is unknown, with a RuntimeError.
        data.open().close()
    except (*_DAMAGE, ValueError, TypeError, AttributeError, RuntimeError) as error:
        raise ValueError(f"{name} is not a readable SigMF recording: {error}") from None
    if size <= 0:
        raise ValueError(f"{name} is empty: it has metadata, but no samples")
    if len(set(centres)) > 1:
        note(f"{name} was retuned as it ran; its first centre, {centres[0]:,.0f} Hz, is used")

    def remark_others() -> None:
        with suppress(*_DAMAGE, OSError, ValueError):
            if archive.first(lambda each: _is_part(each) and each not in (meta.name, data.name)):
                note(f"{name} holds several recordings; only {Path(meta.name).stem} is read")

    def pieces() -> Iterator[bytes]:
        with data.open() as file:
            for start, length in [*headers, (size, 0)]:
                yield from chunks(file, max(min(start, size) - file.tell(), 0))
                file.seek(min(start + length, size))

    def read() -> Chunks:
        if data.size <= _SLOW_TO_SKIP:
            remark_others()
        try:
            yield from to_samples(pieces(), dtype, channels, name, note)
        except _DAMAGE as error:
            raise ValueError(f"{name} is cut or damaged: {error}") from None
        remark_others()

    return Source(
        name,
        read,
        note,
        audio=channels == 1,
        rate=stated_rate,
        centre=centres[0] if centres else None,
        sps=sps,
        quantised=dtype.kind != "f",
    )


def _number(fields: dict[str, Any], key: str, least: float = 0) -> float | None:
    value = fields.get(key)
    if value is not None and not (isinstance(value, int | float) and least <= value < 2**63):
        raise ValueError(f"{key} must be a number that is finite and not negative, not {value!r}")
    return value or None


def _sample_type(fields: dict[str, Any]) -> tuple[np.dtype[np.generic], int]:
    """The type of a rail, and how many rails a sample has."""
    datatype = fields.get("core:datatype")
    parts = re.fullmatch(r"([cr])(f32|f64|[iu](?:8|16|32))(?:_(le|be))?", str(datatype))
    if not parts:
        raise ValueError(f"{datatype} is not one of SigMF's datatypes")
    if fields.get("core:num_channels", 1) != 1:
        raise ValueError("it holds several channels, and only one can be read")
    order = ">" if parts[3] == "be" else "<"
    return np.dtype(f"{order}{parts[2][0]}{int(parts[2][1:]) // 8}"), 2 if parts[1] == "c" else 1


def _headers(
    fields: dict[str, Any], captures: list[dict[str, Any]], sample_bytes: int
) -> list[tuple[int, int]]:
    """The place and length, in bytes, of each header that lies among the samples."""
    first = int(_number(fields, "core:offset") or 0)
    headers, skipped = [], 0
    for capture in captures:
        if length := int(_number(capture, "core:header_bytes") or 0):
            samples = max(int(_number(capture, "core:sample_start") or 0) - first, 0)
            headers.append((samples * sample_bytes + skipped, length))
            skipped += length
    return headers
