"""The measures that one key adds to a model."""

import pytest
import village

import epitui
from epitui.networks.kinds.file import File
from epitui.tui.state.added_measures import additions
from epitui.tui.state.model_text import text_of

ROSTER = {"file": "roster.csv", "places": "household,school"}
MODEL = "S -> I by I at (b + 0.1) if node.age < 18 else b  # slow; or not\nI -> R at 0.2; b = 0.1"


def offered(model):
    village.write_files()
    found = additions(text_of(model, in_places=True), None, File(**ROSTER).network(1))
    return {own.name: own.model for own in found}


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
    assert list(offered(offered("sir")["Close school"])) == ["Lockdown", "Vaccinate"]
    assert list(offered("town")) == ["Vaccinate"]
    assert list(offered("S -> I by I after fixed(1); I -> R at 1")) == ["Vaccinate"]
