# SPDX-License-Identifier: GPL-3.0-or-later
"""coded_channel."""

from __future__ import annotations

import numpy as np
from gnuradio import gr

from ..burstfec_python import ChannelEngine, end_marker
from ..core.codes import Code, code
from ..core.interleaving import deinterleave
from ..core.items import Array, spec_text, whole_number
from ..core.structure import stages_of
from ..runtime.flowgraphs import END, BitInput
from ..runtime.lifetime import HierBlock, KeptAlive
from .error_map import KEY, ErrorMap, last_interleavers

FRAME_BITS = 32768
FRAME_SIZES = range(1, (1 << 24) + 1)


class CodedFrames:
    """Sends frames through a code and a channel, as `simulate` does, and maps their errors."""

    def __init__(self, spec: str | Code, model: object, seed: int) -> None:
        self._code = code(spec)
        self.model = ChannelEngine(spec_text(model), 0).spec
        self._seed = whole_number(seed, "the seed")
        self._frames = 0
        stages = stages_of(self._code)
        self._mapper = code(stages.pop().spec) if self._code.sends_symbols else None
        self._unmapped = code(" | ".join(stage.spec for stage in stages) or "uncoded()")
        self._interleaver = " | ".join(stage.spec for stage in last_interleavers(self._code))

    def send(self, bits: Array) -> tuple[Array, ErrorMap]:
        # Each frame has a stretch of the channel of its own, which is the same for every code.
        seed = np.random.SeedSequence([self._seed, self._frames]).generate_state(1, np.uint64)
        self._frames += 1
        channel = ChannelEngine(self.model, int(seed[0]))
        channel.join_at_random()
        sent = self._code.encode(bits)
        received = _disturbed(sent, channel)
        decoded = self._code.decode(received, len(bits)).bits
        wrong = self._sliced(sent) != self._sliced(received)
        spread = None
        if self._interleaver:
            coded_bits = self._unmapped.encoded_length(len(bits))
            spread = np.flatnonzero(deinterleave(self._interleaver, wrong[:coded_bits]))
        left = (np.flatnonzero(decoded != bits) / self._code.rate).astype(np.int64)
        return decoded, ErrorMap(len(wrong), left, np.flatnonzero(wrong), spread)

    def _sliced(self, items: Array) -> Array:
        return self._mapper.decode(items).bits if self._mapper else items > 0


def _disturbed(sent: Array, channel: ChannelEngine) -> Array:
    received = sent.copy()
    if sent.dtype == np.uint8 and channel.takes_samples:
        received = np.empty(len(sent), np.float32)
        channel.send_bpsk(sent, received)
    elif sent.dtype == np.uint8:
        channel.flip(received, False)
    elif channel.takes_samples:
        channel.disturb(received)
    else:
        flips = np.zeros(2 * len(sent), np.uint8)
        channel.flip(flips, False)
        received.view(np.float32)[flips.view(bool)] *= -1
    return received


class _FrameBlock(KeptAlive, gr.basic_block):
    def __init__(self, frames: CodedFrames, frame_bits: int) -> None:
        super().__init__("coded_channel", in_sig=[np.uint8], out_sig=[np.uint8])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._frames, self._frame = frames, np.empty(frame_bits, np.uint8)
        self._filled = 0
        self._ready: Array = self._frame[:0]
        self._input = BitInput("coded_channel")

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        return [0 if len(self._ready) else 1]

    def general_work(self, input_items: list[Array], output_items: list[Array]) -> int:
        if not len(self._ready):
            self._take(input_items[0][: len(self._frame) - self._filled])
        count = min(len(self._ready), len(output_items[0]))
        output_items[0][:count], self._ready = self._ready[:count], self._ready[count:]
        return count

    def _take(self, items: Array) -> None:
        ends = False
        for tag in self.get_tags_in_window(0, 0, len(items)):
            if tag.key == END:
                ends = True
            else:
                self.add_item_tag(0, tag)
        bits = self._input.checked(items[: len(items) - ends])
        self._frame[self._filled : self._filled + len(bits)] = bits
        self._filled += len(bits)
        self.consume(0, len(items))
        if self._filled == len(self._frame) or (ends and self._filled):
            self._ready, error_map = self._frames.send(self._frame[: self._filled])
            self.add_item_tag(0, self.nitems_written(0), KEY, error_map.to_pmt())
            self._filled = 0


class coded_channel(HierBlock):
    """An encoder, a channel model and a decoder in one: bits in, decoded bits out.

    It sends frames of `frame_bits`, and tags each with the places of its errors, for the map of
    `error_meter`. Blocks with the same model, seed and frame meet the very same channel.
    """

    def __init__(
        self, spec: str | Code, model: object, seed: int = 0, frame_bits: int = FRAME_BITS
    ) -> None:
        if whole_number(frame_bits, "frame_bits") not in FRAME_SIZES:
            raise ValueError(f"frame_bits must be from 1 to {FRAME_SIZES[-1]}, not {frame_bits}")
        self._frames = CodedFrames(spec, model, seed)
        super().__init__("coded_channel", gr.io_signature(1, 1, 1), gr.io_signature(1, 1, 1))
        self.connect(self, end_marker(1), _FrameBlock(self._frames, frame_bits), self)

    def set_model(self, model: object) -> None:
        """Changes the model from the next frame on. A wrong one is logged and ignored."""
        try:
            self._frames.model = ChannelEngine(spec_text(model), 0).spec
        except ValueError as error:
            gr.logger("coded_channel").error(f"the model stays as it was: {error}")
