"""The Network screen's questions: predictions, tables and lists."""

import csv
import json
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy

import epitui
from epitui.errors import InputError

REGULAR = nx.random_regular_graph(4, 4000, seed=1)
AWKWARD = ["=1+1", "NA", "007", "#1", "a,b", 'say "hi"', "[red]x", "-5", "Zoë", "1e3"]


def within_its_error(summary, name, truth):
    return abs(summary[name] - truth) < 4 * summary[f"{name}_error"]


def test_the_predicted_threshold_of_a_regular_graph_is_the_closed_form():
    given = {"network": REGULAR, "runs": 16, "rates": [1]}
    # Each of 3 further links transmits with chance b / (b + 1), or 1 − exp(−2b).
    markov = epitui.run("network.threshold", **given).summary
    assert markov["predicted_threshold"] == pytest.approx(1 / 2, rel=1e-4)
    fixed = epitui.run(
        "network.threshold", model="S -> I by I at b; I -> R after fixed(2)", **given
    )
    assert fixed.summary["predicted_threshold"] == pytest.approx(np.log(3 / 2) / 2, rel=1e-4)


def test_message_passing_gives_the_size_on_a_network_without_short_loops():
    summary = epitui.run(
        "network.outbreak", network=REGULAR, values={"transmission": 1}, initial=0.02, runs=300
    ).summary
    spared = scipy.optimize.brentq(lambda u: 0.5 + 0.5 * 0.98 * u**3 - u, 0, 0.99)
    assert summary["message_passing"] == pytest.approx(1 - 0.98 * spared**4, rel=1e-4)
    assert summary["final_fraction"] == pytest.approx(summary["message_passing"], rel=0.005)


def test_the_pair_approximation_follows_sir_on_a_regular_graph():
    result = epitui.run(
        "network.outbreak", network=REGULAR, values={"transmission": 1.5}, initial=0.05, runs=100
    )
    curves = {series.label: series.y for series in result.charts[0].series}
    assert abs(curves["I"] - curves["I, pair approx."]).max() < 0.01


@pytest.mark.parametrize("given", [{"model": "sis"}, {"distancing": 0.5}, {"until": 2}])
def test_a_prediction_that_does_not_apply_is_null_with_a_reason(given):
    result = epitui.run("network.outbreak", network=nx.karate_club_graph(), runs=16, **given)
    assert result.summary["message_passing"] is None
    assert any("does not apply, since" in note for note in result.notes)


def test_on_a_star_the_reproduction_number_and_the_interval_are_the_closed_forms():
    summary = epitui.run(
        "network.outbreak",
        network=nx.star_graph(6),
        values={"transmission": 2},
        initial_nodes=[0],
        runs=20_000,
    ).summary
    assert within_its_error(summary, "reproduction_number", 6 * 2 / 3)
    assert within_its_error(summary, "generation_interval", 1 / 3)


def test_on_a_path_risk_time_and_influence_are_the_closed_forms():
    result = epitui.run(
        "network.risk",
        network=nx.path_graph("abc"),
        values={"transmission": 1},
        initial_nodes="a",
        runs=20_000,
    )
    table = pd.DataFrame(result.tables["nodes"]).set_index("node")
    truths = {"risk": [1 / 2, 1 / 4], "time": [1 / 2, 1], "influence": [2 / 3, 1.75 / 3]}
    for name, truth in truths.items():
        rows = table.loc[["b", "c"]]
        assert (abs(rows[name] - truth) < 4 * rows[f"{name}_error"]).all(), name
    assert table["best_rank"].tolist() == table["worst_rank"].tolist() == [1, 2, 3]


def test_a_node_that_stands_out_is_named():
    result = epitui.run("network.risk", network=nx.star_graph(8), values={"transmission": 1})
    assert "Most at risk: 0." in result.answers


def test_an_outbreak_leads_with_its_chance_to_take_off_and_its_size_if_it_does():
    # A first case in the clique infects all of it at once, and an isolated one nobody.
    graph = nx.disjoint_union(nx.complete_graph(30), nx.empty_graph(10))
    result = epitui.run("network.outbreak", network=graph, values={"transmission": 1e9}, runs=2000)
    assert abs(result.summary["major_share"] - 0.75) < 4 * result.summary["major_share_error"]
    assert result.summary["major_cases"] == pytest.approx(30)
    (answer,) = result.answers
    assert f"takes off in {100 * result.summary['major_share']:.1f} ±" in answer
    assert "reaches 30 of the 40 people" in answer
    assert "“Major” is 3 or more cases beyond the first; other runs average 1.0." in answer


def test_nodes_that_are_alike_are_not_ranked_without_a_word():
    result = epitui.run("network.risk", network=nx.complete_graph(12), runs=2000)
    assert result.answers[1:] == ("No node stands out from the noise of 2,000 runs.",)
    assert (result.tables["nodes"]["worst_rank"] > 3).all()


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_the_list_of_whom_to_immunize_goes_back_in(ending):
    graph = nx.relabel_nodes(nx.barabasi_albert_graph(30, 2, seed=1), dict(enumerate(AWKWARD)))
    given = {"network": graph, "values": {"transmission": 1}, "runs": 8000}
    control = epitui.run("network.control", **given, shares=[0.3], report=[0.3], list_share=0.3)
    epitui.save(control, f"list.{ending}", table="immunize")
    again = epitui.run("network.outbreak", **given, immune_nodes=f"list.{ending}")
    assert list(again.parameters["immune_nodes"]) == control.tables["immunize"]["node"]
    error = np.hypot(
        again.summary["final_fraction_error"], control.summary["collective_at_0.3_error"]
    )
    assert abs(again.summary["final_fraction"] - control.summary["collective_at_0.3"]) < 4 * error


def test_control_says_where_collective_influence_wins_and_where_it_does_not():
    given = {"values": {"transmission": 2}, "shares": [0, 0.2], "initial_count": 5, "runs": 400}
    sparse = epitui.run("network.control", network=nx.gnm_random_graph(1000, 2000, seed=1), **given)
    assert "collective does better at 20%" in " ".join(sparse.notes)
    alike = epitui.run("network.control", network=nx.complete_graph(20), **given)
    assert "no better than hubs" in " ".join(alike.notes)
    assert alike.summary["hubs_needed"] is None


def test_who_infected_whom_opens_again_as_a_line_list_and_stays_text():
    graph = nx.relabel_nodes(nx.complete_graph(14), dict(enumerate(AWKWARD)))
    result = epitui.run("network.outbreak", network=graph, model="si", runs=16)
    cases = pd.DataFrame(result.tables["cases"])
    assert cases["time"].is_monotonic_increasing and len(cases) == 14
    epitui.save(result, "cases.csv", table="cases")
    with Path("cases.csv").open(encoding="utf-8-sig") as file:
        assert not any(cell.startswith("=") for row in csv.reader(file) for cell in row)
    tree = {"file": "cases.csv", "directed": True}
    again = epitui.run(
        "network.outbreak", network=tree, model="si", initial_nodes=[cases["case"][0]], runs=16
    )
    assert again.summary["final_fraction"] == 1
    generations = pd.DataFrame(again.tables["cases"])["generation"]
    assert sorted(generations) == sorted(cases["generation"])


def test_the_listed_run_is_the_one_in_the_table_of_runs():
    given = {"network": {"nodes": 300}, "model": "sirs", "until": 9, "runs": 20, "networks": 2}
    result = epitui.run("network.outbreak", **given, run=27)
    assert len(result.tables["cases"]["case"]) == result.tables["runs"]["cases"][26]
    with pytest.raises(InputError, match="only 40 runs"):
        epitui.run("network.outbreak", **given, run=41)


def test_the_listed_run_is_the_first_major_one_whichever_task_has_it():
    for seed in range(4):
        result = epitui.run(
            "network.outbreak", network=REGULAR, values={"transmission": 0.6}, runs=48, seed=seed
        )
        sizes = result.tables["runs"]["cases"]
        assert len(result.tables["cases"]["case"]) == sizes[sizes > 201][0]


@pytest.mark.parametrize("runs", [1, 3])
def test_a_large_network_lists_its_cases_although_its_first_curves_do_not_wait(runs, monkeypatch):
    monkeypatch.setattr("epitui.running.progress.Pace.due", lambda _: True)
    given = {"network": {"nodes": 20_000}, "networks": 1, "initial_count": 20}
    tables = epitui.run("network.outbreak", **given, runs=runs).tables
    assert len(tables["runs"]["cases"]) == runs
    assert len(tables["cases"]["case"]) == tables["runs"]["cases"][0]


def test_a_slip_in_a_compartments_name_is_refused():
    slip = "S -> E by I at 1; E -> i at 1; I -> R at 1"
    with pytest.raises(InputError, match="I and i are two compartments"):
        epitui.run("network.outbreak", network=nx.path_graph(3), model=slip, runs=16)


def test_a_list_that_is_not_there_is_not_taken_for_a_label():
    with pytest.raises(InputError, match=r"no such file: lst\.csv"):
        epitui.run("network.outbreak", network={"kind": "sample"}, immune_nodes="lst.csv")


def test_tables_are_saved_with_a_result_and_written_by_the_command_line(cli):
    words = ["run", "network.outbreak", "network.kind=sample", "runs=30"]
    assert cli(*words, "--out", "result.json", "--table", "runs=runs.json").status == 0
    saved = epitui.run("result.json").tables
    assert json.loads(Path("runs.json").read_text())["cases"] == saved["runs"]["cases"].tolist()
    assert saved["cases"]["infector"][0] is None
    assert "unknown table 'rnus'" in cli(*words, "--table", "rnus=x.csv").err


def test_python_compares_sweeps_and_saves_as_the_command_line_does(cli):
    result = epitui.run(
        "network.outbreak",
        network={"kind": "sample"},
        runs=40,
        compare={"model": ["sir", "seir"]},
        sweep={"values.transmission": [0.1, 0.5]},
    )
    words = ["run", "network.outbreak", "network.kind=sample", "runs=40", "--json"]
    words += ["--compare", "model=sir,seir", "--sweep", "values.transmission=0.1,0.5"]
    assert cli(*words).json["summary"] == result.summary
    epitui.save(result, "study.toml")
    assert epitui.run("study.toml").summary == result.summary


@pytest.mark.parametrize("name", ["outbreak", "threshold", "risk", "control"])
def test_the_numbers_do_not_depend_on_the_workers(name):
    given = {"network": {"kind": "activity", "nodes": 60}, "runs": 20, "start": "random"}
    one, three = (epitui.run(f"network.{name}", workers=count, **given) for count in (1, 3))
    assert one.summary == three.summary


def test_a_film_lights_only_links_along_which_the_disease_has_passed():
    result = epitui.run("network.watch", model="seir", takes_off=True)
    film = result.charts[0].film
    links = {frozenset(link) for link in film.links.tolist()}
    assert len(film.transmissions) == result.summary["reached"] - 1 > 7
    for frame, source, case in film.transmissions:
        assert {source, case} in links
        assert film.states[frame - 1, case] == 0 != film.states[frame, case]


def test_the_still_of_a_film_has_the_most_infected_of_all_compartments_together():
    result = epitui.run("network.watch", model="seir", values={"onset": 5}, takes_off=True)
    film = result.charts[0].film
    _, exposed, infectious, _ = (series.y for series in result.charts[0].series)
    assert film.fullest_frame == (exposed + infectious).argmax() != exposed.argmax()


def test_silent_carriers_look_unlike_the_sick_even_without_color():
    rules = "S -> I by I at 1; S -> I by A at 1; I -> A at 1; A -> R at 1"
    series = epitui.run("network.watch", model=rules).charts[0].series
    assert len({one.marker for one in series}) == len({one.group for one in series}) == 4


def test_a_large_network_shows_its_own_outbreak():
    result = epitui.run("network.watch", network={"kind": "ba", "nodes": 5000}, model="si")
    assert result.summary["reached"] == 5000
    assert result.charts[0].film.groups[:2] == ("first", "1 away")


@pytest.mark.parametrize(
    ("varied", "side"), [("transmission", "major from"), ("recovery", "major up to")]
)
def test_threshold_says_on_which_side_outbreaks_take_off(varied, side):
    values = {"transmission": 0.3}
    result = epitui.run(
        "network.threshold", network={"nodes": 300}, values=values, vary=varied, runs=20
    )
    assert side in result.answers[0]


def test_a_clear_winner_on_one_generated_network_is_not_called_noise():
    settings = {"network": {"nodes": 300}, "networks": 1, "runs": 60, "shares": [0]}
    assert "random apart" not in epitui.run("network.control", **settings, doses=30).answers[0]
