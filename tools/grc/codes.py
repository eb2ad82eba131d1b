# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC blocks: an encoder and a decoder for each family, and the general ones."""

from __future__ import annotations

from collections.abc import Iterator

from gnuradio import burstfec
from gnuradio.burstfec.burstfec_python import spec_values
from gnuradio.burstfec.core.registry import Family, Parameter

from ..reference_pages import example_figures
from .format import (
    BITS_NOTE,
    DECODER_NOTE,
    Entry,
    File,
    block,
    dump,
    field,
    length_tag,
    menu,
    message,
    spec_check,
    spec_field,
    stream,
    switch,
)

SPEC_NOTE = (
    "Spec names the code, as in fire(burst=5, k=265) | matrix(rows=8, cols=279). The command "
    "`burstfec codes` lists the stages."
)
TURBO_SPEC = "conv(octal=[7, 5]) | shuffle(size=16384) | dqpsk()"
STREAM_OPTIONS = "${packed}, ${length_tag}"
ALIGN = switch("align", "Self-Align", hide="${ 'none' if align else 'part' }")
ALIGN_NOTE = (
    "With Self-Align it finds the word boundary and the polarity by itself, at the start and "
    "after a slip. A tag fec_lock marks each gain (1) and loss (0) of lock."
)
STATUS = message("status", optional=True)


def files() -> list[File]:
    named = [file for family in burstfec.families() for file in named_blocks(family)]
    return [*named, *general_blocks(), *turbo_blocks(), *pdu_blocks(), spec_variable()]


def parameter_field(key: Parameter, default: str) -> Entry:
    label = key.name.replace("_", " ").title() if len(key.name) > 2 else key.name
    if key.kind == "boolean":
        return switch(key.name, label, default == "true", hide="part")
    if key.kind == "choice":
        entry = menu(key.name, label, {choice: choice for choice in key.choices})
        return entry | {"default": default, "hide": "part"}
    shown = {"hide": f"${{ 'part' if {key.name} == 'auto' else 'none' }}"} if key.automatic else {}
    if key.kind in ("polynomial", "text"):
        # GRC keeps 0o45 as text here; as a number it would lose its base.
        return field(key.name, label, "string", default, **shown)
    if key.kind == "list" or key.automatic:
        return field(key.name, label, "raw", "'auto'" if default == "auto" else default, **shown)
    return field(key.name, label, "int" if key.kind == "integer" else "real", default)


def spec_expressions(family: Family, keys: list[Parameter]) -> tuple[str, str]:
    """The spec, from a block's fields: for Python and for C++."""
    pattern = f'"{family.name}({", ".join(f"{key.name}={{}}" for key in keys)})"'
    pasted = [f'"${{{key.name}}}"' if key.kind == "choice" else f"${{{key.name}}}" for key in keys]
    # A list is not a C++ expression, so it crosses over as text.
    cpp = [
        f"""\"${{str({key.name}).strip(chr(39))}}\"""" if key.kind == "list" else text
        for key, text in zip(keys, pasted, strict=True)
    ]
    return (
        f"{pattern}.format({', '.join(pasted)})",
        f"fmt::format({', '.join([pattern, *cpp])})",
    )


def named_blocks(family: Family) -> Iterator[File]:
    example = spec_values(family.examples[0])
    notes = [
        "A field that may be left out takes 'auto'."
        * any(key.automatic for key in family.parameters),
        f"As it comes: {example_figures(family.examples[0])}.",
        BITS_NOTE,
    ]
    symbols = burstfec.code(family.examples[0]).sends_symbols
    roles = (
        ("Interleaver", "Deinterleaver")
        if family.group == "Interleavers"
        else ("Encoder", "Decoder")
    )
    wire = menu("type", "Input", {"b": "Hard bits", "f": "Soft values"}, dtype=["byte", "float"])
    for decodes, role in enumerate(roles):
        if decodes:
            name = "decoder_cb" if symbols else "decoder_${type}b"
            inputs, outputs = (
                [stream("complex" if symbols else "${type.dtype}")],
                [stream("byte"), STATUS],
            )
        else:
            name = "encoder_bc" if symbols else "encoder_bb"
            inputs, outputs = [stream("byte")], [stream("complex" if symbols else "byte")]
        keys = [key for key in family.parameters if decodes or key.name != "soft"]
        python, cpp = spec_expressions(family, keys)
        header = "decoder" if decodes else "encoder"
        aligns = decodes and can_align(family.examples[0])
        options = STREAM_OPTIONS + ", ${align}" * aligns
        yield block(
            f"{family.name}_{header}",
            f"{family.title} {role}" + " (Viterbi)" * (family.name == "conv"),
            family.group,
            parameters=[
                *[wire] * (decodes and not symbols),
                *(
                    parameter_field(key, example.get(key.name, key.default or "auto"))
                    for key in keys
                ),
                *stream_fields(),
                *[ALIGN] * aligns,
            ],
            inputs=inputs,
            outputs=outputs,
            make=(name, f"{python}, {options}"),
            cpp_arguments=f"{cpp}, {options}",
            header=header,
            checks=[spec_check(family.name)],
            documentation=[
                f"{family.summary}.",
                *family.details.split("\n\n"),
                *(f"{key.name}: {key.help}" for key in keys),
                *notes,
                DECODER_NOTE * decodes,
                ALIGN_NOTE * aligns,
                f"Source: {family.source}",
            ],
        )


def can_align(spec: str) -> bool:
    try:
        burstfec.decoder_bb(spec, align=True)
    except ValueError:
        return False
    return True


def stream_fields() -> list[Entry]:
    return [switch("packed", "Packed", hide="${ 'none' if packed else 'part' }"), length_tag()]


def general_blocks() -> Iterator[File]:
    checks = [
        spec_check(),
        "('dqpsk(' in spec.lower().replace(' ', '')) == (type == 'c') "
        "# Choose Symbols if, and only if, the spec ends in dqpsk()",
    ]
    yield block(
        "encoder",
        "Burst Encoder",
        "More blocks",
        parameters=[
            menu(
                "type",
                "Output",
                {"b": "Bits", "c": "Symbols (spec ends in dqpsk)"},
                dtype=["byte", "complex"],
            ),
            spec_field(),
            *stream_fields(),
        ],
        inputs=[stream("byte")],
        outputs=[stream("${type.dtype}")],
        make=("encoder_b${type}", f"${{spec}}, {STREAM_OPTIONS}"),
        header="encoder",
        checks=checks,
        documentation=["Encodes a stream with any code or chain.", SPEC_NOTE, BITS_NOTE],
    )
    kinds = {"b": "Hard bits", "f": "Soft values", "c": "Symbols (spec ends in dqpsk)"}
    yield block(
        "decoder",
        "Burst Decoder",
        "More blocks",
        parameters=[
            menu("type", "Input", kinds, dtype=["byte", "float", "complex"]),
            spec_field(),
            *stream_fields(),
            ALIGN,
        ],
        inputs=[stream("${type.dtype}")],
        outputs=[stream("byte"), STATUS],
        make=("decoder_${type}b", f"${{spec}}, {STREAM_OPTIONS}, ${{align}}"),
        header="decoder",
        checks=checks,
        documentation=[
            "Decodes a stream with the encoder's spec.",
            SPEC_NOTE,
            BITS_NOTE,
            DECODER_NOTE,
            ALIGN_NOTE,
        ],
    )


def turbo_blocks() -> Iterator[File]:
    for role, name, ports, outputs in (
        ("encoder", "encoder_bc", ("byte", "complex"), []),
        ("decoder", "decoder_cb", ("complex", "byte"), [STATUS]),
    ):
        yield block(
            f"turbo_{role}",
            f"Turbo DQPSK {role.title()}",
            "Codes for DQPSK",
            parameters=[spec_field(TURBO_SPEC), *stream_fields()],
            inputs=[stream(ports[0])],
            outputs=[stream(ports[1]), *outputs],
            make=(name, f"${{spec}}, {STREAM_OPTIONS}"),
            header=role,
            checks=[spec_check(), "'dqpsk' in spec.lower() # The spec must end in dqpsk()"],
            documentation=[
                "A convolutional code, a shuffle and DQPSK, which are decoded together and "
                "iteratively. That needs no recovered carrier, finds fades and impulses by "
                "itself, and works on a weak signal. A larger shuffle bridges longer fades.",
                BITS_NOTE,
            ],
        )


def pdu_blocks() -> Iterator[File]:
    notes = [
        SPEC_NOTE,
        "Each PDU is one frame, and keeps its length and metadata. The decoder takes u8, f32 "
        "(soft) or c32 (symbol) vectors, and adds status, corrected_bits and failed_words. A bad "
        "PDU is logged, reported on the status port and skipped.",
    ]
    for role, more in (("encoder", []), ("decoder", [switch("drop_failed", "Drop Failed")])):
        parameters = [spec_field(), switch("packed", "Packed", True), *more]
        yield block(
            f"pdu_{role}",
            f"Burst PDU {role.title()}",
            "More blocks",
            parameters=parameters,
            inputs=[message("in")],
            outputs=[message("out"), STATUS],
            make=(f"pdu_{role}", ", ".join(f"${{{entry['id']}}}" for entry in parameters)),
            header="pdu",
            checks=[spec_check()],
            documentation=notes,
        )


def spec_variable() -> File:
    content = {
        "id": "variable_burstfec_spec",
        "label": "Code Spec",
        "category": "More blocks",
        "flags": ["show_id", "python"],
        "parameters": [spec_field()],
        "value": "${ str(burstfec.code(spec)) }",
        "templates": {
            "imports": "from gnuradio import burstfec",
            "var_make": "self.${id} = ${id} = str(burstfec.code(${spec}))",
        },
    }
    note = "A spec for several blocks to share. If it is wrong, this block's error says why."
    return dump(content, [note])
