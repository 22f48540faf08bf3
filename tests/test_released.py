"""The two promises: no public name of a release is lost, and what it saved still opens."""

import csv
import inspect
import json
import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest

import epitui
from epitui.parameters.values import to_text
from epitui.studies import catalog
from epitui.studies.study import Study

FIXTURES = Path(__file__).parent / "fixtures"
RELEASES = ("2ffaa56", "19260e6", "07c1279")
SAVED = FIXTURES / "released-2ffaa56"
SURFACES = {
    release: tomllib.loads((FIXTURES / f"surface-{release}.toml").read_text(encoding="utf-8"))
    for release in RELEASES
}
#: Settings that make a run quick, and leave the names in its summary as they are.
QUICK = {"runs": 2, "networks": 2, "outbreaks": 5, "sizes": [100, 300], "agings": [0, 1]}
QUICK_FIT = {"runs": 1000, "network": {"name": "karate"}, "data": {"final": 12}}


@pytest.fixture(params=RELEASES)
def surface(request):
    return SURFACES[request.param]


def names_under(section):
    return sorted({name for surface in SURFACES.values() for name in surface[section]})


def as_released(section, name):
    """What each release that had it offered."""
    return [surface[section][name] for surface in SURFACES.values() if name in surface[section]]


def without_rates(names):
    """Threshold names a final size after the rate, which is chosen if it is unset."""
    return {re.sub(r"(?<=^final_fraction_at_)[\d.]+", "RATE", name) for name in names}


def assert_offers(study, released):
    entries = study.entries()
    spellings = {"process", "spreading_rate"} if study.experiment.name == "network.watch" else set()
    assert set(released["parameters"]) - spellings <= set(entries)
    for key, choices in released.get("choices", {}).items():
        if key in spellings:
            assert all(study.changed({key: choice}) for choice in choices)
        else:
            assert set(choices) <= {to_text(choice) for choice in entries[key].choices}


@pytest.mark.parametrize("command", names_under("commands"))
def test_every_command_keeps_its_flags(cli, command):
    done = cli(*command.split(), "--help")
    assert f"Usage: epitui {command}" in done.out
    for flags in as_released("commands", command):
        assert set(flags) <= set(re.findall(r"--?[a-z]+", done.out))


def test_every_preset_and_experiment_is_still_listed(cli, surface):
    listed = cli("list", "--json").json
    assert set(surface["presets"]) <= {preset["name"] for preset in listed["presets"]}
    assert set(surface["experiments"]) <= {found["name"] for found in listed["experiments"]}
    assert {"name", "title", "experiment"} <= set(listed["presets"][0])
    assert {"name", "about"} <= set(listed["experiments"][0])


@pytest.mark.parametrize("name", names_under("experiments"))
def test_every_experiment_keeps_its_parameters_summary_names_and_tables(name):
    study = Study.of(catalog.get(name))
    quick = {key: QUICK[key] for key in QUICK if key in study.values}
    result = epitui.run(name, **(QUICK_FIT if name == "network.fit" else quick))
    for released in as_released("experiments", name):
        assert_offers(study, released)
        assert without_rates(released["summary"]) <= without_rates(result.summary)
        for table, columns in released.get("tables", {}).items():
            assert set(columns) <= set(result.tables[table])


@pytest.mark.parametrize("kind", names_under("kinds"))
def test_every_kind_of_network_keeps_its_parameters(kind):
    changes = {"network.kind": kind}
    if kind == "file":
        changes["network.file"] = "contacts.csv"
    for released in as_released("kinds", kind):
        assert_offers(Study.of(catalog.get("network.summary"), changes), released)


def test_python_keeps_its_names_and_arguments(surface):
    arguments = dict(surface["python"])
    for name in arguments.pop("names"):
        assert name in epitui.__all__
        assert hasattr(epitui, name)
    for function, released in arguments.items():
        assert set(released) <= set(inspect.signature(getattr(epitui, function)).parameters)
    assert issubclass(epitui.InputError, ValueError)


def test_a_result_and_its_parts_keep_their_attributes(surface):
    result = epitui.run(SAVED / "network.watch.json")
    chart = result.charts[0]
    parts = {
        "Result": result,
        "Chart": chart,
        "Axis": chart.x,
        "Series": chart.series[0],
        "Film": chart.film,
        "HeatMap": epitui.run(SAVED / "swept.json").charts[0].heat,
    }
    for name, attributes in surface["attributes"].items():
        assert [attribute for attribute in attributes if not hasattr(parts[name], attribute)] == []


def test_every_export_is_still_written_and_the_table_keeps_its_columns(cli):
    for ending in names_under("exports"):
        assert cli("run", SAVED / "aging.threshold.json", "--out", f"a{ending}").status == 0
        assert Path(f"a{ending}").stat().st_size > 0
    with Path("a.csv").open(encoding="utf-8-sig") as table:
        columns = next(csv.reader(table))
    assert columns[:8] == ["chart", "series", "x_name", "y_name", "x", "y", "error", "value"]


def test_verify_keeps_the_keys_of_its_records(cli):
    record = cli("verify", "preferences-eq20", "--json").json["claims"][0]
    released = "preset name published tolerance measured error verdict source reason"
    assert set(released.split()) <= set(record)


def holds_all_of(new, old):
    if isinstance(old, dict):
        return all(key in new and holds_all_of(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds_all_of, new, old))
    return new == old


@pytest.mark.parametrize(
    "name", sorted(str(path.relative_to(FIXTURES)) for path in FIXTURES.glob("released-*/*.json"))
)
def test_a_saved_result_opens_whole(cli, name):
    path = FIXTURES / name
    saved = json.loads(path.read_text(encoding="utf-8"))
    opened = cli("run", path, "--json").json
    for file in ("file", "groups"):  # saved as relative paths, and printed in full
        saved["parameters"].get("network", {}).pop(file, None)
    saved["parameters"].get("data", {}).pop("file", None)
    if saved["experiment"] == "network.watch":  # these only spell the model and its rate
        parameters = saved["parameters"]
        parameters["model"] = parameters.get("model") or parameters["process"]
        del parameters["process"], parameters["spreading_rate"]
    del saved["version"], saved["format"]
    assert holds_all_of(opened, saved)


@pytest.mark.parametrize("name", ["compared", "swept", "own-file"])
def test_a_saved_preset_gives_the_numbers_that_were_saved_with_it(name):
    saved = epitui.run(SAVED / f"{name}.json").summary
    replayed = epitui.run(SAVED / f"{name}.toml").summary
    for number, value in saved.items():
        if not number.endswith("_error"):
            # Both numbers have this error, and a later release may draw other random numbers.
            allowed = 4.5 * 2**0.5 * saved.get(f"{number}_error", 0)
            assert replayed[number] == pytest.approx(value, rel=1e-6, abs=allowed)


@pytest.mark.parametrize("name", ["control", "immunized", "swept", "timed"])
def test_a_saved_preset_of_the_network_screen_runs_with_every_setting_that_it_has(name):
    path = FIXTURES / "released-19260e6" / f"{name}.toml"
    saved = tomllib.loads(path.read_text(encoding="utf-8"))["parameters"]
    result = epitui.run(path)
    assert result.summary
    for key in saved.keys() - {"network"}:
        assert to_text(result.parameters[key]) == to_text(saved[key])


LAST = FIXTURES / "released-07c1279"


def test_format_1_keeps_its_rate_for_every_member_of_a_place():
    result = epitui.run(LAST / "flat-rate.toml")
    assert "link.size" not in result.parameters["model"]
    assert "->" in result.parameters["model"]


def test_format_1_immunizes_as_many_as_it_did():
    saved = tomllib.loads((LAST / "among.toml").read_text(encoding="utf-8"))["parameters"]
    roster = pd.read_csv(LAST / "roster.csv")
    share = epitui.run(LAST / "among.toml").parameters["immune"]
    pool = len(roster.query(saved["immune_among"]))
    assert round(share * pool) == round(saved["immune"] * len(roster))
