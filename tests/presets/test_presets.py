"""Presets, claims and saved results."""

import json
import shlex
import shutil
from collections import deque
from dataclasses import replace
from pathlib import Path

import pytest
from small_sizes import SMALL, small

import epitui
from epitui.presets import files, folders, library
from epitui.presets.command import command
from epitui.running.runner import Runner
from epitui.studies import catalog
from epitui.studies.compute import compute
from epitui.studies.study import Study

FIXTURES = Path(__file__).parents[1] / "fixtures"
HEAD = 'format = 1\ntitle = "Mine"\nexperiment = "sis.mean-field"\n'
QUICK = "[parameters]\ngamma = 3\nsimulate = false\n"


@pytest.mark.parametrize("experiment", catalog.everything(), ids=lambda e: e.name)
def test_a_saved_preset_and_result_replay_the_same_numbers(experiment, cli):
    settings = small(Study.of(experiment)).without_ignored().values
    keys = [key for key in (*SMALL, "sizes") if key in settings]
    keys = [key for key in keys if settings[key] != Study.of(experiment).values[key]]
    words = [f"{key}={str(settings[key]).strip('()')}" for key in keys]
    first = cli(
        "run", experiment.name, *words, "seed=7", "--json", "--out", "a.toml", "--out", "a.json"
    ).json
    assert cli("run", "a.toml", "--json", "--workers", "1").json == first
    assert cli("run", "a.json", "--json").json == first
    assert all(
        entry.about.help and entry.about.label for entry in Study.of(experiment).entries().values()
    )


def test_a_saved_result_reopens_without_computing(cli, monkeypatch):
    cli("run", "preferences.thresholds", "--out", "a.json")
    monkeypatch.setattr("epitui.cli.run.finishing", pytest.fail)
    assert "no threshold" in cli("run", "a.json").out


def test_format_1_files_still_open_whole(cli):
    saved = json.loads((FIXTURES / "format-1.json").read_text())
    reopened = cli("run", FIXTURES / "format-1.json", "--json").json
    assert [reopened[key] for key in ("summary", "charts", "notes", "compare", "sweep")] == [
        saved[key] for key in ("summary", "charts", "notes", "compare", "sweep")
    ]
    replayed = epitui.run(FIXTURES / "format-1.toml")
    assert replayed.summary == pytest.approx(saved["summary"])
    assert "changed" not in " ".join(replayed.notes)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le"])
def test_a_byte_order_mark_utf16_or_crlf_changes_nothing(encoding):
    Path("a.toml").write_bytes((HEAD + QUICK).replace("\n", "\r\n").encode(encoding))
    assert epitui.run("a.toml").summary["threshold"] == pytest.approx(2 / 9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + "[parameters]\ngama = 3", "did you mean 'gamma'"),
        (HEAD + "[parameters]\ngamma = -1", "gamma must be above 0"),
        (HEAD + "[parameters]\ngamma = true", "gamma must be a number"),
        (HEAD + "[paramters]", "did you mean 'parameters'"),
        (HEAD + "[full]\nm = 0", "[full]: m must be"),
        (HEAD + "[[compare]]\ngamma = 2", "label"),
        (HEAD + "[[claims]]\nname = 'theta'\nsource = ''", "published is missing"),
        (HEAD + "[sweep]\nof = 'thetta'\nover.m = '1:3:3'", "did you mean 'theta'"),
        (HEAD + "gamma 3", "line 4"),
        (HEAD.replace("1", "3"), "format 3"),
        ('{"format": 3, "new": 1}', "format 3"),
        ('{"format": 1, "experiment": "sis.phase", "summary": {}}', "damaged"),
    ],
)
def test_a_wrong_preset_is_named_with_its_file(cli, text, cause):
    Path("a.toml").write_text(text)
    done = cli("run", "a.toml")
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert "a.toml" in done.err
    assert cause in done.err


@pytest.mark.parametrize(
    ("claim", "verdict", "status"),
    [
        ("published = 0.22\ntolerance = 0.01", "reproduced", 0),
        ("published = [0.2, inf]", "reproduced", 0),
        ("published = 0.3\ntolerance = 0.01", "failed", 1),
        ("published = 0.3\nreason = 'A misprint.'\nmeasured = [0.2, 0.25]", "differs", 0),
        ("published = 0.3\nreason = 'A misprint.'\nmeasured = [0.1, 0.2]", "failed", 1),
        ("over = 'theta'\npublished = 0", "failed", 1),
    ],
)
def test_a_wrong_claim_makes_verify_fail(cli, claim, verdict, status):
    Path("a.toml").write_text(
        f"{HEAD}{QUICK}[[claims]]\nname = 'threshold'\nsource = 'Eq. 27'\n{claim}"
    )
    done = cli("verify", "a.toml", "--json")
    assert (json.loads(done.out)["claims"][0]["verdict"], done.status) == (verdict, status)


def test_every_built_in_claim_has_a_basis_and_no_range_is_the_papers():
    claims = [c for name in folders.paths(folders.BUILT_IN) for c in library.find(name).claims]
    assert {claim.basis for claim in claims} == {"printed", "formula", "figure", "words"}
    assert {claim.basis for claim in claims if isinstance(claim.published, tuple)} == {"words"}


@pytest.mark.parametrize(
    ("basis", "line", "total"),
    [
        ("basis = 'formula'", "by its formula 0.2 to 0.3", "Printed formulas, at our values"),
        ("basis = 'printed'", "paper 0.2 to 0.3", "Printed numbers"),
        ("basis = 'figure'", "read off the figure 0.2 to 0.3", "Values read off figures"),
        ("basis = 'words'", "our reading 0.2 to 0.3", "Our readings of words"),
        ("", "expected 0.2 to 0.3", "Basis unstated"),
    ],
)
def test_only_a_printed_value_is_called_the_papers(cli, basis, line, total):
    Path("a.toml").write_text(
        f"{HEAD}{QUICK}[[claims]]\nname = 'threshold'\nsource = 'Eq. 27'\npublished = [0.2, 0.3]\n"
        + basis
    )
    cli("run", "a.toml", "--out", "saved.toml")
    for command_name in ("run", "describe", "verify"):
        out = cli(command_name, "saved.toml").out
        assert line in out
        assert ("paper 0.2" in out) == ("printed" in basis)
    assert f"{total}: 1 reproduced, 0 differs, 0 failed" in out


def test_claims_show_only_while_the_physics_is_unchanged(cli):
    assert "reproduced" in cli("run", "preferences-eq20", "seed=5").out
    assert "reproduced" not in cli("run", "preferences-eq20", "gamma=3.5").out


def test_a_network_file_is_recorded_relative_to_the_preset_and_missed_if_it_changes(cli):
    Path("project/data").mkdir(parents=True)
    Path("project/data/n.csv").write_text("a,b\nb,c\n")
    cli("run", "project/data/n.csv", "--out", "project/p.toml")
    shutil.move("project", "moved")
    assert "changed" not in " ".join(epitui.run("moved/p.toml").notes)
    Path("moved/data/n.csv").write_text("a,b\nb,c\nc,d\n")
    with pytest.warns(UserWarning, match="n.csv has changed"):
        assert "n.csv has changed" in epitui.run("moved/p.toml").notes[0]
    Path("moved/data/n.csv").unlink()
    assert "has moved" in cli("run", "moved/p.toml").err


def test_a_reopened_result_keeps_the_checksum_of_the_file_that_it_came_from(cli):
    Path("n.csv").write_text("a,b\nb,c\n")
    cli("run", "n.csv", "--out", "first.json")
    Path("n.csv").write_text("a,b\nb,c\nc,d\n")
    cli("run", "first.json", "--out", "again.json", "--out", "again.toml")
    assert Path("again.json").read_text() == Path("first.json").read_text()
    with pytest.warns(UserWarning, match="n.csv has changed"):
        assert "n.csv has changed" in epitui.run("again.toml").notes[0]


def test_a_preset_of_ones_own_is_listed_and_a_broken_one_hides_nothing(cli):
    folders.user_folder().mkdir(parents=True)
    (folders.user_folder() / "mine.toml").write_text(HEAD + QUICK)
    (folders.user_folder() / "broken.toml").write_text("format =")
    done = cli("list", "--json")
    assert {"mine", "sis-fig1"} <= {preset["name"] for preset in done.json["presets"]}
    assert "broken.toml" in done.err
    assert cli("run", "mine", "--json").json["title"] == "Mine"


@pytest.mark.parametrize(
    "name", ["preferences-fig2-rate", "preferences-equations", "growing-fig6b"]
)
@pytest.mark.parametrize("named", [True, False])
def test_the_copied_command_reproduces_the_view(cli, name, named):
    preset = library.find(name)
    study = preset.study.changed({"seed": 3})
    with Runner() as runner:
        result = deque(compute(study, runner), 1)[0]
    line = command(preset if named else replace(preset, name=""), study)
    assert cli(*shlex.split(line)[1:], "--json").json["charts"] == files.plain(result.charts)


def test_a_first_case_with_a_comma_in_its_label_survives_the_copied_command(cli):
    Path("n.csv").write_text('from,to\n"Lee, Bo","Lee, Bo"\nLee,Bo\nBo,"5"" tall"\n')
    labels = ["Lee, Bo", '5" tall']
    preset = library.find("aging.outbreak")
    network = {"network.file": "n.csv", "network.as_written": "labels"}
    study = preset.study.changed(network | {"initial_nodes": labels, "keep": 0})
    result = cli(*shlex.split(command(preset, study))[1:], "--json").json
    assert result["parameters"]["initial_nodes"] == labels
    assert result["summary"]["final_fraction"] == 0.5
