# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC blocks of the link."""

from __future__ import annotations

from gnuradio.burstfec.link import DEFAULT_SPEC, FAST_SPEC

from .format import File, block, field, menu, message, spec_check, spec_field, stream, switch

_CODE_NOTE = (
    "Give both ends the same Spec. The default is for weak signals and long fades. For a strong "
    f"signal with short bursts, {FAST_SPEC} is twice as fast."
)


def files() -> list[File]:
    return [transmitter(), receiver(), meter()]


def transmitter() -> File:
    return block(
        "link_tx",
        "Link Transmitter",
        "Link",
        parameters=[
            menu(
                "source",
                "Send",
                {"pdu": "PDUs", "stream": "Byte stream", "pattern": "Test pattern"},
            ),
            spec_field(DEFAULT_SPEC),
            field("sps", "Samples/Symbol", "int", "4"),
            field("level", "RMS Level", "real", "0.5", hide="part"),
            field("tail", "Tail (samples)", "int", "0", hide="part"),
        ],
        inputs=[
            stream("byte", hide="${ source != 'stream' }"),
            message("in", optional=True) | {"hide": "${ source != 'pdu' }"},
        ],
        outputs=[stream("complex")],
        make=("link_tx", '${spec}, ${sps}, "${source}", ${level}, ${tail}'),
        checks=[spec_check(), "2 <= sps <= 256", "level > 0", "tail >= 0"],
        documentation=[
            "Frames, codes and modulates data as DQPSK, 1.35 times as wide as the symbol rate. "
            "Peaks reach 1.6 times the RMS Level, and a radio clips at 1.",
            "A PDU goes out at once. A byte stream goes out a whole frame at a time, and the rest "
            "when it ends. The test pattern lets a Link Meter count errors in frames that fail.",
            "With nothing to send there is no output. Each burst is tagged tx_sob and tx_eob, "
            "which UHD heeds and Soapy ignores. It ends in one slot of silence, or in Tail samples "
            "if that is more. A HackRF sends only full buffers: give it a Tail of 131072 for PDUs, "
            "and of 2621440 for a stream that ends.",
            _CODE_NOTE,
        ],
    )


def receiver() -> File:
    return block(
        "link_rx",
        "Link Receiver",
        "Link",
        parameters=[
            menu(
                "output",
                "Deliver",
                {"pdu": "PDUs", "stream": "Byte stream"},
                stream=["False", "True"],
            ),
            spec_field(DEFAULT_SPEC),
            field("sps", "Samples/Symbol", "real", "4"),
        ],
        inputs=[stream("complex")],
        outputs=[
            stream("byte", hide="${ output != 'stream' }"),
            message("out", optional=True) | {"hide": "${ output != 'pdu' }"},
            message("status", optional=True),
            message("symbols", optional=True),
        ],
        make=("link_rx", "${spec}, ${sps}, ${output.stream}"),
        checks=[spec_check(), "2 <= sps <= 256"],
        documentation=[
            "Receives a Link Transmitter at any gain and phase, off tune, with a DC spike or with "
            "I and Q swapped. Connect it straight to the radio. Samples/Symbol need not be whole.",
            "Only data whose checksum holds is delivered. In a byte stream, the first byte after "
            "a loss is tagged link_lost with the number of frames.",
            "Connect status to a Link Meter, and symbols to a QT GUI Constellation Sink of type "
            "Complex Message.",
            _CODE_NOTE,
        ],
    )


def meter() -> File:
    return block(
        "link_meter",
        "Link Meter",
        "Link",
        parameters=[
            field("trace", "Trace File", "file_save", ""),
            switch("force", "Replace File", hide="${ 'none' if trace else 'all' }"),
            field("guard", "Guard (bits)", "int", "64", hide="part"),
        ],
        inputs=[message("in")],
        outputs=[message("out", optional=True)],
        make=("link_meter", "${trace}, ${force}, ${guard}"),
        checks=["guard > 0"],
        documentation=[
            "Measures frame loss, the error rate before and after decoding, and the lengths of "
            "bursts and gaps, from the status port of a Link Receiver. A burst ends after Guard "
            "clean bits.",
            "The readings leave as a dictionary after each frame. For a line of text, call "
            "summary from a Function Probe. The Trace File is for burstfec advise.",
        ],
    )
