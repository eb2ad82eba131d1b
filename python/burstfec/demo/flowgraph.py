# SPDX-License-Identifier: GPL-3.0-or-later
"""The demo's link. examples/file_over_bursts.grc is the same flowgraph."""

from __future__ import annotations

import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio import blocks, gr

from .. import burstfec_python as native
from ..core.channels import Channel
from ..core.codes import Code
from ..core.items import Array
from ..runtime import flowgraphs

DEFAULT_CODE = "fire(burst=5, k=265) | matrix(rows=20, cols=279)"
# A fade takes 162 bits. From hard bits the code corrects 100, and it fills 280 erasures.
DEFAULT_CHANNEL = "fades(length=80, guard=3000, jitter=1500) | awgn(snr_db=17)"


@dataclass(frozen=True)
class Transfer:
    """What came out of one run of the link."""

    bits: int
    wrong_bits: Array
    corrected_bits: int
    failed_words: int
    guessed_words: int


def sample_text() -> bytes:
    lines = (f"{n:05d} The quick brown fox jumps over the lazy dog.\n" for n in range(1000))
    return "".join(lines).encode()


def first_levels(data: bytes, model: str, seed: int) -> Array:
    """The magnitudes of the first symbols that the uncoded link receives."""
    levels: Array = np.abs(Channel(model, seed).apply(Code("dqpsk()").encode(data[:3000])))
    return levels


def send(data: bytes, code: Code | None, model: str, seed: int) -> Transfer:
    """Runs `data` through encoder, mapper, channel, demapper and decoder."""
    channel = native.burst_channel_cc(model, seed)
    decoder: native.counters | None = None
    if code is None:
        sending = [native.dqpsk_mapper_bc()]
        receiving = [native.dqpsk_demapper_cb(), blocks.pack_k_bits_bb(8)]
    elif code.sends_symbols:
        sending = [native.encoder_bc(code)]
        receiving = [decoder := native.decoder_cb(code, packed=True)]
    else:
        sending = [native.encoder_bb(code), native.dqpsk_mapper_bc()]
        receiving = [native.dqpsk_demapper_cf(), decoder := native.decoder_fb(code, packed=True)]

    sent = np.frombuffer(data, np.uint8)
    source = flowgraphs.ChunkSource(iter([sent]), np.uint8)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "received")
        sink = blocks.file_sink(1, str(path))
        graph = gr.top_block()
        graph.connect(source, blocks.unpack_k_bits_bb(8), *sending, channel, *receiving, sink)
        flowgraphs.run(graph, source)
        sink.close()
        received = np.fromfile(path, np.uint8)[: len(sent)]

    damaged = np.flatnonzero(received != sent)
    byte, bit = np.nonzero(np.unpackbits((received ^ sent)[damaged, None], axis=1))
    return Transfer(
        8 * len(sent),
        8 * damaged[byte] + bit,
        decoder.corrected_bits() if decoder else 0,
        decoder.failed_words() if decoder else 0,
        decoder.guessed_words() if decoder else 0,
    )
