# SPDX-License-Identifier: GPL-3.0-or-later
"""The one door to the inside of a code, for the rest of the package. It is not public."""

from __future__ import annotations

from functools import lru_cache

from ..burstfec_python import Chain, Stage, spec_values
from .codes import Code
from .registry import families

__all__ = ["Chain", "Stage", "chain_of", "stages_of"]


def chain_of(code: str | Code) -> Chain:
    """The engine behind a spec or a `Code`."""
    return code._chain if isinstance(code, Code) else _parsed(code)  # noqa: SLF001


def stages_of(code: str | Code) -> list[Stage]:
    """The stages of a spec or a `Code`, in transmit order."""
    return chain_of(code).stages


# A chain builds its tables on first use, so those of recent specs are kept.
_parsed = lru_cache(maxsize=32)(Chain)


def with_hard_decoders(code: Code) -> Code:
    """The same code with `soft=false` wherever that applies: the decoders of the papers."""
    classic = {each.name for each in families() if any(p.name == "soft" for p in each.parameters)}
    return Code(
        " | ".join(
            f"{stage.spec[:-1]}, soft=false)"
            if stage.family in classic and "soft" not in spec_values(stage.spec)
            else stage.spec
            for stage in stages_of(code)
        )
    )
