# SPDX-License-Identifier: GPL-3.0-or-later
"""Reed-Solomon against libfec's calls and gr-dtv's flowgraph."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from gnuradio import dtv

from ... import burstfec_python as native
from ...core.codes import Code
from ...core.items import Array
from .. import gr_fec
from ..libraries import beside, load_library
from ..measure import Bench, Row, equals
from ..symbol_errors import case_name, with_errors

CCSDS = "rs(n=255, k=223, field=0x187, first_root=112, root_step=11)"
DVB = "rs(n=204, k=188)"
DVB_PACKETS = 8  # in each item of gr-dtv's blocks


def make_words(bench: Bench, code: Code, k: int) -> tuple[Array, Array]:
    rows = bench.bits // (8 * k * DVB_PACKETS) * DVB_PACKETS
    data = bench.rng.integers(0, 256, (rows, k), np.uint8)
    return data, np.frombuffer(code.encode(data.tobytes()), np.uint8).reshape(rows, -1)


def libfec_speed(bench: Bench, given: Array, sent: Array, *, decoding: bool) -> float:
    """It takes one word per call, so the cost of calling it from Python is taken off."""
    library = load_library("fec", "libfec0")
    words = np.empty_like(given)
    starts = range(words.ctypes.data, words.ctypes.data + words.size, 255)
    pointer = ctypes.c_void_p
    calls = [
        (pointer(at), None, 0, 0) if decoding else (pointer(at), pointer(at + 223), 0)
        for at in starts
    ]

    def each_word(function: Callable[..., Any]) -> Array:
        words[:] = given
        for arguments in calls:
            function(*arguments)
        return words

    bits = 8 * 223 * len(words)
    function = library.decode_rs_8 if decoding else library.encode_rs_8
    whole = bench.call(partial(each_word, function), bits, equals(sent))
    overhead = bench.call(partial(each_word, ctypes.CDLL(None).labs), bits, equals(given))
    return 1 / (1 / whole - 1 / overhead)


def decode_speed(bench: Bench, code: Code, received: Array | bytes, data: Array) -> float:
    return bench.call(
        lambda: code.decode(received).data, 8 * data.size, equals(data.tobytes()), received
    )


def against_libfec(bench: Bench) -> Iterator[Row]:
    code = Code(CCSDS)
    data, sent = make_words(bench, code, 223)
    ours = bench.call(
        partial(code.encode, data.tobytes()), 8 * data.size, equals(sent.tobytes()), data
    )
    theirs = partial(libfec_speed, bench, np.pad(data, ((0, 0), (0, 32))), sent, decoding=False)
    yield beside("RS(255,223), encode", ours, "encode_rs_8", theirs)
    for errors in (0, 8, 16):
        received = with_errors(bench, sent, errors, 8)
        ours = decode_speed(bench, code, received.tobytes(), data)
        theirs = partial(libfec_speed, bench, received, sent, decoding=True)
        yield beside(f"RS(255,223), {case_name(errors)}", ours, "decode_rs_8", theirs)

    values = np.unpackbits(sent, axis=1).astype(np.float32) * 2 - 1
    values += bench.rng.normal(0, 0.1, values.shape).astype(np.float32)
    call = gr_fec.yardsticks(bench)[0]
    for case, faded in (("clean", 0), ("28 faded", 28)):
        values[:, 800 : 800 + 8 * faded] = bench.rng.normal(0, 0.1, (len(values), 8 * faded))
        speed = decode_speed(bench, code, values.ravel(), data)
        yield Row(f"RS(255,223), soft, {case}", speed, "cc_decoder call", call, "no errors left")


def against_gr_dtv(bench: Bench) -> Iterator[Row]:
    data, sent = make_words(bench, Code(DVB), 188)
    expected = (np.uint8, 8 * data.size, equals(data.ravel()))
    for errors in (0, 8):
        received = with_errors(bench, sent, errors, 8).ravel()
        ours = bench.graph(lambda: [native.decoder_bb(DVB, packed=True)], received, *expected)
        theirs = bench.graph(
            lambda: [dtv.dvbt_reed_solomon_dec(2, 8, 0x11D, 255, 239, 8, 51, DVB_PACKETS)],
            received.view(f"V{204 * DVB_PACKETS}"),
            *expected,
        )
        case = f"RS(204,188), flowgraph, {case_name(errors)}"
        yield Row(case, ours.graph, "gr-dtv", theirs.graph)


def run(bench: Bench) -> Iterator[Row]:
    yield from against_libfec(bench)
    yield from against_gr_dtv(bench)
