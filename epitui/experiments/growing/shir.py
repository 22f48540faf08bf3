"""The Growing SHIR tab: discrete-time Monte Carlo of an e-mail virus on a growing network."""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from epitui.dynamics.growing import shir
from epitui.dynamics.start import recorded_times
from epitui.experiments.growing import palette
from epitui.networks.kinds.email import RING, Email
from epitui.parameters import sections
from epitui.parameters.definitions import Parameters, param
from epitui.parameters.values import Float, Int
from epitui.randomness import stream
from epitui.results import Axis, Chart, Ink, Result, Series, measured
from epitui.running.runner import Runner
from epitui.statistics.tally import Averages, Tallies, Tally
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import average

_TIME = Axis("time t (days)")
#: This many individual runs are drawn beside the mean.
_SINGLE_RUNS = 2
#: A run's memory, as a multiple of that for building its network.
_MEMORY_IN_BUILDS = 1.5
#: Each step stores six counts and two sums of the infected, at 8 bytes each.
_BYTES_FOR_A_STEP = 64


def _campaigns(p: "Virus") -> bool:
    return p.immunization != "none"


class Virus(Parameters):
    growth: Int = param(
        50,
        "Growth",
        least=0,
        step=10,
        lead=True,
        help="New users on each step; 0 is a closed system.",
    )
    execution: Float = param(
        0.1,
        "Execution",
        "λ",
        least=0,
        most=1,
        step=0.01,
        help="The chance, for each infected mail and step, that the user runs the virus and becomes"
        " infectious.",
    )
    detection: Float = param(
        0.04,
        "Detection",
        "δ",
        least=0,
        most=1,
        step=0.01,
        help="The chance, for each infected mail and step, that the user detects the virus and"
        " becomes immune.",
    )
    immunization: shir.Targeting = param(
        "none",
        "Immunization",
        help="Whom periodic campaigns immunize: nobody, random nodes, or those of highest"
        " out-degree (hubs).",
        section=sections.MEASURES,
    )
    share: Float = param(
        0.3,
        "Share",
        least=0,
        most=1,
        step=0.05,
        when=_campaigns,
        help="How many nodes a campaign immunizes, as a share of the growth or of the network (see"
        " Share of).",
        section=sections.MEASURES,
    )
    share_of: Literal["growth", "network"] = param(
        "growth",
        "Share of",
        when=_campaigns,
        help="What Share refers to: the nodes added since the last campaign, which gives the"
        " paper's results, or the whole network.",
        section=sections.MEASURES,
    )
    period: Int = param(
        30,
        "Period",
        least=1,
        step=5,
        when=_campaigns,
        help="Steps between immunization campaigns.",
        section=sections.MEASURES,
    )
    nodes: Int = param(
        400,
        "First nodes",
        "N₀",
        least=RING,
        help="The number of nodes at the start.",
        section=sections.NETWORK,
    )
    initial_count: Int = param(
        5, "Initial count", least=0, help="Infectious nodes at the start.", section=sections.START
    )
    links: Float = Email.like("links", 6.6, section=sections.NETWORK)
    steps: Int = param(
        400,
        "Steps",
        least=1,
        most=10**7,
        help="The length of a run, in days.",
        section=sections.TIME,
    )
    average: Literal["all", "survivors"] = param(
        "all",
        "Average over",
        physics=False,
        help="What the curves average: all runs, or those in which the virus survives to the end.",
    )
    runs: Int = param(
        20, "Runs", least=1, most=10**9, physics=False, help="Runs, each on a network of its own."
    )

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.initial_count > self.nodes:
            raise ValueError(f"initial_count must be at most nodes = {self.nodes:,}")
        self.network()  # refuses a final size that the generator cannot have
        return self

    def rule_in_words(self) -> str:
        return (
            "With n infected mails, in a day:\nthe virus runs, 1 − (1 − λ)ⁿ\n"
            "or is found, 1 − (1 − δ)ⁿ\nIf it runs, it mails each contact."
        )

    def network(self) -> Email:
        """Return the network generator, at the size that a run ends with."""
        return Email(links=self.links).resized(self.nodes + self.growth * self.steps)

    def memory(self) -> float:
        return _MEMORY_IN_BUILDS * self.network().memory() + _BYTES_FOR_A_STEP * self.steps


def _run(p: Virus, index: int) -> Tallies:
    """Grow network number `index`, simulate one run on it, and return its tallies."""
    process = shir.SHIR(
        nodes=p.nodes,
        growth=p.growth,
        steps=p.steps,
        cases=p.initial_count,
        execution=p.execution,
        detection=p.detection,
        strategy=p.immunization,
        period=p.period,
        share=p.share,
        of_network=p.share_of == "network",
    )
    arcs, links_at = p.network().growth(p.seed, index)
    every_step = shir.run(process, arcs, links_at, stream(p.seed, "runs", index))
    infected = every_step[shir.HIDDEN] + every_step[shir.INFECTIOUS]
    alive = infected[-1] > 0
    times = recorded_times(p.steps)
    counts = every_step[:, times]
    values = {
        "counts": counts,
        "infected": infected[times],
        "surviving": counts if alive else np.zeros_like(counts),
        "alive": alive,
        "late": infected[3 * p.steps // 4 + 1 :].mean(),
        "recovered": counts[shir.DETECTED, -1] + counts[shir.IMMUNIZED, -1],
    }
    if index < _SINGLE_RUNS:
        values[f"run {index + 1}"] = infected[times]
    tallies = {name: Tally.of([value]) for name, value in values.items()}
    # The peak and the trough of a long run can fall between its recorded times.
    tallies["infected at every step"] = Tally(1, infected, np.nan, batched=False)
    return tallies


@experiment(
    "growing.shir",
    Virus,
    tab="SHIR",
    order=10,
    numbers={
        "late_infected": "late infected",
        "survival": "survival",
        "peak": "first peak",
        "trough": "trough",
        "recovered": "recovered",
        "detected": "detected",
        "immunized": "immunized",
    },
    sentences={
        "{survival} == 0": "The virus peaks at {peak:,.0f} infected, and has died out by the end "
        "in every run.",
        "": "The virus peaks at {peak:,.0f} infected, and has {late_infected:,.0f} late on. It "
        "lives to the end in {survival:.0%} of the runs.",
    },
)
def virus(p: Virus, runner: Runner) -> Iterator[Result]:
    """An e-mail virus on a network that grows as it spreads: single runs and their mean, all four
    compartments, and how the recovered came to be so.

    The summary averages all runs. Late infected is H + I over the last quarter of the steps. The
    first peak is the mean's highest point in the first third, and the trough its lowest after that.
    """
    tasks = ((p, index) for index in range(p.runs))
    for found in average(runner, _run, tasks, p.runs, p.memory(), independent_runs=True):
        notes = []
        if p.average == "survivors" and found.mean("alive") == 0:
            notes.append("No run survived, so there is nothing to average.")
        yield Result(_charts(p, found), _summary(p, found), notes)


def _summary(p: Virus, found: Averages) -> dict[str, float | None]:
    infected = found.mean("infected at every step")
    peak_step = infected[: p.steps // 3 + 1].argmax()
    final = found.mean("counts")[:, -1]
    return {
        **measured("late_infected", found.mean("late"), found.error("late")),
        **measured("survival", found.mean("alive"), found.error("alive")),
        "peak": infected[peak_step],
        "trough": infected[peak_step:].min(),
        **measured("recovered", found.mean("recovered"), found.error("recovered")),
        "detected": final[shir.DETECTED],
        "immunized": final[shir.IMMUNIZED],
    }


def _charts(p: Virus, found: Averages) -> list[Chart]:
    times = recorded_times(p.steps).astype(float)
    if p.average == "all":
        label = "mean of all runs"
        counts = found.mean("counts")
        error = found.error("infected")
    else:
        label = "mean of the survivors"
        counts = found.mean("surviving") / (found.mean("alive") or np.nan)
        error = None
    susceptible, hidden, infectious, detected, immunized, already = counts
    infected = [Series(label, times, hidden + infectious, error=error, group=palette.INFECTED)]
    for run in range(1, min(_SINGLE_RUNS, found["alive"].runs) + 1):
        name = f"run {run}"
        infected.append(Series(name, times, found.mean(name), group=Ink.GRAY, minor=True))
    compartments = [
        Series("susceptible", times, susceptible, group=palette.SUSCEPTIBLE),
        Series("hidden", times, hidden, group=palette.HIDDEN),
        Series("infectious", times, infectious, group=palette.INFECTIOUS),
        Series("recovered", times, detected + immunized, group=palette.RECOVERED),
    ]
    recovered = [
        Series("detected", times, detected, group=palette.DETECTED),
        Series("immunized", times, immunized, group=palette.IMMUNIZED),
        Series("chosen, but recovered already", times, already, group=Ink.PLAIN),
    ]
    return [
        Chart(f"Infected: {label}", _TIME, Axis("hidden + infectious", low=0), infected),
        Chart(f"Compartments: {label}", _TIME, Axis("nodes", log=True, low=1), compartments),
        Chart(f"Recovered: {label}", _TIME, Axis("nodes", low=0), recovered),
    ]
