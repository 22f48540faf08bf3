"""Finds the value at which a model has the reproduction number that is given, or assumed.

The root is bracketed in the value's logarithm, and found by Brent's method. A first case's number
is simulated with common random numbers, and its root is then refined by Newton steps on more runs.
"""

import math
import weakref
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy

from epitui.errors import InputError
from epitui.models.factors import names_of_transmission
from epitui.models.named import TRANSMISSION
from epitui.models.values import Values
from epitui.networks.network import Network
from epitui.results import AnswerNote, WarningNote
from epitui.running.progress import checkpoint
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.reproduction import LEAST_RUNS, Unhindered
from epitui.statistics.tally import ERRORS_FOR_A_VERDICT
from epitui.text.display import number

R0, OF_A_FIRST_CASE = "match.r0", "match.reproduction_number"
#: An unset transmission gives a first case this R, or that share of the most that can be reached.
_DEFAULT_R, _SHARE_OF_THE_MOST = 2.0, 0.75
#: The bracket widens in steps of this factor, at most this often.
_STEP, _MOST_STEPS = 3.0, 25
#: R has reached its limit once three such steps together change it by less than this share.
_FLAT = 0.005
#: A rough estimate this many times a target is surely above it.
_BEYOND_THE_NOISE = 1.2
#: A target above this share of the limit gets a warning.
_CLOSE = 0.9
#: A rough and a precise estimate take as many runs as have about this many infections.
_ROUGH_WORK, _PRECISE_WORK = 30_000, 360_000
#: Each precise estimate has runs of its own, whose numbers start at a multiple of this.
_FRESH_RUNS = 100_000
_MOST_NEWTON_STEPS = 6
#: At this many times a value, R is taken to be at its limit.
_FAR = 100
#: A simulated match is good if R has an error below this share.
_GOOD_ERROR = 0.03
#: Settings that cannot change a match.
_IRRELEVANT = {
    *("immune", "immune_nodes", "immune_among", "measures", "data", "from_today"),
    *("distancing", "distancing_from", "distancing_until"),
}
_MOST_KEPT = 64


@dataclass(frozen=True)
class Matched:
    """The values that were found by name, and the R that they give, by its key in `match`."""

    values: dict[str, float]
    targets: dict[str, float]
    notes: list[str]


class _OutOfReach(InputError):
    """No value gives the target. R can get no nearer than `limit`."""

    def __init__(self, name: str, what: str, target: float, limit: float) -> None:
        bound = "at most" if limit <= target else "at least"
        reach = f"here it can be {bound} about {limit:.2g}"
        super().__init__(f"no value of {name} gives {what} = {target:g}; {reach}")
        self.limit = limit


_kept: weakref.WeakKeyDictionary[Network, dict[str, Matched]] = weakref.WeakKeyDictionary()


def inputs_of_a_match(p: ScenarioParameters) -> str:
    """Return a key that is equal for settings whose matches are the same."""
    shared = ScenarioParameters.model_fields.keys() - _IRRELEVANT
    return repr([(name, getattr(p, name)) for name in sorted(shared)])


def matched(p: ScenarioParameters, network: Network) -> Matched:
    """Return an unset `transmission`, and the value that meets `p.match`. There may be neither."""
    key, kept = inputs_of_a_match(p), _kept.setdefault(network, {})
    if key not in kept:
        if len(kept) >= _MOST_KEPT:
            kept.clear()
        kept[key] = _matched(p, network)
    return kept[key]


def _matched(p: ScenarioParameters, network: Network) -> Matched:
    if not p.match.is_set:
        return _by_default(p, network) if p.chooses_transmission else Matched({}, {}, [])
    name = p.rate_name
    near = starting_value(p, network, name)
    first = Matched({}, {}, [])
    if p.chooses_transmission and name != TRANSMISSION:
        first = _by_default(p.with_values({name: near}), network)
    disease = Unhindered(p.with_values(first.values), network)
    key = R0 if p.match.r0 else OF_A_FIRST_CASE
    target = p.match.r0 or p.match.reproduction_number or 0
    try:
        find = _of_r0 if key == R0 else _of_a_first_case
        value, error, search = find(disease, name, target, near)
    except _OutOfReach as out_of_reach:
        compete = key == OF_A_FIRST_CASE and p.initial_count != 1
        why = ", with this many first cases competing" if compete else ""
        raise InputError(f"{out_of_reach}{why}") from None
    warnings = search.warnings(math.log(value))
    if error > _GOOD_ERROR * target:
        warnings.append(f"The match is rough: R is {number(target, error)}.")
    what = f"r0 = {target:g}" if key == R0 else f"R = {target:g} for a first case"
    notes = [*map(WarningNote, warnings), f"{name} = {value:.4g} gives {what}, {_conditions(p)}."]
    notes += [AnswerNote(f"Assumes {name} = {rate:g}.") for name, rate in first.values.items()]
    return Matched(first.values | {name: value}, {key: target}, notes)


def _conditions(p: ScenarioParameters) -> str:
    where = ", on the first of the networks" if p.network.random else ""
    return f"without immunity or measures{where}"


def _by_default(p: ScenarioParameters, network: Network) -> Matched:
    """Return the `transmission` that gives the default R, or a rough one if no rate can."""
    disease, near = Unhindered(p, network), rough_transmission(p, network)
    if disease.has_an_end({TRANSMISSION: near}):
        enough = _DEFAULT_R / _SHARE_OF_THE_MOST
        most = _first_case_search(disease, TRANSMISSION, enough).limit(near / _STEP**2)
        for _try in range(2):  # on a large network, only the first try may show the limit
            target = _DEFAULT_R if most >= enough else float(f"{_SHARE_OF_THE_MOST * most:.2g}")
            try:
                rate, error, _ = _of_a_first_case(disease, TRANSMISSION, target, near)
            except _OutOfReach as out_of_reach:
                most = out_of_reach.limit
                continue
            about = "=" if error <= _GOOD_ERROR * target else "≈"
            why = "" if target == _DEFAULT_R else ", three quarters of the most here"
            assumed = f"Assumes a first case's R {about} {target:g}{why}: transmission {rate:g}."
            notes = [AnswerNote(assumed), f"That R is {_conditions(p)}."]
            return Matched({TRANSMISSION: rate}, {OF_A_FIRST_CASE: target}, notes)
    note = f"Assumes transmission = {near:g}; a first case's R hardly depends on it here."
    return Matched({TRANSMISSION: near}, {}, [AnswerNote(note)])


class _Root(NamedTuple):
    value: float
    #: The error of the R that the value gives.
    error: float
    search: "_Search"


def _of_r0(disease: Unhindered, name: str, target: float, near: float) -> _Root:
    if why_not := disease.why_no_r0({name: near}):
        raise InputError(f"there is no r0 here, since {why_not}; set match.reproduction_number")
    search = _Search(lambda value: disease.r0({name: value}), target, name, "r0")
    return _Root(float(f"{math.exp(search.root(near, tolerance=1e-7)):.6g}"), 0, search)


def _of_a_first_case(disease: Unhindered, name: str, target: float, near: float) -> _Root:
    """Refine the rough root by Newton steps, until two estimates have met the target."""
    if target == 0:
        raise _OutOfReach(name, "reproduction_number", target, 0)
    search = _first_case_search(disease, name, target)
    root = search.root(near / _STEP**2, tolerance=0.05)  # from below, where runs are cheap
    has_met_it = False
    for turn in range(1, _MOST_NEWTON_STEPS + 1):
        found = disease.first_case({name: math.exp(root)}, _PRECISE_WORK, turn * _FRESH_RUNS)
        gap, slope = target - found.mean, search.slope(root)
        is_near = abs(gap) <= max(ERRORS_FOR_A_VERDICT * found.error, _FLAT * target)
        is_last = is_near and has_met_it
        # The last step is halved, which averages the two estimates.
        step = gap / slope / (2 if is_last else 1) if slope else 0.0
        root = search.within_bounds(root + float(np.clip(step, -1, 1)), root)
        if is_last:
            break
        has_met_it = is_near
    error = found.error / math.sqrt(2)
    if not is_near and abs(gap) > 2 * _GOOD_ERROR * target:
        # Noise may be all that kept it from the target. Only a far value shows R's limit.
        far = search.within_bounds(root + math.copysign(math.log(_FAR), gap * slope), root)
        limit = disease.first_case({name: math.exp(far)}, _PRECISE_WORK).mean
        if (limit < target) == (gap > 0):
            raise _OutOfReach(name, "reproduction_number", target, limit)
        error = max(error, abs(gap))
    return _Root(float(f"{math.exp(root):.4g}"), error, search)


def _first_case_search(disease: Unhindered, name: str, target: float) -> "_Search":
    is_affordable = True

    def roughly(value: float) -> float:
        """Return R from whole runs, or once those have proved too large, from first cases alone."""
        nonlocal is_affordable
        if not is_affordable:
            return disease.first_case_alone({name: value}, _ROUGH_WORK)
        found = disease.first_case({name: value}, _ROUGH_WORK)
        is_affordable = found.runs > LEAST_RUNS or disease.nodes <= _ROUGH_WORK
        return found.mean if is_affordable else roughly(value)

    def precisely(value: float) -> float:
        return disease.first_case({name: value}, _PRECISE_WORK).mean

    return _Search(roughly, target, name, "reproduction_number", precisely)


def reproduction_number(p: ScenarioParameters, network: Network, key: str) -> float | None:
    """Return the R that these values give, of the kind that `key` matches, if there is one."""
    disease = Unhindered(p, network)
    if key == R0:
        return None if disease.why_no_r0({}) else disease.r0({})
    if not disease.has_an_end({}):
        return None
    return float(f"{disease.first_case({}, _PRECISE_WORK).mean:.3g}")


def starting_value(p: ScenarioParameters, network: Network, name: str) -> float:
    """Return where to start looking for a value: at the model's own, or at a rough guess."""
    if name in p.syntax.definitions or name in p.values:
        with suppress(InputError):
            if (own := Values(p.syntax, p.values).of_name(p.syntax.names[name])) > 0:
                return own
    is_a_rate = name in names_of_transmission(p.case_definition)
    return rough_transmission(p, network) if is_a_rate else 0.5


def rough_transmission(p: ScenarioParameters, network: Network) -> float:
    """Return the rate at which a case that lasts one unit of time has about the default R.

    A model that uses `link.size` is taken to divide by it, so that a place counts as one contact.
    """
    places = network.places
    if places and any("link.size" in p.syntax.attributes_in(rule) for rule in p.syntax.rules):
        places_of_a_node = max(len(places.members) / network.nodes, 1)
        return float(f"{_DEFAULT_R / places_of_a_node / places.weight:.2g}")
    if places:
        contacts, weight = places.others.mean(), places.weight
    else:
        weights = network.timeline.mean_weights() if network.timeline else network.arcs.weights
        contacts = len(network.arcs.targets) / network.nodes
        weight = 1 if weights is None or not weights.any() else np.median(weights[weights > 0])
    chance = min(_DEFAULT_R / contacts, _SHARE_OF_THE_MOST) if contacts else 0.5
    return float(f"{chance / (1 - chance) / weight:.2g}")


class _Search:
    """Looks for the logarithm of the value at which a monotonic function meets a target."""

    def __init__(
        self,
        at: Callable[[float], float],
        target: float,
        name: str,
        what: str,
        precisely: Callable[[float], float] | None = None,
    ) -> None:
        self._precisely = precisely or at
        self._target, self._name, self._what = target, name, what
        self._fault: InputError | None = None

        @cache
        def at_a_logarithm(logarithm: float) -> float:
            checkpoint(doing=f"finding {name}")
            try:
                return at(math.exp(logarithm))
            except InputError as error:  # such as a branch's probability above 1
                self._fault = error
                return math.nan

        self._at = at_a_logarithm

    def root(self, near: float, tolerance: float) -> float:
        start = math.log(near)
        if self._fault_at(start) and self._fault:
            raise self._fault
        is_too_low = self._at(start) < self._target
        direction = 1 if self._rises(start) == is_too_low else -1
        path = self._walk(start, direction, lambda found: (found < self._target) != is_too_low)
        if (self._at(path[-1]) < self._target) == is_too_low:
            limit = self._precisely(math.exp(path[-1]))
            if (limit < self._target) != is_too_low:  # only noise has hidden it
                return path[max(len(path) - 4, 0)]
            raise _OutOfReach(self._name, self._what, self._target, limit)
        return scipy.optimize.brentq(
            lambda logarithm: self._at(logarithm) - self._target, *path[-2:], xtol=tolerance
        )

    def limit(self, near: float) -> float:
        """Return the most that the function reaches, or any value of it well above the target."""
        start = math.log(near)
        if self._fault_at(start) and self._fault:
            raise self._fault
        clearly_above = _BEYOND_THE_NOISE * self._target
        last = self._walk(start, 1 if self._rises(start) else -1, lambda at: at > clearly_above)[-1]
        return self._at(last) if self._at(last) > clearly_above else self._precisely(math.exp(last))

    def slope(self, logarithm: float) -> float:
        """Return the function's derivative by the logarithm, from a wide difference."""
        low, high = (self.within_bounds(logarithm + side, logarithm) for side in (-0.5, 0.5))
        return (self._at(high) - self._at(low)) / (high - low) if high > low else 0.0

    def within_bounds(self, logarithm: float, otherwise: float) -> float:
        return otherwise if self._fault_at(logarithm) else logarithm

    def warnings(self, root: float) -> list[str]:
        """Return a warning if the target is close to the most that can be reached."""
        direction = 1 if self.slope(root) >= 0 else -1
        path = self._walk(root, direction, lambda found: _CLOSE * found > self._target)
        if _CLOSE * self._at(path[-1]) > self._target:
            return []
        limit = max(self._precisely(math.exp(path[-1])), self._target)
        return [
            f"R = {self._target:g} is close to the most that is possible here, about {limit:.2g},"
            f" so {self._name} is hardly determined."
        ]

    def _fault_at(self, logarithm: float) -> bool:
        return math.isnan(self._at(logarithm))

    def _rises(self, start: float) -> bool:
        """Return whether the function rises, by the nearest values at which it differs."""
        for steps in range(1, _MOST_STEPS, 3):
            low, high = (
                self.within_bounds(start + side * steps * math.log(_STEP), start)
                for side in (-1, 1)
            )
            if self._at(low) != self._at(high):
                return self._at(high) > self._at(low)
        return True

    def _walk(self, start: float, direction: int, is_done: Callable[[float], bool]) -> list[float]:
        """Return the logarithms from `start` on, until done, or until the function is flat.

        At a value that the model does not allow, the steps are halved.
        """
        path, step = [start], direction * math.log(_STEP)
        for _ in range(_MOST_STEPS):
            if self._fault_at(path[-1] + step):
                step /= 2
                continue
            path.append(path[-1] + step)
            found, earlier = self._at(path[-1]), self._at(path[max(len(path) - 4, 0)])
            if is_done(found) or (len(path) > 3 and abs(found - earlier) < _FLAT * found):
                break
        return path
