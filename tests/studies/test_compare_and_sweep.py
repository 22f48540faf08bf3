"""Comparisons and sweeps, through the command line."""

import pytest

import epitui

SMALL = ["network.nodes=300", "steps=20"]


def test_a_file_ends_a_presets_comparison_of_sizes(cli):
    done = cli("run", "sis-fig7", "network.name=karate", "steps=20", "--json")
    assert "threshold" in done.json["summary"]


def test_a_comparison_holds_each_settings_own_numbers(cli):
    both = cli("run", "sis.prevalence", *SMALL, "--compare", "network.kind=ws,ba", "--json").json
    alone = cli("run", "sis.prevalence", *SMALL, "network.kind=ws", "--json").json
    assert both["summary"]["network.kind=ws.prevalence"] == alone["summary"]["prevalence"]
    assert [s["label"] for s in both["charts"][0]["series"]] == [
        "network.kind=ws",
        "network.kind=ba",
    ]


@pytest.mark.parametrize(
    ("words", "title"),
    [
        (
            ("sis.prevalence", *SMALL, "--compare", "rule=per-link,continuous"),
            "Prevalence over time",
        ),
        (("aging.outbreak", "nodes=200", "--compare", "process=sir,rumor"), "Mean of all runs"),
        (
            ("preferences.stationary", "--compare", "society=power,structured"),
            "Stationary prevalence",
        ),
    ],
)
def test_a_comparison_of_what_the_title_names_is_still_one_chart(cli, words, title):
    chart = cli("run", *words, "--json").json["charts"][0]
    assert chart["title"] == title
    assert len({series["label"].partition(":")[0] for series in chart["series"]} - {""}) == 2


def test_a_sweep_is_a_curve_or_a_map_with_blanks_outside_the_model(cli):
    words = (
        "run",
        "preferences.stationary",
        "--json",
        "--of",
        "threshold",
        "--sweep",
        "alpha=0.5:2.5:3",
    )
    curve = cli(*words).json
    assert curve["charts"][0]["series"][0]["y"] == [0.375, 0.375, None]
    assert "1 of 3 points are blank" in curve["notes"][-1]
    heat = cli(*words, "--sweep", "beta=0:1:2").json["charts"][0]["heat"]
    assert heat["values"] == [[0.5625, 0.3125, None], [0.375, 0.375, None]]


def test_a_sweep_tells_of_a_peak_between_its_ends():
    model = "S -> I by I at 20 * x * (1 - x); I -> R at 1; x = 0"
    sweep = {"values.x": [0, 0.5, 1]}
    found = epitui.run(
        "network.outbreak", network={"name": "karate"}, model=model, sweep=sweep, runs=50
    )
    assert "It is highest at 0.5" in found.answers[0]
