"""Any summary number against one parameter as a curve, or against two as a heat map."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from epitui.arrays import Array
from epitui.errors import InputError, unknown
from epitui.parameters import settings
from epitui.parameters.definitions import About
from epitui.parameters.settings import Settings
from epitui.results import Axis, Chart, HeatMap, Result, Series
from epitui.running.executor import ClusterError
from epitui.running.progress import Pace, stages
from epitui.running.runner import Runner
from epitui.statistics.tally import ERRORS_FOR_A_VERDICT
from epitui.studies.kept_rates import Point, Rate
from epitui.studies.study import Study, Sweep
from epitui.text.display import number

_MOST_NOTES = 4
#: A peak or a dip is told if it passes both ends by this share of the curve's height.
_CLEAR_TURN = 0.1
_NUMBER = re.compile(r"\d+(?:[.,]\d+)*(?:e[-+]?\d+)?")
#: A grid gets a log axis if it spans this factor, and the coefficient of variation of its
#: logarithmic steps is below the second number.
_LEAST_LOG_SPAN = 8
_MOST_LOG_UNEVENNESS = 0.2


def run(
    study: Study, sweep: Sweep, point_at: Callable[[Settings], Point], runner: Runner
) -> Iterator[Result]:
    """Run the experiment at each point, and yield the chart so far. Invalid points stay blank."""
    points, label = sweep.points(), study.experiment.numbers.get(sweep.of, sweep.of)
    values = np.full(len(points), np.nan)
    errors = np.full(len(points), np.nan)
    refusals: list[InputError] = []
    notes, warnings, answer_notes = _Remarks(), _Remarks(), _Remarks()
    cutoff: dict[str, float | None] = {}
    # If points keep a matched rate: each one's R, and those rates.
    reproduction_numbers = np.full(len(points), np.nan)
    kept: list[Rate] = []

    def so_far(done: int) -> Result:
        computed = done - len(refusals)
        result = Result(
            charts=[_chart(study, sweep, values, errors, label)],
            summary=_summary(sweep, values) | cutoff,
            notes=notes.in_words(computed)[:_MOST_NOTES] + _on_blanks(len(points), refusals),
            warnings=warnings.in_words(computed),
            answer_notes=tuple(answer_notes.in_words(computed)),
        )
        return _with_each_points_r(result, study, sweep, kept, reproduction_numbers)

    pace = Pace()
    yield so_far(0)
    for i, swept in enumerate(stages(points)):
        try:
            point = point_at(swept | study.experiment.parameters.needed_for(sweep.of))
            result = _at(point, study, sweep, runner)
        except ClusterError:
            raise
        except InputError as error:
            refusals.append(error)
            continue
        if sweep.of not in result.summary and sweep.of not in study.experiment.numbers:
            raise unknown("summary number", sweep.of, result.summary)
        values[i] = _finite(result.summary.get(sweep.of))
        errors[i] = _finite(result.summary.get(f"{sweep.of}_error"))
        if point.kept and point.kept not in kept:
            kept.append(point.kept)
        matched = [own for name, own in result.summary.items() if name.startswith("match.")]
        reproduction_numbers[i] = _finite(next(iter(matched), None))
        if "until" in result.summary:
            cutoff["until"] = result.summary["until"]
        notes.add(i, [note for note in result.other_notes if note not in result.answers])
        warnings.add(i, result.warnings)
        answer_notes.add(i, result.answer_notes)
        if pace.due():
            yield so_far(i + 1)
    if len(refusals) == len(points):
        raise refusals[0]
    last = so_far(len(points))
    if np.isnan(values).all():
        last = replace(last, warnings=[f"No point has a value of {sweep.of}.", *last.warnings])
    yield last


class _Remarks:
    """The notes or the warnings of all points. Those that differ only in numbers count as one."""

    def __init__(self) -> None:
        #: The remarks, by their text with its numbers removed, and then by point.
        self._alike: dict[str, dict[int, list[str]]] = {}

    def add(self, point: int, remarks: Sequence[str]) -> None:
        for remark in remarks:
            by_point = self._alike.setdefault(_NUMBER.sub("", remark), {})
            by_point.setdefault(point, []).append(remark)

    def in_words(self, points: int) -> list[str]:
        """Return the remarks, commonest first, each with how many of the `points` have it."""
        found = []
        for by_point in sorted(self._alike.values(), key=len, reverse=True):
            first, *others = by_point.values()
            where = f"At {len(by_point)} of {points} points"
            if any(other != first for other in others):
                found += [f"{remark} ({where}; its numbers vary by point.)" for remark in first]
            elif len(by_point) < points:
                found += [f"{where}: {remark}" for remark in first]
            else:
                found += first
        return found


def _at(point: Point, study: Study, sweep: Sweep, runner: Runner) -> Result:
    """Return the final result at one point. The experiment may skip all but the swept number."""
    runner.only_number = sweep.of
    try:
        *_, last = study.experiment.results(point.parameters, runner)
    finally:
        runner.only_number = ""
    return replace(last, summary=last.summary | point.numbers())


def _with_each_points_r(
    result: Result, study: Study, sweep: Sweep, kept: list[Rate], values: Array
) -> Result:
    """Return the result with a chart of each point's R, if the points keep a matched rate."""
    if not kept or np.isnan(values).all():
        return result
    of_r = Sweep(kept[0].key, sweep.over)
    chart = _chart(study, of_r, values, values * np.nan, kept[0].name_of_r)
    rate = dict(kept[0].summary) if len(kept) == 1 else {}
    said = (
        f"Keeps {kept[0] if rate else 'the rates'} from the first point, so {kept[0].name_of_r} is"
        f" {np.nanmin(values):.3g} to {np.nanmax(values):.3g}."
    )
    return replace(
        result,
        charts=[*result.charts, chart],
        summary=result.summary | _summary(of_r, values) | rate,
        answer_notes=(*result.answer_notes, said),
    )


def _finite(value: float | None) -> float:
    return value if value is not None and math.isfinite(value) else math.nan


def _on_blanks(points: int, refusals: list[InputError]) -> list[str]:
    if not refusals:
        return []
    return [f"{len(refusals)} of {points} points are blank; at the first, {refusals[0]}."]


def _summary(sweep: Sweep, values: Array) -> dict[str, float | None]:
    """Return the swept number's extremes and, over one parameter, its ends and its trend."""
    known = values[np.isfinite(values)]
    summary = {"min": known.min(initial=np.inf), "max": known.max(initial=-np.inf)}
    if len(sweep.over) == 1:
        # The trend is +1 where every step rises, and −1 where every step falls.
        trend = np.sign(np.diff(known)).mean() if len(known) > 1 else math.nan
        summary |= {"first": values[0], "last": values[-1], "trend": trend}
    return {f"{sweep.of}_{name}": value for name, value in summary.items()}


def _chart(study: Study, sweep: Sweep, values: Array, errors: Array, label: str) -> Chart:
    # A compared model may lack a value that another has.
    unused = {key: 0 for key in sweep.over if key not in study.entries()}
    entries = {entry.key: entry for entry in settings.entries(study.parameters(unused))}
    abouts = [entries[key].about for key in sweep.over]
    grids = [np.array(grid) for grid in sweep.over.values()]
    names = " and ".join(about.symbol or about.label.lower() for about in abouts)
    title = f"{_capitalized(label)} against {names}"
    across = _axis(abouts[0], grids[0])
    if len(grids) == 2:
        cells = values.reshape(len(grids[1]), -1)
        # Where an infection dies out is not the same as where it is rare.
        is_zero = (cells == 0) & (np.nanmin(cells, initial=0) == 0) & (cells > 0).any()
        heat = HeatMap(
            label, grids[0], grids[1], cells, region=is_zero.astype(np.int8), regions=("zero",)
        )
        return Chart(title, across, _axis(abouts[1], grids[1]), heat=heat)
    is_a_curve = len(values) > 2 and not np.isfinite(errors).any()
    series = Series(label, grids[0], values, "line" if is_a_curve else "points", errors)
    return Chart(title, across, Axis(label), [series])


def _capitalized(label: str) -> str:
    """Capitalize a label, unless it starts with a symbol, whose case carries meaning."""
    if not label[:2].isascii():
        return label
    return label[0].upper() + label[1:]


def _axis(about: About, grid: Array) -> Axis:
    label = f"{about.label.lower()} {about.symbol}".strip()
    return Axis(label, log=_is_geometric(grid), low=grid[0], high=grid[-1])


def _is_geometric(grid: Array) -> bool:
    if len(grid) < 3 or grid[0] <= 0 or grid[-1] < _LEAST_LOG_SPAN * grid[0]:
        return False
    steps = np.diff(np.log(grid))
    return bool(steps.std() < _MOST_LOG_UNEVENNESS * steps.mean())


def in_words(result: Result) -> tuple[str, ...]:
    """Return a sentence on how the swept number goes, from its chart."""
    chart = result.charts[0]
    if chart.heat:
        values = chart.heat.values[np.isfinite(chart.heat.values)]
        label = _capitalized(chart.heat.label)
        return (f"{label} spans {values.min():.3g} to {values.max():.3g}.",) if len(values) else ()
    curve = chart.series[0]
    x, y = curve.x[np.isfinite(curve.y)], curve.y[np.isfinite(curve.y)]
    if len(y) < 2:
        return ()
    first, last, least, most = map(_roughly, (y[0], y[-1], y.min(), y.max()))
    course = f"goes from {first} to {last}" if np.ptp(y) else f"stays at {first}"
    said = f"As {chart.x.label} goes from {x[0]:g} to {x[-1]:g}, {chart.y.label} {course}."
    margin = max(_CLEAR_TURN * np.ptp(y), ERRORS_FOR_A_VERDICT * _largest(curve.error))
    if y.min() < min(y[0], y[-1]) - margin:
        said += f" It is lowest at {x[y.argmin()]:g}: {least}."
    if y.max() > max(y[0], y[-1]) + margin:
        said += f" It is highest at {x[y.argmax()]:g}: {most}."
    return (said,)


def _roughly(value: float) -> str:
    return number(float(f"{value:.3g}"))


def _largest(errors: Array | None) -> float:
    return 0 if errors is None else np.nanmax(errors, initial=0)
