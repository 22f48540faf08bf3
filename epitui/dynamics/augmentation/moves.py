"""The sampler's Metropolis-Hastings steps, and the presents that it leaves.

A listed person gets a fresh course, or half of one, with its onset in their day. Anyone else gets
no infection, or a fresh course from a random time. Among timed contacts few times are possible, so
every other proposal takes its time from the hazard on that person.
"""

import math
from typing import Any

import numpy as np

from epitui.arrays import FloatArray, IntArray
from epitui.compiling.helpers import inlined, subroutine
from epitui.compiling.jit import large_kernel
from epitui.dynamics.augmentation.history import (
    Sampler,
    count_as_infected,
    count_as_susceptible,
    epoch_at,
    lay_out,
)
from epitui.dynamics.augmentation.likelihood import (
    MOMENT,
    exposure,
    hazard_of,
    incoming,
    list_contacts,
    of_the_imports,
    outgoing,
)
from epitui.dynamics.general.presents import Presents
from epitui.dynamics.general.state import IMMUNE
from epitui.models.model import FIRST
from epitui.randomness import Stream, below, bits, exponential, uniform

#: A proposal for a listed person tries this many courses, until one has its onset in their day.
_TRIES = 40
#: The chance to propose an infection: at least, for each infected neighbor, and at most.
_LEAST_CHANCE, _FOR_A_NEIGHBOR, _MOST_CHANCE = 20.0, 0.2, 0.5
_BISECTIONS = 45
#: The values take so many steps before every other sweep, which costs as much as the sweeps.
_STEPS_OF_VALUES = 3
#: What a proposal draws anew. Half a course is accepted more often, as by a source of many cases.
_WHOLE, _GUIDED, _BEFORE_ONSET, _AFTER_ONSET = range(4)
#: A guided proposal looks this many incubations back.
_LOOK_BACK = 4
_Drawn = tuple[np.uint64, np.uint64, float, int]


@large_kernel
def advance_chain(
    s: Sampler,
    log_weights: FloatArray,
    sweeps: int,
    presents: Presents,
    rows: IntArray,
    rng: Stream,
) -> None:
    """Take so many sweeps, and fill `presents` at even steps, with their `rows` of values.

    Between sweeps, the values step among the rows, whose `log_weights` are their prior over the
    density that they were drawn from (Tjelmeland, 2004).
    """
    if s.history.at.cases == 0:
        _start(s, rng)
    for sweep in range(sweeps):
        steps = _STEPS_OF_VALUES if len(log_weights) > 1 and sweep % 2 == 0 else 0
        row, best = s.tables.at.row, -np.inf
        for step in range(steps + 2 if steps > 0 else np.int64(sweep == 0)):
            tried = below(rng, len(log_weights)) if 0 < step <= steps else row
            if step == steps + 1 and s.tables.at.row == row:  # it is laid out already
                break
            found = _log_likelihood(s, tried) + log_weights[tried]
            if math.log(1 - uniform(rng)) < found - best:
                row, best = tried, found
        _sweep(s, rng)
        if (sweep + 1) % (sweeps // len(rows)) == 0:
            number = sweep // (sweeps // len(rows))
            rows[number] = row
            _record(s, presents, number)


@subroutine
def _start(s: Sampler, rng: Stream) -> None:
    """Index a history of which only `people` is filled in. A listed person may lack a course."""
    history = s.history
    for node in s.known.order:
        person = history.people[node]
        if person.entry == FIRST and not np.isnan(s.known.earliest[node]):
            for _ in range(_TRIES**2):
                if _propose(s, node, _WHOLE, rng):
                    break
                person.entry, history.stages[node] = FIRST, 0
        if person.entry != FIRST:
            count_as_infected(s.arcs, s.places, history, node, 1)
        elif person.is_immune:
            count_as_susceptible(s.places, history, node, -1)


@inlined
def _log_likelihood(s: Sampler, row: int) -> float:
    """Lay all courses out under a row of values, and return the log-likelihood."""
    history = s.history
    s.tables.at.row = row
    total = 0.0
    for node in range(len(history.people)):
        if history.people[node].entry != FIRST:
            total += _of_reporting(s, node, lay_out(s, node))
            history.infections[node].rate, history.infections[node].sources = 0.0, 0
    if total == -np.inf:
        return total
    for node in range(len(history.people)):
        if history.stages[node] > 0:
            total += math.log(hazard_of(s, node))
    for node in range(len(history.people)):
        if history.stages[node] > 0:
            history.at.undone = 0
            total += outgoing(s, node, 1)
    return total + of_the_imports(s)


@inlined
def _sweep(s: Sampler, rng: Stream) -> None:
    """Take a step for each person."""
    history = s.history
    for node in range(len(history.people)):
        person, immunity = history.people[node], s.known.immunity[node]
        is_listed = not np.isnan(s.known.earliest[node])
        chance = 1.0 if is_listed else _chance_to_propose(s, node)
        if 0 < immunity < 1 and person.entry == FIRST and uniform(rng) < 2 * chance:
            _update_immunity(s, node, rng)
        infects = uniform(rng) < chance
        if not person.is_immune and (infects or person.entry != FIRST):
            _update(s, node, infects, chance, rng)


@inlined
def _of_reporting(s: Sampler, node: int, onset: float) -> float:
    """Return the log of the chance that the list has a person as it does, given their onset."""
    reported = s.circumstances.reported[s.tables.at.row]
    if not np.isnan(s.known.earliest[node]):
        return math.log(reported) if onset < np.inf else -np.inf
    if onset > s.known.today:
        return 0.0
    return math.log(1 - reported) if reported < 1 else -np.inf


@inlined
def _chance_to_propose(s: Sampler, node: int) -> float:
    """Return roughly the share of a person's contacts who are infected, whatever they are."""
    history, places = s.history, s.places
    chance = (
        _LEAST_CHANCE / len(history.people) + _FOR_A_NEIGHBOR * history.infected_neighbors[node]
    )
    if places.exist:
        for membership in range(places.node_indptr[node], places.node_indptr[node + 1]):
            place = places.of_node[membership]
            others = history.infected_count[place] - (history.stages[node] > 0)
            chance += others / (places.indptr[place + 1] - places.indptr[place])
    return min(chance, _MOST_CHANCE)


@subroutine
def _update_immunity(s: Sampler, node: int, rng: Stream) -> None:
    """Draw whether an uninfected person was immune, given that nothing has infected them."""
    person, prior = s.history.people[node], s.known.immunity[node]
    was_immune = person.is_immune
    log_odds = -incoming(s, node, -np.inf, s.known.today)[0]
    for side in (-1, 1):
        person.is_immune = side < 0
        log_odds += side * of_the_imports(s)
    person.is_immune = uniform(rng) * (prior + (1 - prior) * math.exp(log_odds)) < prior
    count_as_susceptible(s.places, s.history, node, int(was_immune) - int(person.is_immune))


@inlined
def _choose_proposal(s: Sampler, node: int, rng: Stream) -> int:
    if not np.isnan(s.known.earliest[node]) and uniform(rng) < 2 / 3:
        return _BEFORE_ONSET if uniform(rng) < 2 / 3 else _AFTER_ONSET
    return _GUIDED if s.arcs.is_timed and uniform(rng) < 1 / 2 else _WHOLE


@subroutine
def _update(s: Sampler, node: int, infects: bool, chance: float, rng: Stream) -> None:
    """Propose a fresh course for a person, or none, and accept it or put the old one back."""
    history, proposal = s.history, _choose_proposal(s, node, rng)
    person, own = history.people[node], history.infections[node]
    old, old_rate, old_sources = _drawn(person), own.rate, own.sources
    old_time = own.time if person.entry != FIRST else s.known.today
    spreads_alike = proposal == _BEFORE_ONSET and not _spreads_before_onset(s, node)
    if infects and not _propose(s, node, proposal, rng):
        _become(s, node, old, False)
        return
    person.entry = person.entry if infects else FIRST
    spreads_alike = spreads_alike and not _spreads_before_onset(s, node)
    new, new_time = _drawn(person), own.time if infects else s.known.today
    exposed, new_rate, new_sources = incoming(s, node, old_time, new_time)
    history.at.undone, log_ratio = 0, -exposed
    for side in (-1, 1):
        _become(s, node, old if side < 0 else new, side > 0)
        if side > 0:
            own.rate, own.sources = new_rate, new_sources
        log_ratio += side * _log_weight(s, node, proposal, chance)
        log_ratio += 0.0 if spreads_alike else outgoing(s, node, side)
    if not math.log(1 - uniform(rng)) < log_ratio:
        _become(s, node, old, True)
        own.rate, own.sources = old_rate, old_sources
        for step in range(history.at.undone - 1, -1, -1):
            before = history.undo[step]
            history.infections[before.node].rate = before.rate
            history.infections[before.node].sources = before.sources


@inlined
def _drawn(person: Any) -> _Drawn:
    return person.key, person.later_key, person.anchor, person.entry


@inlined
def _spreads_before_onset(s: Sampler, node: int) -> bool:
    has_spells = s.history.infections[node].spells > 0
    return has_spells and s.history.spells[node, 0].begin < s.history.people[node].anchor - MOMENT


@subroutine
def _become(s: Sampler, node: int, drawn: _Drawn, is_indexed: bool) -> None:
    """Give a person a course, or none. If `is_indexed`, the indexes follow the change."""
    person = s.history.people[node]
    was_infected = person.entry != FIRST
    person.key, person.later_key, person.anchor, person.entry = drawn
    if is_indexed and was_infected != (person.entry != FIRST):
        count_as_infected(s.arcs, s.places, s.history, node, -1 if was_infected else 1)
    s.history.stages[node] = 0
    if person.entry != FIRST:
        lay_out(s, node)


@subroutine
def _log_weight(s: Sampler, node: int, proposal: int, chance: float) -> float:
    """Return the log of a person's own factors of the likelihood, over their proposal's density.

    Their cumulative hazard is left out.
    """
    history, known = s.history, s.known
    if history.stages[node] == 0:
        return of_the_imports(s) - math.log(1 - chance)
    time, density = history.infections[node].time, 1.0
    if proposal == _GUIDED:
        begin, end = _window(s, node)
        now, in_all = incoming(s, node, time - MOMENT, time)[0], incoming(s, node, begin, end)[0]
        density = now / MOMENT / in_all if begin < time and in_all > 0 else 0.0
    elif np.isnan(known.earliest[node]):
        ago = known.today - time
        recent, early = math.exp(-ago / known.incubation), math.exp(-ago / known.length)
        density = (recent / known.incubation + early / known.length) / 2
    density *= chance / len(known.entries)
    onset = np.inf
    for stage in range(history.stages[node]):
        if history.states[node, stage] == known.counted:
            onset = history.times[node, stage]
    own = math.log(hazard_of(s, node)) + of_the_imports(s) + _of_reporting(s, node, onset)
    return own - math.log(density) if density > 0 else np.inf


@inlined
def _window(s: Sampler, node: int) -> tuple[float, float]:
    """Return the times between which a guided proposal infects a person."""
    known = s.known
    if np.isnan(known.earliest[node]):
        return -_LOOK_BACK * known.length, known.today
    return known.earliest[node] - _LOOK_BACK * known.incubation, known.latest[node]


@subroutine
def _propose(s: Sampler, node: int, proposal: int, rng: Stream) -> bool:
    """Give a person a fresh course, and return whether the list allows it."""
    known, person = s.known, s.history.people[node]
    earliest, latest = known.earliest[node], known.latest[node]
    is_listed = not np.isnan(earliest)
    for _ in range(_TRIES if is_listed else 1):
        if proposal != _AFTER_ONSET:
            person.key, person.entry = bits(rng), known.entries[below(rng, len(known.entries))]
        if proposal != _BEFORE_ONSET:
            person.later_key = bits(rng)
        if not is_listed:
            scale = known.incubation if uniform(rng) < 1 / 2 else known.length
            person.anchor = known.today - scale * exponential(rng)
        elif proposal <= _GUIDED:  # a whole course
            person.anchor = earliest + (latest - earliest) * uniform(rng)
        onset = lay_out(s, node)
        if proposal == _GUIDED:
            person.anchor += _time_by_hazard(s, node, rng) - s.history.infections[node].time
            if not math.isfinite(person.anchor):
                return False
            onset = lay_out(s, node)
        is_in_time = not is_listed or earliest <= person.anchor < latest
        if is_in_time and _of_reporting(s, node, onset) > -np.inf:
            return True
    return False


@subroutine
def _time_by_hazard(s: Sampler, node: int, rng: Stream) -> float:
    """Return a time in a person's `_window`, in proportion to the hazard on them; or infinity."""
    arcs, history = s.arcs.incoming, s.history
    begin, end = _window(s, node)
    total, chosen, target = 0.0, -1, 0.0
    for listed in range(list_contacts(s, node, arcs, False)):
        contact = history.contacts[listed]
        own = exposure(s, arcs, contact, contact.other, node, begin, end)[0]
        total += own
        if own > 0 and uniform(rng) * total < own:
            chosen, target = listed, own * uniform(rng)
    if chosen < 0:
        return np.inf
    contact, low = history.contacts[chosen], begin
    for _ in range(_BISECTIONS):
        middle = (low + end) / 2
        if exposure(s, arcs, contact, contact.other, node, begin, middle)[0] < target:
            low = middle
        else:
            end = middle
    return end


@inlined
def _record(s: Sampler, presents: Presents, number: int) -> None:
    """Write today's state into a row of `presents`."""
    history, today, circumstances = s.history, s.known.today, s.circumstances
    row = presents.rows[number]
    row.start = row.stop = presents.rows[number - 1].stop if number > 0 else 0
    for node in range(len(history.people)):
        if history.stages[node] == 0 and not history.people[node].is_immune:
            continue
        person = presents.people[row.stop]
        person.node, person.state, person.ever = node, IMMUNE, 0
        person.entered = person.infected_at = 0.0
        person.is_case, person.key, person.in_force = history.stages[node] > 0, 0, 0
        for stage in range(history.stages[node]):
            time = history.times[node, stage]
            if time <= today:
                person.state, person.entered = history.states[node, stage], time - today
                person.infected_at = history.times[node, 0] - today
                person.ever |= 1 << FIRST | 1 << person.state
                epoch = epoch_at(circumstances, s.tables.at.row, time)
                person.in_force = circumstances.in_force[s.tables.at.row, epoch]
        row.stop += 1
