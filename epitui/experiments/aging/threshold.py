import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import scipy

from epitui.experiments.aging.spread import AtManySizes, final_fractions, slopes
from epitui.experiments.catalog import experiment
from epitui.ground.parameters import Cost
from epitui.ground.progress import stages
from epitui.ground.results import Array, Axis, Chart, Result, Series, mark, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Averages

CRITERION = -0.1
_SURVEY = np.round([0.01, 0.025, *np.arange(1, 10) / 20, *np.arange(5, 11) / 10], 3)
_SURVEY_SHARE = 0.1


class Threshold(AtManySizes):
    def cost(self) -> Cost:
        return self.forecast(1.5 * self.runs)


def crossing(keeps: Array, values: Array, weights: Array) -> float:
    """Where the slopes pass the criterion, once made monotone; NaN if they never do."""
    order = np.argsort(keeps, kind="stable")
    rising = scipy.optimize.isotonic_regression(values[order], weights=weights[order]).x
    if rising[-1] <= CRITERION:
        return math.nan
    rising, keeps = np.append(-1, rising), np.append(0, keeps[order])  # at p = 0, r = 1/N
    around = slice((first := int(np.argmax(rising > CRITERION))) - 1, first + 1)
    return float(np.interp(CRITERION, rising[around], keeps[around]))


@experiment(
    "aging.threshold", Threshold, tab="Threshold", order=30, numbers={"threshold": "threshold p_c"}
)
def threshold(p: Threshold, runner: Runner) -> Iterator[Result]:
    """The slope of ln r against ln N for each p, and the threshold p_c where it passes −0.1.

    A survey of all p, with a tenth of the runs, finds the place; the runs are then spent around it.
    """
    span = f"N = {p.rising[0]:,} to {p.rising[-1]:,}"
    axes = (
        Axis("links kept p", low=0, high=1),
        Axis("slope of ln r against ln N", low=-1.1, high=0.2),
    )
    chart = Chart(f"Local or global, over {span}", *axes, [mark("criterion", y=CRITERION)])
    yield Result([chart])

    def points(label: str, keeps: Array, found: Averages, group: int) -> Series:
        values, errors = found.estimate(lambda means: slopes(p.rising, means["fraction"]))
        return Series(label, keeps, values, "points", errors, group=group)

    parts = stages(range(2))
    next(parts)
    for found in final_fractions(
        runner, p, list(_SURVEY), math.ceil(p.runs * _SURVEY_SHARE), "survey"
    ):
        survey = points("slope", _SURVEY, found, 1)
        yield Result([replace(chart, series=[survey, *chart.series])])
    rough = np.nan_to_num(crossing(_SURVEY, survey.y, np.ones(len(_SURVEY))), nan=1)
    keeps = np.unique(np.minimum(rough * np.linspace(0.8, 1.2, 7), 1))
    # The jackknife holds the survey fixed, so a point of it among the close ones would pin p_c.
    beyond = (keeps[0] > _SURVEY) | (keeps[-1] < _SURVEY)
    every = np.append(_SURVEY[beyond], keeps)
    weights = np.repeat([_SURVEY_SHARE, 1], [beyond.sum(), len(keeps)])

    def analysis(means: Mapping[str, Array]) -> float:
        values = np.append(survey.y[beyond], slopes(p.rising, means["fraction"]))
        return crossing(every, values, weights)

    for _ in parts:
        for found in final_fractions(runner, p, list(keeps), p.runs):
            value, error = found.estimate(analysis)
            series = [_joined(survey, beyond, points("slope", keeps, found, 1)), *chart.series]
            if np.isfinite(value):
                series.append(mark("p_c", float(value)))
                note = f"p_c holds for {span}; it can move with that range."
            else:
                note = f"No threshold: over {span} the spread stays local even at p = 1."
            yield Result(
                [replace(chart, series=series)], measured("threshold", value, error), [note]
            )


def _joined(survey: Series, beyond: Array, close: Series) -> Series:
    rough, fine = (np.array([s.x, s.y, s.error], float) for s in (survey, close))
    both = np.hstack([rough[:, beyond], fine])
    x, y, error = both[:, both[0].argsort()]
    return replace(close, x=x, y=y, error=error)
