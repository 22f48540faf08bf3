"""The network generators against their rules and their exact degree distributions."""

import networkx as nx
import numpy as np
import pytest
import scipy
from twins.networks import aging_degrees

from epitui.networks.source import Generated
from epitui.randomness import stream

KINDS = Generated.kinds()


def graph_of(network):
    graph = nx.empty_graph(network.nodes)
    graph.add_edges_from(network.pairs().tolist())
    return graph


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "mixed"])  # it lists no pairs
@pytest.mark.parametrize("nodes", [10, 500])
def test_every_generator_gives_a_simple_symmetric_graph(kind, nodes):
    network = KINDS[kind](nodes=nodes).build(stream(1))
    matrix = network.matrix().toarray()
    assert network.nodes == nodes
    assert (matrix == matrix.T).all()
    assert matrix.max() == 1
    assert not matrix.diagonal().any()


def test_barabasi_albert_has_its_exact_degree_distribution():
    shares = np.bincount(KINDS["ba"](nodes=200_000).build(stream(1)).degrees)[3:12] / 200_000
    k = np.arange(3, 12)
    exact = 24 / (k * (k + 1) * (k + 2))
    assert (np.abs(shares - exact) < 4.5 * np.sqrt(exact / 200_000)).all()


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


@pytest.mark.parametrize("aging", [-4, -1, 0, 0.7, 2, 9])
def test_the_aging_generator_chooses_as_the_quadratic_rule_does(aging):
    states, runs = aging_degrees((4,) * 5, 2, aging, 10), 3000
    chances, degrees = np.array(list(states.values())), np.array(list(states))
    source, rng = KINDS["aging"](nodes=10, m=2, aging=aging), stream(1)
    found = np.array([source.build(rng).degrees for _ in range(runs)])
    for power in (1, 2):
        mean = chances @ degrees**power
        error = np.sqrt(np.abs(chances @ degrees ** (2 * power) - mean**2) / runs)
        assert (np.abs((found**power).mean(0) - mean) <= 4.5 * error + 1e-3).all()


@pytest.mark.parametrize("aging", [-1.5, 1, 2.5])
def test_aging_links_have_the_ages_that_the_rule_expects_in_a_large_network(aging):
    """With m = 1, each choice falls in each octave of age with an exactly known probability."""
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
    ("settings", "exact"),
    [({"persistence": 0}, lambda k: 0.5**k), ({"persistence": 1}, lambda k: 1 / (k * (k + 1)))],
)
def test_the_evolutionary_distribution_has_its_two_closed_forms(settings, exact):
    source = KINDS["evolutionary"](**settings)
    assert source.distribution(source.kept[0], 30) == pytest.approx(exact(np.arange(1.0, 31)))


def test_evolutionary_stubs_follow_the_exact_distribution_at_partial_persistence():
    source = KINDS["evolutionary"](
        nodes=200_000, persistence=0.8, redraw=0.5, exponent=2.5, skew=-0.5
    )
    for counts, kept in zip(source.stubs(stream(1)), (0.8, 0.4), strict=True):
        exact = source.distribution(kept, 10)
        assert (np.abs(np.bincount(counts)[1:11] / 2e5 - exact) < 4.5 * np.sqrt(exact / 2e5)).all()
    assert KINDS["evolutionary"](nodes=200_000, exponent=5).stubs(
        stream(1)
    ).mean() == pytest.approx(4 / 3, abs=0.007)


def test_the_email_network_keeps_its_rules():
    arcs, counts = KINDS["email"](nodes=20_000).grow(stream(1))
    assert len(np.unique(arcs, axis=0)) == len(arcs)
    assert (arcs[:, 0] != arcs[:, 1]).all()
    assert set(np.diff(counts[10:])) == {6, 7}
    assert len(arcs) / 20_000 == pytest.approx(6.6, abs=0.02)
    assert len(np.unique(arcs)) == 20_000
    newest = np.searchsorted(counts, np.arange(len(arcs)), "right") - 1
    no_loop = 1 - 0.4736 * 0.6
    shares = (arcs == newest[:, None])[10:].mean(0)
    assert shares == pytest.approx([0.6 * 0.5264 / no_loop, 0.4736 * 0.4 / no_loop], abs=0.01)
