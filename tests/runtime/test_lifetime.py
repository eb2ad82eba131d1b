# SPDX-License-Identifier: GPL-3.0-or-later
"""A block lives as long as a flowgraph uses it, and no longer."""

import gc
import weakref
from pathlib import Path

import pytest
from gnuradio import blocks, burstfec, gr

MAKERS = {
    "deframer": (lambda: burstfec.deframer("ccsds", soft=True), gr.sizeof_float),
    "link_rx": (burstfec.link_rx, gr.sizeof_gr_complex),
}


def resident_megabytes():
    gc.collect()
    return int(Path("/proc/self/statm").read_text().split()[1]) * 4096 / 1e6


def mapped_buffers():
    """Their pages count as resident only once they are used, so they are counted too."""
    gc.collect()
    return sum(" rw-s " in line for line in Path("/proc/self/maps").read_text().splitlines())


def run_and_drop(make, item_size):
    graph, block = gr.top_block(), make()
    graph.connect(blocks.null_source(item_size), blocks.head(item_size, 100), block)
    graph.start()
    graph.stop()
    graph.wait()
    return weakref.ref(block)


@pytest.mark.unsanitized
@pytest.mark.parametrize("name", MAKERS)
def test_a_thousand_blocks_leave_memory_flat(name):
    for _ in range(50):
        run_and_drop(*MAKERS[name])
    before, buffers = resident_megabytes(), mapped_buffers()
    dropped = [run_and_drop(*MAKERS[name]) for _ in range(500)]
    MAKERS[name][0]()
    # One block's buffers alone are 2 MB.
    assert resident_megabytes() - before < 20
    assert mapped_buffers() <= buffers
    assert not any(block() for block in dropped)


def test_a_python_block_that_only_a_flowgraph_holds_stays():
    make, item_size = MAKERS["deframer"]
    graph, block = gr.top_block(), make()
    graph.connect(blocks.null_source(item_size), blocks.head(item_size, 100), block)
    held = weakref.ref(block)
    del block
    make()
    gc.collect()
    assert held()
