# SPDX-License-Identifier: GPL-3.0-or-later
"""IT++'s BCH decoder. It has no C interface, so a small one is compiled when it is needed."""

from __future__ import annotations

import ctypes
import functools
import os
import shlex
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from ..core.items import Array
from .libraries import Absent

SOURCE = """
#include <itpp/comm/bch.h>
#include <algorithm>

extern "C" void decode(int n, int errors, const char* received, int count, char* data)
{
    itpp::bvec in(count), out, valid;
    std::copy_n(received, count, in._data());
    itpp::BCH(n, errors, true).decode(in, out, valid);
    std::transform(out._data(), out._data() + out.size(), data, [](auto b) { return b.value(); });
}
"""


@functools.cache
def _library() -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        built = Path(folder, "itpp_bch.so")
        command = shlex.split(os.environ.get("CXX", "c++"))
        command += ["-O2", "-shared", "-fPIC", "-xc++", "-", "-o", str(built), "-litpp"]
        try:
            subprocess.run(command, input=SOURCE.encode(), capture_output=True, check=True)
            return ctypes.CDLL(str(built))
        except (OSError, subprocess.CalledProcessError) as error:
            raise Absent("needs a C++ compiler and IT++; Debian has it in libitpp-dev") from error


def decode_bch(n: int, k: int, errors: int, received: Array) -> Array:
    """Systematic words, one bit per byte. Raises `Absent` without IT++."""
    data = np.empty(received.size // n * k, np.uint8)
    _library().decode(n, errors, received.ctypes, received.size, data.ctypes)
    return data
