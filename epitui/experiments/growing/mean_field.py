"""The Growing Mean field tab: the ODEs over time, R₀, and the equilibrium by Newton's method."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from epitui.arrays import Array
from epitui.experiments.growing import palette
from epitui.experiments.growing.equations import Equations, by_degree
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Float
from epitui.results import Axis, Chart, Ink, Result, Series, mark
from epitui.running.runner import Runner
from epitui.statistics.degrees import DEGREE
from epitui.studies.catalog import experiment
from epitui.theory.growing import System

NUMBERS = {"reproduction_number": "R₀", "infected": "infected at equilibrium"}


class MeanField(Equations):
    model: Literal["sir", "sis"] = param(
        "sir", "Model", help="After detection a node is immune (sir) or susceptible again (sis)."
    )
    first_susceptible: Float = param(
        400,
        "All at first",
        "S",
        least=0,
        most=10**9,
        help="The susceptible nodes at the start, which any degree classes share.",
        section=sections.START,
    )
    first_infected: Float = param(
        5,
        "Start with",
        "I",
        least=1e-9,
        most=10**9,
        help="The number of infected nodes at the start.",
        section=sections.START,
    )
    duration: Float = param(
        100,
        "Duration",
        "t",
        least=0.001,
        most=10**6,
        help="The time up to which the equations are integrated.",
        section=sections.TIME,
    )

    def rule_in_words(self) -> str:
        relapse = "\nIn SIS, S also gains δ₀I." if self.model == "sis" else ""
        return super().rule_in_words() + relapse

    def start(self) -> tuple[Array, Array]:
        """Return Sₖ and Iₖ at t = 0, divided among the classes in proportion to their growth."""
        shares = self.profile / self.profile.sum()
        return self.first_susceptible * shares, self.first_infected * shares


def outcome(system: System) -> dict[str, float | None]:
    """Return R₀ and the infected at equilibrium."""
    return {
        "reproduction_number": system.reproduction_number(),
        "infected": system.infected().sum(),
    }


@experiment(
    "growing.mean-field",
    MeanField,
    tab="Mean field",
    order=30,
    numbers=NUMBERS | {"final_infected": "at the end"},
    opening={"infection": 0.0002, "immune_rate": 0.005, "duration": 300},
    sentences={
        "{reproduction_number} <= 1": "At R₀ = {reproduction_number:.3g} the virus dies out.",
        "": "At R₀ = {reproduction_number:.3g} the virus stays, with {infected:,.1f} infected in "
        "the end.",
        "0 < {infected}": "Without immunization the virus stays, with {infected:,.1f} infected.",
        "0 <= {final_infected}": "Nothing holds the virus in check: {final_infected:,.0f} are "
        "infected at t = {duration}.",
    },
)
def mean_field(p: MeanField, runner: Runner) -> Iterator[Result]:
    """The deterministic models over time, with their reproduction number and their equilibrium.

    The virus dies out exactly when R₀ < 1. The next tab draws the same models as phase portraits.
    """
    system = p.system(sis=p.model == "sis")
    summary = outcome(system)
    if runner.only_number not in ("", "final_infected"):
        yield Result([], summary)
        return
    # The times are denser at first, where the outbreak is fast.
    times = p.duration * np.linspace(0, 1, 400) ** 1.5
    susceptible, infected = system.course(*p.start(), times)
    equilibrium = system.infected()
    charts = [_course(p, times, susceptible, infected, equilibrium)]
    if by_degree(p):
        charts.append(_classes(p, infected[-1], equilibrium))
    yield Result(charts, summary | {"final_infected": infected[-1].sum()})


def _course(
    p: MeanField, times: Array, susceptible: Array, infected: Array, equilibrium: Array
) -> Chart:
    series = [
        Series("infected", times, infected.sum(axis=1), group=palette.INFECTED),
        Series("susceptible", times, susceptible.sum(axis=1), group=palette.SUSCEPTIBLE),
    ]
    if np.isfinite(equilibrium).all():
        series.append(mark("equilibrium", y=equilibrium.sum()))
    title = f"Mean field: {p.model.upper()}, {p.mixing}"
    return Chart(title, Axis("time t"), Axis("nodes", low=0), series)


def _classes(p: MeanField, at_the_end: Array, equilibrium: Array) -> Chart:
    series = [
        Series(f"at t = {p.duration:g}", p.degrees, at_the_end, group=palette.INFECTED),
        Series("equilibrium", p.degrees, equilibrium, "dashed", group=Ink.GRAY, minor=True),
    ]
    return Chart("Infected by degree", DEGREE, Axis("Iₖ", log=True), series)
