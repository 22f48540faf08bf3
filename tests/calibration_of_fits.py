"""Simulation-based calibration (Talts et al., 2018): draw values, simulate counts, and fit them.

If the posterior is right, the truth's rank among its draws is uniform.
"""

import numpy as np

from epitui.errors import InputError
from epitui.fitting import checks
from epitui.fitting.priors import values_at
from epitui.fitting.setup import set_up
from epitui.fitting.simulation import simulate
from epitui.running.runner import Runner
from epitui.studies import catalog
from epitui.studies.study import Study

#: Each setting with its number of counts.
SETTINGS = {
    "Few cases: SEIR in the karate club, binomial": (
        12,
        {
            "network.name": "karate",
            "model": "seir",
            "values": {"onset": 0.6, "recovery": 0.4},
            "initial_count": 2,
            "data": {"noise": "binomial", "reported": 0.8, "kind": "new"},
            "fit": {"transmission": "0.02:1.5"},
        },
    ),
    "Those ill at a time: SIR among 300, Poisson": (
        8,
        {
            "network": {"kind": "mixed", "nodes": 300},
            "initial_count": 3,
            "data": {"kind": "current"},
            "fit": {"transmission": "0.5:3:log", "recovery": "0.15:0.8"},
        },
    ),
    "A lockdown in a town of 250, negative binomial": (
        14,
        {
            "network": {"kind": "town", "nodes": 250},
            "model": """S -> I by I at b * contact; I -> R after gamma(4, 2); lockdown: from 7
                contact = 1 if link.layer == "household" else kept / (link.size - 1)
                kept = 1 - strength if lockdown else 1""",
            "initial_count": 5,
            "data": {"noise": "negative-binomial", "dispersion": 20, "kind": "new"},
            "fit": {"b": "0.1:0.5", "strength": "0:1", "reported": "0.4:0.8"},
        },
    ),
}


def _fit_of(settings, counts, runner):
    rows = "".join(f"{day},{count}\n" for day, count in enumerate(counts, 1))
    study = Study.of(catalog.get("network.fit"), settings).changed({"data.file": f"day,n\n{rows}"})
    return set_up(study.parameters(), runner).fit


def ranks(name, trial, runs):
    """Return the truth's rank, from 0 to 1, for each value."""
    length, settings = SETTINGS[name]
    settings = settings | {"seed": trial, "runs": runs}
    random = np.random.default_rng(trial)
    with Runner(workers=1) as runner:
        fit = _fit_of(settings, [0] * length, runner)
        truth = random.logistic(size=(1, len(fit.priors)))
        unused_run = np.array([10**9])
        values = values_at(fit.priors, truth)
        (counts,) = simulate(fit.p, fit.network, fit.design, values, unused_run, True).counts
        try:
            fit = _fit_of(settings, counts[:length], runner)
        except InputError:  # noise has made more cases than there are people
            return {}
        *_, last = fit.rounds()
        found = dict(zip(fit.priors, (last.posterior.logits < truth).mean(axis=0), strict=True))
        return found | {"agreement": checks.agreement(fit, last)}


def coverage(trials):
    """Return the share of 90% intervals that hold the truth, and of false verdicts of no fit."""
    trials = list(filter(None, trials))
    columns = {name: np.array([own[name] for own in trials]) for name in trials[0]}
    false_alarms = np.mean(columns.pop("agreement") <= checks.LEAST_AGREEMENT)
    held = {name: np.mean(np.abs(own - 0.5) <= 0.45) for name, own in columns.items()}
    return held, false_alarms, len(trials)
