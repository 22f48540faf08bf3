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
from epitui.charts.series import color_numbers
from epitui.ground.errors import InputError
from epitui.ground.results import Chart, Film, HeatMap, Result, Series
from epitui.ground.text import printable

_LOOK = Look(dark=False)
_SHAPES = "os^DvXP*"
_GRAYS = ("0.7", "0.92", "0.5")
# Users' text is not TeX, and text stays editable in a PDF or an SVG.
_STYLE: Any = {"text.parse_math": False, "font.size": 9, "pdf.fonttype": 42, "svg.fonttype": "none"}


def figure(result: Result, kind: str) -> bytes:
    """All charts, one above the other."""
    if not result.charts:
        raise InputError("there is no chart to draw yet")
    out = io.BytesIO()
    with matplotlib.rc_context(_STYLE):
        page = Figure((6.4, 3.8 * len(result.charts)), layout="constrained")
        parts = page.subfigures(len(result.charts), squeeze=False)[:, 0]
        for part, chart in zip(parts, result.charts, strict=True):
            part.suptitle(printable(chart.title) + " (partial)" * result.partial, fontsize=10)
            axes: Any = part.subplots(1, 2 if chart.film else 1, squeeze=False)[0]
            if chart.film:
                _network(axes[0], chart.film)
            _chart(axes[-1], chart)
        page.savefig(out, format=kind, dpi=300)
    return out.getvalue()


def _chart(axes: Any, chart: Chart) -> None:
    across, up = scales(chart)
    for name, axis, scale in (("x", chart.x, across), ("y", chart.y, up)):
        axes.set(**{f"{name}lim": scale.value([-0.01, 1.01])})
        axes.set(**{f"{name}scale": "log" if axis.log else "linear"})
        axes.set(**{f"{name}label": printable(axis.label)})
        # matplotlib's own log labels are TeX, which is switched off.
        ticks = scale.ticks(7)
        getattr(axes, f"set_{name}ticks")(
            scale.value([at for at, _ in ticks]), [t for _, t in ticks]
        )
        getattr(axes, f"{name}axis").set_minor_formatter("")
    entries = _heat(axes, chart.heat) if chart.heat else []
    for one, number in zip(chart.series, color_numbers(chart.series), strict=True):
        color = _LOOK.faint if number is None else _LOOK.color(number)
        if (
            drawn := _series(axes, one, color, _SHAPES[(number or 0) % len(_SHAPES)])
        ) and one.label:
            entries.append((drawn, printable(one.label)))
    if entries:
        axes.legend(*zip(*entries, strict=True), frameon=bool(chart.heat), fontsize=8)


def _series(axes: Any, one: Series, color: str, shape: str) -> Any:
    error = np.zeros(len(one.y)) if one.error is None else np.nan_to_num(one.error)
    match one.style:
        case "line" | "dashed":
            axes.fill_between(one.x, one.y - error, one.y + error, color=color, alpha=0.2, lw=0)
            return axes.plot(one.x, one.y, "-" if one.style == "line" else "--", c=color, lw=1.2)[0]
        case "points":
            face = "white" if one.marker == "○" else color
            shape = {"×": "X", "◆": "D", None: shape}.get(one.marker, "o")
            size = 7 if one.marker else 3.5
            return axes.errorbar(one.x, one.y, error, fmt=shape, c=color, mfc=face, ms=size, lw=0.8)
        case "band":
            return axes.fill_between(
                one.x, one.y - error, one.y + error, color=color, alpha=0.15, lw=0
            )
        case "vertical" | "horizontal":
            rule, at = (axes.axvline, one.x) if one.style == "vertical" else (axes.axhline, one.y)
            drawn = [rule(value, c=color, ls=":", lw=1) for value in at[np.isfinite(at)]]
            return drawn[0] if drawn else None
        case "arrows" if one.dx is not None and one.dy is not None:
            dx, dy = one.dx / np.ptp(axes.get_xlim()), 0.6 * one.dy / np.ptp(axes.get_ylim())
            length = np.maximum(np.hypot(dx, dy), 1e-300)
            axes.quiver(one.x, one.y, dx / length, dy / length, color="0.75", width=0.003, scale=40)
        case "text":
            for place in zip(one.x, one.y, strict=True):
                axes.annotate(printable(one.label), place, ha="center", color=color, weight="bold")
    return None


def _heat(axes: Any, heat: HeatMap) -> list[tuple[Any, str]]:
    region = np.zeros(heat.values.shape) if heat.region is None else heat.region
    values = np.where(region > 0, np.nan, heat.values)
    norm = "log" if heat.log and (values > 0).any() else "linear"
    mesh = axes.pcolormesh(heat.x, heat.y, values, norm=norm, rasterized=True)
    bar = axes.figure.colorbar(mesh, label=printable(heat.label), format="%g")
    bar.minorticks_off()
    entries = []
    for index, name in enumerate(heat.regions):
        if (inside := region == index + 1).any():
            gray = _GRAYS[index % len(_GRAYS)]
            area = np.where(inside, 1, np.nan)
            axes.pcolormesh(heat.x, heat.y, area, cmap=ListedColormap([gray]), rasterized=True)
            entries.append((Patch(color=gray), printable(name)))
    return entries


def _network(axes: Any, film: Film) -> None:
    peak = (film.states == 1).sum(1).argmax()
    axes.plot(film.x[film.links.T], film.y[film.links.T], c="0.8", lw=0.5, zorder=0)
    for state, name in enumerate(film.names):
        there = film.states[peak] == state
        color = _LOOK.color(state)
        axes.scatter(film.x[there], film.y[there], 16, color, marker=_SHAPES[state], label=name)
    axes.set_axis_off()
    axes.legend(title=f"t = {film.times[peak]:.3g}", frameon=False, fontsize=8)
