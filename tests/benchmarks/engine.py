"""Our side of the benchmark. Each function gives seconds, and a value for the peer to match."""

import math
import time
import tracemalloc
from functools import partial

import numba
import numpy as np
from peers import RATES, timed

import epitui
from epitui.dynamics.aging.runs import outbreaks
from epitui.dynamics.general import percolation
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.model_arrays import ModelArrays
from epitui.dynamics.general.out_components import out_component_sizes
from epitui.dynamics.general.simulator import ContactSetting, Simulator
from epitui.dynamics.general.state import RunConditions
from epitui.dynamics.sis import measurements as sis
from epitui.dynamics.sis.process import SIS
from epitui.dynamics.sis.stationary import stationary
from epitui.dynamics.start import Start
from epitui.models.named import syntax_of
from epitui.models.resolve import resolve
from epitui.networks.source import Source
from epitui.randomness import stream
from epitui.scenario.scenario import Scenario
from epitui.studies import catalog
from epitui.studies.study import Study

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
        return stationary(graph, process, RATES, start, rng).late.mean()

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
    seconds, sizes = best(lambda: outbreaks(graph, "sir", 0.5, start, 40, stream(1)).sizes)
    major = sizes[sizes > graph.nodes / 2]
    return seconds / len(major), major.mean() / graph.nodes


def _model_runs(graph, text, values, runs, first_cases=100, until=math.inf, **setting):
    """The seconds for one run with all that the Outbreak tab records, and the log."""
    model = resolve(syntax_of(text), values)
    contacts = ContactSetting(graph.arcs, graph.timeline, **setting)
    simulator = Simulator(
        model, contacts, lambda own: not (graph.timeline or own.why_courses_interact)
    )
    curves = min(runs, 400)
    conditions = _starts(first_cases, until)
    seconds, log = best(
        lambda: simulator.fill(Log.empty(runs, len(model.compartments), curves=curves), conditions),
        5,
    )
    return seconds / runs, log


def _starts(first_cases, until=math.inf):
    start = Start(np.empty(0, np.int32), first_cases)
    numbers = np.arange(100_000)
    return RunConditions(np.uint64(1), numbers, start, offset=math.nan, until=float(until))


def _any_model(text, values, nodes=100_000, until=math.inf):
    """With the share of nodes that are not susceptible at the end."""
    seconds, log = _model_runs(network(nodes), text, values, 2, nodes // 1000, until)
    return seconds, 1 - log.by_compartment["end"][:, 0].mean() / nodes


def seir(nodes=100_000):
    return _any_model("seir", {"transmission": 0.5, "onset": 0.5}, nodes)


def sirs(nodes=100_000):
    return _any_model("sirs", {"transmission": 0.5}, nodes, until=30)


def gamma(nodes=100_000):
    return _any_model("S -> I by I after gamma(1.5, 0.866); I -> R after gamma(1, 0.5)", {}, nodes)


def timed_sir(graph, transmission=43.42, runs=20_000):
    values = {"transmission": transmission, "recovery": 0.4973}
    seconds, log = _model_runs(graph, "sir", values, runs, first_cases=1, repeats=False)
    return seconds, log.rows["cases"].mean() / graph.nodes


def _on_a_kind(network, model, until):
    """The seconds for one run from 100 first cases, and its final size."""
    given = {"network": network, "model": model, "initial_count": 100, "until": until}
    p = Study.of(catalog.get("network.outbreak"), given).parameters()
    scenario = Scenario(p, p.first_network())
    fill = partial(scenario.simulator().fill, conditions=scenario.conditions(np.arange(4)))
    seconds, log = best(lambda: fill(Log.empty(4, 3, curves=4)), 7)
    return seconds / 4, log.rows["cases"].mean() / network["nodes"]


def mixed():
    return _on_a_kind({"kind": "mixed", "nodes": 100_000}, "S -> I by I at 0.4; I -> R at 0.2", 180)


def sir_by_rules():
    return _on_a_kind({"kind": "ba", "nodes": 100_000}, "S -> I by I at 0.11; I -> R at 0.2", 180)


def town(nodes=100_000):
    model = """S -> I by I at 0.08 if link.layer == "household" else 0.157 / (link.size - 1)
        I -> R after lognormal(6, 1)"""
    return _on_a_kind({"kind": "town", "nodes": nodes}, model, 180)


def memory_of_a_town(nodes):
    """The most bytes that building a town and running it hold at once."""
    tracemalloc.start()
    given = {"network": {"kind": "town", "nodes": nodes}, "model": "town", "initial_count": 100}
    epitui.run("network.outbreak", **given, networks=1, runs=1, workers=1, seed=nodes)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


_TOWN = """
    S -> E by I at contact * (0.5 if node.age < 18 else 1)
    E -> I after lognormal(3, 1.5); I -> R after gamma(5, 2.5)
    contact = 0.1 if link.layer == "household" else 0.2 / (link.size - 1) * caution
"""


def lockdown():
    """The seconds for a case in a town of 100,000, and how often the lockdown comes.

    They are for a model without one, for one that is switched off, and for one that is on.
    """
    measure = "0.2 if lockdown else 1; lockdown: from I >= 1500 until I <= 400"
    found = []
    for caution, switches in (("1", {}), (measure, {"lockdown": False}), (measure, {})):
        given = {"network": {"kind": "town", "nodes": 100_000}, "initial_count": 50}
        given |= {"model": f"{_TOWN}caution = {caution}", "measures": switches}
        p = Study.of(catalog.get("network.outbreak"), given).parameters()
        scenario = Scenario(p, p.first_network())
        fill = partial(scenario.simulator().fill, conditions=scenario.conditions(np.arange(4)))
        seconds, log = best(lambda fill=fill: fill(Log.empty(4, 4, measures=1)), 7)
        found.append(seconds / log.rows["cases"].sum())
    return *found, log.by_measure["spells"].mean()


def shortcuts():
    """The seconds for a major outbreak, a draw of 64 rates, and a draw of every influence."""
    graph = network()
    model = resolve(syntax_of("sir"), {"transmission": 0.5})
    outbreak, _ = _any_model("sir", {"transmission": 0.5})
    factors = np.linspace(0.02, 1.28, 64)
    curve, _ = best(
        lambda: percolation.sizes_by_factor(model, graph.arcs, _starts(100), 1, factors)
    )
    nobody = np.zeros(graph.nodes, bool)
    influence, _ = best(
        lambda: out_component_sizes(
            percolation.transmitting_arcs(ModelArrays.of(model), graph.arcs, nobody, np.uint64(1))
        )
    )
    return outbreak, curve, influence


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
