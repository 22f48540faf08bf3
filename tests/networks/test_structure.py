"""A network's statistics against networkx."""

import networkx as nx
import numpy as np
import pytest
from graphs import convert

import epitui
from epitui.networks.analysis import structure
from epitui.randomness import stream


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
