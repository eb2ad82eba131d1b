# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the known-answer tests, and writes down each frame that they code for replay.cc."""

import sys
from pathlib import Path

import pytest
from gnuradio.burstfec.core import codes

TESTS = Path(__file__).resolve().parent.parent
VECTOR_KERNELS = (
    "conv/test_viterbi.py::test_every_instruction_set_agrees",
    "conv/test_viterbi.py::test_the_largest_values_overflow_no_metric",
    "conv/test_syndrome_steps.py",
    "block_codes/test_reed_solomon.py::test_every_instruction_set_weighs_soft_values_alike",
    "block_codes/test_compound_codes.py",
)
LARGEST_INPUT = 400_000
MOST_CALLS_PER_SPEC = 200


def main(path):
    open_engine, run_frame = codes.open_engine, codes.run_frame
    opened, calls = [], {}

    def opening(chain, given, decoding):
        engine, produced = open_engine(chain, given, decoding=decoding)
        opened[:] = chain.spec, int(decoding), int(given), int(produced)
        return engine, produced

    def running(engine, items, dtype):
        output = run_frame(engine, items, dtype)
        spec, *formats = opened
        found, known = engine.findings, calls.setdefault(spec, [])
        if items.nbytes <= LARGEST_INPUT and len(known) < MOST_CALLS_PER_SPEC:
            fields = *formats, items.nbytes, output.nbytes, found.corrected_bits, found.failed_words
            head = f"{spec}\n{' '.join(map(str, fields))}\n".encode()
            known.append(head + items.tobytes() + output.tobytes())
        return output

    codes.open_engine, codes.run_frame = opening, running
    files = [*TESTS.glob("*/test_*_vectors.py")]
    files += [TESTS / name for name in ("dqpsk/test_dqpsk.py", "interleave/test_interleavers.py")]
    chosen = [*map(str, files), f"{TESTS}/core/test_contract.py::test_every_instruction_set_agrees"]
    chosen += [f"{TESTS}/{name}" for name in VECTOR_KERNELS]
    status = pytest.main(["-n0", *chosen])
    Path(path).write_bytes(b"".join(call for known in calls.values() for call in known))
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
