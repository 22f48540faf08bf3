"""Small inputs that trip simulators, through `epitui.run`."""

from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import epitui
from epitui.charts.look import Look
from epitui.charts.report import report
from epitui.studies import catalog

RULES = ["any-neighbor", "per-link", "continuous"]
ON_FILES = [
    e.name
    for e in catalog.everything()
    if (field := e.parameters.model_fields.get("network")) and "file" in field.annotation.kinds()
]


def file(text):
    (path := Path(f"network-{len(text)}.txt")).write_text(text)
    return path


def test_labels_are_kept_in_the_results():
    result = epitui.run(file("10 500\n500 x\n"))
    assert result.summary["nodes"] == 3
    assert "500 (2), 10 (1), x (1)" in " ".join(result.notes)


@pytest.mark.parametrize("rule", RULES)
def test_repeats_and_loops_do_not_change_a_seeded_run(rule):
    one, many = (
        epitui.run(
            "sis.prevalence", network=file(text), rule=rule, spreading_rate=1.5, recovery=0.5
        )
        for text in ("a b\n", "a b\na b\nb a\nb b\n")
    )
    assert one.charts[0].series[0].y[1:].any()
    assert np.array_equal(one.charts[0].series[0].y, many.charts[0].series[0].y)


@pytest.mark.parametrize("process", ["rumor", "sir"])
def test_an_isolated_first_case_reaches_only_itself(process):
    result = epitui.run(
        "aging.outbreak", network=file("a b\nc c\n"), initial_nodes=["c"], process=process
    )
    assert result.summary["final_fraction"] == pytest.approx(1 / 3)


@pytest.mark.parametrize("name", ON_FILES)
@pytest.mark.parametrize("text", ["a a\n", "a b\nc c\n"])
def test_every_experiment_copes_with_isolated_nodes_without_a_warning(name, text):
    result = epitui.run(name, network=file(text))
    assert all(value is None or np.isfinite(value) for value in result.summary.values())
    assert list(report(result, catalog.get(result.experiment), "", 80, 20, Look()))


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("settings", [{"spreading_rate": 0}, {"initial": 0}, {"initial_count": 0}])
@pytest.mark.parametrize("runs", [1, 8])
def test_no_spread_or_no_first_case_gives_a_flat_answer(rule, settings, runs):
    result = epitui.run(
        "sis.prevalence", rule=rule, steps=10**6, runs=runs, network={"nodes": 300}, **settings
    )
    assert result.summary["prevalence"] == 0
    assert all(np.isfinite(series.y).all() for series in result.charts[0].series)


@pytest.mark.parametrize(
    "name", [e.name for e in catalog.everything() if "initial_count" in e.parameters.model_fields]
)
def test_every_experiment_answers_without_a_first_case(name):
    counts = {"data": {"final": 0}, "runs": 1000} if name == "network.fit" else {}
    result = epitui.run(name, initial_count=0, **counts)
    assert result.summary
    assert list(report(result, catalog.get(result.experiment), "", 80, 20, Look()))


def test_a_tiny_share_is_one_case_and_too_many_cases_are_an_error():
    result = epitui.run("sis.prevalence", network={"nodes": 75}, initial=0.001)
    assert result.charts[0].series[0].y[0] == pytest.approx(1 / 75)
    with pytest.raises(epitui.InputError, match="only 75 nodes"):
        epitui.run("sis.prevalence", network={"nodes": 75}, initial_count=76)


def test_first_cases_can_be_hubs_or_named_and_an_unknown_name_is_named():
    star = nx.relabel_nodes(nx.star_graph(9), {0: ("hub", 0)})
    for start in ({"first_cases": "hubs"}, {"initial_nodes": [("hub", 0)]}):
        result = epitui.run("sis.outbreak", network=star, spreading_rate=1, runs=3, **start)
        assert result.charts[0].series[0].y[:3] == pytest.approx([0.1, 0.9, 0.1])
    with pytest.raises(epitui.InputError, match="'nobody'"):
        epitui.run("sis.outbreak", network=star, initial_nodes="1,nobody")


def test_first_cases_can_be_any_collection_of_a_graphs_nodes():
    graph = nx.path_graph(4)
    for nodes, share in (({0, 3}, 0.5), (graph.neighbors(0), 0.25), (graph.nodes, 1)):
        result = epitui.run("aging.outbreak", network=graph, initial_nodes=nodes, keep=0)
        assert result.summary["final_fraction"] == share
    with pytest.raises(epitui.InputError, match="network=graph"):
        epitui.run(graph)


def test_a_graph_and_its_sparse_matrix_are_the_same_network():
    graph = nx.karate_club_graph()
    expected = pytest.approx(epitui.run("network.summary", network=graph).summary)
    sparse = [nx.to_scipy_sparse_array(graph, format=name) for name in ("csr", "dok", "lil", "dia")]
    for matrix in (*sparse, nx.to_numpy_array(graph, nonedge=np.nan)):
        assert epitui.run("network.summary", network=matrix).summary == expected
    with pytest.raises(epitui.InputError, match="square"):
        epitui.run("network.summary", network=np.ones((2, 3)))


def test_a_network_too_large_to_watch_whole_keeps_its_own_numbers():
    graph = nx.disjoint_union(nx.empty_graph(1900), nx.complete_graph(100))
    result = epitui.run("network.watch", network=graph, initial_nodes=[1950], spreading_rate=100)
    assert "of the nodes, by their distance" in " ".join(result.notes)
    assert result.summary["reached"] == 100
    assert result.charts[0].film.groups == ("first", "1 away", "apart")
