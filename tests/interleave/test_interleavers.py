# SPDX-License-Identifier: GPL-3.0-or-later
import time

import numpy as np
import pytest
from gnuradio import blocks, burstfec, dtv, gr
from hypothesis import given
from hypothesis import strategies as st
from support.helpers import (
    bits,
    flipped,
    random_bits,
    run_graph,
    stream,
    tag,
    tags_of,
    text,
    vectors,
)

SPECS = [
    "matrix(rows=4, cols=7)",
    "matrix(rows=300, cols=3, unit=3)",
    "matrix(rows=33, cols=47)",
    "forney(branches=5, step=2)",
    "ramsey(n1=3, n2=7, unit=2)",
    "matrix(rows=2, cols=5) | forney(branches=3, step=1, unit=3) | matrix(rows=4, cols=4)",
]


@pytest.mark.parametrize(
    "vector", vectors("convolutional")["interleavers"], ids=lambda v: v["spec"]
)
def test_known_answers(vector):
    spec, before, after = vector["spec"], bits(vector["input"]), bits(vector["output"])
    code = burstfec.code(spec)
    assert code.latency == vector["latency"]
    assert text(code.encode(before)) == vector["output"]
    assert text(code.decode(after).bits) == vector["input"]
    for make in (burstfec.encoder_bb, burstfec.interleaver):
        assert text(stream(before, make(spec))) == vector["output"]
    for make in (burstfec.decoder_bb, burstfec.deinterleaver):
        assert text(stream(after, make(spec))) == vector["input"]


@pytest.mark.parametrize("dtype", [np.uint8, np.int16, np.float32, np.complex64, np.complex128])
@given(rows=st.integers(1, 70), cols=st.integers(1, 70))
def test_matrix_is_written_by_rows_and_read_by_columns(dtype, rows, cols):
    items = (np.arange(2 * rows * cols) % 251).astype(dtype)
    expected = items.reshape(2, rows, cols).transpose(0, 2, 1).ravel()
    assert np.array_equal(burstfec.interleave(f"matrix(rows={rows}, cols={cols})", items), expected)


@pytest.mark.parametrize("spec", SPECS)
@pytest.mark.parametrize("dtype", [np.uint8, np.float32, np.complex64])
def test_items_and_their_tags_move_together(spec, dtype):
    items = (np.arange(2000) % 255 + 1).astype(dtype)
    marks = [tag(offset, "mark", offset) for offset in range(0, 2000, 37)]
    sent, sink = run_graph(items, burstfec.interleaver(spec, items.itemsize), tags=marks, chunk=11)
    assert np.array_equal(sent, burstfec.interleave(spec, items))
    assert len(sink.tags()) == len(marks)
    assert all(sent[offset] == items[origin] for offset, origin in tags_of(sink, "mark"))
    back, sink = run_graph(sent, burstfec.deinterleaver(spec, items.itemsize), tags=sink.tags())
    assert np.array_equal(back, burstfec.deinterleave(spec, sent))
    assert np.array_equal(np.trim_zeros(back, "b"), items)
    assert tags_of(sink, "mark") == [(mark.offset, mark.offset) for mark in marks]


class PauseBeforeEnd(gr.basic_block):
    """Passes so many bytes, and lets the blocks after it run dry before it ends."""

    def __init__(self, count):
        super().__init__("pause", [np.uint8], [np.uint8])
        self._left = count

    def forecast(self, noutput_items, ninputs):
        return [min(self._left, 1)]

    def general_work(self, inputs, outputs):
        if self._left == 0:
            time.sleep(0.05)
            return -1
        count = min(len(inputs[0]), len(outputs[0]))
        outputs[0][:count] = inputs[0][:count]
        self._left -= count
        self.consume_each(count)
        return count


@pytest.mark.parametrize("spec", ["forney(branches=4, step=3)", "ramsey(n1=3, n2=5)"])
@pytest.mark.parametrize(
    "make", [lambda spec: burstfec.deinterleaver(spec, 1), burstfec.decoder_bb]
)
def test_tags_on_trailing_fill_arrive_though_the_stream_ends_after_a_pause(spec, make):
    sent = burstfec.interleave(spec, random_bits(280))
    marks = [tag(offset, "mark", offset) for offset in range(len(sent))]
    source, sink = blocks.vector_source_b(sent.tolist(), False, 1, marks), blocks.vector_sink_b()
    graph, pause = gr.top_block(), PauseBeforeEnd(len(sent))
    graph.connect(source, pause, make(spec), sink)
    graph.run()
    assert np.array_equal(sink.data(), burstfec.deinterleave(spec, sent))
    assert sorted(origin for _, origin in tags_of(sink, "mark")) == list(range(len(sent)))


@pytest.mark.parametrize("spec", SPECS)
def test_bits_in_a_chain_move_like_items(spec):
    data = random_bits(999)
    assert np.array_equal(burstfec.code(spec).encode(data), burstfec.interleave(spec, data))


def test_forney_matches_gr_dtv():
    data = np.random.default_rng(0).integers(0, 256, 1632 * 8, np.uint8)
    theirs = stream(
        data, blocks.stream_to_vector(1, 1632), dtv.dvbt_convolutional_interleaver(136, 12, 17)
    )
    ours = burstfec.code("forney(branches=12, step=17, unit=8)").encode(data.tobytes())
    assert ours[: len(data)] == theirs.tobytes()


def test_ramsey_keeps_close_inputs_apart():
    sent = burstfec.interleave("ramsey(n1=6, n2=11)", np.arange(1, 500))
    where = np.argsort(sent)[-499:]
    assert min(np.abs(where[gap:] - where[:-gap]).min() for gap in range(1, 6)) == 11


@pytest.mark.parametrize(
    "interleaver",
    [
        "matrix(rows=4, cols=15)",
        "matrix(rows=3, cols=30)",
        "matrix(rows=4, cols=19)",
        "matrix(rows=3, cols=5, unit=3)",
        "matrix(rows=3, cols=11, unit=2)",
        "forney(branches=4, step=4)",
        "forney(branches=2, step=10)",
        "forney(branches=3, step=3, unit=2)",
        "ramsey(n1=2, n2=20)",
        "ramsey(n1=15, n2=19)",
    ],
)
def test_a_chain_keeps_its_guarantee_at_every_position(interleaver):
    code = burstfec.code(f"cyclic(n=15, k=9) | {interleaver}")
    burst, guard = code.guarantee.burst, code.guarantee.guard
    data = random_bits(9 * 400)
    sent = code.encode(data)
    for start in range(600):
        pair = np.r_[start : start + burst, start + burst + guard : start + 2 * burst + guard]
        assert np.array_equal(code.decode(flipped(sent, pair), len(data)).bits, data)


def test_one_word_per_row_multiplies_the_burst():
    held = burstfec.code("fire(burst=5, k=265) | matrix(rows=8, cols=279)").guarantee
    assert (held.burst, held.guard) == (40, 8 * 278)


def test_no_guarantee_is_claimed_without_a_theorem():
    assert burstfec.code("fire(burst=5, k=265) | matrix(rows=8, cols=10)").guarantee is None
    assert burstfec.code("matrix(rows=8, cols=10)").guarantee is None


def test_a_code_is_no_interleaver():
    with pytest.raises(burstfec.SpecError, match="fire is not an interleaver"):
        burstfec.interleaver("fire(burst=5, k=265)", 4)


@pytest.mark.parametrize("itemsize", [0, 2**20])
def test_unusable_item_sizes_are_refused(itemsize):
    with pytest.raises(ValueError, match="itemsize"):
        burstfec.deinterleaver("matrix(rows=100, cols=100)", itemsize)


def test_a_cut_block_is_refused_in_an_array_and_completed_in_a_stream():
    spec, items = "matrix(rows=2, cols=3)", np.array([1, 4, 2, 5], np.uint8)
    with pytest.raises(ValueError, match="never sends a frame of 4"):
        burstfec.deinterleave(spec, items)
    block = burstfec.deinterleaver(spec)
    assert stream(items, block).tolist() == [1, 2, 0, 4, 5, 0]
    assert block.failed_words() == 1


def test_tags_stay_on_their_items_in_a_short_last_block():
    items = np.arange(150, dtype=np.uint8)
    marks = [tag(offset, "mark", offset) for offset in range(len(items))]
    sent, sink = run_graph(items, burstfec.interleaver("shuffle(size=100)"), tags=marks, chunk=7)
    assert tags_of(sink, "mark") == list(enumerate(sent.tolist()))
