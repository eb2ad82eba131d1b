# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings. The library reads and writes the metadata; the samples are streamed.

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
import warnings
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO, NamedTuple

import numpy as np

from ..burstfec_python import VERSION
from ..core.items import Array
from ..files.output import check_free, writing
from ..files.protected import chunks
from .raw import to_bytes, to_samples
from .source import Chunks, Note, Source

META, DATA = ".sigmf-meta", ".sigmf-data"
SPS_KEY = "burstfec:samples_per_symbol"
_ARCHIVE = re.compile(r"(.*)\.sigmf(?:\.(gz|xz|zip))?", re.DOTALL)
_LARGEST_META = 1 << 26
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)


def is_sigmf(name: str) -> bool:
    return name.endswith((META, DATA)) or _ARCHIVE.fullmatch(name) is not None


def _library() -> Any:
    try:
        import sigmf
    except ImportError:
        # Debian's pip writes only to a named folder, and a new NumPy would break GNU Radio.
        site = shlex.quote(str(Path(__file__).absolute().parents[3]))
        raise ValueError(
            "SigMF needs the sigmf library, with jsonschema and defusedxml; install it with: "
            f"{sys.executable} -m pip install sigmf --no-deps --target {site}"
        ) from None
    return sigmf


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
        stem, compression = parts[1] or "recording", parts[2]
        with writing(name, force=force) as archive, tempfile.TemporaryDirectory() as folder:
            data_path = Path(folder, stem + DATA)
            with open(data_path, "wb") as data_file:
                store(data_file)
            recording.set_data_file(data_path, skip_checksum=True)
            recording.archive(name=stem, fileobj=archive, compression=compression)
        return
    check_free(path.with_suffix(DATA), force=force)
    with (
        writing(str(path.with_suffix(META)), force=force) as meta,
        writing(str(path.with_suffix(DATA)), force=force) as target,
    ):
        store(target)
        meta.write(recording.dumps().encode() + b"\n")


class _Members(NamedTuple):
    """The files of an archive or a folder, by their names."""

    size: Callable[[str], int]
    open: Callable[[str], Any]
    metas: list[str]


def _members(name: str, stack: ExitStack) -> _Members:
    if name.endswith((META, DATA)):
        meta = str(Path(name).with_suffix(META))
        return _Members(
            lambda each: Path(each).stat().st_size, lambda each: Path(each).open("rb"), [meta]
        )
    if name.endswith(".zip"):
        zipped = stack.enter_context(zipfile.ZipFile(name))
        metas = [each for each in zipped.namelist() if each.endswith(META)]
        return _Members(lambda each: zipped.getinfo(each).file_size, zipped.open, metas)
    tar = stack.enter_context(tarfile.open(name))  # noqa: SIM115
    files = {str(PurePosixPath(each.name)): each for each in tar if each.isfile()}
    metas = [each for each in files if each.endswith(META)]
    return _Members(lambda each: files[each].size, lambda each: tar.extractfile(files[each]), metas)


def open_sigmf(name: str, rate: float | None, stack: ExitStack, note: Note) -> Source:
    """`rate` is the user's, if any. `stack` keeps an archive open."""
    sigmf = _library()
    try:
        members = _members(name, stack)
        if not members.metas:
            raise ValueError(f"it holds no {META} file")
        meta = PurePosixPath(members.metas[0])
        if members.size(str(meta)) > _LARGEST_META:
            raise ValueError(f"its metadata is over {_LARGEST_META:,} bytes")
        with members.open(str(meta)) as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            recording = sigmf.SigMFFile(metadata=json.loads(file.read()))
        fields, captures = recording.get_global_info(), recording.get_captures()
        dtype, channels = _sample_type(fields)
        stated_rate, sps = (_number(fields, key) for key in ("core:sample_rate", SPS_KEY))
        if channels == 1 and not (rate or stated_rate):
            raise ValueError(
                "its samples are real, not complex, and it states no rate; give --rate"
            )
        centres = [
            centre for each in captures if (centre := _number(each, "core:frequency", -math.inf))
        ]
        dataset = fields.get("core:dataset")
        data = str(meta.with_name(dataset) if dataset else meta.with_suffix(DATA))
        size = members.size(data) - int(_number(fields, "core:trailing_bytes") or 0)
        headers = _headers(fields, captures, channels * dtype.itemsize)
    except (
        sigmf.error.SigMFError,
        *_DAMAGE,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        RecursionError,
    ) as error:
        raise ValueError(f"{name} is not a readable SigMF recording: {error}") from None
    if size <= 0:
        raise ValueError(f"{name} is empty: it has metadata, but no samples")
    if len(members.metas) > 1:
        note(f"{name} holds {len(members.metas)} recordings; only {meta.stem} is read")
    if len(set(centres)) > 1:
        note(f"{name} was retuned as it ran; its first centre, {centres[0]:,.0f} Hz, is used")

    def pieces() -> Iterator[bytes]:
        with members.open(data) as file:
            for start, length in [*headers, (size, 0)]:
                yield from chunks(file, max(min(start, size) - file.tell(), 0))
                file.seek(min(start + length, size))

    def read() -> Chunks:
        try:
            yield from to_samples(pieces(), dtype, channels, name, note)
        except _DAMAGE as error:
            raise ValueError(f"{name} is cut or damaged: {error}") from None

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
