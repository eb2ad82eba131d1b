# SPDX-License-Identifier: GPL-3.0-or-later
"""Interleavers on arrays of any type."""

from __future__ import annotations

import numpy as np

from ..burstfec_python import item_interleaver
from .codes import Code
from .items import Array, Items, one_dimensional, run_frame, spec_text


def interleave(spec: str | Code, items: Items) -> Array:
    """Interleaves one frame of any numbers. The spec's `unit` counts items.

    >>> interleave("matrix(rows=2, cols=3)", [1.0, 2.0, 3.0, 4.0, 5.0])
    array([1., 4., 2., 5., 3., 0.])
    """
    return _reorder(spec, items, forward=True)


def deinterleave(spec: str | Code, items: Items) -> Array:
    """Undoes `interleave`. Fill comes back as trailing zeros."""
    return _reorder(spec, items, forward=False)


def _reorder(spec: str | Code, items: Items, *, forward: bool) -> Array:
    array = np.ascontiguousarray(one_dimensional(items))
    engine = item_interleaver(spec_text(spec), array.itemsize, forward)
    output = run_frame(engine, array, array.dtype)
    if engine.findings.failed_words:
        raise ValueError(f"this interleaver never sends a frame of {len(array)} items")
    return output
