# SPDX-License-Identifier: GPL-3.0-or-later
"""The short hash by which a file is known on the air."""

from __future__ import annotations

import hashlib
from typing import BinaryIO

from .protected import chunks


def digest_of(file: BinaryIO) -> bytes:
    file.seek(0)
    digest = hashlib.sha256()
    for chunk in chunks(file):
        digest.update(chunk)
    return digest.digest()[:8]
