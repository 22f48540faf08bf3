"""The `network.control` experiment: immunization strategies, compared at rising coverage."""

import weakref
from collections.abc import Iterator
from typing import Literal

import numpy as np

from epitui.arrays import Array, IntArray
from epitui.dynamics import immunity
from epitui.dynamics.general.state import Log
from epitui.dynamics.immunity import Strategy
from epitui.errors import InputError
from epitui.experiments.network.control import verdicts
from epitui.networks.network import Network
from epitui.parameters import sections
from epitui.parameters.definitions import param
from epitui.parameters.values import Float, Floats, to_text
from epitui.randomness import Stream, generator, stream
from epitui.results import Axis, Chart, Result, Series, Table, mark, measured
from epitui.running.progress import stages
from epitui.running.runner import Runner
from epitui.scenario.assumptions import on_a_fixed_start
from epitui.scenario.runs import ManyRuns
from epitui.scenario.scenario import Scenario
from epitui.statistics.tally import Averages, Tallies, Tally
from epitui.studies.catalog import experiment
from epitui.studies.ensemble import ensemble

STRATEGIES = ("random", "acquaintance", "groups", "hubs", "collective")
#: The tally of the final size with hubs immunized, minus that with collective influence.
_ADVANTAGE = "collective over hubs"
#: Averaged over the immunized shares, a run costs about this fraction of one without immunity.
_SHARE_OF_THE_COST = 0.2
#: For each network, the last strategy of collective influence, after the inputs that gave it.
_cache: weakref.WeakKeyDictionary[Network, tuple[object, Strategy]] = weakref.WeakKeyDictionary()


class Control(ManyRuns):
    shares: Floats = param(
        "0:0.7:15",
        "Immunized",
        least=0,
        most=1,
        help="Coverages to try: shares of nodes immune at the start, as FROM:TO:COUNT or a list.",
        section=sections.QUESTION,
    )
    rare: Float = param(
        0.05,
        "Rare below",
        above=0,
        most=1,
        step=0.01,
        help="The target: major outbreaks count as rare if at most this share of runs has one.",
        section=sections.OUTPUT,
    )
    strategy: Literal["collective", "hubs", "groups", "acquaintance", "random"] = param(
        "collective",
        "List by",
        help="The strategy that chooses the nodes in the table of whom to immunize.",
        physics=False,
        section=sections.QUESTION,
    )
    list_share: Float | None = param(
        None,
        "List share",
        least=0,
        most=1,
        step=0.05,
        physics=False,
        help="The share of nodes to list in the table. Unset, enough to make major outbreaks rare.",
        section=sections.QUESTION,
    )
    report: Floats | None = param(
        None,
        "Report at",
        least=0,
        most=1,
        help="Immunized shares at which each strategy's final size is added to the summary.",
        section=sections.OUTPUT,
    )

    @property
    def all_shares(self) -> Array:
        return np.unique([*self.shares, *(self.report or ())])

    def table_names(self) -> tuple[str, ...]:
        return ("immunize",)

    def outbreaks_in_a_run(self) -> float:
        return max(1, _SHARE_OF_THE_COST * len(STRATEGIES) * len(self.all_shares))


@experiment(
    "network.control",
    Control,
    tab="Control",
    order=18,
    numbers={f"{name}_needed": f"{name} needs" for name in reversed(STRATEGIES)}
    | {name: name for name in STRATEGIES},
    headline=tuple(f"{name}_needed" for name in reversed(STRATEGIES)),
    caption="Each is the share to immunize, by that strategy, for major outbreaks to be rare.",
    columns={
        "order": "The node's priority: immunize 1 first.",
        "degree": "The number of other nodes that this one has contact with.",
    },
)
def control(p: Control, runner: Runner) -> Iterator[Result]:
    """What helps: the final size against the share immunized, for each strategy. The table (t)
    lists whom to immunize.

    Acquaintance immunizes random contacts of random nodes. Groups takes whole groups, and hubs
    single nodes, those with the most contact first. Collective influence repeatedly takes the node
    on the most chains of infection. All are tested with the same random numbers.
    """
    network = p.first_network()
    p, choices = p.settle(network, runner.shared_until)
    scenario = Scenario(p, network)
    strategies = _strategies(p, scenario)
    if p.strategy == "groups" and not network.groups:
        raise InputError("strategy=groups needs network.groups")
    left_out = []
    if not network.has_pairs:
        left_out = ["Acquaintance and collective need a list of pairs, so they are left out."]
    if p.strategy not in strategies:
        p = p.model_copy(update={"strategy": "hubs"})
    shares = p.all_shares
    for found in ensemble(runner, p, _measure, p.batch(network.nodes, draws_immune=True)):
        needed = {name: _needed(p, found.mean(f"{name} major")) for name in strategies}
        summary = {f"{name}_needed": share for name, share in needed.items()}
        for name in strategies:
            for share in p.report or ():
                (place,) = np.flatnonzero(shares == share)
                key = f"{name}_at_{to_text(share)}"
                summary |= measured(key, found.mean(name)[place], found.error(name)[place])
        listed_share = _listed_share(p, needed[p.strategy])
        table = _immunization_list(p, scenario, strategies[p.strategy], listed_share)
        notes = [
            *choices.notes,
            *(
                left_out
                or [verdicts.against_hubs(shares, found.mean(_ADVANTAGE), found.error(_ADVANTAGE))]
            ),
            f"The table lists the first {listed_share:.0%} by {p.strategy}; immune_nodes takes its"
            " file.",
            *verdicts.order_of_groups(scenario),
            *on_a_fixed_start(scenario),
            *network.notes,
        ]
        charts = _charts(p, list(strategies), found)
        answers = (
            verdicts.shares_needed(needed, p.rare, shares[-1]),
            verdicts.GLOSSARY,
        )
        tables = {"immunize": table}
        yield Result(charts, summary | choices.summary, notes, tables=tables, answers=answers)


def _strategies(p: Control, scenario: Scenario) -> dict[str, Strategy]:
    network = scenario.network
    found = {"random": immunity.RANDOM}
    if network.has_pairs:
        found["acquaintance"] = immunity.acquaintance(network)
    if network.groups:
        found["groups"] = immunity.by_group(network.groups, scenario.strengths)
    found["hubs"] = immunity.hubs(scenario.strengths)
    if network.has_pairs:
        found["collective"] = _collective(p, scenario)
    return found


def _collective(p: Control, scenario: Scenario) -> Strategy:
    """Return the strategy of collective influence.

    It depends on the network and the model but on no run, so a network's tasks compute it once.
    """
    network = scenario.network
    hazard = scenario.model.typical_hazard()
    most = round(max(p.all_shares[-1], p.list_share or 0) * network.nodes)
    given = (hazard, most, p.immune_nodes)
    known, strategy = _cache.get(network, (None, immunity.RANDOM))
    if known != given:
        strategy = immunity.collective(scenario.mean_arcs, hazard, scenario.named_immune, most)
        _cache[network] = given, strategy
    return strategy


def _orders(scenario: Scenario, strategy: Strategy, runs: int, rng: Stream) -> IntArray:
    """Return each run's order of immunization, without the named first cases and immune nodes."""
    orders = strategy.orders(scenario.network.nodes, runs, generator(rng))
    excluded = np.append(scenario.named_first, scenario.named_immune)
    return orders[~np.isin(orders, excluded)].reshape(runs, -1) if len(excluded) else orders


def _measure(p: Control, network: Network, runs: int, rng: Stream) -> Tallies:
    """Tally the final sizes for each strategy and share, with common random numbers."""
    scenario = Scenario(p, network)
    simulator = scenario.simulator()
    conditions = scenario.conditions(runs, rng)
    already = np.broadcast_to(conditions.immune, (runs, conditions.immune.shape[1]))
    counts = [round(share * network.nodes) for share in p.all_shares]
    tallies: Tallies = {}
    sizes = {}
    for name, strategy in stages(list(_strategies(p, scenario).items())):
        orders = _orders(scenario, strategy, runs, rng.copy())
        logs = []
        for count in stages(counts):
            log = Log.empty(runs, len(scenario.model.compartments), major=p.major * network.nodes)
            immune = np.concatenate([already, orders[:, :count]], axis=1)
            logs.append(simulator.fill(log, conditions._replace(immune=immune)))
        sizes[name] = np.column_stack([log.rows["cases"] for log in logs]) / network.nodes
        tallies[name] = Tally.of(sizes[name])
        tallies[f"{name} major"] = Tally.of(np.column_stack([log.is_major for log in logs]))
    difference = sizes["hubs"] - sizes.get("collective", sizes["hubs"])
    return tallies | {_ADVANTAGE: Tally.of(difference, is_signed=True)}


def _needed(p: Control, major: Array) -> float | None:
    """Return the least share from which on major outbreaks are rare, or None if there is none.

    `major` is the probability of a major outbreak at each of `p.all_shares`.
    """
    following = np.flatnonzero(major > p.rare).max(initial=-1) + 1
    return p.all_shares[following] if following < len(major) else None


def _listed_share(p: Control, needed: float | None) -> float:
    """Return the share to list: the one asked for, the one needed, or else the highest tried."""
    if p.list_share is not None:
        return p.list_share
    return p.all_shares[-1] if needed is None else needed


def _immunization_list(p: Control, scenario: Scenario, strategy: Strategy, share: float) -> Table:
    """Return the table of the nodes that the strategy immunizes, up to this share."""
    network = scenario.network
    (order,) = _orders(scenario, strategy, 1, stream(p.seed, "list"))
    chosen = order[: round(share * network.nodes)]
    table: Table = {"node": network.labels_of(chosen), "order": np.arange(1, len(chosen) + 1)}
    if network.groups:
        table["group"] = network.groups.names_of(chosen)
    return table | {"degree": network.degrees_or_nan[chosen]}


def _charts(p: Control, names: list[str], found: Averages) -> list[Chart]:
    def curves(suffix: str) -> list[Series]:
        return [
            Series(
                name,
                p.all_shares,
                found.mean(name + suffix),
                "points",
                found.error(name + suffix),
                group=STRATEGIES.index(name) + 1,
            )
            for name in names
        ]

    across = Axis("share immunized", low=0)
    major = [*curves(" major"), mark("rare", y=p.rare)]
    return [
        Chart("Final size by strategy", across, Axis("share who become cases", low=0), curves("")),
        Chart("Chance of a major outbreak", across, Axis("share of runs", low=0), major),
    ]
