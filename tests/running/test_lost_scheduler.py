"""If a scheduler on loopback freezes or dies, the user can quit and keeps what had finished."""

import json
import os
import re
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import distributed
import pytest
from interfering import acting_once
from terminal import EPITUI, TESTS, Terminal, run_until_it_has
from waiting import HANG_SECONDS

import epitui
from epitui.running import cluster
from epitui.running.progress import NO_ANSWER
from epitui.running.runner import Runner
from epitui.studies import catalog
from epitui.studies.compute import compute
from epitui.studies.study import Study

pytestmark = pytest.mark.xdist_group("lost scheduler")

#: A scheduler and a worker in one process, which prints their address.
SERVE = """
import asyncio, distributed

async def serve():
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "dashboard": False}
    async with distributed.Scheduler(port=0, **local) as scheduler:
        async with distributed.Worker(scheduler.address, nthreads=1, **local):
            print(scheduler.address, flush=True)
            await scheduler.finished()

asyncio.run(serve())
"""
ENDLESS = "sis.prevalence", "network.nodes=200", "networks=1000000"
SIMULATION = "mean of all runs"


class Scheduler:
    def __init__(self, process):
        self.process = process
        self.address = process.stdout.readline().strip()

    def freeze(self):
        self.process.send_signal(signal.SIGSTOP)

    def thaw(self):
        self.process.send_signal(signal.SIGCONT)


@contextmanager
def serving():
    with subprocess.Popen(
        [sys.executable, "-c", SERVE], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            yield Scheduler(process)
        finally:
            process.kill()


@pytest.fixture(scope="module")
def lasting():
    with serving() as scheduler:
        yield scheduler


@pytest.fixture
def scheduler(lasting, monkeypatch):
    monkeypatch.setattr(cluster, "SILENT_SECONDS", 0.7, raising=False)
    yield lasting
    lasting.thaw()


def once_something_has_finished(monkeypatch, action):
    """Make `epitui run`, in this process, call `action` in mid-run."""
    monkeypatch.setattr("epitui.cli.finish.compute", acting_once(SIMULATION, action))


def assert_kept():
    kept = json.loads(Path("kept.json").read_text())
    assert kept["partial"]
    assert kept["charts"][0]["series"][0]["label"] == SIMULATION


def test_a_run_says_that_there_is_no_answer_and_goes_on_when_there_is(scheduler, monkeypatch):
    monkeypatch.setattr(cluster, "_connections", {})  # an earlier test may have connected
    settings = {"network.nodes": 200, "networks": 100}
    study = Study.of(catalog.get("sis.prevalence"), settings)
    over = threading.Event()
    thaws = []

    def thaw_when_missed():
        while not over.wait(0.05):
            if NO_ANSWER in runner.monitor.doing:
                thaws.append(runner.monitor.done)
                scheduler.thaw()

    scheduler.freeze()  # before it connects, and again when it has
    with Runner(scheduler=scheduler.address) as runner:
        threading.Thread(target=thaw_when_missed).start()
        try:
            results = compute(study, runner)
            next(results)
            assert thaws
            thaws.clear()
            scheduler.freeze()
            *_, result = results
        finally:
            over.set()
    assert thaws
    assert result.summary == epitui.run("sis.prevalence", **settings).summary


def test_a_batch_job_gives_up_in_one_line_and_keeps_what_had_finished(scheduler, cli, monkeypatch):
    def freeze():
        monkeypatch.setattr(cluster, "GIVE_UP_SECONDS", 3)
        scheduler.freeze()

    once_something_has_finished(monkeypatch, freeze)
    done = cli("run", *ENDLESS, "--scheduler", scheduler.address, "--out", "kept.json")
    *progress, last = done.err.splitlines()
    assert done.status == 2
    assert NO_ANSWER in progress[-1]
    assert re.fullmatch(r"epitui: .* does not answer; gave up .* kept.json, marked partial", last)
    assert_kept()


def test_a_scheduler_that_dies_does_not_cost_what_had_finished(cli, monkeypatch):
    with serving() as doomed:
        once_something_has_finished(monkeypatch, doomed.process.kill)
        done = cli("run", *ENDLESS, "--scheduler", doomed.address, "--out", "kept.json")
    assert done.status == 2
    assert "has gone away" in done.err.splitlines()[-1]
    assert_kept()


def test_a_line_that_drops_under_a_result_is_a_lost_scheduler_and_not_a_lost_task(cli, monkeypatch):
    async def dropped(*_, **__):
        raise distributed.comm.CommClosedError("Connection reset by peer")

    monkeypatch.setattr(distributed.Client, "_gather", dropped)
    with serving() as scheduler:
        done = cli("run", *ENDLESS, "--scheduler", scheduler.address)
    assert done.status == 2
    assert "has gone away" in done.err.splitlines()[-1]


def test_a_sweep_does_not_take_a_lost_scheduler_for_blank_points(cli, monkeypatch):
    def interfering(p, runner):
        if p.seed > 1:
            raise cluster.ClusterError("the scheduler has gone away")
        yield epitui.Result(summary={"prevalence": 1})

    experiment = replace(catalog.get("sis.prevalence"), compute=interfering)
    monkeypatch.setitem(catalog.REGISTRY, "sis.prevalence", experiment)
    done = cli("run", "sis.prevalence", "--sweep", "seed=1:3:3")
    assert done.status == 2
    assert "has gone away" in done.err


def test_ctrl_c_ends_the_command_and_keeps_what_had_finished(scheduler):
    words = *ENDLESS, "--scheduler", scheduler.address, "--out", "kept.json"
    with run_until_it_has(SIMULATION, *words) as terminal:
        scheduler.freeze()
        terminal.expect("does not answer")
        terminal.process.send_signal(signal.SIGINT)
        assert terminal.status() == 130
    assert_kept()


def test_ctrl_c_in_python_carries_what_had_finished_and_python_can_exit(scheduler):
    script = f"""
import os, signal, epitui, epitui.api
from interfering import acting_once

def freeze_and_interrupt():
    os.kill({scheduler.process.pid}, signal.SIGSTOP)
    os.kill(os.getpid(), signal.SIGINT)

epitui.api.compute = acting_once({SIMULATION!r}, freeze_and_interrupt)
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    epitui.run(
        "sis.prevalence", network={{"nodes": 200}}, networks=10**6, scheduler={scheduler.address!r}
    )
except KeyboardInterrupt as interrupt:
    print(interrupt.result.partial, interrupt.result.charts[0].series[0].label)
"""
    done = subprocess.run(
        [sys.executable, "-c", script],
        capture_output=True,
        text=True,
        timeout=HANG_SECONDS,
        env=os.environ | {"PYTHONPATH": TESTS},
    )
    assert (done.returncode, done.stdout, done.stderr) == (0, f"True {SIMULATION}\n", "")


def test_the_app_says_so_and_can_stop_start_again_and_quit(scheduler):
    with Terminal(EPITUI, *ENDLESS, "--scheduler", scheduler.address) as terminal:
        terminal.expect(SIMULATION)
        scheduler.freeze()
        terminal.expect("does not answer")
        terminal.type(" ")
        terminal.expect("Stopped")
        terminal.type(" q")
        assert terminal.status() == 0


def test_closing_a_cluster_after_a_run_prints_no_traceback():
    script = """
import distributed, epitui, threading

local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
with distributed.LocalCluster(n_workers=1, processes=False, **local) as cluster:
    epitui.run("sis.prevalence", network={"nodes": 200}, scheduler=cluster)
for thread in threading.enumerate():
    if thread.name == "dask-connection":
        thread.join()
"""
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, timeout=HANG_SECONDS
    )
    assert (done.returncode, done.stderr) == (0, "")
