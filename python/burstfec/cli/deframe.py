# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec deframe."""

from __future__ import annotations

import argparse
import json
import os
import signal
import sys
import time
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
from gnuradio import gr

from ..core.items import Array
from ..files.demodulated import FORMATS, read_soft
from ..files.output import reading
from ..runtime import flowgraphs
from ..standards.blocks import IN, deframer
from ..standards.catalog import STANDARDS, standard
from ..standards.framing.formats import Aligned
from ..standards.framing.standard import Standard
from .common import DONE, NOT_RECOVERED, WRONG_USE, Commands, add_command

PIECE = 1 << 18
MOST_QUEUED = 1000


def register(commands: Commands) -> None:
    parser = add_command(commands, "deframe", run, "rds bits.u8 --set burst=1 --json")
    parser.add_argument(
        "standard", metavar="STANDARD", help=f"{', '.join(STANDARDS)}, or your own .py file"
    )
    parser.add_argument("file", metavar="FILE", help="demodulated bits, or - for standard input")
    keys = (
        f"{name}: {', '.join(each.settings)}" for name, each in STANDARDS.items() if each.settings
    )
    parser.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="; ".join(keys)
    )
    parser.add_argument(
        "--format",
        choices=FORMATS,
        help="; ".join(f"{name}: {what}" for name, what in FORMATS.items()),
    )


def run(options: argparse.Namespace) -> int:
    """Find and decode the frames of a radio standard. Prints one line per frame."""
    settings: dict[str, Any] = dict(map(_split_setting, options.set))
    chosen = standard(options.standard)
    chosen._with(settings)
    block = deframer(chosen, soft=True, **settings)
    counts: Counter[str] = Counter()

    def show(metadata: dict[str, Any], data: bytes) -> None:
        pos, status = metadata.pop("pos"), metadata.pop("status")
        counts[status] += 1
        digits = None if status == "failed" else data.hex()
        details = dict(sorted(metadata.items()))
        if options.json:
            line = json.dumps({"pos": pos, "status": status, "hex": digits, **details})
        else:
            notes = " ".join(f"{key}={value}" for key, value in details.items() if value)
            line = f"{pos:>9} {status:<9} {digits or '-'}  {notes}".rstrip()
        print(line, flush=True)

    name = "standard input" if options.file == "-" else options.file
    with reading(options.file) as file:
        printer = flowgraphs.PduCallback(show)
        chunks = read_soft(file, name, options.format, _remark)
        source = flowgraphs.ChunkSource(_paced(chunks, printer), np.float32)
        graph = gr.top_block()
        graph.connect(source, block)
        graph.msg_connect(block, "out", printer, "in")
        # A block may be stuck on a pipe, and would then crash Python's orderly exit.
        try:
            flowgraphs.run(graph, source, printer)
        except KeyboardInterrupt:
            _remark("interrupted")
            os._exit(128 + signal.SIGINT)
        except BrokenPipeError:
            os._exit(128 + signal.SIGPIPE)
        except OSError as error:
            _remark(error.strerror or str(error))
            os._exit(WRONG_USE)
    tally = ", ".join(f"{counts[status]} {status}" for status in ("clean", "corrected", "failed"))
    delivered = counts["clean"] + counts["corrected"]
    if counts:
        print(tally, file=sys.stderr)
    if not delivered:
        _remark(f"no {chosen.name} frame was decoded{_advice(chosen, settings)}")
    return DONE if delivered else NOT_RECOVERED


def _paced(chunks: Iterator[Array], printer: flowgraphs.PduCallback) -> Iterator[Array]:
    """Message queues have no limit, so the input must wait for a slow reader of the output."""
    for chunk in chunks:
        for start in range(0, len(chunk), PIECE):
            while printer.to_basic_block().nmsgs(IN) > MOST_QUEUED and not printer.error:
                time.sleep(0.01)
            yield chunk[start : start + PIECE]


def _advice(chosen: Standard, given: dict[str, Any]) -> str:
    if isinstance(description := chosen._with(given), Aligned):
        return (
            f"; the input must be whole blocks of {description.length} values from its very start, "
            "with positive for 1"
        )
    used = {key: given.get(key, setting.default) for key, setting in chosen.settings.items()}
    shown = (f"{key}={'auto' if value is None else value}".lower() for key, value in used.items())
    return f" with {' '.join(shown)}; --set changes these" if used else ""


def _remark(text: str) -> None:
    print(f"burstfec: {text}", file=sys.stderr)


def _split_setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"--set takes KEY=VALUE, not {text!r}")
    return key.strip().lower(), value
