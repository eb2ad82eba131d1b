# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports a library that some systems have only in too old a version."""

from __future__ import annotations

import importlib
import re
from typing import Any

LOWEST = {
    "charset_normalizer": "2.0",  # from_bytes
    "sigmf": "1.10",  # compressed archives
    "soundfile": "0.11",  # LibsndfileError
}


def _numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


def library(name: str, remedy: str = "install that with pip or conda") -> Any:
    needed = f"this needs the library {name}, {LOWEST[name]} or later"
    try:
        module = importlib.import_module(name)
    except ImportError as error:
        raise ValueError(f"{needed}, but: {error}; {remedy}") from None
    if _numbers(module.__version__) < _numbers(LOWEST[name]):
        raise ValueError(f"{needed}, not {module.__version__}; {remedy}")
    return module
