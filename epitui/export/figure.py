"""Figures for print, through matplotlib."""

import io
from typing import Any

import matplotlib
import numpy as np
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from epitui.charts.look import Look
from epitui.charts.plot import scales
from epitui.charts.scale import Scale
from epitui.charts.series import color_numbers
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
                _network(left, chart.film)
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
    for one, number in zip(chart.series, color_numbers(chart.series), strict=True):
        color = _LOOK.faint if number is None else _LOOK.color(number)
        drawn = _series(axes, one, color, _SHAPES[(number or 0) % len(_SHAPES)])
        if drawn and one.label:
            entries.append((drawn, printable(one.label)))
    if entries:
        handles, labels = zip(*entries, strict=True)
        axes.legend(handles, labels, frameon=bool(chart.heat), fontsize=8)


def _label_axis(drawn: Any, axis: Axis, scale: Scale) -> None:
    """With our own ticks: matplotlib's log labels are TeX, which is switched off."""
    ticks = scale.ticks(_MOST_TICKS)
    drawn.set_label_text(printable(axis.label))
    drawn.set_ticks(scale.value([share for share, _ in ticks]), [label for _, label in ticks])
    drawn.set_minor_formatter("")


def _series(axes: Any, one: Series, color: str, shape: str) -> Any:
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
            return _points(axes, one, error, color, shape)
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


def _network(axes: Any, film: Film) -> None:
    peak = film.fullest_frame
    axes.plot(film.x[film.links.T], film.y[film.links.T], c="0.8", lw=0.5, zorder=0)
    for state, name in enumerate(film.names):
        there = film.states[peak] == state
        color = _LOOK.color(state)
        axes.scatter(film.x[there], film.y[there], 16, color, marker=_SHAPES[state], label=name)
    axes.set_axis_off()
    axes.legend(title=f"t = {film.times[peak]:.3g}", frameon=False, fontsize=8)
