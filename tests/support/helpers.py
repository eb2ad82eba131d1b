# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests share: data, flowgraphs and the command line."""

import json
import subprocess
import time
from pathlib import Path

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr

ROOT = Path(__file__).resolve().parents[2]
SOURCES = {"u": blocks.vector_source_b, "f": blocks.vector_source_f, "c": blocks.vector_source_c}
SINKS = {
    1: (blocks.vector_sink_b, np.uint8),
    4: (blocks.vector_sink_f, np.float32),
    8: (blocks.vector_sink_c, np.complex64),
}


def vectors(name):
    return json.loads((ROOT / "tests" / "vectors" / f"{name}.json").read_text())


def shared(name):
    """A file that is kept outside the project, for reasons of size or licence."""
    path = ROOT.parent / "shared" / name
    if not path.exists():
        pytest.skip(f"needs ../shared/{name}, which is not distributed with the project")
    return path


def bits(text):
    return np.frombuffer(text.encode(), np.uint8) - ord("0")


def text(array):
    return "".join(map(str, array))


def random_bits(count, seed=0):
    return np.random.default_rng(seed).integers(0, 2, count, np.uint8)


def soft(hard):
    return hard.astype(np.float32) * 2 - 1


def flipped(sent, positions):
    """Inverts channel bits: of a bit array, or the rails of symbols."""
    received = sent.copy()
    if received.dtype.kind == "c":
        received.view(np.float32)[positions] *= -1
    else:
        received[positions] ^= 1
    return received


def tag(offset, key, value):
    return gr.tag_utils.python_to_tag((offset, pmt.intern(key), pmt.to_pmt(value), pmt.PMT_F))


def tags_of(sink, key):
    found = [gr.tag_to_python(each) for each in sink.tags()]
    return sorted((each.offset, each.value) for each in found if each.key == key)


def run_graph(items, *row, tags=(), chunk=None, status=None):
    """Streams `items` through a row of blocks. Returns the output and its sink."""
    source = SOURCES[items.dtype.kind](items.tolist(), False, 1, list(tags))
    make_sink, dtype = SINKS[row[-1].output_signature().sizeof_stream_item(0)]
    sink = make_sink()
    graph = gr.top_block()
    graph.connect(source, *row, sink)
    if status is not None:
        graph.msg_connect(row[-1], "status", status, "store")
    graph.run(chunk or 10_000_000)
    return np.array(sink.data(), dtype), sink


def stream(items, *row, **options):
    return run_graph(items, *row, **options)[0]


def stored(store):
    return [store.get_message(index) for index in range(store.num_messages())]


def pdu(payload, **metadata):
    array = np.frombuffer(payload, np.uint8) if isinstance(payload, bytes) else payload
    return pmt.cons(pmt.to_pmt(metadata), pmt.to_pmt(np.array(array)))


def unpack_pdu(message):
    return pmt.to_python(pmt.car(message)) or {}, pmt.to_python(pmt.cdr(message))


def through_pdu_block(block, messages, expected):
    """Posts messages, and returns (metadata, vector) for the `expected` number that come out."""
    store = blocks.message_debug()
    graph = gr.top_block()
    graph.msg_connect(block, "out", store, "store")
    graph.start()
    for message in messages:
        block.to_basic_block()._post(pmt.intern("in"), message)
    deadline = time.monotonic() + 30
    while store.num_messages() < expected and time.monotonic() < deadline:
        time.sleep(0.001)
    graph.stop()
    graph.wait()
    assert store.num_messages() == expected
    return [unpack_pdu(message) for message in stored(store)]


def cli(*arguments, expect=0, **options):
    """Runs the command as a user would, and checks its exit status."""
    command = ["burstfec", *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, timeout=600, check=False, **options)
    done.stderr = done.stderr.decode()
    assert "Traceback" not in done.stderr
    assert done.returncode == expect, done.stderr
    return done


def json_lines(done):
    return [json.loads(line) for line in done.stdout.splitlines()]
