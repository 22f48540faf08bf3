import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from epitui.experiments.aging.spread import AtManySizes, final_fractions, slopes
from epitui.experiments.catalog import experiment
from epitui.ground.parameters import Cost
from epitui.ground.progress import stages
from epitui.ground.results import Array, Axis, Chart, Result, Series, mark, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Averages, Means

CRITERION = -0.1
#: The survey is finer where thresholds mostly lie, and gets this share of the runs.
_SURVEY = np.round([0.01, 0.025, *np.arange(1, 10) / 20, *np.arange(5, 11) / 10], 3)
_SURVEY_SHARE = 0.1
#: The full runs go to these multiples of the survey's threshold.
_CLOSE = np.linspace(0.8, 1.2, 7)
#: For the forecast: all the values of p together cost as much as this many global outbreaks.
_OUTBREAKS_IN_A_RUN = 1.5


class Threshold(AtManySizes):
    def cost(self) -> Cost:
        return self.forecast(_OUTBREAKS_IN_A_RUN * self.runs)

    @property
    def span(self) -> str:
        return f"N = {self.rising[0]:,} to {self.rising[-1]:,}"


def crossing(keeps: Array, values: Array, weights: Array) -> float:
    """Where the slopes pass the criterion, once made monotone; NaN if they never do."""
    order = np.argsort(keeps, kind="stable")
    rising = scipy.optimize.isotonic_regression(values[order], weights=weights[order]).x
    if rising[-1] <= CRITERION:
        return math.nan
    # At p = 0, r = 1/N.
    keeps = np.append(0, keeps[order])
    rising = np.append(-1, rising)
    first_above = int(np.argmax(rising > CRITERION))
    around = [first_above - 1, first_above]
    return float(np.interp(CRITERION, rising[around], keeps[around]))


@dataclass(frozen=True)
class _Slopes:
    keeps: Array
    values: Array
    errors: Array

    @classmethod
    def of(cls, p: Threshold, keeps: Array, found: Averages) -> "_Slopes":
        values, errors = found.estimate(lambda means: slopes(p.rising, means["fraction"]))
        return cls(keeps, values, errors)

    def outside(self, low: float, high: float) -> "_Slopes":
        wanted = (self.keeps < low) | (self.keeps > high)
        return _Slopes(self.keeps[wanted], self.values[wanted], self.errors[wanted])


@experiment(
    "aging.threshold", Threshold, tab="Threshold", order=30, numbers={"threshold": "threshold p_c"}
)
def threshold(p: Threshold, runner: Runner) -> Iterator[Result]:
    """The slope of ln r against ln N for each p, and the threshold p_c where it passes −0.1.

    A survey of all p, with a tenth of the runs, finds the place; the runs are then spent around it.
    """
    yield Result([_chart(p, [])])
    for stage in stages(["survey", "close runs"]):
        if stage == "survey":
            runs = math.ceil(p.runs * _SURVEY_SHARE)
            for found in final_fractions(runner, p, list(_SURVEY), runs, "survey"):
                survey = _Slopes.of(p, _SURVEY, found)
                yield Result([_chart(p, [survey])])
        else:
            yield from _close_in(p, survey, runner)


def _close_in(p: Threshold, survey: _Slopes, runner: Runner) -> Iterator[Result]:
    rough = crossing(survey.keeps, survey.values, np.ones(len(survey.keeps)))
    if math.isnan(rough):
        rough = 1
    keeps = np.unique(np.minimum(rough * _CLOSE, 1))
    # The jackknife holds the survey fixed, so a point of it among the close ones would pin p_c.
    far = survey.outside(keeps[0], keeps[-1])
    weights = np.append(np.full(len(far.keeps), _SURVEY_SHARE), np.ones(len(keeps)))

    def threshold_of(means: Means) -> float:
        values = np.append(far.values, slopes(p.rising, means["fraction"]))
        return crossing(np.append(far.keeps, keeps), values, weights)

    for found in final_fractions(runner, p, list(keeps), p.runs):
        value, error = found.estimate(threshold_of)
        if np.isfinite(value):
            note = f"p_c holds for {p.span}; it can move with that range."
        else:
            note = f"No threshold: over {p.span} the spread stays local even at p = 1."
        chart = _chart(p, [far, _Slopes.of(p, keeps, found)], float(value))
        yield Result([chart], measured("threshold", value, error), [note])


def _chart(p: Threshold, parts: list[_Slopes], threshold: float = math.nan) -> Chart:
    series = []
    if parts:
        keeps = np.concatenate([part.keeps for part in parts])
        values = np.concatenate([part.values for part in parts])
        errors = np.concatenate([part.errors for part in parts])
        order = keeps.argsort()
        series.append(
            Series("slope", keeps[order], values[order], "points", errors[order], group=1)
        )
    series.append(mark("criterion", y=CRITERION))
    if math.isfinite(threshold):
        series.append(mark("p_c", threshold))
    return Chart(
        f"Local or global, over {p.span}",
        Axis("links kept p", low=0, high=1),
        Axis("slope of ln r against ln N", low=-1.1, high=0.2),
        series,
    )
