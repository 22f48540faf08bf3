"""Our side of the benchmark. Each function gives seconds, and a value for the peer to match."""

import time

import numba
import numpy as np
from peers import RATES, timed

import epitui
from epitui.dynamics.outbreaks.runs import outbreaks
from epitui.dynamics.sis import measurements as sis
from epitui.dynamics.sis.process import SIS
from epitui.dynamics.start import Start
from epitui.networks.source import Source
from epitui.randomness import stream

KINDS = Source.kinds()


def best(work, repeats=3):
    """The quickest of a few, the first of which may include compiling."""
    return min((timed(work) for _ in range(repeats)), key=lambda pair: pair[0])


def network(nodes=100_000):
    return KINDS["ba"](nodes=nodes).network(1)


def _per_step(measure, nodes, rule, rate, steps):
    """The whole run's time, its start included, over its steps."""
    graph, process = network(nodes), SIS(rule, rate, 1, steps)
    start = Start(np.arange(nodes, dtype=np.int32), nodes // 2)
    seconds, value = best(lambda: measure(graph, process, start, stream(1)))
    return seconds / steps, value


def sweep(nodes=100_000):
    def measure(graph, process, start, rng):
        return sis.stationary(graph, process, RATES, start, rng).late.mean()

    return _per_step(measure, nodes, "per-link", 0, 200)


def _runs(count):
    return lambda graph, process, start, rng: (
        sis.time_course(graph, process, start, count, rng)["late"].mean
    )


def ensemble(nodes=100_000):
    return _per_step(_runs(64), nodes, "per-link", 0.3, 200)


def single(nodes=100_000):
    return _per_step(_runs(1), nodes, "per-link", 0.1, 1000)


def continuous(nodes=100_000):
    return _per_step(_runs(1), nodes, "continuous", 0.15, 100)


def sir():
    graph = network()
    start = Start(np.arange(graph.nodes, dtype=np.int32), 1)
    seconds, sizes = best(
        lambda: outbreaks(graph, "sir", 0.5, start, 40, stream(1), timed=True).sizes
    )
    major = sizes[sizes > graph.nodes / 2]
    return seconds / len(major), major.mean() / graph.nodes


def build(kind, **parameters):
    seconds, graph = best(lambda: KINDS[kind](**parameters).build(stream(1)))
    return seconds, 2 * graph.links / graph.nodes


def write_contacts(path, rows):
    rng = np.random.default_rng(1)
    with path.open("w") as file:
        file.write("source,target,time,weight\n")
        for _ in range(rows // 100_000):
            columns = rng.integers([rows // 5, rows // 5, 10**7, 1000], size=(100_000, 4)).tolist()
            file.writelines(f"person{a},person{b},{t},{w + 0.5}\n" for a, b, t, w in columns)


@numba.njit
def plain_aging(nodes, m, aging):
    """The quadratic rule, with a table of the age factors."""
    degrees, cumulative = np.zeros(nodes), np.zeros(nodes)
    factors = np.arange(1.0, nodes + 1) ** -aging
    degrees[:5] = 4
    for node in range(5, nodes):
        total = 0.0
        for old in range(node):
            total += degrees[old] * factors[node - max(old, 4) - 1]
            cumulative[old] = total
        picked = {-1}
        while len(picked) <= m:
            picked.add(np.searchsorted(cumulative[:node], np.random.random() * total))
        for old in picked:
            degrees[old] += old >= 0
        degrees[node] = m
    return degrees.mean()


def run_seconds(what, **parameters):
    """The wall time of `epitui.run`, once warm, with a fresh seed each time."""
    return best(lambda: epitui.run(what, seed=time.time_ns() % 10**9, **parameters))[0]
