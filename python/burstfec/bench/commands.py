# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures a whole command, in a process of its own."""

from __future__ import annotations

import os
import subprocess
import sys
from typing import NamedTuple

# A child's own rusage starts from its parent's size, so it reads its peak itself.
_SCRIPT = (
    "import sys, time; from gnuradio.burstfec.cli import main; assert main(sys.argv[1:]) == 0; "
    "print(time.process_time(), open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
)


class CommandCost(NamedTuple):
    seconds: float
    """Of CPU, in all threads and with Python's start."""
    megabytes: float
    """At the peak."""
    lines: list[str]
    """What it printed."""


def cost_of(*arguments: str) -> CommandCost:
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", _SCRIPT, *arguments]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, check=True)
    *lines, last = done.stdout.splitlines()
    seconds, kibibytes = map(float, last.split())
    return CommandCost(seconds, kibibytes * 1024 / 1e6, lines)
