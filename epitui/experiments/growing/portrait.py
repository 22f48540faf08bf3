"""The Growing Phase portrait tab: nullclines, flow and linear stability in the (I, S) plane."""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from epitui.arrays import Array
from epitui.experiments.growing import palette
from epitui.experiments.growing.equations import by_degree
from epitui.experiments.growing.extinction import critical_rate
from epitui.experiments.growing.mean_field import NUMBERS, MeanField, outcome
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Int
from epitui.results import Axis, Chart, Ink, Result, Series, mark
from epitui.running.runner import Runner
from epitui.studies.catalog import experiment
from epitui.theory.growing import Equilibrium, System

_MARKERS = {"saddle": "×", "stable": "●", "unstable": "○"}
_ARROWS_ACROSS, _ARROWS_UP = 9, 5
#: The share of its span that is added to each side of an axis.
_MARGIN = 0.08
#: Arrows reach this many times as far as the axes, which the app may hold wider.
_REACH = 3
#: Nullclines reach further: I as a multiple of the axis's end. At I = 0 itself they are 0/0.
_NULLCLINE_AT = np.geomspace(1e-4, 1e3, 900)


class Portrait(MeanField):
    mixing: Literal["homogeneous", "uncorrelated", "tunable", "krapivsky-redner"] = MeanField.like(
        "mixing", "homogeneous"
    )
    immune_rate: Float = MeanField.like("immune_rate", 0)
    arrivals: Float = MeanField.like("arrivals", 0.2)
    infection: Float = MeanField.like("infection", 1e-4)
    first_susceptible: Float = MeanField.like("first_susceptible", 60)
    first_infected: Float = MeanField.like("first_infected", 1)
    duration: Float = MeanField.like("duration", 2000)
    degree: Int = param(
        1,
        "Class",
        "k",
        least=1,
        step=1,
        when=by_degree,
        help="The degree whose S and I are drawn.",
        section=sections.QUESTION,
    )
    others: Literal["equilibrium", "healthy"] = param(
        "equilibrium",
        "Other classes",
        when=by_degree,
        help="While one degree is drawn, the others are held fixed: at their equilibrium, or free"
        " of the virus (healthy).",
        section=sections.QUESTION,
    )

    @model_validator(mode="after")
    def _class_exists(self) -> Self:
        if by_degree(self) and self.degree > self.max_degree:
            raise ValueError(f"degree must be at most max_degree = {self.max_degree}")
        return self

    def thresholds(self) -> dict[str, float]:
        system = self.system(sis=self.model == "sis")
        if by_degree(self) and self.others == "healthy":
            system = system.section(self.degree - 1, np.zeros(len(self.degrees)))
        if not self.immune_rate:
            return {}
        return {"immune_rate": critical_rate(system, system.immune / self.immune_rate)}


@experiment(
    "growing.portrait",
    Portrait,
    tab="Phase portrait",
    order=40,
    numbers={
        "damping": "damping",
        "frequency": "frequency",
        "equilibria": "equilibria",
        "saddles": "saddles",
        "stable_infected": "stable I",
    }
    | NUMBERS,
    headline=("equilibria", "stable_infected"),
    sentences={
        "{reproduction_number} <= 1": "At R₀ = {reproduction_number:.3g} the virus dies out (●).",
        "{stable_infected} == 0": "Degree {degree} by itself loses the virus, and ends at ●. All"
        " degrees together would still keep it, since R₀ = {reproduction_number:.3g}.",
        "0 < {frequency}": "The trajectory spirals in to {stable_infected:.3g} infected (●).",
        "": "The trajectory runs to {stable_infected:.3g} infected (●).",
        "0 <= {equilibria}": "There is no stable point, so the trajectory never settles.",
    },
)
def portrait(p: Portrait, runner: Runner) -> Iterator[Result]:
    """The plane of I and S: nullclines, direction field, a trajectory, and the equilibria.

    With degree classes it shows one class while the others are held fixed, as the papers do. The
    damping and frequency come from the slowest eigenvalue at that class's stable point; R₀ and the
    infected at equilibrium are those of the whole system.
    """
    whole = p.system(sis=p.model == "sis")
    drawn = p.degree - 1 if by_degree(p) else 0
    section = whole.section(drawn, _held_infected(p, whole))
    # The times are denser at first, where the outbreak is fast.
    times = p.duration * np.linspace(0, 1, 1500) ** 2
    first_susceptible, first_infected = p.start()
    susceptible, infected = section.course(
        first_susceptible[[drawn]], first_infected[[drawn]], times
    )
    trajectory = Series("trajectory", infected[:, 0], susceptible[:, 0], group=Ink.YELLOW)
    points = section.equilibria()
    charts = [_plane(p, section, trajectory, points), _over_time(p, times, trajectory)]
    yield Result(charts, _counts(points) | outcome(whole) | _stable_point(points))


def _held_infected(p: Portrait, whole: System) -> Array:
    """Return the Iₖ at which the other classes are held: their start, if no equilibrium exists."""
    if p.others == "healthy":
        return np.zeros(len(p.degrees))
    equilibrium = whole.infected()
    if np.isfinite(equilibrium.sum()):
        return equilibrium
    _, first_infected = p.start()
    return first_infected


def _counts(points: list[Equilibrium]) -> dict[str, float | None]:
    saddles = [point for point in points if point.kind == "saddle"]
    return {"equilibria": len(points), "saddles": len(saddles)}


def _stable_point(points: list[Equilibrium]) -> dict[str, float | None]:
    """Return I at the stable equilibrium, and the damping and frequency of its slowest mode."""
    stable = [point for point in points if point.kind == "stable"]
    if not stable:
        return {}
    point = stable[-1]
    slowest = point.eigenvalues[point.eigenvalues.real.argmax()]
    return {
        "damping": -slowest.real,
        "frequency": abs(slowest.imag),
        "stable_infected": point.infected,
    }


def _which_class(p: Portrait) -> str:
    return f", k = {p.degree}" if by_degree(p) else ""


def _plane(p: Portrait, section: System, trajectory: Series, points: list[Equilibrium]) -> Chart:
    left, right = _window([*trajectory.x, *(point.infected for point in points)])
    infected = right * _NULLCLINE_AT
    steady_susceptible, steady_infected = section.nullclines(infected)
    # Without an equilibrium, it is the gap between the nullclines that has to show.
    landmarks = [point.susceptible for point in points] or steady_infected[infected <= right][-1:]
    bottom, top = _window([*trajectory.y, *filter(np.isfinite, landmarks)])
    series = [
        trajectory,
        Series(
            "dS/dt = 0",
            infected,
            steady_susceptible,
            "dashed",
            group=palette.SUSCEPTIBLE,
            minor=True,
        ),
        Series(
            "dI/dt = 0", infected, steady_infected, "dashed", group=palette.INFECTED, minor=True
        ),
        _flow(section, _centers(left, right, _ARROWS_ACROSS), _centers(bottom, top, _ARROWS_UP)),
        mark("start", trajectory.x[0], trajectory.y[0], group=Ink.YELLOW, marker="■"),
        *(_marker(point) for point in points),
    ]
    return Chart(
        f"Portrait: {p.model.upper()}, {p.mixing}{_which_class(p)}",
        Axis("infected I", low=left, high=right),
        Axis("susceptible S", low=bottom, high=top),
        series,
    )


def _window(values: list[float]) -> tuple[float, float]:
    """Return axis limits that hold the values with a margin, and do not go below 0."""
    low, high = min(values), max(values)
    if high > low:
        margin = _MARGIN * (high - low)
    elif high > 0:
        margin = high / 10
    else:
        margin = 1
    return max(low - margin, 0), high + margin


def _centers(low: float, high: float, count: int) -> Array:
    """Return the midpoints of `count` equal parts of the interval, and as many beyond it."""
    edges_and_centers = np.linspace(low, low + _REACH * (high - low), 2 * _REACH * count + 1)
    return edges_and_centers[1::2]


def _flow(section: System, across: Array, up: Array) -> Series:
    """Return the direction field, as arrows on the grid of I (`across`) and S (`up`)."""
    infected = np.tile(across, len(up))
    susceptible = np.repeat(up, len(across))
    ds, di = section.change(susceptible[:, None], infected[:, None])
    return Series("", infected, susceptible, "arrows", dx=di[:, 0], dy=ds[:, 0], minor=True)


def _marker(point: Equilibrium) -> Series:
    return mark(
        point.stability,
        point.infected,
        point.susceptible,
        group=Ink.PLAIN,
        marker=_MARKERS[point.kind],
    )


def _over_time(p: Portrait, times: Array, trajectory: Series) -> Chart:
    series = [
        Series("infected", times, trajectory.x, group=palette.INFECTED),
        Series("susceptible", times, trajectory.y, group=palette.SUSCEPTIBLE),
    ]
    title = f"The trajectory over time{_which_class(p)}"
    return Chart(title, Axis("time t"), Axis("nodes", low=0), series)
