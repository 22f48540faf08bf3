"""One task of the sampler for named cases: a chain takes some sweeps, and gives its presents."""

import hashlib
import pickle
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from epitui.arrays import Array, FloatArray, IntArray
from epitui.dynamics.augmentation.history import Circumstances, History, Known, Sampler
from epitui.dynamics.augmentation.moves import advance_chain
from epitui.dynamics.general.hazard import ContactArrays
from epitui.dynamics.general.model_arrays import ModelArrays
from epitui.dynamics.general.places import PlaceArrays
from epitui.dynamics.general.presents import Presents
from epitui.dynamics.general.rule_tables import RuleTables
from epitui.errors import InputError
from epitui.fitting.observed import NamedCases
from epitui.fitting.priors import Prior, values_at
from epitui.fitting.simple_past import syntax_of_the_past
from epitui.fitting.simulation import of_the_model
from epitui.models.measures import TIME
from epitui.models.model import FIRST, Model
from epitui.networks.network import Network
from epitui.randomness import generator, stream
from epitui.running.plain_data import storable
from epitui.running.progress import stages
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.scenario import NO_NODES, Scenario
from epitui.tables.fields import quoted

#: Freed values step among this many rows, which are drawn anew for each block of sweeps.
_ROWS = 48
#: Rows around the present values lie apart by one of these shares of the posterior's spread.
_LOCAL_SCALES, _LOCAL_SHARE = (0.7, 0.2, 0.05), 1 / 3
#: Rows from afar have Student's t distribution, with these degrees of freedom.
_FREEDOM = 5


@storable
class Chain(NamedTuple):
    """A chain's state, and what its last task has drawn."""

    #: The fixed values, which differ between chains if there are draws; and the freed, as logits.
    values: dict[str, float]
    logits: FloatArray
    people: Array | None = None
    presents: Presents | None = None
    trace: FloatArray | None = None
    #: The infected for whom nobody was infectious, in order of infection.
    unexplained: IntArray = NO_NODES


@dataclass(frozen=True, eq=False)
class Plan:
    """What all chains do in a round: so many blocks of sweeps, and so many of each kept."""

    round: int
    blocks: int
    sweeps: int
    kept: int
    priors: dict[str, Prior]
    #: The mean of the logits so far, or None, and a root of their covariance.
    center: FloatArray | None
    spread: FloatArray


def advanced(
    p: ScenarioParameters,
    network: Network,
    cases: NamedCases,
    plan: Plan,
    number: int,
    chain: Chain,
) -> Chain:
    scenario = Scenario(p, network)
    varied = [key.removeprefix("values.") for key in (*plan.priors, *chain.values)]
    syntax, setting = syntax_of_the_past(scenario, varied), scenario.setting
    kinds = setting.layers.of_arc if setting.layers else NO_NODES
    arcs = ContactArrays.of(setting.arcs, setting.timeline, setting.repeats, kinds)
    places = PlaceArrays.of(setting.layers, len(syntax.compartments))
    rng = stream(p.seed, "chain", number, plan.round)
    draws = generator(stream(p.seed, "values", number, plan.round))
    logits, people = chain.logits, chain.people
    sampler: Sampler | None = None
    found, trace = [], []
    for _ in stages(range(plan.blocks)):
        if sampler is None or plan.priors:
            rows, log_weights = _rows_of_values(logits, plan, draws)
            freed = values_at(plan.priors, rows)
            model = scenario.model_with(chain.values | of_the_model(freed), syntax).reachable()
            arrays = ModelArrays.of(model)
            tables = RuleTables.of(model, setting.layers, network.nodes)
            reported = freed.get("reported", chain.values.get("data.reported", p.data.reported))
            known = _known(scenario, model, cases)
            classes = None if sampler is None else sampler.tables.node_classes
            if classes is None or not np.array_equal(classes, tables.node_classes):
                history = History.empty(arrays, tables, places, arcs)
                history.people[:] = _at_first(history, known, draws) if people is None else people
                people = history.people
            circumstances = _circumstances(model, len(rows), reported, known.today)
            sampler = Sampler(arrays, tables, arcs, places, known, circumstances, history)
        presents = Presents.empty(plan.kept, plan.kept * network.nodes, len(model.measures))
        chosen = np.zeros(plan.kept, np.int32)
        advance_chain(sampler, log_weights, plan.sweeps, presents, chosen, rng)
        if not history.stages[cases.nodes].all():
            who = quoted(network.label(cases.nodes[history.stages[cases.nodes].argmin()]))
            raise InputError(
                f"{who} is listed, but the model gives them no way into {p.counted_compartment}"
            )
        _set_the_clocks(presents, model, chosen, len(rows), known)
        found.append(presents.at(np.arange(plan.kept)))
        logits = rows[chosen[-1]]
        trace.append(rows[chosen])
    unexplained = _unexplained(history)[: 1 if model.exits(FIRST) else None]
    return Chain(
        chain.values, logits, people, Presents.joined(found), np.vstack(trace), unexplained
    )


def fingerprint(scenario: Scenario, cases: NamedCases, values: dict[str, FloatArray]) -> str:
    """Return a checksum of what chains with these values depend on: no measure that is to come."""
    p = scenario.p
    model = scenario.model_with(values, syntax_of_the_past(scenario, list(values)))
    settings = p.model_dump(include=set(ScenarioParameters.model_fields) - {"values", "measures"})
    in_force = _in_force_from_to(model, model.value_rows, p.calendar.length)
    given = repr(settings), scenario.network.checksum(), p.calendar, cases, values
    return hashlib.sha256(pickle.dumps((given, replace(model, measures=()), in_force))).hexdigest()


def _unexplained(history: History) -> IntArray:
    nodes = np.flatnonzero((history.stages > 0) & (history.infections["sources"] == 0))
    return nodes[np.argsort(history.times[nodes, 0])].astype(np.int32)


def _rows_of_values(
    logits: FloatArray, plan: Plan, draws: np.random.Generator
) -> tuple[FloatArray, FloatArray]:
    """Return rows of logits, of which the first is the present one, with their log weights."""
    if not plan.priors:
        return logits[None], np.zeros(1)
    steps = draws.normal(size=(_ROWS, len(logits))) @ plan.spread.T
    if plan.center is None or draws.random() < _LOCAL_SHARE:
        # Around a center that is one such step away, so that no row stands out.
        rows = logits + draws.choice(_LOCAL_SCALES) * (steps - steps[0])
        log_density = np.zeros(_ROWS)
    else:
        rows = plan.center + steps / np.sqrt(draws.chisquare(_FREEDOM, (_ROWS, 1)) / _FREEDOM)
        rows[0] = logits
        distances = np.square(np.linalg.solve(plan.spread, (rows - plan.center).T)).sum(axis=0)
        log_density = -(_FREEDOM + len(logits)) / 2 * np.log1p(distances / _FREEDOM)
    log_prior = -2 * np.logaddexp(rows / 2, -rows / 2).sum(axis=1)  # logistic
    log_weights = log_prior - log_density
    return rows, log_weights


def _known(scenario: Scenario, model: Model, cases: NamedCases) -> Known:
    p, nodes = scenario.p, scenario.network.nodes
    infecting = [place for place, rule in enumerate(model.rules) if rule.origin == FIRST]
    infecting.sort(key=lambda place: model.rules[place].by is None)
    if not infecting:
        raise InputError("with these values nobody is ever infected, so no case can be listed")
    earliest, latest = np.full((2, nodes), np.nan)
    earliest[cases.nodes], latest[cases.nodes] = cases.earliest, cases.latest
    immunity = np.zeros(nodes)
    immunity[scenario.immune_pool], immunity[scenario.named_immune] = p.immune, 1
    immunity[cases.nodes] = 0
    stays = [own for own in model.rules if own.by is None and own.origin != FIRST]
    before = [own for own in stays if p.counted in model.after([own.origin])]
    incubation = max((own.distribution.mean for own in before or stays), default=1.0)
    entries = sorted({target for place in infecting for target in model.rules[place].targets})
    return Known(
        today=p.calendar.length,
        earliest=earliest,
        latest=latest,
        immunity=immunity,
        order=np.argsort(earliest, kind="stable").astype(np.int32),
        counted=p.counted,
        entries=np.array(entries, np.int32),
        first_rule=infecting[0],
        offset=float(p.calendar.offset or 0),
        period=scenario.timeline.period if scenario.timeline and p.repeat else np.inf,
        incubation=float(incubation),
        length=p.calendar.length + incubation,
    )


def _at_first(history: History, known: Known, draws: np.random.Generator) -> Array:
    people = np.zeros_like(history.people)
    people["is_immune"] = draws.random(len(people)) < known.immunity
    return people


def _in_force_from_to(model: Model, rows: int, today: float) -> tuple[Any, Any]:
    """Return by row when each measure begins and ends, if the clock has set it off by today."""
    begins, ends = np.full((2, rows, len(model.measures)), np.inf)
    for place, own in enumerate(model.measures):
        if own.is_switched_on and own.start.counted == TIME:
            begins[:, place] = np.where(own.start.number < today, own.earliest_start, np.inf)
            last = own.end.number if own.end.counted == TIME else np.inf
            ends[:, place] = np.minimum(begins[:, place] + own.length, last)
    return begins, ends


def _circumstances(model: Model, rows: int, reported: Any, today: float) -> Circumstances:
    begins, ends = _in_force_from_to(model, rows, today)
    never = np.full((rows, 1), np.inf)
    switches = np.sort(np.hstack([-never, begins, ends, never]), axis=1)
    is_on = (begins[:, None] <= switches[..., None]) & (switches[..., None] < ends[:, None])
    in_force = is_on @ (1 << np.arange(len(model.measures)))
    return Circumstances(np.full(rows, reported, float), switches, in_force)


def _set_the_clocks(
    presents: Presents, model: Model, chosen: IntArray, rows: int, known: Known
) -> None:
    """Give the presents their time and their measures. Those set off by a count are yet to be."""
    begins, ends = (
        own[chosen] - known.today for own in _in_force_from_to(model, rows, known.today)
    )
    is_on = (begins < 0) & (ends > 0)
    offset = known.offset + known.today
    presents.rows["time"] = known.today
    presents.rows["offset"] = offset % known.period if known.period < np.inf else offset
    presents.rows["in_force"] = is_on @ (1 << np.arange(len(model.measures)))
    presents.measures["has_held"] = begins < np.inf
    presents.measures["starts_at"] = np.where(begins >= 0, begins, np.inf)
    presents.measures["ends_at"] = np.where(is_on, ends, np.inf)
