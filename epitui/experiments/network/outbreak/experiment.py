"""The `network.outbreak` experiment: many runs of a model, with their sizes and time courses."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from epitui.arrays import Array, Int64Array
from epitui.dynamics.general.log import Log
from epitui.errors import InputError
from epitui.experiments import take_off
from epitui.experiments.network import forecast, groups
from epitui.experiments.network.forecast import Forecast
from epitui.experiments.network.outbreak import averted
from epitui.experiments.network.outbreak.charts import on_the_equations, outbreak_charts
from epitui.experiments.network.outbreak.course import courses_of
from epitui.experiments.network.outbreak.predictions import on_the_two_rs, predictions
from epitui.fitting import today
from epitui.models.model import Model
from epitui.networks.network import Network
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Int
from epitui.results import Result, Table, WarningNote, measured
from epitui.running.progress import stages
from epitui.running.runner import Runner
from epitui.scenario.runs import ManyRuns
from epitui.scenario.scenario import Scenario
from epitui.statistics.tally import Averages, Kept, Tallies, Tally
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble

#: The median and quartile curves come from at most this many runs.
_MOST_CURVES = 400
#: The table of runs has at most this many rows.
_MOST_ROWS = 100_000
#: From this many nodes on, the first curves come without the table of cases, which repeats a run.
_MANY_NODES = 20_000
#: The summary numbers that mean nothing for an outbreak that is under way.
_OF_NEW_OUTBREAKS = ("major_", "reproduction_number", "generation_interval", "message_passing")


class Outbreak(ManyRuns, today.GoesOn):
    compare_measures: bool = param(
        False,
        "Compare",
        help="Whether to repeat the runs without measures and with each alone, to see what they"
        " avert. In the app, a switches it.",
        when=lambda p: p.has_measures,
        physics=False,
        section=sections.MEASURES,
    )
    run: Int | None = param(
        None,
        "Listed run",
        least=1,
        step=1,
        physics=False,
        help="The run whose line list is in the table of cases. Unset, the first major outbreak.",
        section=sections.OUTPUT,
    )

    @classmethod
    def needed_for(cls, number: str) -> dict[str, Any]:
        return {"compare_measures": True} if "_averted" in number else {}

    @property
    def main_number(self) -> str | None:
        return "more_cases" if self.goes_on_from_today else None

    @property
    def compared_measures(self) -> list[str]:
        """The measures whose effect is asked for: with `compare_measures`, all that are on."""
        return self.measures_switched_on if self.compare_measures else []

    @property
    def counts_outcomes(self) -> bool:
        return self.has_measures and self.compare_measures

    def table_names(self) -> tuple[str, ...]:
        names = ("forecast", "runs", "cases") if self.goes_on_from_today else ("runs", "cases")
        return ("measures", *names) if self.compared_measures else names

    def outbreaks_in_a_run(self) -> float:
        return len(averted.variants(self.compared_measures))


@experiment(
    "network.outbreak",
    Outbreak,
    tab="Outbreak",
    order=12,
    numbers={
        "final_fraction": "final size",
        **forecast.NUMBERS,
        "major_share": "major outbreaks",
        "major_cases": "cases in one",
        "duration": "duration",
        "message_passing": "message passing",
        "reproduction_number": "R of a first case",
        "r0": "R₀, of a typical case",
        "generation_interval": "generation interval",
        "peak": "peak",
        "ever": "ever",
        "end": "at the end",
        "started": "started",
        "in_force": "time in force",
        "cases_averted": "cases averted",
        "outcomes_averted": "outcomes averted",
    },
    headline=(
        *("cases_averted", "outcomes_averted", "more_cases", "chance_over", "hidden_cases"),
        *("major_share", "major_cases", "final_fraction"),
    ),
    caption="Major: over the setting “Major above”. Final size: mean attack rate, all runs.",
    columns={
        "cases": "The first cases, and all who entered an infected compartment.",
        "final_fraction": "The attack rate: the cases, as a share of the nodes.",
        "peak": "The most who were infected at one time.",
        "major": "1 if the outbreak took off, by the setting “Major above”; otherwise 0.",
        "time": "When the case was infected.",
        "more_cases": "The entries into the counted compartment after today.",
        "layer": "The layer of the link along which the case was infected.",
        "generation": "0 for a first or imported case, 1 for those whom it infects, and so on.",
    }
    | averted.COLUMNS,
)
def outbreak(p: Outbreak, runner: Runner) -> Iterator[Result]:
    """Your disease on your contacts: its course, how large it gets, and whom it reaches.

    A case is a first case, or a node that has entered an infected compartment. Numbers are means
    over all runs, even those that die out early, and sizes are shares of the nodes. Only “cases in
    one” differs: it is the mean number of cases in a major outbreak.

    With your cases so far (D), runs go on from today, and “more cases” are those still to come.
    """
    network = p.first_network()
    p, observed = today.with_dates(p, network)
    p, choices = p.settle(network, runner.shared_until)
    if p.run and p.run > p.all_runs:
        raise InputError(f"run is {p.run:,}, but there are only {p.all_runs:,} runs")
    theory, on_theory = predictions(Scenario(p, network), runner.only_number)
    step = 0.0
    if observed:
        p, observed = today.with_a_past(p, network, observed, runner)
        step, on_theory = forecast.step_of(observed.counts), []
    scenario = Scenario(p, network)
    notes = [*choices.notes, *network.notes, *on_theory, *on_the_equations(scenario)]
    if p.compare_measures and p.has_measures and not p.compared_measures:
        notes.append(WarningNote("All measures are switched off, so there are none to compare."))
    if p.all_runs > _MOST_ROWS:
        notes.append(
            f"The table of runs and the chart of sizes have the first {_MOST_ROWS:,} runs."
        )
    batch = p.batch(scenario)
    cases_of = lru_cache(1)(partial(_cases_of, p))
    cases_can_wait = network.nodes >= _MANY_NODES
    measure = partial(_measure, groups.shown_groups(network), step)
    for found in ensemble(runner, p, measure, batch, numbered=True):
        summary = _summary(scenario, found) | theory | choices.summary
        rest = Forecast(p, p.past, observed, found) if p.past and observed else None
        if rest:
            summary = rest.summary() | {
                key: own for key, own in summary.items() if not key.startswith(_OF_NEW_OUTBREAKS)
            }
        comparison = averted.Averted(scenario, p.outcome, found) if p.compared_measures else None
        summary |= comparison.summary() if comparison else {}
        if runner.only_number:
            yield Result([], summary, notes)
            continue
        runs = _runs(found)
        listed = _listed_run(p, runs)
        on_cases = f"The table of cases lists who infected whom in run {listed:,}, each case once."
        charts = outbreak_charts(scenario, found, p.major, theory["message_passing"])
        tables = {"runs": runs}
        if rest:
            first, further = rest.answer(), rest.notes()
            charts, tables = [rest.chart(), *charts], {"forecast": rest.table()} | tables
        else:
            least_cases = math.floor(p.major * network.nodes) + 1
            first = take_off.TakeOff.of(found).in_words(network.nodes, "major", least_cases)
            further = on_the_two_rs(scenario, summary)
        answers = (first, *averted.in_force_in_words(scenario, found))
        all_notes = [*answers, *further, *notes, on_cases]
        if comparison:
            charts = comparison.charts() + charts
            tables = {"measures": comparison.table()} | tables
            answers = (*comparison.answers(), first) if rest else comparison.answers()
        result = Result(charts, summary, all_notes, tables=tables, answers=answers)
        if cases_can_wait:
            cases_can_wait = False
            yield result
            if found["final_fraction"].runs < p.all_runs:
                continue
        yield replace(result, tables=tables | {"cases": cases_of(listed)})


def _measure(
    shown: tuple[str, ...], step: float, p: Outbreak, network: Network, numbers: Int64Array
) -> Tallies:
    """Simulate one task's runs, and tally their sizes, time courses and generations."""
    scenario, runs = Scenario(p, network, numbers), len(numbers)
    simulator = scenario.simulator()
    conditions = scenario.conditions(numbers)
    nodes = network.nodes
    snapshots = forecast.snapshots_for(p, step, runs) if p.past else None

    def simulate(model: Model) -> Log:
        log = Log.empty(
            runs,
            len(model.compartments),
            curves=int((numbers < _MOST_CURVES).sum()),
            group_of=groups.shown_group_of(network, shown),
            layers=len(network.layers.names) if network.layers else 0,
            major=p.major * nodes,
            measures=len(model.measures),
        )
        simulator.fill(log, conditions, model, snapshots)
        # Only now, so that the groups still count cases.
        return log._replace(counting=log.counting._replace(outcome=p.counted_outcome))

    logs = [
        simulate(scenario.model.with_only(names) if p.compared_measures else scenario.model)
        for names in stages(list(averted.variants(p.compared_measures).values()))
    ]
    log = logs[-1]
    rows = log.rows
    table = {
        "run": numbers + 1,
        "cases": rows["cases"],
        "final_fraction": rows["cases"] / nodes,
        "peak": rows["peak_infected"],
        "duration": rows["duration"],
        "major": log.is_major.astype(np.int64),
    }
    compared = averted.tallies(scenario, logs, _MOST_CURVES) if p.compared_measures else {}
    if snapshots:
        compared |= forecast.tallies(p, log, snapshots, numbers)
        table["more_cases"] = snapshots.entries[:, -1]
    return compared | {
        "final_fraction": Tally.of(table["final_fraction"]),
        "duration": Tally.of(rows["duration"]),
        **take_off.tallies(rows["cases"], log.is_major),
        "reproduction_number": Tally.of(
            rows["by_first_cases"] / np.maximum(rows["first_cases"], 1)
        ),
        "end": Tally.of(log.by_compartment["end"] / nodes),
        "ever": Tally.of(log.by_compartment["ever"] / nodes),
        "peak": Tally.of(log.by_compartment["peak"] / nodes),
        "generations": Tally.of(log.generations),
        "transmissions": Tally.of(rows["transmissions"]),
        "interval_sum": Tally.of(rows["intervals"]),
        "intervals": Tally(runs, log.intervals, np.nan, batched=False),
        **groups.tallies(log, shown),
        "by_layer": Tally.of(log.by_layer),
        "started": Tally.of(log.by_measure["spells"] > 0),
        "in_force": Tally.of(log.by_measure["time_in_force"]),
        "courses": Kept(courses_of(log, nodes), _MOST_CURVES),
        "rows": Kept([table] if numbers[0] < _MOST_ROWS else []),
    }


def _listed_run(p: Outbreak, runs: Table) -> int:
    """Return the run to list, from 1: the one asked for, the first major one, or the largest."""
    if p.run:
        return p.run
    is_major = runs["major"] > 0
    return int(runs["run"][is_major.argmax() if is_major.any() else runs["cases"].argmax()])


def _cases_of(p: Outbreak, run: int) -> Table:
    """Return the line list of a run, by repeating it."""
    network, numbers = p.network.network(p.seed, (run - 1) % p.realizations), np.array([run - 1])
    scenario = Scenario(p, network, numbers)
    cases = scenario.simulator().cases_of(scenario.conditions(numbers))
    table: Table = {
        "case": network.labels_of(cases["node"]),
        "infector": network.labels_of(cases["infector"]),
        "time": cases["time"],
        "generation": cases["generation"].astype(np.int64),
    }
    if network.layers:
        names = [*network.layers.names, None]  # NO_LAYER is −1, so it indexes the None
        table["layer"] = [names[layer] for layer in cases["layer"].tolist()]
    if network.groups:
        table["group"] = network.groups.names_of(cases["node"])
    return table


def _summary(scenario: Scenario, found: Averages) -> dict[str, float | None]:
    major = take_off.TakeOff.of(found)
    summary = measured(
        "final_fraction", found.mean("final_fraction"), found.error("final_fraction")
    )
    summary |= measured("major_share", *major.chance) | measured("major_cases", *major.major_cases)
    for name in ("duration", "reproduction_number"):
        summary |= measured(name, found.mean(name), found.error(name))
    interval = found.estimate(
        lambda means: means["interval_sum"] / (means["transmissions"] or np.nan),
        "interval_sum",
        "transmissions",
    )
    summary |= measured("generation_interval", *interval)
    model = scenario.model
    for kind in ("peak", "ever", "end"):
        errors: Array = found.error(kind)
        for place, name in enumerate(model.compartments):
            is_surely_empty = kind == "end" and scenario.p.until is None and model.exits(place)
            error = 0 if is_surely_empty else errors[place]
            summary |= measured(f"{kind}_{name}", found.mean(kind)[place], error)
    for kind in ("started", "in_force"):
        errors = found.error(kind)
        for place, measure in enumerate(model.measures):
            is_sure = not measure.is_switched_on or (kind == "started" and measure.is_on_the_clock)
            error = 0 if is_sure else errors[place]
            summary |= measured(f"{kind}_{measure.name}", found.mean(kind)[place], error)
    return summary


def _runs(found: Averages) -> Table:
    """Return the table of runs, joined from the tasks' parts."""
    parts = found.kept("rows")
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    order = np.argsort(columns["run"])[:_MOST_ROWS]
    return {name: own[order] for name, own in columns.items()}
