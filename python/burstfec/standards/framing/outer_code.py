# SPDX-License-Identifier: GPL-3.0-or-later
"""Reed-Solomon and the scrambler of CCSDS, which other satellites copy."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

from ...core.codes import Code, Decoded
from ...core.items import Array
from .trust import WORD_EVIDENCE, beyond_chance

WORD = 255
CHECKS = 32
LONGEST = WORD - CHECKS
SCRAMBLER = "scramble(name=ccsds)"


@dataclass(frozen=True)
class OuterCode:
    """For `size` bytes of data in all. With no `checks`, there is no Reed-Solomon code."""

    size: int
    depth: int = 1
    dual: bool = False
    checks: int = CHECKS
    scrambler: str = SCRAMBLER
    """A spec, or nothing."""
    erasures: int | None = None
    """The most that soft values may spend of the checks."""

    @property
    def coded_bits(self) -> int:
        return 8 * (self.size + self.checks * self.depth)

    @cached_property
    def code(self) -> Code:
        stages = [self.reed_solomon(self.depth) if self.checks else "", self.scrambler]
        return Code(" | ".join(filter(None, stages)) or "uncoded()")

    def confirmed(self, got: Decoded, soft: Array, tries: int = 1) -> Array | None:
        """The bits of the word that the values decoded to, unless that failed or may be chance."""
        wanted = WORD_EVIDENCE + math.log2(tries)
        if self.checks and not beyond_chance(self.code, got, soft, self.checks, self.depth, wanted):
            return None
        word: Array = self.code.encode(got.bits)
        return word

    def reed_solomon(self, depth: int) -> str:
        """The spec of so many interleaved words. Their roots lie evenly around 127.5."""
        data = self.size // self.depth
        return (
            f"rs(n={data + self.checks}, k={data}, field=0x187, "
            f"first_root={128 - self.checks // 2}, root_step=11, "
            f"basis={'dual' if self.dual else 'conventional'}, depth={depth}, "
            f"erasures={self.checks if self.erasures is None else self.erasures})"
        )
