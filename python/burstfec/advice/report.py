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
from ..burstfec_python.link import NAMED_MODES
from ..core.structure import chain_of
from ..sim.plots import render
from .verdict import Advice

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
FLOWGRAPH_BITS, FLOWGRAPH_SAMPLES = 1_000_000, 750_000
_Block = tuple[str, str, dict[str, Any]]
"""Its name, its id, and its parameters or all that GRC keeps of it."""
TALLY = """\
import numpy
sent = numpy.array(self.sent.data())
wrong = numpy.count_nonzero(numpy.array(self.received.data())[:len(sent)] != sent)
print(wrong, 'of', len(sent), 'bits wrong;', self.decoder.corrected_bits(), 'corrected')"""


def _tags(name: str, texts: Iterable[str]) -> list[str]:
    return [f"<{name}>{escape(text)}</{name}>" for text in texts]


def _row(name: str, cells: Iterable[str], headings: list[str]) -> str:
    kinds = (' class="number"' * heading.endswith(" ") for heading in headings)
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
    parts += _tags("pre", [advice.use] if advice.use else [])
    parts += _tags("p", advice.reasons[1:])
    if advice.candidates:
        headings = advice.headings()
        parts += ["<h2>The trade-off</h2>", "<table>", _row("th", headings, headings)]
        parts += [*(_row("td", cells, headings) for cells in advice.rows()), "</table>"]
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


def _placed(x: int, y: int, **parameters: object) -> dict[str, Any]:
    return {
        "parameters": {key: str(value) for key, value in parameters.items()},
        "states": {"coordinate": [x, y], "rotation": 0, "state": "enabled"},
    }


def _in_a_row(row: list[_Block], x: int) -> tuple[list[_Block], list[list[str]]]:
    """Blocks with their places, and the wires between them."""
    blocks = [
        (name, kind, _placed(x + BLOCK_SPACING * place, 180, **parameters))
        for place, (name, kind, parameters) in enumerate(row)
    ]
    return blocks, [[start[0], "0", end[0], "0"] for start, end in pairwise(row)]


def flowgraph(advice: Advice) -> str:
    """For GNU Radio Companion: data through the winner and a model of the link, with a count."""
    import yaml

    spec = advice.candidates[0].spec
    if advice.snr_db is None:
        assert advice.channel is not None
        code, (blocks, wires) = TALLY, _coded_bits(spec, advice.channel)
    else:
        code, (blocks, wires) = "print(self.meter.summary())", _link(spec, advice.snr_db)
    tally = _placed(560, 12, section="main_after_stop", priority=0, code=code)
    options = {"generate_options": "no_gui", "output_language": "python", "run_options": "run"}
    blocks.append(("tally", "snippet", tally))
    document = {
        "options": _placed(8, 8, id="advised_link", title="The advised code", **options),
        "blocks": [{"name": name, "id": kind, **rest} for name, kind, rest in blocks],
        "connections": wires,
        "metadata": {"file_format": 1},
    }
    return yaml.safe_dump(document, sort_keys=False)


def _link(name: str, snr_db: float) -> tuple[list[_Block], list[list[str]]]:
    code = {} if name in NAMED_MODES else {"spec": name}
    mode = "custom" if code else name
    # The model's figure is for each sample, and a symbol has four.
    noise = f"awgn(snr_db={snr_db - 6:.1f})"
    row: list[_Block] = [
        (
            "sender",
            "burstfec_link_transmitter",
            {"source": "pattern", "mode": mode, "level": 1, **code},
        ),
        ("head", "blocks_head", {"type": "complex", "num_items": FLOWGRAPH_SAMPLES}),
        ("channel", "burstfec_burst_channel_cc", {"model": noise, "seed": 1}),
        ("receiver", "burstfec_link_rx", {**code}),
        ("meter", "burstfec_link_meter", {}),
    ]
    blocks, wires = _in_a_row(row, 16)
    return blocks, [*wires[:-1], ["receiver", "status", "meter", "in"]]


def _coded_bits(spec: str, channel: str) -> tuple[list[_Block], list[list[str]]]:
    source = {"type": "byte", "min": 0, "max": 2, "num_samps": FLOWGRAPH_BITS, "repeat": False}
    blocks = [
        ("spec", "variable_burstfec_spec", _placed(240, 12, spec=spec)),
        ("source", "analog_random_source_x", _placed(16, 164, **source)),
        ("sent", "blocks_vector_sink_x", _placed(240, 292, type="byte")),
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
    chain: list[_Block] = [
        ("encoder", "burstfec_encoder", {"type": "c" if symbols else "b", "spec": "spec"}),
        *link,
        ("decoder", "burstfec_decoder", {"type": kind, "spec": "spec"}),
        ("received", "blocks_vector_sink_x", {"type": "byte"}),
    ]
    row, wires = _in_a_row(chain, 240)
    return blocks + row, [["source", "0", "sent", "0"], ["source", "0", "encoder", "0"], *wires]
