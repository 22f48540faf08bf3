"""The shortcuts for thresholds and influence, against the general engine."""

import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epitui
from epitui.dynamics.general import percolation
from epitui.dynamics.general.out_components import out_component_sizes
from epitui.dynamics.general.percolation import PercolationNetwork
from epitui.experiments.network.risk import experiment as risk
from epitui.scenario import shortcuts
from epitui.scenario.scenario import Scenario

CARRIERS = (
    "S -> E by I at b; S -> E by A at b/2; E -> A (0.3) or I after lognormal(2, 1);"
    " A -> R at 1; I -> R after gamma(1, 0.5)"
)
#: An `until` so late that it cuts nothing off, and yet rules out the shortcuts.
LATE = 1e6
KARATE = {"data": nx.karate_club_graph(), "weight": "weight"}


def agree(one, other, name):
    """Whether two summaries agree on a number within four standard errors of the difference."""
    error = math.hypot(one[f"{name}_error"], other[f"{name}_error"])
    return abs(one[name] - other[name]) < 4 * error


@given(st.integers(1, 60), st.floats(0, 3), st.integers(0, 10**6))
def test_an_out_component_is_a_node_and_its_descendants(nodes, degree, seed):
    graph = nx.gnp_random_graph(nodes, degree / nodes, seed=seed, directed=True)
    matrix = nx.to_scipy_sparse_array(graph)
    drawn = PercolationNetwork(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32))
    assert out_component_sizes(drawn).tolist() == [
        1 + len(nx.descendants(graph, node)) for node in graph
    ]


@pytest.fixture
def shortcuts_taken(monkeypatch):
    """A list that records each call of a percolation shortcut."""
    taken = []
    for module, name in ((percolation, "sizes_by_factor"), (risk, "_influence_of_all")):
        shortcut = getattr(module, name)

        def noted(*arguments, function=shortcut):
            taken.append(function)
            return function(*arguments)

        monkeypatch.setattr(module, name, noted)
    return taken


def test_one_search_gives_the_size_at_every_rate(shortcuts_taken):
    rates = [0.03, 0.1, 0.4]
    given = {"network": KARATE, "model": CARRIERS, "immune": 0.1, "runs": 20_000}
    given |= {"rates": rates, "report": rates}
    general = epitui.run("network.threshold", **given, until=LATE).summary
    assert not shortcuts_taken
    quick = epitui.run("network.threshold", **given).summary
    assert shortcuts_taken
    assert all(agree(quick, general, f"final_fraction_at_{rate}") for rate in rates)


def test_lanes_give_sis_at_every_rate(monkeypatch):
    rates = [0.1, 0.3, 0.9]
    given = {
        "network": nx.karate_club_graph(),
        "model": "sis",
        "values": {"recovery": 0.7, "transmission": 0.3},
    }
    given |= {"immune": 0.1, "initial_count": 2, "until": 5, "rates": rates, "report": rates}
    general = epitui.run("network.threshold", **given, runs=20_000)
    monkeypatch.setattr(shortcuts, "_LEAST_NODES_FOR_LANES", 0)
    monkeypatch.setattr(Scenario, "simulator", None)
    quick = epitui.run("network.threshold", **given, runs=3000)
    assert all(agree(quick.summary, general.summary, f"final_fraction_at_{rate}") for rate in rates)
    one, other = (result.charts[0].series[0] for result in (quick, general))
    assert (abs(one.y - other.y) < 4 * np.hypot(one.error, other.error)).all()  # late prevalence


def test_one_draw_gives_every_nodes_influence(shortcuts_taken):
    given = {"network": KARATE, "model": "seir", "values": {"transmission": 0.15}, "runs": 10_000}
    given |= {"report": [0, 11, 25], "immune_nodes": [33]}
    general = epitui.run("network.risk", **given, until=LATE).summary
    assert not shortcuts_taken
    quick = epitui.run("network.risk", **given).summary
    assert shortcuts_taken
    assert all(agree(quick, general, f"influence_of_{node}") for node in (0, 11, 25))


@pytest.mark.parametrize(
    ("experiment", "given"),
    [
        ("threshold", {"model": "sirs"}),
        ("threshold", {"distancing": 0.5, "distancing_from": 1}),
        ("threshold", {"vary": "recovery"}),
        ("threshold", {"model": "S -> I by I at b*b; I -> R at 1; b = 1"}),
        ("threshold", {"model": "S -> I by I at b; I -> R at b; b = 1"}),
        ("threshold", {"network": {"kind": "activity", "nodes": 40}}),
        ("risk", {"model": "sis"}),
        ("risk", {"model": CARRIERS + "; b = 1"}),  # a first case is never silent
        ("risk", {"model": "S -> I by I at 1; I -> R at 1; I -> Q at 1; I -> Q by Q at 1"}),
    ],
)
def test_no_shortcut_is_taken_where_it_does_not_hold(experiment, given, shortcuts_taken):
    epitui.run(f"network.{experiment}", **{"network": KARATE, "runs": 16} | given)
    assert not shortcuts_taken


@pytest.mark.parametrize(
    ("experiment", "given", "names"),
    [
        ("outbreak", {}, ["final_fraction", "major_share"]),
        ("threshold", {"rates": [0.1], "report": [0.1]}, ["final_fraction_at_0.1"]),
        ("risk", {"report": [5]}, ["risk_of_5", "influence_of_5"]),
        ("control", {"shares": [0.1], "report": [0.1]}, ["hubs_at_0.1", "random_at_0.1"]),
    ],
)
def test_a_latent_period_changes_no_final_size(experiment, given, names):
    given = given | {"network": KARATE, "values": {"transmission": 0.15}, "runs": 10_000}
    sir = epitui.run(f"network.{experiment}", model="sir", **given).summary
    seir = epitui.run(f"network.{experiment}", model="seir", seed=2, **given).summary
    assert all(agree(sir, seir, name) for name in names)
