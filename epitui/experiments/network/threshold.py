import math
from collections.abc import Iterator

import numpy as np

from epitui.dynamics.epidemic import percolation, sis_lanes
from epitui.dynamics.epidemic.simulator import Simulator
from epitui.dynamics.epidemic.state import Log
from epitui.errors import unknown
from epitui.experiments.network.repeated import Repeated
from epitui.experiments.network.scenario import Scenario, settled
from epitui.models.model import Model
from epitui.models.named import TRANSMISSION
from epitui.models.values import Values
from epitui.networks.network import Network
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Floats, Name, to_text
from epitui.randomness import Stream
from epitui.results import Array, Axis, Chart, Result, Series, mark, measured
from epitui.running.progress import stages
from epitui.running.runner import Runner
from epitui.statistics.tally import Averages, Tallies, Tally
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble
from epitui.theory import message_passing, pairs

#: Unset, there are this many rates, up to that multiple of the present one.
_RATES, _REACH = 20, 2.5
#: Message passing is worked out at no more than this many.
_MOST_PREDICTIONS = 24
#: All rates together cost about as much as this many outbreaks, where the shortcut applies.
_OUTBREAKS_BY_SHORTCUT = 2
#: On fewer nodes, setting up the lanes of a run costs more than they save.
_LEAST_NODES_FOR_LANES = 200
_MORE_RUNS_IN_LANES = 5


class Threshold(Repeated):
    vary: Name | None = param(
        None,
        "Vary",
        help="The name of the value to vary. Unset, it is transmission, or else the model's first.",
        section=sections.QUESTION,
    )
    rates: Floats | None = param(
        None,
        "Its values",
        least=0,
        help="As FROM:TO:COUNT or a list. Unset, from 0 to well above the present one.",
        section=sections.QUESTION,
    )
    report: Floats | None = param(
        None,
        "Report at",
        least=0,
        help="Values at which the summary gives the final size.",
        section=sections.OUTPUT,
    )

    @property
    def varied(self) -> str:
        names = self.syntax.names
        if self.vary is None and names:
            return TRANSMISSION if TRANSMISSION in names else next(iter(names))
        if self.vary is None:
            raise unknown(
                "value to vary", TRANSMISSION, ["names in the model, as b in `at b; b = 2`"]
            )
        name = self.vary.removeprefix("values.")
        if name not in names:
            raise unknown("value to vary", name, names)
        return name

    def outbreaks_in_a_run(self) -> float:
        plays_times = self.network.has_times and self.timing == "recorded"
        is_steady = not plays_times and self.distancing == 0
        if is_steady and not self.syntax.has_a_cycle and self.until is None:
            return _OUTBREAKS_BY_SHORTCUT
        return len(self.rates or range(_RATES)) / 2


@experiment(
    "network.threshold",
    Threshold,
    tab="Threshold",
    order=14,
    numbers={"predicted_threshold": "predicted threshold", "final_fraction": "final size"},
)
def threshold(p: Threshold, runner: Runner) -> Iterator[Result]:
    """How contagious before it spreads: the final size and the chance of a major outbreak against a
    rate, beside what theory predicts.

    The prediction is where a chain of infections that never turns back just sustains itself. It is
    exact for a large network without short loops, and too low for others.
    """
    network = p.first_network()
    name = p.varied
    present = _present_value(p, network)
    if present is None:  # the rates supply what the text lacks
        p = p.model_copy(update={"values": p.values | {name: max(p.rates or [1.0])}})
    first = Scenario(settled(p, network)[0], network)
    why_not = first.why_no_shortcut(first.model)
    predicted = math.nan if why_not else _predicted(first, name, present or 1.0)
    rates = _rates(p, present, predicted)
    p, choices = p.settle(network, also=[{name: rate} for rate in rates])
    p = p.model_copy(update={"rates": tuple(rates)})
    scenario = Scenario(p, network)
    models = [scenario.model_with({name: rate}) for rate in rates]
    is_quick = _scales_transmission_alone(rates, models) and _for_lanes(scenario, models[-1])
    if is_quick and "runs" in choices.summary:
        choices.summary["runs"] = runs = _MORE_RUNS_IN_LANES * p.runs_on_a_network
        p = p.model_copy(update={"runs": runs})
    notes = [*choices.notes, *scenario.notes(), _on_the_prediction(name, why_not, predicted)]
    guides = [mark("predicted threshold", predicted)] if math.isfinite(predicted) else []
    if present is not None:
        guides.append(mark(f"now, {present:g}", present))
    summary = {"predicted_threshold": predicted} | choices.summary

    def result(found: Averages, theory: list[Series]) -> Result:
        reported = _reported(p, present, found)
        return Result(
            _charts(scenario, name, found, theory + guides, guides), summary | reported, notes
        )

    for found in ensemble(runner, p, _measure, p.batch(network.nodes)):
        yield result(found, [])
    if not (why_not or runner.summary_only):
        yield result(found, [_message_passing(scenario, name, rates)])


def _present_value(p: Threshold, network: Network) -> float | None:
    name = p.varied
    if name == TRANSMISSION and p.chooses_transmission:
        return Scenario(p, network).showing_transmission()
    if name not in p.values and name not in p.syntax.definitions:
        return None
    return Values(p.syntax, settled(p, network)[0].values).of_name(p.syntax.names[name])


def _predicted(scenario: Scenario, name: str, near: float) -> float:
    seeds = scenario.seeds()
    return message_passing.threshold(
        lambda value: scenario.model_with({name: value}),
        near=abs(near),
        arcs=scenario.setting.arcs,
        free=seeds.first + seeds.free,
    )


def _rates(p: Threshold, present: float | None, predicted: float) -> Array:
    if p.rates:
        return np.unique([*p.rates, *(p.report or ())])
    highest = _REACH * np.nanmax([present or 0, predicted]) or 1.0
    if p.varied in p.syntax.shares:
        highest = min(highest, 1.0)
    even = [float(f"{rate:.3g}") for rate in highest * np.arange(1, _RATES + 1) / _RATES]
    return np.unique([*even, *(p.report or ()), *([present] if present else [])])


def _measure(p: Threshold, network: Network, runs: int, rng: Stream) -> Tallies:
    scenario = Scenario(p, network)
    starts = scenario.starts(runs, rng)
    rates = np.array(p.rates, float)
    models = [scenario.model_with({p.varied: rate}) for rate in rates]
    late = np.zeros((runs, len(rates)))
    top = models[-1]
    is_a_factor = _scales_transmission_alone(rates, models)
    if is_a_factor and not scenario.why_no_shortcut(top):
        cases = percolation.sizes_by_factor(
            top, scenario.setting.arcs, starts, runs, rates / rates[-1]
        )
    elif is_a_factor and (sis := _for_lanes(scenario, top)):
        transmissions = sis.transmission * rates / rates[-1]
        cases, late = sis_lanes.sis_at_rates(network, transmissions, sis.recovery, starts, runs)
    else:
        simulator = Simulator(top, scenario.setting)
        cases = np.empty((runs, len(rates)), np.int64)
        for place, model in enumerate(stages(models)):
            rows = simulator.fill(Log.empty(runs, len(model.compartments)), starts, model).rows
            cases[:, place] = rows["cases"]
            late[:, place] = rows["late_infected"]
    return {
        "final_fraction": Tally.of(cases / network.nodes),
        "major_share": Tally.of(cases - starts.first_cases > p.major * network.nodes),
        "late": Tally.of(late / network.nodes),
    }


def _for_lanes(scenario: Scenario, model: Model) -> pairs.Markov | None:
    """Its rates, if it is Markov SIS on a plain graph."""
    network = scenario.network
    is_plain = network.own_arcs is None and scenario.setting.is_steady
    rates = pairs.markov(model)
    if rates and rates.is_sis and is_plain and network.nodes >= _LEAST_NODES_FOR_LANES:
        return rates
    return None


def _scales_transmission_alone(rates: Array, models: list[Model]) -> bool:
    """Whether the value multiplies every `by` rate and changes nothing else."""
    top = models[-1]
    if top.has_timed_attempts or not top.contact_rules or rates[-1] == 0:
        return False
    return all(
        model.is_scaled(top, rate / rates[-1]) for rate, model in zip(rates, models, strict=True)
    )


def _message_passing(scenario: Scenario, name: str, rates: Array) -> Series:
    some = rates[np.unique(np.linspace(0, len(rates) - 1, _MOST_PREDICTIONS).round().astype(int))]
    seeds = scenario.seeds()
    sizes = np.full(len(some), np.nan)
    for place, rate in enumerate(some):
        model = scenario.model_with({name: rate})
        if not model.why_not_once_only:
            sizes[place] = message_passing.final_fraction(model, scenario.setting.arcs, seeds)
    return Series("message passing, if it takes off", some, sizes, "dashed", minor=True)


def _reported(p: Threshold, present: float | None, found: Averages) -> dict[str, float | None]:
    rates = list(p.rates or ())
    means, errors = found.mean("final_fraction"), found.error("final_fraction")
    summary: dict[str, float | None] = {}
    for rate in p.report or [rate for rate in rates if rate == present]:
        place = rates.index(rate)
        summary |= measured(
            f"final_fraction_at_{to_text(float(rate))}", means[place], errors[place]
        )
    return summary


def _charts(
    scenario: Scenario, name: str, found: Averages, with_sizes: list[Series], guides: list[Series]
) -> list[Chart]:
    rates = np.array(getattr(scenario.p, "rates", ()))

    def chart(title: str, tally: str, label: str, up: str, others: list[Series]) -> Chart:
        points = Series(label, rates, found.mean(tally), "points", found.error(tally), group=1)
        return Chart(
            f"{title} against {name}", Axis(name, low=0), Axis(up, low=0), [points, *others]
        )

    charts = [
        chart(
            "Final size", "final_fraction", "mean of all runs", "share who become cases", with_sizes
        ),
        chart("Chance of a major outbreak", "major_share", "simulation", "share of runs", guides),
    ]
    if scenario.model.can_go_on_for_ever:
        label = f"from time {scenario.until / 2:g} to {scenario.until:g}"
        charts.insert(0, chart("Late prevalence", "late", label, "share infected", guides))
    return charts


def _on_the_prediction(name: str, why_not: str, predicted: float) -> str:
    if why_not:
        return f"Theory predicts no threshold or size here, since {why_not}."
    if math.isnan(predicted):
        return (
            f"No value of {name} lets chains of infection just sustain themselves on this network."
        )
    return "On a small network or one with short loops, the real onset is gradual and comes later."
