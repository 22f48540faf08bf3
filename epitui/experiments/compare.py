"""Puts the results of several settings on one chart."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from epitui.ground.results import Axis, Chart, Result, Series


def merge(results: Mapping[str, Result]) -> Result:
    """Summary names read LABEL.NAME. Maps and films cannot overlap, so each keeps its own chart."""
    alike: dict[tuple[object, ...], dict[str, Chart]] = {}
    for label, result in results.items():
        seen = Counter[tuple[object, ...]]()
        for chart in result.charts:
            # Not by title, which may name the very thing that is compared.
            axes = chart.x.label, chart.y.label, label if chart.heat or chart.film else None
            seen[axes] += 1
            alike.setdefault((*axes, seen[axes]), {})[label] = chart
    notes = [
        note if all(note in other.notes for other in results.values()) else f"{label}: {note}"
        for label, result in results.items()
        for note in result.notes
    ]
    summary = {
        f"{label}.{name}": value
        for label, result in results.items()
        for name, value in result.summary.items()
    }
    return Result([_overlay(charts) for charts in alike.values()], summary, [*dict.fromkeys(notes)])


def _overlay(charts: Mapping[str, Chart]) -> Chart:
    (first_label, first), *others = charts.items()
    if first.heat or first.film:
        return replace(first, title=f"{first_label}: {first.title}")
    common = [
        series
        for series in first.series
        if series.minor and others and all(_has(chart, series) for _, chart in others)
    ]
    merged, groups = [], dict[tuple[str, object], int]()
    for label, chart in charts.items():
        main = [series for series in chart.series if not series.minor]
        for series in main:
            group = groups.setdefault((label, series.group or series.label), len(groups) + 1)
            alone = len(main) == 1 and series.style != "text"
            name = label if alone else f"{label}: {series.label}"
            merged.append(replace(series, label=name, group=group))
    merged += [replace(series, group=None) for series in common]
    x, y = _spanning([c.x for c in charts.values()]), _spanning([c.y for c in charts.values()])
    title = _shared([chart.title for chart in charts.values()]) or f"{y.label} against {x.label}"
    return Chart(title, x, y, merged)


def _shared(titles: list[str]) -> str:
    """The clauses that all the titles have."""
    first, *others = (re.split(r"(?=, |: | \()", title) for title in titles)
    return "".join(part for part in first if all(part in other for other in others)).lstrip(",: ")


def _has(chart: Chart, series: Series) -> bool:
    return any(
        other.label == series.label
        and np.array_equal([other.x, other.y], [series.x, series.y], equal_nan=True)
        for other in chart.series
    )


def _spanning(axes: list[Axis]) -> Axis:
    lows = [axis.low for axis in axes if axis.low is not None]
    highs = [axis.high for axis in axes if axis.high is not None]
    return replace(
        axes[0],
        low=min(lows) if len(lows) == len(axes) else None,
        high=max(highs) if len(highs) == len(axes) else None,
    )
