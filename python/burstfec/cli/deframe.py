# SPDX-License-Identifier: GPL-3.0-or-later
"""burstfec deframe."""

from __future__ import annotations

import argparse
import math
import sys
import time
from collections.abc import Iterable
from contextlib import ExitStack, closing, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from ..core.items import Array
from ..core.modem import MODULATIONS
from ..files import demodulated
from ..files.output import check_outputs, reading
from ..iq import inputs, raw, sigmf_files
from ..iq.survey import Survey
from ..standards.catalog import STANDARDS, standard
from ..standards.diagnosis import Diagnosis
from ..standards.framing.formats import Aligned
from ..standards.framing.standard import Description, configure
from ..standards.from_samples import tuner_for
from ..standards.signals import signal_of
from . import interrupts
from .common import DONE, NOT_RECOVERED, Commands, add_command
from .frame_output import KISS_ENDINGS, FramePrinter, printing
from .interrupts import remark
from .iq_options import LIVE_ENDS, add_tuning, positive, tuning_of

# Soft values go to the deframer in pieces of at most this many, which bounds the frames in hand.
_PIECE = 1 << 18
_FOR_SAMPLES = ("rate", "baud", "modulation", "freq", "offset", "search")


def register(commands: Commands) -> None:
    parser = add_command(commands, "deframe", run, "ax100 pass.wav --modulation fsk --baud 9600")
    add = parser.add_argument
    add("standard", metavar="STANDARD", help=f"{', '.join(STANDARDS)}, or your own .py file")
    # Not nargs="?", with which argparse would miss a file that comes after an option.
    add(
        "file", metavar="FILE", help="I and Q, audio or demodulated bits; - for standard input"
    ).required = False
    add("--from", dest="end", metavar="RADIO", help=f"in place of FILE: rtlsdr, {LIVE_ENDS}")
    keys = (
        f"{name}: {', '.join(each.settings)}" for name, each in STANDARDS.items() if each.settings
    )
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="; ".join(keys))
    formats = demodulated.FORMATS | raw.FORMATS
    add("--format", choices=formats, help="; ".join(f"{key}: {formats[key]}" for key in formats))
    add(
        "--modulation", type=str.lower, choices=MODULATIONS, help="unless the standard has only one"
    )
    add("--output", metavar="FILE", help="save the good frames' bytes; - for standard output")
    add("--kiss", action="store_true", help=f"save them as KISS, as {KISS_ENDINGS[0]} does too")
    add("--force", action="store_true", help="replace an existing file")
    add(
        "--timeout",
        metavar="SECONDS",
        type=positive,
        help="stop reading samples after so long with no frame",
    )
    add_tuning(parser, sending=False)


def run(options: argparse.Namespace) -> int:
    """Find and decode the frames of a radio standard. Prints one line per frame."""
    settings: dict[str, Any] = dict(map(_split_setting, options.set))
    chosen = standard(options.standard)
    description = configure(chosen, settings)
    if (options.file is None) == (options.end is None):
        raise ValueError("give either a FILE or --from RADIO")
    if options.kiss and not options.output:
        raise ValueError("--kiss needs --output FILE")
    name = options.file or options.end
    if options.output != "-":
        check_outputs([options.output], [name], force=options.force)
    diagnosis = Diagnosis(chosen, settings)
    described = sigmf_files.is_sigmf(name) and options.format not in demodulated.FORMATS
    with (
        nullcontext()
        if described or (options.end and inputs.is_live(name))
        else reading(name) as file
    ):
        if file is None or _holds_samples(file, name, options):
            printer, cause = _from_samples(chosen.name, description, file, options, diagnosis)
        else:
            printer, cause = _from_bits(description, file, options, diagnosis)
    if printer.counts:
        statuses = ["clean", "corrected", "failed"] + ["unchecked"] * bool(
            printer.counts["unchecked"]
        )
        print(", ".join(f"{printer.counts[each]} {each}" for each in statuses), file=sys.stderr)
    if not printer.delivered:
        remark(f"no {chosen.name} frame was decoded{cause}")
    return DONE if printer.delivered else NOT_RECOVERED


def _holds_samples(file: BinaryIO, name: str, options: argparse.Namespace) -> bool:
    """Whether it is I and Q or audio, and not demodulated bits."""
    if options.format:
        samples = options.format in raw.FORMATS
    elif inputs.is_named_as_samples(name) or inputs.starts_as_sound(file.peek()):  # type: ignore[attr-defined]
        samples = True
    else:
        # Recorders use .bin for anything, so it alone yields to the options.
        named_as_bits = Path(name).suffix.lower()[1:] in demodulated.FORMATS.keys() - {"bin"}
        samples = not named_as_bits and bool(_sample_options(options))
    if not samples and (unused := _sample_options(options)):
        remark(
            f"{name} is read as demodulated bits, so {unused[0]} is not used; "
            f"if it holds samples, give --format {'|'.join(raw.FORMATS)}"
        )
    return samples


def _sample_options(options: argparse.Namespace) -> list[str]:
    return [f"--{key}" for key in _FOR_SAMPLES if getattr(options, key) is not None]


def _deframe(
    description: Description, soft: Iterable[Array], printer: FramePrinter, diagnosis: Diagnosis
) -> None:
    finder = description.finder()
    try:
        for chunk in soft:
            for start in range(0, len(chunk), _PIECE):
                printer.show(finder.process(chunk[start : start + _PIECE]))
            if not printer.delivered:
                diagnosis.add(chunk)
    except ValueError:
        # The frames ahead of a fault in the input are still good.
        printer.show(finder.finish())
        raise
    printer.show(finder.finish())


def _from_bits(
    description: Description, file: BinaryIO, options: argparse.Namespace, diagnosis: Diagnosis
) -> tuple[FramePrinter, str]:
    """Returns, as _from_samples does, the likely cause too if no frame is delivered."""
    name = options.file or options.end
    name = "standard input" if name == "-" else name
    soft = demodulated.read_soft(file, name, options.format, remark)
    with printing(options.json, options.output, options.kiss) as printer:
        _deframe(description, soft, printer, diagnosis)
    if printer.delivered:
        return printer, ""
    heard, _ = diagnosis.findings()
    if heard:
        return printer, f"{diagnosis.settings()}. {heard}"
    if soft.doubt:
        return printer, f"; {soft.doubt}"
    if isinstance(description, Aligned):
        return printer, (
            f"; the input must be whole blocks of {description.length} values from its very start"
        )
    return printer, diagnosis.settings()


def _from_samples(
    standard_name: str,
    description: Description,
    file: BinaryIO | None,
    options: argparse.Namespace,
    diagnosis: Diagnosis,
) -> tuple[FramePrinter, str]:
    name, signal = options.file or options.end, signal_of(description)
    if options.format in demodulated.FORMATS:
        raise ValueError(f"{name} gives samples, so it cannot be read as {options.format}")
    tuner = tuner_for(standard_name, signal, options.modulation, options.baud, options.search)
    with ExitStack() as stack:
        source = stack.enter_context(
            inputs.open_source(
                name,
                tuning_of(options),
                remark,
                width=tuner.width,
                least_rate=tuner.least_rate,
                baseband=tuner.baseband,
                file=file,
            )
        )
        if source.rate is None:
            raise ValueError(f"the sample rate of {source.name} is unknown; give --rate")

        def stop() -> bool:
            stale_seconds = time.monotonic() - printer.last_delivery
            return interrupted() or stale_seconds > (options.timeout or math.inf)

        # Ctrl-C is the usual end of a live run.
        interrupted = stack.enter_context(interrupts.deferred()) if options.end else lambda: False
        survey = Survey(
            source.rate,
            audio=source.audio,
            discriminator=tuner.is_discriminator(source),
            staggered=tuner.staggered,
        )
        chunks = survey.watching(source.chunks(stop), lambda: not printer.delivered)
        soft = stack.enter_context(closing(tuner.soft_values(source, source.rate, chunks)))
        printer = stack.enter_context(printing(options.json, options.output, options.kiss))
        _deframe(description, soft, printer, diagnosis)
    if printer.delivered:
        return printer, ""
    heard, certain = diagnosis.findings()
    if source.doubt and not (printer.counts or certain):
        raise ValueError(source.doubt)
    sentences = [diagnosis.settings(), *filter(None, [heard])]
    if not certain:
        sentences += [
            f"It was sought as {tuner.sought(source)}",
            f"The input holds {survey.findings()}",
        ]
    return printer, ". ".join(sentences)


def _split_setting(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"--set takes KEY=VALUE, not {text!r}")
    return key.strip().lower(), value
