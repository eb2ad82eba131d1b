# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec tables."""

from __future__ import annotations

import argparse
from typing import Any

from ..burstfec_python import conv
from ..core.codes import Code
from ..core.items import Array
from ..tables.correction import CorrectionTable
from ..tables.inverse import ConvTables
from .common import DONE, Commands, add_command, print_json, print_table


def register(commands: Commands) -> None:
    parser = add_command(commands, "tables", tables, '"conv(polys=[3, 7], decoder=fractional)"')
    parser.add_argument("spec", metavar="SPEC", help="a conv code that has an inverse")


def _rows(matrix: Array) -> list[str]:
    return ["".join(map(str, row)) for row in matrix]


def tables(options: argparse.Namespace) -> int:
    """Show the tables of a convolutional code. For a table decoder, also count its failures."""
    spec = Code(options.spec).spec
    found = ConvTables(spec)
    report: dict[str, Any] = {
        "spec": spec,
        "window": found.window,
        "encoding": _rows(found.encoding),
        "decoding": _rows(found.decoding),
        "g_masks": _rows(found.g_masks),
    }
    if conv.Inspection(spec).has_table:
        table = CorrectionTable(spec)
        report["entries"] = len(table.weight)
        report["filled"] = int((table.weight >= 0).sum())
        report["ties"] = int(table.tie.sum())
        report["failures"] = table.failures()
    if options.json:
        print_json(report)
        return DONE
    rows = zip(report["encoding"], report["decoding"], strict=True)
    cells = [(str(bit), *pair) for bit, pair in enumerate(rows)]
    print_table(("input bit ", "encoding", "decoding"), cells, spec)
    print(f"\nThe window is {found.window} blocks. g-masks: {', '.join(report['g_masks'])}")
    if "entries" in report:
        print(
            "Correction table: {entries} entries, {filled} filled, {ties} tied.\n".format(**report)
        )
        counts = [(str(errors), str(count)) for errors, count in enumerate(report["failures"])]
        print_table(("errors ", "patterns corrected wrongly "), counts[1:])
    return DONE
