# SPDX-License-Identifier: GPL-3.0-or-later
"""CCSDS telemetry (131.0-B): the settings, and the frames that they choose."""

from __future__ import annotations

from .ccsds_frames import BareFrames, ConvolvedFrames
from .ccsds_ldpc import LdpcFrames
from .framing.formats import Synchronised
from .framing.outer_code import SCRAMBLER, WORD, OuterCode
from .framing.standard import Setting, Standard

PUNCTURING = {
    "1/2": "11",
    "2/3": "1101",
    "3/4": "110110",
    "5/6": "1101100110",
    "7/8": "11010101100110",
}
SCRAMBLERS = {
    "8": SCRAMBLER,
    "17": "scramble(poly=x^17+x^3+1, start=0b00011100011100011)",
    "none": "",
}
CHECKS = {"223": 32, "239": 16, "none": 0}
# The erasures that soft values may claim, so that a ruined word still fails.
ERASURES = {32: 12, 16: 4, 0: 0}
# Of the AR4JA codes: values sent for each four data bits, and data bytes.
LDPC_RATES = {"1/2": 8, "2/3": 6, "4/5": 5}
LDPC_SIZES = (128, 512)
# The longest transfer frame.
LONGEST_FRAME = 2048


def describe(
    frame_size: int | None,
    dual: bool,
    differential: bool,
    polys: str,
    depth: int,
    conv: str = "1/2",
    rs: str = "223",
    scramble: str = "8",
    ldpc: str = "none",
) -> Synchronised:
    if ldpc != "none":
        if conv not in ("1/2", "none") or rs == "239" or depth != 1 or differential:
            raise ValueError("ldpc is the only code: it takes no conv, rs, depth or differential")
        if (size := frame_size or LDPC_SIZES[0]) not in LDPC_SIZES:
            raise ValueError(f"with ldpc, frame_size must be 128 or 512, not {size}")
        return LdpcFrames(2 * size * LDPC_RATES[ldpc], 8 * size, SCRAMBLERS[scramble])
    checks = CHECKS[rs]
    size = _size(frame_size, depth, checks)
    if conv == "none":
        outer = OuterCode(size, depth, dual, checks, SCRAMBLERS[scramble], ERASURES[checks])
        return BareFrames(outer, differential=differential)
    # The standard inverts an output only at rate 1/2.
    numbers = [int(poly) if conv == "1/2" else abs(int(poly)) for poly in polys.split(",")]
    outer = OuterCode(size, depth, dual, checks, SCRAMBLERS[scramble])
    return ConvolvedFrames(outer, numbers, differential=differential, puncturing=PUNCTURING[conv])


def _size(frame_size: int | None, depth: int, checks: int) -> int:
    if not checks:
        if frame_size is None:
            raise ValueError("with rs=none, frame_size must give the bytes between two markers")
        return frame_size
    longest = (WORD - checks) * depth
    size = frame_size or longest
    if size % depth or size > longest:
        raise ValueError(
            f"at depth={depth}, frame_size must be a multiple of {depth} up to {longest}, "
            f"not {size}; it counts the data bytes alone"
        )
    return size


STANDARD = Standard(
    "ccsds",
    "CCSDS telemetry: Reed-Solomon (255,223) inside the K=7 convolutional code, or its variants",
    describe,
    {
        "frame_size": Setting(
            None,
            "Data bytes in a frame. Left out, as many as the code holds.",
            range(1, LONGEST_FRAME + 1),
        ),
        "dual": Setting(True, "Reed-Solomon symbols are in the dual basis."),
        "differential": Setting(False, "A 1 is a change, ahead of the convolutional code."),
        "polys": Setting(
            "79,-109",
            "Order and inversion of the two coded bits. Punctured rates invert neither.",
            ("79,-109", "-109,79", "79,109", "109,79", "109,-79", "-79,109"),
        ),
        "depth": Setting(1, "Interleaved Reed-Solomon words.", range(1, 9)),
        "conv": Setting("1/2", "The rate of the convolutional code.", (*PUNCTURING, "none")),
        "rs": Setting(
            "223", "Data bytes in a Reed-Solomon word: 223 is E=16, and 239 is E=8.", (*CHECKS,)
        ),
        "scramble": Setting("8", "Bits in the scrambler's register.", (*SCRAMBLERS,)),
        "ldpc": Setting(
            "none",
            "The rate of an LDPC code in place of the other two, for frames of 128 or 512 bytes.",
            ("none", *LDPC_RATES),
        ),
    },
)
