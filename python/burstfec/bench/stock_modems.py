# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's own modulators and demodulators, set as in the examples."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from gnuradio import analog, blocks, digital, fft, filter, gr

from .air import SPS

FFT_LENGTH, PREFIX = 64, 16
PILOT_CARRIERS = [[-21, -7, 7, 21]]
PILOTS = [[1, 1, 1, -1]]
CARRIERS = [[k for k in range(-26, 27) if k not in (0, *PILOT_CARRIERS[0])]]
FRAME_BYTES = 24
# Two sync words, the header and four symbols of data.
FRAME_SAMPLES = 7 * (FFT_LENGTH + PREFIX)
_BPSK = digital.constellation_bpsk()
# Chirps have a low peak power. The first is on the odd carriers alone, as Schmidl and Cox ask.
_CHIRP = [np.exp(1j * np.pi * k * k / 53) * (0 < abs(k) <= 26) for k in range(-32, 32)]
SYNC_WORDS = [[value * (k % 2) * 2**0.5 for k, value in enumerate(_CHIRP)], _CHIRP]


def gmsk_modulator() -> list[Any]:
    return [digital.gmsk_mod(SPS)]


def gmsk_demodulator() -> list[Any]:
    return [_channel_filter(), digital.gmsk_demod(SPS)]


def soft_fsk_demodulator() -> list[Any]:
    discriminator = analog.quadrature_demod_cf(SPS / (math.pi / 2))
    smoothing = filter.fir_filter_fff(1, [1 / SPS] * SPS)
    clock = digital.symbol_sync_ff(digital.TED_GARDNER, SPS, 0.02, 1.0, 1.0, 0.01)
    return [_channel_filter(), discriminator, smoothing, clock]


def bpsk_modulator() -> list[Any]:
    return [digital.generic_mod(_BPSK, False, SPS)]


def bpsk_demodulator() -> list[Any]:
    return [
        filter.fir_filter_ccf(1, filter.firdes.root_raised_cosine(1, SPS, 1, 0.35, 11 * SPS)),
        digital.symbol_sync_cc(digital.TED_GARDNER, SPS, 0.02, 1.0, 1.0, 0.01),
        digital.costas_loop_cc(0.06, 2),
        blocks.complex_to_real(),
    ]


def _channel_filter() -> Any:
    return filter.fir_filter_ccf(1, filter.firdes.low_pass(1, SPS, 0.6, 0.3))


def _header() -> Any:
    return digital.packet_header_ofdm(CARRIERS, 1, scramble_header=True)


class OfdmModulator(gr.hier_block2):
    """Cuts bytes into short frames, so that a burst on one header takes only part of a packet."""

    def __init__(self) -> None:
        signatures = gr.io_signature(1, 1, 1), gr.io_signature(1, 1, gr.sizeof_gr_complex)
        super().__init__("ofdm_modulator", *signatures)
        frames = blocks.stream_to_tagged_stream(1, 1, FRAME_BYTES, "packet_len")
        mux = blocks.tagged_stream_mux(gr.sizeof_gr_complex, "packet_len")
        header = digital.packet_headergenerator_bb(_header().base(), "packet_len")
        bits = blocks.repack_bits_bb(8, 1, "packet_len", False, gr.GR_MSB_FIRST)
        self.connect(self, frames, header, digital.chunks_to_symbols_bc([-1, 1]), (mux, 0))
        self.connect(frames, bits, digital.chunks_to_symbols_bc([-1, 1]), (mux, 1))
        self.connect(
            mux,
            digital.ofdm_carrier_allocator_cvc(
                FFT_LENGTH, CARRIERS, PILOT_CARRIERS, PILOTS, SYNC_WORDS, "packet_len"
            ),
            fft.fft_vcc(FFT_LENGTH, False, (), True),
            digital.ofdm_cyclic_prefixer(FFT_LENGTH, FFT_LENGTH + PREFIX, 0, "packet_len"),
            # Without a gap, the demultiplexer misses a frame that seems to start a little early.
            blocks.vector_insert_c([0] * PREFIX, FRAME_SAMPLES + PREFIX),
            self,
        )


class OfdmDemodulator(gr.hier_block2):
    """The receiver of ofdm_rx, up to its slicer."""

    def __init__(self) -> None:
        signatures = (gr.io_signature(1, 1, size) for size in (gr.sizeof_gr_complex, 4))
        super().__init__("ofdm_demodulator", *signatures)
        sync, mixer = digital.ofdm_sync_sc_cfb(FFT_LENGTH, PREFIX, False, 0.7), blocks.multiply_cc()
        demux = digital.header_payload_demux(3, FFT_LENGTH, PREFIX, "frame_len", "", True)
        self.connect(self, sync, analog.frequency_modulator_fc(-2 / FFT_LENGTH), (mixer, 1))
        self.connect(self, blocks.delay(gr.sizeof_gr_complex, FFT_LENGTH + PREFIX), mixer, demux)
        self.connect((sync, 1), (demux, 1))

        def equalizer() -> Any:
            return digital.ofdm_equalizer_simpledfe(
                FFT_LENGTH, _BPSK.base(), CARRIERS, PILOT_CARRIERS, PILOTS, 0, 0.9, True, True
            ).base()

        parser = digital.packet_headerparser_b(_header().base())
        self.connect(
            demux,
            fft.fft_vcc(FFT_LENGTH, True, (), True),
            digital.ofdm_chanest_vcvc(*SYNC_WORDS, 1, 0, 2),
            digital.ofdm_frame_equalizer_vcvc(equalizer(), PREFIX, "frame_len", True, 1),
            digital.ofdm_serializer_vcc(FFT_LENGTH, CARRIERS, "frame_len"),
            digital.constellation_decoder_cb(_BPSK.base()),
            parser,
        )
        self.msg_connect(parser, "header_data", demux, "header_data")
        self.connect(
            (demux, 1),
            fft.fft_vcc(FFT_LENGTH, True, (), True),
            digital.ofdm_frame_equalizer_vcvc(equalizer(), PREFIX, "frame_len"),
            digital.ofdm_serializer_vcc(FFT_LENGTH, CARRIERS, "frame_len"),
            blocks.complex_to_real(),
            self,
        )
