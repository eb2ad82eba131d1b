# SPDX-License-Identifier: GPL-3.0-or-later
"""The one door to the inside of a code, for the rest of the package. It is not public."""

from __future__ import annotations

from functools import lru_cache

from ..burstfec_python import Chain, Stage
from .codes import Code

__all__ = ["Chain", "Stage", "chain_of", "stages_of"]


def chain_of(code: str | Code) -> Chain:
    """The engine behind a spec or a `Code`."""
    return code._chain if isinstance(code, Code) else _parsed(code)  # noqa: SLF001


def stages_of(code: str | Code) -> list[Stage]:
    """The stages of a spec or a `Code`, in transmit order."""
    return chain_of(code).stages


# A chain builds its tables on first use, so those of recent specs are kept.
_parsed = lru_cache(maxsize=32)(Chain)
