# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC definitions that hand our codes to gr-fec's own blocks."""

from __future__ import annotations

from .format import File, dump, field, menu, spec_field, switch

NOTES = [
    "Give this variable's id to gr-fec's FEC Extended, Tagged or Async blocks, or to its BER Curve "
    "Gen. with a Parallelism of 1 and one object for each Es/N0.",
    "Every frame has exactly Frame Bits. The packed Async blocks also need Pad to Bytes. Leave "
    "their Puncture Pattern at 11, and put a puncture stage in the spec instead.",
]


def files() -> list[File]:
    return [definition("encoder"), definition("decoder")]


def definition(role: str) -> File:
    one = f"burstfec.fec_{role}(${{spec}}, ${{framebits}}, ${{pad}})"
    lines = [
        "% if int(ndim) == 0:",
        f"self.${{id}} = ${{id}} = {one}",
        "% elif int(ndim) == 1:",
        f"self.${{id}} = ${{id}} = [{one} for _ in range(${{dim1}})]",
        "% else:",
        f"self.${{id}} = ${{id}} = [[{one} for _ in range(${{dim2}})] for _ in range(${{dim1}})]",
        "% endif",
    ]
    dimensions = [
        field(f"dim{n}", f"Dimension {n}", "int", "1", hide=hidden_below(n)) for n in (1, 2)
    ]
    content = {
        "id": f"variable_burstfec_{role}_def",
        "label": f"Burst {role.title()} Definition",
        "category": "More blocks/FEC API",
        "flags": ["show_id", "python"],
        "parameters": [
            spec_field(),
            field("framebits", "Frame Bits", "int", "2048"),
            switch("pad", "Pad to Bytes", hide="part"),
            menu("ndim", "Parallelism", {count: count for count in "012"}),
            *dimensions,
        ],
        "value": f"${{ burstfec.fec_{role}(spec, framebits, pad) }}",
        "templates": {"imports": "from gnuradio import burstfec", "var_make": "\n".join(lines)},
    }
    return dump(content, NOTES)


def hidden_below(dimension: int) -> str:
    return f"${{ 'none' if int(ndim) >= {dimension} else 'all' }}"
