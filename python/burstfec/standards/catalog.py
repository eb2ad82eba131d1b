# SPDX-License-Identifier: GPL-3.0-or-later
"""The standards that can be named."""

from __future__ import annotations

import runpy
from typing import Any

from . import (
    ao40,
    ax100,
    ccsds,
    dab_fic,
    dabplus,
    dvb,
    gsm_bcch,
    meteor,
    p25,
    packet,
    pocsag,
    rds,
    tetra,
)
from .framing.standard import Standard, configure

STANDARDS: dict[str, Standard] = {
    module.STANDARD.name: module.STANDARD
    for module in (
        rds,
        gsm_bcch,
        ccsds,
        ao40,
        ax100,
        meteor,
        dabplus,
        dab_fic,
        pocsag,
        dvb,
        p25,
        tetra,
        packet,
    )
}


def standard(name: str | Standard) -> Standard:
    """The standard of that name, or the STANDARD that a file ending in .py defines.

    >>> ax100 = standard("ax100")
    >>> [frame.data for frame in ax100.deframe(ax100.frame([b"hello", b"world"]))]
    [b'hello', b'world']
    """
    if isinstance(name, Standard):
        return name
    if str(name).endswith(".py"):
        return _from_file(str(name))
    if (found := STANDARDS.get(str(name).strip().lower())) is None:
        raise ValueError(f"no standard is named {name!r}; choose from {', '.join(STANDARDS)}")
    return found


def check_fields(fields: dict[str, Any]) -> str:
    """Raises the reason if GRC's fields are refused; see runtime/grc_checks.py.

    A user's own file is not run in the editor.
    """
    if (chosen := STANDARDS.get(fields["standard"])) is None:
        if not str(fields["file"]).endswith(".py"):
            raise ValueError("File must be a Python file that sets STANDARD")
    else:
        settings = {key: fields[f"{chosen.name}_{key}"] for key in chosen.settings}
        # GRC has already said what is wrong with a field that has no value.
        if None not in settings.values():
            configure(chosen, settings)
    return "raw"


def _from_file(path: str) -> Standard:
    try:
        found = runpy.run_path(path).get("STANDARD")
    except OSError:
        raise
    except Exception as error:
        raise ValueError(f"{path} failed with {type(error).__name__}: {error}") from error
    if not isinstance(found, Standard):
        raise ValueError(f"{path} must set STANDARD to a burstfec.Standard")
    return found
