"""A live session as settings: what holds at a step, and what a key press adds to the changes."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from epitui.experiments.live.changes import INFECT, Change, parsed, written
from epitui.experiments.live.parameters import Live
from epitui.experiments.live.report import round_top
from epitui.parameters.settings import flatten
from epitui.results import Chart, Ink, Series
from epitui.studies.study import Study

#: The time axis is longer than its window, so that the present never touches the frame.
_TIME_AHEAD = 1.1


def levers(study: Study) -> tuple[str, ...]:
    """Return the parameters that steer a study as it runs: none, unless it is one live run."""
    parameters = study.experiment.parameters
    return parameters.levers if issubclass(parameters, Live) and not study.varied else ()


def _changes(study: Study, until: int) -> list[Change]:
    return [change for change in parsed(study.values["changes"]) if change.step <= until]


def until(study: Study, step: int) -> Study:
    """Return the study that ends at this step."""
    ending = {"steps": step, "changes": written(_changes(study, step))}
    return replace(study, values=study.values | ending)


def at_least_until(study: Study, step: int) -> Study:
    """Return the study that ends at this step, or at its last change if that comes later."""
    steps = [change.step for change in parsed(study.values["changes"])]
    return until(study, max([step, *steps]))


def starting_as_at(study: Study, step: int) -> Study:
    """Return the study without changes, which starts with the values that hold at this step."""
    p = until(study, step).parameters()
    assert isinstance(p, Live)
    return replace(study, values=flatten(p.at_the_end()) | {"steps": study.values["steps"]})


def steers(study: Study, changes: Mapping[str, Any]) -> bool:
    return bool(levers(study)) and changes.keys() <= {*levers(study), INFECT}


def steered(study: Study, step: int, given: Mapping[str, Any]) -> Study:
    """Return the study with one more change at this step, and without any later ones."""
    before = starting_as_at(study, step)
    settings = {key: value for key, value in given.items() if key != INFECT}
    after = before.changed(settings).values  # a refusal then speaks of the value alone
    if after == before.values and INFECT not in given:
        return study
    changes = _changes(study, step)
    change = Change.of(step, dict(given) | {key: after[key] for key in settings})
    if changes and changes[-1].step == step:
        change = changes.pop().followed_by(change)
    steps = max(step, study.values["steps"])
    return study.changed({"changes": written([*changes, change]), "steps": steps})


def in_a_window(chart: Chart, width: int, ghost: Series | None) -> Chart:
    """Return the last stretch of a course, with an abandoned future in gray.

    The window fills up and then jumps by half, since one that scrolled would be sent anew.
    """
    curve, *marks = chart.series
    half = width // 2
    first = max(-(-(len(curve.x) - 1 - width) // half), 0) * half
    stretch = slice(first, first + width + 1)
    curves = [replace(curve, x=curve.x[stretch], y=curve.y[stretch])]
    if ghost:
        curves.append(Series("", ghost.x[stretch], ghost.y[stretch], group=Ink.GRAY, minor=True))
    top = round_top(max(np.max(own.y, initial=0) for own in curves))
    marks = [replace(own, y=own.y / (chart.y.high or 1) * top) for own in marks]
    across = replace(chart.x, low=first, high=first + _TIME_AHEAD * width)
    return replace(chart, x=across, y=replace(chart.y, high=top), series=curves + marks)
