"""Generators against their rules, and statistics against networkx."""

import networkx as nx
import numpy as np
import pytest
import scipy
from twins.networks import aging_degrees

import epitui
from epitui.experiments.sis.immunization import order
from epitui.networks import structure
from epitui.networks.kinds.objects import convert
from epitui.networks.source import Generated
from epitui.randomness import stream
from epitui.statistics.power_laws import fit_tail

KINDS = Generated.kinds()


def graph_of(network):
    graph = nx.empty_graph(network.nodes)
    graph.add_edges_from(network.pairs().tolist())
    return graph


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("nodes", [10, 500])
def test_every_generator_gives_a_simple_symmetric_graph(kind, nodes):
    network = KINDS[kind](nodes=nodes).build(stream(1))
    matrix = network.matrix().toarray()
    assert network.nodes == nodes
    assert (matrix == matrix.T).all()
    assert matrix.max() == 1
    assert not matrix.diagonal().any()


def test_barabasi_albert_has_its_exact_degree_law():
    shares = np.bincount(KINDS["ba"](nodes=200_000).build(stream(1)).degrees)[3:12] / 200_000
    k = np.arange(3, 12)
    law = 24 / (k * (k + 1) * (k + 2))
    assert (np.abs(shares - law) < 4.5 * np.sqrt(law / 200_000)).all()


def test_watts_strogatz_runs_from_the_ring_to_k_plus_poisson():
    ring = KINDS["ws"](nodes=30, rewire=0).build(stream(1))
    assert nx.utils.graphs_equal(graph_of(ring), nx.watts_strogatz_graph(30, 6, 0))
    extra = KINDS["ws"](nodes=100_000).build(stream(1)).degrees - 3
    assert np.bincount(extra)[:8] / 1e5 == pytest.approx(
        scipy.stats.poisson.pmf(range(8), 3), abs=0.006
    )
    assert KINDS["ws"](nodes=7).build(stream(1)).links == 21


def test_erdos_renyi_degrees_are_poisson():
    degrees = KINDS["er"](nodes=100_000, mean_degree=2).build(stream(1)).degrees
    assert np.bincount(degrees)[:7] / 1e5 == pytest.approx(
        scipy.stats.poisson.pmf(range(7), 2), abs=0.006
    )
    assert KINDS["er"](nodes=9, mean_degree=8).build(stream(1)).links == 36


def test_the_fit_finds_the_exponent_of_a_power_law():
    network = KINDS["power-law"](nodes=200_000, exponent=2.8).build(stream(1))
    law = fit_tail(np.bincount(network.degrees))
    assert law.exponent == pytest.approx(2.8, abs=4.5 * law.error)
    assert law.error < 0.02


@pytest.mark.parametrize("aging", [-4, -1, 0, 0.7, 2, 9])
def test_the_aging_generator_chooses_as_the_quadratic_rule_does(aging):
    states, runs = aging_degrees((4,) * 5, 2, aging, 10), 6000
    chances, degrees = np.array(list(states.values())), np.array(list(states))
    source, rng = KINDS["aging"](nodes=10, m=2, aging=aging), stream(1)
    found = np.array([source.build(rng).degrees for _ in range(runs)])
    for power in (1, 2):
        mean = chances @ degrees**power
        error = np.sqrt(np.abs(chances @ degrees ** (2 * power) - mean**2) / runs)
        assert (np.abs((found**power).mean(0) - mean) <= 4.5 * error + 1e-3).all()


@pytest.mark.parametrize("aging", [-1.5, 1, 2.5])
def test_aging_links_have_the_ages_that_the_rule_expects_in_a_large_network(aging):
    """With m = 1, each choice falls in each octave of age with a chance that is known exactly."""
    targets = dict(
        map(reversed, KINDS["aging"](nodes=3000, m=1, aging=aging).build(stream(1)).pairs())
    )
    degrees, expected, seen = np.repeat([4.0, 1], [5, 2995]), np.zeros(12), np.zeros(12)
    for node in range(5, 3000):
        ages = node - np.maximum(np.arange(node), 4.0)
        weights, octaves = degrees[:node] * ages**-aging, np.log2(ages).astype(int)
        expected += np.bincount(octaves, weights / weights.sum(), 12)
        seen[octaves[targets[node]]] += 1
        degrees[targets[node]] += 1
    assert (np.abs(seen - expected) <= 4.5 * np.sqrt(expected) + 1).all()


def test_extreme_aging_gives_a_chain_or_a_star():
    chain = KINDS["aging"](nodes=2000, m=3, aging=1e6).build(stream(1))
    assert (np.diff(chain.pairs()[chain.pairs()[:, 1] > 8]) <= 3).all()
    star = KINDS["aging"](nodes=2000, m=3, aging=-1e6).build(stream(1))
    assert (star.pairs()[:, 0] < 5).all()


@pytest.mark.parametrize(
    ("settings", "law"),
    [({"persistence": 0}, lambda k: 0.5**k), ({"persistence": 1}, lambda k: 1 / (k * (k + 1)))],
)
def test_the_evolutionary_law_has_its_two_closed_forms(settings, law):
    source = KINDS["evolutionary"](**settings)
    assert source.law(source.kept[0], 30) == pytest.approx(law(np.arange(1.0, 31)))


def test_evolutionary_stubs_follow_the_exact_law_between_those():
    source = KINDS["evolutionary"](
        nodes=200_000, persistence=0.8, redraw=0.5, exponent=2.5, skew=-0.5
    )
    for counts, kept in zip(source.stubs(stream(1)), (0.8, 0.4), strict=True):
        law = source.law(kept, 10)
        assert (np.abs(np.bincount(counts)[1:11] / 2e5 - law) < 4.5 * np.sqrt(law / 2e5)).all()
    assert KINDS["evolutionary"](nodes=200_000, exponent=5).stubs(
        stream(1)
    ).mean() == pytest.approx(4 / 3, abs=0.007)


def test_the_email_network_keeps_its_rules():
    arcs, counts = KINDS["email"](nodes=20_000).arcs(stream(1))
    assert len(np.unique(arcs, axis=0)) == len(arcs)
    assert (arcs[:, 0] != arcs[:, 1]).all()
    assert set(np.diff(counts[10:])) == {6, 7}
    assert len(arcs) / 20_000 == pytest.approx(6.6, abs=0.02)
    assert len(np.unique(arcs)) == 20_000
    newest = np.searchsorted(counts, np.arange(len(arcs)), "right") - 1
    no_loop = 1 - 0.4736 * 0.6
    shares = (arcs == newest[:, None])[10:].mean(0)
    assert shares == pytest.approx([0.6 * 0.5264 / no_loop, 0.4736 * 0.4 / no_loop], abs=0.01)


@pytest.mark.parametrize(
    "graph",
    [
        nx.powerlaw_cluster_graph(400, 3, 0.5, seed=1),
        nx.gnm_random_graph(300, 250, seed=1),
        nx.path_graph(300),
        nx.karate_club_graph(),
    ],
)
def test_the_summary_agrees_with_networkx(graph):
    summary = epitui.run("network.summary", network=graph).summary
    degrees = np.array([degree for _, degree in graph.degree])
    assert summary["components"] == nx.number_connected_components(graph)
    assert summary["clustering"] == pytest.approx(nx.average_clustering(graph))
    assert summary["assortativity"] == pytest.approx(nx.degree_assortativity_coefficient(graph))
    assert summary["mean_field_threshold"] == pytest.approx(degrees.sum() / (degrees**2).sum())
    largest = np.linalg.eigvalsh(nx.to_numpy_array(graph, weight=None))[-1]
    assert summary["spectral_threshold"] == pytest.approx(1 / largest, rel=1e-6)


def test_path_length_agrees_with_networkx():
    graph = nx.les_miserables_graph()
    assert structure.path_length(convert(graph), 100, stream(1)) == pytest.approx(
        nx.average_shortest_path_length(graph)
    )


def test_acquaintances_are_named_as_a_random_neighbor_of_a_random_node():
    network, rng = convert(nx.Graph([(0, 1), (0, 2), (0, 3), (3, 4)])), stream(1)
    firsts = np.bincount([order(network, "acquaintance", rng)[0] for _ in range(4000)]) / 4000
    assert firsts == pytest.approx(np.array([2.5, 1 / 3, 1 / 3, 4 / 3, 0.5]) / 5, abs=0.035)
    assert order(network, "hubs", rng)[:2].tolist() == [0, 3]
