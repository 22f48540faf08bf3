"""Threads, memory, and a real cluster on loopback."""

import os
import re
import signal
import socket
import subprocess
import sys
import threading
import time
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from waiting import HANG_SECONDS, no_thread_is_left, until

import epitui
from epitui.dynamics.sis import measurements
from epitui.errors import Stopped
from epitui.presets.files import plain
from epitui.randomness import stream
from epitui.running import journal, machine, source_code
from epitui.running.progress import Monitor, monitoring
from epitui.running.runner import Runner
from epitui.studies import catalog
from epitui.studies.compute import compute
from epitui.studies.study import Study

ENDLESS = Study.of(catalog.get("sis.phase"), {"steps": 10**9, "networks": 4})
LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
}


def test_a_containers_limit_counts_as_the_free_memory(tmp_path):
    contents = {
        "proc/meminfo": "MemAvailable: 900000 kB",
        "proc/self/cgroup": "0::/job/step",
        "sys/fs/cgroup/job/step/memory.max": "max",
        "sys/fs/cgroup/job/memory.max": "5000",
        "sys/fs/cgroup/job/memory.current": "3000",
        "sys/fs/cgroup/job/memory.stat": "inactive_file 500",
    }
    for name, content in contents.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(content)
    assert machine.free_memory(tmp_path) == 2500


@pytest.mark.parametrize("option", ["-v", "-d"])
def test_a_job_beyond_the_shells_limit_is_refused_before_it_starts(option):
    line = f"ulimit {option} 3000000; {sys.executable} -m epitui run sis.phase nodes=5e7"
    done = subprocess.run(["bash", "-c", line], capture_output=True, text=True)
    assert done.returncode == 2
    assert re.fullmatch(r".*needs about 4.4 GB of memory and [123]\.\d GB is free.*\n", done.stderr)


def test_tasks_in_flight_fit_the_memory_and_come_back_in_order(monkeypatch):
    monkeypatch.setattr(machine, "free_memory", lambda: 2.5e9)
    active, most = set(), []

    def task(i):
        active.add(i)
        time.sleep(0.02 * (i % 3))
        most.append(len(active))
        active.remove(i)
        return i

    with Runner(8) as runner, monitoring(runner.monitor):
        assert list(runner.stream(task, [(i,) for i in range(12)], 12, 1e9)) == list(range(12))
    assert max(most) == 2


def test_a_long_run_streams_drafts_and_a_stop_ends_its_threads():
    with Runner(2) as runner, pytest.raises(Stopped):
        for result in compute(ENDLESS, runner):
            assert result.partial
            if result.charts[0].series[0].label == "simulation":
                runner.stop()
    until(no_thread_is_left)


@pytest.mark.parametrize("rule", ["any-neighbor", "per-link", "continuous"])
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("sis.phase", {"rates": [0, 0.3, 0.4]}),
        ("sis.prevalence", {"runs": 1}),
        ("sis.prevalence", {"runs": 8}),
    ],
)
def test_every_rule_draws_a_draft_while_its_first_run_goes_on(name, settings, rule):
    study = Study.of(catalog.get(name), settings | {"rule": rule, "steps": 10**7})
    with Runner(1) as runner:
        drawn = (result.charts[0].series[0] for result in compute(study, runner))
        draft = next(series for series in drawn if not series.minor)
    assert np.isfinite(draft.y[0])


def test_there_is_no_draft_while_the_kernel_still_compiles(monkeypatch):
    monitor = Monitor(lambda: False)
    drafts = []

    def advance(*_):
        drafts.append(monitor.draft)
        raise Stopped

    monkeypatch.setattr(measurements, "advance", advance)
    p = Study.of(catalog.get("sis.prevalence"), {"network.nodes": 100}).parameters()
    network = p.first_network()
    with monitoring(monitor), pytest.raises(Stopped):
        measurements.time_course(network, p.sis(0.2), p.starting(network), 1, stream(1))
    assert drafts == [None]


@pytest.fixture(scope="module")
def cluster():
    from distributed import Client, LocalCluster

    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **LOOPBACK) as local,
        Client(local, set_as_default=False) as client,
    ):
        yield client


def executing(cluster):
    return cluster.run(lambda dask_worker: len(dask_worker.active_threads))


@pytest.mark.xdist_group("cluster")
@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("sis.phase", {"network": {"nodes": 1000}}),
        ("aging.outbreak", {"network": nx.karate_club_graph()}),
        ("aging.threshold", {"sizes": [100, 400], "networks": 5}),
        ("growing.shir", {"steps": 60}),
        ("network.outbreak", {"network": nx.karate_club_graph(), "model": "seir", "runs": 50}),
        ("network.control", {"network": {"nodes": 200}, "runs": 4}),
        ("network-fit-known", {"runs": 1500}),
        ("network-is-it-over", {"runs": 100}),
    ],
)
@pytest.mark.slow
def test_a_cluster_gives_exactly_the_numbers_of_threads(cluster, name, settings):
    remote = epitui.run(name, scheduler=cluster, **settings)
    assert plain(replace(remote, origin=None)) == plain(
        replace(epitui.run(name, **settings), origin=None)
    )


@pytest.mark.xdist_group("cluster")
@pytest.mark.slow
def test_a_job_stopped_on_a_cluster_goes_on_on_threads(cluster, monkeypatch, caplog):
    monkeypatch.setattr(journal, "LONG_SECONDS", 0)
    settings = {"network": {"nodes": 2000}, "networks": 100, "steps": 200}
    with Runner(scheduler=cluster.scheduler.address) as runner, pytest.raises(Stopped):
        for result in compute(Study.of(catalog.get("sis.phase"), settings), runner):
            if result.summary:
                runner.stop()
    resumed = epitui.run("sis.phase", **settings)
    assert "resumed" in caplog.text
    assert resumed.summary == epitui.run("sis.phase", **settings).summary


@pytest.mark.xdist_group("cluster")
@pytest.mark.slow
def test_a_worker_killed_in_mid_run_changes_nothing(cluster):
    nx.write_edgelist(nx.barabasi_albert_graph(5000, 3, seed=1), "n.txt", data=False)
    study = Study.of(catalog.get("sis.phase"), {"network.file": "n.txt", "runs": 60, "steps": 1000})
    victim = min(cluster.run(os.getpid).values())
    with Runner(scheduler=cluster.scheduler.address) as runner:
        for result in compute(study, runner):
            if victim and result.summary:
                assert runner.monitor.done < 1
                victim = os.kill(victim, signal.SIGKILL)
    assert not victim
    assert result.summary == epitui.run("sis.phase", network="n.txt", runs=60, steps=1000).summary
    cluster.wait_for_workers(2, HANG_SECONDS)


@pytest.mark.xdist_group("cluster")
def test_a_stop_frees_the_workers(cluster):
    def stop_once_busy():
        until(lambda: any(executing(cluster).values()))
        runner.stop()

    with Runner(scheduler=cluster.scheduler.address) as runner, pytest.raises(Stopped):
        threading.Thread(target=stop_once_busy).start()
        list(compute(ENDLESS, runner))
    until(lambda: not any(executing(cluster).values()))


@pytest.mark.xdist_group("cluster")
def test_workers_with_other_code_of_the_same_version_are_refused(cluster, monkeypatch):
    monkeypatch.setattr(source_code, "of_tasks", lambda: "edited")
    with pytest.raises(epitui.InputError, match=r"a worker has epitui .* \(code edited\)"):
        epitui.run("sis.phase", scheduler=cluster, sweep={"steps": [10, 20]})


def test_a_cluster_with_tls_works_and_a_lack_of_its_certificates_is_named():
    from distributed import Client, LocalCluster

    given = {"network": {"nodes": 200}, "networks": 1}
    options = {"security": True, "protocol": "tls://", "processes": False, "n_workers": 1}
    with (
        LocalCluster(**options, **LOOPBACK) as secure,
        Client(secure, set_as_default=False) as client,
    ):
        for scheduler in (secure, client):
            remote = epitui.run("sis.prevalence", scheduler=scheduler, **given)
            assert remote.summary == epitui.run("sis.prevalence", **given).summary
        with pytest.raises(epitui.InputError, match=r"TLS fails .* certificates"):
            epitui.run("sis.prevalence", scheduler=secure.scheduler_address)


def test_a_wrong_address_is_not_called_an_absent_scheduler(cli):
    assert (
        "unknown address scheme" in cli("run", "sis.phase", "--scheduler", "tpc://127.0.0.1:1").err
    )


def test_a_scheduler_that_is_not_there_is_one_clear_line(cli):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        done = cli("run", "sis.phase", "--scheduler", f"tcp://127.0.0.1:{unused.getsockname()[1]}")
    assert done.status == 2
    assert "no Dask scheduler answers" in done.err.splitlines()[-1]
