# SPDX-License-Identifier: GPL-3.0-or-later
"""Kinds of file that their first bytes give away, so that no reader takes them for raw data."""

from __future__ import annotations

import re
from typing import NamedTuple


class FileKind(NamedTuple):
    name: str
    what: str
    """Completes "the file is ..."."""
    remedy: str
    """What to do with it, where a reader cannot take it."""

    def __str__(self) -> str:
        return f"{self.what} ({self.remedy})"


_AUDIO = "save it as WAV or FLAC"
_SIGNATURES = {
    rb"(RIFF|RF64|BW64)": FileKind("wav", "a WAV file", "it holds samples"),
    rb"fLaC": FileKind("flac", "a FLAC file", "it holds samples"),
    rb"OggS\0": FileKind("ogg", "an Ogg file", _AUDIO),
    rb"ID3[\2-\4]\0": FileKind("mp3", "an MP3 file", _AUDIO),
    rb"\x1f\x8b\x08": FileKind("gzip", "gzip-compressed", "unpack it"),
    rb"\xfd7zXZ": FileKind("xz", "xz-compressed", "unpack it"),
    rb"BZh[1-9]1AY&SY": FileKind("bzip2", "bzip2-compressed", "unpack it"),
    rb"\x28\xb5\x2f\xfd": FileKind("zstd", "Zstandard-compressed", "unpack it"),
    rb"7z\xbc\xaf\x27\x1c": FileKind("7z", "a 7-Zip archive", "unpack it"),
    rb"PK\x03\x04": FileKind("zip", "a zip file or a workbook", "unpack it, or save it as CSV"),
    rb".{257}ustar[\0 ]": FileKind("tar", "a tar archive", "unpack it"),
    rb"\xd0\xcf\x11\xe0": FileKind("xls", "a workbook", "save it as CSV"),
    rb"\x93NUMPY": FileKind("npy", "a NumPy file", "write the array with tofile"),
    rb"MATLAB \d\.\d MAT-file": FileKind("mat", "a MATLAB file", "write the array with fwrite"),
    rb"\x89HDF\r\n": FileKind("hdf5", "an HDF5 file", "write the array with tofile"),
    rb"BFEC": FileKind("protected", "from burstfec encode", "use burstfec decode"),
}


def identify(start: bytes) -> FileKind | None:
    """The kind of the file that begins with `start`, if it has a signature.

    >>> print(identify(b"BFEC..."))
    from burstfec encode (use burstfec decode)
    """
    for signature, kind in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return kind
    return None
