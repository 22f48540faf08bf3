"""The measures that one key adds to a model."""

import pytest
import village

import epitui
from epitui.studies import catalog
from epitui.studies.study import Study
from epitui.tui.state.added_measures import additions

ROSTER = {"file": "roster.csv", "places": "household,school"}
MODEL = "S -> I by I at (b + 0.1) if node.age < 18 else b  # slow; or not\nI -> R at 0.2; b = 0.1"


def offered(model, **settings):
    village.write_files()
    given = {"network": ROSTER, "model": model} | settings
    p = Study.of(catalog.get("network.outbreak"), given).parameters()
    return {own.name: own.model for own in additions(p, p.first_network())}


def outbreak(model, **settings):
    return epitui.run("network.outbreak", network=ROSTER, model=model, runs=100, **settings).summary


def test_a_closure_in_force_throughout_is_a_network_without_that_layer():
    always = {"closure_at": 0, "closure_for": 1e6}
    closed = outbreak(offered(MODEL)["Close school"], values=always)
    assert closed["final_fraction"] <= 4 / 120  # one household
    assert outbreak(MODEL)["final_fraction"] > 2 * closed["final_fraction"]


def test_a_lockdown_scales_the_whole_rate_and_a_campaign_reaches_half():
    models = offered(MODEL)
    total = {"lockdown_at": 0, "lockdown_for": 1e6, "strength": 1}
    assert outbreak(models["Lockdown"], values=total)["final_fraction"] == pytest.approx(1 / 120)
    alone = outbreak(models["Vaccinate"], values={"campaign_at": 0, "b": 0})
    assert alone["end_V"] == pytest.approx(0.5, abs=0.05)


def test_a_measure_is_not_offered_twice_nor_where_it_cannot_act():
    def kinds(model):
        return list(dict.fromkeys(name.split()[0] for name in offered(model)))

    assert kinds(offered("sir")["Close school"]) == ["Isolate", "Lockdown", "Vaccinate"]
    assert kinds("town") == ["Isolate", "Vaccinate"]
    assert kinds("S -> I by I after fixed(1); I -> R at 1") == ["Vaccinate"]


def test_closing_the_households_comes_after_the_other_closures():
    assert [name for name in offered("sir") if "Close" in name] == [
        "Close school",
        "Close household",
    ]


def test_a_vaccine_for_a_group_reaches_only_that_group():
    roster, _ = village.tables()
    model = offered(MODEL)["Vaccinate school class 1"]
    found = outbreak(model, values={"campaign_at": 0, "b": 0, "campaign_for": 50})
    assert 0.7 < 120 * found["end_V"] / (roster["school"] == "class 1").sum() <= 1


def test_with_cases_so_far_perfect_isolation_from_today_leaves_only_those_incubating():
    data = {"file": "onsets.csv", "today": "2026-02-01"}
    model = offered("S -> E by I at 0.1; E -> I at 0.1; I -> R at 0.1", data=data)[
        "Isolate at onset"
    ]
    found = outbreak(model, data=data, values={"isolated": 1, "isolation_for": 1e4})
    assert found["more_cases"] == pytest.approx(found["hidden_cases"], rel=0.15)
    assert (
        outbreak(model, data=data, measures={"isolation": False})["more_cases"]
        > 1.3 * found["more_cases"]
    )
