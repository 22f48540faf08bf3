from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from epitui.experiments.catalog import experiment
from epitui.experiments.growing.equations import by_degree
from epitui.experiments.growing.mean_field import NUMBERS, MeanField, outcome
from epitui.ground.parameters import param
from epitui.ground.results import Axis, Chart, Result, Series, mark
from epitui.ground.runner import Runner
from epitui.ground.values import Float, Int

_MARKERS = {"saddle": "×", "stable": "●", "unstable": "○"}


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
    degree: Int = param(1, "Class", "k", least=1, step=1, when=by_degree, help="The class to draw.")
    others: Literal["equilibrium", "healthy"] = param(
        "equilibrium", "Other classes", when=by_degree,
        help="The section: other classes are held at their equilibrium, or free of the virus.",
    )  # fmt: skip

    @model_validator(mode="after")
    def _class_exists(self) -> Self:
        if by_degree(self) and self.degree > self.max_degree:
            raise ValueError(f"degree must be at most max_degree = {self.max_degree}")
        return self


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
)
def portrait(p: Portrait, runner: Runner) -> Iterator[Result]:
    """The plane of I and S: nullclines, direction field, a trajectory, and the equilibria.

    With degree classes it is the papers' section: one class, while the others are held fixed. The
    damping and frequency come from the slowest eigenvalue at the section's stable point; R₀ and the
    infected at equilibrium are those of the whole system.
    """
    whole, k = p.system(p.model == "sis"), (p.degree - 1) * by_degree(p)
    summary, notes = outcome(whole)
    others = (
        whole.infected() * (p.others == "equilibrium")
        if np.isfinite(summary["infected"] or 0)
        else p.start()[1] * (p.others == "equilibrium")
    )
    system, times = whole.section(k, others), p.duration * np.linspace(0, 1, 1500) ** 2
    first_s, first_i = (start[k : k + 1] for start in p.start())
    susceptible, infected = (path[:, 0] for path in system.course(first_s, first_i, times))
    points = system.equilibria()
    across = _window([*infected, *(point.infected for point in points)])
    up = _window([*susceptible, *(point.susceptible for point in points)])
    grid_i, grid_s = (
        g.ravel()
        for g in np.meshgrid(*(np.linspace(*w, 2 * n + 1)[1::2] for w, n in ((across, 9), (up, 5))))
    )
    ds, di = (change[:, 0] for change in system.change(grid_s[:, None], grid_i[:, None]))
    line = np.linspace(max(across[0], 1e-9 * across[1]), across[1], 300)
    still_s, still_i = system.nullclines(line)
    series = [
        Series("trajectory", infected, susceptible, group=1),
        Series("dS/dt = 0", line, still_s, "dashed", group=2, minor=True),
        Series("dI/dt = 0", line, still_i, "dashed", group=3, minor=True),
        Series("flow", grid_i, grid_s, "arrows", dx=di, dy=ds, minor=True),
    ]
    saddles = sum(point.stability == "saddle" for point in points)
    summary = {"equilibria": len(points), "saddles": saddles} | summary
    for point in points:
        kind = point.stability.split()[0]
        series.append(
            mark(
                point.stability,
                point.infected,
                point.susceptible,
                group=6 if kind == "stable" else 4,
                marker=_MARKERS[kind],
            )
        )
        if kind == "stable":
            slowest = point.eigenvalues[point.eigenvalues.real.argmax()]
            summary |= {
                "damping": -slowest.real,
                "frequency": abs(slowest.imag),
                "stable_infected": point.infected,
            }
    which = f", k = {p.degree}" * by_degree(p)
    axes = Axis("infected I", False, *across), Axis("susceptible S", False, *up)
    course = [Series("infected", times, infected), Series("susceptible", times, susceptible)]
    charts = [
        Chart(f"Portrait: {p.model.upper()}, {p.mixing}{which}", *axes, series),
        Chart(f"The trajectory over time{which}", Axis("time t"), Axis("nodes", low=0), course),
    ]
    yield Result(charts, summary, notes)


def _window(values: list[float]) -> tuple[float, float]:
    low, high = min(values), max(values)
    margin = 0.08 * (high - low) or 0.1 * high or 1
    return max(low - margin, 0), high + margin
