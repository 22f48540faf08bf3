"""No interruption, typo or odd file name costs a good file, or the work of a long run."""

import errno
import json
import os
import signal
import sys
from pathlib import Path

import pytest
from interfering import acting_once
from terminal import run_until_it_has
from waiting import until

import epitui
from epitui.errors import Stopped
from epitui.running import journal
from epitui.studies.compute import compute

OUTBREAK = ["run", "network.outbreak", "network.kind=sample", "values.transmission=0.3"]
ENDLESS = ["sis.phase", "steps=1e9", "networks=4"]
RULES = "S -> I by I at transmission; I -> R at 1"


def contents():
    return {path.name: path.read_text("utf-8-sig") for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize("more", [[], ["--sweep", "values.recovery=1,2"]])
def test_a_stop_before_anything_has_finished_writes_nothing(cli, monkeypatch, more):
    def stopped_at_once(study, runner):
        if study.sweep:
            yield next(compute(study, runner))
        signal.raise_signal(signal.SIGTERM)
        until(lambda: runner.stopped)
        raise Stopped

    monkeypatch.setattr("epitui.cli.finish.compute", stopped_at_once)
    Path("keep.json").write_text("good")
    done = cli(*OUTBREAK, *more, "--out", "keep.json", "--out", "new.csv")
    assert (done.status, contents()) == (143, {"keep.json": "good"})
    assert "nothing had finished" in done.err


def test_a_partial_result_and_table_go_where_asked_and_what_they_replace_is_kept(cli, monkeypatch):
    def stop():
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr("epitui.cli.finish.compute", acting_once("S", stop))
    earlier = {"keep.json": "good", "keep.previous.json": "older", "runs.csv": "rows"}
    for name, text in earlier.items():
        Path(name).write_text(text)
    done = cli(*OUTBREAK, "runs=1e8", "--out", "keep.json", "--table", "runs=runs.csv")
    found = contents()
    assert json.loads(found.pop("keep.json"))["partial"]
    assert found.pop("runs.csv").startswith('"run"')
    assert found == {
        "keep.previous.json": "older",
        "keep.previous-2.json": "good",
        "runs.previous.csv": "rows",
    }
    assert "keep.json is now keep.previous-2.json" in done.err
    assert "runs.csv is now runs.previous.csv" in done.err


@pytest.mark.slow
def test_a_dropped_connection_keeps_what_had_finished():
    with run_until_it_has("simulation", *ENDLESS, "--out", "a.json") as terminal:
        terminal.hang_up()
        terminal.process.send_signal(signal.SIGHUP)
        assert terminal.status() == 129
    assert json.loads(Path("a.json").read_text())["partial"]


def test_under_nohup_a_dropped_connection_stops_nothing(cli, monkeypatch):
    def hang_up():
        signal.raise_signal(signal.SIGHUP)

    monkeypatch.setattr("epitui.cli.finish.compute", acting_once("S", hang_up))
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        assert not cli(*OUTBREAK, "runs=2e5", "--json").json["partial"]
    finally:
        signal.signal(signal.SIGHUP, before)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("model=rules.txt --out rules.txt", "it is the file of model"),
        ("model=rules.txt --out link.txt", "it is the file of model"),
        ("--compare model=sir,rules.txt --out ./rules.txt", "it is the file of model"),
        ("immune_nodes=list.csv --out list.csv", "it is the file of immune_nodes"),
        ("immune_nodes=list.csv --table cases=list.csv", "it is the file of immune_nodes"),
        ("--table wrong=t.csv", "unknown table 'wrong'"),
        ("--table runs=t.csv --compare seed=1,2", "seed=1.runs"),
        ("--table runs=t.csv --sweep seed=1,2", "no tables"),
        ("--table runs=t.csv --out t.csv", "named for two outputs"),
    ],
)
def test_an_output_that_cannot_or_must_not_be_written_is_refused_before_the_work(
    cli, monkeypatch, words, cause
):
    monkeypatch.setattr("epitui.cli.run.finishing", pytest.fail)
    Path("rules.txt").write_text(RULES)
    Path("link.txt").symlink_to("rules.txt")
    Path("list.csv").write_text("node\nValjean\n")
    before = contents()
    done = cli(*OUTBREAK, *words.split())
    assert (done.status, contents()) == (2, before)
    assert cause in done.err


def test_python_does_not_save_over_a_file_that_its_run_has_read_but_over_any_other():
    Path("rules.txt").write_text(RULES)
    given = {"network": {"kind": "sample"}, "runs": 2}
    with pytest.raises(epitui.InputError, match="file of model"):
        epitui.save(epitui.run("network.outbreak", model=Path("rules.txt"), **given), "rules.txt")
    epitui.save(epitui.run("network.outbreak", **given), "rules.txt")
    assert "final_fraction" in Path("rules.txt").read_text()


def test_a_result_may_be_saved_over_itself_but_its_table_may_not(cli):
    cli(*OUTBREAK, "runs=2", "--out", "a.json")
    assert cli("run", "a.json", "seed=2", "--out", "a.json").status == 0
    assert "result that was run" in cli("run", "a.json", "--table", "runs=a.json").err
    assert epitui.run("a.json").parameters["seed"] == 2


@pytest.mark.parametrize("tab", ["summary", "outbreak", "threshold", "risk", "control", "watch"])
@pytest.mark.parametrize("groups", [None, "club"])
def test_the_tables_that_a_tab_announces_are_those_that_it_gives(tab, groups):
    few = {} if tab in ("summary", "watch") else {"runs": 2}
    result = epitui.run(f"network.{tab}", network={"name": "karate", "groups": groups}, **few)
    assert result.origin.study.table_names() == list(result.tables)


def test_the_journal_outlives_an_output_that_fails(cli, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(journal, "LONG_SECONDS", 0)
    with monkeypatch.context() as patch:
        patch.setattr("os.fsync", full)
        assert cli(*OUTBREAK, "runs=32", "--out", "a.json").status == 2
    assert "100% came from an earlier run" in cli(*OUTBREAK, "runs=32", "--out", "a.json").err
    assert not list(journal.folder_of_jobs().iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="other systems allow no such name")
def test_a_name_that_is_not_utf8_is_refused_for_a_preset_and_works_for_all_else(cli):
    name = os.fsdecode(b"caf\xe9.csv")
    Path(name).write_text("a,b\nb,c\n")
    done = cli("run", name, "--out", "x.toml")
    assert (done.status, done.out) == (2, "")
    assert "caf\\udce9.csv" in done.err and "not UTF-8" in done.err
    outs = [word for ending in ("json", "csv", "txt") for word in ("--out", f"x.{ending}")]
    assert cli("run", "network.summary", "--compare", f"network.file={name}", *outs).status == 0


@pytest.mark.parametrize("name", ["huge.toml", "huge.json"])
def test_a_preset_or_result_too_large_to_parse_is_refused_unread(cli, monkeypatch, name):
    with Path(name).open("wb") as sparse:
        sparse.truncate(2 * 10**9)
    assert "must be under 2.0 GB" in cli("run", name).err
    os.truncate(name, 5 * 10**8)
    monkeypatch.setattr("epitui.running.machine.free_memory", lambda: 1e9)
    assert "too large to open here" in cli("run", name).err
