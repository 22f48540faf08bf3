"""The `network.risk` experiment: each node's probability of infection, and its influence."""

import math
from collections.abc import Iterator

import numpy as np

from epitui.arrays import Int64Array, IntArray
from epitui.dynamics.general import percolation
from epitui.dynamics.general.log import Log
from epitui.dynamics.general.model_arrays import ModelArrays
from epitui.dynamics.general.out_components import out_component_sizes
from epitui.errors import InputError
from epitui.experiments.network import groups
from epitui.experiments.network.risk.next_cases import WEEK, NextCases
from epitui.experiments.network.risk.tables import COLUMNS, NodeRisks
from epitui.fitting import today
from epitui.fitting.observed import Observed
from epitui.networks.network import Network
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Int, Labels
from epitui.randomness import key_of, scramble
from epitui.results import Result, measured
from epitui.running.progress import aside, stages
from epitui.running.runner import Runner
from epitui.scenario.assumptions import Choices
from epitui.scenario.checks import on_a_fixed_start
from epitui.scenario.runs import ManyRuns
from epitui.scenario.scenario import Scenario
from epitui.statistics.tally import Tallies, Tally
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble

#: Where percolation does not apply, influence is simulated in this many times the runs of risk.
_MORE_RUNS_FOR_INFLUENCE = 6
#: Those runs are shared among as many nodes as can each get this many.
_LEAST_RUNS_FOR_A_NODE = 40
#: A task's tables of immune nodes have at most this many cells at a time.
_MOST_CELLS = 2_000_000


class Risk(ManyRuns, today.GoesOn):
    networks: Int = param(
        1,
        "Networks",
        help="Always 1, since a node's risk belongs to one network.",
        least=1,
        physics=False,
        when=lambda _: False,
    )
    report: Labels | None = param(
        None,
        "Report on",
        help="Nodes, by label, whose risk and influence are added to the summary.",
        section=sections.OUTPUT,
    )

    @property
    def realizations(self) -> int:
        return 1

    @property
    def independent_runs(self) -> bool:
        return not self.goes_on_from_today

    def why_no_error(self) -> str:
        return "too few runs bear on it for an honest one. Raise the runs."

    def table_names(self) -> tuple[str, ...]:
        return ("nodes", "groups") if self.network.has_people else ("nodes",)

    def outbreaks_in_a_run(self) -> float:
        return 1 if self.goes_on_from_today else 4 + len(self.report or ())


@experiment(
    "network.risk",
    Risk,
    tab="Risk",
    order=16,
    numbers={
        "mean_risk": "mean risk",
        "highest_risk": "highest",
        "risk": "risk",
        "influence": "influence",
    },
    headline=("mean_risk", "highest_risk"),
    caption="A node's risk is its chance to become a case, or to have the outcome.",
    columns=COLUMNS,
)
def risk(p: Risk, runner: Runner) -> Iterator[Result]:
    """Who is at risk: each node's chance to become a case, how soon, and its influence, which is
    the final size when it is the only first case. The table (t) has them all.

    A sentinel is a node that is often among the first tenth infected in a major outbreak. With
    your cases so far (D), the risk is that of falling ill from today on.
    """
    network = p.first_network()
    p, observed = today.with_dates(p, network)
    p, choices = p.settle(network, runner.shared_until)
    if observed:
        yield from _from_today(*today.with_a_past(p, network, observed, runner), choices, runner)
        return
    scenario = Scenario(p, network)
    reported = network.find(p.report or ())
    sampled = (
        None
        if scenario.shortcuts.percolation_from_all_nodes(scenario.model)
        else _sampled(p, scenario)
    )
    notes = [*choices.notes, *on_a_fixed_start(scenario), *p.notes_on_the_outcome(), *network.notes]
    if sampled is not None and len(sampled) + len(scenario.named_immune) < network.nodes:
        notes.append(
            f"Influence is measured for the {len(sampled):,} nodes with the most contact, and for"
            " those in `report`; raise the runs to cover more nodes."
        )
    if p.network.random:
        notes.append("These are the nodes of one generated network; another seed gives another.")
    for found in ensemble(runner, p, _measure, p.batch(scenario), numbered=True):
        nodes = NodeRisks.of(scenario, p.outcome, found, sampled, reported)
        summary = measured("mean_risk", found.mean("mean_risk"), found.error("mean_risk"))
        summary["highest_risk"] = nodes.risk.max()
        for label in p.report or ():
            (node,) = network.find([label])
            summary |= measured(f"risk_of_{label}", nodes.risk[node], nodes.risk_error[node])
            summary |= measured(
                f"influence_of_{label}", nodes.influence[node], nodes.influence_error[node]
            )
        if runner.only_number:
            yield Result([], summary | choices.summary, notes)
        else:
            charts, tables = nodes.charts(found), {"nodes": nodes.table()}
            if network.groups:
                tables["groups"] = nodes.groups(found)
            answers = nodes.answers(found)
            yield Result(charts, summary | choices.summary, notes, tables=tables, answers=answers)


def _from_today(p: Risk, observed: Observed, choices: Choices, runner: Runner) -> Iterator[Result]:
    """Yield who is next: persons if the cases are named, and else only groups."""
    p = p.model_copy(update={"outcome": p.outcome or p.counted_compartment})
    network = p.first_network()
    scenario = Scenario(p, network)
    if p.report and observed.cases is None:
        raise InputError("report needs named cases: counts do not tell who is ill")
    reported = {label: network.find([label])[0] for label in p.report or ()}
    on_the_past = p.past.notes if p.past else []
    notes = [*choices.notes, *observed.counts.notes, *on_the_past, *network.notes]
    soon = None
    if p.until is None and observed.cases and not runner.only_number:
        in_a_week = p.model_copy(update={"until": WEEK})
        with aside():
            *_, found = ensemble(runner, in_a_week, _risks, p.batch(scenario), numbered=True)
        soon = NextCases(in_a_week, network, observed, found)
    for found in ensemble(runner, p, _risks, p.batch(scenario), numbered=True):
        summary = measured("mean_risk", found.mean("mean_risk"), found.error("mean_risk"))
        next_cases = NextCases(p, network, observed, found, soon)
        if observed.cases:
            summary["highest_risk"] = found["risk"].mean.max()
        for label, node in reported.items():
            summary |= measured(
                f"risk_of_{label}", found.mean("risk")[node], found.error("risk")[node]
            )
        charts, tables, answers = next_cases.charts(), next_cases.tables(), next_cases.answers()
        yield Result(charts, summary | choices.summary, notes, tables=tables, answers=answers)


def _sampled(p: Risk, scenario: Scenario) -> IntArray:
    """Return the nodes whose influence is simulated: the non-immune of highest strength."""
    by_contact = np.argsort(-scenario.strengths, kind="stable").astype(np.int32)
    free = by_contact[~np.isin(by_contact, scenario.named_immune)]
    return free[: p.all_runs * _MORE_RUNS_FOR_INFLUENCE // _LEAST_RUNS_FOR_A_NODE]


def _measure(p: Risk, network: Network, numbers: Int64Array) -> Tallies:
    """Tally one task's risks, and then its influences, by percolation where that applies."""
    scenario = Scenario(p, network, numbers)
    tallies: Tallies = {}
    for part in stages(["risk", "influence"], weights=[1, 2]):
        if part == "risk":
            tallies |= _risks(p, network, numbers)
        elif scenario.shortcuts.percolation_from_all_nodes(scenario.model):
            tallies["influence"] = _influence_of_all(scenario, numbers)
        else:
            sampled = _sampled(p, scenario)
            reported = np.setdiff1d(network.find(p.report or ()), scenario.named_immune)
            each = math.ceil(len(numbers) * _MORE_RUNS_FOR_INFLUENCE / max(len(sampled), 1))
            tallies["influence"] = _influence_of(p, sampled, each, scenario, numbers[0])
            tallies["reported"] = _influence_of(p, reported, len(numbers), scenario, numbers[0])
    return tallies


def _risks(p: Risk, network: Network, numbers: Int64Array) -> Tallies:
    """Simulate outbreaks, and tally how often, when and how early each node is infected."""
    scenario = Scenario(p, network, numbers)
    nodes, shown = network.nodes, groups.shown_groups(network)
    runs = len(numbers)
    log = Log.empty(
        runs,
        len(scenario.model.compartments),
        group_of=groups.shown_group_of(scenario.network, shown),
        nodes=nodes,
        major=p.major * nodes,
        outcome=p.counted_outcome,
        only_new=p.past is not None,
    )
    sums = scenario.simulator(by_events=True).fill(log, scenario.conditions(numbers)).by_node
    return {
        "mean_risk": Tally.of(log.rows["outcomes"] / nodes),
        **groups.tallies(log, shown),
        "risk": Tally.of_events(runs, sums["outcomes"], batched=p.strands > 1),
        "early": Tally.of_events(int(log.is_major.sum()), sums["early"], batched=False),
        "infected": Tally.of_events(runs, sums["infected"], batched=False),
        "times": Tally(runs, sums["times"], sums["squared_times"], batched=False),
    }


def _influence_of_all(scenario: Scenario, numbers: Int64Array) -> Tally:
    """Tally every node's influence as the size of its out-component, by percolation.

    Each run draws the arcs that would transmit, which serves for all first cases at once.
    """
    nodes = scenario.network.nodes
    model_arrays = ModelArrays.of(scenario.model)
    is_immune = np.isin(np.arange(nodes), scenario.named_immune)
    key = key_of(scenario.p.seed, "influence")
    total, squares = np.zeros(nodes), np.zeros(nodes)
    for number in stages(numbers.tolist()):
        drawn = percolation.transmitting_arcs(
            model_arrays,
            scenario.mean_arcs,
            is_immune,
            np.uint64(scramble(key ^ np.uint64(number))),
        )
        shares = out_component_sizes(drawn) / nodes
        total += shares
        squares += shares * shares
    return Tally(len(numbers), total, squares, batched=False)


def _influence_of(p: Risk, first: IntArray, each: int, scenario: Scenario, task: int) -> Tally:
    """Tally the final sizes of `each` simulated outbreaks from each node of `first` alone."""
    nodes = scenario.network.nodes
    simulator = scenario.simulator()
    sizes = np.empty((each, len(first)))
    at_once = max(1, _MOST_CELLS // (each * nodes)) if scenario.p.immune > 0 else max(len(first), 1)
    for start in range(0, len(first), at_once):
        some = first[start : start + at_once]
        runs = each * len(some)
        log = Log.empty(runs, len(scenario.model.compartments), outcome=p.counted_outcome)
        # These numbers are the task's own, far above those of the listed runs.
        numbers = ((task + 1) << 32) + start * each + np.arange(runs)
        simulator.fill(log, scenario.conditions(numbers, some))
        sizes[:, start : start + at_once] = log.outcomes.reshape(each, -1) / nodes
    return Tally.of(sizes, batched=False)
