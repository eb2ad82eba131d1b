# SPDX-License-Identifier: GPL-3.0-or-later
"""Burst-error-correcting codes, interleavers and DQPSK for GNU Radio and NumPy.

The names in ``__all__`` are the public interface. Submodules may change.
"""

from . import _mismatch  # noqa: F401
from .advice.advisor import advise
from .analysis.description import analyze
from .burstfec_python import VERSION as __version__  # noqa: F401
from .burstfec_python import (
    SpecError,
    burst_channel_bb,
    burst_channel_cc,
    decoder_bb,
    decoder_cb,
    decoder_fb,
    deinterleaver,
    dqpsk_demapper_cb,
    dqpsk_demapper_cf,
    dqpsk_mapper_bc,
    encoder_bb,
    encoder_bc,
    fec_decoder,
    fec_encoder,
    interleaver,
    pdu_decoder,
    pdu_encoder,
)
from .burstfec_python.link_blocks import link_rx, link_tx
from .burstfec_python.modem import demodulator
from .core.channels import Channel, channel
from .core.coders import Coder
from .core.codes import Code, Decoded, Guarantee, code
from .core.interleaving import deinterleave, interleave
from .core.modem import demodulate
from .core.registry import families
from .files.traces import Trace, read_trace
from .lab.coded_channel import coded_channel
from .lab.meter import error_meter
from .link.meter import link_meter
from .packets.arq.block import link_arq
from .packets.cell_blocks import cell_decoder, cell_encoder
from .proofs.verification import verify
from .sim.results import read_results
from .sim.simulation import simulate
from .standards.blocks import deframer, framer
from .standards.catalog import standard
from .standards.framing.formats import FrameFormat
from .standards.framing.standard import Frame, Setting, Standard
from .standards.packet.packet_blocks import packet_decoder, packet_encoder
from .tables.correction import CorrectionTable
from .tables.inverse import ConvTables
from .tables.selection import search_conv

SpecError.__module__ = __name__
SpecError.__doc__ = "A wrong spec. The message names the cause and points at the place."

__all__ = [
    "Channel",
    "Code",
    "Coder",
    "ConvTables",
    "CorrectionTable",
    "Decoded",
    "Frame",
    "FrameFormat",
    "Guarantee",
    "Setting",
    "SpecError",
    "Standard",
    "Trace",
    "advise",
    "analyze",
    "burst_channel_bb",
    "burst_channel_cc",
    "cell_decoder",
    "cell_encoder",
    "channel",
    "code",
    "coded_channel",
    "decoder_bb",
    "decoder_cb",
    "decoder_fb",
    "deframer",
    "deinterleave",
    "deinterleaver",
    "demodulate",
    "demodulator",
    "dqpsk_demapper_cb",
    "dqpsk_demapper_cf",
    "dqpsk_mapper_bc",
    "encoder_bb",
    "encoder_bc",
    "error_meter",
    "families",
    "fec_decoder",
    "fec_encoder",
    "framer",
    "interleave",
    "interleaver",
    "link_arq",
    "link_meter",
    "link_rx",
    "link_tx",
    "packet_decoder",
    "packet_encoder",
    "pdu_decoder",
    "pdu_encoder",
    "read_results",
    "read_trace",
    "search_conv",
    "simulate",
    "standard",
    "verify",
]
