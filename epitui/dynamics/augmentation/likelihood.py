"""The likelihood of a history, person by person.

It is the hazard at each infection, times exp(−the cumulative hazard) of everyone up to their
infection or today. The first infection has a tiny hazard from outside, and so has any other that
nothing explains. In a place, the uninfected count by strata, so a term costs only the infected.
"""

import math
from typing import Any

import numpy as np

from epitui.compiling.helpers import inlined, subroutine
from epitui.dynamics.augmentation.history import Sampler, epoch_at
from epitui.dynamics.general.hazard import Adjacency, weight_between
from epitui.dynamics.general.model_arrays import NO_RULE
from epitui.dynamics.general.rule_tables import probability_of, rate_from, rate_of
from epitui.models.model import FIRST

OUTSIDE = 1e-40
#: A timed contact's weight at a moment is its mean over this time before it.
MOMENT = 1e-7
_IN_A_PLACE = -1


@inlined
def list_contacts(s: Sampler, node: int, arcs: Adjacency, with_the_susceptible: bool) -> int:
    """Put a person's infected contacts, and perhaps the others, in `contacts`. Count them."""
    history, places = s.history, s.places
    count = 0
    for arc in range(arcs.indptr[node], arcs.indptr[node + 1]):
        other = arcs.indices[arc]
        if history.stages[other] > 0 or (
            with_the_susceptible and not history.people[other].is_immune
        ):
            contact = history.contacts[count]
            contact.other, contact.arc, contact.count = other, arc, 0
            contact.kind = arcs.kinds[arc] if len(arcs.kinds) > 0 else 0
            count += 1
    if not places.exist:
        return count
    for membership in range(places.node_indptr[node], places.node_indptr[node + 1]):
        place = places.of_node[membership]
        first = places.indptr[place]
        for entry in range(first, first + history.infected_count[place]):
            contact = history.contacts[count]
            contact.other, contact.arc, contact.count = history.infected[entry], _IN_A_PLACE, 0
            contact.kind = places.kinds[place]
            count += contact.other != node
        if with_the_susceptible:
            for stratum in range(history.strata_indptr[place], history.strata_indptr[place + 1]):
                contact = history.contacts[count]
                contact.other, contact.arc = history.examples[stratum], _IN_A_PLACE
                contact.kind, contact.count = places.kinds[place], history.susceptible[stratum]
                count += contact.count > 0
    return count


@inlined
def exposure(
    s: Sampler, arcs: Adjacency, contact: Any, source: int, node: int, since: float, until: float
) -> tuple[float, float]:
    """Return the cumulative hazard from a source between two times, and the hazard at the second.

    If `node` is infected, that hazard is of an infection that leads where theirs does.
    """
    cumulative = hazard = 0.0
    for number in range(s.history.infections[source].spells):
        spell = s.history.spells[source, number]
        first, last = _within(spell, since), _within(spell, until)
        is_now = spell.begin < until <= spell.end
        if first == last and not is_now:
            continue
        weight, weight_now = s.places.weight * (last - first), s.places.weight
        if contact.arc != _IN_A_PLACE:
            weight, weight_now = _weights_of(s, arcs, contact.arc, first, last)
        rate = rate_from(s.tables, spell.rule, spell.cell, contact.kind, node)
        cumulative += rate * weight
        if is_now and len(s.known.entries) > 1 and s.history.people[node].entry != FIRST:
            s.tables.at.in_force, entry = spell.in_force, s.history.people[node].entry
            rate *= probability_of(s.model, s.tables, spell.rule, source, contact.kind, node, entry)
        hazard += rate * weight_now if is_now else 0.0
    return cumulative, hazard


@inlined
def _within(spell: Any, time: float) -> float:
    return spell.begin if time < spell.begin else spell.end if time > spell.end else time


@subroutine
def _weights_of(
    s: Sampler, arcs: Adjacency, arc: int, first: float, last: float
) -> tuple[float, float]:
    """Return an arc's cumulative weight from the first time to the last, and its weight then."""
    first, last = first + s.known.offset, last + s.known.offset
    total = weight_between(s.arcs, arcs, arc, min(first, last), max(first, last))
    moment = MOMENT if s.arcs.is_timed else 1.0
    now = weight_between(s.arcs, arcs, arc, last - moment, last) / moment
    return math.copysign(total, last - first), now


@subroutine
def imports(s: Sampler, node: int, begin: float, end: float, entry: int) -> tuple[float, float]:
    """Return the same for the model's own rules of imports, over a stretch of time."""
    model, tables, circumstances = s.model, s.tables, s.circumstances
    row = tables.at.row
    cumulative = hazard = 0.0
    epoch = epoch_at(circumstances, row, begin)
    while model.exits[FIRST, 0] != NO_RULE and begin < end:
        stop = min(end, circumstances.switches[row, epoch + 1])
        tables.at.in_force = circumstances.in_force[row, epoch]
        hazard, place = 0.0, 0
        while model.exits[FIRST, place] != NO_RULE:
            rule = model.exits[FIRST, place]
            rate = rate_of(tables, rule, node, 0, node)
            cumulative += rate * (stop - begin)
            hazard += rate * probability_of(model, tables, rule, node, 0, node, entry)
            place += 1
        begin, epoch = stop, epoch + 1
    return cumulative, hazard


@subroutine
def incoming(s: Sampler, node: int, since: float, until: float) -> tuple[float, float, int]:
    """Return the sums of `exposure` over a person's contacts, and how many give a hazard."""
    total, rate, sources = 0.0, 0.0, 0
    for listed in range(list_contacts(s, node, s.arcs.incoming, False)):
        contact = s.history.contacts[listed]
        own = exposure(s, s.arcs.incoming, contact, contact.other, node, since, until)
        total, rate, sources = total + own[0], rate + own[1], sources + (own[1] > 0)
    return total, rate, sources


@inlined
def hazard_of(s: Sampler, node: int) -> float:
    """Return the hazard at a person's infection: that of their contacts, and of any imports."""
    own = s.history.infections[node]
    rate = max(own.rate, OUTSIDE) if own.sources > 0 else 0.0
    if s.model.exits[FIRST, 0] != NO_RULE:
        rate += imports(s, node, own.time - MOMENT, own.time, s.history.people[node].entry)[1]
    return rate if rate > 0 else _from_outside(s, node)


@subroutine
def _from_outside(s: Sampler, node: int) -> float:
    epoch = epoch_at(s.circumstances, s.tables.at.row, s.history.times[node, 0])
    s.tables.at.in_force = s.circumstances.in_force[s.tables.at.row, epoch]
    entry = s.history.people[node].entry
    share = probability_of(s.model, s.tables, s.known.first_rule, node, 0, node, entry)
    return OUTSIDE * max(share, OUTSIDE)


@subroutine
def outgoing(s: Sampler, node: int, change: int) -> float:
    """Add a source's hazards to those of the others, or with `change` −1 take them out.

    Return by how much the log-likelihood of the others changes.
    """
    history, today = s.history, s.known.today
    if history.stages[node] == 0 or history.infections[node].spells == 0:
        return 0.0
    total, ratio = 0.0, 1.0
    for listed in range(list_contacts(s, node, s.arcs.outgoing, True)):
        contact = history.contacts[listed]
        other, own = contact.other, history.infections[contact.other]
        is_infected = contact.count == 0 and history.stages[other] > 0
        until = own.time if is_infected else today
        cumulative, hazard = exposure(s, s.arcs.outgoing, contact, node, other, -np.inf, until)
        total -= change * max(contact.count, 1) * cumulative
        if is_infected and hazard > 0:
            before = history.undo[history.at.undone]
            before.node, before.rate, before.sources = other, own.rate, own.sources
            history.at.undone += 1
            for side in range(2):
                if side > 0:
                    own.sources += change
                    own.rate = own.rate + change * hazard if own.sources > 0 else 0.0
                rate = hazard_of(s, other)
                ratio = ratio * rate if side > 0 else ratio / rate
            if not OUTSIDE < ratio < 1 / OUTSIDE:  # a product saves logarithms, until it overflows
                total, ratio = total + math.log(ratio), 1.0
    return total + math.log(ratio)


@subroutine
def of_the_imports(s: Sampler) -> float:
    """Return the terms of the model's imports, which begin with the first infection."""
    history = s.history
    if s.model.exits[FIRST, 0] == NO_RULE:
        return 0.0
    first, start = 0, np.inf
    for node in range(len(history.stages)):
        if history.stages[node] > 0 and history.times[node, 0] < start:
            first, start = node, history.times[node, 0]
    total = math.log(_from_outside(s, first) / hazard_of(s, first))
    for node in range(len(history.stages)):
        if not history.people[node].is_immune:
            until = history.times[node, 0] if history.stages[node] > 0 else s.known.today
            total -= imports(s, node, start, until, FIRST)[0]
    return total
