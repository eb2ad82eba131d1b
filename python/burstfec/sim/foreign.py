# SPDX-License-Identifier: GPL-3.0-or-later
"""Other people's codes, so that `simulate` can put them on the same noise as ours."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from gnuradio import blocks, fec, gr

from ..core.items import Array

SPARE_WORDS = 2
"""Of zeros, after the data. A streaming gr-fec decoder holds one word back, and needs another to
return to the state in which the next trial starts."""


class ForeignCode(ABC):
    """A code that turns each word of `k` bits into `n`. It has what a trial asks of a chain."""

    sends_symbols = False

    def __init__(self, name: str, k: int, n: int) -> None:
        if not (k > 0 and n > 0):
            raise ValueError(f"{name} turns {k} bits into {n}; a word cannot be empty")
        self.name, self.k, self.n = name, k, n
        self.rate, self.latency = k / n, n

    def encoded_length(self, bits: int) -> int:
        return -(-bits // self.k) * self.n

    @abstractmethod
    def encode(self, bits: Array) -> Array:
        """Whole words."""

    @abstractmethod
    def decode(self, received: Array) -> tuple[Array, list[int]]:
        """From hard bits or soft values: the information, and the words that were flagged."""


def foreign_code(given: object, frame_bits: int) -> ForeignCode | None:
    """None for what is neither a gr-fec pair nor an object with `encode` and `decode`."""
    if is_gr_fec_pair(given):
        assert isinstance(given, tuple | list)
        return _GrFecPair(*given)
    if isinstance(given, fec.generic_encoder | fec.generic_decoder):
        raise TypeError("a gr-fec code is a pair: give (encoder, decoder), in that order")
    if all(callable(getattr(given, method, None)) for method in ("encode", "decode")):
        return _PythonCode(given, frame_bits)
    return None


def is_gr_fec_pair(given: object) -> bool:
    kinds = (fec.generic_encoder, fec.generic_decoder)
    return (
        isinstance(given, tuple | list) and len(given) == 2 and all(map(isinstance, given, kinds))
    )


class _PythonCode(ForeignCode):
    def __init__(self, coder: Any, frame_bits: int) -> None:
        self._coder = coder
        name = str(getattr(coder, "name", type(coder).__name__))
        super().__init__(name, frame_bits, np.size(coder.encode(np.zeros(frame_bits, np.uint8))))

    def encode(self, bits: Array) -> Array:
        words = [
            self._bits(self._coder.encode(w.copy()), "encode") for w in bits.reshape(-1, self.k)
        ]
        if any(len(word) != self.n for word in words):
            raise ValueError(f"{self.name}.encode must give every frame the same length")
        return np.concatenate(words)

    def decode(self, received: Array) -> tuple[Array, list[int]]:
        words, flagged = [], []
        for index, word in enumerate(received.reshape(-1, self.n)):
            got = self._coder.decode(word)
            # A decoder may return the code's fill after the information.
            words.append(self._bits(getattr(got, "bits", got), "decode")[: self.k])
            if len(words[-1]) < self.k:
                raise ValueError(
                    f"{self.name}.decode gave {len(words[-1])} bits for a frame of {self.k}"
                )
            if getattr(got, "status", None) == "failed":
                flagged.append(index)
        return np.concatenate(words), flagged

    def _bits(self, returned: object, method: str) -> Array:
        array = np.asarray(returned)
        if array.dtype.kind not in "biuf" or np.any((array != 0) & (array != 1)):
            raise ValueError(f"{self.name}.{method} must return an array of zeros and ones")
        return array.astype(np.uint8).ravel()


class _GrFecPair(ForeignCode):
    """Runs in gr-fec's own wrappers, which convert the items as each coder asks."""

    def __init__(self, encoder: Any, decoder: Any) -> None:
        self._encoder, self._decoder = encoder, decoder
        k, n = fec.get_encoder_input_size(encoder), fec.get_encoder_output_size(encoder)
        k *= 8 if fec.get_encoder_input_conversion(encoder) == "pack" else 1
        n *= 8 if fec.get_encoder_output_conversion(encoder) == "packed_bits" else 1
        super().__init__(f"gr-fec {type(decoder).__name__} ({n}, {k})", k, n)
        self._tail = np.empty(0, np.uint8)
        probe = np.random.default_rng(0).integers(0, 2, SPARE_WORDS * k, np.uint8)
        if not np.array_equal(self.decode(self.encode(probe))[0], probe):
            raise ValueError(f"{self.name} does not decode what its encoder sends, even unharmed")

    def encode(self, bits: Array) -> Array:
        padded = np.pad(bits, (0, SPARE_WORDS * self.k))
        wrapper = fec.extended_encoder(self._encoder, None, "11")
        sent = _through(blocks.vector_source_b(padded.tolist()), wrapper)
        sent, self._tail = np.split(sent, [self.encoded_length(len(bits))])
        return sent

    def decode(self, received: Array) -> tuple[Array, list[int]]:
        soft = received if received.dtype.kind == "f" else 2.0 * received - 1
        source = blocks.vector_source_f(np.r_[soft, 2.0 * self._tail - 1].tolist())
        bits = _through(source, fec.extended_decoder(self._decoder, None))
        return bits[: len(received) // self.n * self.k], []


def _through(source: Any, wrapper: Any) -> Array:
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(source, wrapper, sink)
    graph.run()
    return np.array(sink.data(), np.uint8) & 1
