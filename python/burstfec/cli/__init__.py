# SPDX-License-Identifier: GPL-3.0-or-later
"""The burstfec command. Each module here adds its commands with `register`."""

from __future__ import annotations

import argparse
import importlib
import os
import pkgutil
import signal
import sys
from collections.abc import Sequence

from ..burstfec_python import VERSION
from ..files.protected import NotRecovered
from . import interrupts
from .common import NOT_RECOVERED, WRONG_USE


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="burstfec",
        description="Burst-error-correcting codes for GNU Radio.",
        epilog="example: burstfec demo. Exit status: 0 done, 1 not recovered, 2 wrong use.",
    )
    parser.add_argument("--version", action="version", version=f"gr-burstfec {VERSION}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for entry in pkgutil.iter_modules(__path__):
        module = importlib.import_module(f".{entry.name}", __name__)
        if hasattr(module, "register"):
            module.register(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(argv)
    try:
        with interrupts.raised():
            status: int = options.run(options)
        sys.stdout.flush()
        return status
    except NotRecovered as error:
        return _fail(str(error), NOT_RECOVERED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        return _fail(f"{place}{error.strerror or error}", WRONG_USE)
    except ValueError as error:
        return _fail(str(error), WRONG_USE)
    except MemoryError:
        return _fail("there is not enough memory for that", WRONG_USE)
    except KeyboardInterrupt:
        return _fail("interrupted", 128 + signal.SIGINT)


def _fail(message: str, status: int) -> int:
    interrupts.remark(message)
    return status
