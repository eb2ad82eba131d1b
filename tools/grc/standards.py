# SPDX-License-Identifier: GPL-3.0-or-later
"""The GRC blocks of the radio standards. Each standard shows its own settings as fields."""

from __future__ import annotations

from gnuradio.burstfec.standards.catalog import STANDARDS
from gnuradio.burstfec.standards.framing.standard import Hexadecimal, Setting

from .format import Entry, Explained, File, block, field, length_tag, menu, message, stream, switch

CHECK = Explained("__import__('gnuradio.burstfec').burstfec.standards.catalog.check_fields(vars())")
LABELS = {"conv": "Conv. Rate", "rs": "Reed-Solomon", "ldpc": "LDPC Rate", "nac": "NAC"}
TITLES = {
    "ao40": "AO-40 (FUNcube)",
    "dab_fic": "DAB FIC",
    "dabplus": "DAB+",
    "meteor": "Meteor-M LRPT",
    "packet": "Packet",
}
OWN = "own"
OWN_NOTE = (
    "Your Own: File is a Python file that sets STANDARD, and Settings is a dictionary of its "
    "settings. The manual's page on standards has an example."
)


def files() -> list[File]:
    # GRC's search looks only at names, so each standard has a deframer under its own.
    return [deframer_block(), framer_block(), *map(deframer_block, STANDARDS)]


def shown_for(name: str) -> str:
    return f"${{ 'none' if standard == '{name}' else 'all' }}"


def setting_field(name: str, key: str, setting: Setting) -> Entry:
    identity, label, hide = (
        f"{name}_{key}",
        LABELS.get(key, key.replace("_", " ").title()),
        shown_for(name),
    )
    if isinstance(setting.default, bool):
        return switch(identity, label, setting.default, hide=hide)
    if isinstance(setting.allowed, tuple):
        choices = menu(identity, label, {word: word for word in setting.allowed})
        return choices | {"default": setting.default, "hide": hide}
    if isinstance(setting.default, str):
        return field(identity, label, "string", setting.default, hide=hide)
    if setting.default is None:
        return field(identity, label, "raw", "'auto'", hide=hide)
    dtype = "hex" if isinstance(setting.default, Hexadecimal) else "int"
    return field(identity, label, dtype, str(setting.default), hide=hide)


def standard_fields(only: str = "") -> list[Entry]:
    if only:
        settings = STANDARDS[only].settings.items()
        chosen = menu("standard", "Standard", {only: only}) | {"hide": "all"}
        return [chosen, *(setting_field(only, key, setting) for key, setting in settings)]
    return [
        menu("standard", "Standard", {**{name: name for name in STANDARDS}, OWN: "Your Own"}),
        *(
            setting_field(name, key, setting)
            for name, each in STANDARDS.items()
            for key, setting in each.settings.items()
        ),
        field("file", "File", "file_open", "", hide=shown_for(OWN)),
        field("settings", "Settings", "raw", "{}", hide=shown_for(OWN)),
    ]


def arguments(options: str, only: str = "") -> str:
    if only:
        settings = ""
        for key, setting in STANDARDS[only].settings.items():
            quote = "'" * isinstance(setting.allowed, tuple)
            settings += f", {key}={quote}${{{only}_{key}}}{quote}"
        return f"'{only}', {options}{settings}"
    lines = [f"% if standard == '{OWN}':", f"    ${{file}}, {options}, **${{settings}}"]
    for name in STANDARDS:
        lines += [f"% elif standard == '{name}':", f"    {arguments(options, name)}"]
    return "\n".join(["", *lines, "% endif", ""])


def standard_notes(only: str = "") -> list[str]:
    return [
        *(
            f"{name}: {each.summary}. "
            + " ".join(f"{key}: {setting.help}" for key, setting in each.settings.items())
            for name, each in STANDARDS.items()
            if only in ("", name)
        ),
        "" if only else OWN_NOTE,
    ]


def deframer_block(only: str = "") -> File:
    wire = menu(
        "type",
        "Input",
        {"b": "Hard bits", "f": "Soft values"},
        dtype=["byte", "float"],
        soft=["False", "True"],
    )
    return block(
        f"{only}_deframer" if only else "deframer",
        f"{TITLES.get(only, only.upper().replace('_', ' '))} Deframer".strip(),
        "Standards",
        parameters=[wire, *standard_fields(only), switch("drop_failed", "Drop Failed")],
        inputs=[stream("${type.dtype}")],
        outputs=[message("out")],
        make=("deframer", arguments("${type.soft}, ${drop_failed}", only)),
        checks=[CHECK],
        documentation=[
            "Finds and decodes a standard's frames, from any starting point and after slips. Each "
            "goes out as a PDU, with pos and status in its metadata. The data of a frame whose "
            "status is failed cannot be trusted. Bytes hold one bit each. Soft values are floats "
            "of any scale: positive means 1, and 0 means erased.",
            *standard_notes(only),
        ],
    )


def framer_block() -> File:
    return block(
        "framer",
        "Framer",
        "Standards",
        parameters=[*standard_fields(), length_tag()],
        inputs=[message("in")],
        outputs=[stream("byte")],
        make=("framer", arguments("${length_tag}")),
        checks=[CHECK],
        documentation=[
            "Turns each PDU into a standard's frame, one bit per byte. A PDU of the wrong size is "
            "logged and skipped. The message pmt.PMT_EOF ends a transmission, so that its tail "
            "goes out. With a Length Tag Key, the bits of each PDU are tagged with their number.",
            *standard_notes(),
        ],
    )
