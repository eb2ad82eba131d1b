# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC blocks of the link."""

from __future__ import annotations

from typing import Any

from gnuradio.burstfec.link import DEFAULT_SPEC, USUAL_SEARCH

from .format import (
    Entry,
    File,
    block,
    field,
    menu,
    message,
    spec_check,
    spec_field,
    stream,
    switch,
)

_MODES = {"standard": "Standard", "robust": "Robust", "fast": "Fast", "custom": "Custom"}
_SENDING_NOTE = (
    "With nothing to send there is no output. Each burst is tagged tx_sob and tx_eob, which UHD "
    "heeds and Soapy ignores. It ends in enough silence for the receiver, or in Tail samples if "
    "that is more. A HackRF sends only full buffers: give it a Tail of 131072 for PDUs, and of "
    "2621440 for a stream that ends."
)
_SIGNAL_NOTE = (
    "Frames, codes and modulates data as DQPSK, 1.35 times as wide as the symbol rate. "
    "Peaks reach 1.6 times the RMS Level, and a radio clips at 1."
)
_SOURCE_NOTE = (
    "A PDU goes out at once. A byte stream goes out a whole frame at a time, and the rest when it "
    "ends, or stalls for a tenth of a second. The test pattern lets a Link Meter count errors in "
    "frames that fail."
)


def files() -> list[File]:
    return [transmitter(), custom_transmitter(), receiver(), meter()]


def _transmitter(
    key: str,
    label: str,
    own: list[Entry],
    arguments: str = "",
    checks: tuple[str, ...] = (),
    **more: Any,
) -> File:
    sources = {"pdu": "PDUs", "stream": "Byte stream", "pattern": "Test pattern"}
    return block(
        key,
        label,
        "More blocks",
        parameters=[
            menu("source", "Send", sources),
            *own,
            field("sps", "Samples/Symbol", "int", "4"),
            field("level", "RMS Level", "real", "0.5", hide="part"),
            field("tail", "Tail (samples)", "int", "0", hide="part"),
        ],
        inputs=[
            stream("byte", hide="${ source != 'stream' }"),
            message("in", optional=True) | {"hide": "${ source != 'pdu' }"},
        ],
        outputs=[stream("complex")],
        make=("link_tx", '${spec}, ${sps}, "${source}", ${level}, ${tail}' + arguments),
        header="link",
        checks=[spec_check(), "2 <= sps <= 256", "level > 0", "tail >= 0", *checks],
        **more,
    )


def transmitter() -> File:
    # The mode is a string and no menu, so that a variable can change it while it runs.
    choices = {"options": list(_MODES), "option_labels": list(_MODES.values())}
    return _transmitter(
        "link_transmitter",
        "Link Transmitter",
        [
            field("mode", "Mode", "string", "standard", **choices),
            spec_field(DEFAULT_SPEC) | {"hide": "${ 'none' if mode == 'custom' else 'part' }"},
            field("sender", "Sender", "int", "0", hide="${ 'none' if sender else 'part' }"),
        ],
        ", ${mode}, ${sender}",
        (f"mode in {tuple(_MODES)}", "0 <= sender <= 255"),
        callback="set_mode(${mode})",
        documentation=[
            _SIGNAL_NOTE,
            "Standard suits most links. Robust is half as fast, for the weakest signals, and Fast "
            "is for strong ones. A Link Receiver follows these unasked. Custom sends with the "
            "Spec, which the receiver must then have too. The key mode in a PDU's metadata sets "
            "the mode of that packet. Give stations that take turns different Sender numbers.",
            _SOURCE_NOTE,
            _SENDING_NOTE,
        ],
    )


def custom_transmitter() -> File:
    return _transmitter(
        "link_tx",
        "Link Transmitter (own code)",
        [spec_field(DEFAULT_SPEC)],
        documentation=[
            "Sends with a code of your own: the mode Custom. Give the Link Receiver the same Spec. "
            "The plain Link Transmitter has codes that reach further, and need no Spec.",
            _SIGNAL_NOTE,
            _SOURCE_NOTE,
            _SENDING_NOTE,
        ],
    )


def receiver() -> File:
    return block(
        "link_rx",
        "Link Receiver",
        "More blocks",
        parameters=[
            menu(
                "output",
                "Deliver",
                {"pdu": "PDUs", "stream": "Byte stream"},
                stream=["False", "True"],
            ),
            field("sps", "Samples/Symbol", "real", "4"),
            field("search", "Search (symbol rates)", "real", str(USUAL_SEARCH)),
            switch("live", "Live Input", hide="${ 'none' if live else 'part' }"),
            spec_field(DEFAULT_SPEC) | {"hide": "part"},
        ],
        inputs=[stream("complex")],
        outputs=[
            stream("byte", hide="${ output != 'stream' }"),
            message("out", optional=True) | {"hide": "${ output != 'pdu' }"},
            message("status", optional=True),
            message("symbols", optional=True),
        ],
        make=("link_rx", "${spec}, ${sps}, ${output.stream}, ${search}, ${live}"),
        header="link",
        checks=[spec_check(), "2 <= sps <= 256", "0 <= search <= 30"],
        documentation=[
            "Receives a Link Transmitter in any mode: at any gain and phase, up to Search off "
            "tune, through echoes, fades and carriers in the band, and with I and Q swapped. "
            "Connect it straight to the radio. Samples/Symbol need not be whole.",
            "Turn Live Input on behind a radio. If samples then pile up, it gives up on the "
            "weakest frames and says so, and the radio drops nothing.",
            "Only data whose checksum holds is delivered. In a byte stream, the first byte after "
            "a loss is tagged link_lost with the number of frames, and the log has a warning.",
            "Connect status to a Link Meter, and symbols to a QT GUI Constellation Sink of type "
            "Complex Message.",
            "Only the mode Custom and recordings in air format 1 use the Spec, which must be the "
            "sender's. With Live Input, format 1 is not looked for.",
        ],
    )


def meter() -> File:
    return block(
        "link_meter",
        "Link Meter",
        "More blocks",
        parameters=[
            field("trace", "Trace File", "file_save", ""),
            switch("force", "Replace File", hide="${ 'none' if trace else 'all' }"),
            field("guard", "Guard (bits)", "int", "64", hide="part"),
        ],
        inputs=[message("in")],
        outputs=[message("out", optional=True)],
        make=("link_meter", "${trace}, ${force}, ${guard}"),
        panel=False,
        checks=["guard > 0"],
        documentation=[
            "Measures a link from the status port of a Link Receiver: frame loss, Es/N0 and the "
            "margin left, echoes, carriers, the error rate before and after decoding, and the "
            "lengths of bursts and gaps. A burst ends after Guard clean bits.",
            "In a QT GUI flowgraph, the Qt Panel shows them live with a picture of the channel, "
            "and has a reset. They also leave as a dictionary after each frame. The Trace File is "
            "for burstfec advise.",
        ],
    )
