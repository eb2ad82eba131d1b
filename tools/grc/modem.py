# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC block that turns samples into soft values."""

from __future__ import annotations

from .format import File, block, field, menu, stream

MODULATIONS = {
    "fsk": "FSK, GFSK or GMSK",
    "bpsk": "BPSK",
    "dbpsk": "DBPSK",
    "qpsk": "QPSK",
    "oqpsk": "OQPSK",
    "dqpsk": "DQPSK",
    "pi4dqpsk": "Pi/4-DQPSK or C4FM",
}
SIGNALS = {"iq": "IQ", "audio": "Audio with a carrier", "discriminator": "Discriminator audio"}
OPTIONAL = ("offset", "search", "rolloff")


def files() -> list[File]:
    has_carrier = "${ 'all' if signal == 'discriminator' else 'part' }"
    has_pulses = "${ 'all' if signal == 'discriminator' or modulation == 'fsk' else 'part' }"
    required = '"${modulation}", ${sps}, "${signal}"'
    in_cpp = (f"${{ 'std::nullopt' if str({key}) == 'None' else {key} }}" for key in OPTIONAL)
    return [
        block(
            "demodulator",
            "Demodulator (FSK, GMSK, PSK)",
            "Modulation",
            parameters=[
                menu("modulation", "Modulation", MODULATIONS),
                field("sps", "Samples/Symbol", "real", "4"),
                menu("signal", "Input", SIGNALS, dtype=["complex", "float", "float"]),
                field("offset", "Offset (symbol rates)", "raw", "None", hide=has_carrier),
                field("search", "Search (symbol rates)", "raw", "None", hide=has_carrier),
                field("rolloff", "Roll-off", "raw", "0.35", hide=has_pulses),
            ],
            inputs=[stream("${signal.dtype}")],
            outputs=[stream("float")],
            make=("demodulator", ", ".join([required, *(f"${{{key}}}" for key in OPTIONAL)])),
            header="demodulator",
            cpp_arguments=", ".join([required, *in_cpp]),
            checks=[
                "2 <= sps <= 4096",
                "signal != 'discriminator' or modulation in ('fsk', 'pi4dqpsk')",
                "offset is None or abs(offset) <= sps / 2 # The signal lies outside the band",
                "search is None or search >= 0",
                "rolloff is None or 0.05 <= rolloff <= 1",
            ],
            documentation=[
                "Turns samples into soft values: positive for 1, and 0 where a fade, an impulse "
                "or a gap hid the bit. It needs no filter, gain control or synchroniser in front, "
                "and Samples/Symbol need not be whole.",
                "Offset is where the carrier is expected, and Search is how far to look either "
                "side. Both are in Hz divided by the symbol rate. With None, IQ is searched to "
                "0.25 either side of its centre, and audio over its whole band.",
                "Roll-off is that of the transmitter's root-raised-cosine filter. None gives a "
                "flat filter, as P25 needs.",
                "It looks ahead, so the output lags by up to a few thousand symbols. A finite "
                "stream gives up its last symbol. Tags are not passed on.",
            ],
        )
    ]
