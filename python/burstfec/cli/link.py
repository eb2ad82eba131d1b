# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec tx and burstfec rx."""

from __future__ import annotations

import argparse
import math
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, Any, BinaryIO

import numpy as np

from ..files.output import check_outputs, reading, writing
from ..files.protected import NotRecovered
from ..files.traces import TraceWriter
from ..iq import radios, raw, sigmf_files
from ..link import DEFAULT_SPEC
from ..link.link_statistics import LinkStatistics
from ..runtime.flowgraphs import ChunkSource
from .common import DONE, Commands, add_command, print_json, progress

if TYPE_CHECKING:
    from ..link.file_rx import FileReception
    from ..link.file_tx import FileTransmission

ENDS = (
    "a recording (.cf32, .cu8, .cs8, .cs16, .sigmf, .sigmf-meta, or - for a pipe), "
    "tcp://127.0.0.1:PORT for ZeroMQ, uhd[:ARGS] for a USRP, or soapy:ARGS"
)
_PREFIXES = {"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_FOR_EVER = -1
_LISTED_GAPS = 20


def register(commands: Commands) -> None:
    tx = add_command(commands, "tx", send, "photo.jpg --to air.cf32")
    tx.add_argument("file", metavar="FILE", help="what to send, or - for standard input")
    tx.add_argument("--to", dest="end", metavar="DEST", required=True, help=ENDS)
    tx.add_argument(
        "--repeat",
        metavar="PASSES",
        type=_passes,
        nargs="?",
        default=1,
        const=_FOR_EVER,
        help="send it again, so that a receiver can fill its gaps; "
        "with no number, until stopped (twice to a recording)",
    )
    rx = add_command(commands, "rx", receive, "photo.jpg --from air.cf32")
    rx.add_argument("file", metavar="FILE", help="where to put it, or - for standard output")
    rx.add_argument(
        "--from", dest="end", metavar="SOURCE", required=True, help=f"{ENDS}; or rtlsdr"
    )
    rx.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=_positive,
        help="give up after so long with nothing new",
    )
    rx.add_argument("--trace", metavar="FILE", help="save the channel's errors, for advise")
    for parser in (tx, rx):
        add = parser.add_argument
        add(
            "--code",
            metavar="SPEC",
            default=DEFAULT_SPEC,
            help="the same at both ends (default: %(default)s)",
        )
        add("--sps", type=_positive, help="samples per symbol (default: 4, or what SigMF says)")
        add("--rate", type=_positive, default=1e6, help="samples a second (default: 1M)")
        add("--freq", type=_positive, help="in Hz, such as 433.92M; a radio needs it")
        add(
            "--gain", type=_finite, help="in dB (default: the least to send, the middle to receive)"
        )
        add("--antenna", help="the radio's port, such as TX/RX")
        add("--format", choices=raw.RAILS, help="of a recording whose name does not tell")
        add("--force", action="store_true", help="replace existing files")


def _finite(text: str) -> float:
    parts = re.fullmatch(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)([kKMG]?)", text.strip())
    try:
        if parts and math.isfinite(value := float(parts[1]) * _PREFIXES[parts[2]]):
            return value
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number such as 20, 1e6 or 433.92M")


def _positive(text: str) -> float:
    if (value := _finite(text)) <= 0:
        raise argparse.ArgumentTypeError(f"must be above 0, not {text}")
    return value


def _passes(text: str) -> int:
    if not text.isdecimal() or not 0 < int(text) < 1 << 32:
        raise argparse.ArgumentTypeError(f"must be a count of passes, not {text!r}")
    return int(text)


def _note(text: str) -> None:
    print(f"burstfec: {text}", file=sys.stderr)


def _tuning(options: argparse.Namespace) -> radios.Tuning:
    return radios.Tuning(options.rate, options.freq, options.gain, options.antenna)


def _is_live(end: str) -> bool:
    return radios.is_radio(end) or radios.is_socket(end)


def send(options: argparse.Namespace) -> int:
    """Send a file over the link, to a recording or a radio."""
    from ..link.file_tx import FileTransmission
    from ..link.transmitter import Transmitter

    sps = options.sps or 4
    transmitter = Transmitter(options.code, sps)
    passes = options.repeat if options.repeat != _FOR_EVER else None if _is_live(options.end) else 2
    with reading(options.file, seekable=True) as file:
        sending = FileTransmission(file, transmitter, passes)
        try:
            with progress("sending", sending.total_frames) as update:
                _send_to_end(sending, lambda: update(advance=1), options)
        except KeyboardInterrupt:
            if passes:
                raise
    size, symbols = sending.outgoing.size, int(sending.frames * sending.frame_samples // sps)
    rate = 4 * size / symbols if symbols else 0
    out = sys.stderr if options.end == "-" else sys.stdout
    if options.json:
        print_json({"bytes": size, "frames": sending.frames, "symbols": symbols, "rate": rate}, out)
    else:
        print(
            f"sent {size:,} bytes in {sending.frames:,} frames, "
            f"{symbols:,} symbols; overall rate {rate:.3f}",
            file=out,
        )
    return DONE


def _send_to_end(
    sending: FileTransmission, advance: Callable[[], None], options: argparse.Namespace
) -> None:
    end, samples = options.end, sending.samples(advance)
    if radios.is_socket(end):
        sending.play(samples, radios.open_socket(end, sending=True), None)
    elif radios.is_radio(end):
        sending.play(samples, *radios.open_radio(end, _tuning(options), sending=True))
    elif sigmf_files.is_sigmf(end):
        if options.format not in (None, "cf32"):
            raise ValueError("SigMF is written as cf32; leave out --format")
        sps = int(options.sps or 4)
        sigmf_files.write(
            end, samples, sps=sps, rate=options.rate, freq=options.freq, force=options.force
        )
    elif form := options.format or raw.format_by_name(end) or ("cf32" if end == "-" else None):
        if end == "-" and sys.stdout.isatty():
            raise ValueError("samples are not for a terminal; give a file or a pipe")
        with writing(end, force=options.force) as target:
            for chunk in samples:
                target.write(raw.to_bytes(chunk, form))
    else:
        raise ValueError(f"cannot tell what {end} is; give --format, or {ENDS}")


def receive(options: argparse.Namespace) -> int:
    """Receive a file from burstfec tx. If some is missing, the rest is kept as FILE.partial."""
    from ..link.file_rx import FileReception
    from ..link.receiver import Receiver

    if options.trace:
        check_outputs([options.trace], [options.file, options.end], force=options.force)
    receiver = Receiver(options.code)
    with ExitStack() as stack:
        target = stack.enter_context(_seekable_output(options.file, options.force))
        source, sps, raw = _open_source(options, stack)
        trace = options.trace and stack.enter_context(
            TraceWriter(options.trace, force=options.force)
        )
        listening = FileReception(receiver, target, LinkStatistics(trace=trace or None))
        incoming = listening.incoming
        with progress("receiving") as update:
            listening.run(
                source,
                sps,
                options.timeout,
                lambda: update(completed=incoming.received, total=incoming.size),
                raw.stop if raw else None,
            )
        if isinstance(source, ChunkSource) and source.error:
            if incoming.size is None:
                raise source.error
            _note(f"{options.end} could not be read to its end: {source.error}")
        if raw and not receiver.counts:
            raw.check_type()
        problem = _problem(listening, sps)
        _report(listening, problem is None, options)
        if problem:
            raise NotRecovered(problem)
    return DONE


@contextmanager
def _seekable_output(name: str, force: bool) -> Iterator[BinaryIO]:
    """Pieces come in any order, so they are gathered first."""
    with writing(name, force=force, salvage=(NotRecovered,)) as target:
        if name != "-" and target.seekable() and target.name != name:
            with open(target.name, "r+b") as both_ways:
                yield both_ways
            return
        with tempfile.TemporaryFile() as spool:
            try:
                yield spool
            finally:
                spool.seek(0)
                shutil.copyfileobj(spool, target)


def _open_source(
    options: argparse.Namespace, stack: ExitStack
) -> tuple[Any, float, raw.RawRecording | None]:
    """The source block, its samples per symbol, and the recording if it has no header."""
    end, sps = options.end, options.sps
    if radios.is_socket(end):
        return radios.open_socket(end, sending=False), sps or 4, None
    if radios.is_radio(end):
        radio, rate = radios.open_radio(end, _tuning(options), sending=False)
        if not math.isclose(rate, options.rate, rel_tol=1e-5):
            _note(f"{end} runs at {rate:,.0f} samples a second, which is resampled")
            return radio, (sps or 4) * rate / options.rate, None
        return radio, sps or 4, None
    if sigmf_files.is_sigmf(end):
        described = sigmf_files.SigmfRecording(end, _note)
        return ChunkSource(described.samples(), np.complex64), sps or described.sps or 4, None
    name = "standard input" if end == "-" else end
    recording = raw.RawRecording(stack.enter_context(reading(end)), name, options.format, _note)
    return ChunkSource(recording.samples(), np.complex64), sps or 4, recording


def _problem(listening: FileReception, sps: float) -> str | None:
    incoming = listening.incoming
    if incoming.size is None:
        return listening.why_nothing(sps)
    if incoming.gaps:
        listed = [f"{start}-{stop - 1}" for start, stop in incoming.gaps[:_LISTED_GAPS]]
        if more := len(incoming.gaps) - len(listed):
            listed.append(f"and {more} more gaps, which --json lists")
        cut = ", and the signal ended before the file did" * (incoming.gaps[-1][1] == incoming.size)
        missing = incoming.size - incoming.received
        return f"{missing:,} of {incoming.size:,} bytes are missing{cut}: bytes {', '.join(listed)}"
    if not incoming.matches_its_digest():
        return "the file does not match its checksum; did it change while it was being sent?"
    return None


def _report(listening: FileReception, intact: bool, options: argparse.Namespace) -> None:
    incoming = listening.incoming
    out = sys.stderr if options.file == "-" else sys.stdout
    if incoming.strangers and incoming.size is not None:
        _note(f"{incoming.strangers} packets of another transmission were ignored")
    if options.json:
        outcome = {"intact": intact, "bytes": incoming.size, "received": incoming.received}
        print_json({**outcome, "gaps": incoming.gaps, **listening.tally.readings()}, out)
    elif incoming.size is not None:
        verdict = "intact" if intact else f"of {incoming.size:,}"
        print(
            f"received {incoming.received:,} bytes {verdict}\n{listening.tally.summary()}", file=out
        )
