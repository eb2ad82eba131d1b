# SPDX-License-Identifier: GPL-3.0-or-later
"""Advice as a web page, and as a flowgraph."""

from __future__ import annotations

import base64
from collections.abc import Iterable
from html import escape
from itertools import pairwise
from typing import Any

from ..analysis.description import Analysis
from ..burstfec_python import ChannelEngine
from ..core.structure import chain_of
from ..sim.plots import render
from .verdict import HEADINGS, Advice

STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; max-width: 68em; margin: 2em auto; padding: 0 1em;
       color: #222; background: #fff }
table { border-collapse: collapse; font-size: 90% }
th, td { padding: .3em .7em; border-bottom: 1px solid #ddd; text-align: left; white-space: nowrap }
.number { text-align: right }
td:last-child, pre { font-family: monospace; white-space: pre-wrap; user-select: all }
pre { background: #f3f3f3; padding: .8em }
img { max-width: 100% }
"""
BLOCK_SPACING = 280
FLOWGRAPH_BITS = 1_000_000
TALLY = """\
import numpy
sent = numpy.array(self.sent.data())
wrong = numpy.count_nonzero(numpy.array(self.received.data())[:len(sent)] != sent)
print(wrong, 'of', len(sent), 'bits wrong;', self.decoder.corrected_bits(), 'corrected')"""


def _tags(name: str, texts: Iterable[str]) -> list[str]:
    return [f"<{name}>{escape(text)}</{name}>" for text in texts]


def _row(name: str, cells: Iterable[str]) -> str:
    kinds = (' class="number"' * heading.endswith(" ") for heading in HEADINGS)
    inside = (f"<{name}{k}>{escape(c.strip())}</{name}>" for k, c in zip(kinds, cells, strict=True))
    return f"<tr>{''.join(inside)}</tr>"


def _image(figure: Any, description: str) -> str:
    data = base64.b64encode(render(figure, "png", dpi=130)).decode()
    return f'<img alt="{description}" src="data:image/png;base64,{data}">'


def page(advice: Advice, subject: str, analysis: Analysis | None) -> str:
    """One HTML file that needs no other."""
    title = [f"A code for {subject}"]
    parts = ['<!DOCTYPE html>\n<html lang="en">\n<meta charset="utf-8">', *_tags("title", title)]
    parts += [f"<style>{STYLE}</style>", *_tags("h1", title)]
    parts += [f"<p><strong>{escape(advice.reasons[0])}</strong></p>"]
    parts += _tags("pre", [advice.candidates[0].spec] if advice.helps else [])
    parts += _tags("p", advice.reasons[1:])
    if advice.candidates:
        parts += ["<h2>The trade-off</h2>", "<table>", _row("th", HEADINGS)]
        parts += [*(_row("td", cells) for cells in advice.rows()), "</table>"]
        key = (
            "Latency is in channel bits, and Mbit/s is decoding speed on one core. "
            "Intervals are at 95%; an arrow marks an upper bound, where no error was seen."
        )
        parts += [*_tags("p", [key]), _image(advice.plot(), "Errors against rate and latency")]
    if analysis is not None and analysis.models:
        trace = analysis.trace
        counts = f"{len(trace.positions):,} errors in {trace.bits:,} bits. The best model is:"
        parts += ["<h2>The link</h2>", *_tags("p", [*trace.notes, *analysis.notes, counts])]
        parts += _tags("pre", [analysis.models[0].spec])
        parts.append(_image(analysis.plot(), "Bursts and gaps of the trace and of the models"))
    return "\n".join([*parts, "</html>\n"])


def flowgraph(spec: str, channel: str) -> str:
    """For GNU Radio Companion: random bits through the code and the channel, with a count."""
    import yaml

    def placed(x: int, y: int, **parameters: object) -> dict[str, Any]:
        return {
            "parameters": {key: str(value) for key, value in parameters.items()},
            "states": {"coordinate": [x, y], "rotation": 0, "state": "enabled"},
        }

    source = {"type": "byte", "min": 0, "max": 2, "num_samps": FLOWGRAPH_BITS, "repeat": False}
    blocks = [
        ("spec", "variable_burstfec_spec", placed(240, 12, spec=spec)),
        ("tally", "snippet", placed(560, 12, section="main_after_stop", priority=0, code=TALLY)),
        ("source", "analog_random_source_x", placed(16, 164, **source)),
        ("sent", "blocks_vector_sink_x", placed(240, 292, type="byte")),
    ]
    symbols, kind = chain_of(spec).sends_symbols, "b"
    link = [("channel", "burstfec_burst_channel_bb", {"model": channel, "seed": 1})]
    if ChannelEngine(channel, 0).takes_samples:
        link, kind = [("channel", "burstfec_burst_channel_cc", link[0][2])], "c" if symbols else "f"
        if not symbols:
            bpsk = {
                "in_type": "byte",
                "out_type": "complex",
                "symbol_table": [-1, 1],
                "dimension": 1,
            }
            link.insert(0, ("bpsk", "digital_chunks_to_symbols_xx", bpsk))
            link.append(("soft", "blocks_complex_to_real", {}))
    chain: list[tuple[str, str, dict[str, Any]]] = [
        ("encoder", "burstfec_encoder", {"type": "c" if symbols else "b", "spec": "spec"}),
        *link,
        ("decoder", "burstfec_decoder", {"type": kind, "spec": "spec"}),
        ("received", "blocks_vector_sink_x", {"type": "byte"}),
    ]
    for place, (name, block, parameters) in enumerate(chain):
        blocks.append((name, block, placed(240 + BLOCK_SPACING * place, 180, **parameters)))
    row = ["source", *(name for name, _, _ in chain)]
    wires = [("source", "sent"), *pairwise(row)]
    options = {"generate_options": "no_gui", "output_language": "python", "run_options": "run"}
    document = {
        "options": placed(8, 8, id="advised_link", title="The advised code", **options),
        "blocks": [{"name": name, "id": kind, **rest} for name, kind, rest in blocks],
        "connections": [[start, "0", end, "0"] for start, end in wires],
        "metadata": {"file_format": 1},
    }
    return yaml.safe_dump(document, sort_keys=False)
