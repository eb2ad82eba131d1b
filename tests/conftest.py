# SPDX-License-Identifier: GPL-3.0-or-later
import faulthandler
import os
import signal
import sys
from collections import Counter, defaultdict

import pytest
from gnuradio.burstfec import burstfec_python as native
from hypothesis import HealthCheck, settings

# A background job ignores Ctrl-C, and so would the commands that the tests send it to.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "fuzz", settings.get_profile("seeded"), derandomize=False, max_examples=1000
)
settings.load_profile("seeded")


def pytest_terminal_summary(terminalreporter):
    """A line for each cause of skips, with the count in each folder of tests."""
    causes = defaultdict(Counter)
    for report in terminalreporter.stats.get("skipped", []):
        cause = report.longrepr[2].removeprefix("Skipped: ")
        if "../shared" in cause:
            cause = "needs the recordings and tools in ../shared, which are not distributed"
        causes[cause][report.nodeid.split("/")[1]] += 1
    for cause, folders in sorted(causes.items(), key=lambda each: each[1].total()):
        counts = ", ".join(f"{folder} {count}" for folder, count in sorted(folders.items()))
        terminalreporter.line(f"{folders.total()} skipped ({counts}): {cause}", yellow=True)


@pytest.fixture(autouse=True)
def deadline():
    """A hung flowgraph never returns to Python, so only ending the process frees the run."""
    # The long sweep may take a tenth of a second for each frame.
    seconds = max(1200, int(os.environ.get("BURSTFEC_SWEEP", 0)) / 10)
    faulthandler.dump_traceback_later(seconds, exit=True, file=sys.__stderr__)
    yield
    faulthandler.cancel_dump_traceback_later()


@pytest.fixture
def on_every_target():
    """Calls a function once per instruction set, portable last, and returns the results."""
    targets = native.vector_targets()

    def run(function):
        results = []
        for target in targets:
            native.use_vector_target(target)
            results.append(function())
        return results

    yield run
    native.use_vector_target(targets[0])
