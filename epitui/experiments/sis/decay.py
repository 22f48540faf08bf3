from collections.abc import Iterator, Mapping

import numpy as np

from epitui.dynamics.sis import on_frontier
from epitui.dynamics.start import Start, recorded_times
from epitui.experiments import fits
from epitui.experiments.catalog import experiment
from epitui.experiments.ensemble import batch_for, ensemble
from epitui.experiments.sis.outbreak import ENOUGH, SURVIVAL
from epitui.experiments.sis.process import RATE, TIME, AtManyRates
from epitui.ground.draws import Stream
from epitui.ground.parameters import param
from epitui.ground.progress import stages
from epitui.ground.results import Array, Axis, Chart, Result, Series, measured
from epitui.ground.runner import Runner
from epitui.ground.tally import Averages, Tallies
from epitui.ground.values import Float, Floats, Int
from epitui.networks.kinds.watts_strogatz import WattsStrogatz
from epitui.networks.network import Network
from epitui.networks.source import Source

#: For each way to watch the decay: its label, and the prefix of its summary names.
_WAYS = {"prevalence": ("from ρ(t)", ""), "alive": ("from Pₛ(t)", "survival_")}


class Decay(AtManyRates):
    network: Source = AtManyRates.like("network", WattsStrogatz(nodes=20_000))
    rates: Floats = AtManyRates.like("rates", "0.135:0.155:3")
    initial: Float = AtManyRates.like("initial", 0.01)
    runs: Int = AtManyRates.like("runs", 100)
    outbreaks: Int = param(
        200, "Outbreaks", least=1, most=10**7, physics=False,
        help="Outbreaks from one random node, for the survival probability, with each run.",
    )  # fmt: skip

    def run_seconds(self, nodes: float, links: float) -> float:
        lasting = min(self.steps, 10 / self.recovery)
        return len(self.rates) * self.runs * (self.cases(nodes) + self.outbreaks) * lasting * 6e-8


def _measure(p: Decay, network: Network, runs: int, rng: Stream) -> Tallies:
    start, single = p.start(network), Start(np.arange(network.nodes, dtype=np.int32), 1)
    tallies = {}
    ways = {"prevalence": (start, runs), "alive": (single, runs * p.outbreaks)}
    for i, way in stages([(i, way) for i in range(len(p.rising)) for way in ways]):
        tallies[f"{way} {i}"] = on_frontier(network, p.sis(p.rising[i]), *ways[way], rng)[way]
    return tallies


@experiment(
    "sis.decay",
    Decay,
    tab="Decay",
    order=50,
    numbers={
        "slope": "slope",
        "intercept": "intercept",
        "survival_slope": "slope from Pₛ",
        "survival_intercept": "intercept from Pₛ",
    },
)
def decay(p: Decay, runner: Runner) -> Iterator[Result]:
    """Below the threshold, prevalence and the survival from one node both decay as exp(−t/τ).

    The fitted line is 1/τ = intercept − slope × λ; the mean field (Eq. 5) has intercept 1 and
    slope ⟨k⟩. Each τ is fitted to the last two thirds of the time for which there are enough cases.
    """
    network = p.first_network()
    p.start(network)
    notes, nodes = list(network.notes), network.nodes
    del network
    for found in ensemble(runner, p, _measure, batch_for(p)):
        if not found.draft:
            yield _result(p, found, nodes, notes)


def _result(p: Decay, found: Averages, nodes: int, notes: list[str]) -> Result:
    rates, times = p.rising, recorded_times(p.steps).astype(float)
    curves, relaxation, summary = {}, [], {}
    for group, (way, (label, prefix)) in enumerate(_WAYS.items(), 1):
        names = [f"{way} {i}" for i in range(len(rates))]
        # The infected come in clusters, so it takes more of them to make up a tail.
        floor = ENOUGH / found[names[0]].runs * (4 / nodes if way == "prevalence" else 1)

        def analysis(
            means: Mapping[str, Array], names: list[str] = names, floor: float = floor
        ) -> list[float]:
            ends = [means[name][-1] < 0.05 * means[name][len(times) // 8] for name in names]
            inverse = [fits.decay_rate(times, means[name], floor) for name in names]
            dying = [end or means[name][-1] < floor for end, name in zip(ends, names, strict=True)]
            inverse = list(np.where(dying, inverse, np.nan))
            return [*inverse, *fits.line(rates, inverse, 2)[:2]]

        (*inverse, slope, intercept), (*errors, slope_error, intercept_error) = found.estimate(
            analysis
        )
        summary |= measured(f"{prefix}slope", -slope, slope_error)
        summary |= measured(f"{prefix}intercept", intercept, intercept_error)
        relaxation.append(
            Series(label, rates, np.array(inverse), "points", np.array(errors), group=group)
        )
        relaxation.append(
            Series("fit", rates, intercept + slope * rates, "dashed", group=group, minor=True)
        )
        if not np.isfinite(inverse).all():
            notes = [*notes, _NO_FIT] if _NO_FIT not in notes else notes
        curves[way] = [
            Series(f"λ = {rate:.4g}", times, found.mean(name), error=found.error(name))
            for rate, name in zip(rates, names, strict=True)
        ]
    charts = [
        Chart(
            f"Decay: mean of all runs ({p.rule})",
            TIME,
            Axis("prevalence ρ", log=True),
            curves["prevalence"],
        ),
        Chart(f"Survival from one node ({p.rule})", TIME, SURVIVAL, curves["alive"]),
        Chart("Inverse relaxation time", RATE, Axis("1/τ", low=0), relaxation),
    ]
    return Result(charts, summary, notes)


_NO_FIT = (
    "Some rates have no τ: they do not die out within the steps, or die too fast to fit. Choose"
    " rates just below the threshold, or more steps or runs."
)
