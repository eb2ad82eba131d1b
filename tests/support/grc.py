# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio Companion without its window."""

import functools
import inspect
import os
import subprocess
import sys

from gnuradio import gr
from gnuradio.grc.core.Config import Config
from gnuradio.grc.core.platform import Platform

from tools.store_release import RELEASES, ROOT

EXAMPLES = ROOT / "examples"


def versions(*names):
    """The folder of these examples, and that of each release in which they were otherwise."""
    found = {}
    for folder in [EXAMPLES, *sorted(RELEASES.iterdir())]:
        paths = [folder / f"{name}.grc" for name in names]
        if folder == EXAMPLES or all(path.exists() for path in paths):
            found.setdefault(tuple(path.exists() and path.read_bytes() for path in paths), folder)
    return [folder for contents, folder in found.items() if all(contents)]


@functools.cache
def platform():
    # Releases after 3.10.5 ask for one argument more.
    newer = "install_prefix" in inspect.signature(Config).parameters
    loaded = Platform(
        name="test",
        prefs=gr.prefs(),
        version=gr.version(),
        version_parts=gr.version().split(".")[:3],
        **({"install_prefix": gr.prefix()} if newer else {}),
    )
    loaded.build_library()
    return loaded


def compile_with_grcc(paths, folder):
    """Compiles .grc files into `folder`, which also stands in for the user's home."""
    environment = {**os.environ, "HOME": str(folder), "QT_QPA_PLATFORM": "offscreen"}
    command = ["grcc", "-o", folder, *paths]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr


def run_example(path, folder, *arguments):
    compile_with_grcc([path], folder)
    command = [sys.executable, folder / f"{path.stem}.py", *arguments]
    return subprocess.run(
        command, cwd=folder, capture_output=True, text=True, timeout=120, check=True
    ).stdout


def new_block(key, **values):
    graph = platform().make_flow_graph()
    block = graph.new_block(key)
    for name, value in {"id": "tested", **values}.items():
        block.params[name].set_value(value)
    graph.rewrite()
    graph.validate()
    return block


def own_errors(block):
    """Errors other than those of ports that are not connected."""
    return [text for element, text in block.iter_error_messages() if not element.is_port]
