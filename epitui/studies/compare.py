"""Puts the results of several settings on one chart."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from epitui.results import Axis, Chart, Ink, Result, Series, Table


def merge(results: Mapping[str, Result]) -> Result:
    """Merge the results of compared settings, given by label, into one.

    Summary numbers and tables are named LABEL.NAME. Heat maps and films cannot be overlaid, so each
    keeps its own chart.
    """
    summary: dict[str, float | None] = {}
    tables: dict[str, Table] = {}
    for label, result in results.items():
        tables |= {f"{label}.{name}": table for name, table in result.tables.items()}
        summary |= {f"{label}.{name}": value for name, value in result.summary.items()}
    settings = tuple(
        _within(label, own) for label, result in results.items() for own in result.settings or [""]
    )
    charts = [_overlay(alike, settings) for alike in _alike_charts(results)]
    notes = _labeled({label: result.other_notes for label, result in results.items()})
    warnings = _labeled({label: result.warnings for label, result in results.items()})
    answer_notes = _labeled({label: [*result.answer_notes] for label, result in results.items()})
    return Result(
        charts,
        summary,
        notes,
        tables=tables,
        warnings=warnings,
        settings=settings,
        answer_notes=tuple(answer_notes),
    )


def _within(label: str, own: str) -> str:
    """Return the label of a setting within a nested comparison, such as a pinned one."""
    return f"{label}.{own}" if own else label


def _alike_charts(results: Mapping[str, Result]) -> list[dict[str, Chart]]:
    """Group the charts that can share their axes; each group is keyed by the settings' labels.

    They are not matched by title, which may name the very thing that is compared.
    """
    alike: dict[tuple[object, ...], dict[str, Chart]] = {}
    for label, result in results.items():
        seen = Counter[tuple[object, ...]]()
        for chart in result.charts:
            owner = label if chart.heat or chart.film else None
            axes = (chart.x.label, chart.y.label, chart.x.names, owner)
            seen[axes] += 1
            alike.setdefault((*axes, seen[axes]), {})[label] = chart
    return list(alike.values())


def _labeled(by_setting: Mapping[str, list[str]]) -> list[str]:
    """Prefix each note with its setting's label; one that all share appears once, without any."""
    notes = []
    for label, own in by_setting.items():
        for note in own:
            is_shared = all(note in others for others in by_setting.values())
            notes.append(note if is_shared else f"{label}: {note}")
    return list(dict.fromkeys(notes))


def _overlay(charts: Mapping[str, Chart], settings: tuple[str, ...]) -> Chart:
    """Return one chart with the main series of all, and the guides that they have in common."""
    first_label, first = next(iter(charts.items()))
    if first.heat or first.film:
        return replace(first, title=f"{first_label}: {first.title}")
    x = _spanning([chart.x for chart in charts.values()])
    y = _spanning([chart.y for chart in charts.values()])
    title = _shared([chart.title for chart in charts.values()]) or f"{y.label} against {x.label}"
    guides = _common_guides(list(charts.values()))
    own = _own_spans(charts, settings) + _own_markers(charts, settings)
    return Chart(title, x, y, _main_series(charts, settings) + guides + own)


def _own_spans(charts: Mapping[str, Chart], settings: tuple[str, ...]) -> list[Series]:
    """Return the spans that the settings do not share, each in its setting's color."""
    found = []
    for label, chart in charts.items():
        own = [one for one in chart.series if one.style == "span"]
        for one in own:
            setting = _within(label, one.setting)
            if setting in settings and not all(_has(other, one) for other in charts.values()):
                name = label if len(own) == 1 else f"{label}: {one.label}"
                group = settings.index(setting) + 1
                found.append(replace(one, label=name, group=group, setting=setting))
    return found


def _main_series(charts: Mapping[str, Chart], settings: tuple[str, ...]) -> list[Series]:
    """Return all series but the minor ones, each named and colored by its setting."""
    main = {
        label: [series for series in chart.series if not series.minor]
        for label, chart in charts.items()
    }
    merged = []
    groups = {setting: group for group, setting in enumerate(settings, 1)}
    has_several = any(len(own) > 1 for own in main.values())
    for label, own in main.items():
        for series in own:
            setting = _within(label, series.setting)
            is_alone = len(own) == 1 and series.style != "text"
            style = series.style
            if style == "bars":  # they would hide each other
                style = "points" if charts[label].x.names else "line"
            curve = series.label if has_several and not series.setting else series.curve
            merged.append(
                replace(
                    series,
                    label=label if is_alone else f"{label}: {series.label}",
                    group=groups.setdefault(setting, len(groups) + 1),
                    style=style,
                    setting=setting,
                    curve=curve,
                )
            )
    return merged


def _common_guides(charts: list[Chart]) -> list[Series]:
    """Return the minor series that are the same under every setting, such as a criterion."""
    first, *others = charts
    if not others:
        return []
    return [
        replace(series, group=Ink.GRAY)
        for series in first.series
        if series.minor and all(_has(chart, series) for chart in others)
    ]


def _own_markers(charts: Mapping[str, Chart], settings: tuple[str, ...]) -> list[Series]:
    """Return the markers by which the settings differ, such as each one's point on one curve."""
    return [
        replace(one, label="", group=settings.index(setting) + 1, setting=setting)
        for label, chart in charts.items()
        for one in chart.series
        if one.minor and one.marker and not all(_has(other, one) for other in charts.values())
        if (setting := _within(label, one.setting)) in settings
    ]


def _shared(titles: list[str]) -> str:
    """Return a title made of the clauses that all these titles have."""
    first, *others = (re.split(r"(?=, |: | \()", title) for title in titles)
    clauses = [clause for clause in first if all(clause in other for other in others)]
    return "".join(clauses).lstrip(",: ")


def _has(chart: Chart, series: Series) -> bool:
    return any(
        other.label == series.label
        and np.array_equal([other.x, other.y], [series.x, series.y], equal_nan=True)
        for other in chart.series
    )


def _spanning(axes: list[Axis]) -> Axis:
    """Return an axis whose limits cover those of all the axes."""
    lows = [axis.low for axis in axes if axis.low is not None]
    highs = [axis.high for axis in axes if axis.high is not None]
    return replace(
        axes[0],
        low=min(lows) if len(lows) == len(axes) else None,
        high=max(highs) if len(highs) == len(axes) else None,
    )
