"""The `network.control` experiment: immunization strategies, compared at rising coverage."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from epitui.arrays import Array, Int64Array, IntArray
from epitui.dynamics.general.log import Log
from epitui.dynamics.immunity import Strategy
from epitui.errors import InputError, unknown
from epitui.experiments.network.control import doses, verdicts
from epitui.experiments.network.control.charts import control_charts
from epitui.experiments.network.control.parameters import Control
from epitui.experiments.network.control.strategies import (
    STRATEGIES,
    on_unranked_nodes,
    orders,
    risks_of_infection,
)
from epitui.experiments.network.forecast import people
from epitui.fitting import today
from epitui.networks import attributes
from epitui.networks.network import Network
from epitui.parameters.values import to_text
from epitui.results import AnswerNote, Result, Table, WarningNote, measured
from epitui.running.progress import aside, stages
from epitui.running.runner import Runner
from epitui.scenario import subsets
from epitui.scenario.checks import on_a_fixed_start
from epitui.scenario.scenario import Scenario
from epitui.statistics.tally import Averages, Tallies, Tally
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble
from epitui.tables.column import Column
from epitui.text.display import counted

_BEST_FIRST = ("risk", "collective", "hubs", "groups", "acquaintance", "random", "ranked")
#: The tally of the final size with hubs immunized, minus that with collective influence.
_ADVANTAGE = "collective over hubs"


@experiment(
    "network.control",
    Control,
    tab="Control",
    order=18,
    numbers={f"{name}_needed": f"{name} needs" for name in _BEST_FIRST}
    | {name: name for name in STRATEGIES}
    | {"infections_to_come": "infections to come"},
    headline=("infections_to_come", *(f"{name}_needed" for name in _BEST_FIRST)),
    caption="Each is the share to immunize, by that strategy, for major outbreaks to be rare.",
    columns={
        "order": "The node's priority: immunize 1 first.",
        "degree": "The number of other nodes that this one has contact with.",
    }
    | doses.COLUMNS,
)
def control(p: Control, runner: Runner) -> Iterator[Result]:
    """What helps: the final size against the share immunized, for each strategy. The table (t)
    lists whom to immunize.

    Acquaintance immunizes random contacts of random nodes. Groups takes whole groups, and hubs
    single nodes, those with the most contact first. Collective influence repeatedly takes the node
    on the most chains of infection. Ranked goes down an attribute, such as age. All are
    tested with the same random numbers.

    With your cases so far (D), doses are given today, and do nothing for those already infected.
    Risk then takes first the people who are most likely to be infected from now on.
    """
    network = p.first_network()
    p, observed = today.with_dates(p, network)
    p, choices = p.settle(network, runner.shared_until)
    risks, on_the_data = None, []
    if observed:
        p, observed = today.with_a_past(p, network, observed, runner)
        on_the_data = [*observed.counts.notes, *(p.past.notes if p.past else ())]
    scenario = Scenario(p, network)
    if observed and observed.cases:
        with aside():
            more = p.model_copy(update={"runs": p.enough_runs(network, 1)})
            *_, found = ensemble(
                runner, more, risks_of_infection, more.batch(scenario), numbered=True
            )
        risks = found["risks"].mean
    elif p.strategy == "risk":
        raise InputError("strategy=risk needs named cases in data.file")
    strategies = p.strategies(scenario, risks)
    _listed_attributes(p, scenario)  # an unknown one is refused before the runs
    if p.strategy == "groups" and not network.groups:
        raise InputError("strategy=groups needs network.groups")
    if p.strategy == "ranked" and not p.rank_by:
        raise InputError("strategy=ranked needs rank_by")
    if p.strategy not in strategies and risks is None:
        p = p.model_copy(update={"strategy": "hubs"})
    on_top = verdicts.on_top_of(p.measures_switched_on)
    steady_notes = [
        *verdicts.order_of_groups(scenario),
        *on_a_fixed_start(scenario),
        *on_unranked_nodes(network, p.rank_by),
        *_on_the_eligible(p, scenario),
        *p.notes_on_the_outcome(),
        *on_the_data,
        *network.notes,
    ]
    measure, batch = partial(_measure, risks), p.batch(scenario, draws_immune=True)
    for found in ensemble(runner, p, measure, batch, numbered=True):
        needed = {name: _needed(p, found.mean(f"{name} major")) for name in strategies}
        summary = {f"{name}_needed": share for name, share in needed.items()} | _reported(
            p, list(strategies), found
        )
        by = _winner(p, list(strategies), found) if risks is not None else p.strategy
        count = _listed_count(p, scenario, needed[by])
        if observed and observed.cases is None:  # counts do not tell who is ill
            count = 0
        tables = {"immunize": _immunization_list(p, scenario, strategies[by], count)}
        on_shares = verdicts.shares_needed(needed, p.rare, p.all_shares[-1], scenario, on_top)
        answers: tuple[str, ...] = (on_shares, verdicts.GLOSSARY)
        if p.doses is not None:
            given = min(p.doses, len(scenario.eligible))
            at_doses = doses.Doses(given, list(strategies), p.outcome, p.rank_by, found)
            summary |= at_doses.summary()
            tables["doses"] = at_doses.table()
            answers = (f"{at_doses.verdict(on_top)} The table lists whom.", verdicts.GLOSSARY)
        elif p.outcome:
            answers = (on_shares, f"Set doses to learn which keeps the most out of {p.outcome}.")
        if observed:
            summary |= measured("infections_to_come", found.mean("to come"), found.error("to come"))
            said = (
                at_doses.from_today()
                if p.doses is not None
                else _at_the_most(p, scenario, list(strategies), found)
            )
            to_come = f"{people(found.mean('to come'))} infections are still to come{on_top}"
            answers = (f"From {observed.today_in_words}, {to_come}. {said}",)
        notes = [
            *choices.notes,
            verdicts.GLOSSARY if observed else on_shares,
            _on_collective(p, network, found),
            f"The table lists the first {len(tables['immunize']['node']):,} by {by}"
            + ("." if observed else "; immune_nodes takes its file."),
            *_on_missing_first_cases(p, found),
            *steady_notes,
        ]
        charts = control_charts(p, list(strategies), found, scenario)
        yield Result(charts, summary | choices.summary, notes, tables=tables, answers=answers)


def _measure(risks: Array | None, p: Control, network: Network, numbers: Int64Array) -> Tallies:
    """Tally the final sizes for each strategy and share, with common random numbers."""
    strategies = p.strategies(Scenario(p, network), risks)  # not by this task's draws
    scenario, runs = Scenario(p, network, numbers), len(numbers)
    simulator = scenario.simulator()
    conditions = scenario.conditions(numbers)
    already = np.broadcast_to(conditions.immune, (runs, conditions.immune.shape[1]))

    def simulate(immunized: IntArray) -> Log:
        compartments, major = len(scenario.model.compartments), p.major * network.nodes
        log = Log.empty(runs, compartments, major=major, outcome=p.counted_outcome)
        immune = np.concatenate([already, immunized], axis=1)
        return simulator.fill(log, conditions._replace(immune=immune))

    def outcomes_in(log: Log) -> Int64Array:
        return log.outcomes if p.outcome else scenario.cases_in(log)

    counts = [scenario.doses_for(share) for share in p.all_shares]
    tallies: Tallies = {}
    sizes, with_doses = {}, []
    lacks_first_cases = np.zeros(len(counts))
    for name, strategy in stages(list(strategies.items())):
        own = orders(scenario, strategy, numbers)
        logs = [simulate(own[:, :count]) for count in stages(counts)]
        sizes[name] = np.column_stack([log.outcomes for log in logs]) / network.nodes
        cases = np.column_stack([scenario.cases_in(log) for log in logs])
        tallies[name] = Tally.of(sizes[name])
        tallies[f"{name} cases"] = Tally.of(cases if p.past else cases / network.nodes)
        tallies[f"{name} major"] = Tally.of(np.column_stack([log.is_major for log in logs]))
        lacks_first_cases += [
            (log.rows["first_cases"] < scenario.first_count).any() for log in logs
        ]
        if p.doses is not None:
            with_doses.append(simulate(own[:, : p.doses]))
    if with_doses or p.past:
        without = simulate(already[:, :0])
        to_come = scenario.cases_in(without)
        tallies["to come"] = Tally.of(to_come)
    if with_doses:
        tallies |= doses.tallies(
            np.column_stack([to_come - scenario.cases_in(log) for log in with_doses]),
            np.column_stack([outcomes_in(without) - outcomes_in(log) for log in with_doses]),
        )
    difference = sizes["hubs"] - sizes.get("collective", sizes["hubs"])
    return tallies | {
        _ADVANTAGE: Tally.of(difference, is_signed=True),
        "lacks first cases": Tally(runs, lacks_first_cases, np.nan, batched=False),
    }


def _winner(p: Control, names: list[str], found: Averages) -> str:
    """Return the strategy to list today's doses by: the user's choice, or else the best."""
    if p.strategy != Control.model_fields["strategy"].default:
        return p.strategy
    if p.doses is not None:
        return names[found.mean("outcomes averted").argmax()]
    return min(names, key=lambda name: found.mean(name if p.outcome else f"{name} cases").sum())


def _at_the_most(p: Control, scenario: Scenario, names: list[str], found: Averages) -> str:
    """Say what the highest share of doses still averts, by the best strategy."""
    doses = min(scenario.doses_for(p.all_shares[-1]), len(scenario.eligible))
    left = min(found.mean(f"{name} cases")[-1] for name in names)
    if left > found.mean("to come"):
        return f"{counted(doses, 'dose')} today would avert none."
    averted = people(found.mean("to come") - left)
    return (
        f"{counted(doses, 'dose')} today would avert up to {averted}; set Doses to compare fewer."
    )


def _reported(p: Control, names: list[str], found: Averages) -> dict[str, float | None]:
    """Return each strategy's final size at the shares in `report`."""
    summary: dict[str, float | None] = {}
    for name in names:
        for share in p.report or ():
            (place,) = np.flatnonzero(p.all_shares == share)
            key = f"{name}_at_{to_text(share)}"
            summary |= measured(key, found.mean(name)[place], found.error(name)[place])
    return summary


def _on_collective(p: Control, network: Network, found: Averages) -> str:
    if not network.has_pairs:
        return "Acquaintance and collective need a list of pairs, so they are left out."
    return verdicts.against_hubs(p.all_shares, found.mean(_ADVANTAGE), found.margin(_ADVANTAGE))


def _on_the_eligible(p: Control, scenario: Scenario) -> list[str]:
    """Return a warning if more doses are to be given than there are nodes to take them."""
    eligible = len(scenario.eligible)
    if (p.doses or 0) <= eligible:
        return []
    who = counted(eligible, "node")
    return [WarningNote(f"Only {who} can be given a dose, so more doses change nothing.")]


def _on_missing_first_cases(p: Control, found: Averages) -> list[str]:
    lacking = p.all_shares[found["lacks first cases"].total > 0]
    if not (p.initial_among and len(lacking)):
        return []
    said = f"From {lacking[0]:.0%} on, some runs lack first cases: all of initial_among are immune."
    return [AnswerNote(said)]


def _needed(p: Control, major: Array) -> float | None:
    """Return the least share from which on major outbreaks are rare, or None if there is none.

    `major` is the probability of a major outbreak at each of `p.all_shares`.
    """
    following = np.flatnonzero(major > p.rare).max(initial=-1) + 1
    return p.all_shares[following] if following < len(major) else None


def _listed_count(p: Control, scenario: Scenario, needed: float | None) -> int:
    """Return how many to list: the share asked for, the doses, the share needed, or the highest."""
    if p.list_share is not None:
        return scenario.doses_for(p.list_share)
    if p.doses is not None:
        return p.doses
    return scenario.doses_for(p.all_shares[-1] if needed is None else needed)


def _immunization_list(p: Control, scenario: Scenario, strategy: Strategy, count: int) -> Table:
    """Return the table of the nodes that the strategy immunizes first."""
    network = scenario.network
    (order,) = orders(scenario, strategy, np.arange(1))
    chosen = order[:count]
    table: Table = {"node": network.labels_of(chosen), "order": np.arange(1, len(chosen) + 1)}
    if network.groups:
        table["group"] = network.groups.names_of(chosen)
    table["degree"] = network.degrees_or_nan[chosen]
    for name, column in _listed_attributes(p, scenario).items():
        while name in table:
            name = f"own_{name}"
        table[name] = column.at(chosen).as_cells()
    return table


def _listed_attributes(p: Control, scenario: Scenario) -> dict[str, Column]:
    """Return the attributes that the run uses, and those asked for. The others may be private."""
    known = scenario.network.attributes
    if p.list_attributes == ("all",):
        return dict(known)
    for name in p.list_attributes or ():
        if attributes.find(known, name) is None:
            raise unknown("attribute in list_attributes", name, known)
    used = [own for rule in p.syntax.rules for own in p.syntax.attributes_in(rule)]
    for subset in (p.immune_among, p.initial_among, p.rank_by):
        used += subsets.names_in(subset or "")
    names = [name.rpartition(".")[2] for name in used if not name.startswith("link.")]
    names += (
        scenario.network.layers.names if p.network.has_places and scenario.network.layers else ()
    )
    wanted = [attributes.find(known, name) for name in (*names, *(p.list_attributes or ()))]
    return {name: column for name, column in known.items() if column in wanted}
