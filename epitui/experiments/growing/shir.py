from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from epitui.dynamics import shir
from epitui.dynamics.start import recorded_times
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import average
from epitui.ground.draws import stream
from epitui.ground.parameters import Cost, Parameters, param
from epitui.ground.results import Array, Axis, Chart, Result, Series, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Averages, Tallies, Tally
from epitui.ground.values import Float, Int
from epitui.networks.kinds.email import RING, Email

_TIME = Axis("time t (days)")
_SINGLE_RUNS = 2
#: Six counts, and two sums of the infected.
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
        0.1, "Execution", "λ", least=0, most=1, step=0.01,
        help="The chance, for each infected mail and step, that the virus is run.",
    )  # fmt: skip
    detection: Float = param(
        0.04, "Detection", "δ", least=0, most=1, step=0.01,
        help="The chance, for each infected mail and step, that the virus is found for good.",
    )  # fmt: skip
    immunization: shir.Strategy = param(
        "none", "Immunization", help="Whom campaigns choose: anyone, or the highest out-degrees."
    )
    share: Float = param(
        0.3, "Share", least=0, most=1, step=0.05, when=_campaigns,
        help="How many a campaign immunizes, as a share.",
    )  # fmt: skip
    share_of: Literal["growth", "network"] = param(
        "growth", "Share of", when=_campaigns,
        help="The growth since the last campaign, which gives the paper's results, or everyone.",
    )  # fmt: skip
    period: Int = param(
        30, "Period", least=1, step=5, when=_campaigns, help="Steps between campaigns."
    )
    nodes: Int = param(400, "First nodes", "N₀", least=RING, help="The size at the start.")
    initial_count: Int = param(5, "Initial count", least=0, help="Infectious nodes at the start.")
    links: Float = Email.like("links", 6.6)
    steps: Int = param(400, "Steps", least=1, most=10**7, help="The length of a run, in days.")
    average: Literal["all", "survivors"] = param(
        "all", "Average over", physics=False,
        help="What the curves average: all runs, or those still alive at the end.",
    )  # fmt: skip
    runs: Int = param(
        20, "Runs", least=1, most=10**9, physics=False, help="Runs, each on a network of its own."
    )

    @model_validator(mode="after")
    def _is_possible(self) -> Self:
        if self.initial_count > self.nodes:
            raise ValueError(f"initial_count must be at most nodes = {self.nodes:,}")
        self.network()
        return self

    def network(self) -> Email:
        return Email(links=self.links).resized(self.nodes + self.growth * self.steps)

    def cost(self) -> Cost:
        build = self.network().cost()
        seconds = self.runs * (1.2 * build.seconds + 5e-6 * self.steps)
        return Cost(seconds, 1.5 * build.memory + _BYTES_FOR_A_STEP * self.steps)


def _run(p: Virus, index: int) -> Tallies:
    process = shir.SHIR(
        p.nodes, p.growth, p.steps, p.initial_count, p.execution, p.detection, p.immunization,
        p.period, p.share, p.share_of == "network",
    )  # fmt: skip
    arcs = p.network().arcs(stream(p.seed, "network", index))
    every_step = shir.run(process, *arcs, stream(p.seed, "runs", index))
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
)
def virus(p: Virus, runner: Runner) -> Iterator[Result]:
    """An e-mail virus on a network that grows as it spreads: single runs and their mean, all four
    compartments, and how the recovered came to be so.

    The summary averages all runs. Late infected is H + I over the last quarter of the steps. The
    first peak is the mean's highest point in the first third, and the trough its lowest after that.
    """
    times, tasks = recorded_times(p.steps).astype(float), ((p, index) for index in range(p.runs))
    for found in average(runner, _run, tasks, p.runs, p.cost().memory, independent_runs=True):
        mean, final = found.mean("infected at every step"), found.mean("counts")[:, -1]
        peak = int(mean[: p.steps // 3 + 1].argmax())
        summary = measured("late_infected", found.mean("late"), found.error("late"))
        summary |= measured("survival", found.mean("alive"), found.error("alive"))
        summary |= {"peak": mean[peak], "trough": mean[peak:].min()}
        summary |= measured("recovered", found.mean("recovered"), found.error("recovered"))
        summary |= {"detected": final[shir.DETECTED], "immunized": final[shir.IMMUNIZED]}
        none_left = p.average == "survivors" and not found.mean("alive")
        notes = ["No run survived, so there is nothing to average."] * none_left
        yield Result(_charts(p, found, times), summary, notes)


def _charts(p: Virus, found: Averages, times: Array) -> list[Chart]:
    label, counts, error = "mean of all runs", found.mean("counts"), found.error("infected")
    if p.average == "survivors":
        label, counts, error = (
            "mean of the survivors",
            found.mean("surviving") / (found.mean("alive") or np.nan),
            None,
        )
    susceptible, hidden, infectious, detected, immunized, already = counts
    infected = [Series(label, times, hidden + infectious, error=error, group=1)]
    for index in range(1, min(_SINGLE_RUNS, found["alive"].runs) + 1):
        infected.append(
            Series(
                f"run {index}",
                times,
                found.mean(f"run {index}"),
                "dashed",
                group=index + 1,
                minor=True,
            )
        )
    states = {
        "susceptible": susceptible,
        "hidden": hidden,
        "infectious": infectious,
        "recovered": detected + immunized,
    }
    ways = {"detected": detected, "immunized": immunized, "already recovered when chosen": already}
    return [
        Chart(f"Infected: {label}", _TIME, Axis("hidden + infectious", low=0), infected),
        Chart(
            f"Compartments: {label}",
            _TIME,
            Axis("nodes", log=True, low=1),
            [Series(n, times, y) for n, y in states.items()],
        ),
        Chart(
            f"Recovered: {label}",
            _TIME,
            Axis("nodes", low=0),
            [Series(n, times, y) for n, y in ways.items()],
        ),
    ]
