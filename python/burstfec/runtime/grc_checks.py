# SPDX-License-Identifier: GPL-3.0-or-later
"""What GNU Radio Companion asks of a block's fields at each edit.

Of a failed assertion, GRC shows only the expression. Of a field's type that cannot be worked
out, it shows the exception. So each block ends in a hidden field whose type one of these gives.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..burstfec_python import ChannelEngine, ItemFormat, check_alignment
from ..core.codes import Code
from ..core.registry import families
from ..core.structure import chain_of

_FIELD_TYPE = "raw"


@contextmanager
def cause_alone() -> Iterator[None]:
    """GRC puts the expression first. And lines that point into a spec need a fixed-width font."""
    try:
        yield
    except ValueError as error:
        raise ValueError("\n" + str(error).splitlines()[0]) from None


@cause_alone()
def check_code(fields: dict[str, Any], family: str = "") -> str:
    """Raises the reason if the code is refused. Without `family`, the field `spec` names it."""
    keys = [key.name for each in families() if each.name == family for key in each.parameters]
    keys = [key for key in keys if key in fields]  # an encoder has no field `soft`
    # GRC has already said what is wrong with a field that has no value.
    if any(fields[key] is None for key in (keys if family else ["spec"])):
        return _FIELD_TYPE
    values = ", ".join(f"{key}={fields[key]}" for key in keys)
    code = Code(f"{family}({values})" if family else fields["spec"])
    if fields.get("align"):
        data = ItemFormat.BYTES if fields["packed"] else ItemFormat.BITS
        check_alignment(chain_of(code), data, bool(fields["length_tag"]))
    return _FIELD_TYPE


@cause_alone()
def check_channel(fields: dict[str, Any], samples: bool | None = None) -> str:
    """Raises the reason if the field `model` is refused. Without `samples`, both kinds will do."""
    engine = ChannelEngine(str(fields["model"]), 0)
    engine.require(engine.takes_samples if samples is None else samples)
    return _FIELD_TYPE
