"""Figures for print, through matplotlib."""

import io
import math
import textwrap
import threading
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from epitui.charts import labels
from epitui.charts.film import marks
from epitui.charts.look import Look
from epitui.charts.pens import Pen
from epitui.charts.plot import drawn_with, scales
from epitui.charts.scale import Scale
from epitui.charts.series import bar_edges
from epitui.charts.visible import is_joined, stretches
from epitui.errors import InputError
from epitui.results import Axis, Chart, Film, HeatMap, Result, Series
from epitui.text.display import printable

_LOOK = Look(dark=False)
#: matplotlib's shapes for the terminal's symbols.
_SHAPES = dict(zip("●■▲◆▼×+*○", "os^DvXP*o", strict=True))
#: matplotlib's line styles by `Pen.variant`, for measured curves, theory, and rules.
_DASHES: dict[str, list[Any]] = {
    "line": ["-", (0, (1, 1.2)), (0, (6, 1.5, 1, 1.5)), (0, (3, 1.5)), (0, (9, 2)), (0, (1, 3))],
    "dashed": ["--", (0, (2, 2)), "-."],
    "rule": [":", (0, (4, 2)), (0, (5, 2, 1, 2))],
}
#: In inches.
_WIDTH, _HEIGHT_OF_A_CHART, _HEIGHT_OF_A_LINE = 6.4, 3.8, 0.18
#: As a share of the axes' height.
_HEIGHT_OF_A_SPAN = 0.06
_MOST_TICKS = 7
#: About as many characters as fit across a title, and across a legend or a warning.
_TITLE_COLUMNS, _COLUMNS = 72, 92
#: What an entry of a legend takes beside its label, in characters.
_SAMPLE_COLUMNS = 9
#: More points than this get smaller symbols.
_MANY_POINTS = 30
#: More links than this only blacken a drawing.
_LINKS_FOR_A_NODE = 4
_GRAYS = ("0.7", "0.92", "0.5")
# Users' text is not TeX, and text stays editable in a PDF or an SVG.
_STYLE: Any = {"text.parse_math": False, "font.size": 9, "pdf.fonttype": 42, "svg.fonttype": "none"}
#: matplotlib's style belongs to the whole process, and the app exports in the background.
_lock = threading.Lock()


def figure(result: Result, kind: str, heading: str) -> bytes:
    """Return the bytes of a figure file in the format `kind`, such as png."""
    out = io.BytesIO()
    with _lock, matplotlib.rc_context(_STYLE):
        page(result, heading).savefig(out, format=kind, dpi=300)
    return out.getvalue()


def page(result: Result, heading: str = "") -> Figure:
    """Lay out all charts, one above the other, each with its legend below it."""
    if not result.charts:
        raise InputError("there is no chart to draw yet")
    warnings = [_wrapped(f"Warning: {warning}", _COLUMNS) for warning in result.warnings]
    whole = Figure(layout="constrained")
    FigureCanvasAgg(whole)
    grid = whole.add_gridspec(len(result.charts))
    heights = []
    for place, chart in enumerate(result.charts):
        part: Any = whole.add_subfigure(grid[place])
        title = f"{chart.title} (partial)" if result.partial else chart.title
        part.suptitle(_wrapped(title, _TITLE_COLUMNS), fontsize=10)
        if chart.film:
            left, axes = part.subplots(1, 2)
            _network(left, chart, chart.film)
        else:
            axes = part.subplots()
        legend_rows = _legend(part, _chart(axes, chart))
        heights.append(_HEIGHT_OF_A_CHART + _HEIGHT_OF_A_LINE * legend_rows)
    footnote = "\n".join([*warnings, *(_wrapped(note, _COLUMNS) for note in result.answer_notes)])
    if footnote:
        whole.supxlabel(footnote, fontsize=8, x=0.01, ha="left")
    heading = _wrapped(heading, _TITLE_COLUMNS)
    if heading:
        whole.suptitle(heading, fontsize=10, fontweight="bold")
    text_height = _HEIGHT_OF_A_LINE * len(heading.splitlines() + footnote.splitlines())
    whole.set_size_inches(_WIDTH, len(heights) * max(heights) + text_height)
    return whole


def _wrapped(text: str, columns: int) -> str:
    return textwrap.fill(printable(text), columns)


def _chart(axes: Any, chart: Chart) -> list[tuple[Any, str]]:
    """Draw a chart on matplotlib's axes, and return the entries of its legend."""
    across, up = scales(chart, roomy=True)
    # A little beyond the limits, so that a point on one is drawn whole.
    axes.set(xlim=across.value([-0.01, 1.01]), xscale="log" if chart.x.log else "linear")
    axes.set(ylim=up.value([-0.01, 1.01]), yscale="log" if chart.y.log else "linear")
    _label_axis(axes.xaxis, chart.x, across)
    _label_axis(axes.yaxis, chart.y, up)
    entries = _heat(axes, chart.heat) if chart.heat else []
    drawn = drawn_with(chart.series, across, up, _LOOK)
    for one, pen in drawn:
        _series(axes, one, pen, chart)
    for row, (one, pen) in enumerate(own for own in drawn if own[0].style == "span"):
        _span(axes, one, pen, across, height=1 - _HEIGHT_OF_A_SPAN * (row + 1))
    listed = labels.in_the_legend(labels.to_be_named(drawn, chart.y.label), _LOOK)
    return entries + [(_sample(one, pen), one.label) for one, pen in listed]


def _legend(part: Any, entries: list[tuple[Any, str]]) -> int:
    """Put the legend below the chart, in as many columns as fit. Return its number of rows."""
    if not entries:
        return 0
    names = [_wrapped(name, _COLUMNS - _SAMPLE_COLUMNS) for _, name in entries]
    widest = min(max(map(len, names)) + _SAMPLE_COLUMNS, _COLUMNS)
    rows = math.ceil(len(names) / (_COLUMNS // widest))
    part.legend(
        [handle for handle, _ in entries],
        names,
        loc="outside lower center",
        ncols=math.ceil(len(names) / rows),
        frameon=False,
        fontsize=8,
        handlelength=3,
    )
    return rows + sum(name.count("\n") for name in names)


def _label_axis(drawn: Any, axis: Axis, scale: Scale) -> None:
    """Label an axis with our own ticks: matplotlib's log labels are TeX, which is switched off."""
    ticks = scale.ticks(_MOST_TICKS)
    drawn.set_label_text(printable(axis.label))
    drawn.set_ticks(scale.value([share for share, _ in ticks]), [label for _, label in ticks])
    drawn.set_minor_formatter("")
    if drawn.axis_name == "x" and sum(len(label) + 1 for _, label in ticks) > _COLUMNS * 2 / 3:
        drawn.set_tick_params(rotation=45)


def _series(axes: Any, one: Series, pen: Pen, chart: Chart) -> None:
    error = np.zeros(len(one.y)) if one.error is None else np.nan_to_num(one.error)
    low, high = one.y - error, one.y + error
    color, has_names = pen.color, bool(chart.x.names)
    match one.style:
        case "line" | "dashed":
            axes.fill_between(one.x, low, high, color=color, alpha=0.2, linewidth=0)
            axes.plot(one.x, one.y, **_look_of(one, pen))
        case "points":
            if is_joined(one, has_names):
                axes.plot(one.x, one.y, color=color, linewidth=0.7, alpha=0.6)
            axes.errorbar(one.x, one.y, error, elinewidth=0.8, **_look_of(one, pen))
        case "cloud":
            axes.plot(one.x, one.y, alpha=0.6, **_look_of(one, pen))
        case "bars":
            left, right = bar_edges(one, log=chart.x.log, has_names=has_names)
            widths = np.where(right > left, right - left, 0.01)
            axes.bar(left, one.y, widths, align="edge", color=color, alpha=0.7)
            if error.any():
                axes.errorbar(one.x, one.y, error, fmt="none", color="black", linewidth=0.8)
        case "band":
            axes.fill_between(one.x, low, high, color=color, alpha=0.15, linewidth=0)
        case "vertical":
            for place in one.x[np.isfinite(one.x)]:
                axes.axvline(place, **_look_of(one, pen))
        case "horizontal":
            for place in one.y[np.isfinite(one.y)]:
                axes.axhline(place, **_look_of(one, pen))
        case "arrows":
            _arrows(axes, one)
        case "text":
            for place in zip(one.x, one.y, strict=True):
                axes.annotate(printable(one.label), place, ha="center", color=color, weight="bold")


def _span(axes: Any, one: Series, pen: Pen, across: Scale, height: float) -> None:
    """Draw a span as a named rule at that share of the axes' height, and shade a faint one."""
    ends = across.value(stretches(one, across))
    by_height = {"transform": axes.get_xaxis_transform(), "color": pen.color}
    for start, end in ends:
        axes.plot([start, end], [height, height], marker="|", linewidth=1, **by_height)
        if pen.is_faint:
            axes.axvspan(start, end, color=pen.color, alpha=0.12, linewidth=0)
    longest = ends[np.argmax(np.diff(ends))]
    axes.text(longest.mean(), height, printable(one.label), ha="center", va="bottom", **by_height)


def _look_of(one: Series, pen: Pen) -> dict[str, Any]:
    """Return matplotlib's properties of a series' line or symbols, for chart and legend alike."""
    if one.style == "points":
        size = 2.5 if len(one.x) > _MANY_POINTS else 4
        if one.marker:
            size = 7
        symbol = {"marker": _SHAPES.get(pen.symbol, "o"), "markersize": size}
        face = "white" if pen.symbol == "○" else pen.color
        return symbol | {"color": pen.color, "markerfacecolor": face, "linestyle": "none"}
    if one.style in ("cloud", "arrows"):
        marker = "." if one.style == "cloud" else "4"
        return {"color": pen.color, "marker": marker, "markersize": 5, "linestyle": "none"}
    dashes = _DASHES.get(one.style, _DASHES["rule"])
    turn = pen.variant + (1 if one.style == "horizontal" else 0)
    width = 1 if one.is_a_guide else 1.3
    return {"color": pen.color, "linestyle": dashes[turn % len(dashes)], "linewidth": width}


def _sample(one: Series, pen: Pen) -> Any:
    if one.style in ("band", "bars"):
        return Patch(color=pen.color, alpha=0.15 if one.style == "band" else 0.7, linewidth=0)
    return Line2D([], [], **_look_of(one, pen))


def _arrows(axes: Any, one: Series) -> None:
    """Draw a direction field: arrows of one length, pointing as the flow does on the page."""
    if one.dx is None or one.dy is None:
        return
    dx = _WIDTH * one.dx / np.ptp(axes.get_xlim())
    dy = _HEIGHT_OF_A_CHART * one.dy / np.ptp(axes.get_ylim())
    length = np.maximum(np.hypot(dx, dy), np.finfo(float).tiny)
    axes.quiver(one.x, one.y, dx / length, dy / length, color="0.75", width=0.003, scale=40)


def _heat(axes: Any, heat: HeatMap) -> list[tuple[Any, str]]:
    """Draw a heat map with its color bar, and return the legend's entries for its regions."""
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
            entries.append((Patch(color=gray), name))
    return entries


def _network(axes: Any, chart: Chart, film: Film) -> None:
    """Draw a film's network at the frame with the most infected."""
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
            marker=list(_SHAPES.values())[state % len(_SHAPES)],
            label=name,
        )
    axes.set_axis_off()
    axes.set_title(f"t = {film.times[peak]:.3g}", fontsize=8)
