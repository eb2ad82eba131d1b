# SPDX-License-Identifier: GPL-3.0-or-later
"""Phil Karn's libfec, which the Reed-Solomon tests compare with."""

import ctypes
import weakref

import numpy as np
from gnuradio.burstfec.bench.libraries import load_library


class ReedSolomon:
    """Its general codec, for symbols of any width. Raises `Absent` without the library."""

    def __init__(self, n, k, field, first_root, root_step=1):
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

    def encode(self, information):
        word = np.concatenate([information, np.zeros(self._checks)]).astype(np.uintc)
        self._library.encode_rs_int(self._codec, word.ctypes, word[-self._checks :].ctypes)
        return word

    def decode(self, received, erased=()):
        """The word that libfec makes of it, or None if it gives up."""
        word = received.astype(np.uintc)
        places = (ctypes.c_int * self._checks)(*erased)
        count = self._library.decode_rs_int(self._codec, word.ctypes, places, len(erased))
        return word if count >= 0 else None
