# SPDX-License-Identifier: GPL-3.0-or-later
"""An installed copy works away from the checkout, from Python, GRC and C++."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.helpers import ROOT


@pytest.mark.unsanitized
def test_a_private_prefix(tmp_path):
    prefix = tmp_path / "prefix"
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    environment |= {"HOME": str(tmp_path), "GRC_BLOCKS_PATH": ""}

    def run(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=False
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    # Installing as a component keeps the manifest of the user's own installation.
    run("cmake", "--install", ROOT / "build", "--prefix", prefix, "--component", "Unspecified")
    assert "intact" in run(prefix / "bin" / "burstfec", "demo")

    (package,) = prefix.glob("lib*/python*/*-packages/gnuradio/burstfec")
    environment |= json.loads(run(prefix / "bin" / "burstfec", "paths", "--json"))
    imported = run(sys.executable, "-c", "from gnuradio import burstfec; print(burstfec.__file__)")
    assert Path(imported.strip()).parent == package
    run("grcc", "-o", tmp_path, prefix / "share/gnuradio/examples/burstfec/file_over_bursts.grc")

    shutil.copytree(ROOT / "examples" / "cpp", tmp_path / "cpp")
    run("cmake", "-S", "cpp", "-B", "out", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "out")
    assert run(tmp_path / "out" / "protect") == "corrected: Bursts cannot touch this.\n"

    manifest = ROOT / "build" / "install_manifest_Unspecified.txt"
    run("cmake", f"-DMANIFEST={manifest}", "-P", ROOT / "cmake" / "uninstall.cmake")
    assert [path for path in prefix.rglob("*") if not path.is_dir()] == []
    assert list(prefix.rglob("*burstfec*")) == []
