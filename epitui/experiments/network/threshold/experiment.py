"""The `network.threshold` experiment: the final size against a rate, beside message passing."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epitui.arrays import Array, Int64Array
from epitui.dynamics.general import percolation, sis_lanes
from epitui.dynamics.general.log import Log
from epitui.fitting import today
from epitui.models.factors import names_of_transmission, rates_by_branch
from epitui.models.named import TRANSMISSION
from epitui.models.values import Values
from epitui.networks.network import Network
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Floats, Name, to_text
from epitui.results import Axis, Chart, Result, Series, mark, measured
from epitui.running.progress import stages
from epitui.running.runner import Runner
from epitui.scenario.assumptions import Choices, settled
from epitui.scenario.runs import ManyRuns
from epitui.scenario.scenario import Scenario
from epitui.statistics.tally import Averages, Tallies, Tally
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble
from epitui.studies.kept_rates import Rate
from epitui.text.display import number
from epitui.theory import message_passing

#: If `rates` is unset, this many evenly spaced ones are tried.
_DEFAULT_RATE_COUNT = 20
#: They go up to this multiple of the present value or the predicted threshold, whichever is larger.
_HIGHEST_RATE_FACTOR = 2.5
#: Message passing is solved at no more than this many rates.
_MOST_PREDICTIONS = 24
#: By a shortcut, all rates together cost about as much as this many outbreaks.
_OUTBREAKS_BY_A_SHORTCUT = 2


class Threshold(ManyRuns):
    vary: Name | None = param(
        None,
        "Vary",
        refers_to="model",
        help="Which named value of the model to vary. Unset, its first rate of transmission.",
        section=sections.QUESTION,
    )
    rates: Floats | None = param(
        None,
        "Its values",
        least=0,
        help="Values to try, as FROM:TO:COUNT or a list. Unset, 0 to well above the present one.",
        section=sections.QUESTION,
    )
    report: Floats | None = param(
        None,
        "Report at",
        least=0,
        help="Values of the varied rate at which the final size is added to the summary.",
        section=sections.OUTPUT,
    )

    @property
    def varied(self) -> str:
        """The name of the model's value that is varied."""
        names = self.syntax.names
        if self.vary is None and names and not self.match.is_set:
            cases = self.case_definition
            return [*names_of_transmission(cases), *rates_by_branch(cases), *names][0]
        return self.rate_name

    def matched_rate(self) -> Rate | None:
        given = {*self.typical_values, *self.syntax.definitions, TRANSMISSION}
        if not self.match.is_set and self.varied not in given:
            return None  # until the rates are chosen, the model lacks a value
        rate = super().matched_rate()
        if rate is None or self.varied == TRANSMISSION:
            return rate
        return replace(rate, changes=rate.changes | {"vary": self.varied})

    def default_until(self) -> float | None:
        if self.until is not None or not self.syntax.has_a_cycle:
            return None
        return _plan(self, self.first_network(), None).p.until

    def outbreaks_in_a_run(self) -> float:
        rates = len(self.rates) if self.rates else _DEFAULT_RATE_COUNT
        return rates / 2  # about half of them lie below the threshold

    def batch(self, scenario: Scenario, *, draws_immune: bool = False) -> int:
        runs = super().batch(scenario)
        if self.draws and self.syntax.has_formulas:  # a task holds the tables of all rates at once
            return max(1, runs // len(self.rates or [0]))
        return runs


class _Plan(NamedTuple):
    """Everything that is decided before the first run."""

    #: The parameters, with the rates and all else that was unset filled in.
    p: Threshold
    scenario: Scenario
    rates: Array
    #: The model's own value of the varied rate, if it has one.
    present: float | None
    #: The predicted threshold, or NaN if there is none.
    predicted: float
    #: Why message passing does not apply; empty if it does.
    why_no_theory: str
    choices: Choices


@experiment(
    "network.threshold",
    Threshold,
    tab="Threshold",
    order=14,
    numbers={"predicted_threshold": "predicted threshold", "final_fraction": "final size"},
)
def threshold(p: Threshold, runner: Runner) -> Iterator[Result]:
    """How contagious a disease must be to spread: the final size and the chance of a major outbreak
    against a rate, beside what theory predicts.

    The predicted threshold is where the reproduction number, from the non-backtracking matrix, is
    1. It is exact for a large network without short loops, and too low for others.
    """
    network = p.first_network()
    plan = _plan(p, network, runner.shared_until)
    notes = [
        *plan.choices.notes,
        *network.notes,
        _on_the_prediction(p.varied, plan.why_no_theory, plan.predicted),
        *p.notes_on_the_outcome(),
    ]

    def result(found: Averages, theory: list[Series]) -> Result:
        summary = {"predicted_threshold": plan.predicted} | plan.choices.summary
        reported = _reported(plan.p, plan.present, found)
        charts, answers = _charts(plan, found, theory), (_in_words(plan, found),)
        return Result(charts, summary | reported, notes, answers=answers)

    for found in ensemble(runner, plan.p, _measure, plan.p.batch(plan.scenario), numbered=True):
        yield result(found, [])
    if not (plan.why_no_theory or runner.only_number or p.outcome):
        yield result(found, [_message_passing(plan.scenario, p.varied, plan.rates)])


def _plan(given: Threshold, network: Network, shared_until: float | None) -> _Plan:
    """Predict the threshold, choose the rates, and fill in the parameters that are unset."""
    name = given.varied
    present = _present_value(given, network)
    if present is None:  # the model gives it no value, so one of the rates stands in
        given = given.with_values({name: max(given.rates or [1.0])})
    given, _ = today.with_dates(given, network)
    first = Scenario(settled(given, network)[0], network)
    why_no_theory = first.shortcuts.why_no_percolation(first.model)
    predicted = math.nan if why_no_theory else _predicted(first, name, present or 1.0)
    rates = _rates(given, present, predicted)
    p, choices = given.settle(network, shared_until, also=[{name: rate} for rate in rates])
    scenario = Scenario(p, network)
    changes: dict[str, object] = {"rates": tuple(rates), "vary": name}
    models = [scenario.model_with({name: rate}) for rate in rates]
    shortcuts = scenario.shortcuts
    is_quick = shortcuts.percolation_at_all_rates(rates, models) or shortcuts.sis_in_lanes(
        rates, models
    )
    if is_quick and given.runs is None:
        changes["runs"] = choices.summary["runs"] = p.enough_runs(network, _OUTBREAKS_BY_A_SHORTCUT)
    return _Plan(
        p=p.model_copy(update=changes),
        scenario=scenario,
        rates=rates,
        present=present,
        predicted=predicted,
        why_no_theory=why_no_theory,
        choices=choices,
    )


def _present_value(p: Threshold, network: Network) -> float | None:
    """Return the value that the varied rate has in the model, or None if it has none."""
    name = p.varied
    is_matched = p.match.is_set or (name == TRANSMISSION and p.chooses_transmission)
    if not (is_matched or name in p.typical_values or name in p.syntax.definitions):
        return None
    if name in p.drawn_values:
        return float(f"{p.typical_values[name]:.3g}")
    return Values(p.syntax, settled(p, network)[0].typical_values).of_name(p.syntax.names[name])


def _predicted(scenario: Scenario, name: str, near: float) -> float:
    """Return the non-backtracking threshold of the value `name`, searching around `near`."""
    seeds = scenario.seeds()
    return message_passing.threshold(
        lambda value: scenario.model_with({name: value}),
        near=abs(near),
        arcs=scenario.mean_arcs,
        free=seeds.first + seeds.free,
    )


def _rates(p: Threshold, present: float | None, predicted: float) -> Array:
    """Return the rates to simulate, in rising order, including those in `report`."""
    if p.rates:
        return np.unique([*p.rates, *(p.report or ())])
    landmarks = [rate for rate in (present, predicted) if rate is not None and rate > 0]
    highest = _HIGHEST_RATE_FACTOR * max(landmarks) if landmarks else 1.0
    if p.varied in p.syntax.probabilities:
        highest = min(highest, 1.0)
    even = [
        float(f"{rate:.3g}")
        for rate in highest * np.arange(1, _DEFAULT_RATE_COUNT + 1) / _DEFAULT_RATE_COUNT
    ]
    return np.unique([*even, *(p.report or ()), *([present] if present else [])])


def _measure(p: Threshold, network: Network, numbers: Int64Array) -> Tallies:
    """Tally the outcomes at each rate: by percolation, by SIS in lanes, or one rate at a time."""
    scenario, runs = Scenario(p, network, numbers), len(numbers)
    conditions = scenario.conditions(numbers)
    rates = np.array(p.rates, float)
    models = [scenario.model_with({p.varied: rate}) for rate in rates]
    late = np.zeros((runs, len(rates)))
    top = models[-1]
    if scenario.shortcuts.percolation_at_all_rates(rates, models):
        outcomes = cases = percolation.sizes_by_factor(
            top, scenario.mean_arcs, conditions, runs, rates / rates[-1]
        )
    elif sis := scenario.shortcuts.sis_in_lanes(rates, models):
        transmissions = sis.transmission * rates / rates[-1]
        cases, late = sis_lanes.sis_at_rates(network, transmissions, sis.recovery, conditions, runs)
        outcomes = cases
    else:
        simulator = scenario.simulator(top)
        cases, outcomes = np.empty((2, runs, len(rates)), np.int64)
        for place, model in enumerate(stages(models)):
            log = Log.empty(runs, len(model.compartments), outcome=p.counted_outcome)
            rows = simulator.fill(log, conditions, model).rows
            cases[:, place], outcomes[:, place] = rows["cases"], log.outcomes
            late[:, place] = rows["late_infected"]
    return {
        "final_fraction": Tally.of(outcomes / network.nodes),
        "major_share": Tally.of(cases - conditions.start.cases > p.major * network.nodes),
        "late": Tally.of(late / network.nodes),
    }


def _message_passing(scenario: Scenario, name: str, rates: Array) -> Series:
    """Return the curve of the final size of a major outbreak, as message passing predicts it."""
    some = rates[np.unique(np.linspace(0, len(rates) - 1, _MOST_PREDICTIONS).round().astype(int))]
    seeds = scenario.seeds()
    sizes = np.full(len(some), np.nan)
    for place, rate in enumerate(some):
        model = scenario.model_with({name: rate})
        if not model.why_not_once_only:
            sizes[place] = message_passing.final_fraction(model, scenario.mean_arcs, seeds)
    return Series("theory, if it takes off", some, sizes, "dashed", minor=True)


def _reported(p: Threshold, present: float | None, found: Averages) -> dict[str, float | None]:
    """Return the summary's final sizes: at the rates in `report`, or else at the present one."""
    rates = list(p.rates or ())
    means, errors = found.mean("final_fraction"), found.error("final_fraction")
    summary: dict[str, float | None] = {}
    for rate in p.report or [rate for rate in rates if rate == present]:
        place = rates.index(rate)
        summary |= measured(
            f"final_fraction_at_{to_text(float(rate))}", means[place], errors[place]
        )
    return summary


def _in_words(plan: _Plan, found: Averages) -> str:
    """Say on which side of which value outbreaks take off, and how large they are at present."""
    p, rates, chances = plan.p, plan.rates, found.mean("major_share")
    rises = chances[-1] >= chances[0]  # a larger value may also slow the spread, as recovery does
    mostly_major = rates[chances > 1 / 2]
    if len(mostly_major) in (0, len(rates)):
        kind = "major" if len(mostly_major) else "minor"
        said = f"Most outbreaks are {kind} at every {p.varied} that was tried."
    elif rises:
        said = f"Most outbreaks are major from {p.varied} {number(mostly_major.min())} up."
    else:
        said = f"Most outbreaks are major up to {p.varied} {number(mostly_major.max())}."
    if math.isfinite(plan.predicted):
        said += f" Theory puts the threshold at {plan.predicted:.3g}."
    if plan.present in rates:
        (size,) = found.mean("final_fraction")[rates == plan.present]
        said += f" At {number(plan.present)}, {size:.0%} {p.outcome_in_words} on average."
    return said


def _guides(plan: _Plan) -> list[Series]:
    """Return the vertical lines at the predicted threshold and at the present value."""
    guides = []
    if math.isfinite(plan.predicted):
        guides.append(mark("predicted", plan.predicted))
    if plan.present is not None:
        guides.append(mark(f"now, {plan.present:g}", plan.present))
    return guides


def _charts(plan: _Plan, found: Averages, theory: list[Series]) -> list[Chart]:
    scenario, name, rates = plan.scenario, plan.p.varied, plan.rates
    guides = _guides(plan)
    with_sizes = theory + guides

    def chart(title: str, tally: str, label: str, up: str, others: list[Series]) -> Chart:
        points = Series(label, rates, found.mean(tally), "points", found.error(tally), group=1)
        return Chart(
            f"{title} against {name}", Axis(name, low=0), Axis(up, low=0), [points, *others]
        )

    size = f"Share ever in {plan.p.outcome}" if plan.p.outcome else "Final size"
    counted = f"share who {plan.p.outcome_in_words}"
    charts = [
        chart(size, "final_fraction", "mean of all runs", counted, with_sizes),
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
        return f"Theory predicts no threshold: no value of {name} gives a reproduction number of 1."
    return "On a small network or one with short loops, the onset is gradual and spreading harder."
