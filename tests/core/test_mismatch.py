# SPDX-License-Identifier: GPL-3.0-or-later
"""An extension that does not fit its Python or GNU Radio says what to do."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from gnuradio import burstfec
from support.helpers import ROOT

BUILT = Path(burstfec.burstfec_python.__file__)


def import_error(folder, name, content):
    package = folder / "gnuradio" / "burstfec"
    shutil.copytree(ROOT / "python" / "burstfec", package)
    if name:
        (package / name).write_bytes(content)
    done = subprocess.run(
        [sys.executable, "-c", "from gnuradio import burstfec"],
        env={**os.environ, "PYTHONPATH": str(folder)},
        capture_output=True,
        text=True,
    )
    return done.stderr.splitlines()[-1]


def test_another_python(tmp_path):
    message = import_error(tmp_path, "burstfec_python.cpython-38-x86_64-linux-gnu.so", b"")
    assert "built for Python 3.8" in message


def test_an_unbuilt_checkout(tmp_path):
    assert "./dev run" in import_error(tmp_path, None, b"")


@pytest.mark.parametrize(
    ("ours", "other", "advice"),
    [
        (b"libgnuradio-runtime.so.3.10", b"libgnuradio-runtime.so.3.99", "version of GNU Radio"),
        (b"__pybind11_internals_v", b"__pybind11_internals_w", "versions of pybind11"),
    ],
)
def test_an_extension_that_asks_for_another_version(tmp_path, ours, other, advice):
    assert advice in import_error(tmp_path, BUILT.name, BUILT.read_bytes().replace(ours, other))
