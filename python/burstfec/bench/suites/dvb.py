# SPDX-License-Identifier: GPL-3.0-or-later
"""The dvb deframer against gr-dtv's deinterleaver and Reed-Solomon decoder together."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import dtv

from ...core.codes import Code
from ...core.items import Array
from ...standards import dvb
from ..commands import cost_of
from ..measure import Bench, Row, Speed
from ..symbol_errors import case_name, with_errors

PACKETS_PER_ITEM = 8  # of gr-dtv's blocks
HELD = dvb.SPREAD - 1


def stock() -> list[Any]:
    return [
        dtv.dvbt_convolutional_deinterleaver(PACKETS_PER_ITEM * 17, 12, 17),
        dtv.dvbt_reed_solomon_dec(2, 8, 0x11D, 255, 239, 8, 51, PACKETS_PER_ITEM),
    ]


def command_speed(bench: Bench, received: bytes, data: bytes) -> float:
    """With a line printed for each packet and the packets saved, less Python's start."""
    with tempfile.TemporaryDirectory() as folder:
        source, saved = Path(folder, "in.bin"), Path(folder, "out.ts")

        def seconds(content: bytes) -> float:
            source.write_bytes(content)
            arguments = ("deframe", "dvb", str(source), f"--output={saved}", "--force")
            return min(cost_of(*arguments).seconds for _ in range(min(3, bench.repeats)))

        start = seconds(received[: 4 * dvb.SPREAD * dvb.WORD])
        whole = seconds(received)
        if saved.read_bytes() != data:
            raise RuntimeError("the command lost or damaged some of the benchmark's packets")
    return Speed.of(8 * len(data), whole - start)


def run(bench: Bench) -> Iterator[Row]:
    packets = bench.rng.integers(0, 256, (8 * bench.bits // (8 * dvb.SIZE), dvb.SIZE), np.uint8)
    packets[:, 0] = dvb.SYNC
    data, bits = packets.tobytes(), 8 * packets.size
    words = np.frombuffer(Code(dvb.CODE).encode(data), np.uint8).reshape(len(packets), -1)

    def most_came(got: Array) -> bool:
        """gr-dtv starts with its empty interleaver, and strands its last items."""
        came = got[HELD * dvb.SIZE : len(data)].tobytes()
        return len(came) > len(data) // 2 and data.startswith(came)

    for errors in (0, 8):
        received = Code(dvb.FORNEY).encode(with_errors(bench, words, errors, 8).tobytes())
        peer = bench.graph(stock, np.frombuffer(received, np.uint8), np.uint8, bits, most_came).work
        speed = bench.call(
            partial(dvb.STANDARD.deframe, received),
            bits,
            lambda frames: b"".join(frame.data for frame in frames) == data,
        )
        yield Row(
            f"deframe call, {case_name(errors)}", speed, "gr-dtv calls", peer, "no errors left"
        )
        speed = command_speed(bench, received, data)
        yield Row(
            f"deframe command, {case_name(errors)}",
            speed,
            "gr-dtv calls",
            peer,
            "no errors left",
        )
