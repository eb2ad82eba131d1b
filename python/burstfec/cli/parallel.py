# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags of every command that spreads its work."""

from __future__ import annotations

import argparse


def add_worker_flags(parser: argparse.ArgumentParser) -> None:
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers", type=int, metavar="N", help="local processes (default: one per core)"
    )
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="a Dask scheduler whose workers have gr-burstfec"
    )
