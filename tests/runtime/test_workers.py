# SPDX-License-Identifier: GPL-3.0-or-later
import itertools
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager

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
        "from gnuradio.burstfec.runtime.workers import Workers\n"
        "with Workers(2) as workers: print(list(workers.map(abs, [-1, -2])))\n"
    )
    assert subprocess.check_output([sys.executable, script], timeout=100) == b"[1, 2]\n"


@contextmanager
def running(*command, **options):
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(process, condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert process.poll() is None and time.monotonic() < deadline
        time.sleep(0.05)


def endless_simulation(results, *flags, **options):
    endless = ["uncoded", "--channel", "bsc(p=0)", "--max-bits", "1e15", "--results", results]
    return running("burstfec", "simulate", *endless, *flags, stderr=subprocess.PIPE, **options)


def test_ctrl_c_ends_the_workers_with_one_line(tmp_path):
    with endless_simulation(tmp_path / "r", "--workers", 2, start_new_session=True) as command:
        wait_for(command, (tmp_path / "r").exists)
        os.killpg(command.pid, signal.SIGINT)
        # The pipe closes only when the last worker has gone.
        assert command.communicate(timeout=90)[1] == b"burstfec: interrupted\n"


def test_a_scheduler_needs_no_module_and_its_death_is_one_line(tmp_path):
    pytest.importorskip("distributed")
    program = (
        "import asyncio, distributed, pathlib, sys\n"
        "sys.modules['gnuradio'] = None\n"
        "async def serve():\n"
        "    here = dict(host='127.0.0.1', port=0, dashboard_address='127.0.0.1:0')\n"
        "    async with distributed.Scheduler(**here) as scheduler:\n"
        "        pathlib.Path('address').write_text(scheduler.address)\n"
        "        await scheduler.finished()\n"
        "asyncio.run(serve())"
    )
    quiet, address = {"stderr": subprocess.DEVNULL, "cwd": tmp_path}, tmp_path / "address"
    with ExitStack() as stack:
        scheduler = stack.enter_context(running(sys.executable, "-c", program, **quiet))
        wait_for(scheduler, lambda: address.exists() and address.read_text())
        local = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-nanny"]
        worker = ["-m", "distributed.cli.dask_worker", address.read_text(), "--nthreads", 1, *local]
        stack.enter_context(running(sys.executable, *worker, **quiet))
        command = stack.enter_context(
            endless_simulation(tmp_path / "r", "--scheduler", address.read_text())
        )
        wait_for(command, (tmp_path / "r").exists)
        scheduler.kill()
        said = command.communicate(timeout=90)[1].decode().splitlines()
    said = [line for line in said if "waiting for a worker" not in line]
    assert said == [f"burstfec: the Dask scheduler at {address.read_text()} has gone"], "\n".join(
        said
    )
    assert command.returncode == 2


def test_wrong_use(monkeypatch):
    with pytest.raises(ValueError, match="from 1 to"):
        Workers(0)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ValueError, match="needs Dask"):
        Workers(scheduler="tcp://127.0.0.1:8786")
