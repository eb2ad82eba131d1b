# SPDX-License-Identifier: GPL-3.0-or-later
"""The BER meter's panel. Qt runs in a process of its own."""

import subprocess
import sys

PANEL = """
import numpy as np
from gnuradio import blocks, burstfec, gr
from PyQt5 import QtCore, QtWidgets

meter = burstfec.error_meter(["<i>$plain", "coded", "dead"])
try:
    meter.panel()
    raise SystemExit("a panel was made with no application")
except RuntimeError as error:
    assert "needs a QT GUI flowgraph" in str(error)
application = QtWidgets.QApplication(["test", "-platform", "offscreen"])
panel = meter.panel()
texts = lambda name: [cell.text() for cell in panel.cells[name]]
assert texts("coded") == ["coded", "-", "-", "0 of 0", "not locked"]
panel.grab()

model = "bursts(length=16, guard=9000, density=1)"
source = blocks.vector_source_b(np.random.default_rng(0).integers(0, 2, 65536).tolist())
spec = "conv(polys=[79, 109]) | matrix(rows=32, cols=32)"
rows = [burstfec.burst_channel_bb(model), burstfec.coded_channel(spec, model)]
graph = gr.top_block()
graph.connect(source, meter)
for port, block in enumerate([*rows, blocks.and_const_bb(0)], 1):
    graph.connect(source, block, (meter, port))
graph.run()
panel.refresh()
assert texts("<i>$plain")[3:] == ["112 of 65,536", "locked, delay 0"]
assert panel.cells["<i>$plain"][0].textFormat() == QtCore.Qt.PlainText
assert texts("coded")[1:3] == ["< 4.6e-04"] * 2
assert texts("dead")[1:] == ["no match", "-", "0 of 0", "not locked, 65,536 bits unmatched"]
assert [panel.cells[name][2].isEnabled() for name in ("coded", "dead")] == [True, False]
(rate, _), (no_rate, bound) = (
    [line.get_ydata()[-1] for line in panel.figure.axes[0].lines[at : at + 2]] for at in (0, 3)
)
assert panel.figure.axes[0].lines[-1].get_ydata()[-1] == 0.5
assert rate == 112 / 65536 and np.isnan(no_rate) and 4e-4 < bound < 5e-4

strips = [(name, step, len(places)) for name, step, places, _ in panel.map.strips]
assert strips == [
    ("<i>$plain", "after decoding", 16),
    ("coded", "on the channel", 16),
    ("coded", "after the deinterleaver", 16),
    ("coded", "after decoding", 0),
    ("dead", "after decoding", 0),
]
picture = panel.map.grab().toImage()
def marks(row):
    y = picture.height() * (2 * row + 1) // 10
    lit = [picture.pixelColor(x, y).name() == "#0072b2" for x in range(250, picture.width())]
    return np.count_nonzero(np.diff(np.r_[0, lit]) == 1)
assert (marks(1), marks(2), marks(3)) == (1, 16, 0), list(map(marks, range(5)))
panel.span.setCurrentIndex(3)
assert len(panel.map.strips[1].places) > 100

panel.hold.setChecked(True)
panel.reset_button.click()
assert texts("<i>$plain")[1:4] == ["-", "-", "0 of 0"] and len(panel.map.strips[0].places)
"""


def test_the_panel_shows_rates_bounds_and_the_map():
    done = subprocess.run(
        [sys.executable, "-c", PANEL], capture_output=True, text=True, timeout=200
    )
    assert done.returncode == 0, done.stderr
