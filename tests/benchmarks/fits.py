"""The Fit tab: its calibration, its waits, and what a run with values of its own costs."""

import itertools
import os
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1]))

from calibration_of_fits import SETTINGS, coverage, ranks
from engine import best
from peers import ILL

from epitui.dynamics.general.log import Log
from epitui.running.runner import Runner
from epitui.scenario.scenario import Scenario
from epitui.studies import catalog
from epitui.studies.compute import compute
from epitui.studies.study import Study

EMAIL = os.environ.get("EMAIL_NETWORK")
TRIALS, RUNS = 400, 10_000


def calibrate():
    holds = True
    with ProcessPoolExecutor() as pool:
        for name in SETTINGS:
            trials = pool.map(partial(ranks, name, runs=RUNS), range(1, TRIALS + 1))
            held, false_alarms, count = coverage(trials)
            shares = ", ".join(f"{key} {share:.1%}" for key, share in held.items())
            print(f"{name}, {count} trials: {shares}; no fit in {false_alarms:.1%}", flush=True)
            holds &= all(0.85 <= share <= 0.95 for share in held.values())
    return holds


SCHOOL = {"network": {"kind": "mixed", "nodes": 763}}
_RANGES = {"transmission": "0.5:5", "recovery": "0.1:1.5"}


def own_values():
    """Print what a run with values of its own costs, as a multiple of one in a batch."""
    runs = 2000
    networks = [(SCHOOL["network"], 1.85, 0.48)]
    networks.append(
        ({"file": EMAIL} if EMAIL else {"kind": "ba", "nodes": 1133, "m": 5}, 0.06, 0.38)
    )
    models = {
        "constant rates": "S -> I by I at b; I -> R at g",
        "two gamma durations": """S -> E by I at b
            E -> I after gamma(1/g, 1); I -> R after gamma(1/g, 0.8)""",
    }
    for (network, b, g), (kind, model) in itertools.product(networks, models.items()):
        given = {"network": network, "model": model, "initial_count": 8, "values": {"b": b, "g": g}}
        p = Study.of(catalog.get("network.outbreak"), given).parameters()
        scenario = Scenario(p, p.first_network())

        def fill(values, scenario=scenario):
            own = scenario.model_with(values)
            log = Log.empty(runs, len(own.compartments))
            scenario.simulator(own).fill(log, scenario.conditions(np.arange(runs)))

        nearly_1 = 1 + 1e-3 * np.random.default_rng(1).random(runs)
        alike, apart = (
            best(partial(fill, values), 7)[0]
            for values in ({}, {"b": b * nearly_1, "g": g * nearly_1})
        )
        print(f"{p.network.kind}, {kind}: {apart / alike:.2f}× {1e6 * alike / runs:.0f} µs")


def school():
    """Return the seconds to a first posterior and to the last, and the interval of transmission."""
    rows = "".join(f"{day},{count}\n" for day, count in enumerate(ILL, 1))
    given = SCHOOL | {"data": {"file": f"day,ill\n{rows}", "kind": "current"}, "fit": _RANGES}
    with Runner() as runner:
        began = time.perf_counter()
        seen = [
            (time.perf_counter() - began, own)
            for own in compute(Study.of(catalog.get("network.fit"), given), runner)
        ]
    summary = seen[-1][1].summary
    return seen[1][0], seen[-1][0], summary["low_transmission"], summary["high_transmission"]
