# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns what users pass into arrays that the engines can read."""

from __future__ import annotations

import operator
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..burstfec_python import Engine, ItemFormat

Array = NDArray[Any]
Items = Union[bytes, bytearray, memoryview, ArrayLike]  # noqa: UP007

DTYPES: dict[ItemFormat, type[np.generic]] = {
    ItemFormat.BITS: np.uint8,
    ItemFormat.BYTES: np.uint8,
    ItemFormat.SOFT: np.float32,
    ItemFormat.SYMBOLS: np.complex64,
}


def not_bits(array: Array) -> ValueError:
    """The error for an array that should hold only 0 and 1."""
    index = int(np.flatnonzero((array != 0) & (array != 1))[0])
    advice = (
        "soft values must be floats, and only a decoder takes them"
        if array.min() < 0 or array.dtype.kind == "f"
        else "pass packed data as bytes, or unpack it with numpy.unpackbits"
    )
    return ValueError(f"bits must be 0 or 1, but item {index} is {array[index]}; {advice}")


def one_dimensional(items: Items) -> Array:
    if isinstance(items, bytes | bytearray):
        return np.frombuffer(items, np.uint8)
    array = np.asarray(items)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"expected bytes or an array of numbers, not {type(items).__name__}")
    if array.ndim != 1:
        raise ValueError(f"expected a one-dimensional array, not one of shape {array.shape}")
    return array


def is_packed(items: Items) -> bool:
    return isinstance(items, bytes | bytearray) or (
        isinstance(items, memoryview) and items.format == "B"
    )


def classify(items: Items, *, soft_allowed: bool) -> tuple[ItemFormat, Array]:
    """The format of `items`, and a contiguous array of them.

    uint8 arrays are not searched for values above 1: the engines notice those for free.
    """
    array = one_dimensional(items)
    if is_packed(items):
        return ItemFormat.BYTES, np.ascontiguousarray(array)
    if array.dtype.kind == "c":
        return ItemFormat.SYMBOLS, _single_precision(array, np.complex64)
    if array.dtype.kind == "f" and soft_allowed:
        return ItemFormat.SOFT, _single_precision(array, np.float32)
    if array.dtype != np.uint8 and np.any((array != 0) & (array != 1)):
        raise not_bits(array)
    return ItemFormat.BITS, np.ascontiguousarray(array, np.uint8)


def _single_precision(array: Array, dtype: type[np.generic]) -> Array:
    """Any scale is legal, so doubles must not vanish or overflow in the cast."""
    if array.dtype.itemsize > np.dtype(dtype).itemsize:
        peak = np.abs(array).max(initial=0, where=np.isfinite(array))
        if peak > 0 and not 1e-15 < peak < 1e15:
            array = array / peak
    return np.ascontiguousarray(array, dtype)


def run_frame(engine: Engine, array: Array, dtype: Any) -> Array:
    """The output of `engine` for one whole frame."""
    output = np.empty(engine.output_length(len(array)), dtype)
    engine.pump(array, True, output)
    if engine.findings.stray_values:
        raise not_bits(array)
    return output


def whole_number(value: int, name: str) -> int:
    number = operator.index(value)
    if not 0 <= number < 2**64:
        raise ValueError(f"{name} must be from 0 to 2**64 - 1, not {number}")
    return number


def spec_text(spec: object) -> str:
    """A spec given as text, or by an object that stands for one."""
    text = getattr(spec, "spec", spec)
    if not isinstance(text, str):
        raise TypeError(f"a spec is a string, not {type(spec).__name__}")
    # Lone surrogates, as from a badly encoded command line, cannot cross into C++.
    return text.encode(errors="replace").decode()
