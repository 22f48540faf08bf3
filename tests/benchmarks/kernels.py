"""Times each special SIS and SIR kernel at its own job, against the more general one."""

from functools import partial
from unittest import mock

import fits
import numpy as np
from engine import KINDS, _runs, _starts, best, network, shortcuts
from peers import RATES

from epitui.dynamics.aging.history import History
from epitui.dynamics.aging.rumor import Rumor
from epitui.dynamics.aging.runs import TIMES, _repeat, final_sizes
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.simulator import ContactSetting, Simulator
from epitui.dynamics.sis import measurements
from epitui.dynamics.sis.process import SIS
from epitui.dynamics.sis.stationary import stationary
from epitui.dynamics.start import Start
from epitui.fitting.setup import set_up
from epitui.fitting.simulation import simulate
from epitui.models.named import syntax_of
from epitui.models.resolve import resolve
from epitui.randomness import stream
from epitui.running.runner import Runner
from epitui.scenario.shortcuts import Shortcuts
from epitui.studies import catalog
from epitui.studies.study import Study


def _general(graph, text, rate, runs, first_cases, until=np.inf, *, shortcut):
    """The seconds for these runs, without curves."""
    model = resolve(syntax_of(text), {"transmission": rate})
    simulator = Simulator(model, ContactSetting(graph.arcs), lambda _: shortcut)
    conditions = _starts(first_cases, until)
    return best(lambda: simulator.fill(Log.empty(runs, len(model.compartments)), conditions), 5)[0]


def _rumors_one_by_one(graph, runs):
    rumor, start, history = Rumor.on(graph), Start.anywhere(graph.nodes), History.empty(graph.nodes)
    sizes, bins = np.empty(runs, np.int64), np.zeros(len(TIMES), np.int64)
    return best(lambda: _repeat(rumor, start, history, sizes, bins, bins, stream(1)), 5)[0]


def _sis(work, graph, rule, rate, steps=100):
    start = Start.anywhere(graph.nodes, graph.nodes // 2)
    return best(lambda: work(graph, SIS(rule, rate, 1, steps), start, stream(1)))[0]


def _one_by_one(runs):
    return lambda graph, sis, start, rng: measurements.on_frontier(graph, sis, start, runs, rng)


def _sweep(rates):
    return lambda graph, sis, start, rng: stationary(graph, sis, rates, start, rng)


def _in_turn(graph, rule, rates):
    return sum(_sis(_one_by_one(1), graph, rule, rate) for rate in rates)


def _school():
    """Return the seconds of a fit's runs on counts, and on people."""
    given = fits.SCHOOL | {"data": {"file": "day,n\n" + "".join(f"{n},9\n" for n in range(1, 15))}}
    with Runner() as runner:
        fit = set_up(
            Study.of(catalog.get("network.fit"), given | {"data.kind": "current"}).parameters(),
            runner,
        ).fit
    values = {"transmission": np.full(2000, 1.85), "recovery": np.full(2000, 0.48)}
    work = partial(simulate, fit.p, fit.network, fit.design, values, np.arange(2000), False)
    on_counts, _ = best(work)
    with mock.patch.object(Shortcuts, "only_counts", return_value=False):
        return on_counts, best(work)[0]


def _contests():
    """Yield a job, and the seconds of its own kernel and of the more general one."""
    large, small = network(), network(10_000)
    aging = KINDS["aging"](nodes=4000).network(1)
    by_paths = _general(large, "sir", 0.5, 2, 100, shortcut=True)
    yield "SIR by shortest paths", by_paths, _general(large, "sir", 0.5, 2, 100, shortcut=False)
    yield "A fit's runs on counts", *_school()
    interleaved, _ = best(lambda: final_sizes(aging, "rumor", 0, 500, stream(1)), 5)
    yield "The rumor's final sizes", interleaved, _rumors_one_by_one(aging, 500)
    outbreak, curve, influence = shortcuts()
    yield "SIR at 64 rates", curve, 32 * outbreak
    yield "SIR from each of 100,000 nodes", influence, 50_000 * outbreak
    general = _general(small, "sis", 0.15, 4, 5000, until=100, shortcut=False)
    yield "Continuous SIS", _sis(_one_by_one(4), small, "continuous", 0.15), general
    for rule in ("continuous", "any-neighbor"):
        together = _sis(_sweep(RATES), small, rule, 0)
        yield f"64 rates, {rule}", together, _in_turn(small, rule, RATES)
    together = _sis(_runs(64), small, "any-neighbor", 0.3)
    yield "64 runs, any-neighbor", together, _sis(_one_by_one(64), small, "any-neighbor", 0.3)


def measure():
    for job, own, general in _contests():
        print(f"{job:38}{1e3 * own:9.1f} ms, {general / own:.3g}× as fast", flush=True)
    return True
