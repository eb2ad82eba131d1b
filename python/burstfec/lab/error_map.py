# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the errors of one frame fell, and the tag that carries that to the meter."""

from __future__ import annotations

from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np
import pmt

from ..burstfec_python import Stage
from ..core.codes import Code
from ..core.items import Array
from ..core.registry import families
from ..core.structure import stages_of

KEY = pmt.intern("fec_error_map")


def last_interleavers(code: Code) -> list[Stage]:
    """Those between the last code and the channel."""
    stages = stages_of(code)[: -1 if code.sends_symbols else None]
    interleavers = {each.name for each in families() if each.group == "Interleavers"}
    coded = (stage for stage in reversed(stages) if stage.family != "scramble")
    return list(takewhile(lambda stage: stage.family in interleavers, coded))[::-1]


class ErrorMap(NamedTuple):
    """Places of wrong bits, all counted in channel bits from the start of the frame."""

    length: int
    decoded: Array
    channel: Array | None = None
    deinterleaved: Array | None = None

    def to_pmt(self) -> Any:
        rows = (row.tolist() for row in self[1:] if isinstance(row, np.ndarray))
        vectors = (pmt.init_u32vector(len(row), row) for row in rows)
        return pmt.make_tuple(pmt.from_long(self.length), *vectors)

    @classmethod
    def from_pmt(cls, value: Any) -> ErrorMap:
        length, *rows = (pmt.tuple_ref(value, index) for index in range(pmt.length(value)))
        places = (np.array(pmt.u32vector_elements(row), np.int64) for row in rows)
        return cls(pmt.to_long(length), *places)
