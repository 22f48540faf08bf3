"""Refuses settings that contradict each other, and says what a true result needs said."""

import weakref
from difflib import get_close_matches

import numpy as np
import scipy

from epitui.errors import InputError
from epitui.models.measures import TIME
from epitui.models.model import FIRST
from epitui.models.parser import parse
from epitui.models.resolve import refuse_what_is_unused
from epitui.networks.analysis.reach import most_reachable
from epitui.networks.network import Network
from epitui.results import AnswerNote, WarningNote
from epitui.scenario.draws import OF_THE_COUNTS, Draws, columns_of
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.scenario import Scenario
from epitui.text.display import counted, days, listed

#: A column of draws whose name is this much like a value's is more likely a slip than another.
_LIKENESS_OF_A_SLIP = 0.75
_NEGLIGIBLE_CHANCE = 0.001
#: In a place of this size, nobody meets all the others as they would in a household.
_LARGE_PLACE = 100

#: For each network, the last named first cases, and how many nodes they can reach.
_reachable: weakref.WeakKeyDictionary[Network, tuple[object, int]] = weakref.WeakKeyDictionary()


def refuse_what_would_be_ignored(p: ScenarioParameters) -> None:
    refuse_what_is_unused(parse(p.rule_in_words()), [*p.values, *p.drawn_values])
    if p.syntax.dated_measures and not p.data.file:
        name = p.syntax.dated_measures[0]
        raise InputError(f"{name} has today or a date, which needs data.file; or give it a time")
    if draws := p.table_of_draws:
        _refuse_doubtful_draws(p, draws)


def _refuse_doubtful_draws(p: ScenarioParameters, draws: Draws) -> None:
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
        near = get_close_matches(column, undrawn, n=1, cutoff=_LIKENESS_OF_A_SLIP)
        if near and not column.startswith("data."):
            raise InputError(
                f"draws: the model has no value '{column}'; rename that column to {near[0]}, or"
                " remove it"
            )


def notes_on(scenario: Scenario) -> list[str]:
    """Return the notes and warnings on a scenario whose values are all chosen."""
    _refuse_a_late_start(scenario)
    warnings = [*_on_measures(scenario), *_on_first_cases(scenario), *_on_large_places(scenario)]
    return [
        *scenario.model.notes,
        *map(WarningNote, warnings),
        *_on_earlier_measures(scenario),
        *_on_endless_imports(scenario),
        *_on_the_immune(scenario),
        *_on_reach(scenario),
        *_on_the_draws(scenario.p),
    ]


def _refuse_a_late_start(scenario: Scenario) -> None:
    p, timeline = scenario.p, scenario.setting.timeline
    if timeline and not p.repeat and isinstance(p.start, float) and p.start >= timeline.span:
        raise InputError(
            f"start is {p.start:g}, but the contacts are over after {days(timeline.span)}"
        )


def _on_measures(scenario: Scenario) -> list[str]:
    nodes = scenario.network.nodes
    until = scenario.until + (scenario.p.calendar.today if scenario.p.goes_on_from_today else 0)
    found = []
    for measure in scenario.model.switched_on:
        if reason := measure.why_it_cannot_start(nodes, until):
            found.append(f"{measure.name} never starts: {reason}.")
        elif measure.is_blocked_by_its_end(nodes):
            found.append(f"{measure.name} cannot start as the count rises: its until still holds.")
    return found


def _on_earlier_measures(scenario: Scenario) -> list[str]:
    """Return a note on each measure that began before today, and so has shaped the past too."""
    if not scenario.p.goes_on_from_today:
        return []
    found: list[str] = []
    for measure in scenario.model.switched_on:
        ago = np.mean(scenario.p.calendar.today - measure.earliest_start)
        if measure.start.counted == TIME and ago > 0:
            found.append(AnswerNote(f"{measure.name} began {days(ago)} before today."))
    return found


def _on_endless_imports(scenario: Scenario) -> list[str]:
    model = scenario.model
    steady = [rule for rule in model.exits(FIRST) if rule.table is None]
    if scenario.p.until is None and any(model.infected & set(rule.targets) for rule in steady):
        return [AnswerNote("Imports go on until nobody is susceptible; set until to stop sooner.")]
    return []


def _on_first_cases(scenario: Scenario) -> list[str]:
    """Return a warning if the immunized may leave too few to be first cases."""
    if not (scenario.drawn_immune and len(scenario.first_pool)):
        return []
    pool = np.setdiff1d(scenario.first_pool, scenario.named_immune)
    at_risk = int(np.isin(pool, scenario.eligible).sum())
    dosed = scipy.stats.hypergeom(len(scenario.eligible), at_risk, scenario.drawn_immune)
    chance = dosed.sf(len(pool) - scenario.first_count)
    if chance <= _NEGLIGIBLE_CHANCE:
        return []
    return [f"In {chance:.1%} of runs, the immune leave too few to be first cases."]


def _on_large_places(scenario: Scenario) -> list[str]:
    """Return a warning if a rate holds for each pair of a large place, whatever its size."""
    layers = scenario.network.layers
    if layers is None or not scenario.p.network.is_a_roster:
        return []
    kinds = layers.kinds
    if kinds.size.max(initial=0) < _LARGE_PLACE:
        return []
    is_exposed = np.zeros(len(kinds.size), bool)
    for rule in scenario.model.contact_rules:
        if rule.table is None:
            is_exposed[:] = True
        elif "link.size" not in rule.table.attributes:
            transmits = np.asarray(rule.table.arguments[0].any(axis=(0, 1, 3)))
            is_exposed |= transmits[rule.table.classes[1]]
    sizes = np.where(is_exposed, kinds.size, 0)
    if sizes.max() < _LARGE_PLACE:
        return []
    layer = layers.names[kinds.layer[sizes.argmax()]]
    return [
        f"In {layer}, a case meets {sizes.max() - 1:,} others at the full rate; divide it by"
        " (link.size - 1)."
    ]


def _on_the_immune(scenario: Scenario) -> list[str]:
    """Return the head count of the immunized."""
    p = scenario.p
    parts = []
    if p.immune:
        parts.append(f"{scenario.drawn_immune:,} of {scenario.immune_pool_in_words}")
    if p.immune_nodes is not None:
        parts.append(f"{len(scenario.named_immune):,} listed")
    if parts:
        return [AnswerNote(f"Immunized: {listed(parts)}.")]
    if p.immune_state and not p.gives_doses:
        return [f"Nobody starts in {p.immune_state}: set immune or immune_nodes."]
    return []


def _on_reach(scenario: Scenario) -> list[str]:
    """Return a note if most of the user's people are cut off from any first case."""
    p, network, model = scenario.p, scenario.network, scenario.model
    is_imported = any(model.infected.intersection(rule.targets) for rule in model.exits(FIRST))
    if p.network.random or is_imported or p.goes_on_from_today:
        return []
    first, reachable = _reachable.get(network, (None, -1))
    if reachable < 0 or first != p.initial_nodes:
        reachable = most_reachable(network, scenario.named_first)
        _reachable[network] = p.initial_nodes, reachable
    if 2 * reachable >= network.nodes:
        return []
    source = "the first cases" if p.initial_nodes else "a first case"
    advice = "; add the place everyone" if p.network.is_a_roster else ""
    return [
        AnswerNote(
            f"Most people cannot be reached from {source}: at most {reachable:,} of"
            f" {network.nodes:,}{advice}."
        )
    ]


def _on_the_draws(p: ScenarioParameters) -> list[str]:
    draws = p.table_of_draws
    if draws is None:
        return []
    weighted = f", weighted by '{draws.weighted_by}'" if draws.weighted_by else ""
    rows = counted(len(draws.weights), "draw")
    found = [f"Each run takes {listed(list(draws.values))} from one of {rows}{weighted}."]
    if others := ", ".join(draws.others):
        found.append(f"The model has no value for these columns of the draws: {others}.")
    return found


def on_a_fixed_start(scenario: Scenario) -> list[str]:
    """Return a note for tabs that rank people, if every run starts at the same moment."""
    if scenario.setting.timeline is None or scenario.p.first_moment == "random" or scenario.p.past:
        return []
    said = "All runs start at one moment, so those recorded just after it stand out."
    return [WarningNote(f"{said} Set start=random.") if scenario.p.repeat else AnswerNote(said)]
