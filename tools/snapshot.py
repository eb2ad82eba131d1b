# SPDX-License-Identifier: GPL-3.0-or-later
"""What specs mean and the bits that they send, as lines of text that later releases must keep."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from pathlib import Path

from gnuradio import burstfec
from gnuradio.burstfec.core.registry import channel_models

SNAPSHOT = Path(__file__).resolve().parent.parent / "tests" / "samples" / "public-interface.txt"
MESSAGE = hashlib.shake_128(b"burstfec").digest(3001)


def specs() -> Iterator[str]:
    for family in [*burstfec.families(), *channel_models()]:
        for key in family.parameters:
            yield f"spec {family.name} {key.name} default {key.if_omitted}"
            yield from (f"spec {family.name} {key.name}={choice}" for choice in key.choices)


def wire(spec: str) -> str:
    sent = burstfec.code(spec).encode(MESSAGE)
    signs = sent if isinstance(sent, bytes) else sent.view("f4").round().astype("i1").tobytes()
    return f"wire {hashlib.sha256(signs).hexdigest()[:16]} {spec}"


def formats() -> set[str]:
    return {*specs(), *(wire(spec) for family in burstfec.families() for spec in family.examples)}


if __name__ == "__main__":
    # Lines are only ever added.
    lines = {*SNAPSHOT.read_text().splitlines(), *formats()}
    SNAPSHOT.write_text("".join(f"{line}\n" for line in sorted(lines)))
