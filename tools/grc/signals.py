# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC blocks that map, reorder and disturb a signal."""

from __future__ import annotations

from collections.abc import Iterator

from gnuradio import burstfec
from gnuradio.burstfec.core.registry import channel_models

from .format import (
    File,
    block,
    explained,
    field,
    length_tag,
    menu,
    spec_check,
    spec_field,
    stream,
    switch,
)


def files() -> list[File]:
    return [*dqpsk_blocks(), *item_blocks(), *channel_blocks()]


def dqpsk_blocks() -> Iterator[File]:
    (family,) = (each for each in burstfec.families() if each.name == "dqpsk")
    notes = [
        *family.details.split("\n\n"),
        "Bits are one per byte. A soft value is positive for 1.",
    ]
    shared = [switch("pi4", "Pi/4"), length_tag()]
    yield block(
        "dqpsk_mapper",
        "DQPSK Mapper",
        family.group,
        parameters=shared,
        inputs=[stream("byte")],
        outputs=[stream("complex")],
        make=("dqpsk_mapper_bc", "${pi4}, ${length_tag}"),
        header="dqpsk",
        documentation=notes,
    )
    yield block(
        "dqpsk_demapper",
        "DQPSK Demapper",
        family.group,
        parameters=[
            menu("type", "Output", {"b": "Hard bits", "f": "Soft values"}, dtype=["byte", "float"]),
            menu(
                "detection", "Detection", {"coherent": "Coherent", "differential": "Differential"}
            ),
            *shared,
        ],
        inputs=[stream("complex")],
        outputs=[stream("${type.dtype}")],
        make=("dqpsk_demapper_c${type}", '"${detection}", ${pi4}, ${length_tag}'),
        header="dqpsk",
        documentation=notes,
    )


def item_blocks() -> Iterator[File]:
    types = {name: name.title() for name in ("byte", "short", "int", "float", "complex")}
    for role in ("interleaver", "deinterleaver"):
        yield block(
            role,
            f"Item {role.title()}",
            "Interleavers",
            parameters=[
                menu("type", "Type", types, size=["1", "2", "4", "4", "8"]) | {"hide": "part"},
                spec_field("forney(branches=12, step=17)"),
                field("vlen", "Vector Length", "int", "1", hide="part"),
                length_tag(),
            ],
            inputs=[stream("${type}", vlen="${vlen}")],
            outputs=[stream("${type}", vlen="${vlen}")],
            make=(role, "${spec}, ${type.size} * ${vlen}, ${length_tag}"),
            header="interleaver",
            checks=[spec_check()],
            documentation=[
                "Reorders items of any type: bytes, soft values or symbols. Spec holds matrix, "
                "forney or ramsey stages, whose unit counts items. Tags travel with their items, "
                "and the deinterleaver removes the delay."
            ],
        )


def channel_blocks() -> Iterator[File]:
    """One for each kind of item, and one that starts from each model, for GRC's search to find."""
    for suffix, label, group in (
        ("bb", "Burst Error Channel", "Bits"),
        ("cc", "Fade and Impulse Channel", "Complex samples"),
    ):
        models = [model for model in channel_models() if model.group == group]
        notes = [f"{model.examples[0]}: {model.summary}." for model in models]
        for model in models:
            if model.name in ("bursts", "fades"):
                key, title, place = f"burst_channel_{suffix}", label, "Channels"
            else:
                key, title = f"{model.name}_channel", f"Channel: {model.title}"
                place = "Channels/Models"
            yield channel_block(key, title, place, suffix, model.examples[0], notes)


def channel_block(
    key: str, label: str, group: str, suffix: str, model: str, notes: list[str]
) -> File:
    dtype = "byte" if suffix == "bb" else "complex"
    parameters = [field("model", "Model", "string", model), field("seed", "Seed", "int", "0")]
    parameters += [switch("packed", "Packed", hide="part")] * (suffix == "bb")
    return block(
        key,
        label,
        group,
        parameters=parameters,
        inputs=[stream(dtype)],
        outputs=[stream(dtype)],
        make=(f"burst_channel_{suffix}", ", ".join(f"${{{entry['id']}}}" for entry in parameters)),
        header="burst_channel",
        checks=[explained(f"check_channel(vars(), {suffix == 'cc'})")],
        callback="set_model(${model})",
        documentation=["A seeded channel. Models may be joined with |.", *notes],
    )
