"""Finds the value at which a model has the reproduction number that the user knows.

The root is bracketed in the value's logarithm, and found by Brent's method. A first case's number
is simulated with common random numbers, and its root is then refined by Newton steps on more runs.
"""

import math
import weakref
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy

from epitui.errors import InputError
from epitui.networks.network import Network
from epitui.running.progress import checkpoint
from epitui.scenario.parameters import ScenarioParameters
from epitui.scenario.reproduction import Unhindered
from epitui.text.display import number

#: The bracket widens in steps of this factor, at most this often.
_STEP, _MOST_STEPS = 3.0, 25
#: R has reached its limit once three such steps together change it by less than this share.
_FLAT = 0.005
#: A target above this share of the limit gets a warning.
_CLOSE = 0.9
#: A rough and a precise estimate take as many runs as have this many infections, within bounds.
_ROUGH_WORK, _PRECISE_WORK = 10_000, 200_000
_LEAST_RUNS, _MOST_ROUGH_RUNS, _MOST_RUNS = 20, 1000, 20_000
#: A simulated match is good if R has an error below this share.
_GOOD_ERROR = 0.03
#: Settings that cannot change a match.
_IRRELEVANT = {
    *("immune", "immune_nodes", "immune_among", "measures"),
    *("distancing", "distancing_from", "distancing_until"),
}
_MOST_KEPT = 64


@dataclass(frozen=True)
class Matched:
    value: float
    warnings: list[str]


_kept: weakref.WeakKeyDictionary[Network, dict[str, Matched]] = weakref.WeakKeyDictionary()


def matched(p: ScenarioParameters, network: Network, near: float) -> Matched:
    """Return the value of `p.rate_name` that meets `p.match`, searching from `near` outwards."""
    shared = ScenarioParameters.model_fields.keys() - _IRRELEVANT
    key = repr([(name, getattr(p, name)) for name in sorted(shared)])
    kept = _kept.setdefault(network, {})
    if key not in kept:
        if len(kept) >= _MOST_KEPT:
            kept.clear()
        kept[key] = (_of_r0 if p.match.r0 else _of_a_first_case)(p, Unhindered(p, network), near)
    return kept[key]


def _of_r0(p: ScenarioParameters, disease: Unhindered, near: float) -> Matched:
    name, target = p.rate_name, p.match.r0
    assert target is not None
    if why_not := disease.why_no_r0({name: near}):
        raise InputError(f"there is no r0 here, since {why_not}; set match.reproduction_number")
    search = _Search(lambda value: disease.r0({name: value}), target, name, "r0")
    root = search.root(near, tolerance=1e-7)
    return Matched(float(f"{math.exp(root):.6g}"), search.warnings(root))


def _of_a_first_case(p: ScenarioParameters, disease: Unhindered, near: float) -> Matched:
    name, target = p.rate_name, p.match.reproduction_number
    assert target is not None

    def simulated(value: float, work: int, most: int, first_run: int) -> np.ndarray:
        few, changes = disease.infections({name: value}, _LEAST_RUNS, first_run)
        more = min(int(work / changes), most) - _LEAST_RUNS
        if more <= 0:
            return few
        return np.append(few, disease.infections({name: value}, more, first_run + _LEAST_RUNS)[0])

    search = _Search(
        lambda value: float(simulated(value, _ROUGH_WORK, _MOST_ROUGH_RUNS, 0).mean()),
        target,
        name,
        "reproduction_number",
        precisely=lambda value: float(simulated(value, _PRECISE_WORK, _MOST_RUNS, 0).mean()),
    )
    try:
        root = search.root(near / _STEP**2, tolerance=0.05)  # from below, where runs are cheap
    except InputError as error:
        if p.initial_count == 1 or not str(error).startswith("no value"):
            raise
        raise InputError(f"{error}, with this many first cases competing") from None
    slope = search.slope(root)
    errors = []
    for turn in (1, 2):  # the second step is halved, which averages the two estimates
        found = simulated(math.exp(root), _PRECISE_WORK, _MOST_RUNS, turn * _MOST_RUNS)
        errors.append(found.std() / math.sqrt(2 * len(found)))
        step = (target - found.mean()) / slope / turn if slope else 0.0
        root = search.within_bounds(root + float(np.clip(step, -1, 1)), root)
    warnings = search.warnings(root)
    if max(errors) > _GOOD_ERROR * target:
        warnings.append(f"The match is rough: R is {number(target, max(errors))}.")
    return Matched(float(f"{math.exp(root):.6g}"), warnings)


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
            bound = "at most" if is_too_low else "at least"
            raise InputError(
                f"no value of {self._name} gives {self._what} = {self._target:g}; here it can be"
                f" {bound} about {limit:.2g}"
            )
        return scipy.optimize.brentq(
            lambda logarithm: self._at(logarithm) - self._target, *path[-2:], xtol=tolerance
        )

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
