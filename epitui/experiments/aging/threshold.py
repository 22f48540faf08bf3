"""The Aging Threshold tab: p_c by finite-size scaling, on a coarse grid of p, then a fine one."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import scipy

from epitui.arrays import Array
from epitui.experiments.aging.spread import AtManySizes, final_fractions, slopes
from epitui.results import Axis, Chart, Result, Series, mark, measured
from epitui.running.progress import stages
from epitui.running.runner import Runner
from epitui.statistics import fits
from epitui.statistics.tally import Averages, Means
from epitui.studies.catalog import experiment

#: The spread is global where the slope of ln r against ln N lies above this.
CRITERION = -0.1
STAYS_LOCAL = "the spread stays local even at p = 1"
#: p_c is averaged over criteria within a factor exp(_BLUR) of that one, on a grid of _FINE_POINTS
#: values of p.
_BLUR = 0.3
_FINE_POINTS = 2000
#: The survey is the first, coarse pass. Its values of p are denser where thresholds mostly lie, and
#: it gets this fraction of the runs.
_SURVEY = np.round([0.01, 0.025, *np.arange(1, 10) / 20, *np.arange(5, 11) / 10], 3)
_SURVEY_SHARE = 0.1
#: The second pass spends the full runs at these multiples of the survey's threshold.
_CLOSE = np.linspace(0.8, 1.2, 7)
#: If the threshold lies outside the second pass, that is recentered and repeated, up to this many
#: passes in all.
_MOST_TRIES = 4


class Threshold(AtManySizes):
    @property
    def span(self) -> str:
        return f"N = {self.rising[0]:,} to {self.rising[-1]:,}"


def crossing(keeps: Array, values: Array) -> float:
    """Return the p at which the slopes `values`, at the ascending `keeps`, cross the criterion.

    It is measured as the length of the range of p over which they lie below it. A sharp criterion
    would rest on two noisy points alone, whose difference says little about its error, so it is
    smoothed by a ramp. The result is NaN if the slopes' isotonic regression never crosses.
    """
    if scipy.optimize.isotonic_regression(values).x[-1] <= CRITERION:
        return math.nan
    fine = (np.arange(_FINE_POINTS) + 0.5) / _FINE_POINTS * keeps[-1]
    # At p = 0, r = 1/N, so the slope is −1.
    slopes_there = np.interp(fine, np.append(0, keeps), np.append(-1, values))
    steepness = np.maximum(slopes_there / CRITERION, math.exp(-_BLUR))
    is_local = fits.ramp(np.log(steepness), -_BLUR, _BLUR)
    return float(is_local.mean() * keeps[-1])


@dataclass(frozen=True)
class _Slopes:
    """The slope of ln r against ln N at each p, with its jackknife error."""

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
    "aging.threshold",
    Threshold,
    tab="Threshold",
    order=30,
    numbers={"threshold": "threshold p_c"},
    sentences={
        "": "The spread stays local if under {threshold:.0%} of the links are kept.",
        "no {threshold}": "The spread stays local, however many links are kept.",
    },
)
def threshold(p: Threshold, runner: Runner) -> Iterator[Result]:
    """The slope of ln r against ln N for each p, and the threshold p_c where it passes −0.1.

    A survey of all p, with a tenth of the runs, locates p_c; the full runs are then made near it.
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
    """Yield the results of the second pass, recentered until it brackets the threshold.

    The error covers only this pass, so the threshold has to lie among its values of p.
    """
    center = crossing(survey.keeps, survey.values)
    if math.isnan(center):
        center = 1
    for _ in range(_MOST_TRIES):
        keeps = np.unique(np.minimum(center * _CLOSE, 1))
        for found in final_fractions(runner, p, list(keeps), p.runs):
            yield _result(p, survey, keeps, found)
        passed_at = _threshold_among(p, keeps, found.means())
        if passed_at < keeps[0]:
            center = keeps[0]
        elif math.isnan(passed_at) and keeps[-1] < 1:
            center = keeps[-1]
        else:
            return


def _threshold_among(p: Threshold, keeps: Array, means: Means) -> float:
    return crossing(keeps, slopes(p.rising, means["fraction"]))


def _result(p: Threshold, survey: _Slopes, keeps: Array, found: Averages) -> Result:
    value, error = found.estimate(lambda means: _threshold_among(p, keeps, means))
    if np.isfinite(value):
        note = f"p_c holds for {p.span}; it can move with that range."
    elif keeps[-1] == 1:
        note = f"No threshold: over {p.span} {STAYS_LOCAL}."
    else:
        note = (
            f"No threshold up to p = {keeps[-1]:.2g}, though the survey found one. Raise the runs."
        )
    slopes_drawn = [survey.outside(keeps[0], keeps[-1]), _Slopes.of(p, keeps, found)]
    chart = _chart(p, slopes_drawn, float(value))
    return Result([chart], measured("threshold", value, error), [note])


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
