# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC blocks that compare codes."""

from __future__ import annotations

from gnuradio.burstfec.lab.coded_channel import FRAME_BITS, FRAME_SIZES
from gnuradio.burstfec.lab.meter import MAX_DELAY, MAX_DELAYS, WINDOW, WINDOWS

from .format import File, block, explained, field, spec_check, spec_field, stream, switch


def files() -> list[File]:
    return [meter(), coded_channel()]


def meter() -> File:
    # A field that GRC cannot evaluate is None, and has an error of its own.
    count = "${ 1 if isinstance(names, str) else max(1, len(names or ())) }"
    taps = "${ len(taps) if taps and isinstance(taps, dict) else 1 }"
    tapped = {"multiplicity": taps, "hide": "${ not taps }"}
    arguments = "${names}, ${packed}, ${window}, ${max_delay}, verbose=not ${panel}, taps=${taps}"
    return block(
        "error_meter",
        "BER Meter",
        "",
        parameters=[
            field("names", "Names", "raw", "['Decoded']"),
            field("taps", "Channel Taps", "raw", "{}", hide="${ 'none' if taps else 'part' }"),
            switch("packed", "Packed", hide="${ 'none' if packed else 'part' }"),
            field("window", "Lately (bits)", "int", str(WINDOW), hide="part"),
            field("max_delay", "Max. Delay (bits)", "int", str(MAX_DELAY), hide="part"),
        ],
        inputs=[
            stream("byte", label="sent"),
            stream("byte", label="decoded", multiplicity=count),
            stream("byte", label="encoded", **tapped),
            stream("byte", label="received", **tapped),
        ],
        outputs=[],
        make=("error_meter", arguments),
        panel=True,
        checks=[
            "isinstance(names, str) or 0 < len(names) == len({name + '' for name in names}) "
            "# Give each decoded stream a name of its own, in quotes",
            "not taps or isinstance(taps, dict) and set(taps) <= "
            "set([names] if isinstance(names, str) else names) "
            "# Give some of the Names, each with its spec",
            f"{WINDOWS[0]} <= window <= {WINDOWS[-1]}",
            f"0 <= max_delay <= {MAX_DELAYS[-1]}",
        ],
        documentation=[
            "The bit error rate of one or more codes, with its 95% interval: overall, and over "
            "the last bits. With no errors it gives an upper bound. Connect what was sent, and a "
            "decoded stream for each of the Names. Bytes hold one bit each, or eight when Packed.",
            "It finds the delay of each stream by itself, either way, and again after a slip. "
            "While a stream does not match, it says so and counts nothing.",
            "The Qt Panel shows the rates over time and where the errors fall, and has a reset. "
            "Behind a Coded Channel, it also shows the errors on the channel and after the "
            "deinterleaver. Turn the panel off in a flowgraph with no GUI: the readings are then "
            "printed.",
            "For those two rows with an encoder and a decoder of your own, give their spec in "
            "Channel Taps, as in {'Decoded': 'conv(polys=[79, 109]) | matrix(rows=32, cols=64)'}. "
            "Then connect the bits that enter the channel to encoded, and those that leave it to "
            "received.",
        ],
    )


def coded_channel() -> File:
    return block(
        "coded_channel",
        "Coded Channel",
        "",
        parameters=[
            spec_field(),
            field("model", "Model", "string", "bursts(length=8, guard=2000, jitter=1000)"),
            field("seed", "Seed", "int", "0", hide="${ 'none' if seed else 'part' }"),
            field("frame_bits", "Frame (bits)", "int", str(FRAME_BITS), hide="part"),
        ],
        inputs=[stream("byte")],
        outputs=[stream("byte")],
        make=("coded_channel", "${spec}, ${model}, ${seed}, ${frame_bits}"),
        checks=[
            spec_check(),
            explained("check_channel(vars())"),
            "seed >= 0",
            f"1 <= frame_bits <= {FRAME_SIZES[-1]}",
        ],
        callback="set_model(${model})",
        documentation=[
            "An encoder, a channel and a decoder in one block: bits in, decoded bits out, one to "
            "a byte. Connect it to a BER Meter, which then maps the errors at each step.",
            "Spec names any code. Model names any channel, as in bursts(length=8, guard=2000), or "
            "fades(length=40, guard=3000) | awgn(snr_db=12). On a model for samples, a spec that "
            "does not end in dqpsk() is sent as BPSK.",
            "Each frame is coded on its own. Blocks with the same Model, Seed and Frame meet the "
            "very same bursts and noise.",
        ],
    )
