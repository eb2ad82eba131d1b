# SPDX-License-Identifier: GPL-3.0-or-later
"""Ctrl-C, termination and a closed terminal all end a command in the same orderly way."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from types import FrameType

_ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def remark(text: str) -> None:
    """Tells the user something on the side. That nobody can hear it is no reason to lose data."""
    with suppress(OSError):
        print(f"burstfec: {text}", file=sys.stderr)


@contextmanager
def _handled_by(action: Callable[[], None]) -> Iterator[None]:
    terminals = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]

    def handle(number: int, _: FrameType | None) -> None:
        if number == signal.SIGHUP:
            # Writing to a terminal that has gone would fail in the middle of the cleaning up.
            for descriptor in terminals:
                os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
        action()

    # What nohup or a background job ignores stays ignored.
    heeded = [number for number in _ENDINGS if signal.getsignal(number) != signal.SIG_IGN]
    before = {number: signal.signal(number, handle) for number in heeded}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


@contextmanager
def raised() -> Iterator[None]:
    """Each of the signals raises KeyboardInterrupt."""

    def interrupt() -> None:
        raise KeyboardInterrupt

    with _handled_by(interrupt):
        yield


@contextmanager
def deferred() -> Iterator[Callable[[], bool]]:
    """The first signal is only noted, for a loop that asks. The second raises."""
    asked = False

    def note() -> None:
        nonlocal asked
        if asked:
            raise KeyboardInterrupt
        asked = True

    with _handled_by(note):
        yield lambda: asked
