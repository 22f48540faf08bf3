"""Exact answers on small graphs, from the rules alone."""

import itertools

import networkx as nx
import numpy as np
import scipy
from graphs import convert

from epitui.dynamics.start import Start

#: A triangle, a hub, a leaf and an isolated node.
GRAPH = nx.Graph([(0, 1), (0, 2), (1, 2), (0, 3), (0, 4), (3, 4), (4, 5)])
GRAPH.add_node(6)
NETWORK = convert(GRAPH)
STATES = np.array(list(itertools.product([0, 1], repeat=len(GRAPH))))


def first(*nodes):
    return Start(np.array(nodes, np.int32), len(nodes))


def sis_step(rule, infection, recovery, immune=()):
    """The transition matrix of one step, or of one unit of continuous time."""
    exposure = STATES @ nx.to_numpy_array(GRAPH)
    exposure[:, list(immune)] = 0
    if rule == "continuous":
        rates = np.where(STATES, recovery, infection * exposure)
        flips = STATES[:, None] != STATES[None]
        generator = np.where(flips.sum(2) == 1, (flips * rates[:, None]).sum(2), 0)
        return scipy.linalg.expm(generator - np.diag(generator.sum(1)))
    caught = (
        infection * (exposure > 0) if rule == "any-neighbor" else 1 - (1 - infection) ** exposure
    )
    infected = np.where(STATES, 1 - recovery, caught)[:, None]
    return np.where(STATES[None], infected, 1 - infected).prod(2)


def distributions(step, nodes, steps):
    """The chance of each state at each time, from these nodes infected."""
    rows = [1.0 * (np.isin(range(len(GRAPH)), nodes) == STATES).all(1)]
    for _ in range(steps):
        rows.append(rows[-1] @ step)
    return np.array(rows)


def assert_mean(measured, chances, values, runs):
    """`measured` is within 4.5 standard errors of the mean of `values` under `chances`."""
    mean = chances @ values
    error = np.sqrt(np.maximum(chances @ values**2 - mean**2, 0) / runs)
    assert (np.abs(measured - mean) <= 4.5 * error + 1e-9).all(), (measured, mean, error)


def assert_same_means(some, others):
    """Two samples, with a row for each run, agree within 4.5 standard errors."""
    some, others = np.array(some), np.array(others)
    error = np.sqrt(some.var(axis=0) / len(some) + others.var(axis=0) / len(others))
    assert (np.abs(some.mean(axis=0) - others.mean(axis=0)) <= 4.5 * error).all()
