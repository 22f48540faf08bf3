"""The command line and `epitui.run`."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import epitui
from epitui.presets import files
from epitui.studies import catalog
from epitui.studies.study import Study

SMALL = ["network.nodes=300", "steps=20"]


def test_json_has_the_promised_shape(cli):
    result = cli(
        "run", "sis.phase", "network.kind=ws", "network.nodes=1e3", "rates=0.1:0.3:3", "--json"
    ).json
    assert {"format", "version", "experiment", "parameters", "summary", "charts", "notes"} <= set(
        result
    )
    assert result["parameters"]["network"] == {"kind": "ws", "nodes": 1000, "k": 3, "rewire": 1}
    assert result["parameters"]["rates"] == [0.1, 0.2, 0.3]
    assert result["summary"]["threshold"] is None


def test_python_gives_the_same_result_with_arrays(cli):
    printed = cli("run", "sis.prevalence", "network.kind=er", *SMALL, "--json").json
    result = epitui.run("sis.prevalence", network={"kind": "er", "nodes": 300}, steps=20)
    assert isinstance(result, epitui.Result)
    assert isinstance(result.charts[0].series[0].y, np.ndarray)
    assert (result.summary, result.parameters) == (printed["summary"], printed["parameters"])


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("sis.prevalence", {"runs": 130, "networks": 3, "network": {"nodes": 500}}),
        ("sis.phase", {"rule": "continuous", "rates": [0.2, 0.3], "network": {"nodes": 500}}),
        ("aging.threshold", {"sizes": [100, 400], "networks": 5}),
        ("growing.shir", {"steps": 60, "immunization": "hubs"}),
    ],
)
def test_the_seed_alone_decides_the_numbers(name, settings):
    one, many, other = (
        files.plain(epitui.run(name, workers=workers, seed=seed, **settings))
        for workers, seed in ((1, 1), (5, 1), (1, 2))
    )
    assert one == many
    assert one["charts"] != other["charts"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("run sis.prevalance", "did you mean 'sis.prevalence'"),
        ("run sis-fig", "did you mean 'sis-fig"),
        ("run missing.csv", "no such file"),
        ("run sis.phase network.file=missing.csv", "no such file"),
        ("run sis.prevalence spreding_rate=1", "did you mean 'spreading_rate'"),
        ("run sis.prevalence m=2", "did you mean 'network.m'"),
        ("run sis.prevalence --seed 2", "KEY=VALUE"),
        ("run sis.prevalence rule=perlink", "did you mean 'per-link'"),
        ("run sis.prevalence network.kind=wss", "did you mean 'ws'"),
        ("run sis.prevalence network.k=2", "only to ws"),
        ("run sis.prevalence network=ws", "network.kind"),
        ("run sis.prevalence spreading_rate=1.5", "at most 1"),
        ("run sis.prevalence spreading_rate=nan", "finite"),
        ("run sis.prevalence spreading_rate=0,3", "decimal mark"),
        ("run sis.prevalence steps=2.5", "whole number"),
        ("run sis.prevalence steps", "KEY=VALUE"),
        ("run sis.prevalence steps=1 steps=2", "twice"),
        ("run sis.prevalence network.nodes=3", "at least"),
        ("run sis.prevalence network.nodes=1e12", "GB of memory"),
        ("run sis.phase rates=0.1:0.2", "FROM:TO:COUNT"),
        ("run sis.phase --workers 0", "--workers"),
        ("run sis.phase --jsn", "--json"),
        ("run sis.phase --of threshold", "--sweep"),
        ("run sis.phase --sweep rule=1:2:2", "cannot be swept"),
        ("run sis.phase --sweep steps=1:9:2 --of treshold", "did you mean 'threshold'"),
        ("run sis.phase --out a.xls", ".csv"),
        ("run sis.phase --out nowhere/a.csv", "does not exist"),
        ("run preferences.stationary --sweep beta=5:6:3", "beta < gamma"),
        ("run aging.threshold network.file=a.csv", "cannot be 'file'"),
        ("run sis.phase --setting seed=2 --setting seed=3", "'seed=2' would not be set"),
        ("run sis.phase --setting a --setting a", "a label of its own"),
        ("run sis.phase --setting '' --setting a", "a label of its own"),
        ("run sis.phase --markers dots", "braille"),
        ("run", "WHAT"),
        ("verify sis-rules", "no claims"),
        ("sis.phase", "epitui run"),
        ("", "epitui run"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, line, cause):
    done = cli(*line.split())
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert cause in done.err


def test_a_job_too_large_for_the_memory_is_refused_with_the_estimate(cli, monkeypatch):
    monkeypatch.setattr("epitui.running.machine.free_memory", lambda: 1e9)
    assert (
        "needs about 8.8 GB of memory and 1.0 GB is free"
        in cli("run", "sis.phase", "network.nodes=1e8").err
    )


def test_a_setting_without_effect_is_pointed_out(cli):
    assert "epsilon has no effect" in cli("run", "preferences.thresholds", "epsilon=0.3").err


def test_full_runs_a_preset_that_has_no_larger_sizes_as_it_is(cli):
    plain, full = (cli("run", "growing-fig6a", "--json", *flag) for flag in ([], ["--full"]))
    assert full.json == plain.json
    assert "--full has no effect" in full.err


def test_nodes_is_short_for_the_networks_and_a_comparison_takes_a_range(cli):
    summary = cli("run", "network.summary", "--compare", "nodes=100:300:3", "--json").json[
        "summary"
    ]
    assert [summary[f"network.nodes={n}.nodes"] for n in (100, 200, 300)] == [100, 200, 300]


def test_every_experiment_is_listed_and_described(cli):
    names = [experiment["name"] for experiment in cli("list", "--json").json["experiments"]]
    assert names == [experiment.name for experiment in catalog.everything()]
    for name in names:
        assert "seed=1" in cli("describe", name).out
    assert "network.rewire=1" in cli("describe", "sis-fig1").out


def test_describe_says_each_thing_once_and_which_of_two_rivals_holds(cli):
    words = " ".join(cli("describe", "network.outbreak").out.split())
    assert words.count("Unset, it is random") == 1
    assert "000.0" not in words
    assert "initial=0.5 Initial share ρ₀, unused while initial_count is set." in words
    assert words.count("unused while") == 1


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('slider = { parameter = "steps", rnge = [1, 2] }', "did you mean 'range'"),
        ("chart = " + "9" * 5000, "not valid TOML"),
        ("parameters" + ".a" * 2000 + " = 1", "nested too deeply"),
    ],
    ids=["slider", "digits", "depth"],
)
def test_a_fault_in_a_preset_is_named(cli, line, cause):
    Path("a.toml").write_text(f'format = 2\nexperiment = "sis.prevalence"\n{line}')
    assert cause in cli("describe", "a.toml").err


def test_a_models_value_may_be_named_kind():
    study = Study.of(catalog.get("network.outbreak"), {"model": "S -> I by I at kind"})
    assert study.changed({"values.kind": 2}).values["values.kind"] == 2


def test_labels_stay_text_in_the_terminal(cli):
    Path("n.csv").write_text("[bold]x,\x1b[31mred\n")
    out = cli("run", "n.csv").out
    assert "[bold]x" in out
    assert "\\x1b[31mred" in out
    assert "\x1b" not in out


def modules_after(code):
    """Return the modules that a fresh interpreter has imported after running this code."""
    script = f"import sys\n{code}\nprint(*sys.modules)"
    return set(subprocess.check_output([sys.executable, "-c", script], text=True).split())


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_load_nothing_heavy(flag):
    loaded = modules_after(f"from epitui.cli import execute\nexecute([{flag!r}])")
    assert "epitui" in loaded
    assert not loaded & {"numba", "scipy", "textual", "numpy"}


def test_the_first_frame_needs_no_numerics_and_the_numerics_no_textual():
    assert not modules_after("import epitui.tui.launch") & {"numba", "scipy", "numpy", "plotext"}
    assert "textual" not in modules_after("import epitui\nepitui.run('preferences-eq20')")


def test_the_list_has_each_registered_experiment_and_imports_none(cli):
    listed = [(own["name"], own["about"]) for own in cli("list", "--json").json["experiments"]]
    assert listed == [(own.name, own.about) for own in catalog.everything()]
    script = "import sys, epitui.cli as c; c.execute(['list']); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
