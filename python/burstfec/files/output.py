# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens inputs and outputs so that no failure leaves a file that looks whole."""

from __future__ import annotations

import math
import os
import shutil
import stat
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import BinaryIO


@contextmanager
def reading(name: str, *, seekable: bool = False, limit: float = math.inf) -> Iterator[BinaryIO]:
    """Opens a file, or standard input for "-". To be `seekable`, it must end, and a pipe is
    spooled to disk, up to `limit` bytes.
    """
    with nullcontext(sys.stdin.buffer) if name == "-" else open(name, "rb") as source:
        if seekable and _is_endless(source):
            what = "standard input" if name == "-" else name
            raise ValueError(f"{what} is a device with no end; cut a file from it, as with head -c")
        if not seekable or _knows_its_size(source):
            yield source
            return
        with tempfile.TemporaryFile() as spool:
            while chunk := source.read(1 << 20):
                spool.write(chunk)
                if spool.tell() > limit:
                    raise ValueError(f"the input goes on past the limit of {limit:,} bytes")
            spool.seek(0)
            yield spool


def _knows_its_size(source: BinaryIO) -> bool:
    """The files of /proc and /sys take no room, and state nothing or a page as their size."""
    about = os.fstat(source.fileno())
    made_up = stat.S_ISREG(about.st_mode) and not about.st_blocks and about.st_size <= 1 << 16
    return source.seekable() and not made_up


def _is_endless(source: BinaryIO) -> bool:
    """Of the character devices, only the null device ends, and the user's terminal at Ctrl-D."""
    about = os.fstat(source.fileno())
    ends = about.st_rdev == os.stat(os.devnull).st_rdev or (
        os.isatty(0) and about.st_rdev == os.fstat(0).st_rdev
    )
    return stat.S_ISCHR(about.st_mode) and not ends


def check_free(path: Path, *, force: bool) -> None:
    if not force and path.is_file() and path.stat().st_size > 0:
        raise ValueError(f"{path} exists; give --force to replace it")
    if not path.resolve().parent.is_dir():
        raise ValueError(f"the folder {path.parent} does not exist")


@contextmanager
def writing(
    name: str, *, force: bool, salvage: tuple[type[Exception], ...] = ()
) -> Iterator[BinaryIO]:
    """Opens standard output for "-", or a file that takes its name only when complete.

    After an exception in `salvage`, what was written is kept as NAME.partial.
    """
    if name == "-":
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    path = Path(name)
    if path.exists() and not path.is_file():
        with open(path, "wb") as device:
            yield device
        return
    check_free(path, force=force)
    path = path.resolve()
    unfinished = path.with_name(f".burstfec-{os.getpid()}-{path.name[:100]}.tmp")
    try:
        with open(unfinished, "wb") as target:
            yield target
        if path.exists():
            shutil.copymode(path, unfinished)
        unfinished.replace(path)
    except salvage as error:
        if unfinished.stat().st_size > 0:
            kept = _free_name(f"{name}.partial")
            unfinished.replace(kept)
            error.args = (f"{error}; what could be decoded is in {kept}",)
        raise
    finally:
        unfinished.unlink(missing_ok=True)


def _free_name(wanted: str) -> str:
    name, number = wanted, 1
    while os.path.lexists(name):
        number += 1
        name = f"{wanted}{number}"
    return name


def check_outputs(names: list[str | None], inputs: list[str], *, force: bool) -> None:
    """Refuses before the work, not after it."""
    taken = [Path(name).resolve() for name in inputs]
    for name in filter(None, names):
        path = Path(name)
        check_free(path, force=force)
        if path.is_dir():
            raise ValueError(f"{name} is a folder")
        if path.resolve() in taken:
            raise ValueError(f"{name} is named twice; give each output a file of its own")
        taken.append(path.resolve())


def write_text(name: str, text: str, *, force: bool) -> None:
    with writing(name, force=force) as target:
        target.write(text.encode(errors="replace"))
