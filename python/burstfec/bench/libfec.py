# SPDX-License-Identifier: GPL-3.0-or-later
"""Phil Karn's libfec, which the Reed-Solomon benchmarks and tests compare with."""

from __future__ import annotations

import ctypes
import weakref
from collections.abc import Sequence

import numpy as np

from ..core.items import Array
from .libraries import load_library


class ReedSolomon:
    """Its general codec, for symbols of any width. Raises `Absent` without the library."""

    def __init__(self, n: int, k: int, field: int, first_root: int, root_step: int = 1) -> None:
        self._library = load_library("fec", "libfec0")
        width = field.bit_length() - 1
        self._checks, pad = n - k, (1 << width) - 1 - n
        self._library.init_rs_int.restype = ctypes.c_void_p
        self._codec = ctypes.c_void_p(
            self._library.init_rs_int(width, field, first_root, root_step, n - k, pad)
        )
        if not self._codec:
            raise ValueError("libfec refuses this code")
        weakref.finalize(self, self._library.free_rs_int, self._codec)

    def encode(self, information: Array) -> Array:
        word: Array = np.concatenate([information, np.zeros(self._checks)]).astype(np.uintc)
        self._library.encode_rs_int(self._codec, word.ctypes, word[-self._checks :].ctypes)
        return word

    def decode(self, received: Array, erased: Sequence[int] = ()) -> Array | None:
        """The word that libfec makes of it, or None if it gives up."""
        word = received.astype(np.uintc)
        places = (ctypes.c_int * self._checks)(*erased)
        count = self._library.decode_rs_int(self._codec, word.ctypes, places, len(erased))
        return word if count >= 0 else None
