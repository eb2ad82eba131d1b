# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF recordings. The library reads and writes the metadata; the samples are streamed."""

from __future__ import annotations

import hashlib
import json
import re
import shlex
import sys
import tarfile
import tempfile
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..burstfec_python import VERSION
from ..core.items import Array
from ..files.output import check_free, writing
from ..files.protected import chunks
from .raw import Note, to_bytes, to_samples

ARCHIVE, META, DATA = ".sigmf", ".sigmf-meta", ".sigmf-data"
SPS_KEY = "burstfec:samples_per_symbol"
_LARGEST_META = 1 << 26


def is_sigmf(name: str) -> bool:
    return name.endswith((ARCHIVE, META, DATA))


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
    name: str, samples: Iterable[Array], *, sps: int, rate: float, freq: float | None, force: bool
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
    recording.add_capture(0, {} if freq is None else {"core:frequency": freq})
    path = Path(name)

    def store(target: BinaryIO) -> None:
        digest = hashlib.sha512()
        for chunk in samples:
            target.write(data := to_bytes(chunk, "cf32"))
            digest.update(data)
        recording.set_global_field("core:sha512", digest.hexdigest())

    if path.suffix == ARCHIVE:
        with writing(name, force=force) as archive, tempfile.TemporaryDirectory() as folder:
            data_path = Path(folder, path.stem + DATA)
            with open(data_path, "wb") as data_file:
                store(data_file)
            recording.set_data_file(data_path, skip_checksum=True)
            recording.archive(name=path.name, fileobj=archive)
        return
    check_free(path.with_suffix(DATA), force=force)
    with (
        writing(str(path.with_suffix(META)), force=force) as meta,
        writing(str(path.with_suffix(DATA)), force=force) as target,
    ):
        store(target)
        meta.write(recording.dumps().encode() + b"\n")


class SigmfRecording:
    def __init__(self, name: str, note: Note) -> None:
        sigmf, path = _library(), Path(name)
        self._name, self._note = name, note
        self._offset, self._size = 0, None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                recording = (
                    self._open_archive(sigmf, path)
                    if path.suffix == ARCHIVE
                    else self._open_pair(sigmf, path)
                )
                fields = recording.get_global_info()
        except (
            sigmf.error.SigMFError,
            tarfile.TarError,
            ValueError,
            LookupError,
            TypeError,
            AttributeError,
        ) as error:
            raise ValueError(f"{name} is not a readable SigMF recording: {error}") from None
        self._dtype = self._rails(fields)
        self.sps = fields.get(SPS_KEY)
        if not isinstance(self.sps, int | float | None):
            raise ValueError(f"{name}: {SPS_KEY} must be a number, not {self.sps!r}")

    def _open_pair(self, sigmf: Any, path: Path) -> Any:
        meta = path.with_suffix(META)
        if meta.stat().st_size > _LARGEST_META:
            raise ValueError(f"its metadata is over {_LARGEST_META:,} bytes")
        metadata = json.loads(meta.read_bytes())
        recording = sigmf.SigMFFile(metadata=metadata)
        found = sigmf.sigmffile.get_dataset_filename_from_metadata(meta, metadata)
        self._path = Path(found or path.with_suffix(DATA))
        captures = recording.get_captures()
        self._offset = int(captures[0].get("core:header_bytes", 0)) if captures else 0
        return recording

    def _open_archive(self, sigmf: Any, path: Path) -> Any:
        path.stat()
        recording = sigmf.fromarchive(path, skip_checksum=True)
        self._path, self._offset, self._size = (
            path,
            recording.data_offset,
            recording.data_size_bytes,
        )
        return recording

    def _rails(self, fields: dict[str, Any]) -> np.dtype[np.generic]:
        datatype = fields.get("core:datatype")
        parts = re.fullmatch(r"c(f32|f64|[iu](?:8|16|32))(?:_(le|be))?", str(datatype))
        if not parts:
            raise ValueError(f"{self._name} holds {datatype} samples; the link needs complex ones")
        if fields.get("core:num_channels", 1) != 1:
            raise ValueError(f"{self._name} holds several channels; the link needs one")
        order = ">" if parts[2] == "be" else "<"
        return np.dtype(f"{order}{parts[1][0]}{int(parts[1][1:]) // 8}")

    def samples(self) -> Iterator[Array]:
        with open(self._path, "rb") as file:
            file.seek(self._offset)
            yield from to_samples(chunks(file, self._size), self._dtype, self._name, self._note)
