# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC blocks that go around a user's own modulator."""

from __future__ import annotations

from gnuradio.burstfec.standards.packet import packet_blocks, wire

from .format import (
    Entry,
    Explained,
    File,
    block,
    field,
    length_tag,
    menu,
    message,
    spec_field,
    stream,
    switch,
)

_CATEGORY = "More blocks"
_CHECK = "__import__('gnuradio.burstfec').burstfec.standards.packet.packet_blocks.check_format"
_BOTH_ENDS = (
    "Give both ends the same Spec and Sync Word. The word is 16 to 64 zeros and ones, or "
    "hexadecimal digits after 0x. The manual's chapter With your own modulator says which code "
    "suits which demodulator."
)
_FIXED_NOTE = (
    "A frame is the Sync Word and then Size bytes coded by Spec, with nothing added. Use it to "
    "match an existing radio; for a link of your own, the Packet Encoder is far more robust. The "
    "word is zeros and ones, or hexadecimal digits after 0x. The code must be able to tell a frame "
    "from noise, so put crc() in front of one that cannot."
)
_FIXED_FORMAT = (
    'burstfec.Standard("fixed", "", lambda: burstfec.FrameFormat(${sync}, ${spec}, ${size}))'
)


def files() -> list[File]:
    return [packet_encoder(), packet_decoder(), fixed_framer(), fixed_deframer()]


def _data_menu(label: str) -> Entry:
    return menu("data", label, {"stream": "Byte stream", "pdu": "PDUs"}, stream=["True", "False"])


def _packet_fields() -> list[Entry]:
    return [spec_field(wire.DEFAULT_SPEC), field("sync", "Sync Word", "string", wire.DEFAULT_SYNC)]


def _fixed_fields() -> list[Entry]:
    return [
        field("sync", "Sync Word", "string", "0x1acffc1d"),
        spec_field("rs(n=255, k=223) | scramble(name=ccsds)"),
        field("size", "Size (bytes)", "int", "223"),
    ]


def packet_encoder() -> File:
    size, sizes, filler = packet_blocks.STREAM_PACKET_SIZE, wire.SIZES, packet_blocks.FILLER_BYTES
    for_streams = "${ 'none' if data == 'stream' else 'all' }"
    return block(
        "packet_encoder",
        "Packet Encoder",
        _CATEGORY,
        parameters=[
            _data_menu("Input"),
            menu(
                "output",
                "Output",
                {"packed": "Packed bytes", "bits": "One bit per byte"},
                packed=["True", "False"],
            ),
            *_packet_fields(),
            field("size", "Packet Size (bytes)", "int", str(size), hide=for_streams),
            field("run_in", "Run-in (bytes)", "int", str(wire.RUN_IN), hide="part"),
            field("run_out", "Run-out (bytes)", "int", str(wire.RUN_OUT), hide="part"),
            field("length_tag", "Length Tag Key", "string", "packet_len", hide="part"),
            switch("burst_tags", "Burst Tags", True, hide="part"),
        ],
        inputs=[
            stream("byte", hide="${ data != 'stream' }"),
            message("in", optional=True) | {"hide": "${ data != 'pdu' }"},
        ],
        outputs=[stream("byte")],
        make=(
            "packet_encoder",
            "${spec}, ${sync}, stream=${data.stream}, size=${size}, packed=${output.packed}, "
            "length_tag=${length_tag}, burst_tags=${burst_tags}, run_in=${run_in}, "
            "run_out=${run_out}",
        ),
        checks=[
            Explained(f"{_CHECK}(vars(), False)"),
            f"{sizes[0]} <= size <= {sizes[-1]}",
            f"0 <= run_in <= {filler[-1]}",
            f"0 <= run_out <= {filler[-1]}",
        ],
        documentation=[
            "Codes data into packets that survive fades and slips. Connect it to any modulator "
            "that takes bits. GMSK Mod, GFSK Mod and Constellation Modulator take Packed bytes.",
            "A PDU of 1 to 65,535 bytes goes out at once; any other message is logged and skipped. "
            "A byte stream goes out in whole, numbered packets, and the rest when it ends.",
            "The Run-in lets a receiver's loops lock, and the Run-out empties the filters. Each "
            "packet is tagged with its length in output items, and with Burst Tags also tx_sob and "
            "tx_eob. For a USRP, put Tagged Stream Multiply Length Tag behind the modulator, and "
            "give the key to the USRP Sink as its TSB tag name.",
            _BOTH_ENDS,
        ],
    )


def packet_decoder() -> File:
    return block(
        "packet_decoder",
        "Packet Decoder",
        _CATEGORY,
        parameters=[
            menu(
                "received",
                "Input",
                {"bits": "One bit per byte", "packed": "Packed bytes", "soft": "Soft values"},
                dtype=["byte", "byte", "float"],
            ),
            _data_menu("Output"),
            *_packet_fields(),
            field(
                "length_tag",
                "Length Tag Key",
                "string",
                "packet_len",
                hide="${ 'part' if data == 'stream' else 'all' }",
            ),
        ],
        inputs=[stream("${received.dtype}")],
        outputs=[
            stream("byte", hide="${ data != 'stream' }"),
            message("out", optional=True) | {"hide": "${ data != 'pdu' }"},
            message("status", optional=True),
        ],
        make=(
            "packet_decoder",
            '${spec}, ${sync}, received="${received}", stream=${data.stream}, '
            "length_tag=${length_tag}",
        ),
        checks=[Explained(f"{_CHECK}(vars(), False)")],
        documentation=[
            "Finds and decodes a Packet Encoder's packets behind any demodulator, from any "
            "start, in either polarity, and with any labelling of BPSK or QPSK. GMSK Demod and "
            "GFSK Demod give One bit per byte. Soft values are floats of any scale, with 0 for "
            "erased.",
            "Only data whose checksum holds is delivered. The status port reports every packet "
            "that is heard, also those that failed. Each gap in a byte stream is logged, and the "
            "first byte after it is tagged packet_lost with the number of packets.",
            _BOTH_ENDS,
        ],
    )


def fixed_framer() -> File:
    return block(
        "fixed_framer",
        "Fixed-Size Framer",
        _CATEGORY,
        parameters=[*_fixed_fields(), length_tag()],
        inputs=[message("in")],
        outputs=[stream("byte")],
        make=("framer", _FIXED_FORMAT + ", ${length_tag}"),
        checks=[Explained(f"{_CHECK}(vars(), True)")],
        documentation=[
            "Turns each PDU into a frame, one bit per byte. A PDU of another size is logged and "
            "skipped. With a Length Tag Key, each frame is tagged with its number of bits.",
            _FIXED_NOTE,
        ],
    )


def fixed_deframer() -> File:
    received = menu(
        "type",
        "Input",
        {"b": "One bit per byte", "f": "Soft values"},
        dtype=["byte", "float"],
        soft=["False", "True"],
    )
    return block(
        "fixed_deframer",
        "Fixed-Size Deframer",
        _CATEGORY,
        parameters=[received, *_fixed_fields(), switch("drop_failed", "Drop Failed", True)],
        inputs=[stream("${type.dtype}")],
        outputs=[message("out")],
        make=("deframer", _FIXED_FORMAT + ", ${type.soft}, ${drop_failed}"),
        checks=[Explained(f"{_CHECK}(vars(), True)")],
        documentation=[
            "Finds and decodes frames in either polarity and from any starting point. Each goes "
            "out as a PDU, with pos and status in its metadata. Without Drop Failed, frames whose "
            "status is failed go out too, and their data cannot be trusted.",
            _FIXED_NOTE,
        ],
    )
