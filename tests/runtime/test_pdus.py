# SPDX-License-Identifier: GPL-3.0-or-later
import contextlib
import tracemalloc

import numpy as np
import pmt
import pytest
from gnuradio import burstfec
from gnuradio.burstfec.runtime import pdus
from support.helpers import pdu, through_pdu_block


@pytest.mark.parametrize(
    "message", [pmt.PMT_NIL, pmt.intern("text"), pdu(np.ones(3, np.float32)), pmt.cdr(pdu(b"bare"))]
)
def test_only_a_pdu_of_bytes_has_a_payload(message):
    with pytest.raises(ValueError, match="not a PDU of bytes"):
        pdus.payload_of(message)


@pytest.mark.parametrize("size", [1, 8, 1000])
def test_the_limit_bounds_real_memory(size, monkeypatch):
    monkeypatch.setattr(pdus, "QUEUE_LIMIT", 1 << 19)
    queue = pdus.PduQueue()
    tracemalloc.start()
    with contextlib.suppress(ValueError):
        for _ in range(1 << 19):
            queue.add(bytes(size))
    taken = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert 1 << 18 < taken <= 1 << 19
    while queue:
        queue.pop()
    assert queue.memory == 0


def test_a_cell_block_skips_pdus_while_too_many_wait(monkeypatch):
    monkeypatch.setattr(pdus, "QUEUE_LIMIT", 100_000)
    encoder = burstfec.cell_encoder()
    for _ in range(50):
        encoder.to_basic_block()._post(pmt.intern("in"), pdu(bytes(9000)))
    # The one in hand, and the ten that fit behind it.
    through_pdu_block(encoder, [], 11)
    assert encoder.bad_inputs() == 39
