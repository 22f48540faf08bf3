"""What is assumed where the user has left a setting unset, and the warnings that say so."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from difflib import get_close_matches
from typing import TypeVar

import numpy as np
import scipy

from epitui.errors import InputError
from epitui.models.factors import names_of_transmission
from epitui.models.named import TRANSMISSION
from epitui.models.values import Values
from epitui.networks.arcs import whole_days
from epitui.networks.network import Network
from epitui.results import WarningNote
from epitui.scenario.draws import OF_THE_COUNTS, columns_of
from epitui.scenario.matching import matched
from epitui.scenario.model_parameters import Match
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.scenario import Scenario
from epitui.text.display import counted, days, listed, number

P = TypeVar("P", bound=ScenarioParameters)
#: The names that the tabs' own summary numbers have or may have.
_NAME_OF_A_NUMBER = re.compile(
    r"runs|until|period|duration|r0|reproduction_number|generation_interval|message_passing|reached"
    r"|peak|(final|major|predicted|mean|highest|peak|ever|end|started|in_force|risk|influence)_.+"
    r"|.+_(error|needed|averted|per_dose)|.+_(at|by)_.+"
)
#: At the stand-in rate, a case that lasts one unit of time infects so many neighbors, but at most
#: that share of them.
_INFECTIONS, _MOST_SHARE = 2, 0.75
#: A span that lacks less than this of a whole number of days, about a minute, counts as whole.
_NEGLIGIBLE_DAYS = 0.001
#: A column of draws whose name is this much like a value's is more likely a slip than another.
_LIKENESS_OF_A_SLIP = 0.75
_NEGLIGIBLE_CHANCE = 0.001
#: In a place of this size, nobody meets all the others as they would in a household.
_LARGE_PLACE = 100


@dataclass(frozen=True)
class Choices:
    """The numbers that were chosen for unset parameters, and all notes on the scenario."""

    summary: dict[str, float | None]
    notes: list[str]


def settled(
    p: P,
    network: Network,
    shared_until: float | None = None,
    also: list[dict[str, float]] | None = None,
) -> tuple[P, Choices]:
    """Return `p` with all that is chosen from the first network, so that every run has the same.

    `shared_until` is the cut-off of a whole sweep or comparison, and `also` are further values at
    which the model will run. Bad input is refused before any task starts.
    """
    summary: dict[str, float | None] = {}
    warnings = []
    if p.chooses_transmission and not (p.match.is_set and p.rate_name == TRANSMISSION):
        rate = summary[TRANSMISSION] = stand_in_transmission(p, network)
        p = p.model_copy(update={"values": p.values | {TRANSMISSION: rate}})
        unit = " a day" if network.timeline else ""
        remedy = "Set transmission" if p.match.is_set else "Set transmission or an R to match"
        warnings.append(f"{remedy}: {rate:g}{unit} is only a stand-in.")
    on_the_match = []
    if p.match.is_set:
        name, found = p.rate_name, matched(p, network, starting_value(p, network, p.rate_name))
        summary[name_in_a_summary(name)] = found.value
        warnings += found.warnings
        on_the_match = [_on_the_match(p, found.value)]
        p = p.model_copy(update={"values": p.values | {name: found.value}, "match": Match()})
    scenario = Scenario(p, network)
    scenario.check_first_cases()
    if own_until := _default_until(scenario, also or []):
        until = summary["until"] = max(own_until, shared_until or 0)
        p = p.model_copy(update={"until": until})
        warnings.append(f"Runs are cut off at until = {number(until)}: this model may never end.")
    if p.distancing > 0 and p.until is not None and p.distancing_from >= p.until:
        warnings.append("Distancing changes nothing: it starts after runs are cut off at until.")
    warnings += _on_measures(scenario, math.inf if p.until is None else p.until)
    warnings += _on_subsets(scenario)
    if scenario.timeline and p.repeats_contacts and p.period is None:
        summary["period"] = scenario.timeline.span
    notes = [
        *scenario.model.notes,
        *map(WarningNote, [*warnings, *_on_large_places(scenario)]),
        *on_the_match,
        *_on_the_draws(p),
        *_on_timed_contacts(Scenario(p, network)),
    ]
    return p, Choices(summary, notes)


def name_in_a_summary(name: str) -> str:
    """Return the name under which a summary gives a value: its own, unless a number has that."""
    return f"values.{name}" if _NAME_OF_A_NUMBER.fullmatch(name) else name


def starting_value(p: ScenarioParameters, network: Network, name: str) -> float:
    """Return where to start looking for a value: at the model's own, or at a stand-in."""
    if name in p.syntax.definitions or name in p.values:
        with suppress(InputError):
            if (own := Values(p.syntax, p.values).of_name(p.syntax.names[name])) > 0:
                return own
    is_a_rate = name in names_of_transmission(p.case_definition)
    return stand_in_transmission(p, network) if is_a_rate else 0.5


def _on_the_match(p: ScenarioParameters, value: float) -> str:
    what = (
        f"r0 = {p.match.r0:g}"
        if p.match.r0
        else f"R = {p.match.reproduction_number:g} for a first case"
    )
    where = ", on the first of the networks" if p.network.random else ""
    return f"{p.rate_name} = {value:.4g} gives {what}, without immunity or measures{where}."


def _on_the_draws(p: ScenarioParameters) -> list[str]:
    """Return notes on the draws, and refuse those that would be misread or would be ignored."""
    draws = p.table_of_draws
    if draws is None:
        return []
    if given := [f"values.{name}" for name in draws.values if name in p.values]:
        raise InputError(f"set either {listed(given)} or draws, not both")
    for name in draws.values.keys() & set(OF_THE_COUNTS):
        if f"values.{name}" not in columns_of(p.draws):
            raise InputError(
                f"draws: column '{name}' may be that of a fit's counts; name it values.{name} if it"
                f" is the model's, and else data.{name}"
            )
    undrawn = [name for name in p.syntax.names if name not in draws.values]
    for column in draws.others:
        if "." not in column and (
            near := get_close_matches(column, undrawn, n=1, cutoff=_LIKENESS_OF_A_SLIP)
        ):
            raise InputError(
                f"draws: the model has no value '{column}'; rename that column to {near[0]}, or"
                " remove it"
            )
    weighted = f", weighted by '{draws.weighted_by}'" if draws.weighted_by else ""
    rows = counted(len(draws.weights), "draw")
    found = [f"Each run takes {listed(list(draws.values))} from one of {rows}{weighted}."]
    if draws.others:
        found.append(
            f"The model has no value for these columns of the draws: {', '.join(draws.others)}."
        )
    return found


def stand_in_transmission(p: ScenarioParameters, network: Network) -> float:
    """Return a rate of transmission that is high enough to show an outbreak.

    It depends on no value of the model, so that each of them can be changed against it. A model
    that uses `link.size` is taken to divide by it, so that a place counts as one contact.
    """
    if places := network.places:
        if any("link.size" in p.syntax.attributes_in(rule) for rule in p.syntax.rules):
            places_of_a_node = max(len(places.members) / network.nodes, 1)
            return float(f"{_INFECTIONS / places_of_a_node / places.weight:.2g}")
        contacts = places.others.mean()
        wanted = min(_INFECTIONS / contacts, _MOST_SHARE) if contacts else _MOST_SHARE
        return float(f"{wanted / (1 - wanted) / places.weight:.2g}")
    arcs = network.arcs
    weights = network.timeline.mean_weights() if network.timeline else arcs.weights
    weights = np.ones(1) if weights is None else weights[weights > 0]
    if len(arcs.targets) == 0 or len(weights) == 0:
        return 1.0
    wanted = min(_INFECTIONS * arcs.nodes / len(arcs.targets), _MOST_SHARE)
    odds = math.log(wanted / (1 - wanted))
    logs = np.log(weights)
    logarithm = scipy.optimize.brentq(
        lambda rate: scipy.special.expit(rate + logs).mean() - wanted,
        odds - logs.max() - 1,
        odds - logs.min() + 1,
        xtol=1e-3,
    )
    return float(f"{math.exp(logarithm):.2g}")


def default_until(p: ScenarioParameters) -> float | None:
    """Return the cut-off that these settings would get by themselves, if they need one."""
    if p.model is None or p.until is not None or not p.syntax.has_a_cycle:
        return None
    _, choices = settled(p, p.first_network())
    return choices.summary.get("until")


def _default_until(scenario: Scenario, also: list[dict[str, float]]) -> float | None:
    models = [scenario.model, *map(scenario.model_with, also)]
    endless = [model for model in models if model.can_go_on_for_ever]
    if scenario.p.until is not None or not endless:
        return None
    scheduled = [own.last_scheduled_change for model in endless for own in model.measures]
    last_change = max([scenario.p.last_change_of_distancing, *scheduled])
    # To more digits than matter, since rounding would make results depend on the unit of time.
    return float(f"{last_change + max(map(scenario.long_enough, endless)):.14g}")


def _on_measures(scenario: Scenario, until: float) -> list[str]:
    found = []
    for measure in scenario.model.switched_on:
        if reason := measure.why_it_cannot_start(scenario.network.nodes, until):
            found.append(f"{measure.name} never starts: {reason}.")
        elif measure.is_blocked_by_its_end(scenario.network.nodes):
            found.append(f"{measure.name} cannot start as the count rises: its until still holds.")
    return found


def _on_subsets(scenario: Scenario) -> list[str]:
    """Return warnings where too few nodes are left for the doses, or for the first cases."""
    p, drawn = scenario.p, scenario.drawn_immune
    found = []
    if p.immune_among and not p.gives_doses:
        found.append("immune_among changes nothing, since the share immune is 0.")
    if p.immune_state and not (p.gives_doses or p.immune_nodes):
        found.append(f"Nobody starts in {p.immune_state}: set immune or immune_nodes.")
    if drawn < round(p.immune * scenario.network.nodes):
        share = drawn / scenario.network.nodes
        found.append(f"Only {share:.1%} are immunized: immune_among leaves no more.")
    if drawn and len(scenario.first_pool):
        pool = np.setdiff1d(scenario.first_pool, scenario.named_immune)
        at_risk = int(np.isin(pool, scenario.eligible).sum())
        dosed = scipy.stats.hypergeom(len(scenario.eligible), at_risk, drawn)
        if (chance := dosed.sf(len(pool) - scenario.first_count)) > _NEGLIGIBLE_CHANCE:
            found.append(f"In {chance:.1%} of runs, the immune leave too few to be first cases.")
    return found


def has_large_places(network: Network) -> bool:
    """Return whether a rate for each pair would make one place outweigh all small ones."""
    places = network.places
    return bool(places and places.weight >= 1 and places.sizes.max(initial=0) >= _LARGE_PLACE)


def _on_large_places(scenario: Scenario) -> list[str]:
    """Return a warning if a rate holds for each pair of a large place, whatever its size."""
    layers = scenario.network.layers
    if layers is None or not has_large_places(scenario.network):
        return []
    kinds = layers.kinds
    is_exposed = np.zeros(len(kinds.size), bool)
    for rule in scenario.model.contact_rules:
        if rule.table is None:
            is_exposed[:] = True
        elif "link.size" not in rule.table.attributes:
            transmits = np.asarray(rule.table.arguments[0].any(axis=(0, 1, 3)))
            is_exposed |= transmits[rule.table.classes[1]]
    sizes = np.where(is_exposed, kinds.size, 0)
    if sizes.max(initial=0) < _LARGE_PLACE:
        return []
    layer = layers.names[kinds.layer[sizes.argmax()]]
    advice = (
        "set model=town" if scenario.p.network.kind == "town" else "divide it by (link.size - 1)"
    )
    return [f"In {layer}, a case meets {sizes.max() - 1:,} others at the full rate; {advice}."]


def _on_timed_contacts(scenario: Scenario) -> list[str]:
    """Return the note or the warning on how timed contacts go on after their span."""
    p, timeline = scenario.p, scenario.timeline
    if timeline is None:
        return []
    span = days(timeline.span)
    start = 0.0 if p.start == "random" else float(p.start)
    if not p.repeats_contacts:
        is_too_late = start >= timeline.span
        over = f"The contacts are over after {span}, before the start."
        return [WarningNote(over)] if is_too_late else []
    is_averaged = p.timing == "averaged"
    if not is_averaged and p.start != "random" and start + scenario.until <= timeline.span:
        return []  # no run gets to the end of them
    if p.period is not None or p.network.random:  # generated contacts have no nights to drop
        return [f"The contacts repeat with a period of {days(timeline.period)}."]
    period = whole_days(timeline.span)
    if period - timeline.span > _NEGLIGIBLE_DAYS:
        said = f"Contacts repeat every {span}, which drops part of a day: set period={period}"
        return [WarningNote(f"{said}." if is_averaged else f"{said}, or repeat=no.")]
    if is_averaged:
        return [WarningNote(f"Contacts are averaged over {span}, and assumed to go on so.")]
    return [WarningNote(f"Contacts are assumed to repeat every {span}; repeat=no plays them once.")]


def on_a_fixed_start(scenario: Scenario) -> list[str]:
    """Return the warning for tabs that rank people, if every run starts at the same moment."""
    if scenario.setting.timeline is None or scenario.p.start == "random":
        return []
    return [WarningNote("Set start=random: a fixed start makes those recorded first stand out.")]
