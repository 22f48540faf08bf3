"""Formulas of nodes and links: their values, and the one line that a wrong one gets."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import epitui
from epitui.errors import InputError
from epitui.models.parser import parse
from epitui.models.resolve import resolve
from epitui.networks.kinds.file import File
from epitui.networks.kinds.town import Town
from epitui.scenario.population import NetworkPopulation
from epitui.tui.state.model_text import check, starting_points, usable_in_formulas

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ROSTER = "id,age,job,home\nann,41,nurse,h1\nbob,9,,h1\ncy,,cook,h2\ndee,70,cook,h2\ned,30,cook,h3\n"
WORDS = [
    *["node.age", "source.age", "link.size", "link.layer", "node.occupation", "node.", "node.x"],
    *['"work"', '"pupil"', '"', "if", "else", "and", "or", "not", "==", "!=", "<", ">=", "^"],
    *["(", ")", "+", "-", "*", "/", "0", "1", "18", "1e308", "b", "__import__", ".", "[red]"],
]


def town():
    return Town(nodes=60).network(seed=1)


def formulas():
    """Formulas that are also Python once ^ is **, and whose brackets may be left out."""
    bracketed = st.sampled_from(["{}", "({})"])
    signs = st.sampled_from(["+", "-", "*", "/", "^"])
    comparisons = st.sampled_from(["<", "<=", ">", ">=", "==", "!="])

    def longer(inner):
        part = st.builds(str.format, bracketed, inner)
        test = st.builds("({}) {} ({})".format, inner, comparisons, inner)
        condition = st.one_of(test, st.builds("not {} and {} or {}".format, test, test, test))
        return st.one_of(
            st.builds("{} {} {}".format, part, signs, part),
            st.builds("-{}".format, part),
            st.builds("({}) if {} else {}".format, inner, condition, part),
        )

    return st.recursive(st.sampled_from(["node.age", "2.0", "0.5", "18.0"]), longer, max_leaves=8)


@settings(max_examples=200)
@given(formulas())
def test_a_formula_has_the_value_that_python_gives_it(formula):
    network = town()
    column = network.attributes["age"]
    in_python = formula.replace("^", "**").replace("node.age", "age")
    try:
        expected = np.array(
            [eval(in_python, {"age": float(age)}) for age in column.numbers[column.codes]], float
        )
    except (ArithmeticError, TypeError):  # such as 1/0, or the root of a negative number
        return
    text = f"S -> I by I at 1; I -> R at {formula} + 0 * node.age".replace(formula, f"({formula})")
    if (expected < 0).any():
        with pytest.raises(InputError):
            resolve(parse(text), {}, None, NetworkPopulation(network))
    elif 0 < expected.max() < 1e9:
        table = resolve(parse(text), {}, None, NetworkPopulation(network)).rules[1].table
        assert table.arguments[0][0, 0, 0, table.classes[2]] == pytest.approx(expected)


@settings(max_examples=500)
@given(st.lists(st.sampled_from(WORDS), min_size=1, max_size=12).map(" ".join), st.integers(0, 2))
def test_any_formula_gives_a_model_or_one_line(formula, place):
    numbers = ["1", "0.5", "2"]
    numbers[place] = formula
    text = "S -> I by I at {}; I -> R ({}) or H after gamma({}, 1); b = 2".format(*numbers)
    said = check(text, {}, None, town()).words
    assert len(said.splitlines()) == 1
    assert len(said) < 600


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        ("node.aeg", "did you mean 'age'"),
        ('1 if node.job != "" and node.job == "nurce" else 2', "did you mean .*nurse"),
        ('1 if link.layer == "hom" else 2', "did you mean .*home"),
        ("node.age", "empty.*cy"),
        ('1 if node.age == "" else 50 - node.age', "negative.*dee"),
        ("1 / (link.size - 2)", "divides by 0"),
        ("node.job + 1", "job"),
    ],
)
def test_a_wrong_formula_gets_one_line_that_names_the_cause(rate, words):
    Path("roster.csv").write_text(ROSTER)
    with pytest.raises(InputError, match=words):
        epitui.run(
            "network.outbreak",
            network={"file": "roster.csv", "places": "home"},
            model=f"S -> I by I at {rate}; I -> R at 1",
        )


def test_a_place_of_one_has_no_link_to_divide_by():
    Path("roster.csv").write_text(ROSTER)
    result = epitui.run(
        "network.outbreak",
        network={"file": "roster.csv", "places": "home"},
        model="S -> I by I at 1 / (link.size - 1)",
        initial_nodes="ann",
        runs=4,
    )
    assert result.summary["final_fraction"] == pytest.approx(2 / 5)
    assert result.tables["cases"]["layer"][-1] == "home"


def test_labels_that_do_not_join_are_counted_in_a_warning():
    Path("links.csv").write_text("from,to\nann,bob\nbob,cy\ncy,zoe\n")
    Path("roster.csv").write_text(ROSTER)
    network = {"file": "links.csv", "attributes": "roster.csv"}
    said = " ".join(epitui.run("network.summary", network=network).warnings)
    assert "zoe" in said
    added = epitui.run("network.summary", network=network | {"add_nodes": True})
    assert added.summary["nodes"] == 6


def test_where_keeps_only_the_rows_for_which_it_holds():
    Path("log.csv").write_text("from,to,rssi,kind\na,b,-60,x\nb,c,-90,x\nc,d,-70,y\nd,e,-50,x\n")
    network = {"file": "log.csv", "where": 'rssi > -80 and kind == "x"'}
    summary = epitui.run("network.summary", network=network).summary
    assert (summary["nodes"], summary["links"]) == (4, 2)


def test_the_editor_offers_formulas_only_where_there_is_something_to_use():
    Path("links.csv").write_text("from,to\nann,bob\n")
    plain = File(file="links.csv").network(seed=1)
    assert usable_in_formulas(plain) == ""
    assert "town" not in starting_points(plain, in_places=False)
    assert 'link.layer: "household"' in usable_in_formulas(town())
    assert "town" in starting_points(town(), in_places=True)


@pytest.mark.parametrize("nodes", [500, 20_000])
def test_a_template_shows_an_outbreak_in_large_places_and_needs_no_warning(nodes):
    model = starting_points(Town(nodes=nodes).network(seed=1), in_places=True)["days"]
    network = {"kind": "town", "nodes": nodes}
    result = epitui.run("network.outbreak", network=network, model=model, runs=200, networks=1)
    assert not result.warnings
    assert 1.3 < result.summary["reproduction_number"] < 2.3
    assert result.summary["major_share"] > 0.2


def test_templates_divide_by_the_other_members_only_in_places():
    assert "link.size" in starting_points(town(), in_places=True)["sir"]
    assert "link.size" not in starting_points(None, in_places=False)["sir"]
