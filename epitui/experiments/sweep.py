"""Any summary number against one parameter as a curve, or against two as a heat map."""

import math
from collections.abc import Iterator

import numpy as np

from epitui.experiments.study import Study, Sweep
from epitui.ground.errors import InputError, unknown
from epitui.ground.executor import ClusterError
from epitui.ground.progress import Pace, stages
from epitui.ground.results import Array, Axis, Chart, HeatMap, Result, Series
from epitui.ground.runner import Runner

_MOST_NOTES = 4


def run(study: Study, sweep: Sweep, runner: Runner) -> Iterator[Result]:
    """Points that the model refuses stay blank."""
    points, pace = sweep.points(), Pace()
    found = np.full((2, len(points)), np.nan)
    refused: list[InputError] = []
    notes: dict[str, int] = {}
    yield _result(study, sweep, found, [])
    for i, point in enumerate(stages(points)):
        runner.summary_only = sweep.of
        try:
            *_, result = study.experiment.results(study.parameters(point), runner)
        except ClusterError:
            raise
        except InputError as error:
            refused.append(error)
            continue
        finally:
            runner.summary_only = ""
        if sweep.of not in result.summary and sweep.of not in study.experiment.numbers:
            raise unknown("summary number", sweep.of, result.summary)
        found[:, i] = result.summary.get(sweep.of), result.summary.get(f"{sweep.of}_error")
        for note in result.notes:
            notes[note] = notes.get(note, 0) + 1
        if pace.due():
            yield _result(study, sweep, found, [])
    computed = len(points) - len(refused)
    if not computed:
        raise refused[0]
    said = [
        note if count == computed else f"At {count} of {len(points)} points: {note}"
        for note, count in sorted(notes.items(), key=lambda item: -item[1])[:_MOST_NOTES]
    ]
    if refused:
        said.append(
            f"{len(refused)} of {len(points)} points are blank; at the first, {refused[0]}."
        )
    yield _result(study, sweep, found, said)


def _result(study: Study, sweep: Sweep, found: Array, notes: list[str]) -> Result:
    entries, (values, errors) = study.entries(), np.where(np.isfinite(found), found, np.nan)
    label = study.experiment.numbers.get(sweep.of, sweep.of)
    grids = [np.array(grid) for grid in sweep.over.values()]
    abouts = [entries[key].about for key in sweep.over]
    axes = [
        Axis(f"{about.label.lower()} {about.symbol}".strip(), _is_geometric(grid), *grid[[0, -1]])
        for about, grid in zip(abouts, grids, strict=True)
    ]
    names = " and ".join(about.symbol or about.label.lower() for about in abouts)
    title = f"{label[0].upper() if label[:2].isascii() else label[0]}{label[1:]} against {names}"
    known = values[np.isfinite(values)]
    summary = {"min": known.min(initial=np.inf), "max": known.max(initial=-np.inf)}
    if len(axes) == 2:
        heat = HeatMap(label, grids[0], grids[1], values.reshape(len(grids[1]), -1))
        chart = Chart(title, axes[0], axes[1], heat=heat)
    else:
        noisy = np.isfinite(errors).any() or len(values) < 3
        curve = Series(label, grids[0], values, "points" if noisy else "line", errors)
        chart = Chart(title, axes[0], Axis(label), [curve])
        # The trend is +1 where every step rises, and −1 where every step falls.
        trend = np.sign(np.diff(known)).mean() if len(known) > 1 else math.nan
        summary |= {"first": values[0], "last": values[-1], "trend": trend}
    return Result([chart], {f"{sweep.of}_{name}": v for name, v in summary.items()}, notes)


def _is_geometric(grid: Array) -> bool:
    if len(grid) < 3 or grid[0] <= 0 or grid[-1] < 8 * grid[0]:
        return False
    return bool(np.std(steps := np.diff(np.log(grid))) < 0.2 * steps.mean())
