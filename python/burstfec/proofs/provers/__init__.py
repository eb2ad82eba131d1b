# SPDX-License-Identifier: GPL-3.0-or-later
"""Proofs for one stage. Each module names the families that it knows in `PROVERS`."""

from __future__ import annotations

import importlib
import pkgutil
from collections.abc import Callable
from functools import cache

from ...core.structure import Stage
from ..claims import Attempt, Claim

Prover = Callable[[Stage, Claim], Attempt]


@cache
def provers() -> dict[str, Prover]:
    modules = (
        importlib.import_module(f".{entry.name}", __name__)
        for entry in pkgutil.iter_modules(__path__)
    )
    return {name: prove for module in modules for name, prove in module.PROVERS.items()}
