"""The strategies of immunization that a scenario allows, and the orders that they give."""

import weakref

import numpy as np

from epitui.arrays import FloatArray, Int64Array, IntArray
from epitui.dynamics import immunity
from epitui.dynamics.general.log import Log
from epitui.dynamics.immunity import Strategy
from epitui.errors import InputError
from epitui.networks.network import Network
from epitui.randomness import key_of
from epitui.results import AnswerNote
from epitui.scenario.runs import ManyRuns
from epitui.scenario.scenario import Scenario
from epitui.scenario.subsets import attribute_of_nodes
from epitui.statistics.tally import Tallies, Tally
from epitui.tables.column import EMPTY
from epitui.tables.fields import quoted
from epitui.text.display import counted

STRATEGIES = ("random", "acquaintance", "groups", "hubs", "collective", "ranked", "risk")
_OWN_RUNS = 2**40 + 2**20
#: For each network, the last strategy of collective influence, after the inputs that gave it.
_cache: weakref.WeakKeyDictionary[Network, tuple[object, Strategy]] = weakref.WeakKeyDictionary()


def strategies_of(scenario: Scenario, rank_by: str | None, most: int) -> dict[str, Strategy]:
    """Return the strategies that apply, by name, for up to `most` doses."""
    network = scenario.network
    found = {"random": immunity.RANDOM}
    if network.has_pairs:
        found["acquaintance"] = immunity.acquaintance(network)
    if network.groups:
        found["groups"] = immunity.by_group(network.groups, scenario.strengths)
    found["hubs"] = immunity.hubs(scenario.strengths)
    if network.has_pairs:
        found["collective"] = _collective(scenario, most)
    if rank_by:
        found["ranked"] = immunity.ranked(_ranks(network, rank_by))
    return found


def _collective(scenario: Scenario, most: int) -> Strategy:
    """Return the strategy of collective influence.

    It depends on the network and the model but on no run, so a network's tasks compute it once.
    """
    network, p = scenario.network, scenario.p
    hazard = scenario.model.typical_hazard()
    given = (hazard, most, p.immune_nodes, p.immune_among, p.initial_nodes, p.past)
    known, strategy = _cache.get(network, (None, immunity.RANDOM))
    if known != given:
        # Named first cases are ranked too, and left out later, as in every strategy.
        eligible = np.append(scenario.eligible, scenario.named_first)
        strategy = immunity.collective(
            scenario.mean_arcs, hazard, scenario.named_immune, eligible, most
        )
        _cache[network] = given, strategy
    return strategy


def _ranks(network: Network, attribute: str) -> FloatArray:
    try:
        column = attribute_of_nodes(network, attribute)
    except InputError as error:
        raise InputError(f"rank_by: {error}") from None
    values = column.as_numbers()
    is_a_word = np.isnan(values) & (column.codes != EMPTY)
    if is_a_word.any():
        label = quoted(network.label(int(is_a_word.argmax())))
        raise InputError(f"rank_by: {attribute} is no number for {label}")
    return values


def on_unranked_nodes(network: Network, rank_by: str | None) -> list[str]:
    """Return a note if some nodes have no value to be ranked by."""
    count = int(np.isnan(_ranks(network, rank_by)).sum()) if rank_by else 0
    said = f"{rank_by} is empty for {counted(count, 'node')}, which are ranked last."
    return [AnswerNote(said)] if count else []


def orders(scenario: Scenario, strategy: Strategy, numbers: Int64Array) -> IntArray:
    """Return each run's order of immunization, among the nodes that can be given a dose."""
    nodes, eligible = scenario.network.nodes, scenario.eligible
    found = strategy.orders(nodes, key_of(scenario.p.seed, "doses"), numbers)
    if len(eligible) == nodes:
        return found
    return found[np.isin(found, eligible)].reshape(len(numbers), -1)


def risks_of_infection(p: ManyRuns, network: Network, numbers: Int64Array) -> Tallies:
    """Tally who is infected from today on, in runs other than those that test the strategies."""
    scenario = Scenario(p, network, numbers := numbers + _OWN_RUNS)
    log = Log.empty(len(numbers), len(scenario.model.compartments), nodes=network.nodes)
    infected = scenario.simulator().fill(log, scenario.conditions(numbers)).by_node["infected"]
    return {"risks": Tally.of_events(len(numbers), infected, batched=False)}
