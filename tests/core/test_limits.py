# SPDX-License-Identifier: GPL-3.0-or-later
"""Past a limit the refusal comes before any large allocation, so it works in little memory."""

import subprocess
import sys

import pytest
from gnuradio import burstfec

pytestmark = pytest.mark.unsanitized

CAPPED = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))
from gnuradio import burstfec
for line in sys.stdin:
    maker, spec = line.rstrip().split(" ", 1)
    try:
        if maker == "code":
            code = burstfec.code(spec)
            if code.latency < 1 << 22:
                code.decode(code.encode(b"abc"))
        else:
            burstfec.interleaver(spec, 4096)
        print("accepted", flush=True)
    except ValueError:
        print("refused", flush=True)
"""


def verdicts(lines):
    command = [sys.executable, "-c", CAPPED]
    done = subprocess.run(
        command, input="\n".join(lines), capture_output=True, text=True, timeout=600
    )
    found = done.stdout.split()
    assert done.returncode == 0, (lines[len(found)], done.stderr)
    return found


def test_what_is_too_large_is_refused():
    lines = [
        "code " + "[" * 100_000,
        "code conv(polys=" + "[" * 2000 + "]" * 2000 + ")",
        "code matrix(rows=16777216, cols=16777216)",
        "code forney(branches=4096, step=16777216)",
        "code rs(n=65535, k=65503, depth=65535)",
        "code fire(burst=200, k=1000000000)",
        "code cyclic(g=x^999999999+1, n=100)",
        "code conv(polys=[79, 109], decoder=full, symbols=60, errors=9)",
        "code conv(polys=[1073741825, 1610612737])",
        "code conv(polys=[79, 109]) | puncture(pattern=1^999999999999)",
        "code hagelbarger(n=2, spread=1000000000)",
        "items matrix(rows=4096, cols=4096)",
    ]
    assert verdicts(lines) == ["refused"] * len(lines)


def test_each_parameter_at_its_maximum_works_or_is_refused():
    lines = []
    for family in burstfec.families():
        stages = family.examples[0].split(" | ")
        given = burstfec.burstfec_python.spec_values(stages[-1])
        for key in (key for key in family.parameters if key.kind == "integer"):
            values = ", ".join(
                f"{name}={value}" for name, value in {**given, key.name: int(key.max)}.items()
            )
            lines.append("code " + " | ".join([*stages[:-1], f"{family.name}({values})"]))
    assert set(verdicts(lines)) == {"accepted", "refused"}
