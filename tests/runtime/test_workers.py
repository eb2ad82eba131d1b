# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import os
import subprocess
import sys

import pytest
from gnuradio.burstfec.runtime.workers import Workers


def die_once(job):
    marker, value = job
    if value == 3 and not marker.exists():
        marker.touch()
        os._exit(1)
    print("what a job prints is not its result")
    return value * value


def test_results_come_in_order_from_endless_jobs_and_outlive_a_worker(tmp_path):
    jobs = ((tmp_path / "died", value) for value in itertools.count())
    with Workers(2) as workers:
        assert list(itertools.islice(workers.map(die_once, jobs), 9)) == [v * v for v in range(9)]
        assert (tmp_path / "died").exists()
        assert list(workers.map(os.getenv, ["OPENBLAS_NUM_THREADS"])) == ["1"]
        with pytest.raises(ValueError, match="invalid literal"):
            list(workers.map(int, ["1", "one"]))
        with pytest.raises(ChildProcessError, match="killed every worker"):
            list(workers.map(os._exit, [1]))


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from gnuradio.burstfec.workers import Workers\n"
        "with Workers(2) as workers: print(list(workers.map(abs, [-1, -2])))\n"
    )
    assert subprocess.check_output([sys.executable, script], timeout=100) == b"[1, 2]\n"


def test_wrong_use(monkeypatch):
    with pytest.raises(ValueError, match="from 1 to"):
        Workers(0)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ValueError, match="needs Dask"):
        Workers(scheduler="tcp://127.0.0.1:8786")
