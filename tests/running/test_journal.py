"""A long job resumes from where it was stopped, with the very same numbers."""

import errno
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import networkx as nx
import pytest
from driver import driven, opened

import epitui
from epitui.errors import Stopped
from epitui.presets.files import plain
from epitui.running import journal, progress, source_code
from epitui.running.runner import Runner, Threads
from epitui.studies import catalog
from epitui.studies.compute import compute
from epitui.studies.study import Study

PHASE = {"network": {"nodes": 300}, "networks": 12, "steps": 50, "report": 0.3}


@pytest.fixture(autouse=True)
def every_job_is_long(monkeypatch):
    monkeypatch.setattr(journal, "LONG_SECONDS", 0)
    monkeypatch.setattr(journal, "PIECE_SECONDS", 0)


@pytest.fixture
def computed(monkeypatch):
    """Return a list that gains an entry for each task that is sent to a thread."""
    sent, submit = [], Threads.submit

    def noted(*arguments):
        sent.append(arguments)
        return submit(*arguments)

    monkeypatch.setattr(Threads, "submit", noted)
    return sent


def pieces():
    return sorted(journal.folder_of_jobs().glob("*/*"))


def stop_after(tasks, name, settings):
    with pytest.MonkeyPatch.context() as patch, Runner(2) as runner, pytest.raises(Stopped):
        patch.setattr(progress.Pace, "due", lambda _: True)
        for _ in compute(Study.of(catalog.get(name), settings), runner):
            if len(pieces()) >= tasks:
                runner.stop()


def everything(result):
    return plain([result.summary, result.charts, result.tables, result.notes])


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("sis.phase", PHASE),
        ("sis.outbreak", {"network": {"nodes": 300}, "runs": 50}),
        ("aging.threshold", {"sizes": [100, 400], "networks": 5}),
        ("growing.shir", {"steps": 60}),
        ("network.outbreak", {"network": {"kind": "sample"}, "model": "sirs", "runs": 50}),
        ("network.risk", {"network": {"kind": "sample"}, "runs": 50}),
    ],
)
def test_a_stopped_job_goes_on_and_gives_the_same_result(name, settings, computed, caplog):
    unbroken = epitui.run(name, **settings)
    tasks = len(computed)
    assert not pieces()
    stop_after(3, name, settings)
    computed.clear()
    assert everything(epitui.run(name, workers=3, **settings)) == everything(unbroken)
    assert len(computed) <= tasks - 3
    assert "resumed" in caplog.text
    assert not list(journal.folder_of_jobs().iterdir())


@pytest.mark.slow
def test_a_killed_command_goes_on_and_says_so(cli):
    words = ["run", "sis.phase", "network.nodes=2000", "networks=150", "steps=200", "--json"]
    program = "from epitui.running import journal; journal.LONG_SECONDS = 0\n"
    program += "from epitui.cli import main; main()"
    with subprocess.Popen([sys.executable, "-c", program, *words, "--workers=1"]) as process:
        while not any(piece.stat().st_size for piece in pieces()):
            assert process.poll() is None
            time.sleep(0.02)
        process.kill()
    resumed = cli(*words)
    assert "came from an earlier run" in resumed.err
    assert resumed.json == cli(*words).json


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-9], lambda data: data[:-9] + b"1" * 9, lambda _: b""]
)
def test_a_damaged_piece_is_computed_again(damage, computed):
    unbroken = epitui.run("sis.phase", **PHASE)
    stop_after(3, "sis.phase", PHASE)
    for piece in pieces():
        assert json.loads(piece.read_text().splitlines()[1])
        piece.write_bytes(damage(piece.read_bytes()))
    computed.clear()
    assert epitui.run("sis.phase", **PHASE).summary == unbroken.summary
    assert len(computed) == 12


@pytest.mark.parametrize("change", ["seed", "weights", "code", "fresh"])
def test_what_was_kept_belongs_to_one_job_network_and_version(change, computed, monkeypatch):
    graph = nx.karate_club_graph()
    nx.write_weighted_edgelist(graph, "n.txt")
    settings = {"network": {"file": "n.txt", "weight": 3}, "runs": 32}
    stop_after(3, "network.outbreak", settings)
    if change == "seed":
        settings["seed"] = 2
    elif change == "weights":
        graph[0][1]["weight"] = 100
        nx.write_weighted_edgelist(graph, "n.txt")
    elif change == "code":
        monkeypatch.setattr(source_code, "of_tasks", lambda: "another")
    computed.clear()
    epitui.run("network.outbreak", fresh=change == "fresh", **settings)
    assert len(computed) == 16


def test_a_short_job_writes_nothing(monkeypatch):
    monkeypatch.setattr(journal, "LONG_SECONDS", 600)
    epitui.run("sis.phase", **PHASE)
    assert not journal.folder_of_jobs().exists()


def test_a_full_disk_does_not_fail_the_job(monkeypatch):
    unbroken = epitui.run("sis.phase", **PHASE)

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    assert epitui.run("sis.phase", **PHASE).summary == unbroken.summary


def test_abandoned_jobs_are_bounded_in_age_and_size(monkeypatch):
    monkeypatch.setattr(journal, "MOST_BYTES", 250)
    for name, days in (("new", 1), ("older", 2), ("too many", 3), ("too old", 40)):
        folder = journal.folder_of_jobs() / name
        folder.mkdir(parents=True)
        (folder / "1-0-a.txt").write_text("" if name == "too old" else "x" * 100)
        os.utime(folder, (time.time() - days * 86_400,) * 2)
    epitui.run("sis.phase", **PHASE)
    assert {folder.name for folder in journal.folder_of_jobs().iterdir()} == {"new", "older"}


def test_the_forecast_leaves_out_what_was_kept():
    monitor = progress.Monitor(lambda: False, done=0.6, kept=0.5)
    assert progress.status(monitor, 10) == f"60%, 40 s left ({progress.RESUMED})"


@driven
async def test_the_same_tab_goes_on_and_says_so():
    stop_after(3, "sis.phase", {"network": {"nodes": 300}, "networks": 12})
    async with opened("sis.phase", "network.nodes=300", "networks=12") as user:
        assert "going on from an earlier run" in user.screen


def test_work_that_is_recalled_does_not_shift_the_saved_results_of_later_work(computed):
    def job(runner):
        runner.journal = journal.Journal("a job")
        first = runner.recalled("the past", lambda: list(runner.stream(abs, [(-1,)], 1)))
        return first, list(runner.stream(abs, [(-2,)], 1))

    with Runner() as stopped, Runner() as resumed:
        resumed.carried = stopped.carried
        assert job(stopped) == job(resumed) == ([1], [2])
    assert len(computed) == 2
