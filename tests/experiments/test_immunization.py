"""Whom each strategy immunizes."""

import networkx as nx
import numpy as np
import pytest
from graphs import convert

from epitui.experiments.sis.immunization import order
from epitui.randomness import stream


def test_acquaintances_are_named_as_a_random_neighbor_of_a_random_node():
    network, rng = convert(nx.Graph([(0, 1), (0, 2), (0, 3), (3, 4)])), stream(1)
    firsts = np.bincount([order(network, "acquaintance", rng)[0] for _ in range(4000)]) / 4000
    assert firsts == pytest.approx(np.array([2.5, 1 / 3, 1 / 3, 4 / 3, 0.5]) / 5, abs=0.035)
    assert order(network, "hubs", rng)[:2].tolist() == [0, 3]
