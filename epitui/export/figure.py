"""Figures for print, through matplotlib."""

import io
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from epitui.charts import labels
from epitui.charts.film import marks
from epitui.charts.look import Look
from epitui.charts.pens import color_numbers
from epitui.charts.plot import scales
from epitui.charts.scale import Scale
from epitui.charts.series import bar_width, is_joined
from epitui.errors import InputError
from epitui.results import Array, Axis, Chart, Film, HeatMap, Result, Series
from epitui.text.display import printable

_LOOK = Look(dark=False)
_SHAPES = "os^DvXP*"
#: matplotlib's shapes for the markers that a series can ask for.
_SHAPE_OF = {"×": "X", "◆": "D"}
#: In inches.
_WIDTH, _HEIGHT_OF_A_CHART = 6.4, 3.8
_MOST_TICKS = 7
_MOST_ENTRIES_INSIDE = 6
#: About as many characters as fit across a chart, and lines up it.
_COLUMNS, _ROWS = 90, 23
#: More links than this only blacken a drawing.
_LINKS_FOR_A_NODE = 4
_GRAYS = ("0.7", "0.92", "0.5")
# Users' text is not TeX, and text stays editable in a PDF or an SVG.
_STYLE: Any = {"text.parse_math": False, "font.size": 9, "pdf.fonttype": 42, "svg.fonttype": "none"}


def figure(result: Result, kind: str) -> bytes:
    """All charts, one above the other."""
    if not result.charts:
        raise InputError("there is no chart to draw yet")
    out = io.BytesIO()
    with matplotlib.rc_context(_STYLE):
        page = Figure((_WIDTH, _HEIGHT_OF_A_CHART * len(result.charts)), layout="constrained")
        parts: Any = page.subfigures(len(result.charts), squeeze=False)[:, 0]
        for part, chart in zip(parts, result.charts, strict=True):
            title = f"{chart.title} (partial)" if result.partial else chart.title
            part.suptitle(printable(title), fontsize=10)
            if chart.film:
                left, right = part.subplots(1, 2)
                _network(left, chart, chart.film)
                _chart(right, chart)
            else:
                _chart(part.subplots(), chart)
        page.savefig(out, format=kind, dpi=300)
    return out.getvalue()


def _chart(axes: Any, chart: Chart) -> None:
    across, up = scales(chart)
    # A little beyond the limits, so that a point on one is drawn whole.
    axes.set(xlim=across.value([-0.01, 1.01]), xscale="log" if chart.x.log else "linear")
    axes.set(ylim=up.value([-0.01, 1.01]), yscale="log" if chart.y.log else "linear")
    _label_axis(axes.xaxis, chart.x, across)
    _label_axis(axes.yaxis, chart.y, up)
    entries = _heat(axes, chart.heat) if chart.heat else []
    at_their_ends = _label_ends(axes, chart, across, up)
    for one, number in zip(chart.series, color_numbers(chart.series), strict=True):
        color = _LOOK.faint if number is None else _LOOK.color(number)
        drawn = _series(
            axes, one, color, _SHAPES[(number or 0) % len(_SHAPES)], bool(chart.x.names)
        )
        if drawn and one.label and one not in at_their_ends:
            entries.append((drawn, printable(one.label)))
    if entries:
        handles, names = zip(*entries, strict=True)
        if len(entries) > _MOST_ENTRIES_INSIDE:
            below = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.17), "ncols": 4}
            axes.legend(handles, names, frameon=False, fontsize=7, **below)
        else:
            axes.legend(handles, names, frameon=bool(chart.heat), fontsize=8)


def _label_ends(axes: Any, chart: Chart, across: Scale, up: Scale) -> list[Series]:
    """Where a wide terminal would; return the series that got a label."""
    ends, _ = labels.place(chart.series, across, up, _COLUMNS, _ROWS, _LOOK)
    by_row = sorted(ends, key=lambda end: -end.height)
    for end, (row, text) in zip(by_row, labels.spread_out(ends, _ROWS), strict=True):
        _, color = text[-1]
        place = (1.02, 1 - (row + 0.5) / _ROWS)
        axes.annotate(
            printable(end.series.label), place, xycoords="axes fraction", va="center", color=color
        )
    return [end.series for end in ends]


def _label_axis(drawn: Any, axis: Axis, scale: Scale) -> None:
    """With our own ticks: matplotlib's log labels are TeX, which is switched off."""
    ticks = scale.ticks(_MOST_TICKS)
    drawn.set_label_text(printable(axis.label))
    drawn.set_ticks(scale.value([share for share, _ in ticks]), [label for _, label in ticks])
    drawn.set_minor_formatter("")
    if drawn.axis_name == "x" and sum(len(label) + 1 for _, label in ticks) > _COLUMNS * 2 / 3:
        drawn.set_tick_params(rotation=45)


def _series(axes: Any, one: Series, color: str, shape: str, has_names: bool) -> Any:
    """Return what stands for it in the legend, if anything."""
    error = np.zeros(len(one.y)) if one.error is None else np.nan_to_num(one.error)
    low, high = one.y - error, one.y + error
    match one.style:
        case "line" | "dashed":
            axes.fill_between(one.x, low, high, color=color, alpha=0.2, linewidth=0)
            dashes = "-" if one.style == "line" else "--"
            (line,) = axes.plot(one.x, one.y, dashes, color=color, linewidth=1.2)
            return line
        case "points":
            if is_joined(one, has_names):
                axes.plot(one.x, one.y, color=color, linewidth=0.6, alpha=0.5)
            return _points(axes, one, error, color, shape)
        case "cloud":
            return axes.scatter(one.x, one.y, 6, color, alpha=0.6, linewidths=0)
        case "bars":
            width = bar_width(one, has_names) or 0.01
            return axes.bar(
                one.x, one.y, width, yerr=error if error.any() else None, color=color, alpha=0.7
            )
        case "band":
            return axes.fill_between(one.x, low, high, color=color, alpha=0.15, linewidth=0)
        case "vertical":
            return _rules(axes.axvline, one.x, color)
        case "horizontal":
            return _rules(axes.axhline, one.y, color)
        case "arrows":
            _arrows(axes, one)
        case "text":
            for place in zip(one.x, one.y, strict=True):
                axes.annotate(printable(one.label), place, ha="center", color=color, weight="bold")
    return None


def _points(axes: Any, one: Series, error: Array, color: str, shape: str) -> Any:
    return axes.errorbar(
        one.x,
        one.y,
        error,
        fmt=_SHAPE_OF.get(one.marker, "o") if one.marker else shape,
        color=color,
        markerfacecolor="white" if one.marker == "○" else color,
        markersize=7 if one.marker else 3.5,
        linewidth=0.8,
    )


def _rules(draw: Any, places: Array, color: str) -> Any:
    finite = places[np.isfinite(places)]
    drawn = [draw(place, color=color, linestyle=":", linewidth=1) for place in finite]
    return drawn[0] if drawn else None


def _arrows(axes: Any, one: Series) -> None:
    """All of one length, in the direction that the flow has on the page."""
    if one.dx is None or one.dy is None:
        return
    dx = _WIDTH * one.dx / np.ptp(axes.get_xlim())
    dy = _HEIGHT_OF_A_CHART * one.dy / np.ptp(axes.get_ylim())
    length = np.maximum(np.hypot(dx, dy), np.finfo(float).tiny)
    axes.quiver(one.x, one.y, dx / length, dy / length, color="0.75", width=0.003, scale=40)


def _heat(axes: Any, heat: HeatMap) -> list[tuple[Any, str]]:
    region = np.zeros(heat.values.shape) if heat.region is None else heat.region
    values = np.where(region > 0, np.nan, heat.values)
    norm = "log" if heat.log and (values > 0).any() else "linear"
    mesh = axes.pcolormesh(heat.x, heat.y, values, norm=norm, rasterized=True)
    bar = axes.figure.colorbar(mesh, label=printable(heat.label), format="%g")
    bar.minorticks_off()
    entries = []
    for index, name in enumerate(heat.regions):
        inside = region == index + 1
        if inside.any():
            gray = _GRAYS[index % len(_GRAYS)]
            area = np.where(inside, 1, np.nan)
            axes.pcolormesh(heat.x, heat.y, area, cmap=ListedColormap([gray]), rasterized=True)
            entries.append((Patch(color=gray), printable(name)))
    return entries


def _network(axes: Any, chart: Chart, film: Film) -> None:
    peak = film.fullest_frame
    if len(film.links) <= _LINKS_FOR_A_NODE * len(film.x) and film.group_of is None:
        axes.plot(film.x[film.links.T], film.y[film.links.T], c="0.85", lw=0.5, zorder=0)
    for group, name in enumerate(film.groups):
        members = film.group_of == group
        place = film.x[members].mean(), film.y[members].max() + 0.06
        axes.annotate(printable(name), place, ha="center", fontsize=7)
    for state, (name, (_, number)) in enumerate(zip(film.names, marks(chart, film), strict=True)):
        there = film.states[peak] == state
        color = _LOOK.faint if number is None else _LOOK.color(number)
        axes.scatter(
            film.x[there],
            film.y[there],
            24,
            color,
            marker=_SHAPES[state % len(_SHAPES)],
            label=name,
        )
    axes.set_axis_off()
    axes.set_title(f"t = {film.times[peak]:.3g}", fontsize=8)
