"""What follows from a posterior: the nearest runs, the agreement, and R."""

from dataclasses import replace

import numpy as np
import scipy

from epitui.arrays import Array, FloatArray
from epitui.fitting.priors import values_at
from epitui.fitting.regression import Posterior
from epitui.fitting.rounds import Fit, Round
from epitui.fitting.simulation import of_the_model
from epitui.running.progress import checkpoint
from epitui.scenario.reproduction import Unhindered

#: At or below this agreement, no value gives data like the user's.
LEAST_AGREEMENT = 0.01
_NEAREST_RUNS = 150
#: This share of all runs, within these bounds, tests the agreement.
_SHARE_OF_RUNS, _LEAST_RUNS, _MOST_RUNS = 0.025, 400, 1000
#: A model that takes off more rarely than this is judged by all its runs.
_LEAST_SHARE_TAKING_OFF = 0.1
#: A data set is as unusual as its neighbor of this rank is far, among up to this many others.
_NEIGHBOR, _MOST_NEIGHBORS = 3, 20_000
#: R₀ is worked out for this many draws, and on a weighted network only up to this many arcs.
_DRAWS_FOR_R0, _MOST_WEIGHTED_ARCS = 400, 5000
#: A first case's R is simulated for about this many infections, in runs within these bounds.
_INFECTIONS_FOR_R, _RUNS_FOR_R = 500_000, (400, 20_000)


def _run_count(found: Round) -> int:
    return int(np.clip(_SHARE_OF_RUNS * found.runs, _LEAST_RUNS, _MOST_RUNS))


def nearest_runs(fit: Fit, found: Round) -> Array:
    """Return the counts of the runs that are most like the user's, by repeating them."""
    rows = found.posterior.rows[:_NEAREST_RUNS]
    return fit.simulate(found.logits[rows], found.numbers[rows], keeps_counts=True).counts


def replayed(fit: Fit, first: int, counts: FloatArray, logits: FloatArray) -> tuple[Fit, Round]:
    """Return a fit of named cases as one of counts, with runs from the `first` listed case."""
    p, numbers = fit.p, np.arange(_MOST_RUNS)
    start = {"initial_nodes": (fit.network.label(first),), "initial_state": p.counted_compartment}
    p = p.model_copy(update=start | {"data": p.data.model_copy(update={"noise": "binomial"})})
    later = counts.copy()
    later[np.argmax(counts > 0)] -= 1  # the runs start with that case, and so do not count it
    fit = replace(fit, p=p, observed=fit.design.features_of(later[None]))
    tried = np.resize(logits, (len(numbers), len(fit.priors)))
    features = fit.simulate(tried, numbers).features
    rows = np.argsort(np.square(features.blocks - fit.observed.blocks).sum(axis=1), kind="stable")
    return fit, Round(Posterior(rows, logits), numbers, tried, features, len(numbers), 0, True)


def agreement(fit: Fit, found: Round) -> float:
    """Return the posterior predictive p-value of the user's data.

    Fresh runs at the posterior's draws give data sets. The statistic is a data set's distance to
    its third nearest among the fit's own runs, in the square roots of its counts. Runs that die
    out at once all look alike, and nobody would bring one to be fitted, so they are left out.
    """
    count = _run_count(found)
    logits = np.resize(found.posterior.logits, (count, len(fit.priors)))
    fresh = fit.simulate(logits, np.arange(found.runs, found.runs + count)).features
    if fresh.blocks.shape[1] == 1:  # one count has tails, and the p-value is the two-sided one
        tails = (
            np.mean(fresh.blocks <= fit.observed.blocks),
            np.mean(fresh.blocks >= fit.observed.blocks),
        )
        return min(2 * float(min(tails)), 1.0)
    # These are the roots of the totals, so a run counts from the root of the user's cases on.
    has_taken_off = np.square(fresh.shape[:, 0]) >= fit.observed.shape[0, 0]
    if has_taken_off.mean() >= _LEAST_SHARE_TAKING_OFF:
        fresh = fresh[has_taken_off]
    tree = scipy.spatial.KDTree(found.features.blocks[-_MOST_NEIGHBORS:])
    distances, _ = tree.query(np.vstack([fit.observed.blocks, fresh.blocks]), [_NEIGHBOR])
    return float((distances[1:] >= distances[0]).mean())


def reproduction_numbers(fit: Fit, logits: FloatArray) -> tuple[str, FloatArray]:
    """Return the name of the R that applies, and its value at some or all of these draws."""
    disease, network = Unhindered(fit.p, fit.network), fit.network
    values = of_the_model(values_at(fit.priors, logits))
    is_cheap = network.arcs.weights is None or len(network.arcs.targets) <= _MOST_WEIGHTED_ARCS
    if disease.why_no_r0({}) or not is_cheap:
        return "reproduction_number", _of_a_first_case(disease, values, len(logits))
    found = []
    for row in np.unique(np.linspace(0, len(logits) - 1, _DRAWS_FOR_R0).astype(int)):
        checkpoint(doing="finding R")
        found.append(disease.r0({name: float(own[row]) for name, own in values.items()}))
    return "r0", np.array(found)


def _of_a_first_case(disease: Unhindered, values: dict[str, FloatArray], draws: int) -> FloatArray:
    """Return each draw's R of a first case, smoothed by a quadratic regression on the values."""
    checkpoint(doing="finding R")
    least, most = _RUNS_FOR_R

    def simulated(first: int, count: int) -> tuple[FloatArray, float]:
        rows = np.arange(first, first + count) % draws
        return disease.infections({name: own[rows] for name, own in values.items()}, count, first)

    infections, work = simulated(0, least)
    for first in range(least, min(int(_INFECTIONS_FOR_R / work), most), least):
        infections = np.append(infections, simulated(first, least)[0])
    scores = np.column_stack([np.ones(draws), *map(_standardized, values.values())])
    one, other = np.triu_indices(scores.shape[1])
    terms = scores[:, one] * scores[:, other]
    weights, *_ = np.linalg.lstsq(terms[np.arange(len(infections)) % draws], infections)
    return (terms @ weights).clip(0)


def _standardized(values: FloatArray) -> FloatArray:
    values = np.log(values) if values.min() > 0 else values
    return (values - values.mean()) / (values.std() or 1)
