# SPDX-License-Identifier: GPL-3.0-or-later
"""The BER meter with its panel open. The speed is for each code, and includes reading the files."""

from __future__ import annotations

import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr

from ...core.channels import channel
from ...core.items import Array
from ...lab.meter import error_meter
from ..measure import BUFFER_ITEMS, Bench, Row, Speed, require

BURSTS = "bursts(length=40, guard=2000, jitter=2000)"
# Enough for the panel to be drawn many times, and for the first search to matter little.
BITS, QUICK_BITS = 1 << 28, 1 << 26


def run(bench: Bench) -> Iterator[Row]:
    from PyQt5 import QtCore, QtWidgets

    # With no screen, Qt remarks on each change of size.
    QtCore.qInstallMessageHandler(lambda *remark: None)
    application = QtWidgets.QApplication.instance() or QtWidgets.QApplication(
        ["bench", "-platform", "offscreen"]
    )
    passes = (QUICK_BITS if bench.quick else BITS) // bench.bits
    random = bench.random_bits(bench.bits)
    letters = np.unpackbits(bench.rng.integers(ord("a"), ord("z"), bench.bits // 8, np.uint8))
    for case, sent, model, codes, packed in (
        ("1 code", random, BURSTS, 1, False),
        ("4 codes", random, BURSTS, 4, False),
        ("4 codes, packed", random, BURSTS, 4, True),
        ("1 code, 30% of errors", random, "bsc(p=0.3)", 1, False),
        ("1 code, letters for data", letters, BURSTS, 1, False),
        ("1 code, no lock", random, "bsc(p=0.5)", 1, False),
    ):
        decoded = channel(model).apply(sent)
        meter = error_meter([f"code {number}" for number in range(codes)], packed)
        panel = meter.panel()
        panel.show()
        application.processEvents()
        streams = [np.packbits(bits) if packed else bits for bits in (sent, *[decoded] * codes)]
        seconds = _seconds(meter, streams, passes)
        panel.close()
        panel.deleteLater()
        errors = 0 if case.endswith("no lock") else passes * np.count_nonzero(sent != decoded)
        require(
            all(abs(each["errors"] - errors) <= errors / 1000 for each in meter.readings().values())
        )
        yield Row(case, Speed.of(passes * len(sent), seconds), note="for each code, panel open")


def _seconds(meter: error_meter, streams: list[Array], passes: int) -> float:
    from PyQt5 import QtCore

    graph = gr.top_block()
    with tempfile.TemporaryDirectory() as folder:
        for port, items in enumerate(streams):
            items.tofile(path := Path(folder, str(port)))
            source = blocks.file_source(1, str(path), True)
            head = blocks.head(1, passes * len(items))
            for block in (source, head):
                block.set_min_output_buffer(BUFFER_ITEMS)
            graph.connect(source, head, (meter, port))
        running, events = threading.Thread(target=graph.run), QtCore.QEventLoop()
        start = time.process_time()
        running.start()
        while running.is_alive():
            QtCore.QTimer.singleShot(50, events.quit)
            events.exec_()
        return time.process_time() - start
